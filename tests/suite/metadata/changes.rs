//! What a conversion makes untrue is corrected or removed.

use super::*;
use crate::colour::files::flat_jpeg;
use crate::support::{check_each, size};

const PANORAMA: [&str; 7] = [
    "-XMP-GPano:ProjectionType=equirectangular",
    "-XMP-GPano:FullPanoWidthPixels=64",
    "-XMP-GPano:FullPanoHeightPixels=32",
    "-XMP-GPano:CroppedAreaImageWidthPixels=64",
    "-XMP-GPano:CroppedAreaImageHeightPixels=32",
    "-XMP-GPano:CroppedAreaLeftPixels=0",
    "-XMP-GPano:CroppedAreaTopPixels=0",
];

#[test]
fn the_old_files_orientation_size_thumbnail_and_colour_tags_do_not_come_along() {
    let folder = photograph_with(&[
        "-Orientation#=6",
        "-XMP-tiff:Orientation#=6",
        "-ExifImageWidth=64",
        "-ExifImageHeight=32",
        "-XMP-exif:ExifImageWidth=64",
        "-ColorSpace#=65535",
        "-InteropIndex#=R03",
        "-XMP-photoshop:ICCProfileName=Adobe RGB (1998)",
        "-YResolution=150",
    ]);
    folder.succeed("convert in.hdr -o small.jpg --resize 25%");
    tag(&folder, "in.jpg", &["-ThumbnailImage<=small.jpg"]);
    folder.succeed("convert in.jpg -o out.jpg --crop 20x40");
    assert_eq!(folder.load("out.jpg").size(), size(20, 40));
    let tags = Tags::of(&folder, "out.jpg");
    tags.assert_has("Orientation", "Horizontal (normal)");
    tags.assert_has("ExifImageWidth", "20");
    tags.assert_has("ColorSpace", "sRGB");
    tags.assert_has("XResolution", "150");
    tags.assert_lacks(&["ThumbnailImage", "InteropIndex", "ICCProfileName"]);
    assert_valid(&folder, "out.jpg");
}

#[test]
fn a_panorama_says_which_part_of_the_sphere_is_left() {
    let folder = photograph_with(&PANORAMA);
    // The whole's width, then the part's width, left and top.
    let cases = [
        ("convert in.jpg", ["64", "64", "0", "0"]),
        ("convert in.jpg --crop 32x16+8+4", ["64", "32", "8", "4"]),
        ("convert in.jpg --resize 50%", ["32", "32", "0", "0"]),
        (
            "convert in.jpg --crop 32x16+8+4 --resize 50%",
            ["32", "16", "4", "2"],
        ),
        (
            "remap in.jpg --to latlong --size 128x64",
            ["128", "128", "0", "0"],
        ),
    ];
    check_each(cases, |(command, [whole, width, left, top])| {
        folder.succeed(&format!("{command} -o out.jpg"));
        let tags = Tags::of(&folder, "out.jpg");
        tags.assert_has("ProjectionType", "equirectangular");
        tags.assert_has("FullPanoWidthPixels", whole);
        tags.assert_has("CroppedAreaImageWidthPixels", width);
        tags.assert_has("CroppedAreaLeftPixels", left);
        tags.assert_has("CroppedAreaTopPixels", top);
    });
}

#[test]
fn a_view_of_a_panorama_keeps_the_credits_and_is_no_panorama() {
    let folder = photograph_with(&PANORAMA);
    check_each(["jpg", "exr"], |extension| {
        let output = format!("out.{extension}");
        folder.succeed(&format!(
            "remap in.jpg --to perspective --size 16x16 -o {output}"
        ));
        let tags = Tags::of(&folder, &output);
        tags.assert_credited();
        tags.assert_lacks(&["ProjectionType", "FullPanoWidthPixels"]);
    });
}

#[test]
fn a_merge_keeps_what_holds_for_all_its_frames() {
    let folder = Folder::with_picture(64, 32);
    for (name, stops, time) in [("a.jpg", -2, "1/1000"), ("b.jpg", 0, "1/250")] {
        let flags = format!("--exposure {stops} --operator clamp");
        folder.succeed(&format!("convert in.hdr -o {name} {flags}"));
        let time = format!("-ExposureTime={time}");
        let own = [&*time, "-XMP-exif:ExposureCompensation=-2"];
        tag(&folder, name, &[&TAGS[..], &own].concat());
    }
    check_each(["out.exr", "out.tif", "out.jpg"], |output| {
        folder.succeed(&format!(
            "merge a.jpg b.jpg --response srgb --no-align -o {output}"
        ));
        let tags = Tags::of(&folder, output);
        tags.assert_credited();
        tags.assert_has("FNumber", "2.8");
        tags.assert_lacks(&["ExposureTime", "ExposureCompensation"]);
    });
}

#[test]
fn adobe_rgb_that_only_exif_declares_is_honoured() {
    let folder = Folder::new();
    for (name, time, codes) in [
        ("a.jpg", "1/100", [204, 51, 38]),
        ("b.jpg", "1/200", [149, 37, 28]),
    ] {
        folder.write(name, flat_jpeg(&codes));
        let time = format!("-ExposureTime={time}");
        tag(
            &folder,
            name,
            &["-ColorSpace#=65535", "-InteropIndex#=R03", &time],
        );
    }
    folder.succeed("merge a.jpg b.jpg --response srgb --no-align -o merged.exr");
    let [red, green, blue, _] = folder.load("a.jpg").pixel(8, 8).unwrap();
    let errors = [red - 0.845, green - 0.029, blue - 0.015];
    assert!(errors.iter().all(|error| error.abs() < 0.01), "{errors:?}");
    // Read as sRGB, red would be 18 times green.
    let [red, green, ..] = folder.load("merged.exr").pixel(8, 8).unwrap();
    assert!(red / green > 24.0, "{red} {green}");
}
