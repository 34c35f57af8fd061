//! Fits of 5, 20 and 50 parameters: a signal on a background in several channels.
//!
//! `cargo bench --bench large_fits`

use std::time::Instant;

use densfit::{
    Analysis, Channel, Component, Constraint, Fit, Model, Parameter, Point, Result, Sample, Shape,
    ToyModel,
};

/// Each channel has 1,000 events and shares `mu` and `c_y`. Its own three parameters are the
/// background's shape, its size and the signal's efficiency.
fn analysis(model: &Model, channels: usize) -> Analysis {
    let mut analysis = Analysis::new().parameter(Parameter::new("mu").range(0.0, 10.0));
    for channel in 0..channels {
        let [shape, size, efficiency] =
            ["shape", "size", "efficiency"].map(|name| format!("{name}{channel}"));
        let signal = Component::new("signal")
            .model(Shape::new(model).fix("c_x", 1.2))
            .yields(format!("200 * mu * {efficiency}"));
        let background = Shape::new(model).rename("c_x", &shape).fix("c_y", -0.3);
        let background =
            Component::new("background").model(background).yields(format!("800 * {size}"));
        analysis = analysis
            .constraint(Constraint::normal(shape, -0.7, 0.2))
            .constraint(Constraint::poisson(size, 100.0, 100.0))
            .constraint(Constraint::log_normal(efficiency, 1.0, 0.1))
            .channel(
                Channel::new(format!("channel{channel}")).component(signal).component(background),
            );
    }
    analysis
}

fn main() -> Result<()> {
    let model = ToyModel::training()
        .sample(Sample::table(ToyModel::simulate(&ToyModel::dense_grid(), 2_000, 1)?))
        .run()?;
    println!("parameters  events  status     evaluations  seconds  with intervals");
    for channels in [1, 6, 16] {
        let data = analysis(&model, channels)
            .build()?
            .toy_at(&Point::from([("mu", 1.0), ("c_y", 0.9)]), 1)?;
        let [plain, full] = [false, true].map(|intervals| {
            let start = Instant::now();
            Fit::new()
                .intervals(intervals)
                .run(&data)
                .map(|fit| (fit, start.elapsed().as_secs_f64()))
        });
        let ((fit, seconds), (with_intervals, longer)) = (plain?, full?);
        let status = if fit.valid && with_intervals.valid { "converged" } else { "FAILED" };
        println!(
            "{:10}  {:6}  {status:9}  {:11}  {seconds:7.2}  {longer:14.2}",
            fit.parameters.len(),
            1000 * channels,
            fit.evaluations
        );
    }
    Ok(())
}
