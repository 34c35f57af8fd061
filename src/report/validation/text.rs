//! Validations, interpolation checks, goodness of fit and model errors as text.

use std::fmt;

use super::tables::{self, percentage, toy_p_value};
use crate::validate::{GoodnessOfFitResult, InterpolationResult, ModelErrors, ValidationResult};

const LISTED_BIASES: usize = 8;

impl ValidationResult {
    pub(super) fn headline(&self) -> String {
        let (all, failed) =
            (self.checks.len(), self.checks.iter().filter(|check| !check.passed).count());
        let sample =
            format!("{} simulated events ({:.0} effective)", self.events, self.effective_events);
        let verdict =
            if self.passed { "PASSES all".to_owned() } else { format!("FAILS {failed} of") };
        format!("The model {verdict} {all} checks on {sample}")
    }

    pub(super) fn pull_summary(&self) -> String {
        if self.pulls.bins == 0 {
            return "No bin has enough events for a pull".to_owned();
        }
        let [two, three] = [2, 3].map(|edge| {
            let [observed, expected] = self.pulls.beyond(edge).map(|share| percentage(share, 2));
            format!("{observed} exceed {edge} ({expected} expected)")
        });
        format!("Of the pulls in {} bins, {two} and {three}", self.pulls.bins)
    }
}

impl fmt::Display for ValidationResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let worst = tables::worst_checks(self);
        write!(formatter, "{}\n\nThe worst of each kind{worst}", self.headline())?;
        write!(formatter, "\n\n{}{}", self.pull_summary(), tables::frequencies(&self.pulls))?;
        self.closure.dataset_limit.iter().try_for_each(|limit| {
            let biases = tables::biases(&self.closure, LISTED_BIASES);
            write!(formatter, "\n\nClosure: {limit}. The largest pulls:{biases}")
        })
    }
}

impl InterpolationResult {
    pub(super) fn headline(&self) -> String {
        let (name, [low, high]) = (&self.parameter, self.left_out.map(|end| end as f32));
        let values = if low == high { format!("= {low}") } else { format!("from {low} to {high}") };
        format!("Trained again without {name} {values}, and validated there")
    }
}

impl fmt::Display for InterpolationResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}\n{}", self.headline(), self.validation)
    }
}

impl GoodnessOfFitResult {
    pub(super) fn headline(&self) -> String {
        let toys = self.toys - self.failed;
        let p_value = toy_p_value(self.p_value, self.p_value_error, toys);
        format!("Goodness of fit: overall p-value {p_value}, from {toys} refitted toys")
    }

    pub(super) fn best_fit(&self) -> String {
        let free = self.fit.parameters.iter().filter(|estimate| !estimate.fixed);
        let values = free.map(|estimate| estimate.summary()).collect::<Vec<_>>().join(", ");
        if values.is_empty() {
            "No parameter is fitted".into()
        } else {
            format!("Best fit: {values}")
        }
    }
}

impl fmt::Display for GoodnessOfFitResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}\n{}\n{}", self.headline(), self.best_fit(), tables::goodness(self))
    }
}

impl ModelErrors {
    pub(super) fn headline(&self) -> String {
        let count = self.members;
        format!(
            "Model errors: the standard deviation of the fits with each of {count} members alone"
        )
    }
}

impl fmt::Display for ModelErrors {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.headline(), tables::model_errors(self))
    }
}
