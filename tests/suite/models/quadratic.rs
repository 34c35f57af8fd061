//! The quadratic model, against a process with a closed form.

use std::sync::LazyLock;

use densfit::{
    Analysis, Coverage, EftModel, Fit, Likelihood, Model, Observable, Point, Runtime, Sample,
    SimulatedParameter, Table, Training,
};
use rand::RngExt;

use crate::simulated::{assert_mentions, assert_near, random, table};

pub const EVENTS: usize = 20_000;
pub const NAMES: [&str; 3] = ["a", "scale", "idle"];

/// `x` is even on [0, 1], and the sign is hidden. `scale` multiplies the amplitude at the origin.
pub fn amplitudes(x: f64, sign: f64) -> [f64; 4] {
    [1.0, 2.0 * x + 0.3 * sign, 0.5, 0.0]
}

pub fn weight(x: f64, sign: f64, [a, scale, _]: [f64; 3]) -> f64 {
    let amplitudes = amplitudes(x, sign);
    (amplitudes[0] + a * amplitudes[1] + scale * amplitudes[2]).powi(2)
}

/// The integral of the mean weight from 0 to `x`.
pub fn integral(x: f64, [a, scale, _]: [f64; 3]) -> f64 {
    let base = 1.0 + 0.5 * scale;
    (base * base + 0.09 * a * a) * x + 2.0 * base * a * x * x + 4.0 * a * a * x.powi(3) / 3.0
}

pub fn point(values: [f64; 3]) -> Point {
    NAMES.into_iter().zip(values).collect()
}

pub fn events(count: usize) -> Vec<(f64, f64)> {
    let mut random = random(1);
    (0..count).map(|_| (random.random(), if random.random() { 1.0 } else { -1.0 })).collect()
}

pub fn training(names: &[&str]) -> Training {
    let training = Training::new().observable(Observable::new("x").range(0.0, 1.0));
    names
        .iter()
        .map(|&name| SimulatedParameter::new(name).range(-1.0, 1.0))
        .fold(training, Training::parameter)
}

/// A sample with a column of weights for each point. `factor` multiplies an event's weights.
pub fn sample_at(
    points: &[[f64; 3]],
    events: &[(f64, f64)],
    factor: impl Fn(usize) -> f64,
) -> Sample {
    let column = |(index, &values): (usize, &[f64; 3])| {
        let weights = events
            .iter()
            .enumerate()
            .map(|(row, &(x, sign))| factor(row) * weight(x, sign, values) / events.len() as f64);
        (format!("w{index}"), weights.collect())
    };
    let columns = points
        .iter()
        .enumerate()
        .map(column)
        .chain([("x".to_owned(), events.iter().map(|event| event.0).collect())]);
    let sample = Sample::table(Table::from_columns(columns).unwrap());
    points.iter().enumerate().fold(sample, |sample, (index, &values)| {
        sample.weight_at(format!("w{index}"), point(values))
    })
}

/// The origin, two steps along each axis, and a step along each pair.
pub fn points() -> Vec<[f64; 3]> {
    let axes = (0..3).flat_map(|i| [0.1, 0.2].map(|x| [0, 1, 2].map(|j| x * f64::from(i == j))));
    let pairs = (0..3).map(|i| [0, 1, 2].map(|j| 0.1 * f64::from(i != j)));
    [[0.0; 3]].into_iter().chain(axes).chain(pairs).collect()
}

/// Every tenth event has a negative weight, as at next-to-leading order.
fn signed(row: usize) -> f64 {
    if row.is_multiple_of(10) { -1.25 } else { 1.25 }
}

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    training(&NAMES).sample(sample_at(&points(), &events(EVENTS), signed)).run().unwrap()
});
const TESTED: [[f64; 3]; 4] = [[0.0; 3], [0.8, 0.0, 0.3], [-0.4, 0.0, 0.0], [0.5, -0.7, -1.0]];

fn grid(count: usize) -> Table {
    table(["x"], (0..count).map(|index| [(index as f64 + 0.5) / count as f64]))
}

