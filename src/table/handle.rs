//! Independent read positions in one file or pipe.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::damage::damaged;
use crate::error::{Error, ErrorKind};
use crate::io::paths::is_standard_stream;

/// A file, or the temporary copy of as much of a stream as anyone has asked for.
struct SeekableFile {
    file: File,
    length: u64,
    stream: Option<Box<dyn Read + Send>>,
    /// A copy that failed has lost bytes, so it must never go on.
    failure: Option<io::Error>,
}

impl SeekableFile {
    fn fetch_until(&mut self, end: u64) -> io::Result<()> {
        let missing = end.saturating_sub(self.length);
        if let Some(stream) = self.stream.as_mut().filter(|_| missing > 0) {
            self.file.seek(SeekFrom::End(0))?;
            match io::copy(&mut stream.take(missing), &mut self.file) {
                Ok(copied) if copied == missing => {}
                outcome => {
                    self.stream = None;
                    self.failure = outcome.err().map(explain_full_disk);
                }
            }
            self.length = self.file.stream_position()?;
        }
        match &self.failure {
            Some(cause) => Err(io::Error::new(cause.kind(), cause.to_string())),
            None => Ok(()),
        }
    }
}

/// Reads and seeks, whatever the input is. Clones move independently, also on other threads.
#[derive(Clone)]
pub(super) struct Handle {
    contents: Arc<Mutex<SeekableFile>>,
    position: u64,
}

impl Handle {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        if is_standard_stream(path) {
            return Self::standard_input();
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            let example = path.join("*.csv");
            return Err(io::Error::other(format!(
                "this is a folder; name a file, or a pattern such as '{}'",
                example.display()
            )));
        }
        match metadata.is_file() {
            true => Ok(Self::new(file, metadata.len(), None)),
            false => Self::of_stream(file),
        }
    }

    pub(super) fn of_stream(stream: impl Read + Send + 'static) -> io::Result<Self> {
        let copy = tempfile::tempfile().map_err(no_temporary_copy)?;
        Ok(Self::new(copy, 0, Some(Box::new(stream))))
    }

    /// Kept for the whole run, since training reads its input more than once.
    fn standard_input() -> io::Result<Self> {
        static INPUT: Mutex<Option<Handle>> = Mutex::new(None);
        let mut input = INPUT.lock().unwrap_or_else(PoisonError::into_inner);
        match &*input {
            Some(handle) => Ok(handle.clone()),
            None => Ok(input.insert(Self::of_stream(io::stdin())?).clone()),
        }
    }

    fn new(file: File, length: u64, stream: Option<Box<dyn Read + Send>>) -> Self {
        let contents = SeekableFile { file, length, stream, failure: None };
        Self { contents: Arc::new(Mutex::new(contents)), position: 0 }
    }

    /// Another handle, at `position`.
    pub(super) fn at(&self, position: u64) -> Self {
        Self { contents: self.contents.clone(), position }
    }

    pub(super) fn length(&self) -> io::Result<u64> {
        let mut contents = self.lock();
        contents.fetch_until(u64::MAX)?;
        Ok(contents.length)
    }

    fn lock(&self) -> MutexGuard<'_, SeekableFile> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut contents = self.lock();
        contents.fetch_until(self.position.saturating_add(buffer.len() as u64))?;
        contents.file.seek(SeekFrom::Start(self.position))?;
        let count = contents.file.read(buffer)?;
        drop(contents);
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Handle {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.length()?.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// The next `count` bytes, or all that are left.
pub(super) fn read_up_to(reader: impl Read, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The error for a failed read, which means damage unless a temporary copy failed.
pub(super) fn unreadable(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::StorageFull => Error::new(ErrorKind::Io, cause.to_string()),
        _ => damaged(cause),
    }
}

/// Only the writing half of a copy can run out of room.
fn explain_full_disk(cause: io::Error) -> io::Error {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    // Without a code, it comes from a stream inside this one and is explained already.
    match (cause.kind(), cause.raw_os_error()) {
        (StorageFull | QuotaExceeded | FileTooLarge, Some(_)) => no_temporary_copy(cause),
        _ => cause,
    }
}

fn no_temporary_copy(cause: io::Error) -> io::Error {
    let message = format!(
        "cannot keep a copy in {}: {cause}; set TMPDIR to a folder with room",
        std::env::temp_dir().display()
    );
    io::Error::new(io::ErrorKind::StorageFull, message)
}
