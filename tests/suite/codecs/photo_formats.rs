//! JPEG XL, AVIF and WebP files from those formats' own encoders.
//!
//! `tests/fixtures/photo_formats/make.py` made them all from one card.

use crate::support::*;
use hdrvis::{Alpha, ErrorKind, Image, Look, Operator};
use std::path::PathBuf;

// The mean errors that rounding to 8 bits, and the encoders at high quality, leave.
const LOSSLESS: f32 = 0.004;
const LOSSY: f32 = 0.012;

/// What was done to the card's linear Rec. 709 values.
#[derive(Clone, Copy, Debug)]
enum Variant {
    Plain,
    /// The green channel alone.
    Grey,
    /// Two stops brighter.
    Bright,
    /// With less red than Rec. 709 can show.
    Wide,
    /// Brighter by up to two stops towards the right.
    Gained,
    Straight,
    Premultiplied,
}

impl Variant {
    /// The pixel at a position from 0 to 1.
    fn pixel(self, u: f32, v: f32) -> [f32; 4] {
        let [r, g, b] = [0.3 + 0.5 * u, 0.4 + 0.4 * v, 0.4 + 0.3 * u * v].map(|root| root * root);
        let scaled = |gain: f32, alpha: f32| [gain * r, gain * g, gain * b, alpha];
        let alpha = 1.0 - 0.75 * v;
        match self {
            Self::Plain => scaled(1.0, 1.0),
            Self::Grey => [g, g, g, 1.0],
            Self::Bright => scaled(4.0, 1.0),
            Self::Wide => [r - 0.15, g, b, 1.0],
            Self::Gained => scaled((2.0 * u).exp2(), 1.0),
            Self::Straight => scaled(1.0, alpha),
            Self::Premultiplied => scaled(alpha, alpha),
        }
    }

    fn alpha(self) -> Alpha {
        match self {
            Self::Straight => Alpha::Straight,
            Self::Premultiplied => Alpha::Premultiplied,
            _ => Alpha::None,
        }
    }
}

fn fixture(name: &str) -> PathBuf {
    in_repository("tests/fixtures/photo_formats").join(name)
}

fn load(name: &str) -> Image {
    Image::load(fixture(name)).unwrap()
}

/// The fixture with the first `old` bytes replaced.
fn patched(name: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut bytes = std::fs::read(fixture(name)).unwrap();
    let start = bytes.windows(old.len()).position(|window| window == old);
    bytes[start.unwrap()..][..new.len()].copy_from_slice(new);
    bytes
}

/// Asserts that on average a sample is within a fraction of its pixel's largest of the card's, and
/// that none is ten times as far.
#[track_caller]
fn assert_is_card(image: &Image, variant: Variant, tolerance: f32) {
    assert_eq!(image.alpha(), variant.alpha());
    let width = image.size().width();
    let mut errors = Vec::new();
    for (index, pixel) in (0..).zip(image.pixels()) {
        let u = ((index % width) as f32 + 0.5) / width as f32;
        let v = ((index / width) as f32 + 0.5) / image.size().height() as f32;
        let wanted = variant.pixel(u, v);
        let largest = wanted[0].max(wanted[1]).max(wanted[2]);
        errors.extend((0..3).map(|channel| (pixel[channel] - wanted[channel]).abs() / largest));
        assert!((pixel[3] - wanted[3]).abs() < 0.005, "{pixel:?} {wanted:?}");
    }
    let worst = errors.iter().copied().fold(0.0, f32::max);
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    assert!(
        mean < tolerance && worst < 10.0 * tolerance,
        "worst {worst}, mean {mean}"
    );
}

#[test]
fn each_file_gives_the_card_that_it_was_made_from() {
    use Variant::*;
    let cases = [
        ("lossy.webp", Plain, LOSSY),
        ("lossy_alpha.webp", Straight, LOSSY),
        ("turned.webp", Plain, LOSSY),
        ("wide.webp", Wide, LOSSY),
        ("lossy.jxl", Plain, LOSSY),
        ("alpha.jxl", Straight, LOSSLESS),
        ("grey.jxl", Grey, LOSSLESS),
        ("turned.jxl", Plain, LOSSY),
        ("float.jxl", Bright, LOSSY),
        ("pq.jxl", Bright, LOSSLESS),
        ("hlg_255.jxl", Bright, LOSSY),
        ("hlg_1000.jxl", Bright, LOSSY),
        ("wide_lossless.jxl", Wide, LOSSLESS),
        ("wide_lossy.jxl", Wide, LOSSY),
        ("gain_map.jxl", Gained, LOSSLESS),
        ("420_limited.avif", Plain, LOSSY),
        ("422_12_bits.avif", Plain, LOSSY),
        ("identity.avif", Plain, LOSSY),
        ("ycgco.avif", Plain, LOSSY),
        ("grey.avif", Grey, LOSSY),
        ("pq.avif", Bright, LOSSY),
        ("hlg.avif", Bright, LOSSY),
        ("wide.avif", Wide, LOSSY),
        ("alpha.avif", Straight, LOSSY),
        ("premultiplied.avif", Premultiplied, LOSSY),
        ("framed.avif", Plain, LOSSY),
        ("gain_map.avif", Gained, LOSSY),
    ];
    check_each(cases, |(name, variant, tolerance)| {
        let image = load(name);
        assert_eq!(image.size(), size(37, 23));
        assert_eq!(image.warnings().next(), None);
        assert_is_card(&image, variant, tolerance);
    });
}

