//! Prefiltering against closed forms, Karis's own estimator, and the conservation of light.

use super::*;
use crate::convert::{Backend, Engine};
use crate::environment::Environment;
use crate::environment::prefilter::cells::Cells;
use crate::environment::prefilter::convolve::Convolution;
use crate::environment::prefilter::{FaceSize, PrefilterOptions, Prefiltered, brdf};
use crate::environment::random::random_pair;
use std::f32::consts::{PI, TAU};

fn cube(side: u32) -> RayGrid {
    rays(Camera::new(Projection::Faces), 4 * side)
}

fn prefiltered(image: Image, side: u32) -> Prefiltered {
    let options = PrefilterOptions {
        size: FaceSize::new(side).unwrap(),
        ..PrefilterOptions::default()
    };
    let environment = Environment::new(image).unwrap();
    let engine = Engine::new(Backend::Cpu).unwrap();
    engine.prefilter(&environment, options).unwrap()
}

fn convolved(strip: &Image, side: u32, roughness: f32, processor: Processor<'_>) -> Image {
    let level = Convolution::new(side, roughness).unwrap();
    let cells = Cells::new(strip, strip.size().width()).unwrap();
    let filter = cells.filter_on(processor).unwrap();
    filter.run(&level, &strip.spec, &|_| ()).unwrap()
}

fn ggx(cos_halfway: f32, alpha: f32) -> f32 {
    let spread = cos_halfway * cos_halfway * (alpha * alpha - 1.0) + 1.0;
    alpha * alpha / (PI * spread * spread)
}

#[test]
fn linear_light_keeps_two_thirds_of_its_slope() {
    let lighting = prefiltered(paint(&latlong(128), |d| 1.0 + 0.9 * d), 16);
    let [unfiltered, roughest] = lighting.specular.mips() else {
        panic!("16 and 8 are two mips");
    };
    for (mip, slope) in [
        (unfiltered, 0.9),
        (roughest, 0.6),
        (&lighting.diffuse.mips()[0], 0.6),
    ] {
        let expected = paint(&cube(mip.size().width()), |d| 1.0 + slope * d);
        let error = largest_difference(mip, &expected);
        assert!(error < 0.005, "{}: {error}", mip.size());
    }

    // The harmonics' z is forward, which is -Z here.
    let slope = 0.9 * (4.0 * PI / 3.0).sqrt();
    let mut expected = [Vec3::ZERO; 9];
    expected[0] = Vec3::splat((4.0 * PI).sqrt());
    expected[1..4].copy_from_slice(&[Vec3::Y, Vec3::NEG_Z, Vec3::X].map(|axis| slope * axis));
    for (actual, expected) in lighting.harmonics.into_iter().zip(expected) {
        assert!(expected.abs_diff_eq(actual.into(), 0.005), "{actual:?}");
    }
}

#[test]
fn a_small_sun_keeps_its_light_at_every_level() {
    let source = latlong(512);
    // In a face, on an edge, in a corner and at the zenith.
    for sun in [(270, 110), (320, 128), (64, 77), (100, 0)] {
        let sky = |x, y| [if (x, y) == sun { 1e6 } else { 0.0 }; 3];
        let image = Image::from_fn(source.size, sky).unwrap();
        let before = mean_over_sphere(&source, |at| image.at(at.x, at.y).x);
        let lighting = prefiltered(image, 32);
        let mips = [lighting.specular.mips(), lighting.diffuse.mips()];
        for mip in mips.into_iter().flatten() {
            let after = mean_over_sphere(&cube(mip.size().width()), |at| mip.at(at.x, at.y).x);
            let ratio = after / before;
            assert!(
                (ratio - 1.0).abs() < 0.03,
                "{sun:?}, {}: {ratio}",
                mip.size()
            );
        }
    }
}

/// A firefly, a seam or a tile's outline would all stand out from the exact lobe.
#[test]
fn a_sun_in_a_corner_becomes_the_lobe_itself() {
    let source = cube(64);
    let sun = UVec2::new(63, 64);
    let strip = Image::from_fn(source.size, |x, y| [f32::from(UVec2::new(x, y) == sun); 3]);
    let towards_sun = source.ray(sun.as_vec2(), Vec2::ZERO).direction;
    let level = convolved(&strip.unwrap(), 32, 0.25, Processor::Cpu);
    let mut ratios = Vec::new();
    for position in positions(level.size()) {
        let normal = cube(32).ray(position.as_vec2(), Vec2::ZERO).direction;
        let cosine = normal.dot(towards_sun);
        if cosine > 0.01 {
            let lobe = ggx(normal.dot((normal + towards_sun).normalize()), 0.0625) * cosine;
            ratios.push(level.at(position.x, position.y).x / lobe);
        }
    }
    ratios.sort_by(f32::total_cmp);
    let spread = ratios[ratios.len() - 1] / ratios[0];
    assert!((1.0..1.02).contains(&spread), "{spread}");
}

