// Written by `.ci/released record`. Do not edit.
use densfit::{Analysis, AnalysisLikelihood, Axis, Bias, Channel, Check, CheckKind, Closure,
    ClosurePoint, Component, ConditionalCheck, Constraint, Contour, ContourPlot, ContourResult,
    Coverage, CoverageLevel, CoveragePoint, CoverageResult, CoverageSummary, CredibleRegions,
    DatasetLimit, Error, ErrorKind, Estimate, Extent, Figure, Fit, FitResult, FitStatus,
    GoodnessOfFit, GoodnessOfFitResult, GoodnessOfFitTest, Histogram, Histograms, Impact, Impacts,
    ImpactsResult, Interpolation, InterpolationResult, Interval, IntervalSet, LatentMixture,
    Likelihood, LikelihoodRatio, Limit, LimitResult, LocalMinimum, Marginal, MarginalCheck, Merged,
    Mode, Model, ModelError, ModelErrors, ModelInfo, Neyman, NeymanRegion, NeymanResult, ONE_SIGMA,
    Observable, ObservableInfo, Parameter, ParameterInfo, Point, Posterior, PosteriorResult, Prior,
    Progress, Pull, PullFrequencies, PullMap, RatioHistogram, RatioPoint, RatioScan,
    RatioScanResult, Ratios, Region, Result, Reweighting, Roc, Runtime, Sample, Scan, ScanResult,
    Shape, Shard, ShardResult, Shifts, SimulatedEvents, SimulatedParameter, Simulation, Table,
    ToyModel, ToySet, ToySource, Toys, Training, TrainingCurve, TrainingRecord, Validation,
    ValidationReport, ValidationResult};
use serde::Deserialize;
use serde::Serialize;
use std::fmt::Debug;
use std::fmt::Display;
use std::ops::ControlFlow;
use std::panic::RefUnwindSafe;
use std::panic::UnwindSafe;
use std::path::Path;
use std::path::PathBuf;
use std::str::FromStr;
use std::string::ToString;
use std::sync::Arc;

