//! Cropping and resizing.

use super::files::*;
use crate::support::*;
use hdrvis::{Alpha, Crop, Document, Image, Resize};
use std::collections::HashSet;

fn resized(image: &Image, text: &str) -> Image {
    image.resize(text.parse().unwrap()).unwrap()
}

fn mean_red(image: &Image) -> f64 {
    let sum: f64 = image.pixels().map(|pixel| f64::from(pixel[0])).sum();
    sum / image.size().pixels() as f64
}

#[test]
fn a_size_keeps_the_shape() {
    let cases = [
        ("50%", "200x50"),
        ("100x", "100x25"),
        ("x10", "40x10"),
        ("100x100", "100x25"),
        ("1000x50", "200x50"),
        ("800x800", "800x200"),
        ("0.01%", "1x1"),
    ];
    check_each(cases, |(text, expected)| {
        let resize: Resize = text.parse().unwrap();
        assert_eq!(
            resize.applied_to(size(400, 100)).unwrap().to_string(),
            expected
        );
        assert_eq!(resize.to_string(), text);
    });
    check_each(
        ["", "x", "0x", "0%", "-5%", "nan%", "50", "1x2x3"],
        |text| {
            assert!(text.parse::<Resize>().is_err());
        },
    );
    check_each(["", "0x1+0+0", "4x4+1", "4x4-1-1", "4x4+a+b"], |text| {
        assert!(text.parse::<Crop>().is_err());
    });
}

#[test]
fn a_crop_is_exact_and_one_outside_gives_the_pictures_size() {
    let image = through("hdr", &photograph(30, 20));
    let cropped = image.crop(Crop::new(25, 3, size(5, 17))).unwrap();
    assert_eq!(cropped.size(), size(5, 17));
    assert_eq!(cropped.pixel(4, 16), image.pixel(29, 19));

    let folder = Folder::with_picture(40, 36);
    folder.write("in.exr", render().file());
    let cases = [
        "in.hdr --crop 5x5+36+0",
        "in.exr --crop 1x1+4294967295+0",
        "in.exr --crop 41x1",
    ];
    check_each(cases, |arguments| {
        folder
            .run(&format!("convert {arguments} -o out.exr"))
            .expect(1, &["in.", "40x36"]);
    });
    assert_eq!(folder.names(), ["in.exr", "in.hdr"]);
}

#[test]
fn a_sun_keeps_its_light_and_has_no_dark_ring() {
    let places = [[0, 0], [17, 11], [18, 12], [60, 5], [60, 40]];
    check_each(["50%", "33%", "97%", "7x", "1x", "130%", "400%"], |text| {
        for sun in places {
            let sky = |x, y| [if [x, y] == sun { 1e6 } else { 0.25 }; 3];
            let image = Image::from_fn(size(61, 41), sky).unwrap();
            let small = resized(&image, text);
            assert!(
                (mean_red(&small) / mean_red(&image) - 1.0).abs() < 1e-4,
                "{sun:?}"
            );
            assert!(small.pixels().all(|pixel| pixel[0] > 0.2499), "{sun:?}");
        }
    });
}

#[test]
fn a_nan_does_not_spread() {
    let odd = |x, y| {
        if [x, y] == [5, 5] {
            [f32::NAN, f32::INFINITY, 1.0]
        } else {
            [1.0; 3]
        }
    };
    let image = Image::from_fn(size(12, 12), odd).unwrap();
    check_each(["50%", "90%", "200%"], |text| {
        assert!(
            resized(&image, text)
                .pixels()
                .all(|pixel| pixel == [1.0; 4])
        );
    });
    let far = Image::from_fn(size(4, 4), |_, _| [f32::INFINITY; 3]).unwrap();
    assert_eq!(resized(&far, "50%").pixel(0, 0).unwrap()[0], f32::INFINITY);
}

#[test]
fn colour_is_weighed_by_alpha() {
    let stripes = [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 0.0]].repeat(32);
    let image = Image::from_rgba(size(16, 4), Alpha::Straight, &stripes).unwrap();
    assert_near(
        &resized(&image, "50%").pixel(3, 1).unwrap(),
        &[1.0, 0.0, 0.0, 0.5],
        1e-6,
    );
}

#[test]
fn a_batch_is_cropped_and_then_resized_in_linear_light() {
    let folder = Folder::new();
    let checks = |x: u32, y: u32| [if x < 8 { 0.0 } else { ((x + y) % 2) as f32 }; 3];
    folder.save("a.pfm", &Image::from_fn(size(24, 16), checks).unwrap());
    folder.succeed("convert a.pfm -o b.png --operator clamp");
    folder.succeed(
        "convert a.pfm b.png -o {stem}_small.png --operator clamp --resize 50% --crop 16x16+8+0",
    );
    check_each(["a_small.png", "b_small.png"], |name| {
        let image = folder.load(name);
        assert_eq!(image.size(), size(8, 8));
        assert_near(&image.pixel(3, 3).unwrap(), &[0.5; 3], 0.01);
    });
}

