//! ICC profiles of each kind, sound and damaged.

use super::files::*;
use super::{ORANGE, ORANGE_IN_P3, assert_close, info, srgb_encoded};
use crate::support::{Folder, check_each, hash};
use hdrvis::Image;

fn first_pixel(bytes: Vec<u8>) -> [f32; 4] {
    let image = Image::from_bytes(bytes).unwrap();
    assert_eq!(image.warnings().collect::<Vec<_>>(), [""; 0]);
    image.pixel(0, 0).unwrap()
}

/// Linear P3 as a table into XYZ, whose codes reach to nearly 2.
fn p3_table() -> Tag {
    table(3, |rgb| {
        let part = |axis: usize| {
            (0..3)
                .map(|channel| rgb[channel] * P3[channel][axis])
                .sum::<f64>()
        };
        [0, 1, 2].map(|axis| part(axis).max(0.0) * 32768.0 / 65535.0)
    })
}

/// Neutral inks: only black darkens, from a lightness of 100 to 20. Lab's white is 0xff00.
fn ink_table() -> Tag {
    let neutral = 32768.0 / 65535.0;
    table(4, |inks| {
        [(1.0 - 0.8 * inks[3]) * 65280.0 / 65535.0, neutral, neutral]
    })
}

#[test]
fn matrix_and_table_profiles_give_the_colour() {
    let cases = [
        (
            "sRGB curve",
            matrix_tags(P3, &srgb_curve()),
            ORANGE_IN_P3.map(srgb_encoded),
        ),
        (
            "power",
            matrix_tags(P3, &parametric(0, &[2.0])),
            ORANGE_IN_P3.map(f64::sqrt),
        ),
        (
            "samples",
            matrix_tags(P3, &sampled(|x| x.powi(3))),
            ORANGE_IN_P3.map(f64::cbrt),
        ),
        ("table", vec![p3_table()], ORANGE_IN_P3),
        (
            "table beside a matrix",
            [matrix_tags(SRGB, &srgb_curve()), vec![p3_table()]].concat(),
            ORANGE_IN_P3,
        ),
    ];
    check_each(cases, |(name, tags, encoded)| {
        let bytes = png(&encoded, &[iccp(&profile(name, b"RGB XYZ ", &tags))]);
        assert_eq!(
            Image::from_bytes(bytes.clone()).unwrap().colour_space(),
            name
        );
        assert_close(first_pixel(bytes), ORANGE, 1.5e-3);
    });
}

#[test]
fn grey_and_cmyk_profiles_give_the_luminance() {
    let grey = profile("Grey", b"GRAYXYZ ", &[(b"kTRC", parametric(0, &[2.0]))]);
    assert_close(first_pixel(png(&[0.5], &[iccp(&grey)])), [0.25; 3], 1e-4);
    assert_close(
        first_pixel(with_profile(&flat_jpeg(&[51]), &grey)),
        [0.04; 3],
        1e-4,
    );

    // A JPEG stores inks inverted. Full black has a lightness of 20, which is a luminance of 0.03.
    let inks = profile("Press", b"CMYKLab ", &[ink_table()]);
    assert_close(
        first_pixel(with_profile(&flat_jpeg(&[255; 4]), &inks)),
        [1.0; 3],
        2e-3,
    );
    let black = flat_jpeg(&[255, 255, 255, 0]);
    assert_close(first_pixel(with_profile(&black, &inks)), [0.0299; 3], 2e-4);
}

#[test]
fn a_cicp_tag_of_pq_wins_over_the_curves() {
    let mut tags = matrix_tags(SRGB, &srgb_curve());
    tags.push((b"cicp", b"cicp\0\0\0\0\x09\x10\0\x01".to_vec()));
    let bytes = png(&[0.75183; 3], &[iccp(&profile("PQ", b"RGB XYZ ", &tags))]);
    assert_close(first_pixel(bytes), [4.926; 3], 0.01);
}

