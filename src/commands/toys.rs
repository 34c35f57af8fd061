//! `neyman`, `limit`, `coverage` and `merge`.

use std::sync::Arc;

use super::prelude::*;
use crate::infer::{Job, looks_like_weight, with_ranks};
use crate::io::paths;
use crate::table::{TableWriter, column_names};
use crate::{
    AnalysisLikelihood, Coverage, Limit, Merged, Neyman, Runtime, Shard, Simulation, Table, Toys,
    runtime,
};

const TOY_RUN: &[Declaration] = &[
    option("toy_starts", Kind::Whole)
        .help("Fit each toy from this many more starts [default: 0, or 16 with many minima]")
        .needs(&["toys"]),
    option("shard", Kind::Text)
        .help("Do only part I of N, for `merge`; count from 1 or from 0")
        .shown_as("I/N")
        .check(|text| text.parse::<Shard>().map(drop))
        .needs(&["toys", "output"])
        .excludes(&["plot"]),
    option("output", Kind::Output(OutputFormat::Any))
        .help("Keep the toys in this file as JSON lines, and resume from it")
        .short('o')
        .needs(&["toys"]),
    PLOT,
];

pub(super) const SIMULATION: &[Declaration] = &[
    option("simulation", Kind::Table)
        .help("Draw toys from these simulated events, which the model was not trained on"),
    option("simulation_weight", Kind::Text)
        .help("The column of the simulation that holds event weights")
        .shown_as("COLUMN")
        .needs(&["simulation"]),
    library_option("simulator", Kind::Callback).help("Draw toys with a function of your own"),
];

/// Every column. After formulas or a cut, the observables and the columns that toys look at.
fn simulated_table(target: &Target, options: &Options) -> Result<Option<Arc<Table>>> {
    let reader = target.analysis.as_deref().and_then(AnalysisLikelihood::simulation_reader);
    let Some(model) = reader.filter(|_| options.has("simulation")) else {
        return options.table("simulation");
    };
    let columns = match options.path("simulation") {
        Some(path) => column_names(&path)?,
        None => options.table("simulation")?.unwrap_or_default().names().to_vec(),
    };
    let is_parameter = |column: &str| {
        target.likelihood.parameters().iter().any(|it| it.name().eq_ignore_ascii_case(column))
    };
    let others = columns.iter().map(String::as_str);
    let others = others.filter(|column| is_parameter(column) || looks_like_weight(column));
    let others: Vec<&str> = others.chain(options.text("simulation_weight")).collect();
    options.events("simulation", model, &others).map(Some)
}

pub(super) fn simulation(target: &Target, options: &Options) -> Result<Option<Simulation>> {
    let Some(events) = simulated_table(target, options)? else {
        return Ok(options.simulator.clone());
    };
    require!(options.simulator.is_none(), "give a `simulation` or a simulator, not both");
    Ok(Some(match options.text("simulation_weight") {
        Some(column) => Simulation::from_weighted_events(events, column),
        None => Simulation::from_events(events),
    }))
}

fn toys(options: &Options) -> Result<Toys> {
    let mut toys = Toys::new(options.needed("toys")?).seed(options.seed()?);
    if let Some(path) = options.path("output") {
        require!(
            TableWriter::check_path(&path).is_err() || !options.is_command_line(),
            "{}: toys are kept as JSON lines, not as a table; use a name such as run.toys",
            path.display()
        );
        toys = toys.file(path);
    }
    options.apply(toys, "toy_starts", Toys::starts)
}

/// Runs a job, or a shard of it. Only the command uses MPI, whose first rank has the result.
fn run<'a>(options: &Options, job: impl FnOnce() -> Result<Job<'a>>) -> Result<Outcome> {
    if let Some(shard) = options.get("shard")? {
        return Outcome::of(&job()?.shard(shard)?);
    }
    if !options.is_command_line() {
        return Outcome::drawn(job()?.whole()?, Merged::figure);
    }
    let run = with_ranks(|ranks| {
        let work = || job()?.run(Shard::WHOLE, ranks);
        match ranks.rank() {
            0 => work().map(Some),
            // A new runtime reports no progress.
            _ => Runtime::new().threads(runtime::threads()).run(work).map(|_| None),
        }
    })?;
    run.map_or(Ok(Outcome::default()), |run| Outcome::drawn(run.result(), Merged::figure))
}

