//! PNG's chunks, Radiance's PRIMARIES, the user's override, and the tags that we write.

use super::files::{P3, cicp, flat_jpeg, iccp, matrix_tags, numbers, parametric, png, profile};
use super::{ORANGE, ORANGE_IN_P3, assert_close, info, srgb_encoded};
use crate::support::{Folder, check_each};
use hdrvis::{Image, InputSpace};
use serde_json::json;

const P3_CHROMATICITIES: [f64; 8] = [0.3127, 0.329, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06];

#[test]
fn png_chunks_are_honoured_in_their_order_of_rank() {
    let in_srgb = ORANGE.map(|value| srgb_encoded(value.into()));
    let in_p3 = ORANGE_IN_P3.map(srgb_encoded);
    let linear_p3 = iccp(&profile(
        "Linear P3",
        b"RGB XYZ ",
        &matrix_tags(P3, &parametric(0, &[1.0])),
    ));
    let srgb = (*b"sRGB", vec![0]);
    let gamma_2 = numbers(b"gAMA", &[0.5]);
    let narrow = in_srgb.map(|value| (4096.0 + 56064.0 * value) / 65535.0);
    let cases = [
        (
            "CICP",
            in_p3,
            vec![cicp(12, 13, true), linear_p3.clone(), gamma_2.clone()],
        ),
        ("CICP", narrow, vec![cicp(1, 13, false)]),
        ("ICC profile", ORANGE_IN_P3, vec![linear_p3, srgb.clone()]),
        ("sRGB chunk", in_srgb, vec![srgb, gamma_2.clone()]),
        (
            "gAMA",
            ORANGE.map(|value| f64::from(value).sqrt()),
            vec![gamma_2.clone()],
        ),
        ("gAMA", in_srgb, vec![numbers(b"gAMA", &[0.45455])]),
        (
            "gAMA and cHRM",
            ORANGE_IN_P3.map(f64::sqrt),
            vec![gamma_2, numbers(b"cHRM", &P3_CHROMATICITIES)],
        ),
        ("assumed", in_srgb, vec![]),
    ];
    check_each(cases, |(source, encoded, chunks)| {
        let bytes = png(&encoded, &chunks);
        assert_close(
            Image::from_bytes(bytes.clone())
                .unwrap()
                .pixel(0, 0)
                .unwrap(),
            ORANGE,
            3e-4,
        );
        let (report, stderr) = info(&bytes, "");
        assert_eq!(report["colour_source"], source);
        assert_eq!(stderr, "");
    });
}

/// The signal levels are those of ITU-R BT.2408.
#[test]
fn pq_and_hlg_put_reference_white_at_one() {
    let cases = [
        (16, 0.58069, 1.0),
        (16, 0.75183, 4.926),
        (18, 0.75, 1.0),
        (18, 1.0, 4.926),
    ];
    check_each(cases, |(transfer, signal, expected)| {
        let image = Image::from_bytes(png(&[signal; 3], &[cicp(9, transfer, true)])).unwrap();
        assert_close(image.pixel(0, 0).unwrap(), [expected; 3], 2e-3 * expected);
    });
}

#[test]
fn a_damaged_or_unknown_tag_gives_the_plain_picture_and_a_warning() {
    let cases = [
        ("cICP", cicp(200, 13, true)),
        ("cICP", cicp(1, 9, true)),
        ("cICP", (*b"cICP", vec![1, 13])),
        ("iCCP", (*b"iCCP", b"name\0\0not deflated".to_vec())),
        ("ICC profile", iccp(b"not a profile")),
        ("16 MiB", iccp(&vec![0; 17 << 20])),
        ("gAMA", numbers(b"gAMA", &[0.0])),
        ("cHRM", numbers(b"cHRM", &[0.3; 8])),
    ];
    let plain = info(&png(&[0.5, 0.25, 0.75], &[]), "").0["pixel"].clone();
    check_each(cases, |(word, chunk)| {
        let (report, stderr) = info(&png(&[0.5, 0.25, 0.75], &[chunk]), "");
        assert_eq!(report["pixel"], plain);
        assert!(
            stderr.contains("warning: picture") && stderr.contains(word),
            "{stderr}"
        );
    });
}

fn radiance(primaries: &str) -> Vec<u8> {
    let header =
        format!("#?RADIANCE\nPRIMARIES= {primaries}\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n");
    [header.as_bytes(), &[135, 54, 17, 128]].concat()
}

#[test]
fn radiance_primaries_count_where_they_are_valid_and_unusual() {
    let stored = [135.5, 54.5, 17.5].map(|mantissa| mantissa / 256.0);
    let cases = [
        ("0.68 0.32 0.265 0.69 0.15 0.06 0.3127 0.329", ORANGE),
        ("0.64 0.33 0.29 0.6 0.15 0.06 0.333 0.333", stored),
        ("0 0 0 0 0 0 0 0", stored),
        ("1 2 3", stored),
    ];
    check_each(cases, |(primaries, expected)| {
        let image = Image::from_bytes(radiance(primaries)).unwrap();
        assert_close(image.pixel(0, 0).unwrap(), expected, 3e-3);
        assert_eq!(image.warnings().count(), usize::from(primaries == "1 2 3"));
    });
}

