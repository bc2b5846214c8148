//! What ties a picture's values to cd/m², and the other lines of a Radiance header.

use super::Tags;
use crate::documents::files::{Kind, Part, floats};
use crate::support::{Folder, check_each};

const NOTES: [&str; 3] = [
    "rpict -ab 2 scene.oct",
    "CAPDATE= 2026:03:04 05:06:07",
    "# a note",
];

/// A folder with `in.hdr`, whose one grey pixel is 179 / 8 cd/m².
fn folder_with_rendering() -> Folder {
    let notes = NOTES.join("\n");
    let header = format!("#?RADIANCE\n{notes}\nEXPOSURE=8\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n");
    let folder = Folder::new();
    folder.write(
        "in.hdr",
        [header.as_bytes(), &[128, 128, 128, 129]].concat(),
    );
    folder
}

fn nits(folder: &Folder, name: &str) -> f64 {
    let report = folder.succeed(&format!("info {name} --json --pixel 0,0"));
    179.0 * report.json()["pixel"]["original"][1].as_f64().unwrap()
}

#[test]
fn header_lines_survive_radiance_to_radiance() {
    let folder = folder_with_rendering();
    check_each(["", "--exposure 1", "--resize 200%"], |flags| {
        let outcome = folder.succeed(&format!("convert in.hdr -o out.hdr {flags}"));
        assert_eq!(outcome.stderr, "");
        let text = String::from_utf8_lossy(&folder.read("out.hdr")).into_owned();
        assert!(text.contains(&NOTES.join("\n")), "{text}");
    });
    let outcome = folder.run("convert in.hdr -o out.exr");
    outcome.expect(0, &["the header's notes"]);
}

#[test]
fn the_luminance_survives_each_format_with_room_for_it() {
    let folder = folder_with_rendering();
    let expected = nits(&folder, "in.hdr");
    assert!((expected - 179.0 / 8.0).abs() < 0.1, "{expected}");
    check_each(["out.hdr", "out.exr", "out.tif"], |output| {
        folder.succeed(&format!("convert in.hdr -o {output}"));
        folder.succeed(&format!("convert {output} -o back.hdr"));
        for name in [output, "back.hdr"] {
            assert!((nits(&folder, name) / expected - 1.0).abs() < 0.005);
        }
    });
    Tags::of(&folder, "out.tif").assert_has("StoNits", "22.375");
    let outcome = folder.run("convert in.hdr -o out.pfm");
    outcome.expect(0, &["the scale in cd/m²"]);
}

#[test]
fn an_hdr_file_of_a_picture_with_its_own_white_names_the_exposure_that_keeps_it() {
    let folder = Folder::new();
    let part = Part::new(2, 2).flat("R G B", Kind::Half, &[0.5; 3]);
    let part = part.attribute("whiteLuminance", "float", floats(&[1000.0]));
    folder.write("in.exr", part.file());
    let convert = "convert in.exr -o out.png --hdr --peak 10000 --operator clamp";
    folder.run(convert).expect(0, &["1000 cd/m²", "2.300"]);
    assert_eq!(
        folder.succeed(&format!("{convert} --exposure 2.3")).stderr,
        ""
    );
    let green = folder.load("out.png").pixel(0, 0).unwrap()[1];
    assert!((203.0 * green - 500.0).abs() < 1.0, "{green}");
}

#[test]
fn a_jpeg_xl_has_its_own_white_unless_that_is_the_default() {
    let folder = Folder::with_picture(16, 16);
    folder.succeed("convert in.hdr -o in.png");
    check_each([(1000, true), (255, false)], |(target, is_warned)| {
        folder.tool(
            "cjxl",
            &format!("in.png in.jxl --intensity_target={target}"),
        );
        let outcome = folder.succeed("convert in.jxl -o out.png --hdr");
        assert_eq!(
            outcome.stderr.contains("cd/m²"),
            is_warned,
            "{}",
            outcome.stderr
        );
    });
}
