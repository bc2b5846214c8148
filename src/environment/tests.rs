//! Geometry, conservation of light, physics, and the GPU against the CPU.

use super::Lighting;
use super::projection::Map;
use super::relight::relight;
use super::remap::Remap;
use super::scene::{Albedo, Material, Scene};
use super::view::{Degrees, FieldOfView, Projection, View};
use crate::base::Choice;
use crate::base::Size;
use crate::gpu::Gpu;
use crate::image::Image;
use glam::{UVec2, Vec2, Vec3};

fn map(view: View, around: u32) -> Map {
    let size = if view.projection.is_lens() {
        Size::new(65, 49)
    } else {
        view.projection.default_size(around)
    };
    Map::of_output(view, size.unwrap()).unwrap()
}

fn turned(projection: Projection) -> View {
    let [yaw, pitch, roll] = [33.0, 21.0, -8.0].map(|angle| Degrees::new(angle).unwrap());
    View {
        yaw,
        pitch,
        roll,
        ..View::new(projection)
    }
}

fn layouts() -> impl Iterator<Item = Projection> {
    Projection::all().filter(|projection| !projection.is_lens())
}

fn places(map: &Map) -> impl Iterator<Item = UVec2> {
    let size = map.size;
    (0..size.pixels() as u32)
        .map(move |index| UVec2::new(index % size.width(), index / size.width()))
}

fn paint(map: &Map, radiance: impl Fn(Vec3) -> Vec3 + Sync) -> Image {
    let colour = |x, y| {
        Some(map.ray(UVec2::new(x, y).as_vec2(), Vec2::ZERO))
            .filter(|ray| ray.weight > 0.0)
            .map_or(Vec3::ZERO, |ray| radiance(ray.direction))
    };
    Image::from_fn(map.size, |x, y| colour(x, y).into()).unwrap()
}

fn remapped(image: &Image, source: Map, output: Map, gpu: Option<&Gpu>) -> Image {
    Remap { source, output }.run(image, gpu, &|_| ()).unwrap()
}

fn largest_difference(a: &Image, b: &Image) -> f32 {
    a.pixels()
        .flatten()
        .zip(b.pixels().flatten())
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, |largest, difference| {
            if difference <= largest {
                largest
            } else {
                difference
            }
        })
}

/// The mean radiance over the sphere.
fn light(image: &Image, map: &Map) -> f64 {
    let edge_share = |at: UVec2| {
        let within = at % map.tile().as_uvec2();
        let on_edge = within.cmpeq(UVec2::ZERO) | within.cmpeq(map.tile().as_uvec2() - 1);
        if map.has_samples_on_edges() {
            0.5_f32.powi(on_edge.bitmask().count_ones() as i32)
        } else {
            1.0
        }
    };
    let weight = |at: UVec2| f64::from(map.ray(at.as_vec2(), Vec2::ZERO).weight * edge_share(at));
    places(map)
        .map(|at| f64::from(image.at(at.x, at.y).x) * weight(at))
        .sum::<f64>()
        / places(map).map(weight).sum::<f64>()
}

#[test]
fn directions_follow_the_documented_convention() {
    let direction = |view, x, y| {
        Map::new(view, Size::new(100, 100).unwrap(), false)
            .ray(Vec2::new(x, y) - 0.5, Vec2::ZERO)
            .direction
    };
    let quarter = Degrees::new(90.0).unwrap();
    for (view, x, y, expected) in [
        (View::new(Projection::LatLong), 50.0, 50.0, Vec3::NEG_Z),
        (View::new(Projection::LatLong), 75.0, 50.0, Vec3::X),
        (View::new(Projection::Angular), 50.0, 25.0, Vec3::Y),
        (View::new(Projection::MirrorBall), 50.0, 50.0, Vec3::NEG_Z),
        (
            View::new(Projection::MirrorBall),
            50.0 + 50.0 * 0.5_f32.sqrt(),
            50.0,
            Vec3::NEG_X,
        ),
        (View::new(Projection::Fisheye), 100.0, 50.0, Vec3::X),
        (View::new(Projection::Pincushion), 50.0, 50.0, Vec3::NEG_Z),
        (
            View::new(Projection::Pincushion),
            100.0,
            50.0,
            Vec3::new(1.0, 0.0, -1.3).normalize(),
        ),
        (
            View::new(Projection::Swirl),
            100.0,
            50.0,
            Vec3::new(6_f32.cos(), 6_f32.sin(), -1.0).normalize(),
        ),
        (View::new(Projection::Quad), 75.0, 25.0, Vec3::X),
        (
            View {
                yaw: quarter,
                ..View::new(Projection::Perspective)
            },
            50.0,
            50.0,
            Vec3::X,
        ),
        (
            View {
                pitch: quarter,
                ..View::new(Projection::Perspective)
            },
            50.0,
            50.0,
            Vec3::Y,
        ),
    ] {
        assert!(
            direction(view, x, y).abs_diff_eq(expected, 1e-5),
            "{view:?} at {x}, {y}"
        );
    }
}

