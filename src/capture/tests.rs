//! Simulated brackets of a known scene.

use super::bracket::{Bracket, BracketOptions};
use super::frame::Frame;
use super::merge::{Merge, MergeOptions};
use super::motion::Motion;
use super::response::Response;
use crate::base::Size;
use crate::gpu::Gpu;
use crate::image::raster::{Raster, Samples};
use crate::image::{Image, PixelFormat};
use glam::{DVec2, IVec2};

const WIDTH: i32 = 240;
const HEIGHT: i32 = 160;
/// In the order in which the frames are taken.
const SECONDS: [f64; 5] = [1.0, 1.0 / 16.0, 16.0, 4.0, 0.25];

/// Repeatable noise from -0.5 to 0.5.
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

/// A photograph through an S-shaped response, another for each channel, with two codes of noise.
fn photograph(shot: usize, light: impl Fn(i32, i32) -> f64) -> Frame {
    let mut codes = Vec::new();
    for y in 0..HEIGHT {
        for x in 0..WIDTH {
            for channel in 0..3 {
                let exposure = (light(x, y) * SECONDS[shot]).powf(0.8 + 0.05 * f64::from(channel));
                let mut code = 290.0 * exposure / (exposure + 0.3);
                if exposure > 0.0 {
                    code += 4.0 * noise(x, y, 1 + 3 * shot as u32 + channel);
                }
                codes.push(code.round() as u8);
            }
        }
    }
    let size = Size::new(WIDTH as u32, HEIGHT as u32).unwrap();
    let raster = Raster::new(size, 3, Samples::U8(codes));
    Frame::new(shot.to_string().as_ref(), raster).unwrap()
}

/// A bracket of the light that each shot sees at each column and row.
fn bracket(light: impl Fn(i32, i32, i32) -> f64) -> Bracket {
    let shots = 0..SECONDS.len();
    let frames = shots.map(|shot| photograph(shot, |x, y| light(shot as i32, x, y)));
    let options = BracketOptions {
        seconds: Some(SECONDS.into()),
        align: false,
        ..BracketOptions::default()
    };
    Bracket::new(frames.collect(), &options).unwrap()
}

fn steady_bracket() -> Bracket {
    bracket(|_, x, y| scene(x, y))
}

fn merged(bracket: &Bracket, response: &Response, deghost: bool, gpu: Option<&Gpu>) -> Image {
    let options = MergeOptions {
        deghost,
        is_absolute: true,
    };
    let merge = Merge::new(bracket, response, options);
    merge
        .run(bracket.clone(), gpu, PixelFormat::Float, &|_| ())
        .unwrap()
}

#[test]
fn a_recovered_curve_rises_through_the_middle_and_survives_its_file() {
    let response = steady_bracket().response().unwrap();
    let Response::Measured(curves) = &response else {
        panic!("{response:?}");
    };
    for curve in curves.iter() {
        assert!(curve.is_sorted_by(|a, b| a < b), "{curve:?}");
        assert_eq!(curve[128], 0.0);
    }
    assert_eq!(Response::parse(&response.to_text()).unwrap(), response);
}

#[test]
fn the_scene_comes_back_through_an_unknown_curve() {
    let bracket = steady_bracket();
    let response = bracket.response().unwrap();
    let image = merged(&bracket, &response, false, None);

    let mut stops_off = Vec::new();
    for (index, [_, green, ..]) in (0..).zip(image.pixels()) {
        stops_off.push((f64::from(green) / scene(index % WIDTH, index / WIDTH)).log2());
    }
    stops_off.sort_by(f64::total_cmp);
    let median = stops_off[stops_off.len() / 2];
    let close = stops_off.iter().filter(|&off| (off - median).abs() < 0.1);
    assert!(close.count() > stops_off.len() * 95 / 100);

    let sun = image.at(164, 44);
    assert!((sun.x - sun.z).abs() < 1e-3 * sun.x, "{sun} is tinted");
    assert!(image.pixels().all(|pixel| pixel[1] <= sun.y * 1.001));

    let hole = f64::from(image.at(44, 44).y);
    let black_in_longest = response.log_exposure(1, 0.0).exp() / 16.0;
    assert!((hole / black_in_longest - 1.0).abs() < 1e-4);
}

#[test]
fn hand_held_frames_are_aligned() {
    let shake = |shot: i32| IVec2::new(3, -2) * shot;
    let mut shaken = bracket(|shot, x, y| scene(x + 16 - shake(shot).x, y + 16 - shake(shot).y));
    shaken.align();
    let shake_of = |frame: &Frame| shake(frame.path.to_str().unwrap().parse().unwrap());
    let reference = &shaken.frames[shaken.reference];
    for frame in &shaken.frames {
        let shift = shake_of(frame) - shake_of(reference);
        assert_eq!(frame.motion, Motion::shifted(shift.as_dvec2()));
    }
}

#[test]
fn a_tripods_frames_are_left_alone() {
    let mut steady = steady_bracket();
    steady.align();
    for frame in &steady.frames {
        assert_eq!(frame.motion, Motion::NONE);
    }
}

#[test]
fn deghosting_keeps_a_moving_thing_in_one_place() {
    // A bright bar, 20 rows further down in each shot.
    let columns = 100..130;
    let moving = bracket(|shot, x, y| {
        let is_on_bar = columns.contains(&x) && y / 20 == shot;
        scene(x, y) * if is_on_bar { 4.0 } else { 1.0 }
    });
    let steady = steady_bracket();
    let response = steady.response().unwrap();
    let without_bar = merged(&steady, &response, false, None);
    let bars_seen = |deghost| {
        let image = merged(&moving, &response, deghost, None);
        let shows_bar = |shot: &u32| {
            let y = 20 * shot + 10;
            let gain = |x: i32| image.at(x as u32, y).y / without_bar.at(x as u32, y).y;
            columns.clone().map(gain).sum::<f32>() > 1.1 * columns.len() as f32
        };
        (0..5).filter(shows_bar).count()
    };
    assert!(bars_seen(false) >= 3);
    assert_eq!(bars_seen(true), 1);
}

#[test]
fn the_gpu_merges_as_the_cpu_does() {
    // The bottom of the scene moves, and one frame does not cover all of it.
    let mut bracket = bracket(|shot, x, y| scene(if y > 100 { x + 3 * shot } else { x }, y));
    bracket.frames[0].motion = Motion {
        angle: 0.02,
        shift: DVec2::new(5.0, -3.3),
    };
    let response = bracket.response().unwrap();
    let gpu = Gpu::new().unwrap().with_band_bytes(100_000);
    for deghost in [false, true] {
        let on_cpu = merged(&bracket, &response, deghost, None);
        let on_gpu = merged(&bracket, &response, deghost, Some(&gpu));
        for (a, b) in on_cpu.pixels().flatten().zip(on_gpu.pixels().flatten()) {
            // The tolerance is that of f32 sums of logarithms near 10, through `exp`.
            assert!((a / b - 1.0).abs() < 1e-3, "{b} for {a}, deghost {deghost}");
        }
    }
}
