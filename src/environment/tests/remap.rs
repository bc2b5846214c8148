//! Directions, and what a remap keeps.

use super::*;
use crate::base::Choice;
use crate::environment::random::random_pair;
use crate::environment::{alpha, seams};

fn layouts() -> impl Iterator<Item = Projection> {
    Projection::all().filter(|projection| !projection.is_lens())
}

/// A camera that lines up with no layout.
fn askew(projection: Projection) -> Camera {
    Camera {
        yaw: degrees(33.0),
        pitch: degrees(21.0),
        roll: degrees(-8.0),
        ..Camera::new(projection)
    }
}

#[test]
fn directions_follow_the_documented_convention() {
    use Projection::*;

    let level = Camera::new;
    let turned_right = Camera {
        yaw: degrees(90.0),
        ..level(Perspective)
    };
    let turned_up = Camera {
        pitch: degrees(90.0),
        ..level(Perspective)
    };
    let swirled = Vec3::new(6_f32.cos(), 6_f32.sin(), -1.0);
    let cases = [
        (level(LatLong), [50.0, 50.0], Vec3::NEG_Z),
        (level(LatLong), [75.0, 50.0], Vec3::X),
        (level(Angular), [50.0, 25.0], Vec3::Y),
        (level(MirrorBall), [50.0, 50.0], Vec3::NEG_Z),
        (level(MirrorBall), [85.355_34, 50.0], Vec3::NEG_X),
        (level(Fisheye), [100.0, 50.0], Vec3::X),
        (level(Pincushion), [50.0, 50.0], Vec3::NEG_Z),
        (level(Pincushion), [100.0, 50.0], Vec3::new(1.0, 0.0, -1.3)),
        (level(Swirl), [100.0, 50.0], swirled),
        (level(Quad), [75.0, 25.0], Vec3::X),
        (turned_right, [50.0, 50.0], Vec3::X),
        (turned_up, [50.0, 50.0], Vec3::Y),
    ];
    let mut failures = Vec::new();
    for (camera, position, expected) in cases {
        let rays = RayGrid::new(camera, Size::new(100, 100).unwrap(), false);
        let actual = rays.ray(Vec2::from(position) - 0.5, Vec2::ZERO).direction;
        if !actual.abs_diff_eq(expected.normalize(), 1e-5) {
            failures.push(format!("{camera:?} at {position:?}: {actual}"));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

/// In a map of the directions themselves, a seam, a pinched pole or a dark rim is a large error.
#[test]
fn every_layout_gives_every_projection_on_both_backends() {
    let gpu = banded_gpu();
    let colour = |direction: Vec3| direction + 2.0;
    let mut failures = Vec::new();
    for (layout_index, layout) in layouts().enumerate() {
        let source = rays(Camera::new(layout), 192);
        let image = paint(&source, colour);
        for (index, projection) in Projection::all().enumerate() {
            let output = rays(askew(projection), 96);
            let on_cpu = remapped(&image, source, output, None);
            // At the rim of a mirror ball one pixel spans tens of degrees.
            let has_rim = [layout, projection].contains(&Projection::MirrorBall);
            let tolerance = if has_rim { 0.55 } else { 0.12 };
            let error = largest_difference(&on_cpu, &paint(&output, colour));
            if !(0.0..tolerance).contains(&error) {
                failures.push(format!("{layout} to {projection}: {error}"));
            }
            // Compiling every pair's kernel would take minutes. This has each side at least once.
            if index % layouts().count() == layout_index {
                let on_gpu = remapped(&image, source, output, Some(&gpu));
                let error = largest_difference(&on_cpu, &on_gpu);
                if !(0.0..5e-3).contains(&error) {
                    failures.push(format!("{layout} to {projection} on the GPU: {error}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn a_small_sun_keeps_its_light() {
    let source = latlong(512);
    // The last three are near the poles.
    let suns = [
        (200, 90, 0.01),
        (301, 31, 0.01),
        (128, 171, 0.01),
        (150, 0, 0.025),
        (290, 3, 0.025),
        (77, 254, 0.025),
    ];
    let light = |image: &Image, rays| mean_over_sphere(&rays, |at| image.at(at.x, at.y).x);
    let mut failures = Vec::new();
    for (sun_x, sun_y, tolerance) in suns {
        let sky = |x: u32, y: u32| {
            let is_on_sun = x.abs_diff(sun_x) + y.abs_diff(sun_y) <= 1;
            [if is_on_sun { 1e6 } else { 0.1 }; 3]
        };
        let image = Image::from_fn(source.size, sky).unwrap();
        let before = light(&image, source);
        for layout in layouts() {
            for around in [128, 256] {
                let output = rays(Camera::new(layout), around);
                let ratio = light(&remapped(&image, source, output, None), output) / before;
                if !(0.0..tolerance).contains(&(ratio - 1.0).abs()) {
                    failures.push(format!("{layout} {around}, sun {sun_x},{sun_y}: {ratio}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn rearranging_faces_changes_no_pixel() {
    let upright = rays(Camera::new(Projection::Cross), 64);
    let lying = rays(Camera::new(Projection::HorizontalCross), 64);
    let image = paint(&upright, |direction| (direction * 1000.0).fract().abs());
    let there = remapped(&image, upright, lying, None);
    let back = remapped(&there, lying, upright, None);
    assert!(largest_difference(&image, &back) < 1e-4);
}

#[test]
fn what_is_invisible_tints_nothing() {
    const GREEN: Vec3 = Vec3::Y;
    const CLEAR_RED: Vec4 = Vec4::new(100.0, 0.0, 0.0, 0.0);

    let source = latlong(128);
    // Half of the sphere is opaque green, and the edge runs through both poles.
    let image = paint_rgba(&source, Alpha::Straight, |direction| {
        if direction.x > 0.0 {
            GREEN.extend(1.0)
        } else {
            CLEAR_RED
        }
    });
    let gpu = banded_gpu();
    // The first is sampled directly, the second evens out the poles, and the third shrinks too.
    for around in [512, 96, 16] {
        let output = rays(askew(Projection::LatLong), around);
        for gpu in [None, Some(&gpu)] {
            let case = format!("{around} around, on the GPU: {}", gpu.is_some());
            let mut result = remapped(&image, source, output, gpu);
            alpha::restore(&mut result, &image.spec);
            assert_eq!(result.alpha(), Alpha::Straight);
            for pixel in result.pixels().map(Vec4::from) {
                let expected = if pixel.w > 0.0 { GREEN } else { Vec3::ZERO };
                assert!(
                    pixel.truncate().abs_diff_eq(expected, 1e-4),
                    "{case}: {pixel}"
                );
            }
            let coverage = mean_over_sphere(&output, |at| result.at(at.x, at.y).w);
            assert!((coverage - 0.5).abs() < 0.01, "{case}: {coverage}");
        }
    }
}

#[test]
fn premultiplied_glow_stays_and_a_discs_corners_are_clear() {
    let glow = Vec4::new(2.0, 1.0, 0.5, 0.25);
    let source = latlong(64);
    let image = paint_rgba(&source, Alpha::Premultiplied, |_| glow);
    let output = rays(Camera::new(Projection::Angular), 32);
    let expected = paint_rgba(&output, Alpha::Premultiplied, |_| glow);
    for gpu in [None, Some(&banded_gpu())] {
        let result = remapped(&image, source, output, gpu);
        assert_eq!(result.alpha(), Alpha::Premultiplied);
        assert!(largest_difference(&result, &expected) < 1e-4);
    }
}

/// In noise, a sample that is a hundredth of a pixel astray changes a value by about as much.
#[test]
fn the_fast_path_takes_the_samples_of_the_reference() {
    let layouts: Vec<_> = layouts().collect();
    let mut failures = Vec::new();
    for (index, projection) in Projection::all().enumerate() {
        for layout in [Projection::LatLong, layouts[index % layouts.len()]] {
            let source = rays(Camera::new(layout), 100);
            let noise = |x: u32, y: u32| random_pair(x + 1000 * y).extend(1.0).to_array();
            let image = Image::from_fn(source.size, noise).unwrap();
            let output = rays(askew(projection), 140);
            let remap = Remap { source, output };
            let reference = remap.run(&image, Processor::Reference, &|_| ()).unwrap();
            let error = largest_difference(&reference, &remapped(&image, source, output, None));
            if !(0.0..0.02).contains(&error) {
                failures.push(format!("{layout} to {projection}: {error}"));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn the_seams_tell_layouts_of_one_shape_apart() {
    use Projection::*;

    let smooth: fn(Vec3) -> Vec3 = |direction| 1.0 + 0.9 * direction;
    let sky_over_ground: fn(Vec3) -> Vec3 = |direction| {
        let grain = random_pair(direction.x.to_bits() ^ direction.z.to_bits()).x;
        Vec3::splat(if direction.y > 0.0 { 2.0 } else { 0.2 } * (1.0 + 0.3 * grain))
    };
    let even: fn(Vec3) -> Vec3 = |_| Vec3::ONE;
    let cases = [
        (smooth, CrossBackUpright, Cross, Some(CrossBackUpright)),
        (
            sky_over_ground,
            CrossBackUpright,
            Cross,
            Some(CrossBackUpright),
        ),
        (smooth, Cross, Cross, None),
        (sky_over_ground, Cross, Cross, None),
        (even, CrossBackUpright, Cross, None),
        (smooth, Strip, Cube, Some(Strip)),
        (smooth, Cube, Strip, Some(Cube)),
        (smooth, Cube, Cube, None),
        (sky_over_ground, Cube, Cube, None),
    ];
    for (index, (radiance, painted, taken, expected)) in cases.into_iter().enumerate() {
        let image = paint(&rays(Camera::new(painted), 64), radiance);
        assert_eq!(
            seams::better_layout(&image, taken),
            expected,
            "case {index}"
        );
    }
}
