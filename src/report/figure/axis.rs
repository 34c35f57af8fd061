//! Axes, and the ranges that they take from their marks.

/// The label, kind and range of one direction of a panel.
#[derive(Clone, Debug)]
pub(crate) struct PlotAxis {
    pub(super) label: String,
    pub(super) kind: AxisKind,
    low: Option<f64>,
    high: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum AxisKind {
    Linear,
    Log,
    Categories(Vec<String>),
    Hidden,
}

impl PlotAxis {
    /// A linear axis that holds all its marks.
    pub(crate) fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: AxisKind::Linear, low: None, high: None }
    }

    /// An axis without ticks or label, which is never shared.
    pub(crate) fn hidden() -> Self {
        Self::new("").of_kind(AxisKind::Hidden)
    }

    /// Names at 0, 1, 2 and so on, from the left or from the top.
    pub(crate) fn categories(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self::new("").of_kind(AxisKind::Categories(names))
    }

    /// Logarithmic. Values of zero or less lie far below the axis.
    pub(crate) fn log(self) -> Self {
        self.of_kind(AxisKind::Log)
    }

    /// Fixes both ends. An end that the axis cannot show, such as infinity, stays automatic.
    pub(crate) fn range(self, low: f64, high: f64) -> Self {
        self.min(low).max(high)
    }

    /// Runs from the first of some nodes or edges to the last.
    pub(crate) fn spanning(self, values: &[f64]) -> Self {
        Self { low: values.first().copied(), high: values.last().copied(), ..self }
    }

    /// Fixes the lower end.
    pub(crate) fn min(self, low: f64) -> Self {
        Self { low: Some(low), ..self }
    }

    /// Fixes the upper end, so that a legend makes no headroom.
    pub(crate) fn max(self, high: f64) -> Self {
        Self { high: Some(high), ..self }
    }

    fn of_kind(self, kind: AxisKind) -> Self {
        Self { kind, ..self }
    }

    pub(super) fn can_grow(&self) -> bool {
        self.high.is_none()
    }

    /// Whether both can have one scale.
    pub(super) fn matches(&self, other: &Self) -> bool {
        self.kind == other.kind && self.kind != AxisKind::Hidden
    }

    /// The scale of matching axes, the first of which decides, for all their marks.
    pub(super) fn scale(axes: &[&Self], values: &[RangeValue], vertical: bool) -> Scale {
        let kind = axes.first().map(|axis| &axis.kind);
        let log = kind == Some(&AxisKind::Log);
        if let Some(AxisKind::Categories(names)) = kind {
            let ends = [-0.5, names.len().max(1) as f64 - 0.5];
            let [start, end] = if vertical { [ends[1], ends[0]] } else { ends };
            return Scale { start, end, log };
        }
        let given = |end: fn(&Self) -> Option<f64>| {
            axes.iter().find_map(|axis| straightened(end(axis)?, log))
        };
        let [start, end] = ends(given(|axis| axis.low), given(|axis| axis.high), values, log);
        Scale { start, end, log }
    }
}

/// A value that an automatic range must hold.
#[derive(Clone, Copy, Debug)]
pub(super) struct RangeValue {
    pub value: f64,
    /// Whether the range may end exactly here, with no margin.
    pub flush: bool,
}

/// A value in the space where the axis is linear, if it has a place there.
fn straightened(value: f64, log: bool) -> Option<f64> {
    // Differences of such values cannot overflow.
    const LARGEST: f64 = 1e300;
    let value = if log { value.log10() } else { value };
    value.is_finite().then(|| value.clamp(-LARGEST, LARGEST))
}

fn ends(low: Option<f64>, high: Option<f64>, values: &[RangeValue], log: bool) -> [f64; 2] {
    const MARGIN: f64 = 0.06;
    let shown =
        values.iter().filter_map(|extent| Some((straightened(extent.value, log)?, extent.flush)));
    let outermost = |given: Option<f64>, sign: f64| {
        let key = |(value, flush): &(f64, bool)| (sign * value, *flush);
        let further = |a, b| if key(&b) > key(&a) { b } else { a };
        let given = given.map(|value| (value, true));
        given.or_else(|| shown.clone().reduce(further))
    };
    let (start, start_is_flush) = outermost(low, -1.0).unwrap_or((0.0, true));
    let (end, end_is_flush) = outermost(high, 1.0).unwrap_or((start + 1.0, true));
    if end - start > (1e-13 * start.abs()).max(1e-290) {
        let margin = |flush| if flush { 0.0 } else { MARGIN * (end - start) };
        let floor = if !log && start > 0.0 { 0.0 } else { f64::MIN };
        return [(start - margin(start_is_flush)).max(floor), end + margin(end_is_flush)];
    }
    let centre = low.or(high).unwrap_or(start);
    let reach = if log || centre.abs() < 1e-280 { 1.0 } else { 0.1 * centre.abs() };
    match (low, high) {
        (Some(_), None) => [centre, centre + reach],
        (None, Some(_)) => [centre - reach, centre],
        _ => [centre - reach, centre + reach],
    }
}

/// A settled range, from the left or the bottom. A logarithmic one holds exponents of ten.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub start: f64,
    pub end: f64,
    pub log: bool,
}

impl Scale {
    /// How far along the axis a value lies, or NaN if it is not finite.
    pub fn fraction(self, value: f64) -> f64 {
        // Renderers misdraw or crawl on coordinates that are much further out.
        const FURTHEST: f64 = 100.0;
        if !value.is_finite() {
            return f64::NAN;
        }
        let value = straightened(value, self.log).unwrap_or(f64::NEG_INFINITY);
        ((value - self.start) / (self.end - self.start)).clamp(-FURTHEST, FURTHEST)
    }

    /// Longer at its end, by this share of its length.
    pub fn extended(self, share: f64) -> Self {
        let end = self.end + share * (self.end - self.start);
        Self { end, ..self }
    }
}
