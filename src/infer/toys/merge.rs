//! The result of a run from the files of its shards.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::{CoverageResult, LimitResult, NeymanResult, Shard, Study, ToyRun};
use crate::error::{Error, Result, require};

/// The result of whichever calculation was stored. In JSON it is that result itself.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Merged {
    /// Of [`Neyman`](crate::Neyman).
    Neyman(NeymanResult),
    /// Of [`Limit`](crate::Limit).
    Limit(LimitResult),
    /// Of [`Coverage`](crate::Coverage).
    Coverage(CoverageResult),
}

/// The result that a run would have given in one piece, from its shards' files in any order.
/// The one file of a run without shards will do too.
///
/// # Errors
/// For a shard that is missing, unfinished or given twice, and for one of another model, dataset
/// or setting.
pub fn merge(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Merged> {
    let mut whole: Option<(ToyRun, String)> = None;
    let mut seen = BTreeMap::new();
    for path in files {
        let (mut run, name) = (ToyRun::load(path.as_ref())?, path.as_ref().display().to_string());
        let shard = run.shard;
        if let Some((whole, first)) = &whole {
            let refuse =
                |error: Error| error.within(format_args!("{name} does not go with {first}"));
            whole.design.require_same(&run.design).map_err(refuse)?;
            let (found, wanted) = (shard.count, whole.shard.count);
            if found != wanted {
                let fault = format!("it is one of {found} shards, not of {wanted}");
                return Err(refuse(Error::input(fault)));
            }
        }
        if let Some(other) = seen.insert(shard.number, name.clone()) {
            let fault = format!("shard {shard} is given twice: as {other} and as {name}");
            return Err(Error::input(fault));
        }
        require!(
            !(0..run.blocks.len()).any(|set| run.is_open(set)),
            "{name}: shard {shard} is unfinished or damaged; run its command again, which resumes \
             it"
        );
        let Some((whole, _)) = &mut whole else {
            whole = Some((run, name));
            continue;
        };
        // Designs from different machines may differ in their last digits, so one is always the
        // same.
        if shard.number == 1 {
            std::mem::swap(&mut whole.design, &mut run.design);
        }
        whole.blocks.iter_mut().zip(run.blocks).for_each(|(all, more)| all.extend(more));
    }
    let (mut whole, _) = whole.ok_or_else(|| Error::input("there are no files to merge"))?;
    require_all(whole.shard.count, &seen)?;
    whole.shard = Shard::WHOLE;
    Ok(whole.result())
}

fn require_all(count: usize, seen: &BTreeMap<usize, String>) -> Result<()> {
    let missing: Vec<usize> = (1..=count).filter(|number| !seen.contains_key(number)).collect();
    let name = |run: &[usize]| match run {
        [first, _, .., last] => format!("{first}/{count} to {last}/{count}"),
        _ => run.iter().map(|number| format!("{number}/{count}")).collect::<Vec<_>>().join(", "),
    };
    let names: Vec<String> = missing.chunk_by(|a, b| a + 1 == *b).map(name).collect();
    let alias = match missing.last() {
        Some(&last) if last == count => format!(" ({count}/{count} is also called 0/{count})"),
        _ => String::new(),
    };
    require!(missing.is_empty(), "missing shards: {}{alias}", names.join(", "));
    Ok(())
}

impl ToyRun {
    /// The result of a finished run that is no shard.
    pub fn result(&self) -> Merged {
        match &self.design.study {
            Study::Neyman(study) => Merged::Neyman(study.result(self)),
            Study::Limit(study) => Merged::Limit(study.result(self)),
            Study::Coverage(study) => Merged::Coverage(study.result(self)),
        }
    }
}

/// For a result of the wrong kind, which a checked design rules out.
pub(super) fn wrong_kind() -> Error {
    Error::no_result("the stored toys belong to another calculation")
}
