//! The parameter card in a header (SLHA, hep-ph/0311123), and MadGraph's commands that change it.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::syntax::{lines, number};
use crate::error::{Result, require};

/// Cards have seven digits, and MadGraph writes 1e-99 and less for a zero that it must keep.
pub(super) fn agree(a: f64, b: f64) -> bool {
    const RELATIVE: f64 = 2e-6;
    const ABSOLUTE: f64 = 1e-90;
    (a - b).abs() <= RELATIVE * a.abs().max(b.abs()) + ABSOLUTE
}

/// A line such as `set param_card smeft 7 0.1 # orig: 0.0`.
pub(super) struct CardChange {
    /// A block with numbers, such as `smeft 7`, or a name.
    pub target: String,
    /// `None` for a word, such as `auto`.
    pub value: Option<f64>,
    /// The value before the change.
    pub original: Option<f64>,
}

impl CardChange {
    pub fn parse(line: &str) -> Option<Self> {
        let (command, comment) = line.split_once('#').unwrap_or((line, ""));
        let command = command.replace('=', " ");
        let words: Vec<&str> = command.split_whitespace().collect();
        let (["set", "param_card", target @ .., value] | ["set", target @ .., value]) = &words[..]
        else {
            return None;
        };
        let target = match target {
            [] => return None,
            [block, codes @ ..] if block.eq_ignore_ascii_case("width") && !codes.is_empty() => {
                format!("decay {}", codes.join(" "))
            }
            _ => target.join(" "),
        };
        let original = comment.split_once("orig:").and_then(|(_, text)| number(text.trim()).ok());
        Some(Self { target, value: number(value).ok(), original })
    }
}

#[derive(Clone)]
pub(super) struct CardEntry {
    /// Its block and numbers in lower case, such as `smeft 7`.
    pub address: String,
    /// From its comment, or else its address.
    pub name: String,
    pub value: f64,
    /// MadGraph derives it from the others, as in `# w+ : mw`.
    pub is_derived: bool,
    /// Counts the blocks up to its own.
    block: usize,
}

pub(super) struct ParameterCard {
    entries: IndexMap<String, CardEntry>,
    /// The positions of the entries with each name, in lower case.
    by_name: HashMap<String, Vec<usize>>,
}

impl ParameterCard {
    /// Where a block is given twice, the later holds, as it does for MadGraph. But a block is void
    /// if one of the `changes` says that it started from another value.
    pub fn new<'a>(text: &str, changes: impl Iterator<Item = &'a CardChange>) -> Result<Self> {
        let all = read_entries(text);
        let originals: HashMap<String, f64> = changes
            .filter_map(|change| Some((change.target.to_lowercase(), change.original?)))
            .collect();
        let contradicts = |entry: &&CardEntry| {
            originals.get(&entry.address).is_some_and(|&original| !agree(original, entry.value))
        };
        let void: HashMap<usize, &CardEntry> =
            all.iter().filter(contradicts).map(|entry| (entry.block, entry)).collect();
        let valid = all.iter().filter(|entry| !void.contains_key(&entry.block));
        let entries: IndexMap<_, _> =
            valid.map(|entry| (entry.address.clone(), entry.clone())).collect();
        for entry in all.iter().filter(contradicts) {
            require!(
                entries.contains_key(&entry.address),
                "the parameter card has `{}` at {}, and the weights say that they start from {}; \
                 give the weights' points yourself",
                entry.name,
                entry.value,
                originals[&entry.address]
            );
        }
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (position, entry) in entries.values().enumerate().filter(|(_, entry)| !entry.is_derived)
        {
            by_name.entry(entry.name.to_lowercase()).or_default().push(position);
        }
        Ok(Self { entries, by_name })
    }

    /// The entry with this address or name, in any letter case.
    pub fn find(&self, target: &str) -> Result<Option<&CardEntry>> {
        let folded = target.to_lowercase();
        let named = self.by_name.get(&folded).map_or(&[][..], Vec::as_slice);
        require!(
            named.len() < 2,
            "the parameter card has {} entries named `{target}`",
            named.len()
        );
        Ok(self.entries.get(&folded).or(named.first().map(|&position| &self.entries[position])))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.values().filter(|entry| !entry.is_derived).map(|entry| entry.name.as_str())
    }
}

fn read_entries(text: &str) -> Vec<CardEntry> {
    let (mut entries, mut block_name, mut block) = (Vec::new(), None, 0);
    for line in lines(text) {
        let (numbers, comment) = line.split_once('#').unwrap_or((line, ""));
        let numbers = numbers.to_lowercase();
        let words: Vec<&str> = numbers.split_whitespace().collect();
        let (address, value) = match (&words[..], &block_name) {
            (["block", name, ..], _) => {
                // The quantum numbers of each new particle have a block, and are no parameters.
                (block_name, block) = ((*name != "qnumbers").then(|| name.to_string()), block + 1);
                continue;
            }
            (["decay", particle, width], _) => {
                // Branching ratios follow.
                (block_name, block) = (None, block + 1);
                (format!("decay {particle}"), width)
            }
            ([codes @ .., value], Some(name)) => {
                ([&[name.as_str()], codes].concat().join(" "), value)
            }
            _ => continue,
        };
        if let Ok(value) = number(value) {
            let name = comment.split_whitespace().next().unwrap_or(&address).to_owned();
            let is_derived = comment.split_whitespace().nth(1) == Some(":");
            entries.push(CardEntry { address, name, value, is_derived, block });
        }
    }
    entries
}
