//! The choice of a device, and of the code that runs on it.

use candle_core::{Device, Result};

use super::fused::Fused;
use super::graph::{DeviceData, Graph};
use super::objective::{BatchLoss, Problem};
use crate::error::Error;
use crate::train::data::dataset::TrainingData;

/// Where networks are trained.
pub(crate) enum Backend {
    Fused,
    /// Candle's own operations and autograd, on events that are already on the device.
    Graph(DeviceData),
}

/// A device by the name that the user gave.
pub(crate) struct DeviceChoice {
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

    pub fn backend(&self, data: &TrainingData) -> Result<Backend> {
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

    pub fn objective<'a>(&'a self, problem: Problem<'a>) -> Result<Box<dyn BatchLoss + 'a>> {
        Ok(match self {
            Self::Fused => Box::new(Fused::new(problem)),
            Self::Graph(data) => Box::new(Graph::new(problem, data)?),
        })
    }
}
