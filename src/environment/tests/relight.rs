//! The path tracer against physics, and its twins against each other.

use super::*;
use crate::environment::relight::Relight;
use crate::environment::scene::{Albedo, Material, Scene};
use crate::environment::{FieldOfView, Lighting};
use std::path::Path;

/// Where the eye is, from the centre of a lone sphere.
const EYE: Vec3 = Vec3::new(0.0, 1.2, 6.0);
const RADIUS: f32 = 0.5;

/// A blue sky with a small sun.
fn sunny(direction: Vec3) -> Vec3 {
    let sky = Vec3::new(0.3, 0.4, 0.6) * (1.2 + direction.y);
    let is_on_sun = direction.dot(Vec3::new(0.6, 0.64, 0.48)) > 0.999;
    if is_on_sun { sky + 800.0 } else { sky }
}

/// A latlong environment as one ray grid sees it, ready for scenes to be rendered into it.
struct Stage {
    rays: RayGrid,
    plain: Image,
    lighting: Lighting,
}

impl Stage {
    fn new(environment: &Image, camera: Camera) -> Self {
        let source = RayGrid::of_source(&environment.spec, None).unwrap();
        let rays = rays(camera, 0);
        Self {
            rays,
            plain: remapped(environment, source, rays, None),
            lighting: Lighting::new(environment, source).unwrap(),
        }
    }

    fn render(&self, scene: &Scene, samples: u32, gpu: Option<&Gpu>) -> Image {
        let relight = Relight {
            rays: &self.rays,
            scene,
            lighting: &self.lighting,
            samples,
        };
        relight.run(&self.plain, gpu, &|_| ()).unwrap()
    }
}

fn lone_sphere(albedo: f64) -> Scene {
    Scene {
        spheres: vec![Material::Diffuse],
        albedo: Albedo::new(albedo).unwrap(),
        has_ground: false,
        seed: 0,
    }
}

/// A camera that has a lone sphere in the middle of its frame.
fn close_up() -> Camera {
    Camera {
        pitch: degrees(-f64::from(EYE.y / EYE.z).atan().to_degrees()),
        fov: Some(FieldOfView::new(14.0).unwrap()),
        ..Camera::new(Projection::Perspective)
    }
}

#[test]
fn a_white_sphere_in_even_light_vanishes() {
    let stage = Stage::new(&paint(&latlong(1024), |_| Vec3::splat(0.7)), close_up());
    for gpu in [None, Some(&banded_gpu())] {
        let relit = stage.render(&lone_sphere(1.0), 2, gpu);
        assert!(largest_difference(&stage.plain, &relit) < 1e-3);
    }
}

#[test]
fn a_sphere_is_opaque_before_a_translucent_sky() {
    let sky = Vec4::new(1.0, 1.0, 1.0, 0.25);
    let environment = paint_rgba(&latlong(1024), Alpha::Straight, |_| sky);
    let stage = Stage::new(&environment, close_up());
    for gpu in [None, Some(&banded_gpu())] {
        let relit = stage.render(&lone_sphere(1.0), 2, gpu);
        let corner = relit.at(0, 0);
        assert!(corner.abs_diff_eq(Vec4::splat(0.25), 1e-3), "{corner}");
        let middle = relit.at(32, 24);
        assert!(
            middle.abs_diff_eq(Vec3::splat(0.25).extend(1.0), 1e-3),
            "{middle}"
        );
    }
}

/// Asserts that points of a lone sphere are as bright as the directly integrated irradiance says.
fn assert_matches_irradiance(environment: &Image) {
    const ALBEDO: f64 = 0.5;

    let source = RayGrid::of_source(&environment.spec, None).unwrap();
    let stage = Stage::new(environment, close_up());
    let relit = stage.render(&lone_sphere(ALBEDO), 32, None);
    for pixel in [[32, 24], [42, 18], [22, 30]].map(UVec2::from) {
        let direction = stage.rays.ray(pixel.as_vec2(), Vec2::ZERO).direction;
        let closest = EYE.reject_from_normalized(direction);
        let half_chord = (RADIUS * RADIUS - closest.length_squared()).sqrt();
        let normal = (closest - direction * half_chord).normalize();
        let mean_incident = mean_over_sphere(&source, |at| {
            let cosine = normal.dot(source.ray(at.as_vec2(), Vec2::ZERO).direction);
            environment.at(at.x, at.y).y * cosine.max(0.0)
        });
        // The sphere of directions has 4 pi steradians, and Lambert's BRDF divides by pi.
        let expected = ALBEDO * 4.0 * mean_incident;
        let ratio = f64::from(relit.at(pixel.x, pixel.y).y) / expected;
        assert!((ratio - 1.0).abs() < 0.02, "{pixel}: {ratio}");
    }
}

