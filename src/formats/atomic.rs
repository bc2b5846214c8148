//! Writing a file beside its target and renaming it, so that a failure leaves an older one whole.

use super::standard_stream::{SPOOL_IN_MEMORY, is_standard_stream};
use crate::base::text::file_name;
use crate::error::{Error, InFile, Result};
use std::fs;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tempfile::TempPath;

/// As many links as Linux follows before it gives up.
const MAX_LINKS: usize = 40;

/// Windows cannot replace a file that is open, and a virus scanner or a viewer soon lets go.
const RENAME_RETRIES: u32 = if cfg!(windows) { 20 } else { 0 };
const RENAME_PAUSE: Duration = Duration::from_millis(100);
/// So many names are tried for a result that cannot take its target's place.
const MAX_KEPT_RESULTS: u32 = 99;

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
        put_in_place(file.into_temp_path(), &target)?;
        Ok(value)
    });
    unfinished().retain(|path| *path != temporary);
    outcome
}

/// Renames a finished file to its target. If that fails, the work is kept under another name.
fn put_in_place(mut finished: TempPath, target: &Path) -> Result<()> {
    let mut retries = RENAME_RETRIES;
    let cause = loop {
        let Err(failure) = finished.persist(target) else {
            return Ok(());
        };
        finished = failure.path;
        if retries == 0 {
            break failure.error;
        }
        retries -= 1;
        std::thread::sleep(RENAME_PAUSE);
    };
    for number in 1..=MAX_KEPT_RESULTS {
        let kept = beside(target, number);
        match finished.persist_noclobber(&kept) {
            Ok(()) => {
                return Err(Error::from(cause).with_advice(format!(
                    "as when another program has it open. The result is kept as {}",
                    file_name(&kept)
                )));
            }
            Err(failure) => finished = failure.path,
        }
    }
    Err(cause.into())
}

/// `out.new1.jpg` for `out.jpg`.
fn beside(target: &Path, number: u32) -> PathBuf {
    let mut name = target.file_stem().unwrap_or_default().to_owned();
    name.push(format!(".new{number}"));
    if let Some(extension) = target.extension() {
        name.push(".");
        name.push(extension);
    }
    target.with_file_name(name)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_that_cannot_take_its_place_is_kept_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out.jpg");
        fs::write(folder.path().join("out.new1.jpg"), "earlier").unwrap();
        let outcome = write(&target, Access::Sequential, |out| {
            fs::create_dir(&target)?;
            Ok(out.write_all(b"result")?)
        });
        assert!(outcome.unwrap_err().to_string().contains("out.new2.jpg"));
        let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!(read("out.new1.jpg"), "earlier");
        assert_eq!(read("out.new2.jpg"), "result");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }
}
