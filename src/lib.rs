//! Likelihood inference from simulated events.
//!
//! | step | start from |
//! | --- | --- |
//! | read events | [`Table`] |
//! | learn `p(x \| θ)` | [`Training`], which gives a [`Model`] |
//! | check the model | [`Validation`], [`Interpolation`], [`RatioScan`] |
//! | build a likelihood | [`Analysis`], or your own [`Likelihood`] |
//! | infer | [`Fit`], [`Scan`], [`Contour`], [`Neyman`], [`Limit`], [`Posterior`] |
//! | limit many coefficients | [`Intervals`], [`Directions`] |
//! | check the inference | [`Coverage`], [`GoodnessOfFit`], [`Impacts`] |
//!
//! A calculation is a builder with a `run` method. Its result prints as text, serialises to JSON and
//! carries its `warnings`. [`Runtime`] sets the threads and reports progress.

mod cli;
mod commands;
mod density;
mod error;
mod ffi;
mod infer;
mod io;
mod kernel;
mod likelihood;
mod math;
mod report;
mod runtime;
mod simulators;
mod table;
mod train;
mod validate;

pub use cli::run_command;
pub use density::{
    DatasetLimit, Model, ModelInfo, ObservableInfo, ParameterInfo, QuadraticInfo, SimulatedEvents,
    TrainingCurve, TrainingRecord,
};
pub use error::{Error, ErrorKind, Result};
pub use infer::{
    Axis, CoefficientIntervals, Contour, ContourResult, Coverage, CoverageLevel, CoveragePoint,
    CoverageResult, CoverageSummary, CredibleRegions, Direction, Directions, DirectionsResult,
    Estimate, Extent, Fit, FitResult, FitStatus, Impact, Impacts, ImpactsResult, Interval,
    IntervalSet, Intervals, IntervalsResult, LikelihoodRatio, Limit, LimitResult, LocalMinimum,
    Marginal, Merged, Mode, Neyman, NeymanRegion, NeymanResult, ONE_SIGMA, Posterior,
    PosteriorResult, Prior, ProfileIntervals, Pull, RatioHistogram, RatioPoint, RatioScan,
    RatioScanResult, Ratios, Region, Reweighting, Roc, Scan, ScanResult, Shard, ShardResult,
    Shifts, Simulation, ToySet, ToySource, Toys, merge,
};
pub use kernel::vector_instructions;
pub use likelihood::{
    Analysis, AnalysisLikelihood, Channel, Component, Constraint, Histogram, Histograms,
    Likelihood, Parameter, Shape,
};
pub use math::point::Point;
pub use report::{ContourPlot, Figure, ValidationReport};
pub use runtime::{Progress, Runtime};
pub use simulators::{EftModel, ToyModel};
pub use table::Table;
pub use train::{Interpolation, Observable, Sample, SimulatedParameter, Training};
pub use validate::{
    Bias, Check, CheckKind, Closure, ClosurePoint, ConditionalCheck, GoodnessOfFit,
    GoodnessOfFitResult, GoodnessOfFitTest, InterpolationResult, LatentMixture, MarginalCheck,
    ModelError, ModelErrors, PullFrequencies, PullMap, Validation, ValidationResult,
};
