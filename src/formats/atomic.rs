//! Writing a file beside its target and renaming it, so that a failure leaves an older file whole.

use super::input::SPOOL_IN_MEMORY;
use super::is_standard_stream;
use crate::error::{Error, InFile, Result};
use std::fs;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) trait WriteSeek: Write + Seek {}
impl<T: Write + Seek> WriteSeek for T {}

/// Whether a format goes back to fill in offsets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Sequential,
    Seeking,
}

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files and exits. The lock stays held, so no thread can start another meanwhile.
pub(crate) fn abandon_and_exit(status: i32) -> ! {
    let paths = unfinished();
    for path in paths.iter() {
        fs::remove_file(path).ok();
    }
    std::process::exit(status)
}

pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write(path, Access::Sequential, |out| Ok(out.write_all(bytes)?))
}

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

fn replace<T>(
    path: &Path,
    permissions: Option<fs::Permissions>,
    fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
) -> Result<T> {
    // A link stays a link: the file behind it is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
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
    out.failure.map_or(outcome, Err)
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

/// Keeps the first failure to itself.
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
