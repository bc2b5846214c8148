//! `aces2` against OpenColorIO. `tests/fixtures/aces2/record.py` recorded its values.

use super::{assert_backends_agree, by_reference, pipeline};
use crate::support::{check_each, in_repository, size};
use hdrvis::{Image, Look, Operator, Output, Quantize, Transfer};

/// Each row is a colour, its SDR codes and its PQ codes.
fn rows() -> Vec<Vec<f32>> {
    let text = std::fs::read_to_string(in_repository("tests/fixtures/aces2/expected.tsv")).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    lines
        .map(|line| line.split('\t').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

#[test]
fn it_matches_opencolorio_on_both_backends() {
    let rows = rows();
    let colour = |x: u32, _| [0, 1, 2].map(|channel| rows[x as usize][channel]);
    let image = Image::from_fn(size(rows.len() as u32, 1), colour).unwrap();
    let look = Look::default().with_operator(Operator::Aces2);
    assert_eq!(
        (look.transfer, look.quantize),
        (Transfer::Srgb, Quantize::Round)
    );

    let sdr = pipeline(look, 1.0, Output::Srgb8);
    let hdr = pipeline(look, 1000.0 / 203.0, Output::Pq16);
    for (pipeline, first_column, tolerance) in [(sdr, 3, 2.0 / 255.0), (hdr, 6, 4.0 / 1023.0)] {
        check_each(
            rows.iter().zip(by_reference(&image, &pipeline)),
            |(row, pixel)| {
                for (value, expected) in pixel.iter().zip(&row[first_column..][..3]) {
                    assert!(
                        (value - expected).abs() <= tolerance,
                        "{value} should be {expected}"
                    );
                }
            },
        );
        assert_backends_agree(&image, &pipeline);
    }
}
