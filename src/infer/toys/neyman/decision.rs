//! How far each node lies inside or outside a region, in a measure that can be interpolated.

use crate::infer::toys::{Distribution, TIE};
use crate::infer::wilks_threshold;
use crate::math::normal;

/// One node at one level. Heights are not positive inside, and come in threes: by the toys, and
/// at the tight and the loose edge of their band.
pub(super) struct Decision {
    pub threshold: f64,
    by_threshold: [f64; 3],
    by_p_value: [f64; 3],
    by_wilks: f64,
    /// Whether many toys tie at the threshold, as with counts. None without toys.
    is_discrete: Option<bool>,
}

impl Decision {
    pub const EXCLUDED: Self = Self {
        threshold: f64::NAN,
        by_threshold: [f64::INFINITY; 3],
        by_p_value: [f64::INFINITY; 3],
        by_wilks: f64::INFINITY,
        is_discrete: None,
    };

    pub fn new(q: f64, toys: &Distribution, level: f64, parameters: usize) -> Self {
        let (size, count) = (1.0 - level, toys.toys());
        let (threshold, [tight, loose]) = (toys.high.threshold(size), toys.threshold_band(size));
        let by_threshold =
            [threshold, tight, loose].map(|threshold| (q - TIE).max(0.0).sqrt() - threshold.sqrt());

        let (p_value, error) = (toys.high.p_value(q), toys.error(size));
        let least = 0.5 * size.min(level).min(1.0 / count as f64);
        let sigmas = |p_value: f64| -normal::quantile(p_value.clamp(least, 1.0 - least));
        let p_values = [p_value, toys.low.p_value(q) - error, p_value + error];
        let ties = toys.high.reaching(threshold) - toys.high.reaching(threshold + 2.0 * TIE);
        Self {
            threshold,
            by_threshold,
            // A p-value of exactly the size is outside.
            by_p_value: p_values.map(|p_value| sigmas(p_value) - sigmas(size) + 1e-9),
            by_wilks: q.sqrt() - wilks_threshold(level, parameters).sqrt(),
            is_discrete: Some(ties >= (count / 100).max(3)),
        }
    }
}

/// At every node, the heights by the toys, by their band's two edges, and by Wilks' theorem.
///
/// √q is nearly straight between nodes, and stays so where no toy reaches the data. With counts,
/// though, the threshold sticks to the data's q over a whole range, and only the p-value moves.
pub(super) fn heights(nodes: &[Decision]) -> [Vec<f64>; 4] {
    let count = |is_discrete: bool| {
        nodes.iter().filter(|node| node.is_discrete == Some(is_discrete)).count()
    };
    let is_discrete = count(true) > count(false);
    let height = |node: &Decision, kind: usize| {
        let by_toys = if is_discrete { node.by_p_value } else { node.by_threshold };
        by_toys.get(kind).copied().unwrap_or(node.by_wilks)
    };
    [0, 1, 2, 3].map(|kind| nodes.iter().map(|node| height(node, kind)).collect())
}
