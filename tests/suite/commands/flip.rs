//! `diff` with FLIP.

use crate::support::*;
use hdrvis::Image;

const WIDTH: u32 = 37;
const HEIGHT: u32 = 23;
/// The codes of grain in the picture, and in its reference.
const GRAINS: [(&str, u32); 2] = [("a", 50), ("b", 1)];

/// A chequered ramp with grain.
fn code(x: u32, y: u32, channel: u32, grain: u32) -> u8 {
    let square = 80 * ((x / 6 + y / 5) % 2);
    let ramp = (5 * x + 3 * y * channel + square) % 200;
    (ramp + hash((y * WIDTH + x) * 3 + channel) % grain) as u8
}

/// The ramp over twelve stops.
fn light(code: u8) -> f32 {
    (f32::from(code) / 20.0 - 6.0).exp2()
}

fn save_hdr(folder: &Folder, name: &str, grain: u32, value: fn(u8) -> f32) {
    let colour = |x, y| [0, 1, 2].map(|channel| value(code(x, y, channel, grain)));
    folder.save(name, &Image::from_fn(size(WIDTH, HEIGHT), colour).unwrap());
}

/// Has `a` and `b`, each as PPM and as PFM.
fn folder() -> Folder {
    let folder = Folder::new();
    for (name, grain) in GRAINS {
        let mut ppm = format!("P6 {WIDTH} {HEIGHT} 255\n").into_bytes();
        for index in 0..WIDTH * HEIGHT * 3 {
            ppm.push(code(index / 3 % WIDTH, index / 3 / WIDTH, index % 3, grain));
        }
        folder.write(format!("{name}.ppm"), ppm);
        save_hdr(&folder, &format!("{name}.pfm"), grain, light);
    }
    folder
}

#[test]
fn the_mean_is_that_of_flip_evaluator() {
    let folder = folder();
    save_hdr(&folder, "negative.pfm", 50, |code| light(code) - 0.5);
    save_hdr(&folder, "nan.pfm", 50, |code| match code {
        201.. => f32::NAN,
        _ => light(code),
    });
    save_hdr(&folder, "dark_a.pfm", 50, |code| {
        f32::from(code > 150) * light(code)
    });
    save_hdr(&folder, "dark_b.pfm", 1, |code| {
        f32::from(code > 190) * light(code)
    });
    // What flip-evaluator 1.7 gives for the same pixels.
    let cases = [
        ("a.ppm b.ppm", "ldr", 0.3854),
        ("a.ppm b.ppm --ppd 20", "ldr", 0.45766),
        ("a.pfm b.pfm", "hdr", 0.52126),
        ("a.pfm b.pfm --ppd 150", "hdr", 0.43726),
        ("negative.pfm b.pfm", "hdr", 0.73127),
        ("nan.pfm b.pfm", "hdr", 0.68704),
        ("dark_a.pfm dark_b.pfm", "hdr", 0.92274),
        ("a.pfm b.pfm --backend gpu", "hdr", 0.52126),
        ("a.ppm b.ppm --backend reference", "ldr", 0.3854),
    ];
    check_each(cases, |(arguments, kind, expected)| {
        let figures = folder
            .run(&format!("diff {arguments} --metric flip --json"))
            .json();
        let actual = figures["flip"].as_f64().unwrap();
        assert!((actual - expected).abs() < 1e-4, "{actual}");
        assert_eq!(figures["flip_kind"], kind);
    });
}

#[test]
fn flip_is_given_on_request_and_can_fail_a_picture() {
    let folder = folder();
    assert!(folder.succeed("diff a.ppm b.ppm --json").json()["flip"].is_null());
    let mixed = folder.succeed("diff a.ppm b.pfm --metric flip").text();
    assert!(mixed.contains("(HDR, 67 pixels a degree"), "{mixed}");
    folder.succeed("diff a.pfm b.pfm --metric flip --fail-above 0.9 --all-channels");
    let failing = folder.run("diff a.pfm b.pfm --metric flip --fail-above 0.1");
    failing.expect(1, &["flip is 0."]);
    let unused = folder.run("diff a.pfm b.pfm --ppd 30");
    unused.expect(2, &["--metric flip"]);
    let outside = folder.run("diff a.pfm b.pfm --metric flip --ppd 0");
    outside.expect(2, &["between 1 and 1000"]);
}

#[test]
fn the_map_has_the_errors_or_their_colours_in_magma() {
    let folder = folder();
    let figures = folder.succeed("diff a.pfm b.pfm --map flip -o map.pfm --json");
    let sum: f32 = folder.load("map.pfm").pixels().map(|pixel| pixel[1]).sum();
    let mean = f64::from(sum) / f64::from(WIDTH * HEIGHT);
    assert!((mean - figures.json()["flip"].as_f64().unwrap()).abs() < 1e-5);

    folder.succeed("diff a.pfm a.pfm --map flip -o same.ppm");
    assert!(folder.read("same.ppm").ends_with(&[0, 0, 4]));
    folder.write("green.ppm", b"P6 1 1 255\n\x00\xff\x00");
    folder.write("blue.ppm", b"P6 1 1 255\n\x00\x00\xff");
    folder.succeed("diff green.ppm blue.ppm --map flip -o worst.ppm");
    assert!(folder.read("worst.ppm").ends_with(&[252, 253, 191]));
}
