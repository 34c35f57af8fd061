//! A batch's loss and gradient: fused on the CPU, or in candle's operations on any device.

pub(crate) mod arithmetic;
pub(crate) mod device;
pub(crate) mod fused;
pub(crate) mod graph;
pub(crate) mod matrix_loss;
pub(crate) mod objective;
