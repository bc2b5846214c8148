//! Reading gain-map JPEGs.

use super::assert_close;
use super::files::{flat_jpeg, with_segment};
use crate::support::{Folder, check_each, codes, cpu_engine, gpu_engine, hash};
use hdrvis::{Headroom, Image, Look, Operator, Output, Pipeline};

/// The base picture's code, and its linear value.
const BASE_CODE: u8 = 124;
const BASE: f32 = 0.2016;
const HDRGM: &str = r#"xmlns:g="http://ns.adobe.com/hdr-gain-map/1.0/""#;
const APPLE: &str = r#"xmlns:a="http://ns.apple.com/HDRGainMap/1.0/""#;

fn with_xmp(jpeg: &[u8], attributes: &str, elements: &str) -> Vec<u8> {
    let packet = format!(
        "http://ns.adobe.com/xap/1.0/\0\
         <r:RDF xmlns:r=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\
         <r:Description {attributes}>{elements}</r:Description></r:RDF>"
    );
    with_segment(jpeg, 0xe1, packet.as_bytes())
}

/// A base picture and a map, with a little-endian multi-picture index.
fn joined(base: &[u8], map: &[u8]) -> Vec<u8> {
    let index = |offset: u32| {
        let list_entry = [0x0007_b002, 32, 26];
        let records = [0, 0, 0, 0, 0, map.len() as u32, offset, 0];
        let words = list_entry.into_iter().chain([0]).chain(records);
        [
            b"MPF\0II\x2a\0\x08\0\0\0\x01\0".to_vec(),
            words.flat_map(u32::to_le_bytes).collect(),
        ]
        .concat()
    };
    // Offsets count from the byte order, which is 10 bytes into the file.
    let length = with_segment(base, 0xe2, &index(0)).len() as u32;
    [with_segment(base, 0xe2, &index(length - 10)), map.to_vec()].concat()
}

