//! The library's one error type.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The result of anything in this library that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed.
    Io(std::io::ErrorKind),
    /// The input breaks the rules of its format.
    Invalid,
    /// The input may be sound, but uses something that hdrvis does not read.
    Unsupported,
    /// A stated limit, or the memory at hand, is exceeded. [`Error::is_out_of_memory`] says which.
    Limit,
    /// A value is out of range, or options do not fit together.
    Usage,
    /// There is no graphics driver or display, or the device failed.
    Gpu,
}

/// A failure, with the file it concerns. It prints as one line that is safe for a terminal.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    is_out_of_memory: bool,
    path: Option<PathBuf>,
    cause: String,
    source: Option<Source>,
}

/// Another library's error. It is only ever read, so a panic cannot leave it half changed.
type Source = Arc<AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>>;

impl Error {
    fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self {
            kind,
            is_out_of_memory: false,
            path: None,
            cause: printable(&cause.to_string()),
            source: None,
        }
    }

    /// An allocation that failed, and that might succeed once other pictures are let go.
    pub(crate) fn out_of_memory(cause: impl fmt::Display) -> Self {
        Self {
            is_out_of_memory: true,
            ..Self::limit(cause)
        }
    }

    /// Keeps the error that led to this one.
    pub(crate) fn with_source(
        mut self,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        self.source = Some(Arc::new(AssertUnwindSafe(Box::new(source))));
        self
    }

    /// Adds a sentence on what to do, in the words of the caller's own interface.
    pub(crate) fn with_advice(mut self, advice: impl fmt::Display) -> Self {
        self.cause = format!("{}, {advice}", self.cause);
        self
    }

    /// The input breaks the rules of its format.
    pub(crate) fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    /// The input uses something that is not read.
    pub(crate) fn unsupported(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    /// A stated limit is exceeded.
    pub(crate) fn limit(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    /// A value is out of range, or options do not fit together.
    pub(crate) fn usage(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    /// The driver, device or display is missing or failed.
    pub(crate) fn gpu(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Gpu, cause)
    }

    /// The input ends too soon.
    pub(crate) fn cut_off() -> Self {
        Self::invalid("the file is cut off")
    }

    /// Names the file, unless an inner step already named one.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether memory ran out, on the CPU or the GPU. Unlike a stated limit, that may pass.
    pub fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory
    }

    /// The file that the failure concerns, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The message without the file's name.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "{}: {}", printable(&path.to_string_lossy()), self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let source = self.source.as_ref()?;
        Some(source.0.as_ref())
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        let converted = match error.kind() {
            std::io::ErrorKind::UnexpectedEof => Self::cut_off(),
            kind => Self::new(ErrorKind::Io(kind), &error),
        };
        converted.with_source(error)
    }
}

/// Adds a file's name to the error of a result.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<Error>> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|error| error.into().in_file(path))
    }
}

/// Escapes the characters that could drive a terminal or reorder a line.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}
