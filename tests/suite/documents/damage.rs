//! OpenEXR files that are cut short, have bits flipped, or claim more than they hold.

use super::files::*;
use crate::support::*;
use hdrvis::{ErrorKind, Image};

#[cfg(target_os = "linux")]
#[test]
fn damaged_files_are_read_or_refused() {
    use crate::codecs::damage::assert_survives;

    let folder = Folder::with_files_of(&in_repository("tests/fixtures/exr"));
    folder.write("deep.exr", deep().file());
    folder.write("chroma.exr", luminance_chroma().file());
    let small = |name| {
        Part::new(24, 20)
            .varied("R G B", Kind::Half)
            .text("name", name)
    };
    folder.write(
        "parts.exr",
        file(&[small("a").varied("id", Kind::Uint), small("b")]),
    );
    folder.oiiotool("deep.exr --tile 16 4 --compression rle -o deep_tiles.exr");
    folder.oiiotool("parts.exr --ch R,G,B --tile 16 16 -otex mips.exr");
    for compression in ["rle", "zip", "piz", "pxr24", "b44a", "dwaa"] {
        for source in ["parts", "chroma"] {
            let output = format!("{source}_{compression}.exr");
            folder.succeed(&format!(
                "convert {source}.exr -o {output} --compression {compression}"
            ));
        }
    }
    let mut names = folder.names();
    names.retain(|name| name.ends_with(".exr"));
    check_each(names, |name| assert_survives(&folder.read(&name), 120));
}

#[test]
fn a_cut_file_is_never_copied() {
    let folder = Folder::new();
    let whole = render().file();
    check_each((1..12).map(|share| whole.len() * share / 12), |length| {
        folder.write("in.exr", &whole[..length]);
        folder
            .run("convert in.exr -o out.exr")
            .expect(1, &["in.exr", "cut"]);
        assert_eq!(folder.names(), ["in.exr"]);
    });
}

#[test]
fn sizes_are_held_against_the_file_before_allocating() {
    let replaced = |file: Vec<u8>, after: &[u8], skip: usize, bytes: &[u8]| {
        let start = file
            .windows(after.len())
            .position(|window| window == after)
            .unwrap();
        let start = start + after.len() + skip;
        [&file[..start], bytes, &file[start + bytes.len()..]].concat()
    };
    let large = [30_000_i32.to_le_bytes(); 2].concat();
    // In a chunk of 24 pixels with 2 samples each, the unpacked length follows these two.
    let deep_lengths = [(24 * 4_u64).to_le_bytes(), (24 * 2 * 22_u64).to_le_bytes()].concat();
    let cases = [
        (
            "window",
            replaced(render().file(), b"dataWindow\0box2i\0", 12, &large),
        ),
        (
            "attribute",
            replaced(render().file(), b"comments\0string\0", 0, &[0xff; 4]),
        ),
        (
            "deep samples",
            replaced(deep().file(), &deep_lengths, 0, &[0x7f; 8]),
        ),
    ];
    check_each(cases, |(_, file)| {
        let error = Image::from_bytes(file).unwrap_err();
        let is_refused = matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Limit);
        assert!(is_refused && !error.is_out_of_memory(), "{error}");
    });
}
