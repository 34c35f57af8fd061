//! Functions of particles and of their sums, as the PDG's review "Kinematics" defines them.

use std::f64::consts::TAU;
use std::fmt;

use crate::error::{Result, require};

/// In the order of a Les Houches file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FourMomentum {
    pub px: f64,
    pub py: f64,
    pub pz: f64,
    pub energy: f64,
}

impl FourMomentum {
    pub fn pt(self) -> f64 {
        (self.px * self.px + self.py * self.py).sqrt()
    }

    /// η = asinh(p_z / p_T).
    fn eta(self) -> f64 {
        (self.pz / self.pt()).asinh()
    }

    /// y = ½ ln((E + p_z) / (E - p_z)), which rounding must not take past infinity.
    fn rapidity(self) -> f64 {
        0.5 * ((self.energy + self.pz).max(0.0) / (self.energy - self.pz).max(0.0)).ln()
    }

    fn phi(self) -> f64 {
        self.py.atan2(self.px)
    }

    /// m² = E² - p², which a file's rounding leaves negative for half of all massless particles.
    fn mass(self) -> f64 {
        let squared = (self.energy - self.pz) * (self.energy + self.pz) - self.pt().powi(2);
        if squared < 0.0 { 0.0 } else { squared.sqrt() }
    }

    /// In [-π, π].
    fn delta_phi(self, other: Self) -> f64 {
        let difference = self.phi() - other.phi();
        difference - TAU * (difference / TAU).round_ties_even()
    }

    /// ΔR² = Δη² + Δφ².
    fn delta_r(self, other: Self) -> f64 {
        (self.eta() - other.eta()).hypot(self.delta_phi(other))
    }

    fn plus(self, other: Self) -> Self {
        let (px, py, pz) = (self.px + other.px, self.py + other.py, self.pz + other.pz);
        Self { px, py, pz, energy: self.energy + other.energy }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum KinematicFunction {
    Count,
    OfOne(fn(FourMomentum) -> f64),
    OfTwo(fn(FourMomentum, FourMomentum) -> f64),
}

pub(super) const KINEMATIC_FUNCTIONS: [(&str, KinematicFunction); 9] = [
    ("pt", KinematicFunction::OfOne(FourMomentum::pt)),
    ("eta", KinematicFunction::OfOne(FourMomentum::eta)),
    ("rapidity", KinematicFunction::OfOne(FourMomentum::rapidity)),
    ("phi", KinematicFunction::OfOne(FourMomentum::phi)),
    ("mass", KinematicFunction::OfOne(FourMomentum::mass)),
    ("energy", KinematicFunction::OfOne(|momentum| momentum.energy)),
    ("delta_phi", KinematicFunction::OfTwo(FourMomentum::delta_phi)),
    ("delta_r", KinematicFunction::OfTwo(FourMomentum::delta_r)),
    ("count", KinematicFunction::Count),
];

/// Such as `jet[1]`. Without an index, it is the whole list.
#[derive(Clone, Debug)]
pub(super) struct Particle {
    pub list: String,
    pub index: Option<usize>,
}

/// A function with its particles, such as `mass(jet[0] + jet[1])`.
#[derive(Clone, Debug)]
pub(crate) struct Quantity {
    name: String,
    function: KinematicFunction,
    /// Each is a sum.
    arguments: Vec<Vec<Particle>>,
}

impl Quantity {
    pub(super) fn new(
        name: &str,
        function: KinematicFunction,
        arguments: Vec<Vec<Particle>>,
    ) -> Result<Self> {
        let indices: Vec<_> = arguments.iter().flatten().map(|particle| particle.index).collect();
        let are_particles = |count| arguments.len() == count && !indices.contains(&None);
        let (fits, example) = match function {
            KinematicFunction::Count => (indices == [None], "jet"),
            KinematicFunction::OfOne(_) => (are_particles(1), "jet[0] + jet[1]"),
            KinematicFunction::OfTwo(_) => (are_particles(2), "jet[0], jet[1]"),
        };
        require!(fits, "`{name}` is used as in `{name}({example})`");
        Ok(Self { name: name.to_owned(), function, arguments })
    }

    /// The names of the lists of particles that it uses.
    pub fn lists(&self) -> impl Iterator<Item = &str> {
        self.arguments.iter().flatten().map(|particle| particle.list.as_str())
    }

    /// A condition under which all its particles exist, such as `count(jet) >= 2`.
    pub fn condition(&self) -> String {
        let mut counts = indexmap::IndexMap::<&str, usize>::new();
        for Particle { list, index } in self.arguments.iter().flatten() {
            let count = counts.entry(list).or_default();
            *count = index.map_or(0, |index| index.saturating_add(1)).max(*count);
        }
        let parts = counts.iter().map(|(list, count)| format!("count({list}) >= {count}"));
        parts.collect::<Vec<_>>().join(" && ")
    }

    /// `None` if a particle is absent. `members` gives the particles of the list with a name.
    pub fn evaluate<'a>(&self, members: impl Fn(&str) -> &'a [FourMomentum]) -> Option<f64> {
        let sum = |argument: usize| {
            self.arguments[argument].iter().try_fold(FourMomentum::default(), |sum, particle| {
                Some(sum.plus(*members(&particle.list).get(particle.index?)?))
            })
        };
        Some(match self.function {
            KinematicFunction::Count => members(&self.arguments[0][0].list).len() as f64,
            KinematicFunction::OfOne(function) => function(sum(0)?),
            KinematicFunction::OfTwo(function) => function(sum(0)?, sum(1)?),
        })
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |Particle { list, index }: &Particle| match index {
            Some(index) => format!("{list}[{index}]"),
            None => list.clone(),
        };
        let sum = |sum: &Vec<Particle>| sum.iter().map(spell).collect::<Vec<_>>().join(" + ");
        let arguments: Vec<String> = self.arguments.iter().map(sum).collect();
        write!(formatter, "{}({})", self.name, arguments.join(", "))
    }
}
