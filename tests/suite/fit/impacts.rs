//! Impacts and pulls.

use densfit::Impacts;

use super::assert_close;
use super::closed_forms::{Counting, Systematics};

#[test]
fn linear_effects_are_their_own_impacts_in_order_of_size() {
    let result = Impacts::new("mu").run(&Systematics::new(&[0.2, -1.5, 0.7])).unwrap();
    assert!(result.valid && result.warnings.is_empty());
    for (impact, (name, effect)) in
        result.impacts.iter().zip([("n1", -1.5), ("n2", 0.7), ("n0", 0.2)])
    {
        assert_eq!(impact.name, name);
        for shifts in [impact.post_fit, impact.pre_fit.unwrap()] {
            assert_close(shifts.up.unwrap(), -effect, 2e-3);
            assert_close(shifts.down.unwrap(), effect, 2e-3);
        }
    }
}

#[test]
fn a_measured_nuisance_parameter_matters_less_after_the_fit() {
    let result = Impacts::new("mu").run(&Counting::three_bins()).unwrap();
    let (impact, k) = (&result.impacts[0], result.fit.parameter("k").unwrap());
    let expected = result.fit.covariance[0][1] / k.error;
    assert_close(impact.post_fit.up.unwrap() / expected, 1.0, 0.03);
    assert_close(impact.pre_fit.unwrap().up.unwrap() / expected, 0.05 / k.error, 0.04);
    assert_close(impact.pull.unwrap().value, (k.value - 1.0) / 0.05, 1e-12);
    assert!(Impacts::new("nu").run(&Counting::three_bins()).is_err());
}
