//! What several of the optional formats have to say in the same words.

#![allow(dead_code, reason = "which are used depends on the Cargo features")]

use crate::error::{Error, Result};

/// The warning for a file that has more frames than one.
pub(super) const FIRST_FRAME_ONLY: &str = "this is an animation, and only its first frame is read";

/// The error for a format whose Cargo feature is off.
pub(super) fn left_out(title: &str, feature: &str) -> Error {
    Error::unsupported(format!(
        "{title} needs the Cargo feature '{feature}', which this build of hdrvis lacks"
    ))
}

/// The warning for a gain map that could not be read. Lack of memory is no fault of the file's,
/// so it stays an error.
pub(super) fn unread_gain_map(cause: Error) -> Result<String> {
    if cause.is_out_of_memory() {
        return Err(cause);
    }
    Ok(unused_gain_map(&cause))
}

/// The warning for a gain map that cannot be applied.
pub(super) fn unused_gain_map(cause: &Error) -> String {
    format!("the gain map is not used ({cause}); only the base picture is read")
}
