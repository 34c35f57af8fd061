//! The potential of each mode over its standard coordinates, as nuts-rs wants it.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt;

use nuts_rs::{CpuLogpFunc, CpuMathError, HasDims, LogpError};
use rand::Rng;

use super::{ModeMixture, TargetDensity};
use crate::error::{Error, Result};

/// How the chains run. [`Posterior`](crate::Posterior) describes each setting.
#[derive(Clone, Debug)]
pub(super) struct ChainSettings {
    pub chains: usize,
    pub draws: usize,
    pub warmup: usize,
    pub target_acceptance: f64,
    pub max_tree_depth: u64,
    pub seed: u64,
}

/// A chain's place: a mode, and standard coordinates in its frame.
#[derive(Clone, Debug)]
pub(super) struct ChainState {
    pub mode: usize,
    pub standard: Vec<f64>,
    /// As [`ModeMixture::potential`] gives it.
    pub potential: f64,
}

/// The modes' potentials for one thread, and the samplers on them.
pub(super) struct Potentials<'a> {
    pub target: &'a TargetDensity<'a>,
    pub mixture: &'a ModeMixture,
    pub settings: &'a ChainSettings,
    is_confined: bool,
    /// The last evaluation and its gradient, which a sampler that starts there asks for again.
    last: RefCell<Option<(ChainState, Vec<f64>)>>,
    /// nuts-rs erases the type of an error, so a likelihood's own waits here.
    pub failure: Cell<Option<Error>>,
    pub met_undefined: Cell<bool>,
}

impl<'a> Potentials<'a> {
    pub fn new(
        target: &'a TargetDensity<'a>,
        mixture: &'a ModeMixture,
        settings: &'a ChainSettings,
    ) -> Self {
        let (last, failure, met_undefined) = Default::default();
        Self { target, mixture, settings, is_confined: false, last, failure, met_undefined }
    }

    /// Treats the other modes as undefined. A warm-up from far out could otherwise fall into one,
    /// and the mode that it was to measure would be lost.
    pub fn confined(mut self) -> Self {
        self.is_confined = self.mixture.len() > 1;
        self
    }

    pub fn state(&self, mode: usize, standard: &[f64]) -> Result<ChainState> {
        let potential = self.evaluate(mode, standard, &mut vec![0.0; standard.len()])?;
        Ok(ChainState { mode, standard: standard.to_vec(), potential })
    }

    pub fn evaluate(&self, mode: usize, standard: &[f64], gradient: &mut [f64]) -> Result<f64> {
        if self.is_confined && self.mixture.is_in_other_mode(mode, standard) {
            return Ok(f64::INFINITY);
        }
        let mut last = self.last.borrow_mut();
        if let Some((state, slopes)) = &*last
            && (state.mode, &state.standard[..]) == (mode, standard)
        {
            gradient.copy_from_slice(slopes);
            return Ok(state.potential);
        }
        let potential = (self.mixture).potential(self.target, mode, standard, gradient)?;
        let state = ChainState { mode, standard: standard.to_vec(), potential };
        *last = Some((state, gradient.to_vec()));
        Ok(potential)
    }
}

pub(super) struct ModeDensity<'a> {
    pub potentials: &'a Potentials<'a>,
    pub mode: usize,
}

#[derive(Debug)]
pub(super) enum Stop {
    Undefined,
    Failed,
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the posterior is not defined at this point")
    }
}

impl std::error::Error for Stop {}

impl LogpError for Stop {
    fn is_recoverable(&self) -> bool {
        matches!(self, Self::Undefined)
    }
}

impl HasDims for ModeDensity<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        [("unconstrained_parameter".to_owned(), self.dim() as u64)].into()
    }
}

type Evaluated<T> = std::result::Result<T, Stop>;

/// The coordinates are standard already, so the flow is the identity.
impl CpuLogpFunc for ModeDensity<'_> {
    type LogpError = Stop;
    type FlowParameters = ();
    type ExpandedVector = Vec<f64>;

    fn dim(&self) -> usize {
        self.potentials.target.dimension()
    }

    fn logp(&mut self, standard: &[f64], gradient: &mut [f64]) -> Evaluated<f64> {
        let evaluated = self.potentials.evaluate(self.mode, standard, gradient);
        let potential = evaluated.map_err(|error| {
            self.potentials.failure.set(Some(error));
            Stop::Failed
        })?;
        if potential.is_infinite() {
            self.potentials.met_undefined.set(true);
            return Err(Stop::Undefined);
        }
        // nuts-rs refuses to start where a slope is exactly zero.
        for slope in gradient {
            *slope = if *slope == 0.0 { 1e-30 } else { -*slope };
        }
        Ok(-potential)
    }

    fn expand_vector<R: Rng + ?Sized>(
        &mut self,
        _: &mut R,
        _: &[f64],
    ) -> std::result::Result<Vec<f64>, CpuMathError> {
        Ok(Vec::new())
    }

    fn inv_transform_normalize(
        &mut self,
        _: &(),
        position: &[f64],
        gradient: &[f64],
        same_position: &mut [f64],
        same_gradient: &mut [f64],
    ) -> Evaluated<f64> {
        same_position.copy_from_slice(position);
        same_gradient.copy_from_slice(gradient);
        Ok(0.0)
    }

    fn init_from_untransformed_position(
        &mut self,
        _: &(),
        position: &[f64],
        gradient: &mut [f64],
        same_position: &mut [f64],
        same_gradient: &mut [f64],
        _: Option<f64>,
    ) -> Evaluated<(f64, f64)> {
        let logp = self.logp(position, gradient)?;
        let jacobian =
            self.inv_transform_normalize(&(), position, gradient, same_position, same_gradient)?;
        Ok((logp, jacobian))
    }

    fn init_from_transformed_position(
        &mut self,
        _: &(),
        copy: &mut [f64],
        gradient: &mut [f64],
        position: &[f64],
        same_gradient: &mut [f64],
        clip: Option<f64>,
    ) -> Evaluated<(f64, f64)> {
        self.init_from_untransformed_position(&(), position, gradient, copy, same_gradient, clip)
    }

    fn update_transformation<'b, R: Rng + ?Sized>(
        &'b mut self,
        _: &mut R,
        _: impl ExactSizeIterator<Item = &'b [f64]>,
        _: impl ExactSizeIterator<Item = &'b [f64]>,
        _: impl ExactSizeIterator<Item = &'b f64>,
        _: &'b mut (),
    ) -> Evaluated<()> {
        Ok(())
    }

    fn init_transformation<R: Rng + ?Sized>(
        &mut self,
        _: &mut R,
        _: &[f64],
        _: &[f64],
        _: u64,
    ) -> Evaluated<()> {
        Ok(())
    }

    fn new_transformation<R: Rng + ?Sized>(
        &mut self,
        _: &mut R,
        _: usize,
        _: u64,
    ) -> Evaluated<()> {
        Ok(())
    }

    fn transformation_id(&self, _: &()) -> Evaluated<i64> {
        Ok(0)
    }
}
