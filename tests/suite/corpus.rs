//! Every row of the corpus's `expected.tsv`.

use crate::support::*;
use hdrvis::Image;
use std::ops::Range;
use std::path::Path;

/// What outside readers make of the files for which the corpus gives no values.
const MAY_REFUSE: &str = include_str!("../fixtures/may_refuse/expected.tsv");

/// One row of a table of expected values.
#[derive(Debug)]
struct Row<'a> {
    file: &'a str,
    size: String,
    /// A tolerance, `size` or `may-refuse`.
    check: &'a str,
    fingerprint: Vec<f64>,
}

fn rows(table: &str) -> impl Iterator<Item = Row<'_>> {
    table.lines().skip(1).map(|line| {
        let fields: Vec<_> = line.split('\t').collect();
        let [file, width, height, check, fingerprint] = fields[..] else {
            panic!("odd row: {line}");
        };
        let numbers = fingerprint.split_terminator([' ', ',']);
        Row {
            file,
            size: format!("{width}x{height}"),
            check,
            fingerprint: numbers.map(|number| number.parse().unwrap()).collect(),
        }
    })
}

/// A side of 1 serves as both halves.
fn halves(side: u32) -> [Range<u32>; 2] {
    match side {
        1 => [0..1, 0..1],
        _ => [0..side / 2, side / 2..side],
    }
}

/// For each quarter and channel, the mean of `log2(1 + v)`, with `v` held to half's range.
fn fingerprint(image: &Image) -> Vec<f64> {
    let mut means = Vec::new();
    for rows in halves(image.size().height()) {
        for columns in halves(image.size().width()) {
            let mut sums = [0.0; 3];
            for y in rows.clone() {
                for x in columns.clone() {
                    for (sum, value) in sums.iter_mut().zip(image.pixel(x, y).unwrap()) {
                        if !value.is_nan() {
                            *sum += (1.0 + f64::from(value.clamp(0.0, 65504.0))).log2();
                        }
                    }
                }
            }
            let count = (rows.len() * columns.len()) as f64;
            means.extend(sums.map(|sum| sum / count));
        }
    }
    means
}

fn assert_picture(image: &Image, row: &Row<'_>) {
    assert_eq!(image.size().to_string(), row.size);
    if row.check == "size" {
        return;
    }
    let tolerance: f64 = row.check.parse().unwrap();
    let actual = fingerprint(image);
    let expected = &row.fingerprint;
    assert_eq!(actual.len(), expected.len());
    let is_close = |(actual, expected): (&f64, &f64)| {
        (actual - expected).abs() <= tolerance * expected + tolerance / 10.0
    };
    assert!(
        actual.iter().zip(expected).all(is_close),
        "{actual:.4?} instead of {expected:?}"
    );
}

fn assert_row(root: &Path, row: &Row<'_>) {
    let folder = Folder::new();
    let mut command = folder.command("hdrvis", "convert -o out.pfm");
    let outcome = Outcome::of(command.arg(root.join(row.file)));
    outcome.expect(0, &[]);
    let image = folder.load("out.pfm");
    if row.check == "may-refuse" {
        let recorded = rows(MAY_REFUSE).find(|recorded| recorded.file == row.file);
        assert_picture(
            &image,
            &recorded.expect("no outside reader's values are recorded"),
        );
    } else {
        assert_picture(&image, row);
    }
}

#[test]
#[ignore = "needs HDRVIS_CORPUS"]
fn every_expected_row_passes() {
    let root = public_corpus();
    let table = std::fs::read_to_string(root.join("expected.tsv")).unwrap();
    check_each(rows(&table), |row| assert_row(&root, &row));
}

#[test]
fn our_own_files_keep_their_fingerprint_through_convert() {
    let folder = Folder::new();
    let image = photograph(61, 40);
    check_each(["a.hdr", "a.hdf", "a.exr", "a.pfm", "a.tif"], |file| {
        folder.save(file, &image);
        let row = Row {
            file,
            size: image.size().to_string(),
            check: "0.02",
            fingerprint: fingerprint(&image),
        };
        assert_row(&folder.join(""), &row);
    });
}
