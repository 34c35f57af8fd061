//! Regions, limits and coverage as text and as plots.

mod coverage_plot;
mod limit_plot;
mod neyman_plot;
mod text;

use super::figure::{Figure, Panel};
use crate::error::Result;
use crate::infer::{CoverageLevel, CoverageSummary, Extent, Merged, Region};

impl Merged {
    /// The figure of the result.
    pub fn figure(&self) -> Result<Figure> {
        match self {
            Self::Neyman(result) => result.figure(),
            Self::Limit(result) => Ok(result.figure()),
            Self::Coverage(result) => Ok(result.figure()),
        }
    }
}

/// The rings of two parameters, in the form that contours' tables and plots take.
fn region(cl: f64, extent: &Extent) -> Option<Region> {
    let Extent::Rings { rings, on_boundary } = extent.clone() else {
        return None;
    };
    Some(Region { cl, threshold: f64::NAN, rings, on_boundary })
}

/// Each kind of region that a study has tested, by name.
fn methods(summary: &CoverageSummary) -> Vec<(&'static str, &[CoverageLevel])> {
    let all = [
        ("Wilks", &summary.wilks[..]),
        ("Neyman, model's toys", &summary.neyman[..]),
        ("Neyman, simulator's toys", &summary.neyman_simulator[..]),
    ];
    all.into_iter().filter(|(_, levels)| !levels.is_empty()).collect()
}

fn flagged(panel: Panel, is_valid: bool) -> Panel {
    panel.warning(!is_valid, "INVALID: see the warnings")
}
