//! What `merge` prints about a bracket.

use crate::base::text::file_name;
use crate::capture::exposure::format_seconds;
use crate::capture::{Bracket, Frame};
use crate::cli::console;

pub(super) const EXPOSURE_FLAGS: &str = "--times, --stops or --list";
pub(super) const ESTIMATE_FLAG: &str = "--estimate-exposures";

/// Prints each frame's exposure, motion and warnings.
pub(super) fn describe(bracket: &Bracket) {
    for (index, frame) in bracket.frames().iter().enumerate() {
        let time = if frame.is_estimated() {
            format!("{} s (estimated)", format_seconds(frame.seconds(), 3))
        } else {
            format!("{} s", format_seconds(frame.seconds(), 4))
        };
        let alignment = if index == bracket.reference() {
            "the reference".to_owned()
        } else {
            motion(frame)
        };
        console::note(format!("{}: {time}, {alignment}", file_name(frame.path())));
        for warning in frame.warnings() {
            console::warn(frame.path(), warning);
        }
    }
    if bracket.is_disputed() {
        console::note(format!(
            "the stated exposures are used; correct them with {EXPOSURE_FLAGS}, \
             or take the suggested ones with {ESTIMATE_FLAG}"
        ));
    }
}

fn motion(frame: &Frame) -> String {
    // Adding zero turns -0 into 0.
    let [x, y] = frame
        .shift()
        .map(|pixels| (10.0 * pixels).round() / 10.0 + 0.0);
    match frame.degrees() {
        0.0 => format!("shift ({x}, {y})"),
        degrees => format!("shift ({x}, {y}), rotation {degrees:.2}°"),
    }
}