#[test]
fn an_srgb_profile_changes_no_bit() {
    let exact = |x: f64| {
        if x <= 0.04045 {
            x / 12.92
        } else {
            ((x + 0.055) / 1.055).powf(2.4)
        }
    };
    let jpeg = flat_jpeg(&[200, 100, 3]);
    check_each([srgb_curve(), sampled(exact)], |curve| {
        let tagged = with_profile(
            &jpeg,
            &profile("Any name", b"RGB XYZ ", &matrix_tags(SRGB, &curve)),
        );
        assert_eq!(first_pixel(tagged), first_pixel(jpeg.clone()));
    });
}

#[test]
fn a_profile_for_other_channels_is_not_used() {
    let inks = profile("Press", b"CMYKLab ", &[ink_table()]);
    let (report, stderr) = info(&png(&[0.5; 3], &[iccp(&inks)]), "");
    assert_eq!(report["colour_space"], "sRGB");
    assert!(stderr.contains("ICC profile is not used"), "{stderr}");
}

#[test]
fn a_profiles_name_stays_text() {
    let named = profile(
        "\x1b[2Jevil\n",
        b"RGB XYZ ",
        &matrix_tags(P3, &srgb_curve()),
    );
    let folder = Folder::new();
    folder.write("in.png", png(&[0.5; 3], &[iccp(&named)]));
    for flags in ["", "--json"] {
        let text = folder.succeed(&format!("info in.png {flags}")).text();
        assert!(text.contains("evil") && !text.contains('\x1b'), "{text}");
    }
}

#[test]
fn a_damaged_profile_never_costs_the_picture() {
    let profiles = [
        profile("Matrix", b"RGB XYZ ", &matrix_tags(P3, &srgb_curve())),
        profile("Table", b"RGB XYZ ", &[p3_table()]),
    ];
    let mut warned = 0;
    for seed in 0..3000 {
        let mut damaged = profiles[seed as usize % 2].clone();
        let position = hash(seed) as usize % damaged.len();
        match seed % 3 {
            0 => damaged.truncate(position),
            _ => damaged[position] ^= 1 << (hash(!seed) % 8),
        }
        let jpeg = with_profile(&flat_jpeg(&[200, 100, 3]), &damaged);
        let image = Image::from_bytes(jpeg).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        warned += image.warnings().count();
    }
    assert!(warned > 500, "only {warned} warnings");
}

#[test]
fn a_profile_counts_where_cicp_is_unspecified_unknown_or_damaged() {
    let p3 = iccp(&profile("P3", b"RGB XYZ ", &matrix_tags(P3, &srgb_curve())));
    let cases = [
        ([2, 2, 0, 1], 0),
        ([99, 13, 0, 1], 1),
        ([1, 13, 9, 1], 1),
        ([1, 13, 0, 2], 1),
    ];
    check_each(cases, |(body, warning_count)| {
        let chunks = [(*b"cICP", body.to_vec()), p3.clone()];
        let image = Image::from_bytes(png(&ORANGE_IN_P3.map(srgb_encoded), &chunks)).unwrap();
        assert_close(image.pixel(0, 0).unwrap(), ORANGE, 1.5e-3);
        assert_eq!(image.warnings().count(), warning_count);
    });
}

/// A bitmap of one pixel with a version 5 header, whose profile follows the pixel.
fn bmp(colour_space_type: &[u8; 4], [red, green, blue]: [u8; 3], profile: &[u8]) -> Vec<u8> {
    let mut header = [0_u32; 31];
    // Its own size, width, height, and one plane of 24 bits.
    header[..4].copy_from_slice(&[124, 1, 1, 24 << 16 | 1]);
    header[14] = u32::from_be_bytes(*colour_space_type);
    header[28..30].copy_from_slice(&[128, profile.len() as u32]);
    let header = header.map(u32::to_le_bytes);
    let start = b"BM\0\0\0\0\0\0\0\0\x8a\0\0\0";
    [
        start,
        header.as_flattened(),
        &[blue, green, red, 0],
        profile,
    ]
    .concat()
}

#[test]
fn a_bitmaps_profile_is_honoured_or_named() {
    let p3 = profile("P3", b"RGB XYZ ", &matrix_tags(P3, &srgb_curve()));
    let codes = ORANGE_IN_P3.map(|value| (srgb_encoded(value) * 255.0).round() as u8);
    assert_close(first_pixel(bmp(b"MBED", codes, &p3)), ORANGE, 5e-3);
    let (_, warning) = info(&bmp(b"LINK", codes, b"p3.icc\0"), "");
    assert!(warning.contains("in another file"), "{warning}");
}

