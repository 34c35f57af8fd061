//! `demo`: the whole path on the toy model, leaving files to go on with.

use std::path::PathBuf;

use serde_json::json;

use super::outcome::{Outcome, say};
use super::target::count;
use crate::error::{Error, Result, require};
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

/// Simulate the toy model, train, fit, and draw the learned contours beside the exact ones
#[derive(clap::Args)]
#[command(after_help = "Example:\n  densfit demo --out demo")]
pub(super) struct Demo {
    /// The folder for the files
    #[arg(long, value_name = "DIR", default_value = "densfit-demo")]
    out: PathBuf,
    /// Simulated events at each of the 81 points
    #[arg(short = 'n', long, value_name = "N", default_value_t = 25_000, value_parser = count)]
    events: usize,
    /// The seed of all random numbers
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Demo {
    pub fn run(self) -> Result<Outcome> {
        let file = |name: &str| self.out.join(name);
        std::fs::create_dir_all(&self.out).map_err(|cause| Error::io(&self.out, cause))?;
        let settings = file("training.toml");
        let is_ours =
            std::fs::read(&settings).map_or(true, |text| text == TRAINING_FILE.as_bytes());
        require!(
            is_ours,
            "{} is not the demo's own; choose another folder with --out",
            settings.display()
        );
        say(format_args!(
            "Simulating {} events at each of 81 points, and training on them",
            self.events
        ));
        ToyModel::simulate(&ToyModel::dense_grid(), self.events, self.seed)?
            .write(file("simulation.parquet"))?;
        output::write(&settings, TRAINING_FILE.as_bytes())?;
        let model = Training::from_file(&settings)?.set("training.seed", self.seed)?.run()?;
        model.save(file("model.safetensors"))?;

        let truth = Point::from([("c_x", 0.8), ("c_y", 0.8)]);
        let observed =
            ToyModel::simulate(std::slice::from_ref(&truth), OBSERVED_EVENTS, self.seed)?;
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
        let folder = self.out.to_string_lossy();
        Outcome::new(
            &json!({ "valid": valid, "folder": folder, "truth": truth, "learned": learned, "exact": exact, "warnings": warnings }),
            text,
        )
    }
}