/// A seam, a pinched pole or a dark rim would each be a large error in a map of the directions themselves.
#[test]
fn every_layout_gives_every_projection_on_both_backends() {
    let gpu = Gpu::new().unwrap().with_band_bytes(40_000);
    for (index, layout) in layouts().enumerate() {
        let source = map(View::new(layout), 192);
        let image = paint(&source, |direction| direction + 2.0);
        for (turn, projection) in Projection::all().enumerate() {
            let output = map(turned(projection), 96);
            let on_cpu = remapped(&image, source, output, None);
            // At the rim of a mirror ball one pixel spans tens of degrees.
            let tolerance = if [layout, projection].contains(&Projection::MirrorBall) {
                0.55
            } else {
                0.12
            };
            assert!(
                largest_difference(&on_cpu, &paint(&output, |direction| direction + 2.0))
                    < tolerance,
                "{layout} to {projection}"
            );
            // Compiling all 84 kernels would take minutes; this covers each layout and each projection.
            if turn % 7 == index {
                assert!(
                    largest_difference(&on_cpu, &remapped(&image, source, output, Some(&gpu)))
                        < 5e-3,
                    "{layout} to {projection} on the GPU"
                );
            }
        }
    }
}

#[test]
fn a_small_sun_keeps_its_light() {
    let source = map(View::new(Projection::LatLong), 512);
    let near_poles = [(150, 0, 0.025), (290, 3, 0.025), (77, 254, 0.025)];
    for (x, y, tolerance) in [(200, 90, 0.01), (301, 31, 0.01), (128, 171, 0.01)]
        .into_iter()
        .chain(near_poles)
    {
        let image = Image::from_fn(source.size, |column, row| {
            [if column.abs_diff(x) + row.abs_diff(y) <= 1 {
                1e6
            } else {
                0.1
            }; 3]
        })
        .unwrap();
        for (layout, around) in layouts().flat_map(|layout| [(layout, 128), (layout, 256)]) {
            let output = map(View::new(layout), around);
            let ratio =
                light(&remapped(&image, source, output, None), &output) / light(&image, &source);
            assert!(
                (ratio - 1.0).abs() < tolerance,
                "{layout} at {around}, sun at {x}, {y}: {ratio}"
            );
        }
    }
}

#[test]
fn rearranging_faces_changes_no_pixel() {
    let [cross, flat] =
        [Projection::Cross, Projection::HorizontalCross].map(|layout| map(View::new(layout), 64));
    let image = paint(&cross, |direction| (direction * 1000.0).fract().abs());
    assert!(
        largest_difference(
            &image,
            &remapped(&remapped(&image, cross, flat, None), flat, cross, None)
        ) < 1e-4
    );
}

fn sunny(direction: Vec3) -> Vec3 {
    Vec3::new(0.3, 0.4, 0.6) * (1.2 + direction.y)
        + if direction.dot(Vec3::new(0.6, 0.64, 0.48)) > 0.999 {
            800.0
        } else {
            0.0
        }
}

/// The plain view and the relit one.
fn render(
    environment: &Image,
    source: Map,
    camera: &Map,
    scene: &Scene,
    samples: u32,
    gpu: Option<&Gpu>,
) -> (Image, Image) {
    let plain = remapped(environment, source, *camera, None);
    let relit = relight(
        &plain,
        camera,
        scene,
        &Lighting::new(environment, source).unwrap(),
        samples,
        gpu,
        &|_| (),
    )
    .unwrap();
    (plain, relit)
}

fn lone_sphere(albedo: f64) -> (Scene, Map) {
    let view = View {
        pitch: Degrees::new(-(1.2_f64 / 6.0).atan().to_degrees()).unwrap(),
        fov: FieldOfView::new(14.0).ok(),
        ..View::new(Projection::Perspective)
    };
    (
        Scene {
            spheres: vec![Material::Diffuse],
            albedo: Albedo::new(albedo).unwrap(),
            has_ground: false,
            seed: 0,
        },
        map(view, 0),
    )
}

