//! Holds the fused kernels and the tuned likelihood to candle's own operations and autograd,
//! and checks the training loop's choice of weights.

use std::sync::Arc;
use std::time::Instant;

use candle_core::{Device, Tensor, Var};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::architecture::NetworkBuilder;
use super::data::samples::Samples;
use super::span::Points;
use crate::density::BoundEvents;
use crate::density::basis::{TrainedParameter, monomials};
use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::density::mixture::conditional::Conditional;
use crate::density::mixture::events::MixtureEvents;
use crate::density::observable::variable::Variable;
use crate::kernel::on_every_path;
use crate::math::random;
use crate::train::architecture::design::Design;
use crate::train::backend::device::{Backend, DeviceChoice};
use crate::train::backend::graph::{DeviceData, Graph};
use crate::train::backend::objective::Problem;
use crate::train::data::dataset::{GROUP, Inputs, TrainingData};
use crate::train::data::summary::SampleSummary;
use crate::train::data::variables;
use crate::train::optimise::hyperparameters::Hyperparameters;
use crate::train::optimise::job::NetworkJob;
use crate::train::selection::basis_search::base_terms;
use crate::{Sample, Table, Training, TrainingRecord};

const SETTINGS: &str = r#"
observable = [
    { name = "first", range = [0, 1] },
    { name = "jets", kind = "integer", range = [1, 4] },
    { name = "tagged", kind = "integer", range = [0, 4], at_most = "jets" },
    { name = "open" },
]
parameter = [{ name = "a" }, { name = "b" }]
network = { rotate_inputs = true }
"#;

struct Fixture {
    training: Training,
    variables: Vec<Variable>,
    parameters: Vec<TrainedParameter>,
    data: TrainingData,
}

impl Fixture {
    /// Events of every kind: on both bounds, far in a tail, and with negative weights.
    fn new() -> Self {
        let mut stream = random::stream(4, "test", &[]);
        let mut columns: Vec<Vec<f64>> = vec![Vec::new(); 7];
        for row in 0..300 {
            let jets = stream.random_range(1..=4);
            let event = [
                stream.random_range(-0.05..1.05f64).clamp(0.0, 1.0),
                jets.into(),
                stream.random_range(0..=jets).into(),
                if row == 7 { 1e6 } else { stream.sample(StandardNormal) },
                stream.random_range(-1.0..1.0),
                stream.random_range(10.0..20.0),
                stream.random_range(-0.5..2.0),
            ];
            columns.iter_mut().zip(event).for_each(|(column, value)| column.push(value));
        }
        let table = Table::from_columns(
            ["first", "jets", "tagged", "open", "a", "b", "w"].into_iter().zip(columns),
        )
        .unwrap();
        let training =
            Training::from_toml(SETTINGS).unwrap().sample(Sample::table(table).weight("w"));
        let samples = Samples::open(&training).unwrap();
        let summary = SampleSummary::read(&samples).unwrap();
        let parameters = summary.parameters(&training).unwrap();
        let variables = variables::settle(
            &training.settings,
            &samples.domains,
            &summary,
            &mut TrainingRecord::default(),
        )
        .unwrap();
        let data =
            TrainingData::read(&samples, &summary, (&variables, &Inputs::of(&parameters)), 0.2, 0)
                .unwrap();
        Self { training, variables, parameters, data }
    }

    /// Each architecture's networks, with weights moved well away from their start.
    fn architectures(&self) -> Vec<Vec<(Design, Vec<f32>)>> {
        let events = &self.data.training;
        let scaled: Vec<Vec<f64>> = (0..events.count)
            .map(|row| [0, 1].map(|index| events.scaled_parameter(index)[row].into()).to_vec())
            .collect();
        let points =
            Points { parameters: &self.parameters, roots: vec![1.0; scaled.len()], scaled };
        let builder = NetworkBuilder {
            options: &self.training.settings.network,
            variables: &self.variables,
            events,
            points: &points,
            on_grid: false,
        };
        let mut stream = random::stream(5, "test", &[]);
        let mut shaken = |design: Design| {
            let weights = design
                .initial_weights(1)
                .iter()
                .map(|weight| weight + stream.random_range(-0.1..0.1))
                .collect();
            (design, weights)
        };
        let builders: [&dyn Fn(usize) -> Design; 5] = [
            &|index| builder.factorised(index, base_terms(&[0, 1], &[(0, 0.25)])),
            &|index| builder.factorised(index, base_terms(&[1][..index % 2], &[])),
            &|index| builder.joint(index, monomials(&[0, 1], 1, 2)),
            &|index| builder.paper(index, &[0, 1]),
            &|index| builder.paper(index, &[0][..index % 2]),
        ];
        builders.iter().map(|build| (0..4).map(build).map(&mut shaken).collect()).collect()
    }

    fn problem(&self, design: &Design, observable: usize) -> Problem<'_> {
        let (parameters, data) = (&self.parameters, &self.data);
        Problem {
            network: design.network.clone(),
            observable,
            parameters,
            data,
            event_weights: &data.training.weights,
            matrix: None,
        }
    }
}

#[track_caller]
fn assert_close(found: &[f32], expected: &[f32], tolerance: f32) {
    let largest = expected.iter().fold(1.0f32, |largest, value| largest.max(value.abs()));
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() <= tolerance * largest, "{found} against {expected}");
    }
}

