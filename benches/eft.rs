//! Trains quadratic models on the exact simulator, and compares their fits with the exact ones.
//! `docs/accuracy.md` has the method.
//!
//! `cargo bench --bench eft -- [PROBLEM]... [seeds=N] [spread=S] [TABLE.OPTION=VALUE]...`

use std::time::Instant;

use densfit::{
    Analysis, Coverage, EftModel, Fit, FitResult, Likelihood, Model, Point, Result, Sample,
    ToyModel, Training,
};

const PROBLEMS: [&str; 5] = ["8", "16", "points", "26", "toys"];
const DATASETS: u64 = 24;
const OBSERVED_EVENTS: usize = 1000;

fn names(count: usize) -> impl Iterator<Item = String> {
    (1..=count).map(|index| format!("c{index}"))
}

fn weighted(simulator: &EftModel, events: usize, seed: u64) -> Result<Training> {
    let sample = Sample::table(simulator.simulate_weighted(events, seed)?);
    Ok(simulator.training().sample(sample.coefficients(&["coefficients"])))
}

/// The ten points that fix a quadratic in three coefficients.
fn separate(simulator: &EftModel, seed: u64) -> Result<Training> {
    let mut training = simulator.training().set("network.dependence", "quadratic")?;
    let axes = (0..3).flat_map(|i| [1.0, -1.0].map(|x| [0, 1, 2].map(|j| x * f64::from(i == j))));
    let pairs = (0..3).map(|i| [0, 1, 2].map(|j| f64::from(i != j)));
    for values in [[0.0; 3]].into_iter().chain(axes).chain(pairs) {
        let point: Point = names(3).zip(values).collect();
        let sample = Sample::table(simulator.simulate(&point, 40_000, seed)?);
        training = training.sample(sample.rate(simulator.rate(&point)?).at(point));
    }
    Ok(training)
}

/// Half of the datasets are from the Standard Model, and half have every third coefficient at ±0.3.
fn truth(dataset: u64, count: usize) -> Point {
    let value = |index: usize| match (dataset % 2, (index + dataset as usize / 2) % 6) {
        (1, 0) => 0.3,
        (1, 3) => -0.3,
        _ => 0.0,
    };
    names(count).enumerate().map(|(index, name)| (name, value(index))).collect()
}

fn local_fit(likelihood: &dyn Likelihood, start: Point) -> Result<FitResult> {
    Fit::new().start(start).starts(1).intervals(false).run(likelihood)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The distance from the exact fit in its errors, as the root mean square over all and as that of
/// the median dataset; and the smallest and the largest of the coefficients' median ratios of errors.
fn compare(model: &Model, simulator: &EftModel) -> Result<[f64; 4]> {
    let count = model.parameters().len();
    let (mut squares, mut ratios) = (vec![0.0; DATASETS as usize], vec![Vec::new(); count]);
    for (dataset, square) in (0..).zip(&mut squares) {
        let events = simulator.simulate(&truth(dataset, count), OBSERVED_EVENTS, 1000 + dataset)?;
        let exact = local_fit(&simulator.likelihood(&events)?, truth(dataset, count))?;
        let learned = local_fit(&Analysis::of_shape(model, events).build()?, exact.point())?;
        for (name, ratios) in names(count).zip(&mut ratios) {
            let (exact, learned) = (exact.parameter(&name)?, learned.parameter(&name)?);
            *square += ((learned.value - exact.value) / exact.error).powi(2) / count as f64;
            ratios.push(learned.error / exact.error);
        }
    }
    let medians = ratios.into_iter().map(median);
    let [low, high] = medians.fold([f64::MAX, 0.0], |[low, high], x| [low.min(x), high.max(x)]);
    let mean = squares.iter().sum::<f64>() / DATASETS as f64;
    Ok([mean.sqrt(), median(squares).sqrt(), low, high])
}

fn toys_per_second(model: &Model, point: &Point, toys: usize) -> Result<f64> {
    let likelihood = Analysis::of_shape(model, model.sample(point, 400, 1)?).build()?;
    let start = Instant::now();
    Coverage::new(point.clone(), toys).run(&likelihood)?;
    Ok(toys as f64 / start.elapsed().as_secs_f64())
}

fn compare_toys() -> Result<()> {
    let sample = Sample::table(ToyModel::simulate(&ToyModel::dense_grid(), 2000, 1)?);
    let paper = toys_per_second(
        &ToyModel::training().sample(sample).run()?,
        &[("c_x", 0.8), ("c_y", 0.8)].into(),
        10_000,
    )?;
    let model = weighted(&EftModel::new(2, 0)?, 100_000, 1)?.run()?;
    for point in [[0.0, 0.0], [0.5, -0.5]] {
        let point: Point = names(2).zip(point).collect();
        let rate = toys_per_second(&model, &point, 40_000)?;
        println!(
            "toys at {point}: {rate:.0} a second, {:.1} times the {paper:.0} of the paper's toy",
            rate / paper
        );
    }
    Ok(())
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let pairs = arguments.iter().filter_map(|argument| argument.split_once('='));
    let (settings, options): (Vec<_>, Vec<_>) =
        pairs.partition(|(key, _)| ["seeds", "spread"].contains(key));
    let setting =
        |name: &str| settings.iter().find(|(key, _)| *key == name).map(|(_, value)| *value);
    let seeds: u64 = setting("seeds").map_or(Ok(3), str::parse)?;
    let spread: Option<f64> = setting("spread").map(str::parse).transpose()?;
    let named: Vec<&str> =
        arguments.iter().map(String::as_str).filter(|word| !word.contains('=')).collect();
    println!("problem  process  distance  median  ratios of errors  seconds");
    for &problem in if named.is_empty() { &PROBLEMS[..] } else { &named } {
        if problem == "toys" {
            compare_toys()?;
            continue;
        }
        for seed in 1..=seeds {
            let count = if problem == "points" { 3 } else { problem.parse()? };
            let simulator = spread.map_or(EftModel::new(count, seed), |spread| {
                EftModel::with_spread(count, seed, spread)
            })?;
            let training = match problem {
                "points" => separate(&simulator, seed)?,
                _ => weighted(&simulator, if count > 16 { 1_000_000 } else { 300_000 }, seed)?,
            };
            let training = options
                .iter()
                .try_fold(training, |training, (key, value)| training.set(key, value))?;
            let start = Instant::now();
            let model = training.set("training.seed", seed)?.run()?;
            let seconds = start.elapsed().as_secs_f64();
            let [distance, usual, low, high] = compare(&model, &simulator)?;
            println!(
                "{problem:7}  {seed:7}  {distance:8.3}  {usual:6.3}  {low:7.3} to {high:5.3}  {seconds:7.1}"
            );
        }
    }
    Ok(())
}