const _: () = {
    implements!(Analysis: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default);
    fn new() -> Analysis { Analysis::new() }
    fn of_shape(a: &Model, b: impl Into<Arc<Table>>) -> Analysis { Analysis::of_shape(a, b) }
    fn from_file(a: impl AsRef<Path>) -> Result<Analysis> { Analysis::from_file(a) }
    fn parameter(a: Analysis, b: Parameter) -> Analysis { Analysis::parameter(a, b) }
    fn constraint(a: Analysis, b: Constraint) -> Analysis { Analysis::constraint(a, b) }
    fn channel(a: Analysis, b: Channel) -> Analysis { Analysis::channel(a, b) }
    fn drop_outside(a: Analysis, b: bool) -> Analysis { Analysis::drop_outside(a, b) }
    fn feature_memory(a: Analysis, b: usize) -> Analysis { Analysis::feature_memory(a, b) }
    fn build(a: &Analysis) -> Result<AnalysisLikelihood> { Analysis::build(a) }
};
const _: () = {
    implements!(AnalysisLikelihood: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Likelihood);
    fn nll(a: &AnalysisLikelihood, b: &Point) -> Result<f64> { AnalysisLikelihood::nll(a, b) }
    fn channels<'s>(a: &'s AnalysisLikelihood) -> Vec<&'s str> { AnalysisLikelihood::channels(a) }
    fn events<'s>(a: &'s AnalysisLikelihood, b: &str) -> Option<&'s Table> { AnalysisLikelihood::events(a, b) }
    fn save(a: &AnalysisLikelihood, b: impl AsRef<Path>) -> Result<()> { AnalysisLikelihood::save(a, b) }
    fn histograms(a: &AnalysisLikelihood, b: &Point) -> Result<Histograms> { AnalysisLikelihood::histograms(a, b) }
    fn toy_at(a: &AnalysisLikelihood, b: &Point, c: u64) -> Result<AnalysisLikelihood> { AnalysisLikelihood::toy_at(a, b, c) }
    fn asimov_at(a: &AnalysisLikelihood, b: &Point) -> Result<AnalysisLikelihood> { AnalysisLikelihood::asimov_at(a, b) }
};
const _: () = {
    implements!(Axis: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + FromStr<Err = Error> + Display);
    fn new(a: impl Into<String>) -> Axis { Axis::new(a) }
    fn range(a: Axis, b: f64, c: f64, d: usize) -> Axis { Axis::range(a, b, c, d) }
    fn name<'s>(a: &'s Axis) -> &'s str { Axis::name(a) }
};
const _: () = {
    fields!(Bias { name: String, bias: f64, error: f64, resolution: f64, dataset_limit: Option<f64> });
    implements!(Bias: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    implements!(Channel: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: impl Into<String>) -> Channel { Channel::new(a) }
    fn data(a: Channel, b: impl Into<Arc<Table>>) -> Channel { Channel::data(a, b) }
    fn weight(a: Channel, b: impl Into<String>) -> Channel { Channel::weight(a, b) }
    fn count(a: Channel, b: f64) -> Channel { Channel::count(a, b) }
    fn size(a: Channel, b: usize) -> Channel { Channel::size(a, b) }
    fn component(a: Channel, b: Component) -> Channel { Channel::component(a, b) }
};
const _: () = {
    fields!(Check { kind: CheckKind, subject: Vec<String>, passed: bool, deviation: f64, upper_limit: f64, tolerance: f64, p_value: f64 });
    implements!(Check: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fn variants(a: CheckKind) { match a { CheckKind::Marginal => {} CheckKind::Pair => {} CheckKind::Conditional => {} CheckKind::Dependence => {} CheckKind::Closure => {} _ => {} } }
    implements!(CheckKind: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize);
};
const _: () = {
    fields!(Closure { points: Vec<ClosurePoint>, dataset_limit: Option<DatasetLimit> });
    implements!(Closure: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
    fn store_in(a: &Closure, b: &Model) -> Result<Model> { Closure::store_in(a, b) }
};
const _: () = {
    fields!(ClosurePoint { point: Point, binned: bool, effective_events: f64, biases: Vec<Bias> });
    implements!(ClosurePoint: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    implements!(Component: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: impl Into<String>) -> Component { Component::new(a) }
    fn yields(a: Component, b: impl Into<String>) -> Component { Component::yields(a, b) }
    fn model(a: Component, b: impl Into<Shape>) -> Component { Component::model(a, b) }
    fn variation(a: Component, b: impl Into<Shape>, c: impl Into<Point>) -> Component { Component::variation(a, b, c) }
};
const _: () = {
    fields!(ConditionalCheck { observable: String, transform: Vec<f64>, errors: Vec<f64>, latent: Option<LatentMixture> });
    implements!(ConditionalCheck: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    implements!(Constraint: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn normal(a: impl Into<String>, b: f64, c: f64) -> Constraint { Constraint::normal(a, b, c) }
    fn log_normal(a: impl Into<String>, b: f64, c: f64) -> Constraint { Constraint::log_normal(a, b, c) }
    fn poisson(a: impl Into<String>, b: f64, c: f64) -> Constraint { Constraint::poisson(a, b, c) }
    fn correlated_normal(a: &[&str], b: &[f64], c: &[f64]) -> Constraint { Constraint::correlated_normal(a, b, c) }
};
const _: () = {
    implements!(Contour: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: Axis, b: Axis) -> Contour { Contour::new(a, b) }
    fn levels(a: Contour, b: impl Into<Vec<f64>>) -> Contour { Contour::levels(a, b) }
    fn fit(a: Contour, b: Fit) -> Contour { Contour::fit(a, b) }
    fn run(a: &Contour, b: &dyn Likelihood) -> Result<ContourResult> { Contour::run(a, b) }
};
const _: () = {
    implements!(ContourPlot: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default);
    fn new() -> ContourPlot { ContourPlot::new() }
    fn title(a: ContourPlot, b: impl Into<String>) -> ContourPlot { ContourPlot::title(a, b) }
    fn contour(a: ContourPlot, b: impl Into<String>, c: &ContourResult) -> ContourPlot { ContourPlot::contour(a, b, c) }
    fn point(a: ContourPlot, b: impl Into<String>, c: impl Into<Point>) -> ContourPlot { ContourPlot::point(a, b, c) }
    fn figure(a: &ContourPlot) -> Figure { ContourPlot::figure(a) }
    fn grid(a: usize, b: &[ContourPlot]) -> Figure { ContourPlot::grid(a, b) }
};
const _: () = {
    fields!(ContourResult { valid: bool, over: [String; 2], ranges: [[f64; 2]; 2], regions: Vec<Region>, fit: FitResult, warnings: Vec<String> });
    implements!(ContourResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn figure(a: &ContourResult) -> Figure { ContourResult::figure(a) }
};
const _: () = {
    implements!(Coverage: Send + Sync + Unpin + Clone + Debug);
    fn new(a: impl Into<Point>, b: impl Into<Toys>) -> Coverage { Coverage::new(a, b) }
    fn over(a: Coverage, b: impl IntoIterator<Item = Axis>) -> Coverage { Coverage::over(a, b) }
    fn tested(a: Coverage, b: impl IntoIterator<Item = impl Into<String>>) -> Coverage { Coverage::tested(a, b) }
    fn levels(a: Coverage, b: impl Into<Vec<f64>>) -> Coverage { Coverage::levels(a, b) }
    fn fit(a: Coverage, b: Fit) -> Coverage { Coverage::fit(a, b) }
    fn simulation(a: Coverage, b: Simulation) -> Coverage { Coverage::simulation(a, b) }
    fn run(a: &Coverage, b: &dyn Likelihood) -> Result<CoverageResult> { Coverage::run(a, b) }
    fn run_shard(a: &Coverage, b: &dyn Likelihood, c: Shard) -> Result<ShardResult> { Coverage::run_shard(a, b, c) }
};
const _: () = {
    fields!(CoverageLevel { cl: f64, coverage: f64, error: f64, binomial_error: f64, bounds: [f64; 2], threshold: f64 });
    implements!(CoverageLevel: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(CoveragePoint { point: Point, summary: CoverageSummary, q_survival: Vec<[f64; 2]> });
    implements!(CoveragePoint: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(CoverageResult { valid: bool, tested: Vec<String>, over: Vec<String>, toys: usize, simulated: bool, overall: CoverageSummary, points: Vec<CoveragePoint>, sets: Vec<ToySet>, warnings: Vec<String> });
    implements!(CoverageResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn figure(a: &CoverageResult) -> Figure { CoverageResult::figure(a) }
};
const _: () = {
    fields!(CoverageSummary { wilks: Vec<CoverageLevel>, neyman: Vec<CoverageLevel>, neyman_simulator: Vec<CoverageLevel>, bias: Point, bias_error: Point, pull_mean: Point, pull_width: Point, failed: usize });
    implements!(CoverageSummary: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(CredibleRegions { over: [String; 2], regions: Vec<Region> });
    implements!(CredibleRegions: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn figure(a: &CredibleRegions) -> Figure { CredibleRegions::figure(a) }
};
const _: () = {
    fields!(DatasetLimit { events: f64, is_lower_limit: bool, parameter: String });
    const _: () = { fn has<'de, This: Deserialize<'de>>() {} fn check<'de>() { has::<DatasetLimit>() } };
    implements!(DatasetLimit: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
};
const _: () = {
    implements!(Error: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Display + std::error::Error);
    fn new(a: ErrorKind, b: impl Into<String>) -> Error { Error::new(a, b) }
    fn kind(a: &Error) -> ErrorKind { Error::kind(a) }
};
const _: () = {
    fn variants(a: ErrorKind) { match a { ErrorKind::Input => {} ErrorKind::Io => {} ErrorKind::NoResult => {} ErrorKind::Cancelled => {} _ => {} } }
    implements!(ErrorKind: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq);
};
const _: () = {
    fields!(Estimate { name: String, value: f64, error: f64, lower: Option<f64>, upper: Option<f64>, lower_is_bound: bool, upper_is_bound: bool, at_bound: bool, fixed: bool });
    implements!(Estimate: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fn variants(a: Extent) { match a { Extent::Intervals{intervals: fintervals, ..} => { let _: Vec<Interval> = fintervals; } Extent::Rings{rings: frings, on_boundary: fon_boundary, ..} => { let _: Vec<Vec<[f64; 2]>> = frings;  let _: Vec<Vec<bool>> = fon_boundary; } Extent::Nodes{nodes: fnodes, ..} => { let _: Vec<usize> = fnodes; } _ => {} } }
    implements!(Extent: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
    fn intervals<'s>(a: &'s Extent) -> &'s [Interval] { Extent::intervals(a) }
    fn rings<'s>(a: &'s Extent) -> &'s [Vec<[f64; 2]>] { Extent::rings(a) }
};
const _: () = {
    implements!(Figure: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn to_svg(a: &Figure) -> String { Figure::to_svg(a) }
    fn to_png(a: &Figure) -> Result<Vec<u8>> { Figure::to_png(a) }
    fn save(a: &Figure, b: impl AsRef<Path>) -> Result<()> { Figure::save(a, b) }
};
const _: () = {
    implements!(Fit: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default);
    fn new() -> Fit { Fit::new() }
    fn fix(a: Fit, b: impl Into<Point>) -> Fit { Fit::fix(a, b) }
    fn start(a: Fit, b: impl Into<Point>) -> Fit { Fit::start(a, b) }
    fn starts(a: Fit, b: usize) -> Fit { Fit::starts(a, b) }
    fn seed(a: Fit, b: u64) -> Fit { Fit::seed(a, b) }
    fn intervals(a: Fit, b: bool) -> Fit { Fit::intervals(a, b) }
    fn run(a: &Fit, b: &dyn Likelihood) -> Result<FitResult> { Fit::run(a, b) }
    fn model_errors(a: &Fit, b: &AnalysisLikelihood, c: &FitResult) -> Result<Option<ModelErrors>> { Fit::model_errors(a, b, c) }
};
const _: () = {
    fields!(FitResult { valid: bool, status: FitStatus, nll: f64, edm: f64, parameters: Vec<Estimate>, covariance: Vec<Vec<f64>>, weighted: bool, other_minima: Vec<LocalMinimum>, evaluations: usize, warnings: Vec<String> });
    implements!(FitResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn parameter<'s>(a: &'s FitResult, b: &str) -> Result<&'s Estimate> { FitResult::parameter(a, b) }
    fn point(a: &FitResult) -> Point { FitResult::point(a) }
};
const _: () = {
    fn variants(a: FitStatus) { match a { FitStatus::Converged => {} FitStatus::EvaluationLimit => {} FitStatus::Stalled => {} FitStatus::Blocked => {} FitStatus::NoValidPoint => {} _ => {} } }
    implements!(FitStatus: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize + Display);
};
const _: () = {
    implements!(GoodnessOfFit: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default);
    fn new() -> GoodnessOfFit { GoodnessOfFit::new() }
    fn toys(a: GoodnessOfFit, b: usize) -> GoodnessOfFit { GoodnessOfFit::toys(a, b) }
    fn seed(a: GoodnessOfFit, b: u64) -> GoodnessOfFit { GoodnessOfFit::seed(a, b) }
    fn fit(a: GoodnessOfFit, b: Fit) -> GoodnessOfFit { GoodnessOfFit::fit(a, b) }
    fn run(a: &GoodnessOfFit, b: &AnalysisLikelihood) -> Result<GoodnessOfFitResult> { GoodnessOfFit::run(a, b) }
};
const _: () = {
    fields!(GoodnessOfFitResult { p_value: f64, p_value_error: f64, tests: Vec<GoodnessOfFitTest>, toys: usize, failed: usize, fit: FitResult, histograms: Histograms, warnings: Vec<String> });
    implements!(GoodnessOfFitResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Display + Clone + Debug + Serialize);
    fn figure(a: &GoodnessOfFitResult) -> Figure { GoodnessOfFitResult::figure(a) }
};
const _: () = {
    fields!(GoodnessOfFitTest { channel: String, observable: Option<String>, bins: usize, deviance: f64, p_value: f64, p_value_error: f64 });
    implements!(GoodnessOfFitTest: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fields!(Histogram { channel: String, observable: Option<String>, edges: Vec<f64>, observed: Vec<f64>, errors: Vec<f64>, expected: Vec<(String, Vec<f64>)> });
    implements!(Histogram: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fields!(Histograms { histograms: Vec<Histogram> });
    implements!(Histograms: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
    fn figure(a: &Histograms) -> Figure { Histograms::figure(a) }
};
const _: () = {
    fields!(Impact { name: String, post_fit: Shifts, pre_fit: Option<Shifts>, pull: Option<Pull> });
    implements!(Impact: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    implements!(Impacts: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: impl Into<String>) -> Impacts { Impacts::new(a) }
    fn fit(a: Impacts, b: Fit) -> Impacts { Impacts::fit(a, b) }
    fn run(a: &Impacts, b: &dyn Likelihood) -> Result<ImpactsResult> { Impacts::run(a, b) }
};
const _: () = {
    fields!(ImpactsResult { valid: bool, poi: String, impacts: Vec<Impact>, fit: FitResult, warnings: Vec<String> });
    implements!(ImpactsResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn figure(a: &ImpactsResult) -> Figure { ImpactsResult::figure(a) }
};
const _: () = {
    implements!(Interpolation: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: impl Into<String>) -> Interpolation { Interpolation::new(a) }
    fn value(a: Interpolation, b: f64) -> Interpolation { Interpolation::value(a, b) }
    fn validation(a: Interpolation, b: Validation) -> Interpolation { Interpolation::validation(a, b) }
    fn run(a: &Interpolation, b: &Training) -> Result<InterpolationResult> { Interpolation::run(a, b) }
};
const _: () = {
    fields!(InterpolationResult { parameter: String, left_out: [f64; 2], validation: ValidationResult });
    implements!(InterpolationResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Display + Clone + Debug + Serialize);
};
const _: () = {
    fields!(Interval { lower: f64, upper: f64, lower_is_bound: bool, upper_is_bound: bool });
    implements!(Interval: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(IntervalSet { cl: f64, threshold: f64, intervals: Vec<Interval> });
    implements!(IntervalSet: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(LatentMixture { edges: Vec<f64>, simulation: Vec<f64>, components: Vec<Vec<f64>> });
    implements!(LatentMixture: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fn parameters<'s, T: Likelihood + ?Sized>(a: &'s T) -> &'s [Parameter] { T::parameters(a) }
    fn nll_and_gradient<T: Likelihood + ?Sized>(a: &T, b: &[f64], c: &mut [f64]) -> Result<f64> { T::nll_and_gradient(a, b, c) }
    fn kinks<T: Likelihood + ?Sized>(a: &T, b: usize) -> Vec<f64> { T::kinks(a, b) }
    fn constraint<T: Likelihood + ?Sized>(a: &T, b: usize) -> Option<(f64, f64)> { T::constraint(a, b) }
    fn draw_toy<T: Likelihood + ?Sized>(a: &T, b: &[f64], c: u64) -> Result<Box<dyn Likelihood>> { T::draw_toy(a, b, c) }
    fn draw_toy_from<T: Likelihood + ?Sized>(a: &T, b: &[f64], c: u64, d: &mut dyn FnMut(usize) -> Result<Table>) -> Result<Box<dyn Likelihood>> { T::draw_toy_from(a, b, c, d) }
    fn rows_in_range<T: Likelihood + ?Sized>(a: &T, b: &Table) -> Result<Vec<usize>> { T::rows_in_range(a, b) }
    fn asimov<T: Likelihood + ?Sized>(a: &T, b: &[f64]) -> Result<Box<dyn Likelihood>> { T::asimov(a, b) }
    fn gradient_variance<T: Likelihood + ?Sized>(a: &T, b: &[f64]) -> Result<Option<Vec<f64>>> { T::gradient_variance(a, b) }
    fn warnings<T: Likelihood + ?Sized>(a: &T, b: &[f64]) -> Vec<String> { T::warnings(a, b) }
    fn fingerprint<T: Likelihood + ?Sized>(a: &T) -> Vec<(String, String)> { T::fingerprint(a) }
    implements!(dyn Likelihood: Send + Sync);
    struct Least;
    impl Likelihood for Least {
        fn parameters(self: &Self) -> &[Parameter] { loop {} }
        fn nll_and_gradient(self: &Self, _: &[f64], _: &mut [f64]) -> Result<f64> { loop {} }
    }
    struct Most;
    impl Likelihood for Most {
        fn parameters(self: &Self) -> &[Parameter] { loop {} }
        fn nll_and_gradient(self: &Self, _: &[f64], _: &mut [f64]) -> Result<f64> { loop {} }
        fn kinks(self: &Self, _: usize) -> Vec<f64> { loop {} }
        fn constraint(self: &Self, _: usize) -> Option<(f64, f64)> { loop {} }
        fn draw_toy(self: &Self, _: &[f64], _: u64) -> Result<Box<dyn Likelihood>> { loop {} }
        fn draw_toy_from(self: &Self, _: &[f64], _: u64, _: &mut dyn FnMut(usize) -> Result<Table>) -> Result<Box<dyn Likelihood>> { loop {} }
        fn rows_in_range(self: &Self, _: &Table) -> Result<Vec<usize>> { loop {} }
        fn asimov(self: &Self, _: &[f64]) -> Result<Box<dyn Likelihood>> { loop {} }
        fn gradient_variance(self: &Self, _: &[f64]) -> Result<Option<Vec<f64>>> { loop {} }
        fn warnings(self: &Self, _: &[f64]) -> Vec<String> { loop {} }
        fn fingerprint(self: &Self) -> Vec<(String, String)> { loop {} }
    }
};
const _: () = {
    implements!(LikelihoodRatio: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: &Model, b: impl Into<Point>, c: impl Into<Point>) -> Result<LikelihoodRatio> { LikelihoodRatio::new(a, b, c) }
    fn of_models(a: (&Model, impl Into<Point>), b: (&Model, impl Into<Point>)) -> Result<LikelihoodRatio> { LikelihoodRatio::of_models(a, b) }
    fn log_ratios(a: &LikelihoodRatio, b: &Table) -> Result<Vec<f64>> { LikelihoodRatio::log_ratios(a, b) }
    fn reweight(a: &LikelihoodRatio, b: &Table, c: Option<&str>) -> Result<Reweighting> { LikelihoodRatio::reweight(a, b, c) }
    fn roc(a: &LikelihoodRatio, b: usize, c: u64) -> Result<Roc> { LikelihoodRatio::roc(a, b, c) }
    fn roc_of(a: &LikelihoodRatio, b: &Table, c: &Table, d: Option<&str>) -> Result<Roc> { LikelihoodRatio::roc_of(a, b, c, d) }
    fn warnings(a: &LikelihoodRatio, b: Option<&Table>) -> Result<Vec<String>> { LikelihoodRatio::warnings(a, b) }
};
const _: () = {
    implements!(Limit: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: Axis) -> Limit { Limit::new(a) }
    fn level(a: Limit, b: f64) -> Limit { Limit::level(a, b) }
    fn null(a: Limit, b: f64) -> Limit { Limit::null(a, b) }
    fn fit(a: Limit, b: Fit) -> Limit { Limit::fit(a, b) }
    fn toys(a: Limit, b: impl Into<Toys>) -> Limit { Limit::toys(a, b) }
    fn run(a: &Limit, b: &dyn Likelihood) -> Result<LimitResult> { Limit::run(a, b) }
    fn run_shard(a: &Limit, b: &dyn Likelihood, c: Shard) -> Result<ShardResult> { Limit::run_shard(a, b, c) }
};
const _: () = {
    fields!(LimitResult { valid: bool, poi: String, cl: f64, toys: Option<usize>, observed: f64, observed_band: Option<[f64; 2]>, expected: [f64; 5], significance: f64, significance_is_lower_bound: bool, p_value: f64, p_value_error: Option<f64>, best_fit: Point, values: Vec<f64>, cls: Vec<f64>, ln_cls: Vec<f64>, cls_error: Vec<f64>, expected_cls: Vec<[f64; 5]>, failed: usize, sets: Vec<ToySet>, warnings: Vec<String> });
    implements!(LimitResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn figure(a: &LimitResult) -> Figure { LimitResult::figure(a) }
};
const _: () = {
    fields!(LocalMinimum { point: Point, nll: f64, q: f64 });
    implements!(LocalMinimum: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(Marginal { name: String, mean: f64, sd: f64, median: f64, mcse_mean: f64, mcse_sd: f64, r_hat: f64, r_hat_within_modes: f64, ess_bulk: f64, ess_tail: f64, equal_tailed: Vec<IntervalSet>, highest_density: Vec<IntervalSet>, prior: String });
    implements!(Marginal: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(MarginalCheck { observable: String, edges: Vec<f64>, simulation: Vec<f64>, model: Vec<f64>, errors: Vec<f64> });
    implements!(MarginalCheck: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fn variants(a: Merged) { match a { Merged::Neyman(f0) => { let _: NeymanResult = f0; } Merged::Limit(f0) => { let _: LimitResult = f0; } Merged::Coverage(f0) => { let _: CoverageResult = f0; } _ => {} } }
    implements!(Merged: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn figure(a: &Merged) -> Result<Figure> { Merged::figure(a) }
};
const _: () = {
    fields!(Mode { weight: f64, weight_error: f64, r_hat: f64, mean: Point, sd: Point });
    implements!(Mode: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    implements!(Model: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    implements!(Shape: for<'r> From<&'r Model>);
    fn load(a: impl AsRef<Path>) -> Result<Model> { Model::load(a) }
    fn save(a: &Model, b: impl AsRef<Path>) -> Result<()> { Model::save(a, b) }
    fn from_bytes(a: &[u8]) -> Result<Model> { Model::from_bytes(a) }
    fn to_bytes(a: &Model) -> Result<Vec<u8>> { Model::to_bytes(a) }
    fn info(a: &Model) -> ModelInfo { Model::info(a) }
    fn observables<'s>(a: &'s Model) -> Vec<&'s str> { Model::observables(a) }
    fn parameters<'s>(a: &'s Model) -> Vec<&'s str> { Model::parameters(a) }
    fn log_density(a: &Model, b: &Table, c: &Point) -> Result<Vec<f64>> { Model::log_density(a, b, c) }
    fn sample(a: &Model, b: &Point, c: usize, d: u64) -> Result<Table> { Model::sample(a, b, c, d) }
    fn probability(a: &Model, b: &Point, c: f64, d: f64) -> Result<f64> { Model::probability(a, b, c, d) }
    fn rate(a: &Model, b: &Point) -> Result<f64> { Model::rate(a, b) }
    fn warnings(a: &Model, b: &Point, c: Option<&Table>) -> Result<Vec<String>> { Model::warnings(a, b, c) }
    fn record<'s>(a: &'s Model) -> &'s TrainingRecord { Model::record(a) }
};
const _: () = {
    fields!(ModelError { name: String, value: f64, statistical_error: f64, model_error: f64, member_values: Vec<f64> });
    implements!(ModelError: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fields!(ModelErrors { members: usize, parameters: Vec<ModelError>, warnings: Vec<String> });
    implements!(ModelErrors: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Display + Clone + Debug + Serialize);
};
const _: () = {
    fields!(ModelInfo { format_version: u32, checksum: String, observables: Vec<ObservableInfo>, parameters: Vec<ParameterInfo>, members: usize, has_rate: bool, training: TrainingRecord });
    implements!(ModelInfo: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize + Display);
};
const _: () = {
    implements!(Neyman: Send + Sync + Unpin + Clone + Debug);
    fn new(a: impl IntoIterator<Item = Axis>, b: impl Into<Toys>) -> Neyman { Neyman::new(a, b) }
    fn levels(a: Neyman, b: impl Into<Vec<f64>>) -> Neyman { Neyman::levels(a, b) }
    fn fit(a: Neyman, b: Fit) -> Neyman { Neyman::fit(a, b) }
    fn adaptive(a: Neyman, b: bool) -> Neyman { Neyman::adaptive(a, b) }
    fn simulation(a: Neyman, b: Simulation) -> Neyman { Neyman::simulation(a, b) }
    fn run(a: &Neyman, b: &dyn Likelihood) -> Result<NeymanResult> { Neyman::run(a, b) }
    fn run_shard(a: &Neyman, b: &dyn Likelihood, c: Shard) -> Result<ShardResult> { Neyman::run_shard(a, b, c) }
};
const _: () = {
    fields!(NeymanRegion { cl: f64, extent: Extent, inner: Extent, outer: Extent, wilks: Extent, thresholds: Vec<f64> });
    implements!(NeymanRegion: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(NeymanResult { valid: bool, over: Vec<String>, best_fit: Point, points: Vec<Point>, q: Vec<f64>, p_value: Vec<f64>, p_value_error: Vec<f64>, p_value_bounds: Vec<[f64; 2]>, toys: Vec<usize>, failed: Vec<usize>, regions: Vec<NeymanRegion>, sets: Vec<ToySet>, warnings: Vec<String> });
    implements!(NeymanResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn figure(a: &NeymanResult) -> Result<Figure> { NeymanResult::figure(a) }
};
const _: () = {
    const _: f64 = ONE_SIGMA;
};
const _: () = {
    const _: () = { fn has<'de, This: Deserialize<'de>>() {} fn check<'de>() { has::<Observable>() } };
    implements!(Observable: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + Serialize);
    fn new(a: impl Into<String>) -> Observable { Observable::new(a) }
    fn integer(a: Observable) -> Observable { Observable::integer(a) }
    fn range(a: Observable, b: f64, c: f64) -> Observable { Observable::range(a, b, c) }
    fn depends_on(a: Observable, b: &[&str]) -> Observable { Observable::depends_on(a, b) }
    fn at_least(a: Observable, b: impl Into<String>) -> Observable { Observable::at_least(a, b) }
    fn at_most(a: Observable, b: impl Into<String>) -> Observable { Observable::at_most(a, b) }
    fn linear_share(a: Observable, b: f64) -> Observable { Observable::linear_share(a, b) }
};
const _: () = {
    fields!(ObservableInfo { name: String, kind: &'static str, range: [f64; 2], at_least: Option<String>, at_most: Option<String>, depends_on: Vec<String>, architecture: &'static str, weights: usize });
    implements!(ObservableInfo: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    implements!(Parameter: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq);
    fn new(a: impl Into<String>) -> Parameter { Parameter::new(a) }
    fn range(a: Parameter, b: f64, c: f64) -> Parameter { Parameter::range(a, b, c) }
    fn start(a: Parameter, b: f64) -> Parameter { Parameter::start(a, b) }
    fn step(a: Parameter, b: f64) -> Parameter { Parameter::step(a, b) }
    fn fix(a: Parameter, b: f64) -> Parameter { Parameter::fix(a, b) }
    fn name<'s>(a: &'s Parameter) -> &'s str { Parameter::name(a) }
    fn bounds(a: &Parameter) -> (f64, f64) { Parameter::bounds(a) }
    fn is_fixed(a: &Parameter) -> bool { Parameter::is_fixed(a) }
    fn initial(a: &Parameter) -> f64 { Parameter::initial(a) }
};
const _: () = {
    fields!(ParameterInfo { name: String, range: [f64; 2], trained_range: [f64; 2], kinks: Vec<f64> });
    implements!(ParameterInfo: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    const _: () = { fn has<'de, This: Deserialize<'de>>() {} fn check<'de>() { has::<Point>() } };
    const _: () = { fn has<S: Into<String>, This: FromIterator<(S, f64)>>() {} fn check<S: Into<String>>() { has::<S, Point>() } };
    const _: () = { fn has<S: Into<String>, const N: usize, This: From<[(S, f64); N]>>() {} fn check<S: Into<String>, const N: usize>() { has::<S, N, Point>() } };
    implements!(Point: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + PartialEq + Serialize + FromStr<Err = Error> + Display);
    fn new() -> Point { Point::new() }
    fn set(a: &mut Point, b: impl Into<String>, c: f64) { Point::set(a, b, c) }
    fn get(a: &Point, b: &str) -> Option<f64> { Point::get(a, b) }
    fn iter<'s>(a: &'s Point) -> impl ExactSizeIterator<Item = (&'s str, f64)> { Point::iter(a) }
    fn is_empty(a: &Point) -> bool { Point::is_empty(a) }
};
const _: () = {
    implements!(Posterior: Send + Sync + Unpin + Clone + Debug + Default);
    fn new() -> Posterior { Posterior::new() }
    fn prior(a: Posterior, b: Prior) -> Posterior { Posterior::prior(a, b) }
    fn fit(a: Posterior, b: Fit) -> Posterior { Posterior::fit(a, b) }
    fn chains(a: Posterior, b: usize) -> Posterior { Posterior::chains(a, b) }
    fn draws(a: Posterior, b: usize) -> Posterior { Posterior::draws(a, b) }
    fn warmup(a: Posterior, b: usize) -> Posterior { Posterior::warmup(a, b) }
    fn target_acceptance(a: Posterior, b: f64) -> Posterior { Posterior::target_acceptance(a, b) }
    fn max_tree_depth(a: Posterior, b: usize) -> Posterior { Posterior::max_tree_depth(a, b) }
    fn levels(a: Posterior, b: impl Into<Vec<f64>>) -> Posterior { Posterior::levels(a, b) }
    fn seed(a: Posterior, b: u64) -> Posterior { Posterior::seed(a, b) }
    fn run(a: &Posterior, b: &dyn Likelihood) -> Result<PosteriorResult> { Posterior::run(a, b) }
};
const _: () = {
    fields!(PosteriorResult { valid: bool, parameters: Vec<Marginal>, fixed: Point, modes: Vec<Mode>, method: String, mode_changes: usize, chains: usize, draws: usize, divergences: usize, undefined_steps: usize, mean_tree_depth: f64, tree_depth_hits: usize, e_bfmi: Vec<f64>, weighted: bool, warnings: Vec<String> });
    implements!(PosteriorResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize + Display);
    fn regions(a: &PosteriorResult, b: &str, c: &str) -> Result<CredibleRegions> { PosteriorResult::regions(a, b, c) }
    fn predictive(a: &PosteriorResult, b: &AnalysisLikelihood, c: &str, d: usize, e: u64) -> Result<Table> { PosteriorResult::predictive(a, b, c, d, e) }
    fn parameter<'s>(a: &'s PosteriorResult, b: &str) -> Result<&'s Marginal> { PosteriorResult::parameter(a, b) }
    fn values<'s>(a: &'s PosteriorResult, b: &str) -> Result<&'s [f64]> { PosteriorResult::values(a, b) }
    fn table(a: &PosteriorResult) -> Result<Table> { PosteriorResult::table(a) }
    fn write(a: &PosteriorResult, b: impl AsRef<Path>) -> Result<()> { PosteriorResult::write(a, b) }
    fn corner_figure(a: &PosteriorResult, b: &[&str]) -> Result<Figure> { PosteriorResult::corner_figure(a, b) }
    fn trace_figure(a: &PosteriorResult, b: &[&str]) -> Result<Figure> { PosteriorResult::trace_figure(a, b) }
};
const _: () = {
    implements!(Prior: Send + Sync + Unpin + Clone + Debug + FromStr<Err = Error> + Display);
    fn uniform(a: &str, b: f64, c: f64) -> Prior { Prior::uniform(a, b, c) }
    fn log_uniform(a: &str, b: f64, c: f64) -> Prior { Prior::log_uniform(a, b, c) }
    fn normal(a: &str, b: f64, c: f64) -> Prior { Prior::normal(a, b, c) }
    fn log_normal(a: &str, b: f64, c: f64) -> Prior { Prior::log_normal(a, b, c) }
    fn correlated_normal(a: &[&str], b: &[f64], c: &[f64]) -> Prior { Prior::correlated_normal(a, b, c) }
    fn custom(a: &[&str], b: impl Fn(&[f64], &mut [f64]) -> Result<f64> + Send + Sync + 'static) -> Prior { Prior::custom(a, b) }
};
const _: () = {
    fields!(Progress { stage: &str, done: u64, total: u64 });
    implements!(Progress<'_>: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug);
};
const _: () = {
    fields!(Pull { value: f64, lower: Option<f64>, upper: Option<f64> });
    implements!(Pull: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Serialize);
};
const _: () = {
    fields!(PullFrequencies { edges: Vec<f64>, observed: Vec<f64>, expected: Vec<f64>, bins: usize });
    implements!(PullFrequencies: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fields!(PullMap { observables: [String; 2], edges: [Vec<f64>; 2], pulls: Vec<Vec<Option<f64>>>, stray_bins: Vec<[usize; 2]>, stray_share: f64, stray_share_by_chance: f64 });
    implements!(PullMap: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fields!(RatioHistogram { observable: String, edges: Vec<f64>, model: Ratios, simulation: Option<Ratios>, double_ratio: Option<Ratios> });
    implements!(RatioHistogram: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fields!(RatioPoint { point: Point, effective_events: f64, mean_ratio: f64, covered: bool, histograms: Vec<RatioHistogram> });
    implements!(RatioPoint: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    implements!(RatioScan: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: impl Into<Point>, b: impl IntoIterator<Item = Axis>) -> RatioScan { RatioScan::new(a, b) }
    fn simulation(a: RatioScan, b: SimulatedEvents) -> RatioScan { RatioScan::simulation(a, b) }
    fn observable(a: RatioScan, b: impl Into<String>) -> RatioScan { RatioScan::observable(a, b) }
    fn events(a: RatioScan, b: usize) -> RatioScan { RatioScan::events(a, b) }
    fn bins(a: RatioScan, b: usize) -> RatioScan { RatioScan::bins(a, b) }
    fn seed(a: RatioScan, b: u64) -> RatioScan { RatioScan::seed(a, b) }
    fn run(a: &RatioScan, b: &Model) -> Result<RatioScanResult> { RatioScan::run(a, b) }
};
const _: () = {
    fields!(RatioScanResult { reference: Point, over: Vec<String>, events: usize, points: Vec<RatioPoint>, warnings: Vec<String> });
    implements!(RatioScanResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize + Display);
    fn figure(a: &RatioScanResult) -> Result<Figure> { RatioScanResult::figure(a) }
    fn double_ratio_figure(a: &RatioScanResult) -> Result<Figure> { RatioScanResult::double_ratio_figure(a) }
};
const _: () = {
    fields!(Ratios { values: Vec<f64>, errors: Vec<f64> });
    implements!(Ratios: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
};
const _: () = {
    fields!(Region { cl: f64, threshold: f64, rings: Vec<Vec<[f64; 2]>>, on_boundary: Vec<Vec<bool>> });
    implements!(Region: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
    fn area(a: &Region) -> f64 { Region::area(a) }
    fn holes(a: &Region) -> usize { Region::holes(a) }
    fn contains(a: &Region, b: f64, c: f64) -> bool { Region::contains(a, b, c) }
    fn is_cut(a: &Region) -> bool { Region::is_cut(a) }
};
const _: () = {
    fn alias<T>(a: Result<T>) -> std::result::Result<T, Error> { a }
};
const _: () = {
    fields!(Reweighting { weights: Vec<f64>, effective_events: f64, mean_ratio: f64, covered: bool, warnings: Vec<String> });
    implements!(Reweighting: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize + Display);
};
const _: () = {
    fields!(Roc { auc: f64, auc_error: f64, thresholds: Vec<f64>, true_positive_rate: Vec<f64>, false_positive_rate: Vec<f64> });
    implements!(Roc: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize + Display);
    fn figure(a: &Roc) -> Figure { Roc::figure(a) }
};
const _: () = {
    implements!(Runtime: Unpin + Clone + Default);
    fn new() -> Runtime { Runtime::new() }
    fn threads(a: Runtime, b: usize) -> Runtime { Runtime::threads(a, b) }
    fn on_progress(a: Runtime, b: impl Fn(Progress<'_>) -> ControlFlow<()> + 'static) -> Runtime { Runtime::on_progress(a, b) }
    fn run<T>(a: &Runtime, b: impl FnOnce() -> T) -> T { Runtime::run(a, b) }
};
const _: () = {
    const _: () = { fn has<'de, This: Deserialize<'de>>() {} fn check<'de>() { has::<Sample>() } };
    implements!(Sample: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Serialize);
    fn file(a: impl Into<PathBuf>) -> Sample { Sample::file(a) }
    fn table(a: impl Into<Arc<Table>>) -> Sample { Sample::table(a) }
    fn at(a: Sample, b: impl Into<Point>) -> Sample { Sample::at(a, b) }
    fn weight(a: Sample, b: impl Into<String>) -> Sample { Sample::weight(a, b) }
    fn rate(a: Sample, b: f64) -> Sample { Sample::rate(a, b) }
};
const _: () = {
    implements!(Scan: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: impl IntoIterator<Item = Axis>) -> Scan { Scan::new(a) }
    fn levels(a: Scan, b: impl Into<Vec<f64>>) -> Scan { Scan::levels(a, b) }
    fn fit(a: Scan, b: Fit) -> Scan { Scan::fit(a, b) }
    fn run(a: &Scan, b: &dyn Likelihood) -> Result<ScanResult> { Scan::run(a, b) }
};
const _: () = {
    fields!(ScanResult { valid: bool, over: Vec<String>, points: Vec<Point>, nll: Vec<f64>, q: Vec<f64>, regions: Vec<IntervalSet>, failed_nodes: Vec<usize>, fit: FitResult, warnings: Vec<String> });
    implements!(ScanResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
    fn figure(a: &ScanResult) -> Result<Figure> { ScanResult::figure(a) }
};
const _: () = {
    implements!(Shape: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + for<'r> From<&'r Model>);
    fn new(a: &Model) -> Shape { Shape::new(a) }
    fn rename(a: Shape, b: impl Into<String>, c: impl Into<String>) -> Shape { Shape::rename(a, b, c) }
    fn fix(a: Shape, b: impl Into<String>, c: f64) -> Shape { Shape::fix(a, b, c) }
};
const _: () = {
    implements!(Shard: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + FromStr<Err = Error> + Display + Serialize);
    fn new(a: usize, b: usize) -> Result<Shard> { Shard::new(a, b) }
};
const _: () = {
    fields!(ShardResult { shard: Shard, toys: usize, failed: usize, warnings: Vec<String> });
    implements!(ShardResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize + Display);
};
const _: () = {
    fields!(Shifts { down: Option<f64>, up: Option<f64> });
    implements!(Shifts: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Serialize);
};
const _: () = {
    implements!(SimulatedEvents: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug);
    fn new(a: impl Into<Arc<Table>>) -> SimulatedEvents { SimulatedEvents::new(a) }
    fn at(a: SimulatedEvents, b: impl Into<Point>) -> SimulatedEvents { SimulatedEvents::at(a, b) }
    fn weight(a: SimulatedEvents, b: impl Into<String>) -> SimulatedEvents { SimulatedEvents::weight(a, b) }
};
const _: () = {
    const _: () = { fn has<'de, This: Deserialize<'de>>() {} fn check<'de>() { has::<SimulatedParameter>() } };
    implements!(SimulatedParameter: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + Serialize);
    fn new(a: impl Into<String>) -> SimulatedParameter { SimulatedParameter::new(a) }
    fn range(a: SimulatedParameter, b: f64, c: f64) -> SimulatedParameter { SimulatedParameter::range(a, b, c) }
    fn kinks(a: SimulatedParameter, b: &[f64]) -> SimulatedParameter { SimulatedParameter::kinks(a, b) }
};
const _: () = {
    implements!(Simulation: Send + Sync + Unpin + Clone + Debug);
    fn from_events(a: impl Into<Arc<Table>>) -> Simulation { Simulation::from_events(a) }
    fn from_weighted_events(a: impl Into<Arc<Table>>, b: impl Into<String>) -> Simulation { Simulation::from_weighted_events(a, b) }
    fn from_fn(a: impl Into<String>, b: impl Fn(&Point, u64, usize) -> Result<Table> + Send + Sync + 'static) -> Simulation { Simulation::from_fn(a, b) }
};
const _: () = {
    implements!(Table: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default);
    fn new() -> Table { Table::new() }
    fn from_columns(a: impl IntoIterator<Item = (impl Into<String>, Vec<f64>)>) -> Result<Table> { Table::from_columns(a) }
    fn push(a: &mut Table, b: impl Into<String>, c: Vec<f64>) -> Result<()> { Table::push(a, b, c) }
    fn rows(a: &Table) -> usize { Table::rows(a) }
    fn names<'s>(a: &'s Table) -> &'s [String] { Table::names(a) }
    fn column<'s>(a: &'s Table, b: &str) -> Result<&'s [f64]> { Table::column(a, b) }
    fn read(a: impl AsRef<Path>) -> Result<Table> { Table::read(a) }
    fn read_columns(a: impl AsRef<Path>, b: &[impl AsRef<str>]) -> Result<Table> { Table::read_columns(a, b) }
    fn write(a: &Table, b: impl AsRef<Path>) -> Result<()> { Table::write(a, b) }
};
const _: () = {
    implements!(ToyModel: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug);
    fn dense_grid() -> Vec<Point> { ToyModel::dense_grid() }
    fn sparse_grid() -> Vec<Point> { ToyModel::sparse_grid() }
    fn simulate(a: &[Point], b: usize, c: u64) -> Result<Table> { ToyModel::simulate(a, b, c) }
    fn log_density(a: &Table, b: &Point) -> Result<Vec<f64>> { ToyModel::log_density(a, b) }
    fn likelihood(a: &Table) -> Result<impl Likelihood + use<>> { ToyModel::likelihood(a) }
    fn training() -> Training { ToyModel::training() }
};
const _: () = {
    fields!(ToySet { drawn_at: Point, seed: u64, source: ToySource, toys: usize, failed: usize, failed_toys: Vec<usize> });
    implements!(ToySet: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Serialize);
};
const _: () = {
    fn variants(a: ToySource) { match a { ToySource::Model => {} ToySource::Simulation => {} ToySource::FirstHalf => {} ToySource::SecondHalf => {} _ => {} } }
    const _: () = { fn has<'de, This: Deserialize<'de>>() {} fn check<'de>() { has::<ToySource>() } };
    implements!(ToySource: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize);
};
const _: () = {
    implements!(Toys: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + From<usize>);
    fn new(a: usize) -> Toys { Toys::new(a) }
    fn seed(a: Toys, b: u64) -> Toys { Toys::seed(a, b) }
    fn starts(a: Toys, b: usize) -> Toys { Toys::starts(a, b) }
    fn file(a: Toys, b: impl Into<PathBuf>) -> Toys { Toys::file(a, b) }
};
const _: () = {
    implements!(Training: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default);
    fn new() -> Training { Training::new() }
    fn from_file(a: impl AsRef<Path>) -> Result<Training> { Training::from_file(a) }
    fn from_toml(a: &str) -> Result<Training> { Training::from_toml(a) }
    fn observable(a: Training, b: Observable) -> Training { Training::observable(a, b) }
    fn parameter(a: Training, b: SimulatedParameter) -> Training { Training::parameter(a, b) }
    fn sample(a: Training, b: Sample) -> Training { Training::sample(a, b) }
    fn set(a: Training, b: &str, c: impl ToString) -> Result<Training> { Training::set(a, b, c) }
    fn checkpoint(a: Training, b: impl Into<PathBuf>) -> Training { Training::checkpoint(a, b) }
    fn resume(a: Training, b: bool) -> Training { Training::resume(a, b) }
    fn run(a: &Training) -> Result<Model> { Training::run(a) }
};
const _: () = {
    fields!(TrainingCurve { observable: String, training_loss: Vec<f64>, validation_loss: Vec<f64>, best_epoch: usize });
    const _: () = { fn has<'de, This: Deserialize<'de>>() {} fn check<'de>() { has::<TrainingCurve>() } };
    implements!(TrainingCurve: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + Serialize);
};
const _: () = {
    fields!(TrainingRecord { version: String, configuration: String, seed: u64, events: u64, validation_events: u64, dropped_events: u64, effective_events: f64, validation_loss: f64, dataset_limit: Option<DatasetLimit>, coarse_parameters: Vec<String>, curves: Vec<TrainingCurve>, notes: Vec<String>, warnings: Vec<String> });
    const _: () = { fn has<'de, This: Deserialize<'de>>() {} fn check<'de>() { has::<TrainingRecord>() } };
    implements!(TrainingRecord: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + Serialize);
};
const _: () = {
    implements!(Validation: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default);
    fn new() -> Validation { Validation::new() }
    fn tolerance(a: Validation, b: f64) -> Validation { Validation::tolerance(a, b) }
    fn dataset_size(a: Validation, b: f64) -> Validation { Validation::dataset_size(a, b) }
    fn seed(a: Validation, b: u64) -> Validation { Validation::seed(a, b) }
    fn run(a: &Validation, b: &Model, c: &SimulatedEvents) -> Result<ValidationResult> { Validation::run(a, b, c) }
};
const _: () = {
    implements!(ValidationReport<'_>: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Display);
    fn new<'a>(a: &'a ValidationResult) -> ValidationReport<'a> { ValidationReport::new(a) }
    fn of_interpolation<'a>(a: &'a InterpolationResult) -> ValidationReport<'a> { ValidationReport::of_interpolation(a) }
    fn interpolation<'a>(a: ValidationReport<'a>, b: &'a InterpolationResult) -> ValidationReport<'a> { ValidationReport::interpolation(a, b) }
    fn ratios<'a>(a: ValidationReport<'a>, b: &'a RatioScanResult) -> ValidationReport<'a> { ValidationReport::ratios(a, b) }
    fn goodness_of_fit<'a>(a: ValidationReport<'a>, b: &'a GoodnessOfFitResult) -> ValidationReport<'a> { ValidationReport::goodness_of_fit(a, b) }
    fn model_errors<'a>(a: ValidationReport<'a>, b: &'a ModelErrors) -> ValidationReport<'a> { ValidationReport::model_errors(a, b) }
    fn save<'a>(a: &ValidationReport<'a>, b: impl AsRef<Path>) -> Result<()> { ValidationReport::save(a, b) }
    fn to_html<'a>(a: &ValidationReport<'a>) -> String { ValidationReport::to_html(a) }
};
const _: () = {
    fields!(ValidationResult { passed: bool, checks: Vec<Check>, checksum: String, events: usize, effective_events: f64, dataset_size: f64, pulls: PullFrequencies, closure: Closure, marginals: Vec<MarginalCheck>, maps: Vec<PullMap>, conditionals: Vec<ConditionalCheck>, curves: Vec<TrainingCurve>, warnings: Vec<String> });
    implements!(ValidationResult: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Display + Clone + Debug + Serialize);
};
const _: () = {
    fn merge(a: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Merged> { densfit::merge(a) }
};
const _: () = {
    fn vector_instructions() -> &'static str { densfit::vector_instructions() }
};
