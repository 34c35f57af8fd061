//! All that inference knows about a statistical model.

use crate::error::{Error, Result};
use crate::likelihood::Parameter;
use crate::table::Table;

/// A negative log likelihood with its gradient.
///
/// Every `point` holds one value per entry of [`Likelihood::parameters`], in that order. Only the
/// first two methods are required; the others unlock toys, expected results and weighted data.
pub trait Likelihood: Send + Sync {
    /// The parameters, in the order of every point.
    fn parameters(&self) -> &[Parameter];

    /// Returns -ln L, and writes its derivatives to `gradient`.
    ///
    /// A point where the likelihood is not defined, say for a negative yield, gives
    /// `Ok(f64::INFINITY)`, and inference steps back from it. An `Err` ends the calculation.
    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64>;

    /// The known values of one parameter at which the gradient jumps, in any order.
    ///
    /// Fits cope with kinks that are not listed, but take more evaluations. The gradient on either
    /// side is read a relative distance of 1e-12 from the kink.
    fn kinks(&self, parameter: usize) -> Vec<f64> {
        let _ = parameter;
        Vec::new()
    }

    /// The nominal value and the width of one parameter's constraint, for pulls and impacts.
    fn constraint(&self, parameter: usize) -> Option<(f64, f64)> {
        let _ = parameter;
        None
    }

    /// The same likelihood on a dataset drawn at `point`, with its auxiliary measurements redrawn.
    /// The dataset depends on `point` and `seed` alone.
    fn draw_toy(&self, point: &[f64], seed: u64) -> Result<Box<dyn Likelihood>> {
        let _ = (point, seed);
        Err(Error::input("this likelihood cannot draw toys"))
    }

    /// As [`Likelihood::draw_toy`], with events from a simulator in place of the model's own.
    /// `simulate` is told how many it must return, all of them in range.
    fn draw_toy_from(
        &self,
        point: &[f64],
        seed: u64,
        simulate: &mut dyn FnMut(usize) -> Result<Table>,
    ) -> Result<Box<dyn Likelihood>> {
        let _ = (point, seed, simulate);
        Err(Error::input("this likelihood cannot take simulated events"))
    }

    /// The rows of `events` that lie within the observables' ranges.
    fn rows_in_range(&self, events: &Table) -> Result<Vec<usize>> {
        Ok((0..events.rows()).collect())
    }

    /// The same likelihood on the dataset that is expected at `point`, where its fit lands.
    fn asimov(&self, point: &[f64]) -> Result<Box<dyn Likelihood>> {
        let _ = point;
        Err(Error::input("this likelihood has no Asimov dataset"))
    }

    /// For weighted data, the variance of the gradient at `point`, row by row: `Σ w² g gᵀ` over
    /// the events, plus the curvature of every unweighted term. `None` for unweighted data.
    fn gradient_variance(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        let _ = point;
        Ok(None)
    }

    /// Whether a parameter is a coefficient of a quadratic model. Fits check Wilks' theorem for
    /// these, and [`Intervals`](crate::Intervals) reports them by default.
    fn is_coefficient(&self, parameter: usize) -> bool {
        let _ = parameter;
        false
    }

    /// The Fisher information as the data estimate it at `point`, row by row: `Σ w g gᵀ` over the
    /// events' scores, plus that of every other term. `None` if it is not known.
    fn information(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        let _ = point;
        Ok(None)
    }

    /// What a reader of a result at `point` should know: why the point is invalid, or that it
    /// lies outside the trained range. Equal causes give equal texts, whatever the point.
    fn warnings(&self, point: &[f64]) -> Vec<String> {
        let _ = point;
        Vec::new()
    }

    /// Digests of the model and of the data, as `(what, digest)`. Stored toys are only combined
    /// where these agree.
    fn fingerprint(&self) -> Vec<(String, String)> {
        Vec::new()
    }
}
