//! Simulation-based calibration: a value from the prior ranks uniformly among its posterior's draws.

use densfit::{Fit, Parameter, Posterior, Prior};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::fit::closed_forms::{Formula, normals};

const RUNS: usize = 500;
const RANKS: usize = 10;

/// Two observations, of normal(a² + 0.2 a, 0.3) and of normal(a² b, 0.5).
fn likelihood(observed: [f64; 2]) -> Formula {
    Formula::new(["a", "b"].map(Parameter::new), move |point, gradient| {
        let (a, b) = (point[0], point[1]);
        let first = (a * a + 0.2 * a - observed[0]) / 0.3;
        let second = (a * a * b - observed[1]) / 0.5;
        gradient[0] = first * (2.0 * a + 0.2) / 0.3 + second * 2.0 * a * b / 0.5;
        gradient[1] = second * a * a / 0.5;
        0.5 * (first * first + second * second)
    })
}

#[test]
fn ranks_are_uniform_where_posteriors_have_one_mode_or_two() {
    let posterior = Posterior::new()
        .prior(Prior::normal("a", 0.5, 1.0))
        .prior(Prior::log_normal("b", 1.0, 0.4))
        .fit(Fit::new().starts(4))
        .chains(1)
        .draws(10 * (RANKS - 1));
    let (mut counts, mut bimodal) = ([[0.0; RANKS]; 2], 0);
    for (run, noise) in normals(4 * RUNS, 11).chunks(4).enumerate() {
        let (a, b) = (0.5 + noise[0], (0.4 * noise[1]).exp());
        let observed = [a * a + 0.2 * a + 0.3 * noise[2], a * a * b + 0.5 * noise[3]];
        let seeded = posterior.clone().seed(run as u64);
        let result = seeded.run(&likelihood(observed)).unwrap();
        bimodal += usize::from(result.modes.len() > 1);
        for (counts, (name, truth)) in counts.iter_mut().zip([("a", a), ("b", b)]) {
            let thinned = result.values(name).unwrap().iter().step_by(10);
            counts[thinned.filter(|draw| **draw < truth).count()] += 1.0;
        }
    }
    assert!((RUNS / 5..4 * RUNS / 5).contains(&bimodal), "{bimodal}");
    let expected = (RUNS / RANKS) as f64;
    let limit = ChiSquared::new(RANKS as f64 - 1.0).unwrap().inverse_cdf(0.999);
    for counts in counts {
        let terms = counts.map(|count: f64| (count - expected).powi(2) / expected);
        assert!(terms.iter().sum::<f64>() < limit, "{counts:?}");
    }
}
