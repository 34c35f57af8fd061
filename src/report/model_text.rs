//! A model's description as text.

use std::fmt;

use super::text_table::TextTable;
use crate::density::{DatasetLimit, ModelInfo, QuadraticInfo};

/// Of a rate with more terms than those of five parameters, the mixed ones are left out.
const LISTED_TERMS: usize = 21;
const TERMS_IN_A_LINE: usize = 5;

impl fmt::Display for DatasetLimit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (events, name) = (self.rounded(), &self.parameter);
        match self.is_lower_limit {
            true => write!(
                formatter,
                "no bias is seen; it stays below 0.3σ up to at least {events} events"
            ),
            false => write!(formatter, "the bias of {name} reaches 0.3σ at about {events} events"),
        }
    }
}

impl fmt::Display for ModelInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { training: record, format_version, checksum, .. } = self;
        write!(formatter, "densfit model, format {format_version}, checksum {checksum:.12}")?;
        if self.members > 1 {
            write!(formatter, ", an ensemble of {}", self.members)?;
        }
        if !self.parameters.is_empty() {
            write!(formatter, ", {} dependence", self.dependence)?;
        }
        writeln!(formatter, "\n{}", self.observable_table())?;
        self.write_formulas(formatter)?;
        if !self.parameters.is_empty() {
            writeln!(formatter, "{}", self.parameter_table())?;
        }
        self.quadratic.iter().try_for_each(|quadratic| writeln!(formatter, "\n{quadratic}"))?;
        write!(
            formatter,
            "\n{} events ({:.0} effective, {} held out, {} dropped), seed {}, held-out loss {:.4}{}",
            record.events,
            record.effective_events,
            record.validation_events,
            record.dropped_events,
            record.seed,
            record.validation_loss,
            if self.has_rate { ", with a rate" } else { "" }
        )?;
        if let Some(limit) = &record.dataset_limit {
            write!(formatter, "\nclosure: {limit}")?;
        }
        record.notes.iter().try_for_each(|note| write!(formatter, "\nnote: {note}"))
    }
}

/// The rate, as a sum that is broken into lines.
impl fmt::Display for QuadraticInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let largest = self.rate.values().fold(0.0, |largest, factor| factor.abs().max(largest));
        let is_shown = |name: &str| self.rate.len() <= LISTED_TERMS || !name.contains('*');
        let shown: Vec<_> = self.rate.iter().filter(|(name, _)| is_shown(name)).collect();
        write!(formatter, "rate =")?;
        for (index, &(name, &factor)) in shown.iter().enumerate() {
            // Rounding leaves this much of a term that is zero.
            let factor = if factor.abs() < 1e-12 * largest { 0.0 } else { factor };
            let gap = if index > 0 && index % TERMS_IN_A_LINE == 0 { "\n       " } else { " " };
            let sign = if factor < 0.0 {
                "- "
            } else if index > 0 {
                "+ "
            } else {
                ""
            };
            let size = format!("{:.3e}", factor.abs()).parse().unwrap_or(factor.abs());
            let name = if name == "1" { String::new() } else { format!(" {name}") };
            write!(formatter, "{gap}{sign}{size}{name}")?;
        }
        match self.rate.len() - shown.len() {
            0 => Ok(()),
            hidden => write!(formatter, "\n       + {hidden} mixed terms, which the JSON lists"),
        }
    }
}

impl ModelInfo {
    fn write_formulas(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let formulas = self.observables.iter().filter_map(|observable| {
            Some(format!("{} = {}", observable.name, observable.formula.as_ref()?))
        });
        let particles =
            self.particles.iter().map(|(name, numbers)| format!("{name}: PDG {numbers:?}"));
        let cut = self.cut.iter().map(|cut| format!("cut: {cut}"));
        let lines: Vec<String> = formulas.chain(particles).chain(cut).collect();
        if lines.is_empty() { Ok(()) } else { writeln!(formatter, "\n{}", lines.join("\n")) }
    }

    /// The best epoch and the loss of the first member's network at this position.
    fn training_cells(&self, network: usize) -> [String; 2] {
        let Some(curve) = self.training.curves.get(network) else { return Default::default() };
        let loss = curve.validation_loss.get(curve.best_epoch.wrapping_sub(1));
        [
            format!("{} of {}", curve.best_epoch, curve.validation_loss.len()),
            loss.map_or(String::new(), |loss| format!("{loss:.4}")),
        ]
    }

    fn observable_table(&self) -> TextTable {
        let header = ["observable", "kind", "range", "network", "weights", "best epoch", "loss"];
        let mut table = TextTable::new(header);
        for (index, observable) in self.observables.iter().enumerate() {
            let [epoch, loss] = self.training_cells(index);
            let cells = [
                observable.name.clone(),
                observable.kind.to_owned(),
                range(observable.range),
                observable.architecture.to_owned(),
                observable.weights.to_string(),
                epoch,
                loss,
            ];
            let remarks = [
                observable.at_least.as_ref().map(|other| format!("at least {other}")),
                observable.at_most.as_ref().map(|other| format!("at most {other}")),
                (self.quadratic.is_none() && !observable.depends_on.is_empty())
                    .then(|| format!("depends on {}", observable.depends_on.join(", "))),
            ];
            let remarks: Vec<String> = remarks.into_iter().flatten().collect();
            table.row_with_remark(cells, remarks.join("; "));
        }
        if let Some(quadratic) = &self.quadratic {
            let [epoch, loss] = self.training_cells(self.observables.len());
            let cells = ["M(x)", "", "", "matrix", &quadratic.weights.to_string(), &epoch, &loss];
            table.row_with_remark(cells, "all dependence on the parameters");
        }
        table
    }

    fn parameter_table(&self) -> TextTable {
        let mut table = TextTable::new(["parameter", "range", "trained range"]);
        for parameter in &self.parameters {
            let kinks: Vec<String> =
                parameter.kinks.iter().map(|kink| format!("kink at {kink}")).collect();
            table.row_with_remark(
                [parameter.name.clone(), range(parameter.range), range(parameter.trained_range)],
                kinks.join("; "),
            );
        }
        table
    }
}

fn range([lower, upper]: [f64; 2]) -> String {
    format!("[{}, {}]", lower as f32, upper as f32)
}
