//! The GPU passes and the fast CPU path against the scalar reference.
//!
//! A change that is made to both twins shows in `released/pictures.rs` instead.

mod compositor;
mod odd_values;
mod tone;

use crate::support::*;
use hdrvis::{Backend, DisplayImage, Engine, Image, Levels, Look, Operator};
use std::path::Path;

/// The share of a photograph's samples that may be off by 1.
const PHOTOGRAPH_SHARE: f64 = 0.001;
/// Synthetic values can sit right on the edges between codes, so any number may be off by 1.
const ANY_SHARE: f64 = 1.0;

/// The share of a photograph's samples that may be off by 1 under an operator.
fn share_for(operator: Operator) -> f64 {
    match operator {
        // A sample at the very edge between two of the grid's layers may fall to either side,
        // and that moves its neighbours by a small part of a code.
        Operator::Local => 0.005,
        _ => PHOTOGRAPH_SHARE,
    }
}

/// Asserts that no sample is off by more than 1, and at most this share of them by 1.
#[track_caller]
fn assert_close(expected: &DisplayImage, actual: &DisplayImage, share: f64) {
    let differences = code_differences(
        expected.pixels().as_flattened(),
        actual.pixels().as_flattened(),
    );
    let largest = *differences.iter().max().unwrap();
    let differing = differences.iter().filter(|&&step| step > 0).count();
    let allowed = (share * 3.0 * expected.pixels().len() as f64).ceil() as usize;
    if largest > 1 || differing > allowed {
        let folder = save_evidence(expected, actual, &differences);
        panic!("{differing} samples differ, by up to {largest}; see {folder}");
    }
}

/// Writes both pictures and their difference to a folder that outlives the test, and names it.
fn save_evidence(expected: &DisplayImage, actual: &DisplayImage, differences: &[u8]) -> String {
    let parent = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let folder = tempfile::tempdir_in(parent).unwrap().keep();
    expected.save(folder.join("expected.png")).unwrap();
    actual.save(folder.join("actual.png")).unwrap();

    let size = expected.size();
    let difference = Image::from_fn(size, |x, y| {
        let first = (y * size.width() + x) as usize * 4;
        [0, 1, 2].map(|channel| f32::from(differences[first + channel]) / 4.0)
    });
    let shown = reference_engine().tone_map(&difference.unwrap(), &Look::default());
    shown.unwrap().save(folder.join("difference.png")).unwrap();
    folder.display().to_string()
}

/// Asserts levels and both histograms exactly, given the engine's own picture before levels.
#[track_caller]
fn assert_levels(before: &DisplayImage, after: &DisplayImage, levels: Levels) {
    let black = u32::from(levels.black());
    let white = u32::from(levels.white());
    let mut original = [0; 256];
    let mut adjusted = [0; 256];
    for (before, after) in before.pixels().iter().zip(after.pixels()) {
        let [r, g, b, _] = before.map(u32::from);
        let intensity = (299 * r + 587 * g + 114 * b) / 1000;
        let stretched = 255 * (intensity.clamp(black, white) - black);
        original[intensity as usize] += 1;
        adjusted[(stretched / (white - black)) as usize] += 1;
        let expected = [r, g, b].map(|code| {
            let levelled = match (intensity, black) {
                (0, 0) => code * 255 / white,
                (0, _) => 0,
                _ => code * stretched / ((white - black) * intensity),
            };
            levelled.min(255) as u8
        });
        assert_eq!(expected, after[..3], "levels of {before:?}");
    }
    assert_eq!(after.histograms().original, original);
    assert_eq!(after.histograms().adjusted, adjusted);
}

/// Asserts that an engine takes the given path, and agrees there with the reference.
#[track_caller]
fn assert_matches(engine: &Engine, path: Backend, image: &Image, look: Look, share: f64) {
    let mut without_levels = look;
    without_levels.levels = Levels::default();
    let expected = reference_engine().tone_map(image, &without_levels).unwrap();
    assert_eq!(expected.computed_by(), Backend::Reference);

    let quantized = engine.tone_map(image, &without_levels).unwrap();
    assert_eq!(quantized.computed_by(), path);
    assert_close(&expected, &quantized, share);

    let levelled = engine.tone_map(image, &look).unwrap();
    assert_eq!(levelled.computed_by(), path);
    assert_levels(&quantized, &levelled, look.levels);
}

/// Asserts that the GPU and the fast path agree with the reference.
fn assert_all_paths_match(image: &Image, look: Look, share: f64) {
    assert_matches(&gpu_engine(), Backend::Gpu, image, look, share);
    assert_matches(&cpu_engine(), Backend::Cpu, image, look, share);
}
