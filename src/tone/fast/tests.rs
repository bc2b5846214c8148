//! The fast path against the reference, with and without SIMD.

use super::*;
use crate::analysis::statistics::Statistics;
use crate::analysis::statistics::fast::measure;
use crate::base::Size;
use crate::image::{Image, ImageSpec};
use crate::look::{Look, LookSettings, Operator};

/// Every 16-bit pattern in every channel. The odd width leaves a tail after the SIMD groups.
fn every_value(pixel_format: PixelFormat) -> Image {
    let mut image =
        Image::zeroed(ImageSpec::new(Size::new(259, 254).unwrap(), pixel_format)).unwrap();
    for (index, words) in (0_u32..).zip(image.words.chunks_exact_mut(pixel_format.words())) {
        let [a, b, c] = [index, index * 7, index * 13].map(|value| value & 0xffff);
        match pixel_format {
            PixelFormat::Half => words.copy_from_slice(&[a | b << 16, c]),
            PixelFormat::Float => {
                words.copy_from_slice(&[a << 16 | b, a << 16 ^ c << 8, b << 16, 0])
            }
            _ => words[0] = a & 0xff | (b & 0xff) << 8 | (c & 0xff) << 16 | (a >> 8) << 24,
        }
    }
    image
}

fn looks(operator: Operator) -> impl Iterator<Item = Look> {
    let settings = [
        "exposure = 0",
        "exposure = -3.3\ntransfer = 'srgb'\nquantize = 'round'\nblack = 20\nwhite = 200",
        "exposure = 20\ntransfer = 'drago'\ngamma = 2.6\nquantize = 'dither'\nwhite = 128",
    ];
    settings.into_iter().map(move |text| {
        LookSettings::from_toml(text)
            .unwrap()
            .apply(Look::default().with_operator(operator))
            .unwrap()
    })
}

/// The reference's pixels and counts, then those of the fast path with each kind of inner loop.
fn results(image: &Image, look: Look) -> [(Vec<u32>, [u32; 256]); 3] {
    let rows = image.rows(0..image.size().height());
    let tone = TonePlan::new(
        &look.into(),
        &image.spec.colour,
        AlphaUse::Opaque,
        &Statistics::measure(rows),
    );
    [None, Some(Simd::PORTABLE), Some(Simd::detect())].map(|simd| {
        let mut out = vec![0; image.size().pixels()];
        let mut counts = [0; 256];
        match simd {
            None => tone.tone_rows(rows, &mut out, &mut counts),
            Some(simd) => FastTone::new(&tone, image.spec.pixel_format, simd)
                .unwrap()
                .tone_rows(rows, &mut out, Some(&mut counts)),
        }
        (out, counts)
    })
}

#[test]
fn tables_give_exactly_the_reference() {
    for image in [PixelFormat::Hdf, PixelFormat::Radiance, PixelFormat::Half].map(every_value) {
        for look in [
            Operator::Aces,
            Operator::Clamp,
            Operator::Reinhard,
            Operator::Uncharted2,
        ]
        .into_iter()
        .flat_map(looks)
        {
            let [reference, portable, simd] = results(&image, look);
            assert!(
                reference == portable && reference == simd,
                "{image:?} {look:?}"
            );
        }
    }
}

#[test]
fn curves_stay_within_one_code() {
    for image in [
        PixelFormat::Radiance,
        PixelFormat::Xyze,
        PixelFormat::Half,
        PixelFormat::Float,
    ]
    .map(every_value)
    {
        for look in [Operator::Aces, Operator::Drago, Operator::Photographic]
            .into_iter()
            .flat_map(looks)
        {
            let [reference, portable, simd] = results(
                &image,
                Look {
                    levels: Levels::default(),
                    ..look
                },
            );
            assert!(portable == simd);
            let samples = bytemuck::cast_slice::<_, u8>(&reference.0)
                .iter()
                .zip(bytemuck::cast_slice::<_, u8>(&simd.0));
            assert!(
                samples.map(|(a, b)| a.abs_diff(*b)).max() <= Some(1),
                "{image:?} {look:?}"
            );
        }
    }
}

#[test]
fn statistics_match_the_reference() {
    for image in [PixelFormat::Hdf, PixelFormat::Half, PixelFormat::Float].map(every_value) {
        let rows = image.rows(0..image.size().height());
        let expected = Statistics::measure(rows);
        for measured in [Simd::PORTABLE, Simd::detect()].map(|simd| measure(simd, rows)) {
            assert_eq!(measured.count, expected.count);
            assert!((measured.geometric_mean() / expected.geometric_mean() - 1.0).abs() < 1e-6);
            assert!((measured.brightest / expected.brightest - 1.0).abs() < 1e-6);
        }
    }
}
