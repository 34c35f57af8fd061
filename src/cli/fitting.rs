//! `fit`, `scan`, `contour` and `impacts`.

use serde_json::json;

use super::outcome::Outcome;
use super::target::{FitOptions, Levels, Loaded, Plot, Target};
use crate::error::{Error, Result, require};
use crate::{Axis, Contour, FitResult, Impacts, ModelErrors, Scan};

#[derive(clap::Args)]
struct Common {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    options: FitOptions,
    #[command(flatten)]
    plot: Plot,
}

impl Common {
    fn load(&self) -> Result<Loaded> {
        let loaded = self.target.load()?;
        self.plot.check(&loaded.inputs)?;
        Ok(loaded)
    }
}

/// Find the best fit, with errors and profile intervals; --plot shows the data over it
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit fit model.safetensors observed.csv --fix c_y=0 --plot fit.svg"
)]
pub(super) struct FitCommand {
    #[command(flatten)]
    common: Common,
    /// Skip the profile intervals
    #[arg(long)]
    no_intervals: bool,
    /// Skip the fits with each member of an ensemble, whose spread is the model error
    #[arg(long)]
    no_model_errors: bool,
}

impl FitCommand {
    pub fn run(self) -> Result<Outcome> {
        let loaded = self.common.load()?;
        let fit = self.common.options.fit().intervals(!self.no_intervals);
        let result = fit.run(&loaded.likelihood)?;
        self.common.plot.draw(|| Ok(loaded.likelihood.histograms(&result.point())?.figure()))?;
        let wanted = result.valid && !self.no_model_errors;
        let errors = wanted.then(|| fit.model_errors(&loaded.likelihood, &result)).transpose()?;
        Ok(loaded.label(match errors.flatten() {
            Some(errors) => with_model_errors(result, &errors)?,
            None => Outcome::of(&result)?,
        }))
    }
}

/// Puts each model error beside the statistical one.
fn with_model_errors(mut result: FitResult, errors: &ModelErrors) -> Result<Outcome> {
    result.warnings.extend(errors.warnings.iter().cloned());
    let mut fields = json!(result);
    for own in &errors.parameters {
        fields["parameters"][&own.name]["model_error"] = json!(own.model_error);
        fields["parameters"][&own.name]["member_values"] = json!(own.member_values);
    }
    Ok(Outcome::new(&fields, format_args!("{result}\n\n{errors}"))?.with("members", errors.members))
}

/// Evaluate the profile likelihood on a grid
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit scan model.safetensors observed.csv --over c_x=-1:1:41 --plot scan.svg"
)]
pub(super) struct ScanCommand {
    #[command(flatten)]
    common: Common,
    /// A parameter to scan; the others are profiled
    #[arg(long, value_name = "AXIS", required = true, num_args = 1.., value_delimiter = ',')]
    over: Vec<Axis>,
    #[command(flatten)]
    levels: Levels,
}

impl ScanCommand {
    pub fn run(self) -> Result<Outcome> {
        let loaded = self.common.load()?;
        require!(
            self.over.len() <= 2 || !self.common.plot.is_wanted(),
            "--plot draws a scan over one or two parameters"
        );
        let scan = Scan::new(self.over).fit(self.common.options.fit());
        let result = self.levels.apply(scan, Scan::levels).run(&loaded.likelihood)?;
        self.common.plot.draw(|| result.figure())?;
        Ok(loaded.label(Outcome::of(&result)?))
    }
}

/// Find the confidence regions of two parameters by Wilks' theorem
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit contour model.safetensors observed.csv --over c_x --over c_y --plot contour.svg"
)]
pub(super) struct ContourCommand {
    #[command(flatten)]
    common: Common,
    /// One of the two parameters; the others are profiled
    #[arg(long, value_name = "AXIS", required = true, num_args = 1.., value_delimiter = ',')]
    over: Vec<Axis>,
    #[command(flatten)]
    levels: Levels,
}

impl ContourCommand {
    pub fn run(self) -> Result<Outcome> {
        let [x, y] = <[Axis; 2]>::try_from(self.over).map_err(|axes| {
            Error::input(format!(
                "a contour needs --over twice, and has it {} times; `scan` takes any number",
                axes.len()
            ))
        })?;
        let loaded = self.common.load()?;
        let contour = Contour::new(x, y).fit(self.common.options.fit());
        let result = self.levels.apply(contour, Contour::levels).run(&loaded.likelihood)?;
        self.common.plot.draw(|| Ok(result.figure()))?;
        Ok(loaded.label(Outcome::of(&result)?))
    }
}

/// Rank the other parameters by how far they move the parameter of interest
#[derive(clap::Args)]
#[command(after_help = "Example:\n  densfit impacts analysis.toml --poi mu --plot impacts.svg")]
pub(super) struct ImpactsCommand {
    #[command(flatten)]
    common: Common,
    /// The parameter of interest
    #[arg(long, value_name = "NAME")]
    poi: String,
}

impl ImpactsCommand {
    pub fn run(self) -> Result<Outcome> {
        let loaded = self.common.load()?;
        let result =
            Impacts::new(self.poi).fit(self.common.options.fit()).run(&loaded.likelihood)?;
        self.common.plot.draw(|| Ok(result.figure()))?;
        Ok(loaded.label(Outcome::of(&result)?))
    }
}
