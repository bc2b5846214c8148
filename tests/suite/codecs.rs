//! Files as other programs write them, built here byte by byte.

use crate::support::*;
use hdrvis::{Alpha, Image};

fn radiance(header: &str, data: &[u8]) -> Image {
    Image::from_bytes([header.as_bytes(), data].concat()).unwrap()
}

/// Red's mantissa, for pixels whose exponent byte is 136.
fn reds(image: &Image) -> Vec<u32> {
    image.pixels().map(|pixel| pixel[0] as u32).collect()
}

fn flat(reds: impl IntoIterator<Item = u8>) -> Vec<u8> {
    reds.into_iter().flat_map(|red| [red, 0, 0, 136]).collect()
}

#[test]
fn radiance_headers_of_every_kind_are_read() {
    let long = format!("#?RADIANCE\n{}\n-Y 1 +X 2\n", "# history\n".repeat(9000));
    for header in [
        "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n",
        "#?RGBE\n\n-Y 1 +X 2\n",
        "#?Other\r\nFORMAT=32-bit_rle_rgbe \r\n\r\n-Y  1   +X 2 \r\n",
        "pfilt -x 2\n\n-Y 1 +X 2\n",
        "\n-Y 1 +X 2\n",
        &long,
    ] {
        assert_eq!(
            reds(&radiance(header, &flat([10, 13]))),
            [10, 13],
            "{header:.40}"
        );
    }
}

#[test]
fn all_eight_orientations_come_upright() {
    for (resolution, stored) in [
        ("-Y 2 +X 3", [1, 2, 3, 4, 5, 6]),
        ("-Y 2 -X 3", [3, 2, 1, 6, 5, 4]),
        ("+Y 2 +X 3", [4, 5, 6, 1, 2, 3]),
        ("+Y 2 -X 3", [6, 5, 4, 3, 2, 1]),
        ("+X 3 -Y 2", [1, 4, 2, 5, 3, 6]),
        ("+X 3 +Y 2", [4, 1, 5, 2, 6, 3]),
        ("-X 3 -Y 2", [3, 6, 2, 5, 1, 4]),
        ("-X 3 +Y 2", [6, 3, 5, 2, 4, 1]),
    ] {
        let image = radiance(&format!("#?RADIANCE\n\n{resolution}\n"), &flat(stored));
        assert_eq!(
            (image.size(), reds(&image)),
            (size(3, 2), vec![1, 2, 3, 4, 5, 6]),
            "{resolution}"
        );
    }
}

#[test]
fn the_three_kinds_of_scanline_mix() {
    let new_style = [2, 2, 0, 8, 2, 7, 8, 134, 9, 136, 0, 136, 0, 136, 136];
    let (old_style, starts_with_twos) = (
        [flat([5]), vec![1, 1, 1, 7]].concat(),
        [vec![2, 2, 1, 136], flat(3..10)].concat(),
    );
    let image = radiance(
        "#?RADIANCE\n\n-Y 3 +X 8\n",
        &[&new_style[..], &old_style, &starts_with_twos].concat(),
    );
    assert_eq!(
        reds(&image),
        [[7, 8, 9, 9, 9, 9, 9, 9], [5; 8], [2, 3, 4, 5, 6, 7, 8, 9]].concat()
    );
    // An old-style count of 256 starts with a zero byte, and a flat pixel can spell the new style's marker.
    assert_eq!(
        reds(&radiance(
            "#?RADIANCE\n\n-Y 1 +X 257\n",
            &[flat([5]), vec![1, 1, 1, 0, 1, 1, 1, 1]].concat()
        )),
        [5; 257]
    );
    assert_eq!(
        reds(&radiance(
            "#?RADIANCE\n\n-Y 1 +X 136\n",
            &[vec![2, 2, 0, 136], flat([0; 135])].concat()
        ))[..2],
        [2, 0]
    );
}

#[test]
fn radiance_variables_are_kept_and_never_applied() {
    let folder = Folder::new();
    let header = "#?RADIANCE\nEXPOSURE=2\n\tEXPOSURE=100\nEXPOSURE=0\nEXPOSURE= 4.0\nCOLORCORR=1 2 4\nPIXASPECT=0.5\nPRIMARIES= 0.6 0.3 0.3 0.6 0.1 0.1 0.3 0.3\nVIEW= -vtv\nVIEW= -vh 40\n\n-Y 1 +X 1\n";
    folder.write(
        "in.hdr",
        [header.as_bytes(), &[127, 127, 127, 136]].concat(),
    );
    folder.succeed("convert in.hdr -o out.hdr");
    let info = folder.succeed("info out.hdr --json --pixel 0,0").json();
    for (name, value) in [
        ("EXPOSURE", "8"),
        ("COLORCORR", "1 2 4"),
        ("PIXASPECT", "0.5"),
        ("VIEW", "-vtv -vh 40"),
        ("PRIMARIES", "0.6 0.3 0.3 0.6 0.1 0.1 0.3 0.3"),
    ] {
        assert_eq!(info["metadata"][name], value);
    }
    assert_eq!(
        (&info["pixel"]["values"][1], &info["pixel"]["original"][1]),
        (&127.5.into(), &(127.5 / 16.0).into())
    );
}

