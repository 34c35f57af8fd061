//! A calculation, and the steps around each: check its options, load, run and save.

use std::path::PathBuf;

use super::declaration::{Declaration, positional};
use super::kind::{Kind, OutputFormat};
use super::options::{Options, missing};
use super::outcome::Outcome;
use super::target::{TARGET, Target};
use crate::error::{Result, require};
use crate::io::output;
use crate::table::TableWriter;
use crate::{Figure, Model};

const MODEL: &[Declaration] = &[positional("model", Kind::Model).help("The model file")];

pub(crate) struct Calculation {
    pub name: &'static str,
    pub about: &'static str,
    /// What the command's help ends with.
    pub example: &'static str,
    /// In groups, so that calculations can share them.
    pub(super) options: &'static [&'static [Declaration]],
    pub(super) work: Work,
}

/// The function, by what it works on.
#[derive(Clone, Copy)]
pub(super) enum Work {
    Likelihood(fn(&Target, &Options) -> Result<Outcome>),
    Model(fn(&Model, &Options) -> Result<Outcome>),
    Options(fn(&Options) -> Result<Outcome>),
}

/// What the caller has in memory. Without it, the options name the files.
#[derive(Clone, Copy, Default)]
pub(crate) struct Subject<'a> {
    pub target: Option<&'a Target>,
    pub model: Option<&'a Model>,
}

impl Calculation {
    /// What it works on, and the options that load that.
    pub(super) fn subject(&self) -> (&'static str, &'static [Declaration]) {
        match self.work {
            Work::Likelihood(_) => ("likelihood", TARGET),
            Work::Model(_) => ("model", MODEL),
            Work::Options(_) => ("options", &[]),
        }
    }

    /// Its options once its subject is in memory.
    pub(super) fn settings(&self) -> impl Iterator<Item = &'static Declaration> + use<> {
        self.options.iter().copied().flatten()
    }

    pub fn declarations(&self) -> impl Iterator<Item = &'static Declaration> + use<> {
        self.subject().1.iter().chain(self.settings())
    }

    pub fn run(&self, subject: Subject<'_>, options: &Options) -> Result<Outcome> {
        let (name, (takes, loading)) = (self.name, self.subject());
        require!(subject.target.is_none() || takes == "likelihood", "{name} takes no likelihood");
        require!(subject.model.is_none() || takes == "model", "{name} takes no model as a handle");
        let is_loaded = subject.target.is_some() || subject.model.is_some();
        let loading = if is_loaded { &[] } else { loading };
        let options = &options.checked(name, loading.iter().chain(self.settings()))?;
        check_outputs(options, &[])?;
        let outcome = match (self.work, subject.target, subject.model) {
            (Work::Likelihood(work), Some(target), _) => target.label(work(target, options)?),
            (Work::Likelihood(work), None, _) => {
                let (target, inputs) = Target::load(options)?;
                check_outputs(options, &inputs)?;
                target.label(work(&target, options)?)
            }
            (Work::Model(work), _, Some(model)) => work(model, options)?,
            (Work::Model(work), _, None) => {
                work(&options.model("model")?.ok_or_else(|| missing("model"))?, options)?
            }
            (Work::Options(work), ..) => work(options)?,
        };
        for option in options.declared().filter(|_| !outcome.fields.is_null()) {
            if let Some((file, path)) = option.saves.zip(options.path(option.name)) {
                outcome.save(file, &path)?;
            }
        }
        Ok(outcome)
    }
}

/// Refuses, before long work, an output that cannot be written, or that would replace another,
/// a file that the options name, or one of `more_inputs`.
pub(super) fn check_outputs(options: &Options, more_inputs: &[PathBuf]) -> Result<()> {
    let is_input = |kind: Kind| kind.is_path() && !matches!(kind, Kind::Output(_));
    let named = options.declared().filter(|option| is_input(option.kind));
    let mut taken: Vec<PathBuf> = named.flat_map(|option| options.paths(option.name)).collect();
    taken.extend_from_slice(more_inputs);
    let mut outputs: Vec<(&str, PathBuf)> = Vec::new();
    for option in options.declared() {
        let (Kind::Output(format), Some(path)) = (option.kind, options.path(option.name)) else {
            continue;
        };
        match format {
            OutputFormat::Figure => Figure::check_path(&path)?,
            OutputFormat::Table => TableWriter::check_path(&path)?,
            OutputFormat::FolderOrTable if TableWriter::check_path(&path).is_err() => continue,
            OutputFormat::FolderOrTable | OutputFormat::Any => {}
        }
        for (other, earlier) in &outputs {
            let names = [*other, option.name].map(|name| options.spell(name));
            require!(*earlier != path, "{} name the same file", names.join(" and "));
        }
        output::check(&path, &taken)?;
        taken.push(path.clone());
        outputs.push((option.name, path));
    }
    Ok(())
}
