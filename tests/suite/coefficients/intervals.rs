//! Intervals against closed forms and brute force.

use densfit::{Constraint, Interval, Intervals, ProfileIntervals, Runtime};
use rand::RngExt;

use super::{counting, deviance};
use crate::simulated::{assert_mentions, assert_near, at, random};

const NAMES: [&str; 3] = ["a", "b", "c"];
const REACH: f64 = 3.0;

#[test]
fn islands_stay_apart_and_bounds_are_marked() {
    let bins = [(200.0, "100 + 100 * a^2"), (50.0, "50 + b")];
    let result =
        Intervals::new().run(&counting(&["a", "b"], 10.0, &bins).build().unwrap()).unwrap();
    assert!(result.valid);
    let [a, b] = &result.coefficients[..] else { panic!("{result}") };
    for set in a.individual.regions.iter().chain(&a.profiled.regions) {
        let [left, right] = set.intervals[..] else { panic!("{result}") };
        assert!(left.upper < 0.0 && right.lower > 0.0);
        for end in [left.lower, left.upper, right.lower, right.upper] {
            assert_near(deviance(200.0, 100.0 + 100.0 * end * end), set.threshold, 2e-3);
        }
    }
    let [inner, outer] = [0, 1].map(|level| b.profiled.regions[level].intervals[0]);
    assert!(!inner.lower_is_bound && !inner.upper_is_bound);
    assert!(outer.lower_is_bound && outer.upper_is_bound && outer.upper == 10.0);
}

#[test]
fn nuisance_parameters_stay_profiled_while_coefficients_are_held() {
    let bins = [(1e6, "1e6 * k + 1000 * (a + b)"), (1e6, "1e6 + 1000 * b")];
    let analysis =
        counting(&["a", "b"], 20.0, &bins).constraint(Constraint::normal("k", 1.0, 2e-3));
    let likelihood = analysis.build().unwrap();
    let error = |profile: &ProfileIntervals| {
        let Interval { lower, upper, .. } = profile.regions[0].intervals[0];
        0.5 * (upper - lower)
    };
    let result = Intervals::new().run(&likelihood).unwrap();
    assert_eq!(result.coefficients.len(), 2);
    assert_near(error(&result.coefficients[0].individual), 5_f64.sqrt(), 2e-3);
    assert_near(error(&result.coefficients[0].profiled), 6_f64.sqrt(), 2e-3);
    let moved = Intervals::new().at(at("b", 2.0)).run(&likelihood).unwrap();
    assert_near(moved.coefficients[0].individual.best, -2.0, 1e-3);
    assert_mentions(&moved, &["others at 0, but b=2"]);
    let error = Intervals::new().at(at("b", 30.0)).run(&likelihood).unwrap_err();
    assert_mentions(error, &["`b`", "outside its range"]);
}

/// Counts whose means are a background plus the square of a random amplitude.
struct RandomBins(Vec<(f64, Vec<f64>)>);

impl RandomBins {
    const BACKGROUND: f64 = 5.0;

    fn new(size: usize, seed: u64) -> Self {
        let mut stream = random(seed);
        let bin = |_| {
            let constant = stream.random_range(1.0..5.0_f64);
            let count = (Self::BACKGROUND + constant * constant) * stream.random_range(0.8..1.6);
            let slopes = (0..size).map(|_| stream.random_range(-3.0..3.0));
            (count.round(), [constant].into_iter().chain(slopes).collect())
        };
        Self((0..size + 1 + seed as usize % 2).map(bin).collect())
    }

    fn formulas(&self) -> Vec<(f64, String)> {
        let formula = |amplitude: &[f64]| {
            let terms =
                amplitude[1..].iter().zip(NAMES).map(|(x, name)| format!(" + ({x}) * {name}"));
            format!("{} + ({}{})^2", Self::BACKGROUND, amplitude[0], terms.collect::<String>())
        };
        self.0.iter().map(|(count, amplitude)| (*count, formula(amplitude))).collect()
    }

