//! The intervals of a scan over one parameter, with ends that do not depend on its nodes.

use super::profile_grid::ProfileGrid;
use crate::error::Result;
use crate::infer::{Grid, IntervalSet, Profile, wilks_threshold};
use crate::likelihood::Likelihood;

pub(super) fn find(
    likelihood: &dyn Likelihood,
    scan: &mut ProfileGrid,
    levels: &[f64],
) -> Result<Vec<IntervalSet>> {
    let (grid, roots) = with_minima(scan);
    let nodes = &grid.axes[0];
    let mut profile = Profile::new(likelihood, &scan.optimum, &scan.tested);
    let mut sets = Vec::new();
    for &cl in levels {
        let threshold = wilks_threshold(cl, 1);
        let mut refine =
            |end: &mut f64, is_bound: &mut bool, inside: usize, outside: usize| -> Result<()> {
                let start = profile.lowest(&[nodes[inside]], &scan.optimum.best)?;
                if profile.q(&start) < threshold {
                    let (value, is_edge) = profile.crossing(&start, nodes[outside], threshold)?;
                    if value.is_finite() && value != nodes[outside] {
                        (*end, *is_bound) = (value, is_edge);
                    }
                }
                Ok(())
            };
        let mut intervals = grid.intervals(&roots, threshold.sqrt());
        for interval in &mut intervals {
            let first = nodes.partition_point(|node| *node < interval.lower);
            let past = nodes.partition_point(|node| *node <= interval.upper);
            if first > 0 {
                refine(&mut interval.lower, &mut interval.lower_is_bound, first, first - 1)?;
            }
            if past < nodes.len() {
                refine(&mut interval.upper, &mut interval.upper_is_bound, past - 1, past)?;
            }
        }
        sets.push(IntervalSet { cl, threshold, intervals });
    }
    scan.warnings.extend(profile.finish().warnings);
    Ok(sets)
}

/// √q at the nodes and at the minima between them, whose islands may hold no node.
fn with_minima(scan: &ProfileGrid) -> (Grid, Vec<f64>) {
    let (optimum, nodes) = (&scan.optimum, &scan.grid.axes[0]);
    let scanned = nodes[0]..=nodes[nodes.len() - 1];
    let minima = [&optimum.best].into_iter().chain(&optimum.others).filter_map(|minimum| {
        let value = minimum.point[scan.tested[0]];
        let q = optimum.q(&scan.tested, &minimum.point, minimum.nll);
        // Another minimum may lie above the profile, which some other basin then forms.
        let above = nodes.partition_point(|node| *node < value).min(nodes.len() - 1);
        let beside = scan.nodes[above.saturating_sub(1)].q.min(scan.nodes[above].q);
        (scanned.contains(&value) && q < beside).then_some((value, q.max(0.0)))
    });
    let at_nodes = nodes.iter().zip(&scan.nodes).map(|(value, node)| (*value, node.q));
    let mut samples: Vec<(f64, f64)> = at_nodes.chain(minima).collect();
    samples.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    samples.dedup_by_key(|sample| sample.0);
    let (values, roots) = samples.into_iter().map(|(value, q)| (value, q.sqrt())).unzip();
    (Grid { names: scan.grid.names.clone(), axes: vec![values] }, roots)
}