#[test]
fn a_diffuse_sphere_shows_the_irradiance() {
    assert_matches_irradiance(&paint(&latlong(1024), sunny));
}

#[test]
#[ignore = "needs HDRVIS_CORPUS"]
fn a_diffuse_sphere_shows_the_irradiance_of_a_photographed_sunset() {
    let corpus = std::env::var_os("HDRVIS_CORPUS").expect("HDRVIS_CORPUS is not set");
    let path = Path::new(&corpus).join("radiance/polyhaven_venice_sunset_1k.hdr");
    assert_matches_irradiance(&Image::load(path).unwrap());
}

fn sunny_stage(brightness: f32) -> Stage {
    let environment = paint(&latlong(1024), |direction| brightness * sunny(direction));
    Stage::new(&environment, Scene::default_camera(Projection::Perspective))
}

#[test]
fn renders_are_repeatable_and_linear() {
    let stage = sunny_stage(1.0);
    let scene = Scene::default();
    let first = stage.render(&scene, 16, None);
    assert!(largest_difference(&stage.plain, &first) > 0.1);
    assert_eq!(
        largest_difference(&first, &stage.render(&scene, 16, None)),
        0.0
    );

    let reseeded = Scene {
        seed: 1,
        ..Scene::default()
    };
    assert!(largest_difference(&first, &stage.render(&reseeded, 16, None)) > 0.0);

    let doubled = sunny_stage(2.0).render(&scene, 16, None);
    for (first, doubled) in first.pixels().zip(doubled.pixels()) {
        assert!((2.0 * first[1] - doubled[1]).abs() <= 1e-5 * doubled[1]);
    }
}

#[test]
fn both_backends_render_alike_and_no_spheres_give_the_plain_view() {
    let stage = sunny_stage(1.0);
    let gpu = banded_gpu();
    let on_cpu = stage.render(&Scene::default(), 16, None);
    let on_gpu = stage.render(&Scene::default(), 16, Some(&gpu));
    // Both draw the same numbers, but rounding sends a few paths past an edge on one side only.
    let pairs = on_cpu.pixels().zip(on_gpu.pixels());
    let close = pairs.filter(|(a, b)| (a[1] - b[1]).abs() <= 0.01 * a[1]);
    assert!(close.count() > stage.rays.size.pixels() * 199 / 200);

    let empty = Scene {
        spheres: Vec::new(),
        ..Scene::default()
    };
    for gpu in [None, Some(&gpu)] {
        let relit = stage.render(&empty, 16, gpu);
        assert_eq!(largest_difference(&stage.plain, &relit), 0.0);
    }
}

#[test]
fn glass_neither_makes_nor_loses_light() {
    let stage = Stage::new(&paint(&latlong(64), |_| Vec3::splat(0.7)), close_up());
    let glass = Scene {
        spheres: vec![Material::Glass],
        ..lone_sphere(1.0)
    };
    let error = largest_difference(&stage.plain, &stage.render(&glass, 16, None));
    assert!(error < 0.03, "{error}");
}

/// Speckles and the dots of a rim are where two seeds disagree.
#[test]
fn under_a_small_lamp_two_seeds_give_one_picture() {
    let dark_room = |direction: Vec3| {
        let is_on_lamp = direction.dot(Vec3::new(0.6, 0.64, 0.48)) > 0.999;
        Vec3::splat(if is_on_lamp { 1000.0 } else { 0.02 })
    };
    let camera = Camera {
        fov: Some(FieldOfView::new(22.0).unwrap()),
        ..close_up()
    };
    let stage = Stage::new(&paint(&latlong(1024), dark_room), camera);
    let [first, second] = [0, 1].map(|seed| {
        let scene = Scene {
            spheres: vec![Material::Diffuse, Material::Glass],
            seed,
            ..Scene::default()
        };
        stage.render(&scene, 64, None)
    });
    let displayed = |[_, green, ..]: [f32; 4]| (green / (1.0 + green)).sqrt();
    let pairs = first
        .pixels()
        .map(displayed)
        .zip(second.pixels().map(displayed));
    let differing = pairs.filter(|(a, b)| (a - b).abs() > 0.05).count();
    assert!(differing <= 5, "{differing}");
}
