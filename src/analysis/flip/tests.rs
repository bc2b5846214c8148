//! The three paths against each other. `tests/suite/commands/flip.rs` has outside figures.

use super::*;
use crate::gpu::Gpu;

/// Rounding differs between paths, and the roots in FLIP magnify that near an error of 0.
const TOLERANCE: f32 = 1e-3;

/// Stripes over some stops, with some values that no display can show.
fn stripes(width: u32, height: u32, phase: f32) -> Image {
    let colour = |x: u32, y: u32| match (x + 7 * y) % 97 {
        13 => [f32::NAN, -phase, f32::INFINITY],
        _ => [0.3, 0.5, 1.1].map(|rate| (2.0 * (rate * (x + y * y) as f32 + phase).sin()).exp2()),
    };
    Image::from_fn(Size::new(width, height).unwrap(), colour).unwrap()
}

#[track_caller]
fn assert_close(expected: &[f32], actual: &[f32], case: &str) {
    assert_eq!(expected.len(), actual.len());
    for (index, (a, b)) in expected.iter().zip(actual).enumerate() {
        assert!((a - b).abs() < TOLERANCE, "{case}: {b} for {a} at {index}");
    }
}

#[test]
fn the_paths_agree_across_tiles_and_bands() {
    for (width, height, ppd) in [(1, 1, 67.0), (3, 2, 1.0), (517, 5, 67.0), (3, 523, 120.0)] {
        let case = format!("{width}x{height} at {ppd}");
        let ppd = PixelsPerDegree::new(ppd).unwrap();
        let a = stripes(width, height, 0.0);
        let b = stripes(width, height, 0.4);
        let expected = Flip::by_reference(&a, &b, ppd).unwrap().errors;

        let plan = FlipPlan::new(&a.spec, &b, ppd).unwrap();
        for simd in [Simd::PORTABLE, Simd::detect()] {
            let actual = fast::errors(&plan, [&a, &b], simd).unwrap();
            assert_close(&expected, &actual, &case);
        }
        let gpu = Gpu::new().unwrap().with_band_bytes(1000);
        let uploaded = [&a, &b].map(|image| gpu.upload(image).unwrap());
        let actual = gpu::errors(&plan, uploaded.each_ref()).unwrap();
        assert_close(&expected, &actual, &case);
    }
}

#[test]
fn a_picture_has_no_error_against_itself() {
    let black = Image::from_fn(Size::new(5, 4).unwrap(), |_, _| [0.0; 3]).unwrap();
    for image in [stripes(20, 9, 1.0), black] {
        let flip = Flip::on_cpu(&image, &image, PixelsPerDegree::default()).unwrap();
        assert_eq!(flip.mean(), 0.0);
    }
}

#[test]
fn green_against_blue_is_the_largest_error() {
    let [green, blue] = [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|colour| {
        let mut image = Image::from_fn(Size::new(2, 2).unwrap(), |_, _| colour).unwrap();
        image.spec.colour.state = ImageState::Sdr;
        image
    });
    let flip = Flip::on_cpu(&green, &blue, PixelsPerDegree::default()).unwrap();
    assert!(!flip.is_hdr());
    assert!((flip.mean() - 1.0).abs() < 1e-5, "{flip:?}");
}
