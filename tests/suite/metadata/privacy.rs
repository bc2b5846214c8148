//! `--metadata`, `--artist` and `--copyright`.

use super::*;
use crate::support::check_each;

const PRIVATE: [&str; 10] = [
    "-GPSLatitude=48.5",
    "-GPSLatitudeRef=N",
    "-GPSLongitude=9.25",
    "-GPSLongitudeRef=W",
    "-SerialNumber=SECRET1",
    "-XMP-aux:LensSerialNumber=SECRET2",
    "-XMP-photoshop:City=SECRET3",
    "-XMP-xmpDM:ShotLocation=SECRET5",
    "-XMP-dc:Coverage=SECRET6",
    "-XMP-iptcExt:LocationCreatedSublocation=SECRET4",
];
const OUTPUTS: [&str; 4] = ["out.jpg", "out.png", "out.tif", "out.exr"];

fn has_secret(bytes: &[u8]) -> bool {
    bytes.windows(6).any(|window| window == b"SECRET")
}

#[test]
fn by_default_the_location_and_serial_numbers_stay_behind() {
    let folder = photograph_with(&PRIVATE);
    check_each(OUTPUTS, |output| {
        let outcome = folder.run(&format!("convert in.jpg -o {output}"));
        outcome.expect(0, &["dropped the location", "--metadata all"]);
        let tags = Tags::of(&folder, output);
        tags.assert_credited();
        tags.assert_lacks(&["GPSLatitude", "GPSLongitude", "City"]);
        assert!(!has_secret(&folder.read(output)));
    });
}

#[test]
fn a_serial_number_alone_is_left_out_without_a_word() {
    let folder = photograph_with(&["-SerialNumber=SECRET"]);
    assert_eq!(folder.succeed("convert in.jpg -o out.jpg").stderr, "");
    assert!(!has_secret(&folder.read("out.jpg")));
}

#[test]
fn all_keeps_them() {
    let folder = photograph_with(&PRIVATE);
    check_each(OUTPUTS, |output| {
        let outcome = folder.succeed(&format!("convert in.jpg -o {output} --metadata all"));
        assert_eq!(outcome.stderr, "");
        let tags = Tags::of(&folder, output);
        tags.assert_has("GPS:GPSLatitude", "48 deg 30' 0.00\"");
        tags.assert_has("GPSLongitudeRef", "West");
        tags.assert_has("SerialNumber", "SECRET1");
        tags.assert_has("City", "SECRET3");
        assert_valid(&folder, output);
    });
}

#[test]
fn none_leaves_it_all_out_without_a_word() {
    let folder = photograph_with(&PRIVATE);
    check_each(OUTPUTS, |output| {
        let outcome = folder.succeed(&format!("convert in.jpg -o {output} --metadata none"));
        assert_eq!(outcome.stderr, "");
        Tags::of(&folder, output).assert_lacks(&["Artist", "Model", "Title", "GPSLatitude"]);
    });
}

#[test]
fn exr_to_exr_keeps_everything_unless_a_scope_is_given() {
    let folder = photograph_with(&PRIVATE);
    folder.succeed("convert in.jpg -o in.exr --metadata all");
    let cases = [
        ("", true, true),
        ("public", false, true),
        ("none", false, false),
    ];
    check_each(cases, |(scope, is_private, is_credited)| {
        let flag = if scope.is_empty() { "" } else { "--metadata" };
        let outcome = folder.succeed(&format!("convert in.exr -o out.exr {flag} {scope}"));
        assert_eq!(outcome.stderr.contains("the location"), scope == "public");
        assert_eq!(has_secret(&folder.read("out.exr")), is_private);
        let tags = Tags::of(&folder, "out.exr");
        assert_eq!(!tags.all("OpenEXR:GPSLatitude").is_empty(), is_private);
        assert_eq!(!tags.all("Owner").is_empty(), is_credited);
    });
}

#[test]
fn new_credits_replace_the_old_wherever_they_were() {
    let folder = photograph_with(&["-XMP-dc:Creator=Example Studio"]);
    folder.succeed("convert in.jpg -o in.exr");
    let pairs = ["in.jpg", "in.exr"].map(|input| OUTPUTS.map(|output| (input, output)));
    check_each(pairs.concat(), |(input, output)| {
        let flags = "--artist Zoë&<Co> --copyright=";
        folder.succeed(&format!("convert {input} -o {output} {flags}"));
        let tags = Tags::of(&folder, output);
        tags.assert_has("Artist", "Zoë&<Co>");
        tags.assert_has("Creator", "Zoë&<Co>");
        tags.assert_lacks(&["Copyright", "Rights", "Owner"]);
    });
}

#[test]
fn credits_are_given_to_a_picture_that_had_none_even_with_no_other_metadata() {
    let folder = Folder::with_picture(8, 8);
    check_each(["hdr", "exr", "jpg", "png", "tif"], |extension| {
        let flags = "--metadata none --copyright CC0";
        folder.succeed(&format!("convert in.hdr -o first.{extension} {flags}"));
        folder.succeed(&format!("convert first.{extension} -o out.jpg"));
        Tags::of(&folder, "out.jpg").assert_has("Copyright", "CC0");
    });
    let outcome = folder.run("convert in.hdr -o out.pfm --artist Someone");
    outcome.expect(0, &["dropped EXIF (Artist)"]);
}

#[test]
fn a_credit_cannot_add_a_line_to_a_radiance_header() {
    let folder = Folder::with_picture(8, 8);
    let mut convert = folder.command("hdrvis", "convert in.hdr -o out.hdr --artist");
    Outcome::of(convert.arg("a\nEXPOSURE=8\n\nb")).expect(0, &[]);
    let text = folder.read("out.hdr");
    assert!(!text.windows(9).any(|window| window == b"\nEXPOSURE"));
    assert_eq!(
        folder.load("out.hdr").pixel(3, 3),
        folder.load("in.hdr").pixel(3, 3)
    );
}