#[test]
fn a_level_is_what_sampling_the_distribution_converges_to() {
    const SAMPLES: u32 = 20_000;

    let radiance = |d: Vec3| (6.0 * d).map(f32::sin).exp();
    let strip = paint(&cube(64), radiance);
    for roughness in [0.3_f32, 0.6] {
        let level = convolved(&strip, 8, roughness, Processor::Cpu);
        for position in [[0, 0], [3, 20], [7, 44]].map(UVec2::from) {
            let normal = cube(8).ray(position.as_vec2(), Vec2::ZERO).direction;
            let (tangent, bitangent) = normal.any_orthonormal_pair();
            let mut sum = Vec4::ZERO;
            for index in 0..SAMPLES {
                let share = (index as f32 + 0.5) / SAMPLES as f32;
                let turn = Vec2::from_angle(TAU * index.reverse_bits() as f32 / u32::MAX as f32);
                let slope = turn * roughness * roughness * (share / (1.0 - share)).sqrt();
                let halfway = (normal + slope.x * tangent + slope.y * bitangent).normalize();
                let light = (-normal).reflect(halfway);
                sum += radiance(light).extend(1.0) * normal.dot(light).max(0.0);
            }
            let ratio = level.at(position.x, position.y) / (sum / sum.w);
            assert!(
                ratio.abs_diff_eq(Vec4::ONE, 0.01),
                "{roughness}, {position}: {ratio}"
            );
        }
    }
}

#[test]
fn all_three_processors_convolve_alike() {
    let noise = |x: u32, y: u32| random_pair(x + 1000 * y).extend(1.0).to_array();
    let strip = Image::from_fn(cube(32).size, noise).unwrap();
    let gpu = Gpu::new().unwrap().with_band_bytes(1024);
    let reference = convolved(&strip, 16, 0.3, Processor::Reference);
    for processor in [Processor::Cpu, Processor::Gpu(&gpu)] {
        let error = largest_difference(&reference, &convolved(&strip, 16, 0.3, processor));
        assert!(error < 1e-3, "{error}");
    }
}

#[test]
fn odd_pixels_do_not_spread() {
    let sky = |x, y| match (x, y) {
        (10, 10) => [f32::INFINITY; 3],
        (40, 20) => [f32::NAN; 3],
        (30, 1) => [-1e4; 3],
        _ => [2.0; 3],
    };
    let lighting = prefiltered(Image::from_fn(latlong(64).size, sky).unwrap(), 16);
    assert!(lighting.warnings[0].starts_with("infinite values, in 1 "));
    assert!(lighting.warnings[1].starts_with("negative values, in 1 "));
    let diffuse = &lighting.diffuse.mips()[0];
    assert!(largest_difference(diffuse, &paint(&cube(32), |_| Vec3::splat(2.0))) < 0.01);
}

/// The integral is over the light's directions, where the table's is over halfway vectors.
#[test]
fn the_table_is_the_integral_of_the_brdf() {
    let table = brdf::table(8, None).unwrap();
    let lights = latlong(256);
    for [x, y] in [[0, 7], [1, 4], [4, 3], [7, 5]] {
        let cos_view = (x as f32 + 0.5) / 8.0;
        let alpha = ((y as f32 + 0.5) / 8.0).powi(2);
        let view = Vec3::new((1.0 - cos_view * cos_view).sqrt(), cos_view, 0.0);
        let masking = |cosine: f32| cosine / (cosine * (1.0 - alpha / 2.0) + alpha / 2.0);
        for f0 in [0.0, 1.0] {
            let mean = mean_over_sphere(&lights, |at| {
                let light = lights.ray(at.as_vec2(), Vec2::ZERO).direction;
                let halfway = (view + light).normalize();
                let fresnel = f0 + (1.0 - f0) * (1.0 - view.dot(halfway)).powi(5);
                let shadowing = masking(cos_view) * masking(light.y.max(0.0));
                ggx(halfway.y, alpha) * shadowing * fresnel / (4.0 * cos_view)
            });
            let actual = f0 * table.at(x, y).x + table.at(x, y).y;
            let error = actual - 4.0 * PI * mean as f32;
            assert!(error.abs() < 0.005, "{x},{y} at F0 {f0}: {error}");
        }
    }
}
