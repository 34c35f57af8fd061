//! The numbers of one event.

use std::ops::Range;

use super::syntax::{fields, integer, lines, number};
use crate::error::{Error, Result, require};
use crate::math::formula::FourMomentum;

/// Twenty times the accord's `MAXNUP`.
const MOST_PARTICLES: i32 = 10_000;
const PARTICLE_FIELDS: usize = 13;
/// The `ISTUP` of a particle in the final state.
const FINAL_STATE: i32 = 1;

/// Where a named weight stands in [`LheEvent::weight_text`].
#[derive(Clone, Default)]
pub(super) enum WeightText {
    #[default]
    Absent,
    At(Range<usize>),
    Repeated,
}

#[derive(Default)]
pub(super) struct LheEvent {
    /// `NUP`.
    pub particles: i32,
    /// `IDPRUP`.
    pub process: i32,
    /// `XWGTUP`.
    pub weight: f64,
    /// `SCALUP`, `AQEDUP` and `AQCDUP`.
    pub scale_and_couplings: [f64; 3],
    /// Sherpa's count of the attempts that this event took.
    pub trials: Option<f64>,
    /// Whether it follows another in an `<eventgroup>`, with which it counts as one.
    pub continues_group: bool,
    /// PDG numbers and momenta.
    pub final_state: Vec<(i32, FourMomentum)>,
    /// Weights are kept as text, since most of them are never asked for.
    pub weight_text: String,
    pub named_weights: Vec<WeightText>,
}

impl LheEvent {
    /// Reads the event's line and those of its particles.
    pub fn read_lines(&mut self, text: &str) -> Result<()> {
        let mut lines = lines(text).filter(|line| !line.starts_with('#'));
        let [count, process, weight, scale, alpha_qed, alpha_qcd] =
            fields(lines.next().unwrap_or_default(), "its first line")?;
        (self.particles, self.process) = (integer(count)?, integer(process)?);
        self.weight = number(weight).map_err(|error| error.within("its weight"))?;
        self.scale_and_couplings = [number(scale)?, number(alpha_qed)?, number(alpha_qcd)?];
        let count = self.particles;
        require!(
            (0..=MOST_PARTICLES).contains(&count),
            "it claims {count} particles, and the limit is {MOST_PARTICLES}"
        );
        self.final_state.clear();
        for index in 0..count {
            let Some(line) = lines.next() else {
                return Err(Error::input(format!("it claims {count} particles, and has {index}")));
            };
            self.read_particle(line)
                .map_err(|error| error.within(format!("particle {}", index + 1)))?;
        }
        let has_more = lines.next().is_some_and(|line| self.read_particle(line).is_ok());
        require!(!has_more, "it claims {count} particles, and has more");
        Ok(())
    }

    fn read_particle(&mut self, line: &str) -> Result<()> {
        let [id, status, _, _, _, _, px, py, pz, energy, ..] =
            fields::<PARTICLE_FIELDS>(line, "its line")?;
        let id = integer(id)?;
        if integer(status)? == FINAL_STATE {
            let (px, py, pz, energy) = (number(px)?, number(py)?, number(pz)?, number(energy)?);
            self.final_state.push((id, FourMomentum { px, py, pz, energy }));
        }
        Ok(())
    }

    /// Notes that the weight with this index is `weight_text[place]`.
    pub fn place_weight(&mut self, index: usize, place: Range<usize>) {
        if self.named_weights.len() <= index {
            self.named_weights.resize(index + 1, WeightText::Absent);
        }
        self.named_weights[index] = match self.named_weights[index] {
            WeightText::Absent => WeightText::At(place),
            _ => WeightText::Repeated,
        };
    }

    pub fn has_weight(&self, index: usize) -> bool {
        !matches!(self.named_weights.get(index), None | Some(WeightText::Absent))
    }

    pub fn named_weight(&self, index: usize, name: &str) -> Result<f64> {
        match self.named_weights.get(index) {
            Some(WeightText::At(place)) => number(self.weight_text[place.clone()].trim_ascii())
                .map_err(|error| error.within(format!("weight `{name}`"))),
            Some(WeightText::Repeated) => {
                Err(Error::input(format!("weight `{name}` appears twice")))
            }
            _ => Err(Error::input(format!("weight `{name}` is missing"))),
        }
    }
}
