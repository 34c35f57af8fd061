//! `demo`: the whole path on the toy model, leaving files to go on with.

use serde_json::json;

use super::prelude::*;
use crate::io::output;
use crate::{Analysis, Axis, Contour, ContourPlot, Point, ToyModel, Training};

const OBSERVED_EVENTS: usize = 400;
const TRAINING_FILE: &str = r#"[[observable]]
name = "x0"
range = [100, 800]

[[observable]]
name = "x1"
range = [100, 800]

[[observable]]
name = "x2"
range = [-3.141592653589793, 3.141592653589793]

[[observable]]
name = "x3"

[[parameter]]
name = "c_x"

[[parameter]]
name = "c_y"

[[sample]]
file = "simulation.parquet"
"#;

pub(super) const DEMO: Calculation = Calculation {
    name: "demo",
    about: "Simulate the toy model, train, fit, and draw the learned contours beside the exact ones",
    example: "densfit demo --out demo",
    options: &[&[
        option("out", Kind::Output(OutputFormat::FolderOrTable))
            .help("The folder for the files")
            .default("densfit-demo")
            .shown_as("DIR"),
        EVENTS.help("Simulated events at each of the 81 points").default("25000"),
        SEED,
    ]],
    work: Work::Options(demo),
};

fn demo(options: &Options) -> Result<Outcome> {
    let (out, events, seed) =
        (options.needed_path("out")?, options.needed("events")?, options.seed()?);
    let file = |name: &str| out.join(name);
    std::fs::create_dir_all(&out).map_err(|cause| Error::io(&out, cause))?;
    let settings = file("training.toml");
    let is_the_demos =
        std::fs::read(&settings).map_or(true, |text| text == TRAINING_FILE.as_bytes());
    require!(
        is_the_demos,
        "{} is not the demo's own; choose another folder with {}",
        settings.display(),
        options.spell("out")
    );
    options.remark(format_args!(
        "Simulating {events} events at each of 81 points, and training on them"
    ));
    ToyModel::simulate(&ToyModel::dense_grid(), events, seed)?.write(file("simulation.parquet"))?;
    output::write(&settings, TRAINING_FILE.as_bytes())?;
    let model = Training::from_file(&settings)?.set("training.seed", seed)?.run()?;
    model.save(file("model.safetensors"))?;

    let truth = Point::from([("c_x", 0.8), ("c_y", 0.8)]);
    let observed = ToyModel::simulate(std::slice::from_ref(&truth), OBSERVED_EVENTS, seed)?;
    observed.write(file("observed.csv"))?;
    let contour = Contour::new(Axis::new("c_x"), Axis::new("c_y"));
    let exact = contour.run(&ToyModel::likelihood(&observed)?)?;
    let learned = contour.run(&Analysis::of_shape(&model, observed).build()?)?;
    let plot = ContourPlot::new()
        .contour("learned", &learned)
        .contour("exact", &exact)
        .point("truth", truth.clone());
    let figure = plot.title(format!("{OBSERVED_EVENTS} events of the toy model")).figure();
    figure.save(file("contours.svg"))?;
    figure.save(file("contours.png"))?;

    let text = format!(
        "{OBSERVED_EVENTS} events were drawn at {truth}.\n\nWith the learned density: {}\n\nWith the exact density: {}\n\n\
             The contours are in {}, beside the other files.",
        learned.fit,
        exact.fit,
        file("contours.png").display()
    );
    let (valid, warnings) = (learned.valid && exact.valid, &learned.warnings);
    let folder = out.to_string_lossy();
    let fields = json!({
        "valid": valid, "folder": folder, "truth": truth,
        "learned": learned, "exact": exact, "warnings": warnings,
    });
    Outcome::new(&fields, text)
}
