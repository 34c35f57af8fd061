//! Fits, scans and contours against closed forms.

pub mod closed_forms;
mod contours;
mod fits;
mod impacts;
mod random;
mod reports;
mod rough;
mod scans;
mod weights;

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}
