//! The peak of an HDR file.

use crate::support::{Folder, check_each, hash, size};
use hdrvis::Image;

/// A folder with `in.pfm`: four grey patches of 16×16.
fn folder_with_patches(greys: [f32; 4]) -> Folder {
    let folder = Folder::new();
    let patches = Image::from_fn(size(64, 16), |x, _| [greys[x as usize / 16]; 3]);
    folder.save("in.pfm", &patches.unwrap());
    folder
}

#[track_caller]
fn assert_patches(image: &Image, expected: [f32; 4], tolerance: f32) {
    let greens = [8, 24, 40, 56].map(|x| image.pixel(x, 8).unwrap()[1]);
    let is_close = |(green, expected): (&f32, f32)| (green / expected - 1.0).abs() < tolerance;
    assert!(greens.iter().zip(expected).all(is_close), "{greens:?}");
}

#[test]
fn a_picture_that_was_graded_for_hdr_keeps_its_light() {
    let greys = [0.2, 1.0, 4.0, 19.7];
    let folder = folder_with_patches(greys);
    let pairs = ["png", "jpg"].map(|from| ["png", "jpg"].map(|to| (from, to)));
    check_each(pairs.concat(), |(from, to)| {
        folder.succeed(&format!(
            "convert in.pfm -o first.{from} --hdr --peak 4000 --operator clamp"
        ));
        for flags in ["--crop 64x16", "--backend gpu"] {
            folder.succeed(&format!("convert first.{from} -o out.{to} --hdr {flags}"));
            assert_patches(&folder.load(&format!("out.{to}")), greys, 0.03);
        }
    });
}

#[test]
fn a_peak_that_is_given_still_holds() {
    let folder = folder_with_patches([0.2, 1.0, 4.0, 19.7]);
    folder.succeed("convert in.pfm -o first.png --hdr --peak 4000 --operator clamp");
    folder.succeed("convert first.png -o out.png --hdr --peak 1000");
    let brightest = folder.load("out.png").pixel(56, 8).unwrap()[1];
    assert!((203.0 * brightest - 1000.0).abs() < 5.0, "{brightest}");
}

#[test]
fn a_gain_map_holds_a_sun() {
    let greys = [0.2, 1.0, 300.0, 20_000.0];
    let folder = folder_with_patches(greys);
    check_each(["cpu", "gpu", "reference"], |backend| {
        let flags = format!("--hdr --backend {backend}");
        folder.succeed(&format!(
            "convert in.pfm -o first.jpg {flags} --peak 5000000 --operator clamp"
        ));
        folder.succeed(&format!("convert first.jpg -o again.jpg {flags}"));
        assert_patches(&folder.load("first.jpg"), greys, 0.05);
        assert_patches(&folder.load("again.jpg"), greys, 0.08);
    });
    folder
        .run("convert in.pfm -o out.png --hdr --peak 5000000")
        .expect(2, &["10000"]);
}

#[test]
fn the_fast_path_has_the_faint_channels_of_bright_pixels_within_a_code() {
    let folder = Folder::new();
    let colour = |x: u32, y: u32| {
        let stops = |key: u32, span: f32| (hash(key) % 1000) as f32 / 1000.0 * span;
        let key = 4 * (y * 256 + x);
        let mut colour = [1, 2, 3].map(|channel| (stops(key + channel, 16.0) - 22.0).exp2());
        colour[(x % 3) as usize] = stops(key, 6.0).exp2();
        colour
    };
    folder.save("in.pfm", &Image::from_fn(size(256, 128), colour).unwrap());
    check_each(["clamp", "aces", "reinhard", "agx"], |operator| {
        let [fast, reference] = ["cpu", "reference"].map(|backend| {
            let flags = format!("--input-space rec2020 --operator {operator} --backend {backend}");
            folder.succeed(&format!(
                "convert in.pfm -o out.png --hdr --peak 10000 {flags}"
            ));
            Image::load_as(folder.join("out.png"), hdrvis::InputSpace::Data).unwrap()
        });
        let pairs = fast.pixels().flatten().zip(reference.pixels().flatten());
        let worst = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(1023.0 * worst <= 1.0, "{} codes", 1023.0 * worst);
    });
}
