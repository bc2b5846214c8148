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

/// The file with zeros for the offsets of its chunks, as a renderer leaves it until the end.
fn without_offsets(mut file: Vec<u8>, chunk_count: usize) -> Vec<u8> {
    let points_past_table = |start: &usize| {
        let offset = u64::from_le_bytes(file[*start..][..8].try_into().unwrap());
        offset == (start + 8 * chunk_count) as u64
    };
    let start = (0..file.len() - 8).find(points_past_table).unwrap();
    file[start..][..8 * chunk_count].fill(0);
    file
}

#[test]
fn chunks_are_found_without_their_offsets() {
    let folder = Folder::new();
    let part = |name| {
        Part::new(32, 64)
            .varied("R G B", Kind::Half)
            .text("name", name)
    };
    folder.write("rows.exr", part("a").file());
    folder.write("parts.exr", file(&[part("a"), part("b")]));
    folder.write("deep.exr", deep().file());
    folder.oiiotool("rows.exr --compression zip -o zip.exr --tile 16 16 -o tiles.exr");
    let cases = [
        ("rows.exr", 64),
        ("parts.exr", 128),
        ("deep.exr", 6),
        ("zip.exr", 4),
        ("tiles.exr", 8),
    ];
    check_each(cases, |(name, chunk_count)| {
        let image = Image::from_bytes(without_offsets(folder.read(name), chunk_count)).unwrap();
        assert!(image.pixels().eq(folder.load(name).pixels()));
        assert_eq!(image.warnings().count(), 0);
    });
}

#[test]
fn a_render_that_was_stopped_gives_the_rows_that_it_has_and_a_warning() {
    let folder = Folder::new();
    let whole = Part::new(32, 64)
        .flat("R G B", Kind::Half, &[4.0; 3])
        .file();
    let stopped = without_offsets(whole, 64);
    folder.write("in.exr", &stopped[..stopped.len() * 2 / 3]);
    check_each(["out.exr", "out.pfm"], |output| {
        let outcome = folder.run(&format!("convert in.exr -o {output}"));
        outcome.expect(0, &["warning", "in.exr"]);
        let image = folder.load(output);
        assert_eq!([0, 63].map(|y| image.pixel(0, y).unwrap()[1]), [4.0, 0.0]);
    });
}