    fn deviance(&self, point: &[f64; 3]) -> f64 {
        let term = |(count, amplitude): &(f64, Vec<f64>)| {
            let shift: f64 = amplitude[1..].iter().zip(point).map(|(a, b)| a * b).sum();
            deviance(*count, Self::BACKGROUND + (amplitude[0] + shift).powi(2))
        };
        self.0.iter().map(term).sum()
    }

    /// The least deviance over the `free` coefficients: a grid, then finer ones around its best.
    fn lowest(&self, mut best: [f64; 3], free: &[usize]) -> f64 {
        let (mut step, mut half, mut lowest) = (REACH / 40.0, 40_i32, f64::INFINITY);
        while step > 1e-4 {
            let (centre, side) = (best, 2 * half + 1);
            for node in 0..side.pow(free.len() as u32) {
                let mut point = centre;
                for (axis, &i) in free.iter().enumerate() {
                    let offset = f64::from(node / side.pow(axis as u32) % side - half);
                    point[i] = (centre[i] + offset * step).clamp(-REACH, REACH);
                }
                let value = self.deviance(&point);
                if value < lowest {
                    (lowest, best) = (value, point);
                }
            }
            (step, half) = (if best == centre { 0.25 * step } else { step }, 4);
        }
        lowest
    }
}

/// Compares with the profile that `lowest` gives. Returns the most islands.
fn assert_agrees(profile: &ProfileIntervals, lowest: impl Fn(f64) -> f64, case: &str) -> usize {
    // The grid can pick the higher of two branches that differ by less than its own error.
    const TOLERANCE: f64 = 0.05;
    assert!(profile.valid, "{case}");
    let floor = lowest(profile.best);
    let nodes = (-30..=30).map(|node| f64::from(node) * REACH / 30.0);
    let curve: Vec<(f64, f64)> = nodes.map(|value| (value, lowest(value) - floor)).collect();
    for set in &profile.regions {
        for &(value, q) in &curve {
            let is_inside =
                set.intervals.iter().any(|ends| (ends.lower..=ends.upper).contains(&value));
            let agrees = is_inside == (q < set.threshold) || (q - set.threshold).abs() < TOLERANCE;
            assert!(agrees && q > -TOLERANCE, "{case}: q = {q} at {value}, but {set:?}");
        }
        let ends = set.intervals.iter().flat_map(|ends| [ends.lower, ends.upper]);
        for end in ends.filter(|end| end.abs() < REACH) {
            let q = lowest(end) - floor;
            assert!(
                (q - set.threshold).abs() < TOLERANCE,
                "{case}: q = {q} at the end {end} of {set:?}"
            );
        }
    }
    profile.regions.iter().map(|set| set.intervals.len()).max().unwrap()
}

fn random_case(size: usize, seed: u64) -> usize {
    let bins = RandomBins::new(size, seed);
    let likelihood = counting(&NAMES[..size], REACH, &bins.formulas()).build().unwrap();
    let result = Intervals::new().run(&likelihood).unwrap();
    let mut disjoint = 0;
    for (i, row) in result.coefficients.iter().enumerate() {
        let others: Vec<usize> = (0..size).filter(|&j| j != i).collect();
        for (profile, free) in [(&row.individual, &[][..]), (&row.profiled, &others)] {
            let point = |value| std::array::from_fn(|j| if j == i { value } else { 0.0 });
            let case = format!("seed {seed}, {} of {size}, profiling {free:?}", row.name);
            let islands = assert_agrees(profile, |value| bins.lowest(point(value), free), &case);
            disjoint += usize::from(islands > 1 && !free.is_empty());
        }
    }
    disjoint
}

#[test]
fn the_profile_is_the_lowest_branch_of_random_quadratics() {
    for (size, cases) in [(2, 40), (3, 150)] {
        let disjoint: usize = (0..cases).map(|seed| random_case(size, seed)).sum();
        assert!(disjoint > 0, "no case has islands");
    }
}

#[test]
fn the_threads_change_nothing() {
    let likelihood = counting(&NAMES, REACH, &RandomBins::new(3, 0).formulas()).build().unwrap();
    let run = |threads| Runtime::new().threads(threads).run(|| Intervals::new().run(&likelihood));
    assert_eq!(run(1).unwrap(), run(3).unwrap());
}