fn fused_kernels_match(device: &str) {
    let fixture = Fixture::new();
    let reference = DeviceChoice::new(device).unwrap().backend(&fixture.data).unwrap();
    for (observable, (design, weights)) in
        fixture.architectures().iter().flat_map(|networks| networks.iter().enumerate())
    {
        let results = |backend: &Backend| {
            let weights = Tensor::new(&weights[..], backend.device()).unwrap();
            let mut objective = backend.objective(fixture.problem(design, observable)).unwrap();
            objective
                .set_order((0..fixture.data.training.groups() as u32).rev().collect())
                .unwrap();
            let (sum, gradient) = objective.gradient(&weights, 1..14).unwrap();
            [
                vec![sum.to_scalar().unwrap()],
                gradient.to_vec1().unwrap(),
                objective.validation_log_densities(&weights).unwrap(),
            ]
        };
        let expected = results(&reference);
        for found in on_every_path(|| results(&Backend::Fused)) {
            found
                .iter()
                .zip(&expected)
                .for_each(|(found, expected)| assert_close(found, expected, 2e-4));
        }
    }
}

#[test]
fn fused_kernels_match_autograd() {
    fused_kernels_match("cpu-reference");
}

#[cfg(any(feature = "cuda", feature = "metal"))]
#[test]
fn the_gpu_matches_the_cpu() {
    let device = if cfg!(feature = "cuda") { "cuda" } else { "metal" };
    fused_kernels_match(device);
    let training = Fixture::new().training.set("training.epochs", 20).unwrap();
    let [cpu, gpu] = ["cpu", device]
        .map(|device| training.clone().set("training.device", device).unwrap().run().unwrap());
    assert!((cpu.record().validation_loss - gpu.record().validation_loss).abs() < 0.1);
}

#[test]
fn the_tuned_likelihood_matches_autograd() {
    let (fixture, theta) = (Fixture::new(), [0.4, 13.0]);
    let (events, count) = (&fixture.data.training, 13 * GROUP - 5);
    let weights: Vec<f64> = events.weights[..count].iter().map(|&weight| weight.into()).collect();
    let scaled = [0, 1].map(|index| fixture.parameters[index].scaled(theta[index]));
    let latents = events.columns[..4].iter().map(|column| column[..count].to_vec());
    let columns: Vec<Vec<f32>> =
        latents.chain(scaled.map(|(value, _)| vec![value as f32; count])).collect();
    let inputs = Var::from_vec(columns.concat(), (6, count), &Device::Cpu).unwrap();
    let data = DeviceData::upload(&fixture.data, &Device::Cpu).unwrap();

    for networks in fixture.architectures() {
        let term = |(observable, (design, weights)): (usize, &(Design, Vec<f32>))| {
            let graph = Graph::new(fixture.problem(design, observable), &data).unwrap();
            graph
                .log_density(&Tensor::new(&weights[..], &Device::Cpu).unwrap(), &inputs, 0)
                .unwrap()
        };
        let log_density = networks
            .iter()
            .enumerate()
            .map(term)
            .reduce(|sum, term| (sum + term).unwrap())
            .unwrap();
        let slopes: Vec<Vec<f32>> = log_density
            .sum_all()
            .unwrap()
            .backward()
            .unwrap()
            .get(&inputs)
            .unwrap()
            .to_vec2()
            .unwrap();
        let log_density: Vec<f32> = log_density.flatten_all().unwrap().to_vec1().unwrap();
        let per_event = |row: usize| {
            [
                log_density[row],
                slopes[4][row] * scaled[0].1 as f32,
                slopes[5][row] * scaled[1].1 as f32,
            ]
        };
        let total = [0, 1, 2].map(|index| {
            (0..count).map(|row| weights[row] * f64::from(per_event(row)[index])).sum::<f64>()
                as f32
        });

        let finished = networks.iter().map(|(design, weights)| design.finish(weights));
        let mixture = Arc::new(AutoregressiveMixture {
            variables: fixture.variables.clone(),
            parameters: fixture.parameters.clone(),
            conditionals: finished
                .map(|(network, weights)| Conditional::new(network, weights, 2))
                .collect(),
        });
        on_every_path(|| {
            let bound =
                MixtureEvents::new(&mixture, count, usize::MAX, &|first, rows, log_jacobians| {
                    let width = log_jacobians.len();
                    rows.iter_mut().zip(&columns).for_each(|(row, column)| {
                        row[..width].copy_from_slice(&column[first..][..width])
                    });
                });
            let (mut gradient, mut each) = ([0.0; 2], vec![0.0; 3 * count]);
            assert_close(
                &[bound.total(&theta, Some(&weights), &mut gradient) as f32],
                &total[..1],
                1e-5,
            );
            assert_close(&gradient.map(|slope| slope as f32), &total[1..], 2e-4);
            bound.per_event(&theta, &mut each, 3);
            for (row, values) in each.as_chunks::<3>().0.iter().enumerate() {
                assert_close(&values.map(|value| value as f32), &per_event(row), 2e-4);
            }
        });
    }
}

#[test]
fn an_average_of_weights_that_is_clearly_worse_than_the_last_ones_is_dropped() {
    let mut fixture = Fixture::new();
    fixture.data.validation = fixture.data.training.clone();
    let (design, _) = fixture.architectures()[0][1].clone();
    let last_loss = |spoil: f64| {
        let recipe =
            Hyperparameters { epochs: 40, ..Hyperparameters::pilot(&fixture.data.training) };
        let mut job =
            NetworkJob::new(fixture.problem(&design, 1), &design, recipe, &Backend::Fused, 1)
                .unwrap();
        while job.history.step + 1 < job.recipe.steps() {
            job.advance(Instant::now()).unwrap();
        }
        let average = job.state().nth(1).unwrap();
        *average = (&*average * spoil).unwrap();
        job.advance(Instant::now()).unwrap();
        *job.history.validation_loss.last().unwrap()
    };
    let (usual, spoiled) = (last_loss(1.0), last_loss(3.0));
    assert!((spoiled - usual).abs() < 0.05, "{spoiled} against {usual}");
}
