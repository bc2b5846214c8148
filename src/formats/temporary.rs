//! Temporary files beside a target, and removing them when the process is told to stop.
//!
//! On Linux one has no name until it is complete, so not even a crash leaves it behind.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::{NamedTempFile, TempPath};

/// The temporary files that have names.
static NAMED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The list of named temporary files. While it is held, a request to stop waits.
pub(super) fn named_files() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files and exits. The lock stays held, so no thread can name another.
pub(crate) fn abandon_and_exit(status: i32) -> ! {
    let paths = named_files();
    for path in paths.iter() {
        fs::remove_file(path).ok();
    }
    std::process::exit(status)
}

/// A temporary file's entry in [`NAMED`].
pub(super) struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        named_files().retain(|path| *path != self.0);
    }
}

/// A file that is being written, in its target's folder.
pub(super) struct Temporary {
    pub file: File,
    name: Option<(TempPath, Listed)>,
}

impl Temporary {
    /// An empty one, with the user's usual permissions.
    pub fn beside(target: &Path) -> io::Result<Self> {
        if let Some(file) = unnamed::create(folder_of(target)) {
            return Ok(Self { file, name: None });
        }
        let (file, path, listed) = make_listed(target, |path| File::create_new(path))?;
        Ok(Self {
            file,
            name: Some((path, listed)),
        })
    }

    /// Closes it, under a temporary name.
    pub fn into_named(self, target: &Path) -> io::Result<(TempPath, Listed)> {
        if let Some(name) = self.name {
            return Ok(name);
        }
        let ((), path, listed) = make_listed(target, |path| unnamed::link(&self.file, path))?;
        Ok((path, listed))
    }
}

fn folder_of(target: &Path) -> &Path {
    let folder = target.parent();
    let folder = folder.filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

/// Makes a file with a new name in a target's folder.
pub(super) fn make_beside<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new()
        .prefix(".hdrvis-")
        .suffix(".tmp")
        .make_in(folder_of(target), make)
}

fn make_listed<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath, Listed)> {
    let mut list = named_files();
    let (made, path) = make_beside(target, make)?.into_parts();
    list.push(path.to_path_buf());
    let listed = Listed(path.to_path_buf());
    Ok((made, path, listed))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    fn path_of(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// `None` if the file system has no such files, or one could not be given a name later.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let descriptor = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?;
        Some(File::from(descriptor)).filter(|file| path_of(file).exists())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let flags = AtFlags::SYMLINK_FOLLOW;
        Ok(rustix::fs::linkat(CWD, path_of(file), CWD, name, flags)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
