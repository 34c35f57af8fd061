//! What the training loop needs from a device: the log likelihood of a batch, and its gradient.

use std::ops::Range;

use candle_core::{Device, Result, Tensor};

use super::dataset::Dataset;
use super::fused::Fused;
use super::graph::{DeviceData, Graph};
use crate::density::basis::TrainedParameter;
use crate::density::network::Network;
use crate::error::Error;

/// An event of negative weight gains nothing from a latent log density below this. Without a
/// floor, digging a hole under such an event would lower the loss without limit.
pub(super) const NEGATIVE_WEIGHT_FLOOR: f32 = -9.0;

/// One network and the events that it learns from.
#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub network: Network,
    pub observable: usize,
    pub parameters: &'a [TrainedParameter],
    pub data: &'a Dataset,
    /// The training events' weights, which differ between the members of an ensemble.
    pub event_weights: &'a [f32],
}

pub(super) trait Objective: Send {
    /// Sets the order of the groups of training events for an epoch.
    fn set_order(&mut self, order: Vec<u32>) -> Result<()>;

    /// `Σ w ln p` over a run of that order, and its gradient. Both stay on the device.
    fn gradient(&self, weights: &Tensor, batch: Range<usize>) -> Result<(Tensor, Tensor)>;

    /// The latent log density of each validation event.
    fn validation_log_densities(&self, weights: &Tensor) -> Result<Vec<f32>>;
}

/// Where networks are trained.
pub(super) enum Backend {
    Fused,
    /// Candle's own operations and autograd, on events that are already on the device.
    Graph(DeviceData),
}

/// A device by the name that the user gave.
pub(super) struct DeviceChoice {
    device: Device,
    fused: bool,
}

impl DeviceChoice {
    pub fn new(name: &str) -> crate::Result<Self> {
        let (kind, number) = name.split_once(':').unwrap_or((name, "0"));
        let unknown =
            || Error::unknown("device", name, ["cpu", "cuda", "cuda:1", "metal", "cpu-reference"]);
        let number: usize = number.parse().map_err(|_| unknown())?;
        let (built, device) = match kind {
            "cpu" | "cpu-reference" => (true, Ok(Device::Cpu)),
            "cuda" => (cfg!(feature = "cuda"), Device::new_cuda(number)),
            "metal" => (cfg!(feature = "metal"), Device::new_metal(number)),
            _ => return Err(unknown()),
        };
        let device = device.map_err(|cause| {
            Error::input(match built {
                true => format!("device `{name}` is not available: {cause}"),
                false => format!(
                    "this densfit was built without `{kind}`; build it with `cargo build --release \
                     --features {kind}`"
                ),
            })
        })?;
        Ok(Self { device, fused: kind == "cpu" })
    }

    pub fn backend(&self, data: &Dataset) -> Result<Backend> {
        Ok(if self.fused {
            Backend::Fused
        } else {
            Backend::Graph(DeviceData::upload(data, &self.device)?)
        })
    }
}

impl Backend {
    pub fn device(&self) -> &Device {
        match self {
            Self::Fused => &Device::Cpu,
            Self::Graph(data) => data.device(),
        }
    }

    pub fn objective<'a>(&'a self, problem: Problem<'a>) -> Result<Box<dyn Objective + 'a>> {
        Ok(match self {
            Self::Fused => Box::new(Fused::new(problem)),
            Self::Graph(data) => Box::new(Graph::new(problem, data)?),
        })
    }
}

pub(super) fn device_failure(cause: candle_core::Error) -> Error {
    Error::no_result(format!("training failed on the device: {cause}"))
}
