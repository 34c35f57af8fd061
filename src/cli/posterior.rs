//! `posterior`.

use std::path::{Path, PathBuf};

use super::outcome::Outcome;
use super::target::{FitOptions, Loaded, Plot, Target, count};
use crate::error::{Result, require};
use crate::io::output;
use crate::table::TableWriter;
use crate::{Figure, Posterior, PosteriorResult, Prior, Table};

const HELP: &str = "\
Priors, each cut to the parameter's range:
  a=uniform(LOW,HIGH)      a=normal(MEAN,SIGMA)
  a=log_uniform(LOW,HIGH)  a=log_normal(MEDIAN,SIGMA)
  a,b=normal([MEAN_A,MEAN_B],[[VAR_A,COV],[COV,VAR_B]])

Example:
  densfit posterior model.safetensors observed.csv --prior 'c_x=normal(0,1)' -o draws.csv --plot corner.svg";

/// Draw from the Bayesian posterior with NUTS; --plot draws a corner plot
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(super) struct PosteriorCommand {
    #[command(flatten)]
    target: Target,
    /// A prior, such as 'a=normal(0,1)' [default: uniform over the range]
    #[arg(long, value_name = "NAME=PRIOR")]
    prior: Vec<Prior>,
    /// Write the draws and the sampler's statistics to this table
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    options: FitOptions,
    /// Probabilities of the credible intervals and regions [default: 0.6827,0.95]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',')]
    cl: Vec<f64>,
    /// Report the credible regions of these two parameters
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    region: Vec<String>,
    #[command(flatten)]
    plot: Plot,
    /// Draw the chains' traces to an .svg or .png file
    #[arg(long, value_name = "FILE")]
    trace_plot: Option<PathBuf>,
    /// The parameters to plot [default: the first twelve]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    show: Vec<String>,
    #[command(flatten)]
    prediction: Prediction,
}

#[derive(clap::Args)]
struct Sampling {
    /// Chains to run [default: 4]
    #[arg(long, value_name = "N")]
    chains: Option<usize>,
    /// Draws to keep of each chain [default: 1000]
    #[arg(long, value_name = "N", value_parser = count)]
    draws: Option<usize>,
    /// Warm-up draws of each chain [default: 200]
    #[arg(long, value_name = "N", value_parser = count)]
    warmup: Option<usize>,
    /// The acceptance rate to aim at; raise it against divergences [default: 0.8]
    #[arg(long, value_name = "RATE")]
    target_acceptance: Option<f64>,
    /// How often a trajectory may double [default: 10]
    #[arg(long, value_name = "N")]
    max_tree_depth: Option<usize>,
}

#[derive(clap::Args)]
struct Prediction {
    /// Write posterior predictive events to this table
    #[arg(long, value_name = "FILE")]
    predictive: Option<PathBuf>,
    /// Predictive datasets to draw
    #[arg(long, value_name = "N", default_value_t = 100, requires = "predictive",
          value_parser = clap::value_parser!(u32).range(1..))]
    datasets: u32,
    /// The channel to predict, where several have events
    #[arg(long, value_name = "NAME", requires = "predictive")]
    channel: Option<String>,
}

impl PosteriorCommand {
    pub fn run(self) -> Result<Outcome> {
        let loaded = self.target.load()?;
        let posterior = self.posterior();
        self.check_files(&loaded)?;
        self.check_names(&posterior.free_names(&loaded.likelihood)?)?;
        let Prediction { predictive, channel, .. } = &self.prediction;
        let channel = (predictive.as_ref())
            .map(|_| loaded.likelihood.predicted_channel(channel.as_deref()))
            .transpose()
            .map_err(|error| error.within("--predictive"))?;

        let result = posterior.run(&loaded.likelihood)?;
        self.output.iter().try_for_each(|path| result.write(path))?;
        let shown: Vec<&str> = self.show.iter().map(String::as_str).collect();
        self.plot.draw(|| result.corner_figure(&shown))?;
        if let Some(path) = &self.trace_plot {
            result.trace_figure(&shown)?.save(path)?;
        }
        if let Some((path, channel)) = predictive.as_ref().zip(channel) {
            let (datasets, seed) = (self.prediction.datasets as usize, self.options.seed);
            write_events(&result.predictive(&loaded.likelihood, channel, datasets, seed)?, path)?;
        }
        let outcome = loaded.label(self.outcome(&result)?);
        Ok(self.tables().fold(outcome, Outcome::wrote))
    }

    fn posterior(&self) -> Posterior {
        let own = &self.sampling;
        let mut posterior = Posterior::new().fit(self.options.fit()).seed(self.options.seed);
        posterior = self.prior.iter().cloned().fold(posterior, Posterior::prior);
        posterior = own.chains.into_iter().fold(posterior, Posterior::chains);
        posterior = own.draws.into_iter().fold(posterior, Posterior::draws);
        posterior = own.warmup.into_iter().fold(posterior, Posterior::warmup);
        posterior =
            (own.target_acceptance.into_iter()).fold(posterior, Posterior::target_acceptance);
        posterior = (own.max_tree_depth.into_iter()).fold(posterior, Posterior::max_tree_depth);
        match self.cl.is_empty() {
            true => posterior,
            false => posterior.levels(self.cl.clone()),
        }
    }

    fn outcome(&self, result: &PosteriorResult) -> Result<Outcome> {
        let [x, y] = &self.region[..] else {
            return Outcome::of(result);
        };
        let regions = result.regions(x, y)?;
        let outcome = Outcome::new(result, format_args!("{result}\n\n{regions}"))?;
        Ok(outcome.with("over", regions.over).with("regions", regions.regions))
    }

    fn tables(&self) -> impl Iterator<Item = &Path> {
        let paths = self.output.iter().chain(&self.prediction.predictive);
        paths.map(PathBuf::as_path)
    }

    fn check_files(&self, loaded: &Loaded) -> Result<()> {
        self.plot.check(&loaded.inputs)?;
        self.trace_plot.iter().try_for_each(Figure::check_path)?;
        self.tables().try_for_each(TableWriter::check_path)?;
        require!(
            self.output.is_none() || self.output != self.prediction.predictive,
            "-o and --predictive name the same file"
        );
        require!(
            self.trace_plot.is_none() || self.trace_plot != self.plot.plot,
            "--plot and --trace-plot name the same file"
        );
        (self.tables().chain(self.trace_plot.as_deref()))
            .try_for_each(|path| output::check(path, &loaded.inputs))
    }

    fn check_names(&self, free: &[String]) -> Result<()> {
        require!(
            matches!(self.region.len(), 0 | 2),
            "--region takes two parameters, as in --region a,b"
        );
        PosteriorResult::check_plotted(&self.region, free)
            .map_err(|error| error.within("--region"))?;
        PosteriorResult::check_plotted(&self.show, free).map_err(|error| error.within("--show"))
    }
}

fn write_events(events: &Table, path: &Path) -> Result<()> {
    let labels = ["dataset", "chain", "draw"].map(str::to_owned);
    let mut writer = TableWriter::create_with_integers(path, events.names(), &labels)?;
    writer.append(events)?;
    writer.finish()
}
