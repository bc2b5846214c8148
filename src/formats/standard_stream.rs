//! The path `-`, which stands for stdin or stdout.

use std::path::{Path, PathBuf};

/// What passes through a pipe goes to an anonymous temporary file once it is larger than this.
pub(super) const SPOOL_IN_MEMORY: usize = 16 << 20;

/// Whether a path stands for stdin or stdout.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A path to the same file that does not stand for stdin or stdout.
pub(crate) fn literal_path(path: &Path) -> PathBuf {
    if is_standard_stream(path) {
        Path::new(".").join(path)
    } else {
        path.into()
    }
}

/// The name that errors give an input.
pub(crate) fn input_name(path: &Path) -> PathBuf {
    if is_standard_stream(path) {
        "stdin".into()
    } else {
        path.into()
    }
}