#[test]
fn the_rate_is_the_sum_of_the_weights_at_any_point() {
    assert_eq!(MODEL.info().dependence, "quadratic");
    for values in TESTED {
        let weights = events(EVENTS)
            .into_iter()
            .enumerate()
            .map(|(row, (x, sign))| signed(row) * weight(x, sign, values));
        assert_near(
            MODEL.rate(&point(values)).unwrap(),
            weights.sum::<f64>() / EVENTS as f64,
            1e-9,
        );
    }
}

#[test]
fn probabilities_match_the_closed_form_within_the_error_of_the_simulation() {
    for (values, x) in TESTED.into_iter().zip([0.3, 0.7, 0.3, 0.6]) {
        let expected = integral(x, values) / integral(1.0, values);
        let deviations = events(EVENTS).into_iter().map(|(at, sign)| {
            (1.25 * weight(at, sign, values) * (f64::from(at < x) - expected)).powi(2)
        });
        let error = deviations.sum::<f64>().sqrt() / (EVENTS as f64 * integral(1.0, values));
        assert_near(MODEL.probability(&point(values), 0.0, x).unwrap(), expected, 4.0 * error);
    }
}

#[test]
fn the_density_integrates_to_one_and_its_draws_follow_it() {
    const DRAWS: usize = 200_000;
    for model in
        [MODEL.clone(), Model::from_bytes(&MODEL.linear().unwrap().to_bytes().unwrap()).unwrap()]
    {
        for point in [[0.0; 3], [0.8, 0.0, 0.3], [-0.2, 0.3, 0.0]].map(point) {
            let densities: Vec<f64> = model
                .log_density(&grid(40_000), &point)
                .unwrap()
                .into_iter()
                .map(f64::exp)
                .collect();
            // Half a million random draws would leave an error of 6e-4 in the normaliser.
            assert_near(densities.iter().sum::<f64>() / 4e4, 1.0, 2e-4);
            let below = model.probability(&point, 0.0, 0.4).unwrap();
            assert_near(densities[..16_000].iter().sum::<f64>() / 4e4, below, 2e-4);
            let drawn = model.sample(&point, DRAWS, 3).unwrap();
            let share = drawn.column("x").unwrap().iter().filter(|&&x| x < 0.4).count() as f64
                / DRAWS as f64;
            assert_near(share, below, 4.0 * (below * (1.0 - below) / DRAWS as f64).sqrt());
        }
    }
}

#[test]
fn a_coefficient_that_scales_all_weights_or_none_leaves_the_shape_alone() {
    let logs = |values| MODEL.log_density(&grid(100), &point(values)).unwrap();
    for (first, second) in [([0.0; 3], [0.0, -1.0, 1.0]), ([0.4, 0.0, 0.0], [0.6, 1.0, -1.0])] {
        logs(first)
            .into_iter()
            .zip(logs(second))
            .for_each(|(first, second)| assert_near(first, second, 1e-4));
    }
}

#[test]
fn gradients_are_exact_and_the_memory_budget_changes_nothing() {
    let count = 5000;
    let columns =
        [("x", grid(count).column("x").unwrap().to_vec()), ("w", (0..count).map(signed).collect())];
    let data = std::sync::Arc::new(Table::from_columns(columns).unwrap());
    let component = |name: &str, model: &Model| {
        densfit::Component::new(name).model(model).yields("1000 * rate")
    };
    let channel = densfit::Channel::new("all").data(data).component(component("full", &MODEL));
    let channels = [
        channel.clone(),
        channel.clone().weight("w"),
        channel.component(component("linear", &MODEL.linear().unwrap())),
    ];
    for analysis in channels.map(|channel| Analysis::new().channel(channel)) {
        let (likelihood, values) = (analysis.build().unwrap(), [0.3, -0.2, 0.5]);
        let mut gradient = [0.0; 3];
        let nll = likelihood.nll_and_gradient(&values, &mut gradient).unwrap();
        assert_eq!(analysis.feature_memory(0).build().unwrap().nll(&point(values)).unwrap(), nll);
        for (index, slope) in gradient.into_iter().enumerate() {
            let [up, down] = [1e-5, -1e-5].map(|step| {
                likelihood
                    .nll(&point([0, 1, 2].map(|i| values[i] + step * f64::from(i == index))))
                    .unwrap()
            });
            assert_near(slope, (up - down) / 2e-5, 1e-3);
        }
    }
}

