//! One set of checks for each kind of network, on observables of every kind.

use std::sync::LazyLock;

use densfit::{Analysis, Fit, Likelihood, Model, Point, Runtime, Sample, Table, Training};
use rand::RngExt;

use crate::simulated::{assert_gradient, assert_near, at, random, table};

const SETTINGS: &str = r#"
observable = [
    { name = "jets", kind = "integer", range = [0, 2] },
    { name = "leading", range = [1, 3] },
    { name = "second", range = [0, 3], at_most = "leading" },
]
parameter = [{ name = "slope" }]
"#;
const NAMES: [&str; 3] = ["jets", "leading", "second"];

fn simulate(count: usize, seed: u64, slope: Option<f64>) -> Table {
    let mut random = random(seed);
    let event = |_| {
        let slope = slope.unwrap_or(random.random_range(0.5..2.0));
        let jets = (3.0 * random.random::<f64>().powf(slope)).floor();
        let leading = 1.0 + 2.0 * random.random::<f64>().powf(1.0 / (1.0 + 0.3 * jets));
        [jets, leading, leading * (1.0 - random.random::<f64>().powf(0.5 * slope)), slope]
    };
    table(["jets", "leading", "second", "slope"], (0..count).map(event))
}

fn training(options: &str) -> Training {
    Training::from_toml(&format!("{SETTINGS}{options}"))
        .unwrap()
        .sample(Sample::table(simulate(20_000, 1, None)))
}

const VARIANTS: [&str; 3] = [
    "network = { architecture = 'factorised', rotate_inputs = true }\ntraining = { epochs = 6 }",
    "network = { architecture = 'paper', a1 = 8, b1 = 8, b2 = 2, d = 1, components = 12, s_f = 0.3, s_mu = 0.3, s_sigma = 0.3, \
     f_sigma = 0.7, categorical_widths = [12, 8] }\n\
     training = { epochs = 15, batch_size = 128, learning_rate = 0.003, weight_decay = 1e-5 }",
    "projection = { f = 0.9, alpha = 3, beta = 2, gamma = 0.5 }\ntraining = { members = 2, epochs = 6 }",
];

static MODELS: LazyLock<[Model; 3]> =
    LazyLock::new(|| VARIANTS.map(|options| training(options).run().unwrap()));

/// The probability of each of 3 × 4 × 4 cells by the midpoint rule, which is finer towards the bounds.
fn cell_probabilities(model: &Model, point: &Point) -> Vec<f64> {
    const NODES: usize = 600;
    let edge =
        |index: usize| 0.5 - 0.5 * (std::f64::consts::PI * index as f64 / NODES as f64).cos();
    let nodes: Vec<(f64, f64)> = (0..NODES)
        .map(|index| (0.5 * (edge(index) + edge(index + 1)), edge(index + 1) - edge(index)))
        .collect();
    let (mut events, mut volumes) = (Vec::new(), Vec::new());
    for jets in 0..3 {
        for (&(first, first_width), &(second, second_width)) in
            nodes.iter().flat_map(|a| nodes.iter().map(move |b| (a, b)))
        {
            let leading = 1.0 + 2.0 * first;
            events.push([jets.into(), leading, leading * second]);
            volumes.push(2.0 * first_width * leading * second_width);
        }
    }
    let log_densities = model.log_density(&table(NAMES, events.clone()), point).unwrap();
    let mut probabilities = vec![0.0; 48];
    for ((event, volume), log_density) in events.iter().zip(volumes).zip(log_densities) {
        probabilities[cell(*event)] += volume * log_density.exp();
    }
    probabilities
}

/// The cells' borders lie on borders of the nodes above.
fn cell([jets, leading, second]: [f64; 3]) -> usize {
    let quarter =
        |share: f64| ((1.0 - 2.0 * share).acos() / std::f64::consts::FRAC_PI_4).min(3.0) as usize;
    16 * jets as usize + 4 * quarter(0.5 * (leading - 1.0)) + quarter(second / leading)
}

