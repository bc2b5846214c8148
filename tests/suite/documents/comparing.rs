//! `diff` beyond the colour of one layer.

use super::files::*;
use crate::support::*;

fn plain() -> Part {
    Part::new(8, 4)
        .varied("R G B", Kind::Half)
        .flat("A", Kind::Half, &[0.5])
        .flat("Z", Kind::Float, &[1234.5])
        .flat("id", Kind::Uint, &[3_000_000_001.0])
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("a.exr", plain().file());
    folder.write(
        "depth.exr",
        plain().flat("Z", Kind::Float, &[1234.75]).file(),
    );
    folder.write("alpha.exr", plain().flat("A", Kind::Half, &[0.25]).file());
    folder.write(
        "id.exr",
        plain().flat("id", Kind::Uint, &[3_000_000_000.0]).file(),
    );
    folder.write("more.exr", plain().flat("mask", Kind::Half, &[1.0]).file());
    folder.write("overscan.exr", plain().data_window([-1, 0, 7, 3]).file());
    folder.succeed("convert a.exr -o opaque.pfm");
    folder
}

#[test]
fn other_differences_are_warned_of_and_change_no_figure() {
    let folder = folder();
    let cases = [
        ("depth.exr", "Z differs"),
        ("alpha.exr", "alpha differs"),
        ("id.exr", "id differs"),
        ("more.exr", "mask is missing from a.exr"),
        ("opaque.pfm", "alpha, Z and id are missing from opaque.pfm"),
    ];
    check_each(cases, |(reference, words)| {
        let outcome = folder.run(&format!("diff a.exr {reference} --json --fail-above 0"));
        assert_eq!(outcome.expect(0, &[words]).json()["max_abs_error"], 0.0);
    });
    assert_eq!(folder.succeed("diff a.exr a.exr").stderr, "");
    assert_eq!(
        folder.succeed("diff a.exr depth.exr --layer RGB").stderr,
        ""
    );
}

#[test]
fn all_channels_lists_those_that_differ_and_fails_by_them() {
    let folder = folder();
    let cases = [
        ("a.exr", "", 0),
        ("depth.exr", "Z", 1),
        ("depth.exr --fail-above 0.2", "Z", 1),
        ("depth.exr --fail-above 0.3", "Z", 0),
        ("alpha.exr", "A", 1),
        ("id.exr --fail-above 100", "id", 1),
        ("more.exr --fail-above 100", "mask", 1),
        ("overscan.exr", "R G B A Z id", 1),
    ];
    check_each(cases, |(arguments, names, status)| {
        let outcome = folder.run(&format!("diff a.exr {arguments} --all-channels --json"));
        let json = outcome.expect(status, &[]).json();
        let channels = json["channels"].as_array().unwrap().iter();
        let listed: Vec<_> = channels
            .map(|channel| channel["name"].as_str().unwrap())
            .collect();
        assert_eq!(listed.join(" "), names);
        assert_eq!(json["passed"], status == 0);
    });
    let text = folder.run("diff a.exr depth.exr --all-channels").text();
    assert!(
        text.contains("Z: 32 samples differ; max error 0.25"),
        "{text}"
    );
}

#[test]
fn channels_of_one_name_in_two_parts_are_told_apart() {
    let folder = Folder::new();
    let stereo = |right: Part| file(&[plain().text("name", "left"), right.text("name", "right")]);
    folder.write("a.exr", stereo(plain()));
    folder.write("b.exr", stereo(plain().flat("G Z", Kind::Float, &[0.0; 2])));
    folder
        .run("diff a.exr b.exr --all-channels")
        .expect(1, &["in right.G and right.Z"]);
}

#[test]
fn neighbouring_large_ids_differ_in_any_format() {
    let folder = Folder::new();
    for (name, id) in [("a", 3e9), ("b", 3e9 + 1.0)] {
        let part = Part::new(4, 4).flat("id", Kind::Uint, &[id]);
        folder.write(format!("{name}.exr"), part.file());
        let mut tiff = std::io::Cursor::new(Vec::new());
        let mut encoder = tiff::encoder::TiffEncoder::new(&mut tiff).unwrap();
        encoder
            .write_image::<tiff::encoder::colortype::Gray32>(1, 1, &[id as u32])
            .unwrap();
        folder.write(format!("{name}.tif"), tiff.into_inner());
    }
    folder
        .run("diff a.exr b.exr --layer id")
        .expect(0, &["id differs"]);
    folder
        .run("diff a.tif b.tif --all-channels")
        .expect(1, &["differ"]);
    folder.succeed("diff a.tif a.tif --all-channels");
}

#[test]
fn the_same_numbers_in_other_primaries_fail() {
    let folder = Folder::new();
    let orange = || Part::new(4, 4).flat("R G B", Kind::Half, &[0.5, 0.25, 0.125]);
    folder.write("a.exr", orange().file());
    folder.write("b.exr", orange().acescg().file());
    folder
        .run("diff a.exr b.exr --all-channels")
        .expect(1, &["other colours"]);
}