#[test]
fn a_grid_is_joined_with_its_alpha() {
    let image = load("grid.avif");
    assert_eq!(image.size(), size(128, 128));
    assert_is_card(&image, Variant::Straight, LOSSY);
}

#[test]
fn an_avif_that_is_large_enough_for_workers_gives_the_card() {
    let image = load("large.avif");
    assert_eq!(image.size(), size(512, 288));
    assert_is_card(&image, Variant::Plain, LOSSY);
}

#[test]
fn an_animation_gives_its_first_frame_and_says_so() {
    check_each(["animated.webp", "animated.avif"], |name| {
        let image = load(name);
        assert_is_card(&image, Variant::Straight, LOSSY);
        assert!(image.warnings().any(|line| line.contains("first frame")));
    });
}

#[test]
fn an_animated_png_says_so_too() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    for code in [200, 9] {
        writer.write_image_data(&[code]).unwrap();
    }
    writer.finish().unwrap();
    let image = Image::from_bytes(file).unwrap();
    assert_eq!(codes(&image), [[200, 200, 200, 255]]);
    assert!(image.warnings().any(|line| line.contains("first frame")));
}

#[test]
fn a_webp_that_announces_stripped_chunks_is_read() {
    const FLAGS_POSITION: usize = 20;

    // EXIF, XMP, and the profile, without which the colours may be wrong.
    check_each(
        [(0x08, 0), (0x04, 0), (0x20, 1)],
        |(flag, warning_count)| {
            let mut bytes = std::fs::read(fixture("lossy_alpha.webp")).unwrap();
            bytes[FLAGS_POSITION] |= flag;
            let image = Image::from_bytes(bytes).unwrap();
            assert_is_card(&image, Variant::Straight, LOSSY);
            assert_eq!(image.warnings().count(), warning_count);
        },
    );
}

#[test]
fn a_display_picture_opens_unchanged_even_if_it_was_decoded_to_floats() {
    check_each(["lossy.jxl", "wide_lossy.jxl", "wide.avif"], |name| {
        assert_eq!(Look::for_image(&load(name)).operator, Operator::Clamp);
    });
}

#[test]
fn exif_is_read_although_the_box_is_compressed() {
    let folder = Folder::with_files_of(&fixture(""));
    check_each(["turned.jxl", "turned.webp"], |name| {
        let info = folder.succeed(&format!("info {name} --json")).json();
        assert_eq!(info["metadata"]["ExposureTime"], "1/50 s");
    });
}

#[test]
fn an_extra_channel_is_a_layer_of_data() {
    let path = fixture("extra_channel.jxl");
    let image = Image::load(&path).unwrap();
    assert_eq!(image.layers().collect::<Vec<_>>(), ["Y", "extra"]);
    let extra = Image::load_layer(&path, "extra").unwrap();
    let value = extra.pixel(5, 11).unwrap()[0];
    assert!((value - 0.625).abs() < 0.003, "{value}");
}

#[test]
fn what_cannot_be_honoured_is_passed_over_with_a_warning() {
    let crop_width = b"clap\0\0\0\x17";
    let metadata = b"\0\0\0\0\x40\0\0\0\0\0\0\0\x01";
    let cases = [
        ("framed.avif", &crop_width[..], &b"clap\0\0\x01"[..], "crop"),
        ("gain_map.avif", metadata, b"\0\x09", "gain map"),
        ("gain_map.jxl", metadata, b"\0\x09", "gain map"),
        ("wide.avif", b"acsp", b"????", "ICC profile"),
        ("wide.webp", b"acsp", b"????", "ICC profile"),
        ("pq.avif", b"nclx\0\x09", b"nclx\0\x63", "primaries 99"),
    ];
    check_each(cases, |(name, old, new, cause)| {
        let image = Image::from_bytes(patched(name, old, new)).unwrap();
        let warnings: Vec<_> = image.warnings().collect();
        assert!(warnings.concat().contains(cause), "{warnings:?}");
    });
}

#[test]
fn what_is_not_read_is_refused_by_its_name() {
    let heic = b"\0\0\0\x18ftypheic\0\0\0\0mif1heic".to_vec();
    let ictcp = patched("pq.avif", b"\0\x09\0\x10\0\x09", b"\0\x09\0\x10\0\x0e");
    let cases = [
        ("HEIC", heic),
        ("JPEG XR", b"II\xbc\x01\x08\0\0\0".to_vec()),
        ("KTX 1", b"\xabKTX 11\xbb\r\n\x1a\n".to_vec()),
        ("ICtCp", ictcp),
        ("'iovl'", patched("grid.avif", b"grid", b"iovl")),
        ("'xrot'", patched("framed.avif", b"irot", b"xrot")),
    ];
    check_each(cases, |(name, bytes)| {
        let error = Image::from_bytes(bytes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert!(error.cause().contains(name), "{error}");
    });
}

#[test]
fn an_avif_that_claims_a_size_which_its_stream_lacks_is_refused() {
    let huge = b"ispe\0\0\0\0\0\0\x75\x30\0\0\x75\x30";
    let error = Image::from_bytes(patched("pq.avif", b"ispe", huge)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid);
    assert!(error.cause().contains("30000x30000"), "{error}");
}