/// Linear P3 as a `lutAToBType` whose curves follow a grid of 17 nodes a side with no padding.
fn unpadded_table() -> Tag {
    const HEADER_BYTES: u32 = 32;

    let mut grid = [[17; 3].as_slice(), &[0; 13], &[2, 0, 0, 0]].concat();
    for node in 0..17 * 17 * 17 {
        let rgb = [node / 289, node / 17 % 17, node % 17].map(|step| f64::from(step) / 16.0);
        let part = |axis: usize| -> f64 { (0..3).map(|at| rgb[at] * P3[at][axis]).sum() };
        let codes = [0, 1, 2].map(|axis| (part(axis) * 32768.0).round() as u16);
        grid.extend(codes.map(u16::to_be_bytes).as_flattened());
    }
    let curves = parametric(0, &[1.0]).repeat(3);
    let first_curves = HEADER_BYTES + grid.len() as u32;
    assert_ne!(first_curves % 4, 0);
    let offsets = [
        first_curves,
        0,
        0,
        HEADER_BYTES,
        first_curves + curves.len() as u32,
    ];
    let offsets = offsets.map(u32::to_be_bytes);
    let start = b"mAB \0\0\0\0\x03\x03\0\0";
    let parts = [start, offsets.as_flattened(), &grid, &curves, &curves];
    (b"A2B0", parts.concat())
}

#[test]
fn a_table_whose_curves_are_not_aligned_is_read() {
    let profile = profile("Unpadded", b"RGB XYZ ", &[unpadded_table()]);
    assert_close(
        first_pixel(png(&ORANGE_IN_P3, &[iccp(&profile)])),
        ORANGE,
        1.5e-3,
    );
}

#[test]
fn a_damaged_tag_that_is_not_needed_spoils_nothing() {
    let junk = |signature| -> Tag { (signature, b"mAB \0\0\0\0\x03\x03\0\0\xff\xff".to_vec()) };
    let pq: Tag = (b"cicp", b"cicp\0\0\0\0\x09\x10\0\x01".to_vec());
    let with_pq = profile("PQ", b"RGB XYZ ", &[junk(b"A2B0"), junk(b"rTRC"), pq]);
    assert_close(
        first_pixel(png(&[0.75183; 3], &[iccp(&with_pq)])),
        [4.926; 3],
        0.01,
    );

    check_each([b"B2A0", b"cprt", b"chad", b"gamt", b"A2B2"], |signature| {
        let tags = [matrix_tags(P3, &srgb_curve()), vec![junk(signature)]].concat();
        let chunk = iccp(&profile("P3", b"RGB XYZ ", &tags));
        assert_close(
            first_pixel(png(&ORANGE_IN_P3.map(srgb_encoded), &[chunk])),
            ORANGE,
            1.5e-3,
        );
    });
}

#[test]
fn pq_that_only_the_curves_declare_is_read_as_pq() {
    let pq = |signal: f64| {
        let root = signal.powf(32.0 / 2523.0);
        let ratio = (root - 3424.0 / 4096.0).max(0.0) / (2413.0 / 128.0 - 2392.0 / 128.0 * root);
        ratio.powf(16384.0 / 2610.0)
    };
    // Such curves end at 10,000 cd/m², or are cut at a lower white.
    check_each([1.0, 10.0, 10_000.0 / 203.0], |scale| {
        let curve = sampled(|signal| (scale * pq(signal)).min(1.0));
        let chunk = iccp(&profile("A display", b"RGB XYZ ", &matrix_tags(P3, &curve)));
        assert_close(first_pixel(png(&[0.75183; 3], &[chunk])), [4.926; 3], 0.01);
    });
}

#[test]
fn a_profile_that_only_stands_in_for_pq_names_the_input_space() {
    let tags = matrix_tags(P3, &parametric(0, &[4.0]));
    let chunk = iccp(&profile("Rec. 2100 PQ", b"RGB XYZ ", &tags));
    let (_, warning) = info(&png(&[0.5; 3], &[chunk]), "");
    assert!(warning.contains("input space pq"), "{warning}");
}
