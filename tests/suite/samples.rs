//! Public pictures with profiles, gain maps and newer formats, against outside readers' values.

use crate::support::{Folder, Outcome, check_each, codes, public_samples};
use hdrvis::Image;
use std::path::Path;

/// The samples in a compression that is not read, and the name that the refusal must give.
const REFUSED: [(&str, &str); 1] = [("exr/made_htj2k256_float.exr", "HTJ2K")];

/// The means of R, G and B, then the mean luminance of the four quarters.
fn fingerprint(image: &Image) -> Vec<f64> {
    let width = image.size().width();
    let height = image.size().height();
    // A side of 1 serves as both of its halves.
    let halves = |side: u32| [0..(side / 2).max(1), side / 2..side];
    let mean = |columns: &std::ops::Range<u32>, rows: &std::ops::Range<u32>, weights: [f64; 3]| {
        let mut sum = 0.0;
        for y in rows.clone() {
            for x in columns.clone() {
                let pixel = image.pixel(x, y).unwrap();
                sum += (0..3)
                    .map(|channel| weights[channel] * f64::from(pixel[channel]))
                    .sum::<f64>();
            }
        }
        sum / (columns.len() * rows.len()) as f64
    };
    let channels = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let mut numbers = channels
        .map(|weights| mean(&(0..width), &(0..height), weights))
        .to_vec();
    for rows in halves(height) {
        for columns in halves(width) {
            numbers.push(mean(&columns, &rows, [0.2126, 0.7152, 0.0722]));
        }
    }
    numbers
}

/// A row is a file, a tolerance or `size`, width, height, and the fingerprint.
fn check_row(samples: &Path, row: &str) {
    let cells: Vec<_> = row.split('\t').collect();
    let folder = Folder::new();
    let mut convert = folder.command("hdrvis", "convert -o out.pfm");
    let outcome = Outcome::of(convert.arg(samples.join(cells[0])));
    if let Some((_, name)) = REFUSED.iter().find(|(file, _)| *file == cells[0]) {
        outcome.expect(1, &[name]);
        return;
    }
    outcome.expect(0, &[]);
    let image = folder.load("out.pfm");
    assert_eq!(
        image.size().to_string(),
        format!("{}x{}", cells[2], cells[3])
    );
    if cells[1] == "size" {
        return;
    }
    let expected: Vec<f64> = cells[4..]
        .iter()
        .map(|cell| cell.parse().unwrap())
        .collect();
    let largest = expected.iter().copied().fold(0.0, f64::max);
    let tolerance = cells[1].parse::<f64>().unwrap() * largest;
    let measured = fingerprint(&image);
    assert_eq!(measured.len(), expected.len());
    let is_close = measured
        .iter()
        .zip(&expected)
        .all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(
        is_close,
        "{measured:?} should be within {tolerance} of {expected:?}"
    );
}

#[test]
#[ignore = "needs HDRVIS_SAMPLES"]
fn every_sample_has_the_expected_values() {
    let samples = public_samples();
    let table = std::fs::read_to_string(samples.join("expected.tsv")).unwrap();
    check_each(table.lines().skip(1), |row| check_row(&samples, row));
}

#[test]
#[ignore = "needs HDRVIS_SAMPLES"]
fn an_hdr_base_gives_the_sdr_picture_that_libavif_gives() {
    let path = public_samples().join("gainmap/seine_hdr_gainmap_small_srgb.avif");
    let pixels = codes(&Image::load(path).unwrap());
    let samples = pixels.iter().flat_map(|pixel| &pixel[..3]);
    let mean = samples.map(|&code| f64::from(code)).sum::<f64>() / (3 * pixels.len()) as f64;
    assert!((mean - 166.0).abs() < 2.0, "{mean}");
}
