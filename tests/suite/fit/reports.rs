//! Results as text and as figures.

use densfit::{Axis, Contour, ContourPlot, Figure, Fit, Impacts, Parameter, Scan};

use super::closed_forms::{Counting, Normal, Systematics, distance, squared_mean};

#[track_caller]
fn assert_shows(figure: Figure, texts: &[&str]) {
    let svg = figure.to_svg();
    for text in texts {
        assert!(svg.contains(text), "the figure lacks `{text}`");
    }
}

#[test]
fn a_fit_is_rounded_to_its_errors_and_shows_its_trouble() {
    let parameters =
        [Parameter::new("m_z"), Parameter::new("f").range(0.0, 1.0), Parameter::new("c").fix(2.5)];
    let likelihood = Normal::new(parameters, &[91.1104, 1.0, 2.5], &[0.0321, 0.2, 1.0], 0.0);
    let text = Fit::new().run(&likelihood).unwrap().to_string();
    assert!(text.starts_with("Valid fit: nll = 0.000"));
    let expected = "
parameter   value  error  interval -  interval +
m_z        91.110  0.032      -0.032      +0.032
f            1.00   0.20       -0.20       +0.00  AT BOUND, upper end is a bound
c             2.5                                 fixed

correlation    m_z
f            0.000";
    assert!(text.ends_with(expected), "{text}");
}

#[test]
fn a_scan_shows_its_intervals() {
    let scan = Scan::new([Axis::new("theta")]);
    let result = scan.run(&squared_mean(Parameter::new("theta"), 4.0, 0.0)).unwrap();
    let intervals = "68.27 %: [-2.24, -1.73] and [1.73, 2.24]";
    assert!(result.to_string().contains(intervals), "{result}");
    assert_shows(result.figure().unwrap(), &["theta", "68.27 %", "95 %"]);
    let result = Scan::new([Axis::new("mu")]).run(&Counting::three_bins()).unwrap();
    assert_shows(result.figure().unwrap(), &["(bound)"]);
}

#[test]
fn a_scan_of_two_axes_is_a_map_and_one_of_three_is_refused() {
    let map = Scan::new(["mu", "k"].map(Axis::new)).run(&Counting::three_bins()).unwrap();
    assert_shows(map.figure().unwrap(), &["95 % CL", "best fit"]);
    let cube = Scan::new(["mu", "n0", "n1"].map(Axis::new)).run(&Systematics::new(&[1.0, 1.0]));
    assert!(cube.unwrap().figure().unwrap_err().to_string().contains("3 parameters"));
}

#[test]
fn contours_are_drawn_alone_and_together() {
    let cut = Contour::new(Axis::new("mu"), Axis::new("k")).run(&Counting::three_bins()).unwrap();
    assert!(cut.to_string().contains("CUT"));
    assert_shows(cut.figure(), &["68.27 % CL", "best fit"]);

    let contour = Contour::new(Axis::new("x"), Axis::new("y"));
    let ring = contour.run(&distance(3.0, 0.3)).unwrap();
    assert!(ring.to_string().contains("1 hole"));
    let normal = Normal::new(["x", "y"].map(Parameter::new), &[2.0, 2.0], &[0.5, 0.8], 0.5);
    let plot = ContourPlot::new()
        .contour("a<b", &ring)
        .contour("exact", &contour.run(&normal).unwrap())
        .point("truth", [("x", 2.4), ("y", 1.8)]);
    let both = [plot.clone().title("first"), plot.contour("stray", &cut)];
    assert_shows(ContourPlot::grid(2, &both), &["a&lt;b, 95 % CL", "truth", "first", "not drawn"]);
}

#[test]
fn impacts_are_ranked_in_text_and_figure() {
    let result = Impacts::new("mu").run(&Systematics::new(&[0.2, -1.5, 0.7, 0.1, 0.4])).unwrap();
    let text = result.to_string();
    assert!(text.contains("Impacts on mu = 2.0 ± 2.0") && text.find("n1") < text.find("n0"));
    assert_shows(result.figure(), &["n4", "pre-fit", "post-fit"]);
}
