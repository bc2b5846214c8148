//! Files that are damaged, too large, or not pictures.

use crate::support::*;

/// Words that the refusal must have, and the file.
type BadFile = (&'static str, Vec<u8>);

/// Asserts that each file is named with its cause, in 2 GiB of memory, and that nothing is lost.
fn assert_refused(files: impl IntoIterator<Item = BadFile>) {
    check_each(files, |(cause, bytes)| {
        let folder = Folder::new();
        folder.write("bad file", bytes);
        folder.write("out.png", "older");
        let outcome = folder
            .shell("ulimit -v 2097152; \"$0\" convert 'bad file' -o out.png")
            .expect(1, &["bad file", cause]);
        assert!(!outcome.stderr.contains('\x1b'));
        assert_eq!(folder.read("out.png"), b"older");
        assert_eq!(folder.names(), ["bad file", "out.png"]);
    });
}

/// A sound file of 64x64 pixels.
fn whole_file(extension: &str) -> Vec<u8> {
    let folder = Folder::with_picture(64, 64);
    folder.succeed(&format!("convert in.hdr -o whole.{extension}"));
    folder.read(&format!("whole.{extension}"))
}

/// The bytes with every `from` overwritten by `to`. There must be at least one.
fn replaced(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let mut changed = bytes.to_vec();
    for at in 0..bytes.len() {
        if bytes[at..].starts_with(from) {
            changed[at..][..to.len()].copy_from_slice(to);
        }
    }
    assert!(changed != bytes, "{from:?} is not in the file");
    changed
}

#[test]
fn what_is_no_picture_of_ours_is_named() {
    let letter = b"Dear reader,\n\nthis is a letter.\n";
    assert_refused([
        ("empty", Vec::new()),
        ("not a picture", letter.to_vec()),
        ("not a picture", vec![7; 500]),
        ("HDF5", b"\x89HDF\r\n\x1a\n".to_vec()),
        ("JPEG XR", b"II\xbc\x01".to_vec()),
        ("HEIC", b"\0\0\0\x1cftypheic".to_vec()),
        ("camera raw", b"II*\0\x10\0\0\0CR\x02\0".to_vec()),
    ]);
    let endless = Folder::new().run("info /dev/zero");
    endless.expect(1, &["not a picture"]);
}

#[test]
fn bad_hdf_and_netpbm_headers_are_refused() {
    let few_pixels = [[0; 4]; 5];
    assert_refused([
        ("no pixels", hdf(0, 5, &[])),
        ("cut off", hdf(30000, 30000, &few_pixels)),
        ("limit", hdf(40000, 40000, &few_pixels)),
        ("limit", hdf((1 << 20) + 1, 1, &few_pixels)),
        ("cut off", b"PF\n30000 30000\n-1\n0123456789".to_vec()),
        ("scale", b"PF\n1 1\n0\n012345678901".to_vec()),
        ("cut off", b"P6\n30000 30000\n255\n0123456789".to_vec()),
    ]);
}

#[test]
fn bad_radiance_files_are_refused() {
    let after_header: [(&str, &[u8]); 7] = [
        ("cut off", b"-Y 30000 +X 30000\n01234567890123456789"),
        ("limit", b"-Y 99999999999999 +X 99999999999999\n"),
        ("resolution", b"-Y 1 +Y 8\n"),
        ("zero length", b"-Y 1 +X 8\n\x02\x02\0\x08\0\0\0\0\0\0\0\0"),
        ("zero length", b"-Y 1 +X 2\nabcd\x01\x01\x01\0abcd"),
        (
            "past the end",
            b"-Y 1 +X 8\n\x02\x02\0\x08\x89\0\0\0\0\0\0\0",
        ),
        ("past the end", b"-Y 1 +X 4\nabcd\x01\x01\x01\x04"),
    ];
    let radiance = |rest: &[u8]| [b"#?RADIANCE\n", rest].concat();
    let mut files = vec![
        (
            "\\u{1b}[2Jspectral",
            radiance(b"FORMAT=\x1b[2Jspectral\n\n"),
        ),
        ("4 MiB", radiance(&vec![b'#'; 5 << 20])),
    ];
    for (cause, rest) in after_header {
        files.push((cause, radiance(&[b"\n", rest].concat())));
    }
    assert_refused(files);
}

#[test]
fn a_cut_file_of_any_format_is_refused() {
    check_each(written_extensions(), |extension| {
        let mut bytes = whole_file(extension);
        bytes.truncate(bytes.len() * 2 / 3);
        assert_refused([("cut", bytes)]);
    });
}

/// The last column and row of an OpenEXR window of 64x64.
const EXR_CORNER: &[u8] = b"\x3f\0\0\0\x3f\0\0\0";

#[test]
fn a_header_that_claims_more_than_the_file_holds_is_refused() {
    // Each width and height of 64 becomes 30000, while the data stays as it is.
    let cases: [(&str, &[u8], &[u8]); 4] = [
        ("exr", EXR_CORNER, b"\x2f\x75\0\0\x2f\x75\0\0"),
        (
            "tif",
            b"\x01\x04\0\x01\0\0\0\x40\0",
            b"\x01\x04\0\x01\0\0\0\x30\x75",
        ),
        ("jpg", b"\x08\0\x40\0\x40", b"\x08\x75\x30\x75\x30"),
        ("bmp", b"\x40\0\0\0\x40\0\0\0", b"\x30\x75\0\0\x30\x75\0\0"),
    ];
    check_each(cases, |(extension, from, to)| {
        let bytes = replaced(&whole_file(extension), from, to);
        assert_refused([("30000x30000", bytes)]);
    });
}

#[test]
fn an_exr_block_over_the_limit_is_refused() {
    // DWAB, which replaces ZIP here, has 256 lines in a block, and each has 2^20 pixels.
    let wide = replaced(&whole_file("exr"), EXR_CORNER, b"\xff\xff\x0f\0\xff\0\0\0");
    let zip = b"compression\0\x01\0\0\0\x03";
    let dwab = b"compression\0\x01\0\0\0\x09";
    assert_refused([("1 GiB", replaced(&wide, zip, dwab))]);
}

#[test]
fn a_tiff_tag_over_the_limit_is_refused() {
    const PHOTOMETRIC_INTERPRETATION: u16 = 262;
    const SHORT: u16 = 3;
    const COUNT: u32 = (1 << 24) + 1;

    let mut bytes = b"II*\0\x08\0\0\0\x01\0".to_vec();
    bytes.extend(PHOTOMETRIC_INTERPRETATION.to_le_bytes());
    bytes.extend(SHORT.to_le_bytes());
    bytes.extend(COUNT.to_le_bytes());
    bytes.extend([0; 4]);
    assert_refused([("limit", bytes)]);
}
