//! Likelihoods with known answers, and ways to look at their toys.

use std::path::{Path, PathBuf};

use densfit::{
    Analysis, AnalysisLikelihood, Channel, Component, Likelihood, Parameter, Result, Table,
};
use serde_json::Value;

use crate::fit::closed_forms::normals;

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/toys").join(name)
}

pub fn three_bins() -> AnalysisLikelihood {
    Analysis::from_file(fixture("three_bins.toml")).unwrap().build().unwrap()
}

pub fn channel(name: &str, count: f64, formula: &str) -> Channel {
    Channel::new(name).count(count).component(Component::new("sum").yields(formula))
}

/// One count of a signal `s` over a known background.
pub fn one_count(count: f64, background: f64) -> AnalysisLikelihood {
    let analysis =
        Analysis::new().parameter(Parameter::new("s").range(0.0, 3000.0).start(1.0).step(1.0));
    analysis.channel(channel("all", count, &format!("s + {background}"))).build().unwrap()
}

/// The stored values of one set's toys, read as any other program would.
pub fn stored(path: &Path, set: usize) -> Vec<f64> {
    let text = std::fs::read_to_string(path).unwrap();
    let blocks = text.lines().skip(1).map(|line| serde_json::from_str::<Value>(line).unwrap());
    let values = blocks
        .filter(|block| block["set"] == set)
        .flat_map(|block| block["values"].as_array().unwrap().clone());
    values.map(|value| value.as_f64().unwrap_or(f64::NAN)).collect()
}

/// Events of unit width whose mean, the model says, is `m + bias`. The truth is `m`.
#[derive(Clone)]
pub struct Mean {
    parameters: [Parameter; 1],
    average: f64,
    bias: f64,
    /// Toys whose seed is a multiple of this cannot be fitted.
    pub breaks_every: Option<u64>,
    is_broken: bool,
    pub is_weighted: bool,
}

impl Mean {
    pub const EVENTS: usize = 25;
    pub const ERROR: f64 = 0.2;

    pub fn new(average: f64, bias: f64) -> Self {
        Self {
            parameters: [Parameter::new("m").range(990.0, 1010.0)],
            average,
            bias,
            breaks_every: None,
            is_broken: false,
            is_weighted: false,
        }
    }

    /// The simulator's events at each of `points`, whose column is in single precision.
    pub fn simulate(points: &[f64], count: usize, seed: u64) -> Table {
        let m: Vec<f64> = points.iter().flat_map(|&m| vec![m; count]).collect();
        let x = m.iter().zip(normals(m.len(), seed)).map(|(m, noise)| m + noise).collect();
        Table::from_columns([("x", x), ("m", m.iter().map(|&m| f64::from(m as f32)).collect())])
            .unwrap()
    }
}

impl Likelihood for Mean {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let pull = (point[0] + self.bias - self.average) / Self::ERROR;
        gradient[0] = pull / Self::ERROR;
        Ok(if self.is_broken { f64::NAN } else { 0.5 * pull * pull })
    }

    fn draw_toy(&self, point: &[f64], seed: u64) -> Result<Box<dyn Likelihood>> {
        Ok(Box::new(Self {
            average: point[0] + self.bias + Self::ERROR * normals(1, seed)[0],
            is_broken: self.breaks_every.is_some_and(|period| seed.is_multiple_of(period)),
            ..self.clone()
        }))
    }

    fn draw_toy_from(
        &self,
        _: &[f64],
        _: u64,
        simulate: &mut dyn FnMut(usize) -> Result<Table>,
    ) -> Result<Box<dyn Likelihood>> {
        let average =
            simulate(Self::EVENTS)?.column("x")?.iter().sum::<f64>() / Self::EVENTS as f64;
        Ok(Box::new(Self { average, ..self.clone() }))
    }

    fn rows_in_range(&self, events: &Table) -> Result<Vec<usize>> {
        let x = events.column("x")?;
        Ok((0..x.len()).filter(|&row| x[row] > 0.0).collect())
    }

    fn gradient_variance(&self, _: &[f64]) -> Result<Option<Vec<f64>>> {
        Ok(self.is_weighted.then(|| vec![Self::ERROR.powi(-2)]))
    }
}
