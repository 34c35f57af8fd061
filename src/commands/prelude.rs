//! What a file of calculations needs.

pub(super) use super::calculation::{Calculation, Work, check_outputs};
pub(super) use super::declaration::*;
pub(super) use super::kind::{Kind, OutputFormat};
pub(super) use super::shared::*;
pub(super) use super::{Options, Outcome, Target};
pub(super) use crate::error::{Error, Result, require};
