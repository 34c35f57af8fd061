//! What only a quadratic model can give: its terms, one by one.

use std::sync::Arc;

use super::kind::ModelKind;
use super::trained::Model;
use crate::density::observable::variable::projected;
use crate::density::quadratic::density::QuadraticDensity;
use crate::density::quadratic::events::QuadraticEvents;
use crate::density::quadratic::terms::term_name;
use crate::error::{Error, Result};
use crate::math::packed;
use crate::table::Table;

/// A density that is negative for more than this share of its events gets a warning.
const NEGATIVE_SHARE: f64 = 1e-3;

impl Model {
    /// A quadratic model without its squared and mixed terms, in the shape and in the rate.
    ///
    /// Its density can be negative. A point where it is so for an observed event is invalid.
    pub fn linear(&self) -> Result<Self> {
        let linear = self.expansion("a linear model keeps")?.linear();
        Ok(self.clone().changed(|parts| parts.kind = ModelKind::Quadratic(linear.into())))
    }

    /// For each event, each term of the differential rate over its value at the origin. The columns
    /// are named `a`, `a^2` and `a*b`, and their sum with these factors is `dσ(θ) / dσ(0) - 1`,
    /// up to the noise of the simulation in the total rate.
    pub fn term_ratios(&self, events: &Table) -> Result<Table> {
        let density = self.expansion("the ratios are of")?;
        let selection = self.select(events)?;
        selection.require_inside()?;
        let (terms, names) = (&density.form.terms, self.parameters());
        let unit = |index: usize| if index == 0 { 1.0 } else { terms.couplings[index - 1].unit };
        let entries: Vec<_> = packed::entries(terms.size())
            .enumerate()
            .skip(1)
            .filter(|(entry, _)| terms.is_kept(*entry))
            .collect();
        let mut columns: Vec<_> =
            entries.iter().map(|(_, place)| (term_name(*place, &names), Vec::new())).collect();
        let fill = projected(self.variables(), |row, event| _ = selection.read(row, event));
        QuadraticEvents::new(density, events.rows(), 0, &fill).for_each_block(|logs, matrix| {
            for ((_, column), &(entry, (i, j))) in columns.iter_mut().zip(&entries) {
                let factor = packed::multiplicity((i, j)) / (unit(i) * unit(j));
                column.extend(
                    (0..logs.len())
                        .map(|lane| factor * f64::from(matrix[entry][lane] / matrix[0][lane])),
                );
            }
        });
        for (_, column) in &columns {
            if let Some(row) = column.iter().position(|ratio| !ratio.is_finite()) {
                let place = events.locate(row);
                return Err(Error::no_result(format!(
                    "{place}: the model has no rate there at the origin"
                )));
            }
        }
        Table::from_columns(columns)
    }

    fn expansion(&self, purpose: &str) -> Result<&Arc<QuadraticDensity>> {
        let density = self.kind().quadratic().ok_or_else(not_quadratic)?;
        density.form.terms.require_origin(purpose, &self.parameters()).map(|()| density)
    }

    pub(super) fn negative_part(&self, theta: &[f64]) -> Option<String> {
        (self.kind().quadratic()?.negative_share(theta) > NEGATIVE_SHARE).then(|| {
            "without the dropped terms the density is negative in part of the observables' range, \
             where no events are drawn; the expansion does not hold this far out"
                .to_owned()
        })
    }
}

fn not_quadratic() -> Error {
    Error::input(
        "this needs a quadratic model; train one with `dependence = \"quadratic\"` in `[network]`",
    )
}
