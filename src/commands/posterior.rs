//! `posterior`.

use std::path::Path;
use std::sync::Arc;

use super::prelude::*;
use crate::table::TableWriter;
use crate::{Figure, Posterior, PosteriorResult, Table};

pub(super) const POSTERIOR: Calculation = Calculation {
    name: "posterior",
    about: "Draw from the Bayesian posterior with NUTS; --plot draws a corner plot",
    example: "\
densfit posterior model.safetensors observed.csv --prior 'c_x=normal(0,1)' -o draws.csv --plot corner.svg

Priors, each cut to the parameter's range:
  a=uniform(LOW,HIGH)      a=normal(MEAN,SIGMA)
  a=log_uniform(LOW,HIGH)  a=log_normal(MEDIAN,SIGMA)
  a,b=normal([MEAN_A,MEAN_B],[[VAR_A,COV],[COV,VAR_B]])",
    options: &[SAMPLER, BEST_FIT, OUTPUTS],
    work: Work::Likelihood(posterior),
};
const SAMPLER: &[Declaration] = &[
    option("prior", Kind::Priors)
        .help("A prior, such as 'a=normal(0,1)' [default: uniform over the range]"),
    option("chains", Kind::Whole).help("Chains to run [default: 4]"),
    option("draws", Kind::Whole).help("Draws to keep of each chain [default: 1000]"),
    option("warmup", Kind::Whole).help("Warm-up draws of each chain [default: 200]"),
    option("target_acceptance", Kind::Number)
        .help("The acceptance rate to aim at; raise it against divergences [default: 0.8]")
        .shown_as("RATE"),
    option("max_tree_depth", Kind::Whole).help("How often a trajectory may double [default: 10]"),
    LEVELS.help("Probabilities of the credible intervals and regions [default: 0.6827,0.95]"),
];
const TABLE: Kind = Kind::Output(OutputFormat::Table);
const OUTPUTS: &[Declaration] = &[
    option("output", TABLE)
        .help("Write the draws and the sampler's statistics to this table")
        .short('o')
        .saves("draws"),
    option("region", Kind::Names)
        .help("Report the credible regions of these two parameters")
        .shown_as("A,B"),
    PLOT,
    option("trace_plot", PLOT.kind)
        .help("Draw the chains' traces to an .svg or .png file")
        .saves("trace"),
    option("show", Kind::Names)
        .help("The parameters to plot [default: the first twelve]")
        .shown_as("NAMES"),
    option("predictive", TABLE)
        .help("Write posterior predictive events to this table")
        .saves("predictive"),
    option("datasets", Kind::Whole)
        .help("Predictive datasets to draw")
        .default("100")
        .needs(&["predictive"])
        .check(|text| {
            require!(text != "0", "at least one predictive dataset is needed");
            Ok(())
        }),
    option("predict", Kind::Text)
        .help("The channel to predict, where several have events")
        .flag("channel")
        .shown_as("NAME")
        .needs(&["predictive"]),
];

fn sampler(options: &Options) -> Result<Posterior> {
    let mut posterior = Posterior::new().fit(best_fit(options)?).seed(options.seed()?);
    let priors = [options.list("prior")?, options.priors.clone()].concat();
    posterior = priors.into_iter().fold(posterior, Posterior::prior);
    posterior = options.apply(posterior, "chains", Posterior::chains)?;
    posterior = options.apply(posterior, "draws", Posterior::draws)?;
    posterior = options.apply(posterior, "warmup", Posterior::warmup)?;
    posterior = options.apply(posterior, "target_acceptance", Posterior::target_acceptance)?;
    posterior = options.apply(posterior, "max_tree_depth", Posterior::max_tree_depth)?;
    options.apply_list(posterior, "cl", Posterior::levels)
}

fn posterior(target: &Target, options: &Options) -> Result<Outcome> {
    let (posterior, region) = (sampler(options)?, options.pair::<String>("region")?);
    let free = posterior.free_names(&*target.likelihood)?;
    for name in ["region", "show"] {
        let checked = PosteriorResult::check_plotted(&options.list::<String>(name)?, &free);
        checked.map_err(|error| error.within(options.spell(name)))?;
    }
    let mut predicted = None;
    if ["predictive", "datasets", "predict"].iter().any(|name| options.has(name)) {
        let analysis = target.analysis()?;
        let channel = analysis.predicted_channel(options.text("predict"));
        predicted =
            Some((analysis, channel.map_err(|error| error.within(options.spell("predictive")))?));
    }

    let result = posterior.run(&*target.likelihood)?;
    let mut outcome = match region.map(|[x, y]| result.regions(&x, &y)).transpose()? {
        Some(regions) => Outcome::new(&result, format_args!("{result}\n\n{regions}"))?
            .with("over", &regions.over)
            .with("regions", &regions.regions),
        None => Outcome::of(&result)?,
    };
    if let Some((analysis, channel)) = predicted {
        let datasets = options.needed("datasets")?;
        let events = Arc::new(result.predictive(analysis, channel, datasets, options.seed()?)?);
        outcome = outcome.columns("predictive", events.clone());
        outcome = outcome.file("predictive", move |path| write_predictive(&events, path));
    }
    outcome = outcome.columns("draws", result.table()?);
    Ok(with_files(outcome, Arc::new(result), options.list("show")?))
}

fn with_files(outcome: Outcome, result: Arc<PosteriorResult>, shown: Vec<String>) -> Outcome {
    let plot = |figure: fn(&PosteriorResult, &[&str]) -> Result<Figure>| {
        let (result, shown) = (result.clone(), shown.clone());
        move |path: &Path| {
            figure(&result, &shown.iter().map(String::as_str).collect::<Vec<_>>())?.save(path)
        }
    };
    outcome
        .file("plot", plot(PosteriorResult::corner_figure))
        .file("trace", plot(PosteriorResult::trace_figure))
        .file("draws", move |path| result.write(path))
}

fn write_predictive(events: &Table, path: &Path) -> Result<()> {
    let labels = ["dataset", "chain", "draw"].map(str::to_owned);
    let mut writer = TableWriter::create_with_integers(path, events.names(), &labels)?;
    writer.append(events)?;
    writer.finish()
}
