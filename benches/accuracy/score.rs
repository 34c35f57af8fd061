//! How closely a learned model's confidence regions and loss follow the exact ones.

use densfit::{Analysis, Likelihood, Model, Result, Table};
use rand::{RngExt, SeedableRng};

use crate::simulators::Simulator;

const DATASETS: u64 = 6;
const EVENTS: usize = 400;
const NODES: usize = 21;
/// The grid holds the exact region below this q, plus a margin.
const GRID_LEVEL: f64 = 14.0;
const MARGIN: f64 = 0.04;
/// 95 % for two parameters.
const REGION_LEVEL: f64 = 5.991;
/// Far from any training seed.
const TEST_SEED: u64 = 1 << 40;

/// One dataset, with its grid and the exact q on it.
pub struct Case {
    events: Table,
    grid: Vec<[f64; 2]>,
    exact: Vec<f64>,
}

fn grid(ranges: [[f64; 2]; 2], nodes: usize) -> Vec<[f64; 2]> {
    let value = |[low, high]: [f64; 2], index: usize| {
        (low + (high - low) * index as f64 / (nodes - 1) as f64).min(high)
    };
    (0..nodes * nodes)
        .map(|node| [value(ranges[0], node / nodes), value(ranges[1], node % nodes)])
        .collect()
}

fn q_values(grid: &[[f64; 2]], nll: impl Fn([f64; 2]) -> Result<f64>) -> Result<Vec<f64>> {
    let nll = grid.iter().map(|&theta| nll(theta)).collect::<Result<Vec<f64>>>()?;
    let lowest = nll.iter().copied().fold(f64::INFINITY, f64::min);
    Ok(nll.iter().map(|nll| 2.0 * (nll - lowest)).collect())
}

pub fn cases(simulator: &dyn Simulator) -> Result<Vec<Case>> {
    let (values, reach) = (simulator.test_values(), simulator.reach());
    let case = |index: u64| {
        let point = (index / DATASETS) as usize;
        let events =
            simulator.draw([values[point / 3], values[point % 3]], EVENTS, TEST_SEED + index)?;
        let exact = |grid: &[[f64; 2]]| {
            q_values(grid, |theta| Ok(-simulator.log_density(&events, theta)?.iter().sum::<f64>()))
        };
        // A coarse pass finds the region, and a fine one its extent.
        let mut ranges = [[-reach, reach]; 2];
        for (level, margin) in [(1.5 * GRID_LEVEL, reach / 15.0), (GRID_LEVEL, MARGIN)] {
            let search = grid(ranges, 31);
            let inside: Vec<[f64; 2]> = search
                .iter()
                .zip(exact(&search)?)
                .filter(|(_, q)| *q < level)
                .map(|(theta, _)| *theta)
                .collect();
            ranges = [0, 1].map(|axis| {
                let [low, high] = [f64::min, f64::max].map(|pick| {
                    inside.iter().map(|theta| theta[axis]).reduce(pick).unwrap_or_default()
                });
                [(low - margin).max(-reach), (high + margin).min(reach)]
            });
        }
        let grid = grid(ranges, NODES);
        Ok(Case { exact: exact(&grid)?, grid, events })
    };
    (0..9 * DATASETS).map(case).collect()
}

/// The mean overlap of the 95 % regions, and the mean RMS error of q inside the exact one.
pub fn regions(model: &Model, cases: &[Case]) -> Result<[f64; 2]> {
    let mut sums = [0.0; 2];
    for case in cases {
        let likelihood = Analysis::of_shape(model, case.events.clone()).build()?;
        let learned =
            q_values(&case.grid, |theta| likelihood.nll_and_gradient(&theta, &mut [0.0; 2]))?;
        let pairs = || case.exact.iter().zip(&learned);
        let both = pairs().filter(|(exact, learned)| exact.max(**learned) < REGION_LEVEL).count();
        let either = pairs().filter(|(exact, learned)| exact.min(**learned) < REGION_LEVEL).count();
        let squares: Vec<f64> = pairs()
            .filter(|(exact, _)| **exact < REGION_LEVEL)
            .map(|(exact, learned)| (exact - learned).powi(2))
            .collect();
        sums[0] += both as f64 / either as f64;
        sums[1] += (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    }
    Ok(sums.map(|sum| sum / cases.len() as f64))
}

/// The model's mean loss above the exact one in nats, on fresh events all over the parameters' range.
pub fn excess_loss(model: &Model, simulator: &dyn Simulator) -> Result<f64> {
    const POINTS: u64 = 400;
    let (mut random, reach) =
        (rand_chacha::ChaCha8Rng::seed_from_u64(TEST_SEED), simulator.reach());
    let mut sum = 0.0;
    for index in 0..POINTS {
        let theta = [(); 2].map(|()| random.random_range(-reach..reach));
        let events = simulator.draw(theta, EVENTS, 2 * TEST_SEED + index)?;
        sum += simulator.log_density(&events, theta)?.iter().sum::<f64>();
        sum -= model.log_density(&events, &simulator.point(theta))?.iter().sum::<f64>();
    }
    Ok(sum / (POINTS as usize * EVENTS) as f64)
}
