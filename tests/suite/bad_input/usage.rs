//! Flags that are out of range or do not fit together.

use crate::support::*;

#[test]
fn wrong_usage_exits_with_2_and_writes_nothing() {
    let nine_spheres = format!("-o a.png --objects {}", ["glass"; 9].join(","));
    let cases = [
        ("convert", "-o a.png --exposure NaN", "NaN"),
        ("convert", "-o a.png --exposure 101", "between"),
        ("convert", "-o a.png --gamma 0", "between"),
        ("convert", "-o a.png --gamma inf", "between"),
        ("convert", "-o a.png --black 90 --white 90", "below white"),
        ("convert", "-o a.png --white 0", "below white"),
        ("convert", "-o a.png --operator nope", "reinhard"),
        ("convert", "-o a.exr --operator aces", "linear values"),
        ("convert", "-o a.tif --gamma 2", "--depth"),
        ("convert", "-o a.hdr --histogram h.json", "high-range"),
        ("convert", "-o a.jpg --depth 16", "depth"),
        ("convert", "-o a.unknown", "--format"),
        ("convert", "-o -", "--format"),
        ("convert", "-o ./in.hdr", "also an input"),
        ("convert", "-o a.png --histogram a.png", "twice"),
        ("remap", "-o a.png --to perspective --fov 200", "--fov"),
        ("remap", "-o a.png --to cross --size 99x99", "square faces"),
        ("relight", &nine_spheres, "at most 8"),
        ("relight", "-o a.png --samples 65537", "65536"),
    ];
    check_each(cases, |(command, flags, word)| {
        let folder = Folder::with_picture(16, 8);
        let outcome = folder.run(&format!("{command} in.hdr {flags}"));
        outcome.expect(2, &[word]);
        assert_eq!(folder.names(), ["in.hdr"]);
    });
}

#[test]
fn limits_of_outputs_and_text_files_are_named() {
    let folder = Folder::with_picture(65501, 1);
    folder
        .run("convert in.hdr -o a.jpg")
        .expect(1, &["a.jpg", "65500"]);
    folder.write("look.toml", vec![b'#'; (1 << 20) + 1]);
    folder
        .run("convert in.hdr -o a.png --look look.toml")
        .expect(1, &["look.toml", "1 MiB"]);
    folder
        .run(&format!("merge -o a.exr {}", "a.png ".repeat(65)))
        .expect(1, &["limit of 64"]);
}
