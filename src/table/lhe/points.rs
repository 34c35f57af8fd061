//! The parameter values to which a file's weights belong.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::card::{CardChange, ParameterCard, agree};
use super::header::DeclaredWeight;
use super::reader::LheSource;
use super::syntax::lines;
use crate::error::{Error, Result, require};
use crate::math::point::Point;

/// The points of the weights in a Les Houches file. Each has all the parameters that were asked
/// for, under the names that they were asked by.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WeightPoints {
    /// That of the column `weight`. `None` unless the parameter card has every parameter.
    pub nominal: Option<Point>,
    /// By column, in the file's order. Several may have the same point. Weights for scales and
    /// PDFs are not among them.
    pub weights: IndexMap<String, WeightPoint>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WeightPoint {
    pub point: Point,
    /// What else the weight changes. Unless this is empty, it does not belong to `point` alone.
    pub unlisted: Vec<String>,
}

/// The changes that lead from the card to a weight, and its other commands.
#[derive(Default)]
struct Reweighting {
    changes: Vec<CardChange>,
    commands: Vec<String>,
}

impl Reweighting {
    fn from_text(text: &str) -> Self {
        let changes = lines(text).filter_map(CardChange::parse).collect();
        let commands = lines(text).filter(|line| line.starts_with("change "));
        Self { changes, commands: commands.map(str::to_owned).collect() }
    }

    /// From an id such as `EFTrwgt0_cHW_1.0_cHB_0.0` or `cHW_m0p5`. `pdf_303600` looks the same,
    /// so the id must have TopEFT's prefix or a known name.
    fn from_id(id: &str, is_known: impl Fn(&str) -> bool) -> Option<Self> {
        let mut words = id.split('_').peekable();
        let prefix = words.next_if(|word| word.to_lowercase().contains("rwgt"));
        let (mut changes, mut name) = (Vec::new(), Vec::new());
        for word in words {
            match number_in_id(word) {
                // The counter in `rwgt_1_cHW_0p5`.
                Some(_) if name.is_empty() && changes.is_empty() && prefix.is_some() => {}
                Some(value) if !name.is_empty() => {
                    let target = std::mem::take(&mut name).join("_");
                    changes.push(CardChange { target, value: Some(value), original: None });
                }
                _ => name.push(word),
            }
        }
        let is_topeft = prefix.is_some_and(|prefix| prefix.to_lowercase().starts_with("eftrwgt"));
        let is_point = changes.iter().any(|change| is_topeft || is_known(&change.target));
        // What is left over, as in `cHW_1_nlo`, makes it another kind of weight.
        let commands = (!name.is_empty()).then(|| name.join("_")).into_iter().collect();
        is_point.then_some(Self { changes, commands })
    }
}

/// Ids spell the point as `p`, and the minus as `m` or `min`.
fn number_in_id(word: &str) -> Option<f64> {
    let negative = ["minus", "min", "m", "-"].iter().find_map(|sign| word.strip_prefix(sign));
    let digits = negative.unwrap_or(word).replacen('p', ".", 1);
    let value = digits.parse().ok().filter(|value: &f64| value.is_finite())?;
    let sign = if negative.is_some() { -1.0 } else { 1.0 };
    digits.starts_with(|first: char| first.is_ascii_digit()).then_some(sign * value)
}

pub(in crate::table) fn weight_points(
    source: &LheSource,
    parameters: &[String],
) -> Result<WeightPoints> {
    let mut written = from_texts(&source.header.weights);
    let changes = written.values().flat_map(|reweighting| &reweighting.changes);
    let card = ParameterCard::new(&source.header.parameter_card, changes)?;
    let is_known = |name: &str| {
        parameters.iter().any(|known| known.eq_ignore_ascii_case(name))
            || card.find(name).is_ok_and(|entry| entry.is_some())
    };
    // An id is only a label, so it counts only where the header has nothing better.
    let describe =
        |id| Some((id, written.swap_remove(id).or_else(|| Reweighting::from_id(id, is_known))?));
    let reweightings: Vec<(&str, Reweighting)> =
        source.weight_names().filter_map(describe).collect();

    let listed = ListedParameters::new(&card, parameters, &reweightings)?;
    let mut weights = IndexMap::new();
    for (id, reweighting) in reweightings {
        let point =
            listed.apply(reweighting).map_err(|error| error.within(format!("weight `{id}`")))?;
        weights.insert(id.to_owned(), point);
    }
    Ok(WeightPoints { nominal: listed.are_in_card.then_some(listed.start), weights })
}

