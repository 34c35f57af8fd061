//! CLs limits and significances.

use densfit::{Analysis, Axis, Limit, Parameter};

use super::models::{Mean, channel, one_count, three_bins};
use crate::fit::assert_close;

const EXPECTED: [f64; 5] = [0.421, 0.575, 0.820, 1.184, 1.657];

#[test]
fn asymptotic_limits_match_pyhf() {
    let result = Limit::new(Axis::new("mu")).run(&three_bins()).unwrap();
    assert!(result.valid && result.warnings.is_empty(), "{result:?}");
    assert_close(result.best_fit.get("mu").unwrap(), 0.768, 1e-3);
    assert_close(result.significance, 1.924, 1e-3);
    assert_close(result.observed, 1.546, 1e-3);
    for (found, expected) in result.expected.into_iter().zip(EXPECTED) {
        assert_close(found, expected, 1e-3);
    }
    assert!(result.figure().to_svg().contains("observed"));
}

#[test]
fn toys_agree_with_the_asymptotic_formulas_for_many_events() {
    let limit = Limit::new(Axis::new("mu").range(0.0, 2.1, 8)).toys(4000);
    let result = limit.run(&three_bins()).unwrap();
    assert!(result.valid && result.failed == 0, "{result:?}");
    // Four errors: CLs is known to 7 % at the observed limit, and the p-value to 10 %.
    assert_close(result.observed, 1.546, 0.08);
    assert_close(result.significance, 1.924, 0.17);
    assert_close(result.expected[2], EXPECTED[2], 0.08);
}

#[test]
fn no_counts_give_a_limit_of_three_events_and_bands_in_order() {
    for background in [0.0, 1.0] {
        let likelihood = one_count(0.0, background);
        let result = Limit::new(Axis::new("s")).toys(4000).run(&likelihood).unwrap();
        // CLs is exp(-s), with an error of up to 12 % here.
        assert_close(result.observed, -(0.05_f64).ln(), 0.4);
        assert!(result.valid && result.expected.is_sorted(), "{result:?}");
        assert_eq!((result.significance, result.p_value), (0.0, 1.0));
        let asymptotic = Limit::new(Axis::new("s")).run(&likelihood).unwrap();
        assert!(asymptotic.warnings.iter().any(|text| text.contains("use toys")), "{asymptotic:?}");
    }
}

#[test]
fn an_exclusion_by_forty_sigma_has_a_finite_cls() {
    let limit = Limit::new(Axis::new("s").range(0.0, 2400.0, 4));
    let result = limit.run(&one_count(1000.0, 1000.0)).unwrap();
    let q = 2.0 * (2400.0 - 1000.0 * 3.4_f64.ln());
    assert!(q > 1600.0);
    // Twice the normal tail, by its leading term.
    let expected = 2_f64.ln() - 0.5 * q - 0.5 * (std::f64::consts::TAU * q).ln();
    assert_close(result.ln_cls[3], expected, 0.01);

    // Here the background's own tail underflows too.
    let deficit = Limit::new(Axis::new("s")).run(&one_count(6000.0, 10_000.0)).unwrap();
    assert!(deficit.valid && deficit.cls.iter().all(|cls| cls.is_finite()));
    assert_close(deficit.observed, -(0.05_f64).ln() / 0.4, 0.05);
}

#[test]
fn an_excess_beyond_every_toy_gives_a_lower_bound() {
    let limit = Limit::new(Axis::new("s").range(20.0, 60.0, 5)).toys(200);
    let result = limit.run(&one_count(40.0, 3.0)).unwrap();
    assert!(result.significance_is_lower_bound && (2.0..2.6).contains(&result.significance));
}

#[test]
fn a_limit_beyond_the_range_is_no_valid_result() {
    let analysis = Analysis::new().parameter(Parameter::new("mu").range(-1.0, 1.0));
    let likelihood = analysis.channel(channel("all", 100.0, "mu + 100")).build().unwrap();
    let result = Limit::new(Axis::new("mu")).run(&likelihood).unwrap();
    assert!(!result.valid && result.observed.is_infinite());
    assert!(result.warnings.iter().any(|text| text.contains("widen its range")));
}

#[test]
fn weighted_data_and_a_missing_null_value_are_refused() {
    let mut likelihood = Mean::new(1000.0, 0.0);
    let limit = Limit::new(Axis::new("m"));
    assert!(limit.run(&likelihood).unwrap_err().to_string().contains("--null"));
    likelihood.is_weighted = true;
    assert!(limit.null(1000.0).run(&likelihood).unwrap_err().to_string().contains("weighted"));
}