#[test]
fn a_white_sphere_in_even_light_vanishes() {
    let (source, (scene, camera)) = (map(View::new(Projection::LatLong), 1024), lone_sphere(1.0));
    for gpu in [None, Some(&Gpu::new().unwrap())] {
        let (plain, relit) = render(
            &paint(&source, |_| Vec3::splat(0.7)),
            source,
            &camera,
            &scene,
            8,
            gpu,
        );
        assert!(largest_difference(&plain, &relit) < 1e-3);
    }
}

/// The middle of a lone sphere, over what the environment's directly integrated irradiance says it should be.
fn assert_matches_irradiance(environment: &Image) {
    let (source, (scene, camera)) = (
        Map::of_source(&environment.spec, None).unwrap(),
        lone_sphere(0.5),
    );
    let (_, relit) = render(environment, source, &camera, &scene, 512, None);
    for (x, y) in [(32, 24), (42, 18), (22, 30)] {
        let (eye, direction) = (
            Vec3::new(0.0, 1.2, 6.0),
            camera.ray(UVec2::new(x, y).as_vec2(), Vec2::ZERO).direction,
        );
        let along = -eye.dot(direction);
        let normal = (eye
            + direction * (along - (0.25 - (eye + direction * along).length_squared()).sqrt()))
        .normalize();
        let lit = Image::from_fn(source.size, |x, y| {
            [environment.at(x, y).y
                * normal
                    .dot(source.ray(UVec2::new(x, y).as_vec2(), Vec2::ZERO).direction)
                    .max(0.0); 3]
        });
        let ratio = f64::from(relit.at(x, y).y) / (0.5 * 4.0 * light(&lit.unwrap(), &source));
        assert!((ratio - 1.0).abs() < 0.02, "{x}, {y}: {ratio}");
    }
}

#[test]
fn a_diffuse_sphere_shows_the_irradiance() {
    assert_matches_irradiance(&paint(&map(View::new(Projection::LatLong), 1024), sunny));
    if let Some(corpus) = std::env::var_os("HDRVIS_CORPUS") {
        assert_matches_irradiance(
            &Image::load(
                std::path::Path::new(&corpus).join("radiance/polyhaven_venice_sunset_1k.hdr"),
            )
            .unwrap(),
        );
    }
}

#[test]
fn renders_are_linear_repeatable_and_alike_on_both_backends() {
    let (source, camera) = (
        map(View::new(Projection::LatLong), 1024),
        map(Scene::default_view(Projection::Perspective), 0),
    );
    let (environment, gpu) = (
        paint(&source, sunny),
        Gpu::new().unwrap().with_band_bytes(40_000),
    );
    let relit = |environment: &Image, scene: &Scene, gpu| {
        render(environment, source, &camera, scene, 16, gpu).1
    };
    let (plain, once) = render(&environment, source, &camera, &Scene::default(), 16, None);
    assert!(largest_difference(&plain, &once) > 0.1);
    assert_eq!(
        largest_difference(&once, &relit(&environment, &Scene::default(), None)),
        0.0
    );
    assert!(
        largest_difference(
            &once,
            &relit(
                &environment,
                &Scene {
                    seed: 1,
                    ..Scene::default()
                },
                None
            )
        ) > 0.0
    );

    let twice = relit(
        &paint(&source, |direction| 2.0 * sunny(direction)),
        &Scene::default(),
        None,
    );
    assert!(
        once.pixels()
            .zip(twice.pixels())
            .all(|(once, twice)| (2.0 * once[1] - twice[1]).abs() <= 1e-5 * twice[1])
    );

    // Both draw the same numbers, but rounding sends a few paths past an edge on one side only.
    let on_gpu = relit(&environment, &Scene::default(), Some(&gpu));
    assert!(
        once.pixels()
            .zip(on_gpu.pixels())
            .filter(|(a, b)| (a[1] - b[1]).abs() > 0.01 * a[1])
            .count()
            < camera.size.pixels() / 200
    );
    for gpu in [None, Some(&gpu)] {
        assert_eq!(
            largest_difference(
                &plain,
                &relit(
                    &environment,
                    &Scene {
                        spheres: Vec::new(),
                        ..Scene::default()
                    },
                    gpu
                )
            ),
            0.0
        );
    }
}
