//! The ranking plot: pulls beside impacts.

use super::figure::{Color, Figure, Mark, Panel, PlotAxis};
use crate::infer::{Impact, ImpactsResult, Pull, Shifts};

/// More rows than this would not fit on a slide.
const MOST_ROWS: usize = 20;

impl ImpactsResult {
    /// The pulls and the impacts of the twenty parameters that matter most.
    pub fn figure(&self) -> Figure {
        let shown = &self.impacts[..self.impacts.len().min(MOST_ROWS)];
        let rows = PlotAxis::categories(shown.iter().map(|impact| &impact.name));
        let has_pulls = shown.iter().any(|impact| impact.pull.is_some());
        let pulls = has_pulls.then(|| pull_panel(shown, rows.clone()));
        let panels: Vec<Panel> =
            pulls.into_iter().chain([impact_panel(shown, rows, &self.poi)]).collect();
        let mut title = self.fit.parameter(&self.poi).map(|poi| poi.summary()).unwrap_or_default();
        if shown.len() < self.impacts.len() {
            title += &format!("   ({MOST_ROWS} of {} parameters)", self.impacts.len());
        }
        let height = (26.0 * shown.len() as f64).max(110.0);
        Figure::grid(2, panels).share_y().shared_legend().panel_size(340.0, height).title(title)
    }
}

fn pull_panel(impacts: &[Impact], rows: PlotAxis) -> Panel {
    let column = |pick: fn(Pull) -> Option<f64>| -> Vec<f64> {
        let values = impacts.iter().map(|impact| impact.pull.and_then(pick));
        values.map(|value| value.unwrap_or(f64::NAN)).collect()
    };
    let (values, lower, upper) =
        (column(|p| Some(p.value)), column(|p| p.lower), column(|p| p.upper));
    let sizes = values.iter().chain(&lower).chain(&upper).filter(|end| end.is_finite());
    let reach = 1.1 * sizes.fold(2.0, |reach, end| end.abs().max(reach));
    let heights: Vec<f64> = (0..impacts.len()).map(|row| row as f64).collect();
    Panel::new(PlotAxis::new("(fit − nominal) / width").range(-reach, reach), rows)
        .with(Mark::vertical_strip(-1.0, 1.0))
        .with(Mark::vertical_line(0.0))
        .with(Mark::points(&values, &heights).x_intervals(&lower, &upper))
}

fn impact_panel(impacts: &[Impact], rows: PlotAxis, poi: &str) -> Panel {
    let post_fit: Vec<Option<Shifts>> =
        impacts.iter().map(|impact| Some(impact.post_fit)).collect();
    let pre_fit: Vec<Option<Shifts>> = impacts.iter().map(|impact| impact.pre_fit).collect();
    let sizes = post_fit.iter().chain(&pre_fit).flatten().map(Shifts::largest);
    let reach = 1.1 * sizes.fold(0.0, f64::max);
    let x = PlotAxis::new(format!("Δ {poi}"));
    let mut panel = Panel::new(if reach > 0.0 { x.range(-reach, reach) } else { x }, rows);
    for (is_up, side, color) in [(true, "+1σ", Color::BLUE), (false, "−1σ", Color::ORANGE)] {
        let bars = |shifts: &[Option<Shifts>]| {
            let length = |shifts: Shifts| if is_up { shifts.up } else { shifts.down };
            let lengths = shifts.iter().map(|shifts| shifts.and_then(length).unwrap_or(f64::NAN));
            Mark::bars(&lengths.collect::<Vec<f64>>()).color(color)
        };
        // Both shifts may go the same way, so neither may hide the other.
        panel = panel.with(bars(&post_fit).opacity(0.75).label(format!("post-fit {side}")));
        if pre_fit.iter().any(Option::is_some) {
            panel = panel
                .with(bars(&pre_fit).opacity(0.0).outline(color).label(format!("pre-fit {side}")));
        }
    }
    panel.with(Mark::vertical_line(0.0).solid())
}
