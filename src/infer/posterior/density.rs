//! The posterior density over the parameters themselves: the likelihood times the priors.

use super::{BoundPrior, Family, Prior, Rescaling, is_reserved};
use crate::error::{Result, quoted, require};
use crate::infer::Fit;
use crate::likelihood::{Likelihood, Parameter};
use crate::math::Point;

/// Minus the logarithm of the posterior density, as a likelihood that the minimiser can take.
pub(super) struct PosteriorDensity<'a> {
    likelihood: &'a dyn Likelihood,
    /// With the fit's fixed values, and cut to the priors' supports.
    parameters: Vec<Parameter>,
    terms: Vec<BoundPrior>,
    rescaling: Option<Rescaling>,
    remarks: Vec<String>,
}

impl<'a> PosteriorDensity<'a> {
    pub fn new(likelihood: &'a dyn Likelihood, priors: &[Prior], fit: &Fit) -> Result<Self> {
        let (parameters, terms) = (fit.parameters(likelihood)?, Vec::new());
        let mut density =
            Self { likelihood, parameters, terms, rescaling: None, remarks: Vec::new() };
        density.parameters.iter().try_for_each(Parameter::check)?;
        for prior in priors {
            density.add(prior.bind(&density.parameters)?)?;
        }
        density.check()?;
        density.rescaling = Rescaling::new(likelihood, fit)?;
        Ok(density)
    }

    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.parameters.len()).filter(|&index| !self.parameters[index].is_fixed())
    }

    pub fn fixed(&self) -> Point {
        let fixed = self.parameters.iter().filter(|parameter| parameter.is_fixed());
        fixed.map(|parameter| (parameter.name(), parameter.initial())).collect()
    }

    pub fn is_weighted(&self) -> bool {
        self.rescaling.is_some()
    }

    /// One parameter's prior, in words.
    pub fn describe(&self, index: usize) -> String {
        let (lower, upper) = self.parameters[index].bounds();
        let term = self.term_of(index);
        let mut text = term.map_or("uniform".to_owned(), |term| term.prior.family.to_string());
        if lower.is_finite() || upper.is_finite() {
            text += &format!(" on [{lower}, {upper}]");
        }
        if self.likelihood.constraint(index).is_some() {
            text += ", times its constraint";
        }
        text
    }

    fn term_of(&self, index: usize) -> Option<&BoundPrior> {
        self.terms.iter().find(|term| term.indices.contains(&index))
    }

    fn add(&mut self, term: BoundPrior) -> Result<()> {
        if term.indices.iter().all(|&i| self.parameters[i].is_fixed()) {
            let names = quoted(&term.prior.names);
            let remark = format!("the prior of {names} is not used, because of the fixed value");
            self.remarks.push(remark);
            return Ok(());
        }
        for (position, &index) in term.indices.iter().enumerate() {
            let parameter = &self.parameters[index];
            let name = parameter.name();
            require!(
                self.term_of(index).is_none() && !term.indices[..position].contains(&index),
                "`{name}` has two priors; give it one"
            );
            if parameter.is_fixed() {
                continue;
            }
            let is_uniform = matches!(term.prior.family, Family::Uniform(..));
            if !is_uniform && self.likelihood.constraint(index).is_some() {
                self.remarks.push(format!(
                    "`{name}` has a constraint and a prior, and both apply; if they are the same \
                     measurement, drop the prior"
                ));
            }
            self.parameters[index] = under_prior(parameter, &term, position)
                .map_err(|error| term.prior.in_context(error))?;
        }
        self.terms.push(term);
        Ok(())
    }

    fn check(&self) -> Result<()> {
        require!(self.free().count() > 0, "a posterior needs a free parameter, and there is none");
        for index in self.free() {
            let parameter = &self.parameters[index];
            let (name, (lower, upper)) = (parameter.name(), parameter.bounds());
            require!(
                !is_reserved(name),
                "the draws have a column `{name}` of their own; rename that parameter"
            );
            require!(
                (upper - lower).is_finite()
                    || self.likelihood.constraint(index).is_some()
                    || self.term_of(index).is_some_and(|term| !term.is_flat()),
                "`{name}` is unbounded, so a flat prior cannot be normalised; give it a finite \
                 range, or a prior such as '{name}=normal(0,10)' or '{name}=uniform(0,100)'"
            );
        }
        Ok(())
    }
}

/// The parameter cut to the prior's support, and set to start where the prior has mass.
fn under_prior(parameter: &Parameter, term: &BoundPrior, position: usize) -> Result<Parameter> {
    let (range, support) = (parameter.bounds(), term.support());
    let (lower, upper) = (range.0.max(support.0), range.1.min(support.1));
    require!(lower < upper, "it is zero all over the range [{}, {}]", range.0, range.1);
    require!(
        lower > 0.0 || !matches!(term.prior.family, Family::LogUniform(..)),
        "a log-uniform prior needs a lower end above zero, as in log_uniform(0.01,10)"
    );
    let is_inside = |value: &f64| lower < *value && *value < upper;
    let mut cut = parameter.clone().range(lower, upper);
    let mut start = Some(parameter.initial()).filter(is_inside);
    if let Some((centre, width)) = term.bulk(position) {
        start = start.filter(|start| (start - centre).abs() < 10.0 * width);
        start = start.or(Some(centre).filter(is_inside));
        if !(upper - lower).is_finite() {
            cut = cut.step(width);
        }
    }
    Ok(cut.start(start.unwrap_or(Parameter::new("").range(lower, upper).initial())))
}

impl Likelihood for PosteriorDensity<'_> {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let mut height = self.likelihood.nll_and_gradient(point, gradient)?;
        if !height.is_finite() {
            return Ok(f64::INFINITY);
        }
        if let Some(rescaling) = &self.rescaling {
            height = rescaling.apply(height, point, gradient);
        }
        for term in &self.terms {
            height += term.evaluate(point, gradient)?;
        }
        let is_defined = height.is_finite() && self.free().all(|i| gradient[i].is_finite());
        Ok(if is_defined { height } else { f64::INFINITY })
    }

    fn kinks(&self, parameter: usize) -> Vec<f64> {
        self.likelihood.kinks(parameter)
    }

    fn warnings(&self, point: &[f64]) -> Vec<String> {
        [self.remarks.clone(), self.likelihood.warnings(point)].concat()
    }
}