#[test]
fn every_format_keeps_the_colour_of_a_wide_picture() {
    let folder = Folder::new();
    folder.write(
        "in.hdr",
        radiance("0.68 0.32 0.265 0.69 0.15 0.06 0.3127 0.329"),
    );
    check_each(
        ["hdr", "xyze", "hdf", "pfm", "exr", "tif", "ktx2", "dds"],
        |extension| {
            folder.succeed(&format!("convert in.hdr -o out.{extension}"));
            assert_close(
                folder
                    .load(&format!("out.{extension}"))
                    .pixel(0, 0)
                    .unwrap(),
                ORANGE,
                0.012,
            );
        },
    );
}

#[test]
fn the_input_space_overrides_the_file() {
    let folder = Folder::new();
    folder.write(
        "mislabelled.png",
        png(&ORANGE_IN_P3.map(srgb_encoded), &[cicp(9, 16, true)]),
    );
    let image = Image::load_as(folder.join("mislabelled.png"), InputSpace::P3).unwrap();
    assert_close(image.pixel(0, 0).unwrap(), ORANGE, 3e-4);

    // Each is orange in that space, by OpenColorIO's matrices and the standards' curves.
    let cases = [
        (
            "srgb",
            ORANGE.map(|value| srgb_encoded(value.into()) as f32),
        ),
        ("linear", ORANGE),
        ("data", ORANGE),
        ("p3", ORANGE_IN_P3.map(|value| value as f32)),
        ("rec2020", [0.444465, 0.225935, 0.072217]),
        ("acescg", [0.438132, 0.226060, 0.077774]),
        ("aces2065", [0.349246, 0.221393, 0.076380]),
    ];
    check_each(cases, |(space, stored)| {
        folder.save(
            "in.pfm",
            &Image::from_fn(crate::support::size(1, 1), |_, _| stored).unwrap(),
        );
        folder.succeed(&format!("convert in.pfm -o out.pfm --input-space {space}"));
        assert_close(folder.load("out.pfm").pixel(0, 0).unwrap(), ORANGE, 3e-4);
        let (report, _) = info(&folder.read("in.pfm"), &format!("--input-space {space}"));
        assert_eq!(report["colour_source"], "chosen");
        assert_eq!(
            report["pixel"]["stored"][0].as_f64().unwrap() as f32,
            stored[0]
        );
    });
}

#[test]
fn stored_values_are_the_files_own() {
    let (report, _) = info(&png(&[1.0, 0.2, 0.0], &[cicp(9, 16, true)]), "");
    assert_eq!(report["pixel"]["stored"], json!([65535, 13107, 0]));
    assert_eq!(
        info(&flat_jpeg(&[77]), "").0["pixel"]["stored"],
        json!([77])
    );
}

#[test]
fn what_is_written_is_tagged() {
    let folder = Folder::with_picture(24, 16);
    let cases = [
        ("png", "sRGB chunk"),
        ("jpg", "ICC profile"),
        ("tif --depth 8", "ICC profile"),
    ];
    check_each(cases, |(ending, source)| {
        folder.succeed(&format!("convert in.hdr -o out.{ending}"));
        let name = format!("out.{}", &ending[..3]);
        let report = folder.succeed(&format!("info {name} --json")).json();
        assert_eq!(
            [&report["colour_space"], &report["colour_source"]],
            ["sRGB", source]
        );
        assert!(
            folder
                .oiiotool(&format!("--info -v {name}"))
                .to_lowercase()
                .contains("srgb")
        );
    });
}

#[test]
fn stored_values_of_an_odd_depth_are_not_stretched() {
    let (report, _) = info(b"P3 1 1 1023 1000 500 3 ", "");
    assert_eq!(report["pixel"]["stored"], serde_json::json!([1000, 500, 3]));

    let mut four_bits = Vec::new();
    let mut encoder = png::Encoder::new(&mut four_bits, 1, 1);
    encoder.set_depth(png::BitDepth::Four);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&[0x60])
        .unwrap();
    let (report, _) = info(&four_bits, "");
    assert_eq!(report["pixel"]["stored"], serde_json::json!([6]));
}

#[test]
fn an_input_space_that_cannot_apply_is_named() {
    let xyze = b"#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\n\x80\x70\x60\x80".to_vec();
    check_each(
        [("XYZ", xyze), ("CMYK", flat_jpeg(&[200, 100, 50, 255]))],
        |(name, bytes)| {
            let (chosen, warning) = info(&bytes, "--input-space pq");
            assert!(warning.contains(name), "{warning}");
            assert_eq!(
                chosen["pixel"],
                info(&bytes, "--input-space srgb").0["pixel"]
            );
        },
    );
}

#[test]
fn the_input_space_reaches_packed_pictures() {
    let folder = Folder::new();
    let p3 = hdrvis::Image::from_fn(crate::support::size(2, 2), |_, _| {
        ORANGE_IN_P3.map(|value| value as f32)
    });
    folder.save("p3.pfm", &p3.unwrap());
    folder.succeed("convert p3.pfm -o packed.png --encode rgbm");
    folder.succeed("convert packed.png --decode --input-space p3 -o out.exr");
    assert_close(folder.load("out.exr").pixel(0, 0).unwrap(), ORANGE, 5e-3);
}
