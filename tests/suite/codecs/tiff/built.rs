//! The rarer kinds of sample, colour and arrangement.

use super::*;
use crate::support::*;
use hdrvis::{Alpha, ErrorKind};

const FILL_ORDER: u16 = 266;
const PREDICTOR: u16 = 317;
const COLOR_MAP: u16 = 320;

fn greys(page: Page) -> Vec<u8> {
    codes(&page.decoded())
        .iter()
        .map(|pixel| pixel[0])
        .collect()
}

#[test]
fn integers_of_any_depth_span_black_to_white() {
    // Each has white, black, and a third of white if its depth allows.
    let cases: [(u32, &[u8], u8); 7] = [
        (1, &[0b1000_0000], 0),
        (2, &[0b1100_0100], 85),
        (4, &[0xf0, 0x50], 85),
        (10, &[0xff, 0xc0, 0x05, 0x54], 85),
        (12, &[0xff, 0xf0, 0x00, 0x55, 0x50], 85),
        (16, &[0xff, 0xff, 0, 0, 0x55, 0x00], 85),
        (24, &[0xff, 0xff, 0xff, 0, 0, 0, 0x55, 0x55, 0x00], 85),
    ];
    check_each(cases, |(bits, strip, third)| {
        let page = Page::new(3, strip).with(BITS_PER_SAMPLE, &[bits]);
        assert_eq!(greys(page.clone()), [255, 0, third]);
        let white_is_zero = page.with(PHOTOMETRIC, &[0]);
        assert_eq!(greys(white_is_zero), [0, 255, 255 - third]);
    });
}

#[test]
fn reversed_bits_are_undone_before_the_compression() {
    const PACK_BITS: u32 = 32773;

    // One literal, a byte to skip, and a run of three.
    let packed = [0, 7, 128, 254, 200].map(u8::reverse_bits);
    let page = Page::new(4, &packed).with(COMPRESSION, &[PACK_BITS]);
    assert_eq!(greys(page.with(FILL_ORDER, &[2])), [7, 200, 200, 200]);
}

#[test]
fn big_endian_differences_are_added_as_whole_samples() {
    const DEFLATE: u32 = 8;

    let differences = [0x10ff_u16, 0x2001, 0xefff].map(u16::to_be_bytes);
    let deflated = zlib(differences.as_flattened());
    let page = Page::new(3, &deflated).with(BITS_PER_SAMPLE, &[16]);
    let page = page.with(COMPRESSION, &[DEFLATE]).with(PREDICTOR, &[2]);
    assert_eq!(greys(page), [0x11, 0x31, 0x21]);
}

#[test]
fn zstandard_is_read() {
    const ZSTANDARD: u32 = 50000;

    // A frame of five bytes: a raw block of two, and a last block that is a run of three.
    let frame = [
        0x28, 0xb5, 0x2f, 0xfd, 0x20, 5, 0x10, 0, 0, 9, 99, 0x1b, 0, 0, 200,
    ];
    let page = Page::new(5, &frame).with(COMPRESSION, &[ZSTANDARD]);
    assert_eq!(greys(page), [9, 99, 200, 200, 200]);
}

#[test]
fn floats_of_24_bits_are_exact() {
    let cases = [
        ([0x3f, 0x00, 0x00], 1.0),
        ([0xc0, 0x40, 0x00], -2.5),
        ([0x3f, 0x00, 0x01], 1.0 + 2_f32.powi(-16)),
        ([0x00, 0x80, 0x00], 2_f32.powi(-63)),
        ([0x7f, 0x00, 0x00], f32::INFINITY),
    ];
    check_each(cases, |(bytes, expected)| {
        let page = Page::new(1, &bytes).with(BITS_PER_SAMPLE, &[24]);
        let image = page.with(SAMPLE_FORMAT, &[3]).decoded();
        assert_eq!(image.pixel(0, 0).unwrap()[0], expected);
    });
}

