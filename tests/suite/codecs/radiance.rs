//! Radiance's headers, orientations, scanlines and variables.

use super::decoded;
use crate::support::*;
use hdrvis::Image;

/// The exponent byte at which a mantissa is the value itself.
const UNIT_EXPONENT: u8 = 136;

/// Red's mantissas, for pixels with [`UNIT_EXPONENT`].
fn reds(image: &Image) -> Vec<u32> {
    image.pixels().map(|pixel| pixel[0] as u32).collect()
}

/// Uncompressed pixels with these red mantissas.
fn flat(reds: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let pixels = reds.into_iter().map(|red| [red, 0, 0, UNIT_EXPONENT]);
    pixels.flatten().collect()
}

#[test]
fn headers_of_every_kind_are_read() {
    let long = format!("#?RADIANCE\n{}\n-Y 1 +X 2\n", "# history\n".repeat(9000));
    let headers = [
        "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n",
        "#?RGBE\n\n-Y 1 +X 2\n",
        "#?Other\r\nFORMAT=32-bit_rle_rgbe \r\n\r\n-Y  1   +X 2 \r\n",
        "pfilt -x 2\n\n-Y 1 +X 2\n",
        "\n-Y 1 +X 2\n",
        &long,
    ];
    check_each(headers, |header| {
        assert_eq!(reds(&decoded(header, &flat([10, 13]))), [10, 13]);
    });
}

#[test]
fn all_eight_orientations_come_upright() {
    let cases = [
        ("-Y 2 +X 3", [1, 2, 3, 4, 5, 6]),
        ("-Y 2 -X 3", [3, 2, 1, 6, 5, 4]),
        ("+Y 2 +X 3", [4, 5, 6, 1, 2, 3]),
        ("+Y 2 -X 3", [6, 5, 4, 3, 2, 1]),
        ("+X 3 -Y 2", [1, 4, 2, 5, 3, 6]),
        ("+X 3 +Y 2", [4, 1, 5, 2, 6, 3]),
        ("-X 3 -Y 2", [3, 6, 2, 5, 1, 4]),
        ("-X 3 +Y 2", [6, 3, 5, 2, 4, 1]),
    ];
    check_each(cases, |(resolution, stored)| {
        let image = decoded(&format!("#?RADIANCE\n\n{resolution}\n"), &flat(stored));
        assert_eq!(image.size(), size(3, 2));
        assert_eq!(reds(&image), [1, 2, 3, 4, 5, 6]);
    });
}

#[test]
fn the_three_kinds_of_scanline_mix() {
    let new_style = vec![2, 2, 0, 8, 2, 7, 8, 134, 9, 136, 0, 136, 0, 136, 136];
    let old_style = [flat([5]), vec![1, 1, 1, 7]].concat();
    let flat_with_twos = [vec![2, 2, 1, UNIT_EXPONENT], flat(3..10)].concat();
    let data = [new_style, old_style, flat_with_twos].concat();
    let expected = [[7, 8, 9, 9, 9, 9, 9, 9], [5; 8], [2, 3, 4, 5, 6, 7, 8, 9]];
    let image = decoded("#?RADIANCE\n\n-Y 3 +X 8\n", &data);
    assert_eq!(reds(&image), expected.concat());
}

#[test]
fn an_old_style_run_of_256_starts_with_a_zero_count() {
    let data = [flat([5]), vec![1, 1, 1, 0, 1, 1, 1, 1]].concat();
    let image = decoded("#?RADIANCE\n\n-Y 1 +X 257\n", &data);
    assert_eq!(reds(&image), [5; 257]);
}

#[test]
fn a_flat_pixel_may_spell_the_new_styles_marker() {
    let data = [vec![2, 2, 0, UNIT_EXPONENT], flat([0; 135])].concat();
    let image = decoded("#?RADIANCE\n\n-Y 1 +X 136\n", &data);
    assert_eq!(reds(&image)[..2], [2, 0]);
}

#[test]
fn variables_are_kept_and_never_applied() {
    let header = "#?RADIANCE\n\
        EXPOSURE=2\n\
        \tEXPOSURE=100\n\
        EXPOSURE=0\n\
        EXPOSURE= 4.0\n\
        COLORCORR=1 2 4\n\
        PIXASPECT=0.5\n\
        PRIMARIES= 0.6 0.3 0.3 0.6 0.1 0.1 0.3 0.3\n\
        VIEW= -vtv\n\
        VIEW= -vh 40\n\
        \n\
        -Y 1 +X 1\n";
    let folder = Folder::new();
    let grey = [127, 127, 127, UNIT_EXPONENT];
    folder.write("in.hdr", [header.as_bytes(), &grey].concat());
    folder.succeed("convert in.hdr -o out.hdr");
    let info = folder.succeed("info out.hdr --json --pixel 0,0").json();
    let variables = [
        ("EXPOSURE", "8"),
        ("COLORCORR", "1 2 4"),
        ("PIXASPECT", "0.5"),
        ("VIEW", "-vtv -vh 40"),
        ("PRIMARIES", "0.6 0.3 0.3 0.6 0.1 0.1 0.3 0.3"),
    ];
    check_each(variables, |(name, value)| {
        assert_eq!(info["metadata"][name], value);
    });
    assert_eq!(info["pixel"]["values"][1], 127.5);

    // COLORCORR makes the original a colour, which the unusual primaries would change.
    let in_rec_709 = "info out.hdr --json --pixel 0,0 --input-space linear";
    let pixel = &folder.succeed(in_rec_709).json()["pixel"];
    assert_eq!(pixel["original"][1], 127.5 / 16.0);
}

#[test]
fn equal_x_y_and_z_is_neutral() {
    let header = "#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\n";
    let image = decoded(header, &[200, 200, 200, UNIT_EXPONENT]);
    let pixel = image.pixel(0, 0).unwrap();
    for value in &pixel[..3] {
        assert!((value - 200.5).abs() < 1e-3, "{pixel:?}");
    }
}

#[test]
fn exposure_keeps_the_physical_scale_through_xyze_and_remap() {
    let folder = Folder::new();
    let header = b"#?RADIANCE\nEXPOSURE=358\n\n-Y 1 +X 2\n".to_vec();
    folder.write("in.hdr", [header, flat([200, 200])].concat());
    let steps = [
        ("convert in.hdr", "a.xyze", "2"),
        ("convert a.xyze --exposure 1", "b.hdr", "716"),
        ("remap in.hdr --to cross", "c.hdr", "358"),
    ];
    check_each(steps, |(command, output, exposure)| {
        folder.succeed(&format!("{command} -o {output}"));
        let info = folder.succeed(&format!("info {output} --json")).json();
        assert_eq!(info["metadata"]["EXPOSURE"], exposure);
    });
}
