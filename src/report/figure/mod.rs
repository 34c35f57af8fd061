//! Figures: panels of marks, drawn as SVG or PNG.
//!
//! ```text
//! let counts = Panel::new(Axis::new("m [GeV]"), Axis::new("Events").log())
//!     .with(Mark::histogram(&edges, &model).color(Color::RED).label("model"))
//!     .with(Mark::points(&centres, &data).y_errors(&errors).label("data"))
//!     .note(Corner::TopLeft, "7586 events\np = 0.3");
//! let ratio = Panel::new(Axis::new("m [GeV]"), Axis::new("Ratio").range(0.5, 1.5))
//!     .with(Mark::horizontal_line(1.0))
//!     .with(Mark::points(&centres, &ratios));
//! Figure::grid(1, [counts, ratio]).row_heights(&[3.0, 1.0]).share_x().title("Z mass")
//! ```
//!
//! Marks are drawn in the order given, and those with a label enter the legend. Composing never
//! fails: slices are cut to the shortest, and values that are not finite leave gaps.
//!
//! - A corner plot is a grid with `None` above the diagonal, `share_x`, `share_y`, and
//!   `PlotAxis::hidden` for the height of the diagonal's histograms.
//! - Many histograms, each over its ratio, are a grid with `row_heights(&[3.0, 1.0])` and
//!   `Panel::share_x_with_above` on each ratio.

mod axis;
mod canvas;
mod color;
mod color_bar;
mod export;
mod frame;
mod geometry;
mod grid;
mod layout;
mod legend;
mod mark;
mod paint;
mod panel;
mod shape;
#[cfg(test)]
mod tests;
mod text;
mod ticks;

pub use grid::Figure;

pub(crate) use axis::PlotAxis;
pub(crate) use color::{Color, ColorScale};
pub(crate) use geometry::Corner;
pub(crate) use mark::{Mark, Marker};
pub(crate) use panel::Panel;

use axis::{AxisKind, RangeValue, Scale};
use canvas::{BORDER, Canvas, Path, Stroke};
use color_bar::ColorBar;
use frame::Frame;
use geometry::{Position, Rect, encloses, is_finite, longest, sides};
use legend::Legend;
use paint::View;
use shape::{MarkShape, X, Y, steps, zipped};
use text::{Anchor, LINE_HEIGHT, Text, label_font};
use ticks::{Room, Ticks};
