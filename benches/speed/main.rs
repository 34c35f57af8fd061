//! densfit's side of `benches/compare.py`. Prints one JSON object of the named measurements.
//!
//! `cargo bench --bench speed -- CACHE_FOLDER NAME...`

mod les_houches;
mod product_rate;

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use densfit::{
    Analysis, Axis, Likelihood, Model, Neyman, Point, Posterior, Runtime, Sample, Table, ToyModel,
    Training,
};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const TRUTH: [f64; 2] = [0.8, 0.8];
const TIME_PER_MEASUREMENT: Duration = Duration::from_secs(2);

fn truth() -> Point {
    ["c_x", "c_y"].into_iter().zip(TRUTH).collect()
}

fn seconds<T>(work: impl FnOnce() -> densfit::Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((black_box(work()?), start.elapsed().as_secs_f64()))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// `work` is given the number of the repeat.
fn median_seconds<T>(mut work: impl FnMut(u64) -> densfit::Result<T>) -> Result<f64> {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || start.elapsed() < TIME_PER_MEASUREMENT {
        times.push(seconds(|| work(times.len() as u64))?.1);
    }
    Ok(median(times))
}

fn observed(count: usize) -> densfit::Result<Table> {
    ToyModel::simulate(&[truth()], count, 7)
}

fn training(events_per_point: usize) -> densfit::Result<Training> {
    Ok(ToyModel::training().sample(Sample::table(ToyModel::simulate(
        &ToyModel::dense_grid(),
        events_per_point,
        1,
    )?)))
}

fn paper_training(epochs: usize) -> densfit::Result<Training> {
    let options = [("network.architecture", "paper"), ("training.validation_fraction", "0.001")];
    options
        .iter()
        .try_fold(training(1_000)?, |training, (key, value)| training.set(key, value))?
        .set("training.epochs", epochs)
}

/// The default model of the dense grid. Training it is the measurement `train_dense`.
fn dense_model(cache: &Path, retrain: bool) -> Result<(Model, f64)> {
    let path = cache.join("dense.safetensors");
    if !retrain && let Ok(model) = Model::load(&path) {
        return Ok((model, 0.0));
    }
    let training = training(50_000)?;
    let (model, time) = seconds(|| training.run())?;
    model.save(path)?;
    Ok((model, time))
}

fn gradient(model: &Model, events: usize) -> Result<f64> {
    let likelihood = Analysis::of_shape(model, observed(events)?).build()?;
    // The likelihood remembers its last point, so each repeat takes a new one.
    median_seconds(|repeat| {
        likelihood.nll_and_gradient(&TRUTH.map(|value| value + 1e-7 * repeat as f64), &mut [0.0; 2])
    })
}

/// A toy is drawn, bound and fitted as in a Neyman construction.
fn toy(model: &Model) -> Result<f64> {
    const TOYS: usize = 500;
    let likelihood = Analysis::of_shape(model, observed(400)?).build()?;
    let axes = ["c_x", "c_y"].map(|name| Axis::new(name).range(0.79, 0.81, 2));
    Ok(median_seconds(|_| Neyman::new(axes.clone(), TOYS).run(&likelihood))? / (4 * TOYS) as f64)
}

fn adaptive_region(model: &Model) -> Result<f64> {
    let likelihood = Analysis::of_shape(model, observed(400)?).build()?;
    let axes = [Axis::new("c_x").range(0.45, 1.15, 21), Axis::new("c_y").range(0.6, 1.0, 21)];
    Ok(seconds(|| Neyman::new(axes, 1000).adaptive(true).run(&likelihood))?.1)
}

fn effective_samples_per_second(model: &Model) -> Result<f64> {
    let likelihood = Analysis::of_shape(model, observed(400)?).build()?;
    let rate = |seed| {
        let (posterior, time) = seconds(|| Posterior::new().seed(seed).run(&likelihood))?;
        Ok(posterior
            .parameters
            .iter()
            .map(|marginal| marginal.ess_bulk)
            .fold(f64::INFINITY, f64::min)
            / time)
    };
    Ok(median((0..3).map(rate).collect::<Result<_>>()?))
}

/// The two products of each network that has features and depends on θ: 48 outputs of 32 features.
fn kernel_flops(model: &Model) -> Result<f64> {
    const EVENTS: usize = 4_000;
    let networks = model.info().observables[1..]
        .iter()
        .filter(|observable| !observable.depends_on.is_empty())
        .count();
    let operations = 2 * 2 * product_rate::OUTPUTS * product_rate::FEATURES * networks * EVENTS;
    Ok(operations as f64 / gradient(model, EVENTS)?)
}

fn measure(name: &str, cache: &Path) -> Result<f64> {
    let model = || dense_model(cache, false).map(|(model, _)| model);
    let one_thread = Runtime::new().threads(1);
    match name {
        "gradient_400" => gradient(&model()?, 400),
        "gradient_40000" => gradient(&model()?, 40_000),
        "paper_gradient_40000" => gradient(&paper_training(1)?.run()?, 40_000),
        "toy_400" => toy(&model()?),
        "toy_400_one_thread" => model().and_then(|model| one_thread.run(|| toy(&model))),
        "adaptive_region" => adaptive_region(&model()?),
        "train_event" => {
            let training = paper_training(8)?;
            let (model, time) = seconds(|| training.run())?;
            Ok(time / (8 * (model.record().events - model.record().validation_events)) as f64)
        }
        "train_dense" => Ok(dense_model(cache, true)?.1),
        "sample_event" => model().and_then(|model| {
            Ok(median_seconds(|seed| model.sample(&truth(), 100_000, seed))? / 1e5)
        }),
        "posterior_ess_per_second" => effective_samples_per_second(&model()?),
        "kernel_flops" => model().and_then(|model| one_thread.run(|| kernel_flops(&model))),
        "les_houches" => les_houches::speed_against_gzip(cache),
        "product_flops" => Ok(product_rate::flops()),
        _ => Err(format!("there is no measurement `{name}`").into()),
    }
}

fn main() -> Result<()> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let Some((cache, names)) = arguments.split_first() else {
        println!("run benches/compare.py, which calls this");
        return Ok(());
    };
    let mut results = serde_json::json!({ "vector_instructions": densfit::vector_instructions() });
    for name in names {
        results[name] = measure(name, Path::new(cache))?.into();
    }
    println!("{results}");
    Ok(())
}