#[test]
fn the_density_integrates_to_one_and_samples_follow_it() {
    const DRAWS: usize = 200_000;
    // The second point is outside the trained range, where the density is wrong but still a density.
    for (model, slope) in MODELS.iter().flat_map(|model| [(model, 1.3), (model, 2.4)]) {
        let probabilities = cell_probabilities(model, &at("slope", slope));
        assert_near(probabilities.iter().sum(), 1.0, 5e-4);
        let events = model.sample(&at("slope", slope), DRAWS, 2).unwrap();
        let columns = NAMES.map(|name| events.column(name).unwrap());
        let mut counts = [0.0; 48];
        for event in (0..DRAWS).map(|row| columns.map(|column| column[row])) {
            assert!(
                (1.0..=3.0).contains(&event[1]) && (0.0..=event[1]).contains(&event[2]),
                "{event:?}"
            );
            counts[cell(event)] += 1.0;
        }
        let expected = probabilities.iter().map(|probability| probability * DRAWS as f64);
        let chi_square: f64 = counts
            .iter()
            .zip(expected)
            .map(|(count, expected)| (count - expected).powi(2) / expected)
            .sum();
        // Four standard deviations above the mean of 47 degrees of freedom.
        assert!(chi_square < 86.0, "{chi_square}");
    }
}

#[test]
fn a_fit_finds_the_parameter() {
    for model in MODELS.iter() {
        let likelihood = Analysis::of_shape(model, simulate(500, 3, Some(1.2))).build().unwrap();
        assert_gradient(&likelihood, &[1.0], 2e-3, 5e-3);
        let fit = Fit::new().run(&likelihood).unwrap();
        let slope = fit.parameter("slope").unwrap();
        assert!(fit.valid && slope.error < 0.07, "{fit}");
        assert_near(slope.value, 1.2, 3.0 * slope.error);
    }
}

#[test]
fn neither_threads_nor_the_memory_budget_nor_saving_change_a_result() {
    let events = simulate(17_000, 4, Some(1.2));
    for model in MODELS.iter() {
        let results = |model: &Model, threads, memory| {
            Runtime::new().threads(threads).run(|| {
                let likelihood = Analysis::of_shape(model, events.clone())
                    .feature_memory(memory)
                    .build()
                    .unwrap();
                let mut gradient = [0.0];
                let nll = likelihood.nll_and_gradient(&[0.9], &mut gradient).unwrap();
                (
                    nll,
                    gradient,
                    model
                        .sample(&at("slope", 0.9), 9_000, 5)
                        .unwrap()
                        .column("second")
                        .unwrap()
                        .to_vec(),
                )
            })
        };
        let (expected, reloaded) =
            (results(model, 1, 1024), Model::from_bytes(&model.to_bytes().unwrap()).unwrap());
        for (model, threads, memory) in [(model, 3, 1024), (model, 2, 1), (&reloaded, 1, 0)] {
            assert!(results(model, threads, memory) == expected);
        }
        let sum: f64 = model.log_density(&events, &at("slope", 0.9)).unwrap().iter().sum();
        assert_near(-sum, expected.0, 2e-7 * events.rows() as f64);
    }
}

#[test]
fn training_depends_on_the_seed_alone() {
    let short = training("training = { epochs = 1 }");
    let bytes = |seed: u64, threads| {
        let training = short.clone().set("training.seed", seed).unwrap();
        Runtime::new().threads(threads).run(|| training.run().unwrap().to_bytes().unwrap())
    };
    let first = bytes(1, 1);
    assert!(first == bytes(1, 3) && first != bytes(2, 1));
}

#[test]
fn the_reference_device_trains_the_same_model() {
    let losses = ["cpu", "cpu-reference"].map(|device| {
        let training = training(VARIANTS[1]).set("training.epochs", 1).unwrap();
        training.set("training.device", device).unwrap().run().unwrap().record().validation_loss
    });
    assert_near(losses[0], losses[1], 1e-3);
}

#[test]
fn rounding_does_not_grow_with_the_number_of_events() {
    // Copies of a dataset would repeat each event's own rounding, so these events all differ. They
    // are far from the tested point, which makes any rounding of the shared terms add up.
    const EVENTS: usize = 300_000;
    let likelihood =
        Analysis::of_shape(&MODELS[0], simulate(EVENTS, 6, Some(0.6))).build().unwrap();
    let nll: Vec<f64> = (0..30)
        .map(|index| likelihood.nll(&at("slope", 1.8 + 1e-6 * f64::from(index))).unwrap())
        .collect();
    let roughness =
        nll.windows(3).map(|run| (run[0] - 2.0 * run[1] + run[2]).powi(2) / 6.0).sum::<f64>()
            / 28.0;
    // Independent roundings of 1e-6 an event; a shared one of 3e-8 would give 0.009.
    assert!(roughness.sqrt() < 1e-6 * (EVENTS as f64).sqrt(), "{}", roughness.sqrt());
}
