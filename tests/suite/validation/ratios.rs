use densfit::{Axis, LikelihoodRatio, RatioScan};
use statrs::distribution::{ContinuousCDF, Normal};

use super::on_grid;
use crate::simulated::{BROAD, PEAK, assert_mentions, assert_near, at, normal_events};

fn below(x: f64) -> f64 {
    Normal::standard().cdf(x)
}

#[test]
fn ratios_agree_with_the_exact_ones_and_with_the_simulation() {
    let scan = RatioScan::new(at("mean", 0.0), [Axis::new("mean")]).bins(10);
    let result = scan.simulation(on_grid(20_000, 30, |mean| mean)).run(&PEAK).unwrap();
    assert_eq!((result.points.len(), result.warnings.len()), (3, 0), "{:?}", result.warnings);
    for (point, mean) in result.points.iter().zip([-1.0_f64, 0.0, 1.0]) {
        assert_near(point.effective_events / 1e5, (-mean * mean).exp(), 0.06);
        let histogram = &point.histograms[0];
        let [simulated, double] =
            [&histogram.simulation, &histogram.double_ratio].map(|own| own.as_ref().unwrap());
        for bin in 2..8 {
            let share =
                |mean| below(histogram.edges[bin + 1] - mean) - below(histogram.edges[bin] - mean);
            let exact = share(mean) / share(0.0);
            assert_near(simulated.values[bin], exact, 4.0 * simulated.errors[bin]);
            // The model learned from 27,000 events at each point, so its own error is about the simulation's.
            assert_near(histogram.model.values[bin], exact, 4.0 * simulated.errors[bin]);
            assert_near(double.values[bin], 1.0, 6.0 * double.errors[bin]);
        }
    }
    assert_mentions(result.double_ratio_figure().unwrap().to_svg(), &["mean = -1"]);
}

#[test]
fn a_distant_point_is_not_covered() {
    let result = RatioScan::new(at("mean", -1.0), [Axis::new("mean").range(-0.5, 1.0, 2)])
        .run(&PEAK)
        .unwrap();
    assert_eq!([0, 1].map(|node| result.points[node].covered), [true, false]);
    assert_mentions(&result.warnings[0], &["does not cover 1 of 2", "mean=1"]);
}

#[test]
fn the_log_ratio_is_the_best_classifier() {
    let ratio = LikelihoodRatio::new(&PEAK, at("mean", 1.0), at("mean", 0.0)).unwrap();
    let samples = [1.0, 0.0].map(|mean| normal_events(mean, 1.0, 5000, 31 + mean as u64));
    for roc in
        [ratio.roc(5000, 0), ratio.roc_of(&samples[0], &samples[1], None)].map(Result::unwrap)
    {
        assert_near(roc.auc, below(0.5_f64.sqrt()), 4.0 * roc.auc_error);
        // Hanley and McNeil's formula gives 0.0048.
        assert_near(roc.auc_error, 0.0048, 0.0005);
    }
    let models = LikelihoodRatio::of_models((&PEAK, at("mean", 0.0)), (&BROAD, at("stretch", 0.0)));
    let roc = models.unwrap().roc(20_000, 0).unwrap();
    assert_near(roc.auc, 3.0_f64.atan() / std::f64::consts::FRAC_PI_2, 0.01);
}

#[test]
fn weights_move_events_to_another_point() {
    let ratio = LikelihoodRatio::new(&PEAK, at("mean", 0.5), at("mean", 0.0)).unwrap();
    let mut events = normal_events(0.0, 1.0, 20_000, 33);
    events.push("w", vec![2.0; 20_000]).unwrap();
    let result = ratio.reweight(&events, Some("w")).unwrap();
    let moment: f64 = (events.column("x").unwrap().iter().zip(&result.weights))
        .map(|(x, weight)| x * weight)
        .sum();
    assert!(result.covered);
    assert_near(moment / 40_000.0, 0.5, 0.04);
    let strangers = ratio.reweight(&normal_events(-1.0, 1.0, 2000, 34), None).unwrap();
    assert_mentions(strangers.warnings.join(""), &["do not come from"]);
}
