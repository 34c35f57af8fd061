//! Ratio scans, ROC curves and reweightings as text.

use std::fmt;

use crate::infer::{RatioPoint, RatioScanResult, Reweighting, Roc};
use crate::math::mean;
use crate::report::{TextTable, with_error};

impl RatioPoint {
    /// The ratio that is furthest from 1, once twice its error is taken off.
    fn largest_change(&self) -> [String; 2] {
        let bins = self.histograms.iter().flat_map(|histogram| {
            let bins = histogram.model.values.iter().zip(&histogram.model.errors);
            bins.map(|(&value, &error)| (&histogram.observable, value, error))
        });
        let change = |&(_, value, error): &(_, f64, f64)| (value - 1.0).abs() - 2.0 * error;
        let largest =
            (bins.filter(|bin| change(bin) > 0.0)).max_by(|a, b| change(a).total_cmp(&change(b)));
        largest.map_or_else(Default::default, |(name, value, error)| {
            [with_error(value, error), name.clone()]
        })
    }

    /// The root mean square of the double ratios' distances from 1, in their errors.
    fn double_ratio_pull(&self) -> Option<f64> {
        let ratios = self.histograms.iter().flat_map(|histogram| &histogram.double_ratio);
        let bins = ratios.flat_map(|ratios| ratios.values.iter().zip(&ratios.errors));
        let squares = bins.map(|(value, error)| ((value - 1.0) / error).powi(2));
        let squares: Vec<f64> = squares.filter(|square| square.is_finite()).collect();
        (!squares.is_empty()).then(|| mean(&squares).sqrt())
    }
}

impl fmt::Display for RatioScanResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pulls: Vec<Option<f64>> =
            self.points.iter().map(RatioPoint::double_ratio_pull).collect();
        let has_pulls = pulls.iter().any(Option::is_some);
        let header = ["effective events", "mean weight", "largest ratio", "in"];
        let header = self.over.iter().map(String::as_str).chain(header);
        let mut table =
            TextTable::new(header.chain(has_pulls.then_some("double ratio's rms pull")));
        for (node, (point, pull)) in self.points.iter().zip(pulls).enumerate() {
            let values = self.grid.values(node).into_iter().map(|value| (value as f32).to_string());
            let weights =
                [format!("{:.0}", point.effective_events), format!("{:.3}", point.mean_ratio)];
            let cells = values.chain(weights).chain(point.largest_change());
            let remark = if point.covered { "" } else { "NOT COVERED" };
            table.row_with_remark(cells.chain(pull.map(|pull| format!("{pull:.2}"))), remark);
        }
        write!(formatter, "Ratios to {}, from {} events\n{table}", self.reference, self.events)
    }
}

impl fmt::Display for Roc {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "area under the ROC curve: {}", with_error(self.auc, self.auc_error))
    }
}

impl fmt::Display for Reweighting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { effective_events, mean_ratio, .. } = self;
        write!(formatter, "{effective_events:.0} effective events, mean ratio {mean_ratio:.3}")
    }
}
