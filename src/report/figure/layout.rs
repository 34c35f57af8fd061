//! Settles a figure's ranges, and puts its parts on the page.
//!
//! Panels have fixed sizes and the page grows around their labels, so nothing is cut off.

use std::collections::BTreeMap;

use super::{
    Canvas, Figure, Frame, LINE_HEIGHT, Legend, PlotAxis, Rect, Scale, Text, View, X, Y,
    label_font, longest,
};

const PAGE_MARGIN: f64 = 14.0;
/// The size of text that belongs to the whole figure.
const FONT: f64 = 15.0;

/// The frames of the cells that hold a panel.
type Frames<'a> = BTreeMap<usize, Frame<'a>>;

/// A row or a column on the page.
#[derive(Clone, Copy)]
struct Track {
    /// Where its labels start.
    outer: f64,
    start: f64,
    end: f64,
    /// Where the labels after it end.
    outer_end: f64,
}

pub(super) fn draw(figure: &Figure) -> String {
    let mut frames = frames(figure);
    let columns = tracks(figure, &frames, X, PAGE_MARGIN);
    let (left, right, mut page_right) = span(&columns);

    let title_width = (right - left).max(400.0);
    let fitted = |line| Text::new(line, label_font(FONT)).fitted(title_width);
    let title: Vec<Text> = figure.title.lines().map(fitted).collect();
    let title_line = LINE_HEIGHT * label_font(FONT);
    let legend_top = PAGE_MARGIN + title.len() as f64 * title_line;
    let panels = frames.values().map(|frame| frame.panel);
    let marks = panels.flat_map(|panel| &panel.marks);
    let legend = Legend::wide(marks.filter(|_| figure.has_legend), FONT, title_width);

    let rows = tracks(figure, &frames, Y, legend_top + legend.size()[1] + 5.0);
    let (top, bottom, page_bottom) = span(&rows);
    let beside_bar = Rect::between([left, top], [page_right, bottom.min(top + 420.0)]);
    if let Some(bar) = &figure.color_bar {
        page_right += bar.width(beside_bar.height(), FONT);
    }
    let header_width = longest(title.iter().map(Text::width)).max(legend.size()[0]);
    let page = [page_right.max(left + header_width), page_bottom];

    let mut canvas = Canvas::new(page.map(|length| length + PAGE_MARGIN));
    for (row, line) in title.iter().enumerate() {
        canvas.text([left, PAGE_MARGIN + (row as f64 + 0.4) * title_line], line);
    }
    legend.draw(&mut canvas, [left, legend_top]);
    for (cell, frame) in &mut frames {
        let (column, row) = (columns[cell % figure.columns], rows[cell / figure.columns]);
        frame.view.area = Rect::between([column.start, row.start], [column.end, row.end]);
        frame.draw(&mut canvas);
        frame.draw_axis_labels(&mut canvas, column.outer, row.outer_end);
    }
    if let Some(bar) = &figure.color_bar {
        bar.draw(&mut canvas, beside_bar, FONT);
    }
    canvas.finish()
}

/// Where the panels start and end, and where their labels end.
fn span(tracks: &[Track]) -> (f64, f64, f64) {
    let ends = tracks.first().zip(tracks.last());
    let span = ends.map(|(first, last)| (first.start, last.end, last.outer_end));
    span.unwrap_or((PAGE_MARGIN, PAGE_MARGIN, PAGE_MARGIN))
}

/// Each panel's frame, at the origin for now.
pub(super) fn frames(figure: &Figure) -> Frames<'_> {
    let filled = (0..figure.cells.len()).filter_map(|cell| Some((cell, figure.panel(cell)?)));
    let mut views = BTreeMap::new();
    let mut headroom = BTreeMap::new();
    for (cell, panel) in filled.clone() {
        let view = View {
            area: Rect::new([0.0; 2], figure.size_in_row(cell / figure.columns)),
            scales: [X, Y].map(|coordinate| scale(figure, cell, coordinate)),
            font: figure.font(),
        };
        let mut row = (figure.sharing(cell, Y).into_iter()).filter_map(|cell| figure.panel(cell));
        let can_grow = row.all(|panel| panel.axes[Y].can_grow());
        headroom.insert(cell, if can_grow { panel.headroom(&view) } else { 0.0 });
        views.insert(cell, view);
    }
    let in_column = |cell: usize| cell % figure.columns;
    let has_close_columns = filled.clone().any(|(cell, _)| figure.is_joined(cell, Y));
    let frame = |(cell, panel)| {
        let mut view = views[&cell];
        let shares = figure.sharing(cell, Y).into_iter().map(|c| headroom[&c]);
        view.scales[Y] = view.scales[Y].extended(longest(shares));
        let labelled = [!figure.is_joined(cell + figure.columns, X), !figure.is_joined(cell, Y)];
        let is_inner = in_column(cell) > 0 || figure.panel(cell + 1).is_some();
        let confined = [has_close_columns && is_inner, figure.is_joined(cell, X)];
        (cell, Frame::new(panel, view, labelled, confined))
    };
    filled.map(frame).collect()
}

fn scale(figure: &Figure, cell: usize, coordinate: usize) -> Scale {
    let cells = figure.sharing(cell, coordinate);
    let panels = cells.iter().filter_map(|cell| figure.panel(*cell));
    let axes: Vec<&PlotAxis> = panels.clone().map(|p| &p.axes[coordinate]).collect();
    let range_values: Vec<_> = (panels.flat_map(|panel| &panel.marks))
        .flat_map(|mark| mark.shape.range_values(coordinate, mark.flush[coordinate]))
        .collect();
    PlotAxis::scale(&axes, &range_values, coordinate == Y)
}

/// The columns (for x) or the rows (for y), laid end to end from `outer`.
fn tracks(figure: &Figure, frames: &Frames, coordinate: usize, mut outer: f64) -> Vec<Track> {
    let track_of = |cell: usize| [cell % figure.columns, cell / figure.columns][coordinate];
    let mut tracks = Vec::new();
    for index in 0..[figure.columns, figure.rows()][coordinate] {
        let members = frames.iter().filter(|(cell, _)| track_of(**cell) == index);
        let margins: Vec<_> = members.map(|(_, f)| f.margins(coordinate)).collect();
        let [before, after] = [0, 1].map(|side| longest(margins.iter().map(|m| m[side])));
        let has_labels = before > 0.0 || tracks.last().is_some_and(|t: &Track| t.outer_end > t.end);
        if index > 0 {
            outer += if has_labels { 14.0 } else { 7.0 };
        }
        let start = (outer + before).round();
        let end = start + figure.size_in_row(index)[coordinate];
        let outer_end = end + after;
        tracks.push(Track { outer, start, end, outer_end });
        outer = outer_end;
    }
    tracks
}
