//! Holds the fused kernels and the tuned likelihood to candle's own operations and autograd,
//! and checks the training loop's choice of weights.

use std::time::Instant;

use candle_core::{Device, Tensor, Var};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::architecture::Architect;
use super::basis_search::base_terms;
use super::dataset::{Dataset, GROUP};
use super::design::Design;
use super::graph::{DeviceData, Graph};
use super::job::Job;
use super::objective::{Backend, DeviceChoice, Problem};
use super::recipe::Recipe;
use super::span::Points;
use super::survey::Survey;
use super::variables;
use crate::density::basis::{TrainedParameter, monomials};
use crate::density::conditional::Conditional;
use crate::density::events::BoundEvents;
use crate::density::model::Parts;
use crate::density::variable::Variable;
use crate::kernel::on_every_path;
use crate::math::random;
use crate::{Model, Sample, Table, Training, TrainingRecord};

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

struct Bench {
    training: Training,
    variables: Vec<Variable>,
    parameters: Vec<TrainedParameter>,
    data: Dataset,
}

impl Bench {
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
        let domains = training.settings.domains().unwrap();
        let survey = Survey::take(&training, &domains).unwrap();
        let parameters = survey.parameters(&training).unwrap();
        let variables = variables::settle(
            &training.settings,
            &domains,
            &survey,
            &mut TrainingRecord::default(),
        )
        .unwrap();
        let data = Dataset::read(&training, &survey, (&variables, &parameters), 0.2, 0).unwrap();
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
        let architect = Architect {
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
            &|index| architect.factorised(index, base_terms(&[0, 1], &[(0, 0.25)])),
            &|index| architect.factorised(index, base_terms(&[1][..index % 2], &[])),
            &|index| architect.joint(index, monomials(&[0, 1], 1, 2)),
            &|index| architect.paper(index, &[0, 1]),
            &|index| architect.paper(index, &[0][..index % 2]),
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
    let bench = Bench::new();
    let reference = DeviceChoice::new(device).unwrap().backend(&bench.data).unwrap();
    for (observable, (design, weights)) in
        bench.architectures().iter().flat_map(|networks| networks.iter().enumerate())
    {
        let results = |backend: &Backend| {
            let weights = Tensor::new(&weights[..], backend.device()).unwrap();
            let mut objective = backend.objective(bench.problem(design, observable)).unwrap();
            objective.set_order((0..bench.data.training.groups() as u32).rev().collect()).unwrap();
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
    let training = Bench::new().training.set("training.epochs", 20).unwrap();
    let [cpu, gpu] = ["cpu", device]
        .map(|device| training.clone().set("training.device", device).unwrap().run().unwrap());
    assert!((cpu.record().validation_loss - gpu.record().validation_loss).abs() < 0.1);
}

#[test]
fn the_tuned_likelihood_matches_autograd() {
    let (bench, theta) = (Bench::new(), [0.4, 13.0]);
    let (events, count) = (&bench.data.training, 13 * GROUP - 5);
    let weights: Vec<f64> = events.weights[..count].iter().map(|&weight| weight.into()).collect();
    let scaled = [0, 1].map(|index| bench.parameters[index].scaled(theta[index]));
    let latents = events.columns[..4].iter().map(|column| column[..count].to_vec());
    let columns: Vec<Vec<f32>> =
        latents.chain(scaled.map(|(value, _)| vec![value as f32; count])).collect();
    let inputs = Var::from_vec(columns.concat(), (6, count), &Device::Cpu).unwrap();
    let data = DeviceData::upload(&bench.data, &Device::Cpu).unwrap();

    for networks in bench.architectures() {
        let term = |(observable, (design, weights)): (usize, &(Design, Vec<f32>))| {
            let graph = Graph::new(bench.problem(design, observable), &data).unwrap();
            graph.log_density(&Tensor::new(&weights[..], &Device::Cpu).unwrap(), &inputs).unwrap()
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
        let model = Model::new(Parts {
            variables: bench.variables.clone(),
            parameters: bench.parameters.clone(),
            conditionals: finished
                .map(|(network, weights)| Conditional::new(network, weights, 2))
                .collect(),
            rate: None,
            record: TrainingRecord::default(),
        });
        on_every_path(|| {
            let bound = BoundEvents::from_latents(
                &model,
                count,
                usize::MAX,
                |first, rows, log_jacobians| {
                    let width = log_jacobians.len();
                    rows.iter_mut().zip(&columns).for_each(|(row, column)| {
                        row[..width].copy_from_slice(&column[first..][..width])
                    });
                },
            );
            let (mut gradient, mut each) = ([0.0; 2], vec![0.0; 3 * count]);
            assert_close(
                &[bound.total(&theta, Some(&weights), &mut gradient) as f32],
                &total[..1],
                1e-5,
            );
            assert_close(&gradient.map(|slope| slope as f32), &total[1..], 2e-4);
            bound.per_event(&theta, &mut each);
            for (row, values) in each.as_chunks::<3>().0.iter().enumerate() {
                assert_close(&values.map(|value| value as f32), &per_event(row), 2e-4);
            }
        });
    }
}

#[test]
fn an_average_of_weights_that_is_clearly_worse_than_the_last_ones_is_dropped() {
    let mut bench = Bench::new();
    bench.data.validation = bench.data.training.clone();
    let (design, _) = bench.architectures()[0][1].clone();
    let last_loss = |spoil: f64| {
        let recipe = Recipe { epochs: 40, ..Recipe::pilot(&bench.data.training) };
        let mut job =
            Job::new(bench.problem(&design, 1), &design, recipe, &Backend::Fused, 1).unwrap();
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
