//! Stored 8-bit outputs: the golden pictures. They show a change that is made to both twins.

use super::{releases, rows};
use crate::support::*;
use hdrvis::{Image, Look, Operator};
use std::path::Path;

/// The share of the samples that may be off by 1 on the reference, the fast path and the GPU.
const REFERENCE_SHARE: f64 = 0.0;
const CPU_SHARE: f64 = 0.001;
const GPU_SHARE: f64 = 0.005;
/// It holds the noise of four paths a pixel, which is no promise.
const NOISY_PICTURE: &str = "relight";
/// A recovered response is a fit, which may be improved.
const FITTED_PICTURE: &str = "merge";
const FITTED_SHARE: f64 = 0.05;

/// A PNG's samples. They are read without hdrvis, whose reading is under test too.
fn samples(path: &Path) -> Vec<u8> {
    let file = std::io::Cursor::new(std::fs::read(path).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let expected_type = (png::ColorType::Rgb, png::BitDepth::Eight);
    assert_eq!(reader.output_color_type(), expected_type);
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut samples).unwrap();
    samples
}

#[track_caller]
fn assert_close(actual: &[u8], stored: &Path, allowed_share: f64) {
    let differences = code_differences(actual, &samples(stored));
    let largest = *differences.iter().max().unwrap();
    let differing = differences.iter().filter(|&&step| step > 0).count();
    let share = differing as f64 / differences.len() as f64;
    assert!(
        largest <= 1 && share <= allowed_share,
        "a share of {share} differs, by up to {largest}"
    );
}

#[track_caller]
fn assert_close_in_the_mean(actual: &[u8], stored: &Path) {
    let differences = code_differences(actual, &samples(stored));
    let total: f64 = differences.iter().copied().map(f64::from).sum();
    let mean = total / differences.len() as f64;
    assert!(mean < 5.0, "the samples differ by {mean} in the mean");
}

#[test]
fn each_operator_still_gives_its_picture() {
    let engines = [
        (reference_engine(), REFERENCE_SHARE),
        (cpu_engine(), CPU_SHARE),
        (gpu_engine(), GPU_SHARE),
    ];
    check_each(releases(), |release| {
        let input = Image::load(release.join("input.hdr")).unwrap();
        let entries = release.join("operators").read_dir().unwrap();
        check_each(entries.map(|entry| entry.unwrap().path()), |stored| {
            let name = stored.file_stem().unwrap().to_str().unwrap();
            let operator: Operator = name.parse().unwrap();
            let look = Look::default().with_operator(operator);
            check_each(&engines, |(engine, share)| {
                let display = engine.tone_map(&input, &look).unwrap();
                let colours = display.pixels().iter().flat_map(|&[r, g, b, _]| [r, g, b]);
                assert_close(&colours.collect::<Vec<_>>(), &stored, *share);
            });
        });
    });
}

#[test]
fn each_command_still_gives_its_picture() {
    let folder = Folder::new();
    let output = folder.join("out.png");
    check_each(releases(), |release| {
        check_each(rows(&release.join("pictures.tsv")), |(arguments, name)| {
            let mut command = folder.command("hdrvis", &arguments);
            command.current_dir(&release);
            command.args(["--backend", "reference", "-o"]).arg(&output);
            Outcome::of(&mut command).expect(0, &[]);
            let stored = release.join(format!("pictures/{name}.png"));
            if name == NOISY_PICTURE {
                assert_close_in_the_mean(&samples(&output), &stored);
            } else if name == FITTED_PICTURE {
                assert_close(&samples(&output), &stored, FITTED_SHARE);
            } else {
                assert_close(&samples(&output), &stored, REFERENCE_SHARE);
            }
        });
    });
}
