//! All that a channel knows about a component's density.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::basis::TrainedParameter;
use super::record::TrainingRecord;
use crate::density::observable::selection::kept_rows;
use crate::density::observable::variable::Domain;
use crate::error::{Error, Result};
use crate::table::Table;

/// The default memory, in bytes, for what bound events cache to be evaluated faster.
pub(crate) const FEATURE_BUDGET: usize = 1 << 30;

/// Events, as one column per observable.
pub(crate) type Columns = Vec<Vec<f64>>;

/// Writes the observables of the event with this number, all of them in range.
pub(crate) type EventSource<'a> = dyn Fn(usize, &mut [f64]) + Sync + 'a;

/// The [`EventSource`] of events in columns.
pub(crate) fn of_columns(columns: &[Vec<f64>]) -> impl Fn(usize, &mut [f64]) + Sync {
    move |row, event| {
        event.iter_mut().zip(columns.iter()).for_each(|(value, column)| *value = column[row])
    }
}

/// A normalised density `p(x | θ)`. Every `theta` has one value per entry of [`Density::inputs`].
pub(crate) trait Density: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The observables, in the order of every event.
    fn domains(&self) -> Vec<&Domain>;

    /// The parameters.
    fn inputs(&self) -> &[TrainedParameter];

    /// Does all the work on `count` events that θ cannot change. It may cache `budget` bytes.
    fn bind(&self, count: usize, budget: usize, event: &EventSource<'_>) -> Box<dyn BoundEvents>;

    /// Events that depend on `theta` and `seed` alone.
    fn draw(&self, theta: &[f64], count: usize, seed: u64) -> Result<Columns>;

    /// Identifies the density in stored toys.
    fn digest(&self) -> &str;

    /// A toy's events, already bound, where the density has a quicker way to them than
    /// [`Density::draw`] and [`Density::bind`]. No other density may be evaluated on them.
    fn draw_bound(
        &self,
        _theta: &[f64],
        _count: usize,
        _seed: u64,
    ) -> Option<(Columns, Box<dyn BoundEvents>)> {
        None
    }

    /// What `rate` stands for in a yield, with its derivatives in `gradient`. A density that has
    /// none fails at every point.
    fn expected_events(&self, _theta: &[f64], _gradient: &mut [f64]) -> Result<f64> {
        Err(Error::input("this density has no `rate`"))
    }

    /// The values of a parameter at which the slope jumps, rising.
    fn kinks(&self, _parameter: usize) -> Vec<f64> {
        Vec::new()
    }

    /// Why a result at `theta` may not hold. Equal causes give equal texts, whatever the point.
    fn cautions(&self, _theta: &[f64], _is_fitted: &[bool]) -> Vec<String> {
        Vec::new()
    }

    /// The smallest and the largest value of an observable in the simulation behind the density.
    fn simulated_span(&self, _observable: &str) -> Option<[f64; 2]> {
        None
    }

    /// How the density was learned, if it was.
    fn training(&self) -> Option<&TrainingRecord> {
        None
    }
}

/// A density on fixed events. Its results are not finite where it is not defined.
pub(crate) trait BoundEvents: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The number of events.
    fn len(&self) -> usize;

    /// `Σ w ln p`, with its derivatives in `gradient`.
    fn total(&self, theta: &[f64], weights: Option<&[f64]>, gradient: &mut [f64]) -> f64;

    /// Writes `stride` values for each event. That is 1 for `ln p` alone, and one more than the
    /// parameters for `ln p` and then the score `∂ ln p / ∂θ`.
    fn per_event(&self, theta: &[f64], results: &mut [f64], stride: usize);

    /// Each event's `ln p`.
    fn log_densities(&self, theta: &[f64]) -> Vec<f64> {
        let mut results = vec![0.0; self.len()];
        self.per_event(theta, &mut results, 1);
        results
    }
}

/// A warning for each observable with values far from the simulation of all these `densities`,
/// which describe the same observables. The `skipped` rows do not count.
pub(crate) fn far_events(
    densities: &[&dyn Density],
    events: &Table,
    skipped: &[usize],
) -> Result<Vec<String>> {
    /// The share of the span by which an event may lie beyond it, as a few of a large dataset do.
    const MARGIN: f64 = 0.25;
    let mut warnings = Vec::new();
    for domain in densities[0].domains().into_iter().filter(|domain| !domain.integer) {
        let (name, column) = (&domain.name, events.column(&domain.name)?);
        let spans = densities.iter().filter_map(|density| density.simulated_span(name));
        let Some([low, high]) = spans.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]) else {
            continue;
        };
        let near = low - MARGIN * (high - low)..=high + MARGIN * (high - low);
        let mut far = kept_rows(column.len(), skipped).filter(|&row| !near.contains(&column[row]));
        if let Some(row) = far.next() {
            warnings.push(format!(
                "{}: `{name}` is {}, far outside the training data, which span [{low}, {high}]; \
                 the density there is only an assumed tail ({} such events)",
                events.locate(row),
                column[row],
                1 + far.count()
            ));
        }
    }
    Ok(warnings)
}
