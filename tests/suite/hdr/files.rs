//! PQ PNGs and gain-map JPEGs, as the commands write them.

use super::{by_reference, pipeline};
use crate::support::{Folder, check_each, codes, size};
use hdrvis::{Image, Look, Output};

/// The body of a PNG's first chunk of a type.
fn chunk<'a>(png: &'a [u8], kind: &[u8; 4]) -> Option<&'a [u8]> {
    let start = png.windows(4).position(|bytes| bytes == kind)?;
    let length = u32::from_be_bytes(png[start - 4..start].try_into().unwrap());
    Some(&png[start + 4..][..length as usize])
}

#[test]
fn a_png_is_pq_with_its_light_levels() {
    let folder = Folder::new();
    let greys = Image::from_fn(size(2, 1), |x, _| [[1.0, 100.0][x as usize]; 3]).unwrap();
    folder.save("in.exr", &greys);
    check_each(["cpu", "gpu"], |backend| {
        folder.succeed(&format!(
            "convert in.exr -o out.png --hdr --peak 600 --operator clamp --backend {backend}"
        ));
        let png = folder.read("out.png");
        assert_eq!(chunk(&png, b"cICP"), Some(&[9, 16, 0, 1][..]));
        assert_eq!(chunk(&png, b"sRGB"), None);
        let levels = chunk(&png, b"cLLI").unwrap().as_chunks().0.iter();
        let nits: Vec<_> = levels
            .map(|&word| (f64::from(u32::from_be_bytes(word)) / 1e3).round() / 10.0)
            .collect();
        assert_eq!(nits, [600.0, 401.5]);
        // SDR white is 58.07% of the PQ signal.
        let samples = folder.oiiotool("--dumpdata out.png");
        assert!(samples.contains("Pixel (0, 0): 3805"), "{samples}");
    });
}

#[test]
fn a_jpeg_has_the_sdr_picture_as_its_base_and_gains_up_to_the_hdr_one() {
    let folder = Folder::with_picture(200, 120);
    folder.succeed("convert in.hdr -o sdr.jpg");
    folder.succeed("convert in.hdr -o hdr.jpg --hdr");
    // A newer oiiotool would apply the gain map, were it announced.
    let mut unannounced = folder.read("hdr.jpg");
    let mut start = 2;
    while let [_, marker @ 0xe0..=0xef, high, low, ..] = &mut unannounced[start..] {
        *marker = 0xef;
        start += 2 + usize::from(u16::from_be_bytes([*high, *low]));
    }
    folder.write("base.jpg", unannounced);
    folder.oiiotool("base.jpg sdr.jpg --diff --fail 0");
    let written = folder.load("hdr.jpg");
    assert_eq!(codes(&written), codes(&folder.load("sdr.jpg")));

    let bytes = folder.read("hdr.jpg");
    let count = |text: &[u8]| {
        bytes
            .windows(text.len())
            .filter(|bytes| *bytes == text)
            .count()
    };
    assert_eq!(
        [
            count(b"urn:iso:std:iso:ts:21496:-1"),
            count(b"hdrgm:Version")
        ],
        [2, 2]
    );
    // With the standard's segments made unknown, the XMP alone must give the same picture.
    let mut xmp_only = bytes.clone();
    while let Some(start) = xmp_only.windows(7).position(|bytes| bytes == b"urn:iso") {
        xmp_only[start] = b'x';
    }

    let rendition = pipeline(Look::default(), 1000.0 / 203.0, Output::Linear);
    let expected = by_reference(&folder.load("in.hdr"), &rendition);
    for image in [written, Image::from_bytes(xmp_only).unwrap()] {
        assert_eq!(image.size().pixels(), expected.len());
        let mut errors = Vec::new();
        for (pixel, expected) in image.pixels().zip(&expected) {
            let lit = pixel
                .iter()
                .zip(expected)
                .take(3)
                .filter(|(_, expected)| **expected > 1e-4);
            errors.extend(lit.map(|(value, expected)| (value / expected).log2().abs()));
        }
        errors.sort_by(f32::total_cmp);
        let worst_but_a_twentieth = errors[errors.len() * 95 / 100];
        assert!(worst_but_a_twentieth < 0.15, "{worst_but_a_twentieth} stop");
    }
}

#[test]
fn every_command_that_writes_a_picture_takes_it() {
    let folder = Folder::with_picture(64, 32);
    folder.succeed("convert in.hdr -o dark.png --exposure -2 --operator clamp");
    folder.succeed("convert in.hdr -o light.png --operator clamp");
    let commands = [
        "remap in.hdr --to perspective --size 16x16",
        "relight in.hdr --size 16x16 --samples 1",
        "merge dark.png light.png --stops -2,0 --response srgb --no-align",
    ];
    check_each(commands, |command| {
        folder.succeed(&format!("{command} -o out.png --hdr --exposure 6"));
        assert!(folder.load("out.png").pixels().any(|pixel| pixel[1] > 2.0));
    });
}

#[test]
fn what_cannot_be_written_is_refused() {
    let folder = Folder::with_picture(8, 8);
    let cases: [(_, &[_]); 6] = [
        ("out.bmp --hdr", &["PNG", "JPEG"]),
        ("out.exr --hdr", &["PNG", "JPEG"]),
        ("out.tif --depth 16 --hdr", &["PNG", "JPEG"]),
        ("out.png --hdr --depth 8", &["16 bits"]),
        ("out.png --peak 600", &["--hdr"]),
        ("out.png --hdr --peak 100", &["203"]),
    ];
    check_each(cases, |(flags, words)| {
        folder
            .run(&format!("convert in.hdr -o {flags}"))
            .expect(2, words);
        assert_eq!(folder.names(), ["in.hdr"]);
    });
}