/// The weights whose text describes them. Beside those with commands, a blank one changes nothing,
/// whatever its id says: MadGraph leaves it so where it does not know the name to set.
fn from_texts(weights: &[DeclaredWeight]) -> IndexMap<&str, Reweighting> {
    let all: Vec<_> =
        weights.iter().map(|weight| (weight, Reweighting::from_text(&weight.text))).collect();
    let has_commands = |one: &Reweighting| !(one.changes.is_empty() && one.commands.is_empty());
    let groups: HashSet<usize> =
        all.iter().filter(|(_, one)| has_commands(one)).map(|(weight, _)| weight.group).collect();
    let is_unchanged = |weight: &DeclaredWeight| {
        groups.contains(&weight.group)
            && !weight.has_more_attributes
            && weight.text.trim().is_empty()
    };
    let described =
        all.into_iter().filter(|(weight, one)| has_commands(one) || is_unchanged(weight));
    described.map(|(weight, one)| (weight.id.as_str(), one)).collect()
}

/// The parameters that the user asked for, as entries of the card.
struct ListedParameters<'a> {
    card: &'a ParameterCard,
    /// By their addresses in the card, or else their names in lower case.
    names: IndexMap<String, &'a str>,
    /// The card's values, and 0 where it has none.
    start: Point,
    are_in_card: bool,
}

impl<'a> ListedParameters<'a> {
    fn new(
        card: &'a ParameterCard,
        parameters: &'a [String],
        reweightings: &[(&str, Reweighting)],
    ) -> Result<Self> {
        let targets =
            || reweightings.iter().flat_map(|(_, one)| &one.changes).map(|c| c.target.as_str());
        let mut listed =
            Self { card, names: IndexMap::new(), start: Point::new(), are_in_card: true };
        for name in parameters {
            let entry = card.find(name)?;
            if entry.is_none() && !targets().any(|target| target.eq_ignore_ascii_case(name)) {
                let known: indexmap::IndexSet<&str> = card.names().chain(targets()).collect();
                return Err(Error::unknown("parameter", name, known).within("the header"));
            }
            let key = entry.map_or(name.to_lowercase(), |entry| entry.address.clone());
            if let Some(other) = listed.names.insert(key, name) {
                return Err(Error::input(format!(
                    "`{other}` and `{name}` are one entry of the header"
                )));
            }
            listed.start.set(name, entry.map_or(0.0, |entry| entry.value));
            listed.are_in_card &= entry.is_some();
        }
        Ok(listed)
    }

    fn apply(&self, Reweighting { changes, commands }: Reweighting) -> Result<WeightPoint> {
        let (mut point, mut unlisted) = (self.start.clone(), commands);
        for CardChange { target, value, original } in changes {
            let entry = self.card.find(&target)?;
            let key = entry.map_or(target.to_lowercase(), |entry| entry.address.clone());
            if let Some(&name) = self.names.get(&key) {
                require!(value.is_some(), "`{name}` is not set to a number");
                point.set(name, value.unwrap_or_default());
                continue;
            }
            let start = entry.map(|entry| entry.value).or(original).unwrap_or(0.0);
            let is_changed = value.is_none_or(|value| !agree(value, start));
            if is_changed && !entry.is_some_and(|entry| entry.is_derived) {
                unlisted.push(entry.map_or(target, |entry| entry.name.clone()));
            }
        }
        Ok(WeightPoint { point, unlisted })
    }
}
