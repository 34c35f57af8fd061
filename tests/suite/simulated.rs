//! Small simulations and models that several tests share.

use std::sync::LazyLock;

use densfit::{Model, Observable, Point, Sample, SimulatedParameter, Table, Training};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

pub fn random(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn table<const N: usize>(names: [&str; N], rows: impl IntoIterator<Item = [f64; N]>) -> Table {
    let rows: Vec<[f64; N]> = rows.into_iter().collect();
    Table::from_columns(
        (0..N).map(|index| (names[index], rows.iter().map(|row| row[index]).collect())),
    )
    .unwrap()
}

pub fn normals(mean: f64, width: f64, count: usize, seed: u64) -> impl Iterator<Item = f64> {
    let mut random = random(seed);
    (0..count).map(move |_| mean + width * random.sample::<f64, _>(StandardNormal))
}

pub fn normal_events(mean: f64, width: f64, count: usize, seed: u64) -> Table {
    table(["x"], normals(mean, width, count, seed).map(|x| [x]))
}

pub fn at(name: &str, value: f64) -> Point {
    Point::from([(name, value)])
}

/// A training of one unbounded `x`, from one sample at each of three values of `parameter`.
pub fn training_of_x(parameter: &str, sample: impl Fn(f64, u64) -> Sample) -> Training {
    let training = Training::new()
        .observable(Observable::new("x"))
        .parameter(SimulatedParameter::new(parameter));
    (0..3).fold(training, |training, index| {
        let value = index as f64 - 1.0;
        training.sample(sample(value, index).at(at(parameter, value)))
    })
}

/// `x` is normal about `mean` in [-1, 1] with unit width, at a rate of `100 + 20 mean + 50 mean²`.
pub static PEAK: LazyLock<Model> = LazyLock::new(|| {
    let sample = |mean: f64, seed| {
        Sample::table(normal_events(mean, 1.0, 30_000, seed))
            .rate(100.0 + 20.0 * mean + 50.0 * mean * mean)
    };
    // The rate is quadratic and the shape is not, which a training cannot tell by itself.
    training_of_x("mean", sample).set("network.dependence", "free").unwrap().run().unwrap()
});

/// `x` is normal about 0 with the width `3 (1 + 0.1 stretch)`.
pub static BROAD: LazyLock<Model> = LazyLock::new(|| {
    let sample = |stretch: f64, seed| {
        Sample::table(normal_events(0.0, 3.0 + 0.3 * stretch, 30_000, 10 + seed))
    };
    training_of_x("stretch", sample).run().unwrap()
});

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn assert_mentions(text: impl ToString, words: &[&str]) {
    let text = text.to_string();
    assert!(words.iter().all(|word| text.contains(word)), "`{text}` lacks one of {words:?}");
}

/// The gradient against central differences.
#[track_caller]
pub fn assert_gradient(
    likelihood: &dyn densfit::Likelihood,
    point: &[f64],
    step: f64,
    tolerance: f64,
) {
    let mut gradient = point.to_vec();
    likelihood.nll_and_gradient(point, &mut gradient).unwrap();
    for (index, slope) in gradient.iter().enumerate() {
        let [below, above] = [-step, step].map(|shift| {
            let mut moved = point.to_vec();
            moved[index] += shift;
            likelihood.nll_and_gradient(&moved, &mut moved.clone()).unwrap()
        });
        assert_near(*slope, (above - below) / (2.0 * step), tolerance * (1.0 + slope.abs()));
    }
}
