//! Writing a file beside its target and renaming it, so that a failure leaves an older one whole.
//!
//! Files that belong together are renamed together, so a failure leaves all the older ones.

use super::output::{self, Access, WriteSeek, fill_buffered, write_stream};
use super::standard_stream::is_standard_stream;
use super::temporary::{self, Temporary};
use crate::base::text::file_name;
use crate::error::{Error, InFile, Result};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempPath;

/// As many links as Linux follows before it gives up.
const MAX_LINKS: usize = 40;

/// Windows cannot replace a file that is open, and a virus scanner or a viewer soon lets go.
const RENAME_RETRIES: u32 = if cfg!(windows) { 20 } else { 0 };
const RENAME_PAUSE: Duration = Duration::from_millis(100);
/// So many names are tried for a result that cannot take its target's place.
const MAX_KEPT_RESULTS: u32 = 99;

/// Writes a whole file, which appears under its name only once it is complete.
pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    replace_together(|files| files.write_bytes(path, bytes))
}

/// Lets a function write files. They appear under their names once all are complete, or not at all.
pub(crate) fn replace_together<T>(write: impl FnOnce(&mut FileSet) -> Result<T>) -> Result<T> {
    let mut files = FileSet(Vec::new());
    let value = write(&mut files)?;
    files.put_in_place()?;
    Ok(value)
}

/// Where a file's bytes go.
pub(crate) enum Sink<'a> {
    Files(&'a mut FileSet),
    Writer(&'a mut dyn WriteSeek),
}

impl Sink<'_> {
    /// Lets `fill` write a file. For a caller's writer, the path only names it in errors.
    pub fn write<T>(
        &mut self,
        path: &Path,
        access: Access,
        fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Files(files) => files.write(path, access, fill),
            Self::Writer(out) => output::write_in_place(&mut **out, fill).in_file(path),
        }
    }
}

/// Complete files that wait for their names.
pub(crate) struct FileSet(Vec<Finished<Temporary>>);

/// One of them.
struct Finished<T> {
    temporary: T,
    /// As the caller spelled it.
    path: PathBuf,
    /// Where that leads.
    target: PathBuf,
}

impl FileSet {
    /// Adds a file with these bytes.
    pub fn write_bytes(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.write(path, Access::Sequential, |out| Ok(out.write_all(bytes)?))
    }

    /// Lets `fill` write a file. The path `-` is stdout. Pipes and devices are written at once.
    fn write<T>(
        &mut self,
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
            existing => {
                let permissions = existing.ok().map(|existing| existing.permissions());
                self.write_beside(path, permissions, fill)
            }
        };
        written.in_file(path)
    }

    /// Writes a temporary file. `permissions` are those of the older file, if there is one.
    fn write_beside<T>(
        &mut self,
        path: &Path,
        permissions: Option<fs::Permissions>,
        fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
    ) -> Result<T> {
        let target = behind_links(path)?;
        let temporary = Temporary::beside(&target)?;
        let value = fill_buffered(&temporary.file, fill)?;
        if let Some(permissions) = permissions {
            temporary.file.set_permissions(permissions).ok();
            // Otherwise the rename could reach the disk first, and a power cut would
            // lose both files.
            temporary.file.sync_data()?;
        }
        self.0.push(Finished {
            temporary,
            path: path.to_owned(),
            target,
        });
        Ok(value)
    }

    fn put_in_place(self) -> Result<()> {
        let mut listings = Vec::new();
        let mut named = Vec::new();
        for Finished {
            temporary,
            path,
            target,
        } in self.0
        {
            let (temporary, listed) = temporary.into_named(&target).in_file(&path)?;
            listings.push(listed);
            named.push(Finished {
                temporary,
                path,
                target,
            });
        }
        if named.len() > 1 {
            let _no_stopping = temporary::named_files();
            return rename_all(&mut named);
        }
        match named.pop() {
            Some(only) => rename_or_keep(only.temporary, &only.target).in_file(&only.path),
            None => Ok(()),
        }
    }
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

/// Renames a file, and waits a little for another program to let go of the target.
fn rename(from: &Path, target: &Path) -> io::Result<()> {
    let mut retries = RENAME_RETRIES;
    loop {
        match fs::rename(from, target) {
            Err(_) if retries > 0 => retries -= 1,
            outcome => return outcome,
        }
        std::thread::sleep(RENAME_PAUSE);
    }
}

/// Renames finished files to their targets. If one fails, those before it are changed back.
fn rename_all(files: &mut [Finished<TempPath>]) -> Result<()> {
    let mut replaced = Vec::new();
    for file in files {
        let renamed = second_name(&file.target).and_then(|older| {
            rename(&file.temporary, &file.target)?;
            file.temporary.disable_cleanup(true);
            Ok(older)
        });
        match renamed {
            Ok(older) => replaced.push((&file.target, older)),
            Err(cause) => {
                for (target, older) in replaced {
                    change_back(target, older);
                }
                return Err(cause).in_file(&file.path);
            }
        }
    }
    Ok(())
}

/// A temporary name under which an older file outlives its replacement. `None` if there is none.
fn second_name(target: &Path) -> io::Result<Option<TempPath>> {
    if !target.is_file() {
        return Ok(None);
    }
    let link = |name: &Path| match fs::hard_link(target, name) {
        // Some file systems have no links.
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            fs::copy(target, name).map(drop)
        }
        outcome => outcome,
    };
    Ok(Some(temporary::make_beside(target, link)?.into_temp_path()))
}

/// Undoes a replacement. If even that fails, the older file stays under its temporary name.
fn change_back(target: &Path, older: Option<TempPath>) {
    match older {
        Some(mut older) => {
            older.disable_cleanup(true);
            rename(&older, target).ok()
        }
        None => fs::remove_file(target).ok(),
    };
}

/// Renames a finished file to its target. If that fails, the work is kept under another name.
fn rename_or_keep(mut finished: TempPath, target: &Path) -> Result<()> {
    let Err(cause) = rename(&finished, target) else {
        finished.disable_cleanup(true);
        return Ok(());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_that_cannot_take_its_place_is_kept_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out.jpg");
        fs::write(folder.path().join("out.new1.jpg"), "earlier").unwrap();
        let outcome = replace_together(|files| {
            files.write_bytes(&target, b"result")?;
            Ok(fs::create_dir(&target)?)
        });
        assert!(outcome.unwrap_err().to_string().contains("out.new2.jpg"));
        let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!(read("out.new1.jpg"), "earlier");
        assert_eq!(read("out.new2.jpg"), "result");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }

    #[test]
    fn a_set_that_cannot_all_take_its_place_is_changed_back() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["older", "new", "blocked", "later"].map(|name| folder.path().join(name));
        fs::write(&paths[0], "older").unwrap();
        let outcome = replace_together(|files| {
            for path in &paths {
                files.write_bytes(path, b"result")?;
            }
            Ok(fs::create_dir(&paths[2])?)
        });
        assert_eq!(outcome.unwrap_err().path(), Some(&*paths[2]));
        assert_eq!(fs::read_to_string(&paths[0]).unwrap(), "older");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
