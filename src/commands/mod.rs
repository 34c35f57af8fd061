//! Each calculation once: its options, their checks and its result. Nothing here prints.
//!
//! `cli` and `ffi` build their flags, setters and help from [`CALCULATIONS`].

mod calculation;
mod declaration;
mod demo;
mod draw;
mod eft;
mod events;
mod fitting;
mod help;
mod kind;
mod models;
mod options;
mod outcome;
mod posterior;
mod prelude;
mod ratios;
mod shared;
mod simulators;
mod target;
mod toys;
mod training;
mod validation;

pub(crate) use calculation::{Calculation, Subject};
pub(crate) use declaration::{Arity, Declaration, Need, Spelling, option, sections};
pub(crate) use help::describe;
pub(crate) use kind::Kind;
pub(crate) use options::{MOST_THREADS, Options, Value};
pub(crate) use outcome::Outcome;
pub(crate) use simulators::{TOY_POINTS, toy_points};
pub(crate) use target::{PARAMETER, TARGET, Target, parameter};
pub(crate) use toys::SHARD_FILES;
pub(crate) use training::{TRAIN, train};

use crate::error::{Error, Result};

/// Every calculation, in the order of the command's help.
pub(crate) const CALCULATIONS: &[Calculation] = &[
    demo::DEMO,
    simulators::TOY,
    simulators::TOY_EFT,
    training::TRAIN,
    models::INFO,
    events::SAMPLE,
    events::EXTRACT,
    events::LOGPDF,
    eft::SCORES,
    models::PROBABILITY,
    fitting::FIT,
    fitting::SCAN,
    fitting::CONTOUR,
    fitting::IMPACTS,
    eft::INTERVALS,
    eft::DIRECTIONS,
    toys::NEYMAN,
    toys::LIMIT,
    toys::COVERAGE,
    toys::MERGE,
    draw::DRAW,
    posterior::POSTERIOR,
    ratios::RATIO,
    ratios::CLASSIFY,
    ratios::REWEIGHT,
    validation::VALIDATE,
    validation::INTERPOLATION,
    validation::GOODNESS,
];

pub(crate) fn find(name: &str) -> Result<&'static Calculation> {
    let names = CALCULATIONS.iter().map(|calculation| calculation.name);
    let found = CALCULATIONS.iter().find(|calculation| calculation.name == name);
    found.ok_or_else(|| Error::unknown("calculation", name, names))
}

/// The options of every calculation, then those of their sections. A name may come many times.
pub(crate) fn declarations() -> Vec<&'static Declaration> {
    let mut all: Vec<_> = CALCULATIONS.iter().flat_map(Calculation::declarations).collect();
    all.extend(options::UNIVERSAL);
    let mut next = 0;
    while let Some(declaration) = all.get(next) {
        all.extend(declaration.section);
        next += 1;
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_calculation_declares_each_option_once_and_relates_only_those() {
        for calculation in CALCULATIONS {
            let all: Vec<_> = calculation.declarations().collect();
            let count = |name| all.iter().filter(|other| other.name == name).count();
            for option in &all {
                let related = option.needs.iter().chain(option.excludes).chain(&option.followed_by);
                for &name in related.chain([&option.name]) {
                    assert_eq!(count(name), 1, "{}: {name}", calculation.name);
                }
                assert!(!option.help.is_empty(), "{} has no help", option.name);
                assert!(option.default.iter().all(|text| option.entries(text).is_ok()));
            }
        }
    }

    /// A setter stores a value before it knows the calculation, and bindings go by the name alone.
    #[test]
    fn options_of_one_name_are_stored_alike() {
        let storage = |kind: Kind| match kind {
            Kind::Flag | Kind::Whole | Kind::Number | Kind::Point => "unsplit",
            Kind::Text | Kind::Choice(_) | Kind::File | Kind::Output(_) => "unsplit",
            other => other.words().0,
        };
        let all = declarations();
        for (first, second) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            if first.name == second.name {
                assert_eq!(storage(first.kind), storage(second.kind), "{}", first.name);
            }
        }
    }
}
