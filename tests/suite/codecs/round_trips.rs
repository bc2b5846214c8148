//! What codes, alpha and large values become on the way through a file.

use crate::support::*;
use hdrvis::{Alpha, Image};

/// Asserts that a PPM comes back byte for byte through each format and then PNG.
fn assert_codes_survive(ppm: &[u8], depth: u32, extensions: &[&str]) {
    let folder = Folder::new();
    folder.write("in.ppm", ppm);
    check_each(extensions, |extension| {
        let between = format!("between.{extension}");
        folder.succeed(&format!("convert in.ppm -o {between} --depth {depth}"));
        folder.succeed(&format!("convert {between} -o again.png"));
        folder.succeed(&format!("convert again.png -o out.ppm --depth {depth}"));
        assert!(folder.read("out.ppm") == ppm);
    });
}

#[test]
fn every_8_bit_code_comes_out_as_it_went_in() {
    let mut ppm = b"P6\n256 64\n255\n".to_vec();
    ppm.extend((0..256 * 64 * 3).map(|index| hash(index) as u8));
    assert_codes_survive(&ppm, 8, &["png", "bmp", "tiff"]);
}

#[test]
fn every_16_bit_code_comes_out_as_it_went_in() {
    let mut ppm = b"P6\n256 256\n65535\n".to_vec();
    for code in 0..=u16::MAX {
        let pixel = [code, !code, code.rotate_left(5)];
        ppm.extend(pixel.map(u16::to_be_bytes).as_flattened());
    }
    assert_codes_survive(&ppm, 16, &["png", "tiff"]);
}

#[test]
fn alpha_follows_the_rules() {
    let folder = Folder::new();
    let pixels = [[0.25, 0.25, 0.25, 0.5], [1.0, 1.0, 1.0, 0.0]];
    let picture = |alpha| Image::from_rgba(size(2, 1), alpha, &pixels).unwrap();
    folder.save("glow.exr", &picture(Alpha::Premultiplied));
    folder.save("straight.tif", &picture(Alpha::Straight));
    let clear_white = [255, 255, 255, 0];
    let cases = [
        ("glow.exr", [[135, 135, 135, 255], [255; 4]]),
        ("glow.exr --keep-alpha", [[186, 186, 186, 128], clear_white]),
        ("straight.tif", [[135, 135, 135, 128], clear_white]),
    ];
    check_each(cases, |(arguments, expected)| {
        folder.succeed(&format!("convert {arguments} -o out.png --operator clamp"));
        assert_eq!(codes(&folder.load("out.png")), expected);
    });

    let premultiplied = through("exr", &folder.load("straight.tif"));
    let pixels: Vec<_> = premultiplied.pixels().collect();
    assert_eq!(pixels, [[0.125, 0.125, 0.125, 0.5], [0.0; 4]]);
}

#[test]
fn too_large_for_half_is_clamped_with_a_warning() {
    let folder = Folder::new();
    let image = Image::from_fn(size(1, 1), |_, _| [1e6, -1e6, f32::INFINITY]).unwrap();
    folder.save("in.pfm", &image);
    folder
        .run("convert in.pfm -o out.exr")
        .expect(0, &["2 values", "65504"]);
    let half = folder.load("out.exr").pixel(0, 0);
    assert_eq!(half, Some([65504.0, -65504.0, f32::INFINITY, 1.0]));

    folder.succeed("convert in.pfm -o out.exr --depth 32 --exposure -1");
    let float = folder.load("out.exr").pixel(0, 0);
    assert_eq!(float, Some([5e5, -5e5, f32::INFINITY, 1.0]));
}

#[test]
fn packed_pngs_keep_their_error_bounds() {
    let folder = Folder::with_picture(120, 80);
    let original = folder.load("in.hdr");
    let range = original.pixels().flatten().fold(1.0, f32::max);
    check_each(["rgbm", "split"], |packing| {
        let name = format!("{packing}.png");
        folder.succeed(&format!("convert in.hdr -o {name} --encode {packing}"));
        folder.succeed(&format!("convert {name} -o back.pfm --decode {packing}"));
        let back = folder.load("back.pfm");
        assert_eq!(back.size(), original.size());
        for (before, after) in original.pixels().zip(back.pixels()) {
            let largest = before[0].max(before[1]).max(before[2]);
            for channel in 0..3 {
                // What the 255 steps of this sample span. The error is at most half a step.
                let span = match packing {
                    "rgbm" => largest + range / 255.0,
                    _ if before[channel] <= 1.0 => 1.0,
                    _ => range - 1.0,
                };
                let error = (before[channel] - after[channel]).abs();
                assert!(error <= 1.001 * span / 510.0, "{after:?} for {before:?}");
            }
        }
    });
    folder
        .run("convert rgbm.png -o back.pfm --decode split")
        .expect(1, &["rgbm.png", "packed as rgbm"]);
}

#[test]
fn the_widest_and_the_tallest_picture_are_read_back() {
    check_each([(70_000, 1), (1, 70_000)], |(width, height)| {
        let folder = Folder::with_picture(width, height);
        folder.succeed("convert in.hdr -o out.png");
        folder.succeed("convert in.hdr -o out.bmp");
        assert!(codes(&folder.load("out.bmp")) == codes(&folder.load("out.png")));
    });
}

#[test]
fn floats_that_halves_would_flatten_are_warned_of() {
    let folder = Folder::new();
    let heights = Image::from_fn(size(1024, 1), |x, _| [1500.0 + x as f32 / 170.0; 3]).unwrap();
    folder.save("heights.tif", &heights);
    folder.save("light.tif", &photograph(64, 64));
    let outcome = folder.run("convert heights.tif -o out.exr");
    outcome.expect(0, &["--depth 32"]);
    for arguments in [
        "heights.tif --depth 32",
        "heights.tif --depth 16",
        "light.tif",
    ] {
        let outcome = folder.succeed(&format!("convert {arguments} -o out.exr"));
        assert_eq!(outcome.stderr, "", "{arguments}");
    }
}
