//! Writing a file beside its target and renaming it, so that a failure leaves an older one whole.

use super::standard_stream::{SPOOL_IN_MEMORY, is_standard_stream};
use crate::error::{Error, InFile, Result};
use std::fs;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// As many links as Linux follows before it gives up.
const MAX_LINKS: usize = 40;

/// What a writer writes to.
pub(crate) trait WriteSeek: Write + Seek {}
impl<T: Write + Seek> WriteSeek for T {}

/// Whether a format goes back to fill in offsets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Sequential,
    Seeking,
}

/// The temporary files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files and exits. The lock stays held, so no thread can start another.
pub(crate) fn abandon_and_exit(status: i32) -> ! {
    let paths = unfinished();
    for path in paths.iter() {
        fs::remove_file(path).ok();
    }
    std::process::exit(status)
}

/// Writes a whole file, as [`write`] does.
pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write(path, Access::Sequential, |out| Ok(out.write_all(bytes)?))
}

/// Lets `fill` write a file, which appears under its name only once it is complete.
///
/// The path `-` is stdout. Pipes and devices are written in place.
pub(crate) fn write<T>(
    path: &Path,
    access: Access,
    fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
) -> Result<T> {
    if is_standard_stream(path) {
        return write_stream(io::stdout().lock(), access, fill).in_file(Path::new("stdout"));
    }
    let written = match fs::metadata(path) {
        Ok(existing) if existing.is_dir() => {
            Err(Error::invalid("this is a folder; give the name of a file"))
        }
        Ok(existing) if !existing.is_file() => fs::File::create(path)
            .map_err(Error::from)
            .and_then(|file| write_stream(file, access, fill)),
        existing => replace(
            path,
            existing.ok().map(|existing| existing.permissions()),
            fill,
        ),
    };
    written.in_file(path)
}

/// The file that a path leads to, whether or not it exists yet. A link thus stays a link.
fn behind_links(path: &Path) -> Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(destination) = fs::read_link(&path) else {
            return Ok(path);
        };
        path.pop();
        path.push(destination);
    }
    Err(Error::invalid("this is a loop of symbolic links"))
}

/// Writes a temporary file and renames it. `permissions` are those of the older file, if any.
fn replace<T>(
    path: &Path,
    permissions: Option<fs::Permissions>,
    fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
) -> Result<T> {
    let target = behind_links(path)?;
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut registry = unfinished();
    // Opened as an ordinary file, so that it gets the user's usual permissions.
    let file = tempfile::Builder::new()
        .prefix(".hdrvis-")
        .suffix(".tmp")
        .make_in(folder, |path| fs::File::create_new(path))?;
    let temporary = file.path().to_owned();
    registry.push(temporary.clone());
    drop(registry);
    let outcome = fill_buffered(file.as_file(), fill).and_then(|value| {
        if let Some(permissions) = permissions {
            file.as_file().set_permissions(permissions).ok();
            // Otherwise the rename could reach the disk first, and a power cut would
            // lose both files.
            file.as_file().sync_data()?;
        }
        file.persist(&target).map_err(|failure| failure.error)?;
        Ok(value)
    });
    unfinished().retain(|path| *path != temporary);
    outcome
}

fn fill_buffered<T>(
    out: impl Write + Seek,
    fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
) -> Result<T> {
    let mut out = Checked {
        inner: BufWriter::with_capacity(128 << 10, out),
        failure: None,
    };
    let outcome = fill(&mut out);
    out.flush().ok();
    match out.failure {
        Some(failure) => Err(failure),
        None => outcome,
    }
}

fn write_stream<T>(
    mut stream: impl Write,
    access: Access,
    fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
) -> Result<T> {
    if access == Access::Sequential {
        return fill_buffered(Unseekable(stream), fill);
    }
    let mut spool = tempfile::spooled_tempfile(SPOOL_IN_MEMORY);
    let value = fill_buffered(&mut spool, fill)?;
    spool.rewind()?;
    io::copy(&mut spool, &mut stream)?;
    stream.flush()?;
    Ok(value)
}

/// A pipe, for a writer that never seeks.
struct Unseekable<W>(W);

impl<W: Write> Write for Unseekable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W> Seek for Unseekable<W> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

/// A writer that keeps the first failure to itself.
///
/// Encoders drop write errors in their destructors, or unwrap them. So they are never shown one:
/// after a failure their output goes nowhere, and the failure is reported when they are done.
struct Checked<W> {
    inner: W,
    failure: Option<Error>,
}

impl<W> Checked<W> {
    fn attempt<T>(
        &mut self,
        otherwise: T,
        action: impl FnOnce(&mut W) -> io::Result<T>,
    ) -> io::Result<T> {
        if self.failure.is_none() {
            match action(&mut self.inner) {
                Ok(value) => return Ok(value),
                Err(error) => self.failure = Some(error.into()),
            }
        }
        Ok(otherwise)
    }
}

impl<W: Write> Write for Checked<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(bytes.len(), |inner| {
            inner.write_all(bytes).map(|()| bytes.len())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt((), W::flush)
    }
}

impl<W: Seek> Seek for Checked<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.attempt(0, |inner| inner.seek(to))
    }
}
