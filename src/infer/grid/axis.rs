//! One direction of a scan, as the user asks for it.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, position, require};
use crate::likelihood::Parameter;
use crate::math::evenly_spaced;

const MOST_NODES: usize = 1_000_000;

/// A parameter to scan, with a range or without. As text it is `a` or `a=LOW:HIGH:NODES`.
///
/// ```
/// use densfit::Axis;
/// assert_eq!("mu=0:2:21".parse::<Axis>()?, Axis::new("mu").range(0.0, 2.0, 21));
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    name: String,
    range: Option<(f64, f64, usize)>,
}

impl Axis {
    /// An axis whose range and nodes are found from the fit.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), range: None }
    }

    /// Takes evenly spaced nodes from `low` to `high`, both included.
    pub fn range(self, low: f64, high: f64, nodes: usize) -> Self {
        Self { range: Some((low, high, nodes)), ..self }
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The nodes, unless they are to be found from the fit.
    pub(crate) fn nodes(&self) -> Option<Vec<f64>> {
        self.range.map(|(low, high, nodes)| evenly_spaced(low, high, nodes))
    }

    /// The parameter of each axis, once all axes are known to suit `parameters`.
    pub(crate) fn locate(axes: &[Self], parameters: &[Parameter]) -> Result<Vec<usize>> {
        require!(!axes.is_empty(), "at least one axis is needed");
        let (mut indices, mut total) = (Vec::new(), 1_usize);
        for axis in axes {
            axis.check()?;
            let (name, index) = (&axis.name, free_parameter(&axis.name, parameters)?);
            require!(!indices.contains(&index), "`{name}` is given as an axis twice");
            indices.push(index);
            if let Some((low, high, nodes)) = axis.range {
                let (lower, upper) = parameters[index].bounds();
                require!(
                    lower <= low && high <= upper,
                    "the axis `{axis}` leaves the range [{lower}, {upper}] of `{name}`"
                );
                total = total.saturating_mul(nodes);
            }
        }
        check_size(total)?;
        Ok(indices)
    }

    fn check(&self) -> Result<()> {
        if let Some((low, high, nodes)) = self.range {
            require!(
                low < high && (high - low).is_finite(),
                "the axis `{self}` needs finite ends, the lower one first"
            );
            require!(
                (2..=MOST_NODES).contains(&nodes),
                "the axis `{self}` needs 2 to {MOST_NODES} nodes"
            );
        }
        Ok(())
    }
}

pub(super) fn check_size(nodes: usize) -> Result<()> {
    require!(nodes <= MOST_NODES, "the grid has {nodes} nodes; use at most {MOST_NODES}");
    Ok(())
}

/// The index of the parameter with this name, which must not be fixed.
pub(crate) fn free_parameter(name: &str, parameters: &[Parameter]) -> Result<usize> {
    let index = position("parameter", name, parameters.iter().map(Parameter::name))?;
    require!(!parameters[index].is_fixed(), "`{name}` is fixed, but it has to be free here");
    Ok(index)
}

impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let Some((name, range)) = text.rsplit_once('=') else {
                return Some(Self::new(text.trim()));
            };
            let [low, high, nodes] = range.split(':').map(str::trim).collect::<Vec<_>>()[..] else {
                return None;
            };
            let (low, high) = (low.parse().ok()?, high.parse().ok()?);
            Some(Self::new(name.trim()).range(low, high, nodes.parse().ok()?))
        };
        let axis = parse().filter(|axis| !axis.name.is_empty()).ok_or_else(|| {
            Error::input(format!("`{text}` is not NAME or NAME=LOW:HIGH:NODES, as in `mu=0:2:21`"))
        })?;
        axis.check()?;
        Ok(axis)
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.range {
            Some((low, high, nodes)) => write!(formatter, "{}={low}:{high}:{nodes}", self.name),
            None => formatter.write_str(&self.name),
        }
    }
}
