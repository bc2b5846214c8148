//! Simulated brackets of a known scene.

use super::merge::Merge;
use super::recover::recover;
use super::response::Response;
use super::*;
use crate::gpu::Gpu;
use crate::image::raster::{CameraSettings, Samples};
use crate::image::{Image, PixelFormat};

fn noise(x: i32, y: i32, salt: u32) -> f64 {
    let mixed = (x as u32).wrapping_mul(0x9e37_79b9)
        ^ (y as u32).wrapping_mul(0x85eb_ca6b)
        ^ salt.wrapping_mul(0xc2b2_ae35);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x2c1b_3c6d);
    f64::from((mixed ^ mixed >> 13).wrapping_mul(0x297a_2d39)) / f64::from(u32::MAX) - 0.5
}

/// Twelve stops from left to right, in tiles of uneven brightness, with a sun and a black hole.
fn scene(x: i32, y: i32) -> f64 {
    match (x / 8, y / 8) {
        (20, 5) => 1e6,
        (5, 5) => 0.0,
        (column, row) => (f64::from(x) / 20.0 - 8.0 + 2.0 * noise(column, row, 0)).exp2(),
    }
}

/// An S-shaped response, another for each channel, with two codes of noise.
fn frame(index: u32, seconds: f64, light: impl Fn(i32, i32) -> f64) -> Frame {
    let size = Size::new(240, 160).unwrap();
    let code = |sample: usize| {
        let (x, y, channel) = ((sample / 3 % 240) as i32, (sample / 720) as i32, sample % 3);
        let exposure = (light(x, y) * seconds).powf(0.8 + 0.05 * channel as f64);
        let grain = if exposure > 0.0 {
            4.0 * noise(x, y, 1 + 3 * index + channel as u32)
        } else {
            0.0
        };
        (290.0 * exposure / (exposure + 0.3) + grain + 0.5) as u8
    };
    let image = Raster::new(
        size,
        3,
        Samples::U8((0..size.pixels() * 3).map(code).collect()),
    );
    Frame {
        path: format!("frame{index}").into(),
        image,
        exposure: seconds,
        shift: IVec2::ZERO,
    }
}

fn bracket(light: impl Fn(u32, i32, i32) -> f64) -> Bracket {
    Bracket::new(
        (0..)
            .zip([1.0, 1.0 / 16.0, 16.0, 4.0, 0.25])
            .map(|(index, seconds)| frame(index, seconds, |x, y| light(index, x, y)))
            .collect(),
    )
    .unwrap()
}

fn merged(bracket: &Bracket, response: &Response, deghost: bool, gpu: Option<&Gpu>) -> Image {
    Merge::new(bracket, response, deghost, true)
        .run(gpu, PixelFormat::Float, &|_| ())
        .unwrap()
}

#[test]
fn the_scene_comes_back_through_an_unknown_curve() {
    let bracket = bracket(|_, x, y| scene(x, y));
    let response = recover(&bracket).unwrap();
    assert!((0..3).all(|channel| {
        (0..255).all(|code| {
            response.log_exposure(channel, code.into())
                < response.log_exposure(channel, f64::from(code + 1))
        })
    }));
    assert_eq!(response.log_exposure(1, 128.0), 0.0);
    assert_eq!(Response::parse(&response.to_text()).unwrap(), response);

    let image = merged(&bracket, &response, false, None);
    let ratios = (0..240 * 160).map(|index| {
        f64::from(image.at(index % 240, index / 240).y)
            / scene(index as i32 % 240, index as i32 / 240)
    });
    let mut errors: Vec<_> = ratios.map(f64::log2).collect();
    errors.sort_by(f64::total_cmp);
    let scale = errors[errors.len() / 2];
    assert!(
        errors
            .iter()
            .filter(|error| (*error - scale).abs() < 0.1)
            .count()
            > errors.len() * 95 / 100
    );

    let sun = image.at(164, 44);
    assert!(
        (sun.x - sun.z).abs() < 1e-3 * sun.x
            && image.pixels().all(|pixel| pixel[1] <= sun.y * 1.001)
    );
    let hole = f64::from(image.at(44, 44).y);
    assert!((hole / (response.log_exposure(1, 0.0).exp() / 16.0) - 1.0).abs() < 1e-4);
}

#[test]
fn hand_held_frames_are_aligned_and_tripod_frames_left_alone() {
    let shake = |index: u32| IVec2::new(3 * index as i32, -2 * index as i32);
    let mut shaken = bracket(|index, x, y| scene(x + 16 - shake(index).x, y + 16 - shake(index).y));
    shaken.align();
    let shake_of = |frame: &Frame| shake(frame.path.to_str().unwrap()[5..].parse().unwrap());
    assert!(
        shaken.frames.iter().all(
            |frame| frame.shift == shake_of(frame) - shake_of(&shaken.frames[shaken.reference])
        )
    );

    let mut steady = bracket(|_, x, y| scene(x, y));
    steady.align();
    assert!(steady.frames.iter().all(|frame| frame.shift == IVec2::ZERO));
}

#[test]
fn deghosting_keeps_a_moving_thing_in_one_place() {
    let response = recover(&bracket(|_, x, y| scene(x, y))).unwrap();
    let moving = bracket(|index, x, y| {
        scene(x, y)
            * if (100..130).contains(&x) && y / 20 == index as i32 {
                4.0
            } else {
                1.0
            }
    });
    let still = merged(&bracket(|_, x, y| scene(x, y)), &response, false, None);
    let places_changed = |deghost| {
        let image = merged(&moving, &response, deghost, None);
        (0..5)
            .filter(|place| {
                (100..130)
                    .map(|x| image.at(x, 20 * place + 10).y / still.at(x, 20 * place + 10).y)
                    .sum::<f32>()
                    > 33.0
            })
            .count()
    };
    assert!(places_changed(false) >= 3);
    assert_eq!(places_changed(true), 1);
}

#[test]
fn the_gpu_merges_as_the_cpu_does() {
    let mut bracket = bracket(|index, x, y| scene(x + index as i32 * i32::from(y > 100) * 3, y));
    bracket.frames[0].shift = IVec2::new(5, -3);
    let (response, gpu) = (
        recover(&bracket).unwrap(),
        Gpu::new().unwrap().with_band_bytes(100_000),
    );
    for deghost in [false, true] {
        let [cpu, gpu] = [None, Some(&gpu)].map(|gpu| merged(&bracket, &response, deghost, gpu));
        // f32 sums of logarithms near 10, then exp.
        assert!(
            cpu.pixels()
                .flatten()
                .zip(gpu.pixels().flatten())
                .all(|(a, b)| (a / b - 1.0).abs() < 1e-3)
        );
    }
}

#[test]
fn aperture_and_iso_count_as_time() {
    let camera = |f_number, iso| CameraSettings {
        seconds: None,
        f_number: Some(f_number),
        iso: Some(iso),
    };
    assert_eq!(
        exposure::effective(
            &[0.5; 3],
            &[camera(4.0, 100.0), camera(8.0, 100.0), camera(4.0, 800.0)]
        ),
        [0.5, 0.125, 4.0]
    );
}