#[test]
fn a_palette_gives_its_colours_however_they_were_widened() {
    let reds_greens_blues = [255, 10, 0, 20, 128, 30];
    check_each([257, 256, 1], |scale| {
        let map = reds_greens_blues.map(|code| code * scale);
        let page = Page::new(2, &[0b1000_0000]).with(BITS_PER_SAMPLE, &[1]);
        let image = page.with(PHOTOMETRIC, &[3]).with(COLOR_MAP, &map).decoded();
        assert_eq!(codes(&image), [[10, 20, 30, 255], [255, 0, 128, 255]]);
    });
}

#[test]
fn cmyk_is_ink_on_white_and_its_fifth_sample_alpha() {
    let page = Page::new(2, &[255, 0, 0, 0, 255, 0, 0, 0, 255, 51]).with(PHOTOMETRIC, &[5]);
    let page = page.with(SAMPLES_PER_PIXEL, &[5]).with(EXTRA_SAMPLES, &[2]);
    assert_eq!(codes(&page.decoded()), [[0, 255, 255, 255], [0, 0, 0, 51]]);
}

#[test]
fn logluv_of_24_and_32_bits_agree() {
    const LOG_LUV: u32 = 32845;
    const SGI_LOG: u32 = 34676;
    const SGI_LOG_24: u32 = 34677;

    let log_luv = |compression, strip: &[u8]| {
        let page = Page::new(1, strip).with(PHOTOMETRIC, &[LOG_LUV]);
        page.with(COMPRESSION, &[compression]).decoded()
    };
    // A luminance of just over 1, at the first cell and the last, and beyond the grid.
    let cases = [(0, [102, 7]), (16288, [39, 240]), (16289, [86, 194])];
    check_each(cases, |(cell, [u, v]): (u32, [u8; 2])| {
        let narrow = log_luv(SGI_LOG_24, &(768 << 14 | cell).to_be_bytes()[1..]);
        let wide = log_luv(SGI_LOG, &[1, 0x40, 1, 0x01, 1, u, 1, v]);
        let [r, g, b, _] = wide.pixel(0, 0).unwrap();
        assert_colour(&narrow, 0, [r, g, b], 0.03 * r.max(g).max(b));
    });
    let white = log_luv(SGI_LOG_24, &(768_u32 << 14 | 16289).to_be_bytes()[1..]);
    assert_colour(&white, 0, [1.0054; 3], 1e-3);
}

#[test]
fn a_strip_that_a_sparse_file_leaves_out_is_black() {
    assert_eq!(greys(Page::new(2, &[])), [0, 0]);
}

#[test]
fn associated_alpha_is_undone_before_the_curve() {
    let page = Page::new(1, &[128; 4]).rgb(4).with(EXTRA_SAMPLES, &[1]);
    let folder = Folder::new();
    folder.write("in.tif", file_of(&[page]));
    assert_eq!(folder.load("in.tif").alpha(), Alpha::Premultiplied);
    folder.succeed("convert in.tif -o out.png --keep-alpha");
    assert_eq!(codes(&folder.load("out.png")), [[255, 255, 255, 128]]);
}

#[test]
fn what_is_not_read_is_named() {
    let cases: [(u16, &[u32], &str); 7] = [
        (PHOTOMETRIC, &[8], "Lab"),
        (PHOTOMETRIC, &[6], "YCbCr"),
        (COMPRESSION, &[4], "CCITT"),
        (COMPRESSION, &[34925], "LZMA"),
        (SAMPLE_FORMAT, &[6], "complex"),
        (BITS_PER_SAMPLE, &[5, 6, 5], "different types"),
        (SAMPLES_PER_PIXEL, &[65], "65 samples"),
    ];
    check_each(cases, |(tag, values, words)| {
        let page = Page::new(1, &[1, 2, 3]).rgb(3).with(tag, values);
        let error = Image::from_bytes(file_of(&[page])).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert!(error.cause().contains(words), "{error}");
    });
}