#[test]
fn the_linear_model_is_the_tangent_and_warns_where_it_is_negative() {
    let linear = MODEL.linear().unwrap();
    let intensity = |model: &Model, a: f64| {
        let point = point([a, 0.0, 0.0]);
        model.rate(&point).unwrap()
            * model.log_density(&table(["x"], [[0.8]]), &point).unwrap()[0].exp()
    };
    let slope = intensity(&MODEL, 0.5) - intensity(&MODEL, -0.5);
    // The rate's matrix is the mean of the weights, and the shape's that of the network.
    assert_near(intensity(&linear, 0.5), intensity(&MODEL, 0.0) + 0.5 * slope, 0.02);
    assert!(linear.warnings(&point([0.5, 0.0, 0.0]), None).unwrap().is_empty());
    assert_mentions(&linear.warnings(&point([-0.4, 0.0, 0.0]), None).unwrap()[0], &["negative"]);
}

#[test]
fn toys_from_the_pool_have_no_bias_on_any_number_of_threads() {
    const TOYS: u64 = 4000;
    let (truth, mut gradient) = ([0.5, 0.0, 0.0], [0.0; 3]);
    let likelihood = Analysis::of_shape(&MODEL, grid(400)).build().unwrap();
    let scores = (0..TOYS).map(|seed| {
        likelihood.draw_toy(&truth, seed).unwrap().nll_and_gradient(&truth, &mut gradient).unwrap();
        gradient[0]
    });
    let (sum, squares) =
        scores.fold((0.0, 0.0), |(sum, squares), score| (sum + score, squares + score * score));
    assert_near(sum / f64::sqrt(squares), 0.0, 4.0);
    let [one, two] = [1, 2].map(|threads| {
        let likelihood =
            Analysis::of_shape(&Model::from_bytes(&MODEL.to_bytes().unwrap()).unwrap(), grid(400))
                .build()
                .unwrap();
        let study =
            Coverage::new(point(truth), 50).fit(Fit::new().fix([("scale", 0.0), ("idle", 0.0)]));
        serde_json::to_string(
            &Runtime::new().threads(threads).run(|| study.run(&likelihood)).unwrap(),
        )
        .unwrap()
    });
    assert_eq!(one, two);
}

#[test]
fn the_simulators_weights_and_events_agree_with_its_exact_density() {
    let (simulator, count) = (EftModel::new(2, 5).unwrap(), 20_000);
    let (truth, mut gradient) = ([0.6, -0.4], [0.0; 2]);
    let at = Point::from([("c1", truth[0]), ("c2", truth[1])]);
    let weighted = simulator.simulate_weighted(count, 1).unwrap();
    let factors =
        [1.0, truth[0], truth[0] * truth[0], truth[1], truth[1] * truth[0], truth[1] * truth[1]];
    let of_row = |row: usize| {
        (0..6)
            .map(|k| factors[k] * weighted.column(&format!("coefficients[{k}]")).unwrap()[row])
            .sum::<f64>()
    };
    let (sum, squares) =
        (0..count).map(of_row).fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
    assert_near(
        sum,
        simulator.rate(&at).unwrap(),
        4.0 * f64::sqrt(squares - sum * sum / count as f64),
    );
    let scores: Vec<[f64; 2]> = (0..200)
        .map(|seed| {
            simulator
                .likelihood(&simulator.simulate(&at, 200, seed).unwrap())
                .unwrap()
                .nll_and_gradient(&truth, &mut gradient)
                .unwrap();
            gradient
        })
        .collect();
    for index in 0..2 {
        let column = scores.iter().map(|score| score[index]);
        assert_near(
            column.clone().sum::<f64>() / column.map(|x| x * x).sum::<f64>().sqrt(),
            0.0,
            4.0,
        );
    }
}
