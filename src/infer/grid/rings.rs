//! Closed contours on a grid of two axes, by marching squares.
//!
//! The grid gets a frame of outside nodes at no distance, so every ring closes along its edge.

use std::collections::BTreeMap;

use super::{Grid, Region, crossing};

/// A position on the framed grid.
type GridIndex = [usize; 2];

/// An inside node and its outside neighbour.
type Edge = (GridIndex, GridIndex);

impl Grid {
    /// On a grid of two axes, the region where `heights` are at most `level`, interpolated as in
    /// [`Grid::intervals`]. `cl` and `threshold` only label it.
    pub fn region(&self, heights: &[f64], level: f64, cl: f64, threshold: f64) -> Region {
        let field = HeightField { axes: [&self.axes[0], &self.axes[1]], heights, level };
        let mut links = field.links();
        let mut rings = Vec::new();
        while let Some((first, mut edge)) = links.pop_first() {
            let mut ring = vec![field.vertex(first), field.vertex(edge)];
            while let Some(next) = links.remove(&edge) {
                ring.push(field.vertex(next));
                edge = next;
            }
            ring.dedup();
            if ring.len() > 3 {
                rings.push(ring);
            }
        }
        let flags =
            |ring: &Vec<[f64; 2]>| ring.windows(2).map(|ends| field.is_on_frame(ends)).collect();
        Region { cl, threshold, on_boundary: rings.iter().map(flags).collect(), rings }
    }
}

struct HeightField<'a> {
    axes: [&'a [f64]; 2],
    heights: &'a [f64],
    level: f64,
}

impl HeightField<'_> {
    /// For each edge that the contour crosses, the next one.
    fn links(&self) -> BTreeMap<Edge, Edge> {
        let mut links = BTreeMap::new();
        for x in 0..=self.axes[0].len() {
            for y in 0..=self.axes[1].len() {
                let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
                let corner = |index: usize| corners[index % 4];
                let is_inside = |index: usize| self.height(corner(index)) <= self.level;
                for exit in (0..4).filter(|&side| is_inside(side) && !is_inside(side + 1)) {
                    // Opposite corners are joined, which keeps the tips of a thin ellipse attached.
                    let enters = |&side: &usize| !is_inside(side) && is_inside(side + 1);
                    if let Some(entry) = (exit + 1..exit + 4).find(enters) {
                        let next = (corner(entry + 1), corner(entry));
                        links.insert((corner(exit), corner(exit + 1)), next);
                    }
                }
            }
        }
        links
    }

    fn height(&self, [x, y]: GridIndex) -> f64 {
        let [columns, rows] = self.axes.map(<[f64]>::len);
        let is_on_grid = (1..=columns).contains(&x) && (1..=rows).contains(&y);
        if is_on_grid { self.heights[(x - 1) * rows + y - 1] } else { f64::INFINITY }
    }

    fn vertex(&self, (inside, outside): Edge) -> [f64; 2] {
        let share = crossing(self.height(inside), self.height(outside), self.level);
        [0, 1].map(|i| {
            let axis = self.axes[i];
            let [from, to] = [inside, outside].map(|node| axis[node[i].clamp(1, axis.len()) - 1]);
            (from + share * (to - from)).clamp(from.min(to), from.max(to))
        })
    }

    fn is_on_frame(&self, ends: &[[f64; 2]]) -> bool {
        (0..2).any(|i| {
            let limits = [self.axes[i].first(), self.axes[i].last()];
            ends[0][i] == ends[1][i] && limits.contains(&Some(&ends[0][i]))
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..Default::default() })]

        #[test]
        fn rings_are_closed_and_hold_exactly_the_low_nodes(
            heights in prop::collection::vec(-1.0..1.0, 20),
        ) {
            let axes = vec![vec![0.0, 1.0, 1.5, 4.0], vec![-2.0, -1.0, 0.0, 0.1, 3.0]];
            let grid = Grid::new(vec!["x".into(), "y".into()], axes).unwrap();
            let region = grid.region(&heights, 0.0, 0.5, 0.0);
            prop_assert!(region.rings.iter().all(|ring| ring.first() == ring.last()));
            for (node, height) in heights.iter().enumerate() {
                let at = grid.values(node);
                prop_assert_eq!(region.contains(at[0], at[1]), *height <= 0.0);
            }
            prop_assert!((0.0..20.0 + 1e-9).contains(&region.area()));
        }
    }
}