#[test]
fn equal_x_y_and_z_is_neutral() {
    let [r, g, b, _] = radiance(
        "#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\n",
        &[200, 200, 200, 136],
    )
    .pixel(0, 0)
    .unwrap();
    assert!([r, g, b].iter().all(|value| (value - 200.5).abs() < 1e-3));
}

#[test]
fn pfm_variants_are_read() {
    // The first byte of this float is a line feed.
    let tricky = f32::from_le_bytes([b'\n', 0, 0, 0x40]);
    let little: Vec<u8> = [tricky, 3.0]
        .into_iter()
        .flat_map(f32::to_le_bytes)
        .collect();
    for header in [
        "Pf\n1 2\n-1.0\n",
        "Pf\r\n1 2\r\n-1.0\r\n",
        "Pf\n# comment\n 1   2 \n-1 \n",
        "Pf 1 2 -1 ",
        "Pf\n1 2\n-1\r",
        "Pf\n1 2\n-1 # little\n",
    ] {
        let image = Image::from_bytes([header.as_bytes(), &little].concat()).unwrap();
        assert_eq!(
            image.pixels().collect::<Vec<_>>(),
            [[3.0, 3.0, 3.0, 1.0], [tricky, tricky, tricky, 1.0]],
            "{header:?}"
        );
    }
    let first = |header: &str, data: &[u8]| {
        Image::from_bytes([header.as_bytes(), data].concat())
            .unwrap()
            .pixel(0, 0)
            .unwrap()
    };
    assert_eq!(
        first(
            "PF4\n1 1\n2.0\n",
            [1.0, 2.0, 3.0, 0.25].map(f32::to_be_bytes).as_flattened()
        ),
        [2.0, 4.0, 6.0, 0.5]
    );
    assert_eq!(
        first("PH\n1 1\n-1\n", &[0, 0x3c, 0, 0x40, 0, 0xc0]),
        [1.0, 2.0, -2.0, 1.0]
    );
    assert_eq!(first("Ph\n1 1\n1\n", &[0x38, 0]), [0.5, 0.5, 0.5, 1.0]);
}

#[test]
fn every_display_code_comes_out_as_it_went_in() {
    let folder = Folder::new();
    let shallow = [
        b"P6\n256 64\n255\n".to_vec(),
        (0..256 * 64 * 3).map(|index| hash(index) as u8).collect(),
    ]
    .concat();
    let deep = [
        b"P6\n256 256\n65535\n".to_vec(),
        (0..=65535_u16)
            .flat_map(|code| [code, !code, code.rotate_left(5)])
            .flat_map(u16::to_be_bytes)
            .collect(),
    ]
    .concat();
    for (original, depth, formats) in [
        (shallow, 8, &["png", "bmp", "tiff"][..]),
        (deep, 16, &["png", "tiff"]),
    ] {
        folder.write("in.ppm", &original);
        for format in formats {
            folder.succeed(&format!(
                "convert in.ppm -o between.{format} --depth {depth}"
            ));
            folder.succeed(&format!("convert between.{format} -o again.png"));
            folder.succeed(&format!("convert again.png -o out.ppm --depth {depth}"));
            assert!(
                folder.read("out.ppm") == original,
                "{format} at {depth} bits"
            );
        }
    }
    assert_eq!(
        codes(&Image::from_bytes("P2 # text\n2 1 15\n0 15").unwrap()),
        [[0, 0, 0, 255], [255; 4]]
    );
}

#[test]
fn jpeg_strips_join_into_one_picture() {
    let folder = Folder::with_picture(1037, 700);
    folder.succeed("convert in.hdr -o out.png");
    for (quality, limit) in [(95, 2.0), (70, 4.0)] {
        folder.succeed(&format!("convert in.hdr -o out.jpg --quality {quality}"));
        let (exact, lossy) = (
            codes(&folder.load("out.png")),
            codes(&folder.load("out.jpg")),
        );
        let error: f64 = exact
            .as_flattened()
            .iter()
            .zip(lossy.as_flattened())
            .map(|(a, b)| f64::from(a.abs_diff(*b)))
            .sum();
        assert!(error / (3.0 * exact.len() as f64) < limit);
    }
}

