//! The paper's figure of nine toy datasets, with exact and learned contours.
//!
//! `cargo run --release --example nine_datasets -- densfit-demo/model.safetensors nine.png`

use densfit::{Analysis, Axis, Contour, ContourPlot, Model, Point, ToyModel};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, model, picture] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("give a model of the toy, and the .svg or .png file to draw".into());
    };
    let model = Model::load(model)?;
    let contour = Contour::new(Axis::new("c_x"), Axis::new("c_y"));
    let mut plots = Vec::new();
    for c_y in [0.8, 0.0, -0.8] {
        for c_x in [-0.8, 0.0, 0.8] {
            let truth = Point::from([("c_x", c_x), ("c_y", c_y)]);
            let events = ToyModel::simulate(std::slice::from_ref(&truth), 400, 1)?;
            let exact = contour.run(&ToyModel::likelihood(&events)?)?;
            let learned = contour.run(&Analysis::of_shape(&model, events).build()?)?;
            plots.push(
                ContourPlot::new()
                    .contour("learned", &learned)
                    .contour("exact", &exact)
                    .point("truth", truth),
            );
        }
    }
    Ok(ContourPlot::grid(3, &plots).save(picture)?)
}
