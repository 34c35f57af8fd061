//! Scans: profiles, islands, ranges and refits.

use std::ops::ControlFlow;

use densfit::{Axis, ErrorKind, Fit, Likelihood, Parameter, Runtime, Scan, ScanResult};

use super::assert_close;
use super::closed_forms::{Counting, Formula, Normal, Systematics, squared_mean};

fn scan(axis: &str) -> Scan {
    Scan::new([axis.parse().unwrap()])
}

fn valid(scan: Scan, likelihood: &dyn Likelihood) -> ScanResult {
    let result = scan.run(likelihood).unwrap();
    assert!(result.valid && result.q.iter().all(|q| *q >= 0.0), "{result}");
    result
}

#[test]
fn other_parameters_are_profiled() {
    let result = valid(scan("mu"), &Systematics::new(&[2.0, -2.0]));
    for (point, q) in result.points.iter().zip(&result.q) {
        assert_close(*q, ((point.get("mu").unwrap() - 2.0) / 3.0).powi(2), 1e-4);
    }
    for (set, sigmas) in result.regions.iter().zip([1.0, 1.959_964]) {
        assert_close(set.intervals[0].lower, 2.0 - 3.0 * sigmas, 1e-3);
        assert_close(set.intervals[0].upper, 2.0 + 3.0 * sigmas, 1e-3);
    }
    assert!(result.warnings.is_empty());
}

#[test]
fn the_significance_of_three_bins_matches_pyhf() {
    assert_close(valid(scan("mu=0:2:5"), &Counting::three_bins()).q[0].sqrt(), 1.924, 1e-3);
}

#[test]
fn both_islands_are_found_however_far_apart() {
    for (observed, axis) in [(4.0, "theta"), (900.0, "theta"), (900.0, "theta=-40:40:8")] {
        let theta = Parameter::new("theta").start(f64::sqrt(observed));
        let result = valid(scan(axis), &squared_mean(theta, observed, 0.0));
        let [left, right] = result.regions[0].intervals[..] else { panic!("{result}") };
        let [inner, outer] = [observed - 1.0, observed + 1.0].map(f64::sqrt);
        for (found, expected) in
            [(left.lower, -outer), (left.upper, -inner), (right.lower, inner), (right.upper, outer)]
        {
            assert_close(found, expected, 1e-3 * (outer - inner));
        }
    }
}

#[test]
fn a_scan_that_finds_a_lower_minimum_refits() {
    let likelihood = squared_mean(Parameter::new("theta").start(2.0), 4.0, 0.1);
    let one_start = Fit::new().starts(1);
    assert!(one_start.run(&likelihood).unwrap().parameters[0].value > 0.0);
    let result = valid(scan("theta=-3:3:61").fit(one_start), &likelihood);
    assert_close(result.fit.parameters[0].value, -2.006, 1e-3);
    assert_close(result.q[50], 2.0 * (0.2 - result.fit.nll), 1e-9);
    assert_eq!(result.regions[1].intervals.len(), 2);
}

#[test]
fn the_profile_changes_valley_where_another_is_lower() {
    // The nuisance parameter sits near -1 or 1, and the better sign changes at mu = 0.
    let likelihood = Formula::new(["mu", "sign"].map(Parameter::new), |p, gradient| {
        let (well, residual) = (p[1] * p[1] - 1.0, p[0] - p[1]);
        gradient.copy_from_slice(&[residual, 4e3 * well * p[1] - residual]);
        1e3 * well * well + 0.5 * residual * residual
    });
    let result = valid(scan("mu=-3:3:13"), &likelihood);
    for (point, q) in result.points.iter().zip(&result.q) {
        assert_close(*q, (point.get("mu").unwrap().abs() - 1.0).powi(2), 1e-3);
    }
}

#[test]
fn an_interval_cut_by_a_bound_or_by_the_range_is_marked() {
    let likelihood = Normal::new([Parameter::new("a").range(-9.0, 1.0)], &[1.2], &[0.5], 0.0);
    let automatic = valid(scan("a"), &likelihood);
    let interval = automatic.regions[0].intervals[0];
    assert!(interval.upper == 1.0 && interval.upper_is_bound && !interval.lower_is_bound);
    assert!(automatic.warnings.is_empty());
    let narrow = valid(scan("a=0.9:1:3"), &likelihood);
    assert!(narrow.regions[0].intervals[0].lower_is_bound);
    assert!(narrow.warnings[0].contains("beyond the scanned range of `a`"));
}

#[test]
fn undefined_nodes_are_excluded_and_explained() {
    let result = valid(scan("mu=-2:9:12"), &Counting::one_bin(Parameter::new("mu"), 3.0, 1.0));
    assert_eq!(result.q[..2], [f64::INFINITY; 2]);
    assert_eq!(result.warnings[0], "the yield is negative");
    assert!(result.warnings[1].contains("2 of 12 nodes"));
}

#[test]
fn a_flat_parameter_can_be_scanned() {
    let result = valid(scan("a"), &Formula::new([Parameter::new("a")], |_, _| 1.0));
    assert!(result.q.iter().all(|q| *q == 0.0));
    assert!(result.warnings[0].contains("cannot constrain `a`"));
}

#[test]
fn threads_do_not_change_a_scan_and_progress_can_stop_it() {
    let likelihood = Systematics::new(&[0.5, 1.0, 2.0]);
    let scan = Scan::new([Axis::new("mu"), Axis::new("n1").range(-2.0, 2.0, 9)]);
    let run = |runtime: Runtime| runtime.run(|| scan.run(&likelihood));
    assert_eq!(run(Runtime::new().threads(1)).unwrap(), run(Runtime::new().threads(3)).unwrap());
    let stopping = Runtime::new().on_progress(|progress| match (progress.stage, progress.done) {
        ("scan", 1..) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    assert_eq!(run(stopping).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn bad_axes_name_their_cause() {
    let run = |axes: &str| {
        let axes = axes.split(' ').map(str::parse).collect::<Result<Vec<Axis>, _>>()?;
        Scan::new(axes).run(&Counting::three_bins())
    };
    for (axes, cause) in [
        ("mu=0:1", "LOW:HIGH:NODES"),
        ("=0:1:5", "LOW:HIGH:NODES"),
        ("mu=1:0:5", "lower one first"),
        ("mu=0:nan:5", "finite"),
        ("mu=0:1:1", "2 to"),
        ("mu=0:1:99999999999", "2 to"),
        ("mu=0:1:2000 k=1:2:2000", "at most"),
        ("mu=-1:1:5", "leaves the range"),
        ("mu mu", "twice"),
        ("nu", "did you mean `mu`"),
    ] {
        let error = run(axes).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
    }
    for (scan, cause) in [
        (scan("mu").fit(Fit::new().fix([("mu", 1.0)])), "is fixed"),
        (scan("mu").levels([95.0]), "0.95"),
    ] {
        assert!(scan.run(&Counting::three_bins()).unwrap_err().to_string().contains(cause));
    }
}