/// Two stops in full, with no offsets.
fn ultra_hdr() -> Vec<u8> {
    let properties = format!(r#"{HDRGM} g:GainMapMax="2" g:OffsetSDR="0" g:OffsetHDR="0""#);
    let base = with_xmp(
        &flat_jpeg(&[BASE_CODE; 3]),
        &format!(r#"{HDRGM} g:Version="1.0""#),
        "",
    );
    joined(&base, &with_xmp(&flat_jpeg(&[255]), &properties, ""))
}

/// Headrooms of 0 and 3 stops; gains from 0 to 3 stops; gamma 1; no offsets.
fn iso_21496() -> Vec<u8> {
    iso_21496_between([0, 3])
}

/// The same with these headrooms, of the base and of the other picture.
fn iso_21496_between([base, other]: [u32; 2]) -> Vec<u8> {
    let fractions =
        [base, other, 0, 3, 1, 0, 0].map(|value| [value.to_be_bytes(), 1_u32.to_be_bytes()]);
    let body = [
        b"urn:iso:std:iso:ts:21496:-1\0\0\0\0\0\x40",
        fractions.as_flattened().as_flattened(),
    ]
    .concat();
    joined(
        &flat_jpeg(&[BASE_CODE; 3]),
        &with_segment(&flat_jpeg(&[85]), 0xe2, &body),
    )
}

#[test]
fn each_kind_of_gain_map_is_applied_in_full() {
    let base = flat_jpeg(&[BASE_CODE; 3]);
    let by_channel =
        "<g:GainMapMax><r:Seq><r:li>1</r:li><r:li>2</r:li><r:li>3</r:li></r:Seq></g:GainMapMax>";
    let with_default_offsets = [2.0, 4.0, 8.0].map(|gain| (BASE + 1.0 / 64.0) * gain - 1.0 / 64.0);
    let apple = with_xmp(
        &flat_jpeg(&[255]),
        APPLE,
        "<a:HDRGainMapHeadroom>5</a:HDRGainMapHeadroom>",
    );
    let cases = [
        ("Ultra HDR", [4.0 * BASE; 3], ultra_hdr()),
        ("ISO 21496-1", [2.0 * BASE; 3], iso_21496()),
        (
            "lists",
            with_default_offsets,
            joined(&base, &with_xmp(&flat_jpeg(&[255]), HDRGM, by_channel)),
        ),
        ("Apple", [5.0 * BASE; 3], joined(&base, &apple)),
        ("a stale index", [4.0 * BASE; 3], {
            let mut shifted = ultra_hdr();
            let map_start = shifted
                .windows(3)
                .rposition(|bytes| bytes == b"\xff\xd8\xff")
                .unwrap();
            shifted.splice(map_start..map_start, [0; 7]);
            shifted
        }),
    ];
    check_each(cases, |(_, expected, bytes)| {
        let image = Image::from_bytes(bytes).unwrap();
        assert_eq!(image.warnings().count(), 0);
        assert_close(image.pixel(5, 5).unwrap(), expected, 2e-3);
        assert_eq!(codes(&image)[0], [BASE_CODE, BASE_CODE, BASE_CODE, 255]);
    });
}

#[test]
fn the_gain_follows_the_headroom_unless_an_operator_is_chosen() {
    let image = Image::from_bytes(ultra_hdr()).unwrap();
    let own = Look::for_image(&image);
    let clamp = own.with_operator(Operator::Clamp);
    let cases = [
        (own, 1.0, 1.0),
        (own, 2.0, 2.0),
        (own, 4.0, 4.0),
        (own, 16.0, 4.0),
        (clamp, 1.0, 4.0),
    ];
    check_each(cases, |(look, headroom, gain)| {
        let mut pipeline = Pipeline::from(look);
        pipeline.output = Output::Linear;
        pipeline.headroom = Headroom::new(headroom).unwrap();
        for engine in [cpu_engine(), gpu_engine()] {
            let pixel = engine
                .render(&image, &pipeline)
                .unwrap()
                .pixels()
                .next()
                .unwrap();
            assert_close(pixel, [gain * BASE; 3], 2e-3);
        }
    });
}

#[test]
fn a_gain_map_changes_no_byte_of_an_sdr_conversion() {
    let folder = Folder::new();
    folder.write("with.jpg", ultra_hdr());
    folder.write("without.jpg", flat_jpeg(&[BASE_CODE; 3]));
    check_each(
        [
            "",
            "--exposure 3",
            "--exposure auto",
            "--backend gpu",
            "--resize 50%",
        ],
        |flags| {
            folder.succeed(&format!("convert with.jpg -o with.png {flags}"));
            folder.succeed(&format!("convert without.jpg -o without.png {flags}"));
            assert_eq!(folder.read("with.png"), folder.read("without.png"));
        },
    );
}

#[test]
fn a_damaged_gain_map_never_costs_the_picture() {
    for whole in [ultra_hdr(), iso_21496()] {
        let map_start = whole
            .windows(3)
            .rposition(|bytes| bytes == b"\xff\xd8\xff")
            .unwrap();
        for seed in 0..600 {
            let mut damaged = whole.clone();
            damaged[map_start + hash(seed) as usize % (whole.len() - map_start)] ^= 1 << (seed % 8);
            let image =
                Image::from_bytes(damaged).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert!(image.pixels().flatten().all(f32::is_finite), "seed {seed}");
        }
    }
    let whole = ultra_hdr();
    check_each([whole.len() - 40, whole.len() - 300], |length| {
        let image = Image::from_bytes(&whole[..length]).unwrap();
        assert_close(image.pixel(5, 5).unwrap(), [BASE; 3], 1e-3);
        assert!(image.warnings().any(|warning| warning.contains("gain map")));
    });
}

#[test]
fn a_gain_map_that_cannot_be_meant_is_not_applied() {
    let base = flat_jpeg(&[BASE_CODE; 3]);
    let whole = flat_jpeg(&[255; 3]);
    let scan = whole
        .windows(2)
        .rposition(|pair| pair == [0xff, 0xda])
        .unwrap();
    // The scan's header takes 14 bytes.
    let without_data = [&whole[..scan + 15], &[0xff, 0xd9]].concat();
    let cases = [
        (&whole, r#"g:GainMapMin="3" g:GainMapMax="1""#),
        (&whole, r#"g:GainMapMax="2" g:HDRCapacityMax="0""#),
        (&without_data, r#"g:GainMapMax="2""#),
    ];
    let plain = Image::from_bytes(base.clone()).unwrap().pixel(0, 0);
    check_each(cases, |(map, properties)| {
        let map = with_xmp(map, &format!("{HDRGM} {properties}"), "");
        let image = Image::from_bytes(joined(&base, &map)).unwrap();
        assert_eq!(image.pixel(0, 0), plain);
        assert_eq!(image.warnings().count(), 1);
    });
}

#[test]
fn from_an_hdr_base_the_gain_leads_down() {
    let image = Image::from_bytes(iso_21496_between([3, 0])).unwrap();
    assert_close(image.pixel(5, 5).unwrap(), [BASE; 3], 2e-3);
    // Half of the base's light.
    assert_eq!(codes(&image)[0], [89, 89, 89, 255]);
}

#[test]
fn a_gain_map_that_recompression_hid_is_named() {
    let folder = Folder::with_picture(64, 32);
    check_each([("--hdr", 1), ("", 0)], |(flag, warning_count)| {
        folder.succeed(&format!("convert in.hdr -o in.jpg {flag}"));
        folder.tool("cjxl", "in.jpg in.jxl");
        let image = folder.load("in.jxl");
        let warnings = image.warnings().filter(|line| line.contains("gain map"));
        assert_eq!(warnings.count(), warning_count);
    });
}