#[test]
fn exif_orientation_turns_a_jpeg() {
    let folder = Folder::with_picture(48, 16);
    folder.succeed("convert in.hdr -o plain.jpg");
    let exif =
        b"\xff\xe1\0\x22Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let plain = folder.read("plain.jpg");
    let turned = Image::from_bytes([&plain[..2], exif, &plain[2..]].concat()).unwrap();
    assert_eq!(
        (turned.size(), turned.pixel(15, 47)),
        (size(16, 48), folder.load("plain.jpg").pixel(47, 0))
    );
}

#[test]
fn alpha_follows_the_rules() {
    let folder = Folder::new();
    let pixels = [[0.25, 0.25, 0.25, 0.5], [1.0, 1.0, 1.0, 0.0]];
    Image::from_rgba(size(2, 1), Alpha::Premultiplied, &pixels)
        .unwrap()
        .save(folder.join("glow.exr"))
        .unwrap();
    Image::from_rgba(size(2, 1), Alpha::Straight, &pixels)
        .unwrap()
        .save(folder.join("straight.tif"))
        .unwrap();
    let converted = |arguments: &str| {
        folder.succeed(&format!("convert {arguments} -o out.png --operator clamp"));
        codes(&folder.load("out.png"))
    };
    assert_eq!(converted("glow.exr"), [[135, 135, 135, 255], [255; 4]]);
    assert_eq!(
        converted("glow.exr --keep-alpha"),
        [[186, 186, 186, 128], [255, 255, 255, 0]]
    );
    assert_eq!(
        converted("straight.tif"),
        [[135, 135, 135, 128], [255, 255, 255, 0]]
    );
    assert_eq!(
        through("exr", &folder.load("straight.tif"))
            .pixels()
            .collect::<Vec<_>>(),
        [[0.125, 0.125, 0.125, 0.5], [0.0; 4]]
    );
}

#[test]
fn too_large_for_half_is_clamped_with_a_warning() {
    let folder = Folder::new();
    Image::from_fn(size(1, 1), |_, _| [1e6, -1e6, f32::INFINITY])
        .unwrap()
        .save(folder.join("in.pfm"))
        .unwrap();
    folder
        .run("convert in.pfm -o out.exr")
        .expect(0, &["2 values", "65504"]);
    assert_eq!(
        folder.load("out.exr").pixel(0, 0),
        Some([65504.0, -65504.0, f32::INFINITY, 1.0])
    );
    folder.succeed("convert in.pfm -o out.exr --depth 32 --exposure -1");
    assert_eq!(
        folder.load("out.exr").pixel(0, 0),
        Some([5e5, -5e5, f32::INFINITY, 1.0])
    );
}

#[test]
fn packed_pngs_keep_their_error_bounds() {
    let folder = Folder::with_picture(120, 80);
    let original = folder.load("in.hdr");
    let range = original.pixels().flatten().fold(1.0, f32::max);
    for packing in ["rgbm", "split"] {
        folder.succeed(&format!(
            "convert in.hdr -o {packing}.png --encode {packing}"
        ));
        folder.succeed(&format!(
            "convert {packing}.png -o back.pfm --decode {packing}"
        ));
        for (before, after) in original.pixels().zip(folder.load("back.pfm").pixels()) {
            let largest = before[0].max(before[1]).max(before[2]);
            let bound = |value: f32| if packing == "rgbm" { largest + range / 255.0 } else if value <= 1.0 { 1.0 } else { range - 1.0 } / 510.0;
            assert!(
                (0..3).all(|channel| (before[channel] - after[channel]).abs()
                    <= 1.001 * bound(before[channel])),
                "{packing}: {before:?} {after:?}"
            );
        }
    }
    folder
        .run("convert rgbm.png -o back.pfm --decode split")
        .expect(1, &["rgbm.png", "packed as rgbm"]);
}

#[test]
fn exposure_keeps_the_physical_scale_through_xyze_and_remap() {
    let folder = Folder::new();
    folder.write(
        "in.hdr",
        [
            &b"#?RADIANCE\nEXPOSURE=358\n\n-Y 1 +X 2\n"[..],
            &flat([200, 200]),
        ]
        .concat(),
    );
    for (command, output, exposure) in [
        ("convert in.hdr", "a.xyze", "2"),
        ("convert a.xyze --exposure 1", "b.hdr", "716"),
        ("remap in.hdr --to cross", "c.hdr", "358"),
    ] {
        folder.succeed(&format!("{command} -o {output}"));
        assert_eq!(
            folder.succeed(&format!("info {output} --json")).json()["metadata"]["EXPOSURE"],
            exposure
        );
    }
}
