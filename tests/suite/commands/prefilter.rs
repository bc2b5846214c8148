//! `hdrvis prefilter`

use crate::support::{Folder, check_each, size};
use hdrvis::{Document, Image};

const FACES: [&str; 6] = ["right", "left", "up", "down", "front", "back"];

/// The mean of a cube map's red over the sphere, at one mip.
fn mean_red(document: &Document, mip: u32) -> f64 {
    let mut sum = 0.0;
    let mut total_weight = 0.0;
    for face in FACES {
        let name = match mip {
            0 => face.to_owned(),
            _ => format!("{face}.mip{mip}"),
        };
        let image = document.read_layer(&name).unwrap();
        let side = image.size().width();
        for (index, [red, ..]) in (0..).zip(image.pixels()) {
            let unit = |texel: u32| f64::from(2 * texel + 1) / f64::from(side) - 1.0;
            let weight = (1.0 + unit(index % side).powi(2) + unit(index / side).powi(2)).powf(-1.5);
            sum += f64::from(red) * weight;
            total_weight += weight;
        }
    }
    sum / total_weight
}

#[test]
fn one_command_writes_all_four_files() {
    let folder = Folder::new();
    let sky = Image::from_fn(size(64, 32), |_, y| [if y < 16 { 2.0 } else { 0.0 }; 3]);
    folder.save("in.pfm", &sky.unwrap());
    let outcome = folder.succeed(
        "prefilter in.pfm -o s.ktx2 --size 32 --exposure 1 --diffuse d.dds --mips --sh - \
         --brdf brdf.exr",
    );

    let specular = Document::open(folder.join("s.ktx2")).unwrap();
    assert_eq!(specular.layers().unwrap().len(), 6 * 6);
    check_each(0..6, |mip| {
        assert!((mean_red(&specular, mip) - 2.0).abs() < 0.01)
    });
    let diffuse = Document::open(folder.join("d.dds")).unwrap();
    let up = diffuse.read_layer("up").unwrap().pixel(16, 16).unwrap();
    assert!((up[0] - 4.0).abs() < 0.02, "{up:?}");

    // The sky is 2 + 2 sign(y), whose part in the first band is 3 y.
    let harmonics = outcome.json();
    assert_eq!(harmonics["basis"][1], "0.488603 * y");
    for (key, slope) in [("coefficients", 3.0), ("diffuse", 2.0)] {
        let actual = harmonics[key][1][0].as_f64().unwrap() * 0.488603;
        assert!((actual - slope).abs() < 0.02, "{key}: {actual}");
    }
    // A smooth surface seen head on reflects F0.
    let head_on = folder.load("brdf.exr").pixel(127, 0).unwrap();
    assert!(head_on[0] > 0.99 && head_on[1] < 0.001, "{head_on:?}");
}

#[test]
fn a_sun_beyond_half_floats_keeps_its_light() {
    let folder = Folder::new();
    // On a corner of the cube, so that it spills into three faces.
    let sky = |x, y| [if (x, y) == (32, 39) { 4e7 } else { 1.0 }; 3];
    folder.save("in.pfm", &Image::from_fn(size(256, 128), sky).unwrap());
    folder.succeed("prefilter in.pfm -o float.dds --size 32 --texel rgba32f");
    folder
        .run("prefilter in.pfm -o half.ktx2 --size 32")
        .expect(0, &["warning", "neighbours", "--texel rgba32f"]);
    let [float, half] =
        ["float.dds", "half.ktx2"].map(|name| Document::open(folder.join(name)).unwrap());
    assert_eq!(half.layers().unwrap().len(), 6 * 3);
    check_each(0..3, |mip| {
        let ratio = mean_red(&half, mip) / mean_red(&float, mip);
        assert!((ratio - 1.0).abs() < 0.002, "{ratio}");
    });
}

#[test]
fn wrong_usage_is_refused_before_anything_is_written() {
    let folder = Folder::with_picture(64, 32);
    let cases = [
        ("", "--output"),
        ("-o s.exr", ".ktx2 or .dds"),
        ("-o s.ktx2 --size 100", "power of two"),
        ("-o s.ktx2 --size 8", "from 16"),
        ("-o s.ktx2 --size 32x16", "32x16"),
        ("-o s.ktx2 --diffuse s.ktx2", "twice"),
        ("-o s.ktx2 --sh in.hdr", "also an input"),
        ("-o s.ktx2 --brdf table.png", "linear values"),
    ];
    check_each(cases, |(flags, cause)| {
        let command = format!("prefilter in.hdr {flags}");
        folder.run(command.trim()).expect(2, &[cause]);
        assert_eq!(folder.names(), ["in.hdr"]);
    });
}
