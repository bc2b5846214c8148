//! Colour on the way in: tags, profiles, gain maps and alpha, on files that are made here.

mod alpha;
pub mod files;
mod gain_maps;
mod output_spaces;
mod profiles;
mod tags;
mod wide;

use crate::support::Folder;

/// The linear Rec. 709 colour that most files here hold.
const ORANGE: [f32; 3] = [0.6, 0.2, 0.05];
/// The same in linear Display P3, by the matrix of CSS Color 4.
const ORANGE_IN_P3: [f64; 3] = [0.528985, 0.213278, 0.070255];

fn srgb_encoded(linear: f64) -> f64 {
    1.055 * linear.powf(1.0 / 2.4) - 0.055
}

#[track_caller]
fn assert_close(pixel: [f32; 4], expected: [f32; 3], tolerance: f32) {
    let is_close = pixel
        .iter()
        .zip(expected)
        .all(|(value, expected)| (value - expected).abs() <= tolerance);
    assert!(
        is_close,
        "{pixel:?} should be within {tolerance} of {expected:?}"
    );
}

/// What `info --json --pixel 0,0` says of a file with these bytes, and its stderr.
fn info(bytes: &[u8], flags: &str) -> (serde_json::Value, String) {
    let folder = Folder::new();
    folder.write("picture", bytes);
    let outcome = folder.succeed(&format!("info picture --json --pixel 0,0 {flags}"));
    (outcome.json(), outcome.stderr)
}
