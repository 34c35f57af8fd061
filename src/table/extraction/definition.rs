//! The formulas and the cut, as a training file gives them and a model keeps them.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, quoted, require};
use crate::math::formula::Formula;
use crate::runtime::limits;
use crate::table::source::ParticleLists;

/// How observables come from the events of a file, and which events count. By default, each
/// observable is a column and every event counts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "ExtractionText", into = "ExtractionText")]
pub(crate) struct Extraction {
    text: ExtractionText,
    pub(super) formulas: IndexMap<String, Formula>,
    pub(super) cut: Option<Formula>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ExtractionText {
    particles: ParticleLists,
    formulas: IndexMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cut: Option<String>,
}

impl Extraction {
    /// `particles` are lists of PDG numbers. A formula or the cut may use other formulas by name.
    pub fn new(
        particles: ParticleLists,
        formulas: IndexMap<String, String>,
        cut: Option<String>,
    ) -> Result<Self> {
        ExtractionText { particles, formulas, cut }.try_into()
    }

    pub fn is_empty(&self) -> bool {
        self.formulas.is_empty() && self.cut.is_none()
    }

    pub fn particles(&self) -> &ParticleLists {
        &self.text.particles
    }

    /// The formula of the observable with this name, as it was written.
    pub fn formula(&self, name: &str) -> Option<&str> {
        self.text.formulas.get(name).map(String::as_str)
    }

    /// As it was written.
    pub fn cut(&self) -> Option<&str> {
        self.text.cut.as_deref()
    }

    /// The first thing that the two define differently, and its text in each. Spaces and the
    /// order of PDG numbers do not count.
    pub fn difference(&self, other: &Self) -> Option<[String; 3]> {
        let (here, there) = (self.definitions(), other.definitions());
        let bare = |text: Option<&String>| text.map(|text| text.replace(char::is_whitespace, ""));
        let mut labels = here.keys().chain(there.keys());
        let what = labels.find(|what| bare(here.get(*what)) != bare(there.get(*what)))?;
        let show = |text: Option<&String>| text.map_or("absent".into(), |text| format!("`{text}`"));
        Some([what.clone(), show(here.get(what)), show(there.get(what))])
    }

    /// Each formula, the cut, and the lists of particles that they use, by what errors call them.
    fn definitions(&self) -> IndexMap<String, String> {
        let formulas = self.text.formulas.iter().map(|(name, text)| (Some(name.as_str()), text));
        let texts = formulas.chain(self.text.cut.iter().map(|cut| (None, cut)));
        let inputs = self.formulas.values().chain(&self.cut).flat_map(Formula::inputs);
        let lists = inputs.filter_map(|(_, quantity)| quantity).flat_map(|it| it.lists());
        let lists = lists.map(|list| {
            let numbers = self.text.particles[list].iter().map(|number| number.unsigned_abs());
            let numbers = Vec::from_iter(numbers.collect::<BTreeSet<_>>());
            (format!("the list of particles `{list}`"), format!("{numbers:?}"))
        });
        texts.map(|(name, text)| (label(name), text.clone())).chain(lists).collect()
    }
}

impl PartialEq for Extraction {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl From<Extraction> for ExtractionText {
    fn from(extraction: Extraction) -> Self {
        extraction.text
    }
}

impl TryFrom<ExtractionText> for Extraction {
    type Error = Error;

    fn try_from(text: ExtractionText) -> Result<Self> {
        for (name, numbers) in &text.particles {
            check_numbers(numbers).map_err(|error| error.within(format!("particles `{name}`")))?;
        }
        let most = limits::OBSERVABLES;
        require!(text.formulas.len() <= most, "there may be up to {most} formulas");
        let mut formulas = IndexMap::new();
        for (name, formula) in &text.formulas {
            let formula = parse(formula, &text.particles);
            formulas
                .insert(name.clone(), formula.map_err(|error| error.within(label(Some(name))))?);
        }
        check_order(&formulas)?;
        let cut = text.cut.as_deref().map(|cut| parse(cut, &text.particles)).transpose();
        let cut = cut.map_err(|error| error.within(label(None)))?;
        Ok(Self { text, formulas, cut })
    }
}

/// What errors call the formula of an observable, or else the cut.
pub(super) fn label(observable: Option<&str>) -> String {
    observable.map_or("the cut".to_owned(), |name| format!("the formula of `{name}`"))
}

fn check_numbers(numbers: &[i32]) -> Result<()> {
    require!(!numbers.is_empty(), "the list needs a PDG number");
    for &number in numbers {
        // Whoever writes -11 alone expects positrons alone.
        require!(
            number >= 0 || numbers.contains(&number.wrapping_neg()),
            "a number stands for the particle and its antiparticle; write {} for {number}",
            number.unsigned_abs()
        );
    }
    Ok(())
}

fn parse(text: &str, particles: &ParticleLists) -> Result<Formula> {
    let formula = Formula::parse_for_events(text)?;
    require!(!formula.names.is_empty(), "`{text}` uses neither a column nor a particle");
    for (name, quantity) in formula.inputs() {
        let mut lists = quantity.into_iter().flat_map(|quantity| quantity.lists());
        if let Some(list) = lists.find(|list| !particles.contains_key(*list)) {
            return Err(Error::unknown("list of particles", list, particles.keys()));
        }
        let is_particle =
            name.split_once('[').is_some_and(|(list, _)| particles.contains_key(list));
        require!(!is_particle, "`{name}` is a particle; take a function of it, as in `pt({name})`");
    }
    Ok(formula)
}

/// No formula may need its own value. With `x = log(x)`, a column `x` would be used as it is.
fn check_order(formulas: &IndexMap<String, Formula>) -> Result<()> {
    let mut open: Vec<&String> = formulas.keys().collect();
    while !open.is_empty() {
        let before: HashSet<&String> = open.iter().copied().collect();
        open.retain(|name| formulas[*name].names.iter().any(|input| before.contains(input)));
        require!(
            open.len() < before.len(),
            "the formula of {} needs its own value; an observable with a formula needs a name that \
             no column has",
            quoted(&open)
        );
    }
    Ok(())
}