pub(super) const NEYMAN: Calculation = Calculation {
    name: "neyman",
    about: "Find Feldman-Cousins regions, whose thresholds come from toys",
    example: "densfit neyman model.safetensors observed.csv --over c_x --over c_y --toys 1000 \\\n      \
              --adaptive --plot region.svg",
    options: &[BEST_FIT, TOY_RUN, NEYMAN_OPTIONS, SIMULATION],
    work: Work::Likelihood(neyman),
};
const NEYMAN_OPTIONS: &[Declaration] = &[
    OVER.help("A tested parameter; the others are profiled"),
    option("toys", Kind::Whole).help("Toys at each node").required(),
    option("adaptive", Kind::Flag)
        .help("Stop early at nodes that are clearly inside or outside")
        .excludes(&["simulation"]),
    LEVELS,
];

fn neyman(target: &Target, options: &Options) -> Result<Outcome> {
    let mut neyman = Neyman::new(plotted_axes(options, "a region in")?, toys(options)?);
    neyman = neyman.fit(best_fit(options)?).adaptive(options.flag("adaptive"));
    neyman = options.apply_list(neyman, "cl", Neyman::levels)?;
    neyman = simulation(target, options)?.into_iter().fold(neyman, Neyman::simulation);
    run(options, || neyman.job(&*target.likelihood))
}

pub(super) const LIMIT: Calculation = Calculation {
    name: "limit",
    about: "Find a CLs upper limit with its expected bands, and the significance of an excess",
    example: "densfit limit analysis.toml --poi mu --plot limit.svg",
    options: &[BEST_FIT, TOY_RUN, LIMIT_OPTIONS],
    work: Work::Likelihood(limit),
};
const LIMIT_OPTIONS: &[Declaration] = &[
    option("poi", Kind::Axes)
        .help("The parameter of interest; NAME=LOW:HIGH:NODES also gives the tested values")
        .shown_as("NAME")
        .required(),
    option("toys", Kind::Whole)
        .help("Toys at each tested value [default: the asymptotic formulas]"),
    option("cl", Kind::Levels).help("The confidence level").default("0.95").shown_as("LEVEL"),
    option("null", Kind::Number).help("The parameter's value without a signal").default("0"),
];

fn limit(target: &Target, options: &Options) -> Result<Outcome> {
    let ([poi], [level]) = (options.exactly("poi")?, options.exactly("cl")?);
    let limit = Limit::new(poi).level(level).null(options.needed("null")?).fit(best_fit(options)?);
    if options.has("toys") {
        let limit = limit.toys(toys(options)?);
        return run(options, || limit.job(&*target.likelihood));
    }
    Outcome::drawn(limit.run(&*target.likelihood)?, |result| Ok(result.figure()))
}

pub(super) const COVERAGE: Calculation = Calculation {
    name: "coverage",
    about: "Measure how often Wilks and Neyman regions hold the true point; needs no DATA",
    example: "densfit coverage model.safetensors --at c_x=0,c_y=0 --events 400 --toys 4000 \\\n      \
              --simulation held_out.parquet",
    options: &[BEST_FIT, TOY_RUN, COVERAGE_OPTIONS, SIMULATION],
    work: Work::Likelihood(coverage),
};
const COVERAGE_OPTIONS: &[Declaration] = &[
    AT.help("The true point; parameters that it does not name are at their starts, and profiled"),
    OVER.help("Repeat the study along NAME=LOW:HIGH:NODES").optional(),
    option("poi", Kind::Axes)
        .help("The parameters of the regions [default: those in --at and --over]")
        .shown_as("NAME"),
    option("toys", Kind::Whole)
        .help("Datasets to test at each point; each kind of threshold gets as many again")
        .required(),
    LEVELS,
];

fn coverage(target: &Target, options: &Options) -> Result<Outcome> {
    let has_point = options.has("at") || options.has("over");
    require!(has_point || !options.is_command_line(), "give the true point with --at or --over");
    let mut coverage = Coverage::new(options.point("at")?, toys(options)?).fit(best_fit(options)?);
    coverage = coverage.over(options.list("over")?).tested(options.entries("poi"));
    coverage = options.apply_list(coverage, "cl", Coverage::levels)?;
    coverage = simulation(target, options)?.into_iter().fold(coverage, Coverage::simulation);
    run(options, || coverage.job(&*target.likelihood))
}

pub(super) const MERGE: Calculation = Calculation {
    name: "merge",
    about: "Give the result of a run from the files of its shards",
    example: "densfit merge shard_*.toys --plot region.svg",
    options: &[&[SHARD_FILES, PLOT]],
    work: Work::Options(merge),
};
pub(crate) const SHARD_FILES: Declaration = positional("files", Kind::File)
    .help("What `neyman`, `limit` or `coverage` wrote with --output")
    .arity(Arity::AtLeastOne);

fn merge(options: &Options) -> Result<Outcome> {
    let patterns = options.paths("files");
    let files =
        patterns.iter().map(|pattern| paths::expand(pattern)).collect::<Result<Vec<_>>>()?;
    Outcome::drawn(crate::merge(files.concat())?, Merged::figure)
}
