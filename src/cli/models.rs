//! `train`, `info` and `probability`.

use std::path::PathBuf;

use serde_json::json;

use super::outcome::{Outcome, say};
use crate::error::{Error, Result};
use crate::io::output;
use crate::{Model, Point, Training};

/// Learn a model from simulated events
#[derive(clap::Args)]
#[command(after_help = "Example:\n  densfit train training.toml -o model.safetensors")]
pub(super) struct Train {
    /// The training file
    #[arg(value_name = "TRAINING.toml")]
    training: PathBuf,
    /// Where the model goes; until it is done, MODEL.checkpoint holds the state
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// The seed of all random numbers [default: the file's, or 0]
    #[arg(long)]
    seed: Option<u64>,
    /// cpu, cuda, cuda:N or metal [default: the file's, or cpu]
    #[arg(long)]
    device: Option<String>,
    /// Train an ensemble of this many members on resampled events
    #[arg(long, value_name = "N")]
    members: Option<usize>,
    /// Change an option of the training file, as in network.components=24
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Go on from MODEL.checkpoint if there is one
    #[arg(long)]
    resume: bool,
}

impl Train {
    pub fn run(self) -> Result<Outcome> {
        let mut training = self.configured()?;
        let inputs = [training.input_files(), vec![self.training.clone()]].concat();
        output::check(&self.output, &inputs)?;
        let checkpoint = (!output::is_stream(&self.output))
            .then(|| self.output.with_added_extension("checkpoint"));
        if let Some(path) = &checkpoint {
            output::check(path, &inputs)?;
            match (self.resume, path.exists()) {
                (true, true) => say(format_args!("resuming from {}", path.display())),
                (true, false) => {
                    say(format_args!("there is no {}, so training starts afresh", path.display()))
                }
                (false, true) => say(format_args!(
                    "training starts afresh and will replace {}; --resume goes on from it",
                    path.display()
                )),
                (false, false) => {}
            }
            training = training.checkpoint(path).resume(self.resume);
        }
        let model = training.run()?;
        model.save(&self.output)?;
        // The model is safe by now, and a checkpoint that stays behind does no harm.
        checkpoint.into_iter().for_each(|path| _ = std::fs::remove_file(path));
        Ok(describe(&model)?.with("model", self.output.to_string_lossy()).wrote(&self.output))
    }

    fn configured(&self) -> Result<Training> {
        let named = [
            ("training.seed", self.seed.map(|seed| seed.to_string())),
            ("training.device", self.device.clone()),
            ("training.members", self.members.map(|members| members.to_string())),
        ];
        let mut training = Training::from_file(&self.training)?;
        for pair in &self.set {
            let (key, value) = pair
                .split_once('=')
                .ok_or_else(|| Error::input(format!("--set takes KEY=VALUE, not `{pair}`")))?;
            training = training.set(key.trim(), value.trim())?;
        }
        named
            .into_iter()
            .filter_map(|(key, value)| Some((key, value?)))
            .try_fold(training, |training, (key, value)| training.set(key, value))
    }
}

fn describe(model: &Model) -> Result<Outcome> {
    Ok(Outcome::of(&model.info())?.with("warnings", &model.record().warnings))
}

/// Describe a model and its training
#[derive(clap::Args)]
#[command(after_help = "Example:\n  densfit info model.safetensors")]
pub(super) struct Info {
    /// The model file
    model: PathBuf,
    /// Also give the learned rate at this point
    #[arg(long, value_name = "POINT", num_args = 0..=1, default_missing_value = "")]
    at: Option<Point>,
}

impl Info {
    pub fn run(self) -> Result<Outcome> {
        let model = Model::load(&self.model)?;
        let Some(point) = self.at else {
            return describe(&model);
        };
        let (rate, warnings) = (
            model.rate(&point)?,
            [model.record().warnings.clone(), model.warnings(&point, None)?].concat(),
        );
        let place = if point.is_empty() { String::new() } else { format!(" at {point}") };
        Ok(describe(&model)?
            .with("rate", rate)
            .with("warnings", warnings)
            .headed(format_args!("rate{place}: {rate}\n")))
    }
}

/// Give the exact probability of an interval, for a model of one observable
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit probability mass.safetensors --at m_z=91.2 --between 89:93"
)]
pub(super) struct Probability {
    /// The model file
    model: PathBuf,
    /// The parameters' values
    #[arg(long, value_name = "POINT", default_value = "", hide_default_value = true)]
    at: Point,
    /// The closed interval; an end may be inf or -inf
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    between: String,
}

impl Probability {
    pub fn run(self) -> Result<Outcome> {
        let ends = self
            .between
            .split_once(':')
            .and_then(|(low, high)| Some((low.trim().parse().ok()?, high.trim().parse().ok()?)));
        let (lower, upper) = ends.ok_or_else(|| {
            Error::input(format!("--between takes LOW:HIGH, not `{}`", self.between))
        })?;
        let model = Model::load(&self.model)?;
        let probability = model.probability(&self.at, lower, upper)?;
        Outcome::new(
            &json!({ "probability": probability, "warnings": model.warnings(&self.at, None)? }),
            probability,
        )
    }
}
