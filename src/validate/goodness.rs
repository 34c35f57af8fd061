//! Goodness of fit of observed data, with p-values from refitted toys.

use std::cmp::Reverse;

use serde::Serialize;

use crate::error::{Error, Result, require};
use crate::infer::{COMPETING_Q, Fit, FitResult, unless_no_result};
use crate::likelihood::{AnalysisLikelihood, BinnedComparison, Expectation, Histograms};
use crate::math::{binomial_variance, random};
use crate::runtime::in_batches;

const MOST_TOYS: usize = 10_000_000;
/// An overall p-value below this gets a warning.
const POOR: f64 = 0.02;
/// A fit that reproduces a count leaves a deviance of this order, and such values are ties.
const TIE: f64 = 1e-3;

/// Tests whether observed data look like the best fit, one observable at a time.
///
/// Each toy is drawn at the best fit and fitted again, so that the p-values allow for the fitted
/// parameters.
///
/// ```
/// # fn test(likelihood: &densfit::AnalysisLikelihood) -> densfit::Result<()> {
/// let result = densfit::GoodnessOfFit::new().toys(500).run(likelihood)?;
/// println!("{result}");
/// result.figure().save("goodness.svg")
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct GoodnessOfFit {
    toys: usize,
    seed: u64,
    fit: Fit,
}

/// The result of a [`GoodnessOfFit`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GoodnessOfFitResult {
    /// The share of toys whose worst test is as bad as the data's worst.
    pub p_value: f64,
    /// Its binomial error.
    pub p_value_error: f64,
    /// One per observable of each channel, and one per counting channel.
    pub tests: Vec<GoodnessOfFitTest>,
    /// The number of toys.
    pub toys: usize,
    /// The toys whose fit did not converge. They are left out.
    pub failed: usize,
    /// The best fit, without intervals.
    pub fit: FitResult,
    /// The data beside the best fit.
    #[serde(flatten)]
    pub histograms: Histograms,
    /// What a reader of this result should know, the fit's warnings included.
    pub warnings: Vec<String>,
}

/// The goodness of fit of one histogram.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GoodnessOfFitTest {
    /// The channel's name.
    pub channel: String,
    /// The observable's name; `None` for a counting channel.
    pub observable: Option<String>,
    /// The number of bins.
    pub bins: usize,
    /// -2 ln of the bins' Poisson likelihood over that of a perfect match.
    pub deviance: f64,
    /// The share of toys with a deviance at least as large.
    pub p_value: f64,
    /// Its binomial error.
    pub p_value_error: f64,
}

impl Default for GoodnessOfFit {
    fn default() -> Self {
        Self { toys: 500, seed: 0, fit: Fit::new() }
    }
}

impl GoodnessOfFit {
    /// A test with 500 toys.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of toys.
    pub fn toys(self, toys: usize) -> Self {
        Self { toys, ..self }
    }

    /// Seeds the toys.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Takes the fixed parameters and the starts from this fit.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Fits the data, and then the toys.
    ///
    /// # Errors
    /// For weighted data, and if the fit of the data or of every toy does not converge.
    pub fn run(&self, likelihood: &AnalysisLikelihood) -> Result<GoodnessOfFitResult> {
        let toys = self.toys;
        require!(
            (1..=MOST_TOYS).contains(&toys),
            "goodness of fit needs 1 to {MOST_TOYS} toys, not {toys}"
        );
        let fit = self.fit.clone().intervals(false).run(likelihood)?;
        if !fit.valid {
            let status = fit.status;
            return Err(Error::no_result(format!("the data have no best fit to test: {status}")));
        }
        let expectation = Expectation::new(likelihood, &values(&fit), self.seed)?;
        let binned = expectation.compare(likelihood, &values(&fit))?;
        let observed: Vec<f64> = binned.iter().map(deviance).collect();
        let of_toys = self.toy_deviances(likelihood, &expectation, &fit)?;
        if of_toys.is_empty() {
            return Err(Error::no_result("the fit of every toy failed"));
        }
        let test = |(index, histogram): (usize, BinnedComparison)| {
            let (p_value, p_value_error) =
                share(of_toys.iter().map(|toy| toy[index] >= observed[index] - TIE));
            let BinnedComparison { channel, observable, .. } = histogram;
            let (bins, deviance) = (histogram.observed.len(), observed[index]);
            GoodnessOfFitTest { channel, observable, bins, deviance, p_value, p_value_error }
        };
        let (p_value, p_value_error) = overall(&observed, &of_toys);
        let mut result = GoodnessOfFitResult {
            p_value,
            p_value_error,
            tests: binned.into_iter().enumerate().map(test).collect(),
            toys,
            failed: toys - of_toys.len(),
            histograms: likelihood.histograms(&fit.point())?,
            warnings: fit.warnings.clone(),
            fit,
        };
        result.add_warnings();
        Ok(result)
    }

