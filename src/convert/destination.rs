//! Where a conversion writes.

use crate::error::{InFile, Result};
use crate::formats::atomic::{self, FileSet};
use crate::formats::{Sink, WriteSeek, is_standard_stream, literal_path};
use std::fmt;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

/// Where a conversion writes: a file, six files, or any writer that can seek.
///
/// A file appears under its name only once it is complete, and files that belong together appear
/// together. So a failure leaves older ones as they were. A path converts into a destination.
pub struct Destination<'a> {
    /// One, or one for each face of a cube. `-` is stdout.
    paths: Vec<PathBuf>,
    /// `None` replaces the files as soon as they are all written.
    sink: Option<Sink<'a>>,
    creates_folders: bool,
}

impl<'a> Destination<'a> {
    fn new(paths: Vec<PathBuf>) -> Self {
        Self {
            paths,
            sink: None,
            creates_folders: false,
        }
    }

    /// A file, in the format of its extension unless the conversion names another.
    ///
    /// `-` is a name like any other.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self::new(vec![literal_path(path.as_ref())])
    }

    /// A file for each face of a cube: +X, -X, +Y, -Y, +Z and -Z.
    ///
    /// The picture is a strip of them, from top to bottom, as [`Engine::remap`](crate::Engine::remap)
    /// makes it. Whatever the look measures, it measures on all six together.
    pub fn faces(paths: [impl AsRef<Path>; 6]) -> Self {
        Self::new(paths.map(|path| literal_path(path.as_ref())).into())
    }

    /// A writer, from where it stands. It is left at the end of what was written.
    ///
    /// The conversion must name the format. After a failure the writer may hold part of a file.
    pub fn writer(writer: &'a mut (impl Write + Seek)) -> Self {
        let writer: &'a mut dyn WriteSeek = writer;
        Self {
            sink: Some(Sink::Writer(writer)),
            ..Self::new(vec!["destination".into()])
        }
    }

    /// The process's standard output. The conversion must name the format.
    pub fn stdout() -> Self {
        Self::argument("-".as_ref())
    }

    /// A path from a command line, where `-` is stdout.
    pub(crate) fn argument(path: &Path) -> Self {
        Self::new(vec![path.to_owned()])
    }

    /// Leaves its files to be put in place together with some others.
    pub(crate) fn among(mut self, files: &'a mut FileSet) -> Self {
        self.sink = Some(Sink::Files(files));
        self
    }

    /// Whether missing folders are made, once the input has opened.
    pub(crate) fn creating_folders(mut self, creates_them: bool) -> Self {
        self.creates_folders = creates_them;
        self
    }

    /// The path of its only file, or of each face's. A writer has a name in its place.
    pub(super) fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Whether it is a single stream of bytes, with no file beside it.
    pub(super) fn is_stream(&self) -> bool {
        matches!(self.sink, Some(Sink::Writer(_))) || is_standard_stream(&self.paths[0])
    }

    /// Lets a function write its files, and puts them in place.
    pub(super) fn write<T>(self, write: impl FnOnce(&mut Sink<'_>) -> Result<T>) -> Result<T> {
        if self.creates_folders {
            for folder in self.paths.iter().filter_map(|path| path.parent()) {
                std::fs::create_dir_all(folder).in_file(folder)?;
            }
        }
        match self.sink {
            Some(mut sink) => write(&mut sink),
            None => atomic::replace_together(|files| write(&mut Sink::Files(files))),
        }
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Destination<'_> {
    fn from(path: &P) -> Self {
        Self::path(path)
    }
}

impl From<PathBuf> for Destination<'_> {
    fn from(path: PathBuf) -> Self {
        Self::path(path)
    }
}

impl fmt::Debug for Destination<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Destination").field(&self.paths).finish()
    }
}
