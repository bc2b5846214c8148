//! NaN, infinities, negatives, denormals, black, and the ends of RGBE's range.

use super::*;
use hdrvis::{Alpha, ErrorMap};

const ODD_VALUES: [f32; 12] = [
    f32::NAN,
    f32::INFINITY,
    f32::NEG_INFINITY,
    -1.0,
    -0.0,
    0.0,
    1e-40,
    1e-7,
    0.18,
    1.0,
    60000.0,
    f32::MAX,
];

/// A photograph whose first pixels have every mix of [`ODD_VALUES`] in R, G and B.
fn odd_picture(alpha: Alpha) -> Image {
    let count = ODD_VALUES.len();
    let mut pixels: Vec<_> = photograph(100, 100).pixels().collect();
    for (index, pixel) in pixels[..count.pow(3)].iter_mut().enumerate() {
        // Alpha's period shares no factor with the colours'.
        let periods = [1, count, count * count, 5];
        *pixel = periods.map(|period| ODD_VALUES[index / period % count]);
    }
    Image::from_rgba(size(100, 100), alpha, &pixels).unwrap()
}

fn engine_for(backend: Backend) -> Engine {
    match backend {
        Backend::Gpu => gpu_engine(),
        _ => Engine::new(backend).unwrap(),
    }
}

#[test]
fn every_exponent_byte_matches() {
    let mut pixels = Vec::new();
    for exponent in 0..=255 {
        for mantissa in 0..=255 {
            pixels.push([mantissa, 255 - mantissa, 128, exponent]);
        }
    }
    let original = Image::from_bytes(hdf(256, 256, &pixels)).unwrap();
    check_each(["hdf", "hdr"], |extension| {
        let image = match extension {
            "hdf" => original.clone(),
            _ => through(extension, &original),
        };
        check_each([-60, 0, 20], |exposure| {
            let look = look(&format!("exposure = {exposure}"));
            assert_all_paths_match(&image, look, ANY_SHARE);
        });
    });
}

#[test]
fn the_brightest_rgbe_pixel_is_white() {
    let brightest = Image::from_bytes(hdf(1, 1, &[[255; 4]])).unwrap();
    check_each(pictorial_operators(), |operator| {
        let look = look(&format!("operator = '{operator}', exposure = 20"));
        check_each([Backend::Gpu, Backend::Reference], |backend| {
            let display = engine_for(backend).tone_map(&brightest, &look).unwrap();
            assert_eq!(display.pixels(), [[255; 4]]);
        });
    });
}

#[test]
fn odd_values_match_in_every_pixel_format() {
    let folder = Folder::new();
    folder.save("in.pfm", &odd_picture(Alpha::None));
    folder.succeed("convert in.pfm -o xyz.hdr --xyze");
    let pictures = [
        ("float", odd_picture(Alpha::Straight)),
        ("half", through("exr", &odd_picture(Alpha::Premultiplied))),
        ("xyze", folder.load("xyz.hdr")),
    ];
    check_each(pictures, |(_, image)| {
        check_each(operators(), |operator| {
            let look = Look::default().with_operator(operator);
            assert_all_paths_match(&image, look, ANY_SHARE);
        });
    });
}

#[test]
fn black_and_odd_pixels_spoil_no_statistic() {
    let plain = photograph(64, 64);
    let mut pixels: Vec<_> = plain.pixels().collect();
    for value in [0.0, f32::NAN, f32::INFINITY, -5.0] {
        pixels.extend([[value; 4]; 64]);
    }
    let bordered = Image::from_rgba(size(64, 68), Alpha::None, &pixels).unwrap();
    let backends = [Backend::Gpu, Backend::Cpu, Backend::Reference];
    check_each(backends, |backend| {
        let engine = engine_for(backend);
        check_each([Operator::Drago, Operator::Photographic], |operator| {
            let look = Look::default().with_operator(operator);
            let expected = engine.tone_map(&plain, &look).unwrap();
            let actual = engine.tone_map(&bordered, &look).unwrap();
            assert!(actual.pixels().starts_with(expected.pixels()));
        });
    });
}

#[test]
fn a_black_picture_stays_black() {
    let black = Image::from_fn(size(128, 128), |_, _| [0.0; 3]).unwrap();
    let backends = [Backend::Gpu, Backend::Cpu, Backend::Reference];
    check_each(backends, |backend| {
        check_each(pictorial_operators(), |operator| {
            let look = Look::default().with_operator(operator);
            let display = engine_for(backend).tone_map(&black, &look).unwrap();
            assert_eq!(display.histograms().original[0], 128 * 128);
        });
    });
}

/// Whether the GPU's error for one sample is the reference's, as far as WGSL promises.
fn errors_agree(expected: f32, actual: f32, map: ErrorMap, divisor: f32) -> bool {
    /// A GPU may flush denormals to zero.
    const NEGLIGIBLE: f32 = 1e-30;
    /// WGSL defines division only up to this divisor. Beyond it the reciprocal is a denormal.
    const LARGEST_DIVISOR: f32 = (1_u128 << 126) as f32;

    if expected == actual {
        return true;
    }
    if map == ErrorMap::Relative && divisor.is_finite() && divisor.abs() > LARGEST_DIVISOR {
        return (0.0..=expected).contains(&actual);
    }
    expected.is_finite() && (expected - actual).abs() <= 1e-6 * expected.abs() + NEGLIGIBLE
}

#[test]
fn error_maps_match() {
    let odd = odd_picture(Alpha::None);
    let plain = through("hdr", &photograph(100, 100));
    let small_bands = Engine::from(GPU.clone().with_band_bytes(9000));
    let maps = [
        ErrorMap::Signed,
        ErrorMap::Absolute,
        ErrorMap::Squared,
        ErrorMap::Relative,
    ];
    let pairs = [
        ("odd against plain", &odd, &plain),
        ("plain against odd", &plain, &odd),
        ("odd against itself", &odd, &odd),
    ];
    check_each(maps, |map| {
        check_each(pairs, |(_, a, b)| {
            let expected = reference_engine().error_map(a, b, map).unwrap();
            let actual = small_bands.error_map(a, b, map).unwrap();
            let errors = expected.pixels().flatten().zip(actual.pixels().flatten());
            for ((expected, actual), divisor) in errors.zip(b.pixels().flatten()) {
                assert!(
                    errors_agree(expected, actual, map, divisor),
                    "{actual} instead of {expected}, against {divisor}"
                );
            }
        });
    });
}
