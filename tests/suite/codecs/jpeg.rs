//! Writing and reading JPEG.

use crate::support::*;
use hdrvis::Image;

#[test]
fn strips_join_into_one_picture() {
    let folder = Folder::with_picture(1037, 700);
    folder.succeed("convert in.hdr -o out.png");
    let exact = codes(&folder.load("out.png"));
    check_each([(95, 2.0), (70, 4.0)], |(quality, limit)| {
        folder.succeed(&format!("convert in.hdr -o out.jpg --quality {quality}"));
        let lossy = codes(&folder.load("out.jpg"));
        let differences = code_differences(exact.as_flattened(), lossy.as_flattened());
        let total: f64 = differences.into_iter().map(f64::from).sum();
        let mean = total / (3 * exact.len()) as f64;
        assert!(mean < limit, "the mean error is {mean}");
    });
}

#[test]
fn exif_orientation_turns_the_picture() {
    /// An APP1 segment whose only tag is an orientation of 6: turn clockwise.
    const EXIF: &[u8] =
        b"\xff\xe1\0\x22Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";

    let folder = Folder::with_picture(48, 16);
    folder.succeed("convert in.hdr -o plain.jpg");
    let plain = folder.read("plain.jpg");
    let (start_of_image, rest) = plain.split_at(2);
    let turned = Image::from_bytes([start_of_image, EXIF, rest].concat()).unwrap();
    assert_eq!(turned.size(), size(16, 48));
    assert_eq!(turned.pixel(15, 47), folder.load("plain.jpg").pixel(47, 0));
}
