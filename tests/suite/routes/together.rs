//! Files that belong together are replaced together.

use crate::support::*;

#[test]
fn one_file_that_cannot_be_written_leaves_all_the_older_ones() {
    // A command, and the files that it writes. Each in turn is blocked by a folder.
    let cases = [
        ("convert in.hdr -o a.png --encode split", "a.png a.high.png"),
        (
            "remap in.hdr --to faces --size 8x8 -o {face}.exr",
            "right.exr left.exr up.exr down.exr front.exr back.exr",
        ),
        (
            "convert in.hdr -o a.png --histogram h.json --save-look l.toml",
            "a.png h.json l.toml",
        ),
        (
            "prefilter in.hdr --size 16 -o s.ktx2 --diffuse d.ktx2 --sh h.json",
            "s.ktx2 d.ktx2 h.json",
        ),
    ];
    check_each(cases, |(command, names)| {
        check_each(names.split(' '), |blocked| {
            let folder = Folder::with_picture(32, 16);
            let others = || names.split(' ').filter(|name| *name != blocked);
            others().for_each(|name| folder.write(name, "older"));
            std::fs::create_dir(folder.join(blocked)).unwrap();
            let before = folder.names();

            folder.run(command).expect(1, &[blocked]);
            assert_eq!(folder.names(), before);
            assert!(others().all(|name| folder.read(name) == b"older"));

            std::fs::remove_dir(folder.join(blocked)).unwrap();
            folder.succeed(command);
            assert_eq!(folder.names(), before);
            assert!(others().all(|name| folder.read(name) != b"older"));
        });
    });
}

#[test]
fn the_parts_of_two_split_pictures_are_not_blended() {
    let folder = Folder::with_picture(32, 16);
    folder.succeed("convert in.hdr -o a.png --encode split --range 8");
    folder.succeed("convert in.hdr -o b.png --encode split --range 8 --exposure 1");
    folder.succeed("convert a.png -o a.exr --decode");
    folder.write("a.high.png", folder.read("b.high.png"));
    let outcome = folder.run("convert a.png -o a.exr --decode");
    outcome.expect(1, &["a.high.png", "does not belong"]);
}
