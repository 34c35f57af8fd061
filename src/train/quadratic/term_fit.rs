//! Solves for the terms of a quadratic from its values at some points.

use nalgebra::DMatrix;

use crate::density::quadratic::terms::{QuadraticTerms, term_name};
use crate::error::{Result, position, quoted, require};
use crate::kernel;
use crate::math::packed;
use crate::train::config::settings::TrainingSettings;
use crate::train::span::Span;

/// Messages list this many terms.
const LISTED: usize = 12;

/// A least-squares fit of the entries of `W` to values of `tᵀ W t`.
pub(super) struct TermFit {
    /// A row of factors for each point, and the matrix that takes values to entries.
    pub design: DMatrix<f64>,
    pub solver: DMatrix<f64>,
    /// The entries that the points cannot tell from lower terms. The solver leaves them at zero.
    pub missing: Vec<usize>,
    /// The points beyond those that the fitted entries need.
    pub spare: usize,
}

impl TermFit {
    /// Each point has the weight of its residual. The `zero` entries are not fitted.
    pub fn new<'a>(
        terms: &QuadraticTerms,
        points: impl Iterator<Item = (&'a [f64], f64)>,
        zero: &[usize],
    ) -> Self {
        let (vectors, weights): (Vec<_>, Vec<f64>) =
            points.map(|(theta, weight)| (terms.vector(theta), weight)).unzip();
        let entries: Vec<_> = packed::entries(terms.size()).collect();
        let factors = vectors.iter().flat_map(|t| packed::products(t));
        let design = DMatrix::from_row_iterator(vectors.len(), entries.len(), factors);
        let mut order: Vec<usize> =
            (0..entries.len()).filter(|entry| !zero.contains(entry)).collect();
        order.sort_by_key(|&entry| {
            (entries[entry].1 > 0, entries[entry].1 > 0 && entries[entry].0 != entries[entry].1)
        });
        let mut span = Span::default();
        let (fitted, mut missing): (Vec<usize>, Vec<usize>) = order
            .into_iter()
            .partition(|&entry| span.try_add(design.column(entry).iter().copied().collect()));
        missing.sort_unstable();
        let weighted = DMatrix::from_fn(vectors.len(), fitted.len(), |row, column| {
            weights[row] * design[(row, fitted[column])]
        });
        let (orthogonal, triangle) = weighted.qr().unpack();
        let mut inverse = orthogonal.transpose();
        triangle.solve_upper_triangular_mut(&mut inverse);
        let mut solver = DMatrix::zeros(entries.len(), vectors.len());
        for (row, &entry) in fitted.iter().enumerate() {
            (0..vectors.len())
                .for_each(|point| solver[(entry, point)] = inverse[(row, point)] * weights[point]);
        }
        Self { spare: vectors.len() - fitted.len(), design, solver, missing }
    }
}

/// The terms that the user declares to be zero.
pub(super) struct DeclaredZeros {
    pub entries: Vec<usize>,
    /// Whether all that the points leave open count too.
    pub with_missing: bool,
}

impl DeclaredZeros {
    pub fn new(settings: &TrainingSettings) -> Result<Self> {
        let names = settings.parameter_names();
        let mut zeros = Self { entries: Vec::new(), with_missing: false };
        for term in settings.network.zero_terms.iter().flat_map(|terms| terms.names()) {
            if term == "missing" && !names.contains(&"missing") {
                zeros.with_missing = true;
                continue;
            }
            let place = |name: &str| {
                let place = position("parameter", name.trim(), &names);
                place.map(|place| place + 1).map_err(|error| error.within("`network.zero_terms`"))
            };
            zeros.entries.push(match (term.strip_suffix("^2"), term.split_once('*')) {
                (Some(name), _) => packed::index(place(name)?, place(name)?),
                (_, Some((first, second))) => packed::index(place(first)?, place(second)?),
                _ => packed::index(place(term)?, 0),
            });
        }
        Ok(zeros)
    }

    /// Fails where a fit leaves terms open, unless the user allows it.
    pub fn admit(&self, fit: &TermFit, names: &[&str]) -> Result<()> {
        require!(
            fit.missing.is_empty() || self.with_missing,
            "the {} points do not fix a quadratic in {}: {} missing. Leave out a parameter, or \
             declare the terms zero with zero_terms = \"missing\" in [network], or take \
             dependence = \"free\"",
            fit.design.nrows(),
            quoted(names),
            list_terms(&fit.missing, names) + if fit.missing.len() == 1 { " is" } else { " are" }
        );
        Ok(())
    }

    /// A named term is one about 0.
    pub fn check_origin(&self, terms: &QuadraticTerms, names: &[&str]) -> Result<()> {
        if self.entries.is_empty() {
            Ok(())
        } else {
            terms.require_origin("`network.zero_terms` names", names)
        }
    }

    /// Those of second order, rising. A zero linear term needs no help from the model.
    pub fn dropped(&self, size: usize) -> Vec<usize> {
        let second = packed::entries(size).enumerate().filter(|(_, (_, j))| *j > 0);
        second.map(|(entry, _)| entry).filter(|entry| self.entries.contains(entry)).collect()
    }
}

pub(super) fn list_terms(entries: &[usize], names: &[&str]) -> String {
    let all: Vec<_> = packed::entries(1 + names.len()).collect();
    let listed = quoted(entries.iter().take(LISTED).map(|&entry| term_name(all[entry], names)));
    if entries.len() > LISTED {
        format!("{listed} and {} more", entries.len() - LISTED)
    } else {
        listed
    }
}

/// Gives each dropped entry the value `W_0i W_0j / W_00` that a single amplitude would have. The
/// networks can then learn a positive matrix, of which the model leaves those entries out again.
pub(super) fn complete(matrix: &mut [f64], dropped: &[usize], size: usize) {
    if dropped.is_empty() {
        return;
    }
    for (entry, (i, j)) in packed::entries(size).enumerate() {
        if dropped.binary_search(&entry).is_ok() {
            matrix[entry] = amplitude_product(matrix, i, j);
        }
    }
}

pub(super) fn amplitude_product(matrix: &[f64], i: usize, j: usize) -> f64 {
    if matrix[0] == 0.0 {
        0.0
    } else {
        matrix[packed::index(i, 0)] * matrix[packed::index(j, 0)] / matrix[0]
    }
}

/// `result = matrix · vector`.
pub(super) fn multiply(matrix: &DMatrix<f64>, vector: &[f64], result: &mut [f64]) {
    result.fill(0.0);
    for (column, &factor) in matrix.as_slice().chunks_exact(result.len()).zip(vector) {
        kernel::add_scaled_f64(result, factor, column);
    }
}
