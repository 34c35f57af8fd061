//! Output files that are whole or absent.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, ErrorKind, Result, require};
use crate::io::paths::{expand, is_standard_stream};

/// Replaces the file at `path` with `bytes`.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes).map_err(|cause| failure(path, &cause))?;
    file.finish()
}

/// Refuses, before long work, an output that cannot be written or that would replace an input.
pub(crate) fn check(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    if is_stream(output) {
        return Ok(());
    }
    // An input that is missing has its own error, when it is read.
    for input in inputs.iter().flat_map(|input| expand(input.as_ref())).flatten() {
        require!(
            !is_same_file(output, &input),
            "{}: the output would replace the input {}; choose another name",
            output.display(),
            input.display()
        );
    }
    AtomicFile::create(output).map(drop)
}

/// Whether `path` is `-`, a pipe or a device, which are written in place.
pub(crate) fn is_stream(path: &Path) -> bool {
    is_standard_stream(path)
        || is_descriptor(path)
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The error for a failed write to `path`.
pub(crate) fn failure(path: &Path, cause: &io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::BrokenPipe => closed_pipe(),
        _ if is_standard_stream(path) => Error::io(Path::new("standard output"), cause),
        _ => Error::io(path, cause),
    }
}

/// Whether the output's reader has left, as `head` does. The command then ends quietly.
pub(crate) fn is_closed_pipe(error: &Error) -> bool {
    *error == closed_pipe()
}

fn closed_pipe() -> Error {
    Error::new(ErrorKind::Cancelled, "the output pipe was closed")
}

enum OutputFile {
    InPlace(Box<dyn Write + Send>),
    Beside { temporary: NamedTempFile, destination: PathBuf },
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::InPlace(stream) => stream.write(bytes),
            Self::Beside { temporary, .. } => temporary.as_file_mut().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::InPlace(stream) => stream.flush(),
            Self::Beside { .. } => Ok(()),
        }
    }
}

/// A buffered file that takes the place of any earlier one in [`AtomicFile::finish`]. Dropped
/// before that, it leaves nothing behind.
pub(crate) struct AtomicFile {
    path: PathBuf,
    writer: BufWriter<OutputFile>,
}

impl AtomicFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let target = if is_standard_stream(path) {
            Ok(OutputFile::InPlace(Box::new(io::stdout())))
        } else if is_stream(path) {
            let stream = File::options().append(true).open(path);
            stream.map(|stream| OutputFile::InPlace(Box::new(stream)))
        } else {
            create_beside(path)
        };
        let target = target.map_err(|cause| failure(path, &cause))?;
        Ok(Self { path: path.to_owned(), writer: BufWriter::with_capacity(1 << 16, target) })
    }

    /// A nameless file for work in progress, on the disk that is to hold the output.
    pub(crate) fn scratch(&self) -> io::Result<File> {
        match self.writer.get_ref() {
            OutputFile::InPlace(_) => tempfile::tempfile(),
            OutputFile::Beside { destination, .. } => tempfile::tempfile_in(folder_of(destination)),
        }
    }

    pub(crate) fn finish(self) -> Result<()> {
        commit(self.writer).map_err(|cause| failure(&self.path, &cause))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn commit(mut writer: BufWriter<OutputFile>) -> io::Result<()> {
    writer.flush()?;
    if let OutputFile::Beside { temporary, destination } = writer.into_inner()? {
        temporary.as_file().sync_all()?;
        temporary.persist(&destination)?;
        // This makes the new name durable. Not every system can, and the file is whole anyway.
        let _ = File::open(folder_of(&destination)).and_then(|folder| folder.sync_all());
    }
    Ok(())
}

fn create_beside(path: &Path) -> io::Result<OutputFile> {
    let destination = follow_links(path)?;
    let folder = folder_of(&destination);
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    if destination.is_dir() || names_folder || destination.file_name().is_none() {
        return Err(io::Error::other("this is a folder; name a file in it"));
    }
    if !folder.is_dir() {
        let message = format!("there is no folder {}; create it first", folder.display());
        return Err(io::Error::other(message));
    }
    let earlier = match fs::metadata(&destination) {
        Ok(earlier) => Some(earlier.permissions()),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    if earlier.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::other("the file is read-only"));
    }
    // Opened like any new file, it gets the user's usual permissions.
    let temporary = tempfile::Builder::new()
        .prefix(".densfit-")
        .suffix(".tmp")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = earlier {
        // Some file systems have no permissions to keep.
        let _ = temporary.as_file().set_permissions(permissions);
    }
    Ok(OutputFile::Beside { temporary, destination })
}

/// The file that `path` leads to, which need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn folder_of(path: &Path) -> &Path {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

/// These may lead to a file that the shell holds open, which must not be replaced.
fn is_descriptor(path: &Path) -> bool {
    let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
    descriptors.iter().any(|start| path.starts_with(start))
}

#[cfg(unix)]
fn is_same_file(output: &Path, input: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).map(|found| (found.dev(), found.ino()));
    let input = match is_standard_stream(input) {
        true => Path::new("/dev/stdin"),
        false => input,
    };
    matches!((identity(output), identity(input)), (Ok(one), Ok(other)) if one == other)
}

#[cfg(not(unix))]
fn is_same_file(output: &Path, input: &Path) -> bool {
    matches!((output.canonicalize(), input.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

#[cfg(all(test, unix))]
mod tests;
