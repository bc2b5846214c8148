//! The variants of PFM and PNM.

use super::decoded;
use crate::support::*;

#[test]
fn a_pfm_header_ends_before_data_that_looks_like_white_space() {
    let starts_with_line_feed = f32::from_le_bytes([b'\n', 0, 0, 0x40]);
    let data = [starts_with_line_feed, 3.0].map(f32::to_le_bytes);
    let headers = [
        "Pf\n1 2\n-1.0\n",
        "Pf\r\n1 2\r\n-1.0\r\n",
        "Pf\n# comment\n 1   2 \n-1 \n",
        "Pf 1 2 -1 ",
        "Pf\n1 2\n-1\r",
        "Pf\n1 2\n-1 # little\n",
    ];
    // The bottom row is stored first.
    let expected = [3.0, starts_with_line_feed].map(|grey| [grey, grey, grey, 1.0]);
    check_each(headers, |header| {
        let pixels: Vec<_> = decoded(header, data.as_flattened()).pixels().collect();
        assert_eq!(pixels, expected);
    });
}

#[test]
fn pfm_with_alpha_a_scale_or_half_floats_is_read() {
    let floats = [1.0, 2.0, 3.0, 0.25].map(f32::to_be_bytes);
    let halves = [0, 0x3c, 0, 0x40, 0, 0xc0];
    let cases = [
        (
            "PF4\n1 1\n2.0\n",
            floats.as_flattened(),
            [2.0, 4.0, 6.0, 0.5],
        ),
        ("PH\n1 1\n-1\n", &halves, [1.0, 2.0, -2.0, 1.0]),
        ("Ph\n1 1\n1\n", &[0x38, 0], [0.5, 0.5, 0.5, 1.0]),
    ];
    check_each(cases, |(header, data, expected)| {
        assert_eq!(decoded(header, data).pixel(0, 0), Some(expected));
    });
}

#[test]
fn a_text_pgm_is_scaled_by_its_largest_value() {
    let image = decoded("P2 # text\n2 1 15\n0 15", &[]);
    assert_eq!(codes(&image), [[0, 0, 0, 255], [255; 4]]);
}
