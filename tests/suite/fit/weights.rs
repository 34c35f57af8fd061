//! Weighted data: sandwich errors, whatever the scale of the weights.

use densfit::{Axis, Fit, Scan};

use super::assert_close;
use super::closed_forms::{WeightedMeans, normals};

/// Events whose second observable scatters twice as much as the model says.
fn sample(scale: f64) -> WeightedMeans {
    let draws = normals(600, 3);
    let events = draws.chunks(3).map(|z| ([z[0], 2.0 * z[1]], scale * (0.5 * z[2]).exp()));
    WeightedMeans::new(events.collect())
}

/// The weighted mean of one observable, and its error.
fn mean_and_error(data: &WeightedMeans, i: usize) -> (f64, f64) {
    let total: f64 = data.events.iter().map(|(_, w)| w).sum();
    let mean = data.events.iter().map(|(x, w)| w * x[i]).sum::<f64>() / total;
    let variance: f64 = data.events.iter().map(|(x, w)| (w * (x[i] - mean)).powi(2)).sum();
    (mean, variance.sqrt() / total)
}

#[test]
fn errors_and_intervals_do_not_depend_on_the_scale_of_the_weights() {
    for scale in [1e-9, 1.0, 10.0, 1e9] {
        let data = sample(scale);
        let result = Fit::new().run(&data).unwrap();
        assert!(result.valid && result.weighted && result.warnings[0].contains("asymptotic"));
        for (i, estimate) in result.parameters.iter().enumerate() {
            let (mean, error) = mean_and_error(&data, i);
            assert_close(estimate.value, mean, 1e-3 * error);
            assert_close(estimate.error, error, 1e-3 * error);
            assert_close(estimate.lower.unwrap(), mean - error, 1e-3 * error);
        }
    }
}

#[test]
fn q_in_two_parameters_is_the_quadratic_form_of_the_sandwich() {
    for scale in [1e-6, 10.0] {
        let result = Scan::new(["a", "b"].map(Axis::new)).run(&sample(scale)).unwrap();
        let (best, c) = (result.fit.point(), &result.fit.covariance);
        for (point, q) in result.points.iter().zip(&result.q) {
            let [a, b] = ["a", "b"].map(|name| point.get(name).unwrap() - best.get(name).unwrap());
            let form = a * a * c[1][1] - 2.0 * a * b * c[0][1] + b * b * c[0][0];
            assert_close(*q, form / (c[0][0] * c[1][1] - c[0][1].powi(2)), 1e-3);
        }
    }
}