    fn toy_deviances(
        &self,
        likelihood: &AnalysisLikelihood,
        expectation: &Expectation<'_>,
        best: &FitResult,
    ) -> Result<Vec<Vec<f64>>> {
        let point = best.point();
        let thorough = self.fit.clone().intervals(false).start(point.clone());
        let has_other_minimum = best.other_minima.iter().any(|other| other.q < COMPETING_Q);
        let quick = if has_other_minimum { thorough.clone() } else { thorough.clone().starts(1) };
        let deviances = in_batches("toys", self.toys, |index| {
            let seed = random::derive_seed(self.seed, "goodness of fit", &[index as u64]);
            let toy = likelihood.toy_at(&point, seed)?;
            let converged = |fit: &Fit| -> Result<Option<FitResult>> {
                Ok(unless_no_result(fit.run(&toy))?.filter(|result| result.valid))
            };
            let fit = match converged(&quick)? {
                None => converged(&thorough)?,
                found => found,
            };
            let binned = fit.map(|fit| expectation.compare(&toy, &values(&fit))).transpose()?;
            Ok(binned.map(|binned| binned.iter().map(deviance).collect()))
        })?;
        Ok(deviances.into_iter().flatten().collect())
    }
}

impl GoodnessOfFitResult {
    fn add_warnings(&mut self) {
        if self.failed > 0 {
            self.warnings.push(format!(
                "the fits of {} of {} toys failed, so each p-value may be off by that share",
                self.failed, self.toys
            ));
        }
        let toys = (self.toys - self.failed) as f64;
        // The data count as one more toy, or else a few toys would raise false alarms.
        if (self.p_value * toys + 1.0) / (toys + 1.0) > POOR {
            return;
        }
        let smallest = self.tests.iter().map(|test| test.p_value).fold(1.0, f64::min);
        let cut = smallest.max(POOR / self.tests.len() as f64);
        for test in self.tests.iter().filter(|test| test.p_value <= cut) {
            let place = match &test.observable {
                Some(name) => format!("`{name}` in channel `{}`", test.channel),
                None => format!("the count of channel `{}`", test.channel),
            };
            self.warnings.push(format!(
                "the best fit does not describe {place}: {:.0} of {toys} toys are as far from \
                 theirs",
                test.p_value * toys
            ));
        }
    }
}

fn values(fit: &FitResult) -> Vec<f64> {
    fit.parameters.iter().map(|estimate| estimate.value).collect()
}

/// `2 Σ (ν - n + n ln(n / ν))` for counts `n` that expect `ν` (Baker and Cousins, NIM 221 (1984)
/// 437).
fn deviance(binned: &BinnedComparison) -> f64 {
    // The expectation is a sample, which can leave a bin empty by chance.
    let floor = 1e-6 * binned.expected.iter().sum::<f64>() + f64::MIN_POSITIVE;
    let term = |(&observed, &expected): (&f64, &f64)| {
        let log_ratio = if observed > 0.0 { observed.ln() - expected.max(floor).ln() } else { 0.0 };
        2.0 * (expected - observed + observed * log_ratio)
    };
    binned.observed.iter().zip(&binned.expected).map(term).sum()
}

/// The share of `true`, and its binomial error.
fn share(outcomes: impl ExactSizeIterator<Item = bool>) -> (f64, f64) {
    let count = outcomes.len();
    let share = outcomes.filter(|&outcome| outcome).count() as f64 / count as f64;
    (share, (binomial_variance(share, count) / count as f64).sqrt())
}

/// Ranks the data among the toys in each test, and compares the best ranks. Each test has one
/// dataset of each rank, so the deviance above its median breaks the ties between tests.
fn overall(observed: &[f64], toys: &[Vec<f64>]) -> (f64, f64) {
    let sorted = |(index, &deviance): (usize, &f64)| {
        let mut all: Vec<f64> = toys.iter().map(|toy| toy[index]).chain([deviance]).collect();
        all.sort_by(|a, b| b.total_cmp(a));
        all
    };
    let falling: Vec<Vec<f64>> = observed.iter().enumerate().map(sorted).collect();
    let rank = |(all, deviance): (&Vec<f64>, &f64)| {
        let excess = (deviance - all[all.len() / 2]) / TIE;
        (all.partition_point(|&other| other >= deviance - TIE), Reverse(excess as i64))
    };
    let best_rank = |deviances: &[f64]| falling.iter().zip(deviances).map(rank).min();
    let of_data = best_rank(observed);
    share(toys.iter().map(|toy| best_rank(toy) <= of_data))
}