#[test]
fn every_layer_of_a_document_is_cropped_exactly() {
    let folder = Folder::new();
    folder.write("in.exr", render().file());
    folder.succeed("convert in.exr -o out.exr --crop 10x7+30+2");
    let source = Contents::of(&folder.read("in.exr"));
    let copy = Contents::of(&folder.read("out.exr"));
    for (name, (kind, values)) in &source.channels {
        // The data window is 48 wide and starts at -3,-2.
        let rows = values.chunks(48).skip(2 + 2).take(7);
        let expected: Vec<_> = rows.flat_map(|row| row[3 + 30..][..10].to_vec()).collect();
        assert!(copy.channels[name] == (*kind, expected), "{name}");
    }
    assert_eq!(
        copy.attributes["0/comments"],
        source.attributes["0/comments"]
    );
}

#[test]
fn every_layer_is_resized_and_ids_are_picked() {
    let folder = Folder::new();
    folder.write("in.exr", render().file());
    folder.succeed("convert in.exr -o out.exr --resize 30%");
    folder.succeed("convert in.exr -o ids.pfm --resize 30% --layer crypto00");
    let source = Contents::of(&folder.read("in.exr"));
    let copy = Contents::of(&folder.read("out.exr"));
    assert_eq!(copy.names(), source.names());
    let known = |name| -> HashSet<_> {
        source
            .channel(name)
            .1
            .iter()
            .map(|value| value.to_bits())
            .collect()
    };
    for (name, is_picked) in [
        ("id", true),
        ("crypto00.R", true),
        ("crypto00.A", true),
        ("Z", false),
    ] {
        let known = known(name);
        let (kind, values) = copy.channel(name);
        assert_eq!(*kind, source.channel(name).0);
        assert_eq!(
            values.iter().all(|value| known.contains(&value.to_bits())),
            is_picked
        );
    }
    let known = known("crypto00.R");
    let is_known = |pixel: [f32; 4]| known.contains(&f64::from(pixel[0]).to_bits());
    assert!(folder.load("ids.pfm").pixels().all(is_known));

    let header = &headers(&folder.read("out.exr"))[0];
    assert_eq!(
        header.shared_attributes.display_window.size,
        (12, 11).into()
    );
    assert_eq!(header.own_attributes.layer_position, (-1, -1).into());
}

#[test]
fn a_document_changes_as_its_picture_does() {
    let region = || {
        Part::new(40, 36)
            .data_window([9, 4, 30, 21])
            .varied("R G B A", Kind::Float)
    };
    let files = [
        ("a small data window", region().file()),
        (
            "a curve",
            region().text("colorInteropID", "srgb_rec709_scene").file(),
        ),
        ("chroma", luminance_chroma().file()),
        ("deep", deep().file()),
    ];
    check_each(files, |(_, file)| {
        let document = Document::from_bytes(file).unwrap();
        let image = document.read_layer("").unwrap();
        let crop = "6x3+1+1".parse().unwrap();
        let mut pairs = vec![(document.crop(crop), image.crop(crop))];
        for resize in ["37%", "250%"].map(|text| text.parse().unwrap()) {
            pairs.push((document.resize(resize), image.resize(resize)));
        }
        for (changed, expected) in pairs {
            let changed = changed.unwrap().read_layer("").unwrap();
            let expected = expected.unwrap();
            assert_eq!(changed.size(), expected.size());
            for (pixel, expected) in changed.pixels().zip(expected.pixels()) {
                assert_near(&pixel, &expected, 2e-3);
            }
        }
    });
}

#[test]
fn depth_is_not_mixed_with_what_lies_outside_its_window() {
    let folder = Folder::new();
    let part = Part::new(40, 40).data_window([15, 15, 24, 24]);
    folder.write("in.exr", part.flat("Z", Kind::Float, &[100.0]).file());
    folder.succeed("convert in.exr -o out.exr --resize 50%");
    let resized = Contents::of(&folder.read("out.exr"));
    let (_, depths) = resized.channel("Z");
    assert!(
        depths.iter().all(|depth| (depth - 100.0).abs() < 1e-3),
        "{depths:?}"
    );
}

#[test]
fn a_textures_mips_pick_ids() {
    let folder = Folder::new();
    let part = Part::new(2, 2).channel("id", Kind::Uint, |x, _| f64::from(10 + 20 * x));
    folder.write("in.exr", part.file());
    let outcome = folder.run("convert in.exr -o out.dds --mips");
    outcome.expect(0, &["large IDs"]);
    let smallest = hdrvis::Image::load_layer(folder.join("out.dds"), "mip1").unwrap();
    assert_eq!(smallest.pixel(0, 0).unwrap()[0], 10.0);
}
