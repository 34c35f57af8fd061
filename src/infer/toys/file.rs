//! A run on disk, as JSON lines: the design, then one line for each block of toys.
//!
//! Every line starts with the CRC-32 of what follows that field. Lines are only ever appended, so
//! a killed run leaves at worst half a line, and reading stops there.

use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize};

use super::{Shard, ToyBlock, ToyDesign, ToyRun};
use crate::error::{Error, ErrorKind, Result, require};
use crate::io::output;

const FORMAT: &str = "densfit toys";
const VERSION: u32 = 1;
const OPENING: &[u8] = br#"{"crc32":""#;
const LONGEST_LINE: u64 = 512 << 20;

#[derive(Serialize, Deserialize)]
struct RunHeader<P> {
    format: String,
    version: u32,
    #[serde(deserialize_with = "shard_from_text")]
    shard: Shard,
    plan: P,
}

fn shard_from_text<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Shard, D::Error> {
    String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
}

/// What any later version's header will still have.
#[derive(Deserialize)]
struct Label {
    format: String,
    version: u32,
}

fn checksum_field(rest: &[u8]) -> Vec<u8> {
    let mut crc = flate2::Crc::new();
    crc.update(rest);
    [OPENING, format!("{:08x}\",", crc.sum()).as_bytes()].concat()
}

fn line(object: &impl Serialize) -> Result<Vec<u8>> {
    let mut text = serde_json::to_vec(object)
        .map_err(|cause| Error::no_result(format!("cannot store the toys: {cause}")))?;
    text.push(b'\n');
    Ok([&checksum_field(&text[1..]), &text[1..]].concat())
}

fn is_intact(line: &[u8]) -> bool {
    line.split_at_checked(checksum_field(&[]).len())
        .is_some_and(|(field, rest)| field == checksum_field(rest))
}

pub(super) fn block_lines<'a>(blocks: impl IntoIterator<Item = &'a ToyBlock>) -> Result<Vec<u8>> {
    Ok(blocks.into_iter().map(line).collect::<Result<Vec<_>>>()?.concat())
}

impl ToyRun {
    pub(super) fn to_lines(&self) -> Result<Vec<u8>> {
        let (format, plan) = (FORMAT.to_owned(), &self.design);
        let header = RunHeader { format, version: VERSION, shard: self.shard, plan };
        let blocks = self.blocks.iter().flat_map(|set| set.values());
        Ok([line(&header)?, block_lines(blocks)?].concat())
    }

    /// The run in a file.
    pub(super) fn load(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
        let empty = || Error::input("the run was stopped before its first toy; run it again");
        let found = Self::read(BufReader::new(file)).and_then(|found| found.ok_or_else(empty));
        Ok(found.map_err(|error| error.within(path.display()))?.0)
    }

    /// The run, and the length of its intact part. None if its header was never finished.
    pub(super) fn read(mut reader: impl BufRead) -> Result<Option<(Self, u64)>> {
        const FOREIGN: &str = "this is not a file of densfit toys";
        let start = reader.fill_buf().map_err(unreadable)?;
        require!(start.iter().zip(OPENING).all(|(a, b)| a == b), "{FOREIGN}");
        let mut text = Vec::new();
        (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut text).map_err(unreadable)?;
        require!((text.len() as u64) < LONGEST_LINE, "its first line is over 512 MiB long");
        if !text.ends_with(b"\n") {
            return Ok(None);
        }
        let damaged = |cause| Error::input(format!("its first line is damaged: {cause}"));
        let Label { format, version } = serde_json::from_slice(&text).map_err(damaged)?;
        require!(format == FORMAT, "{FOREIGN}");
        require!(
            (1..=VERSION).contains(&version),
            "it has format version {version}, and this densfit reads up to {VERSION}; use a newer \
             densfit"
        );
        let RunHeader::<ToyDesign> { shard, plan: design, .. } =
            serde_json::from_slice(&text).map_err(damaged)?;
        require!(is_intact(&text) && design.is_sound(), "its first line is damaged or was edited");
        let mut run = Self::new(design, shard);
        let length = text.len() as u64 + run.read_blocks(reader)?;
        Ok(Some((run, length)))
    }

    /// Takes blocks up to the first bad line, and returns the length of the good ones.
    pub(super) fn read_blocks(&mut self, mut reader: impl BufRead) -> Result<u64> {
        let (mut text, mut length) = (Vec::new(), 0);
        loop {
            text.clear();
            (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut text).map_err(unreadable)?;
            let block = is_intact(&text).then(|| serde_json::from_slice(&text).ok()).flatten();
            if !block.is_some_and(|block| self.accept(block)) {
                return Ok(length);
            }
            length += text.len() as u64;
        }
    }
}

fn unreadable(cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, cause.to_string())
}

/// A file that this process alone appends to.
pub(super) struct RunFile {
    file: File,
    path: PathBuf,
}

impl RunFile {
    /// Starts the file for `run`, or replaces `run` by the same one as far as the file has it.
    pub fn open(path: &Path, run: &mut ToyRun) -> Result<Self> {
        let (name, failed) = (path.display(), |cause| Error::io(path, cause));
        require!(
            !output::is_stream(path),
            "{name}: toys are kept in a plain file, from which a run can resume"
        );
        let file =
            File::options().read(true).append(true).create(true).open(path).map_err(failed)?;
        // Some cluster file systems have no locks, and are used without.
        require!(
            !matches!(file.try_lock(), Err(TryLockError::WouldBlock)),
            "{name}: another run is writing to this file"
        );
        let refuse = |error: Error| {
            let advice = "choose another file, or remove this one";
            Error::new(error.kind(), format!("{name}: {error}; {advice}"))
        };
        let earlier = ToyRun::read(BufReader::new(&file)).map_err(refuse)?;
        let mut opened = Self { file, path: path.to_owned() };
        match earlier {
            Some((earlier, length)) => {
                run.design.require_same(&earlier.design).map_err(refuse)?;
                if earlier.shard != run.shard {
                    let fault = format!("it holds shard {}, not {}", earlier.shard, run.shard);
                    return Err(refuse(Error::input(fault)));
                }
                opened.file.set_len(length).map_err(failed)?;
                *run = earlier;
            }
            None => {
                opened.file.set_len(0).map_err(failed)?;
                opened.append(&run.to_lines()?)?;
            }
        }
        Ok(opened)
    }

    pub fn append(&mut self, lines: &[u8]) -> Result<()> {
        self.file.write_all(lines).map_err(|cause| Error::io(&self.path, cause))
    }

    pub fn finish(self) -> Result<()> {
        self.file.sync_all().map_err(|cause| Error::io(&self.path, cause))
    }
}
