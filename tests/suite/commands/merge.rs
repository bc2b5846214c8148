//! `merge`.

use crate::support::*;

/// An HDRShop list of three frames that are not there, with the exposures of [`bracket`].
const OTHER_LIST: &str = "3\nx.ppm 8 8 0 0\ny.ppm 1 8 0 0\nz.ppm 1 4 3 0\n";

/// A folder with `in.hdr`, and sRGB frames of it at -3, 0 and 3 stops.
fn bracket() -> Folder {
    let folder = Folder::with_picture(160, 120);
    let camera = "--operator clamp --transfer srgb --quantize round";
    for (output, stops) in [("a.png", -3), ("b.png", 0), ("c.png --depth 16", 3)] {
        folder.succeed(&format!(
            "convert in.hdr {camera} --exposure {stops} -o {output}"
        ));
    }
    folder.write("other.txt", OTHER_LIST);
    folder
}

#[test]
fn exposures_may_be_given_every_way() {
    let folder = bracket();
    folder.succeed(
        "merge a.png b.png c.png --stops -3,0,3 -o first.pfm \
         --save-response curve.txt --plot plot.svg",
    );
    assert!(folder.read("plot.svg").starts_with(b"<svg"));

    let list = "\u{feff}# times\r\nc.png\t0,125\r\n\r\nA.PNG 8\r\nb.png 1\r\n";
    let utf_16: Vec<u8> = list.encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("list.txt", utf_16);
    let cases = [
        "c.png a.png b.png --times 8,1/8,1",
        "b.png c.png a.png --list list.txt",
        "a.png b.png c.png --list other.txt --response curve.txt",
    ];
    check_each(cases, |arguments| {
        folder.succeed(&format!("merge {arguments} -o again.pfm"));
        assert!(folder.read("again.pfm") == folder.read("first.pfm"));
    });
}

#[test]
fn a_known_response_gives_the_scene_back() {
    /// The darkest frame clips at 8.
    const BRIGHTEST: f32 = 7.0;

    let folder = bracket();
    folder.succeed("merge a.png b.png c.png --stops -3,0,3 --response srgb --absolute -o out.pfm");
    let scene = folder.load("in.hdr");
    let merged = folder.load("out.pfm");
    assert_eq!(merged.size(), scene.size());
    for (scene, merged) in scene.pixels().zip(merged.pixels()) {
        if scene[1] < BRIGHTEST {
            let error = (merged[1] / scene[1] - 1.0).abs();
            assert!(error < 0.04, "{merged:?} for {scene:?}");
        }
    }
}

#[test]
fn what_is_wrong_with_a_bracket_is_named() {
    let folder = bracket();
    folder.succeed("remap in.hdr --from latlong --to angular -o small.png");
    let cases = [
        ("a.png", ["a.png", "two or more"]),
        ("a.png b.png", ["a.png", "--times"]),
        ("a.png b.png c.png --times 1,2", ["c.png", "--times"]),
        ("a.png b.png --times 1,1", ["b.png", "same exposure"]),
        ("a.png small.png --stops 0,1", ["small.png", "160x120"]),
        ("a.png b.png c.png --stops 3,0,-3", ["--stops", "no rising"]),
        ("--list other.txt", ["line 2", "x.ppm"]),
    ];
    check_each(cases, |(arguments, words)| {
        let outcome = folder.run(&format!("merge {arguments} -o none.exr"));
        outcome.expect(1, &words);
    });
}

/// A PNG of one pure green pixel, tagged with the primaries of Rec. 2020.
fn wide_green_frame(code: u8) -> Vec<u8> {
    let white = (0.3127, 0.329);
    let primaries =
        png::SourceChromaticities::new(white, (0.708, 0.292), (0.17, 0.797), (0.131, 0.046));
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_source_chromaticities(primaries);
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&[0, code, 0]).unwrap();
    writer.finish().unwrap();
    file
}

#[test]
fn the_frames_primaries_are_kept_and_a_mix_is_named() {
    let folder = Folder::new();
    folder.write("dark.png", wide_green_frame(51));
    folder.write("bright.png", wide_green_frame(102));
    let flags = "--times 0.2,0.4 --response linear --absolute -o out.pfm";
    folder.succeed(&format!("merge dark.png bright.png {flags}"));
    let pixel = folder.load("out.pfm").pixel(0, 0).unwrap();
    for (actual, expected) in pixel.iter().zip([-0.5876, 1.1329, -0.1006]) {
        assert!((actual - expected).abs() < 1e-3, "{pixel:?}");
    }

    folder.write("plain.ppm", "P3 1 1 255 0 51 0");
    folder
        .run(&format!("merge plain.ppm bright.png {flags}"))
        .expect(0, &["warning", "plain.ppm", "primaries"]);
}
