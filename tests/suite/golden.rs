//! The GPU passes and the fast path against the reference.

use crate::support::*;
use hdrvis::{
    Alpha, Backend, Compositor, DisplayImage, Engine, ErrorMap, Gpu, Image, Levels, Look, wgpu,
};
use std::path::Path;

pub const OPERATORS: [&str; 10] = [
    "aces",
    "agx",
    "neutral",
    "clamp",
    "reinhard",
    "uncharted2",
    "photographic",
    "drago",
    "local",
    "false-color",
];

/// The share of a photograph's samples that may be off by 1.
const PHOTOGRAPH: f64 = 0.001;
/// Synthetic values can sit right on the edges between codes, so there only the size of a difference is limited.
const ANY: f64 = 1.0;

/// A failure writes both pictures and their difference.
#[track_caller]
fn assert_close(name: &str, expected: &DisplayImage, actual: &DisplayImage, share: f64) {
    let differences: Vec<_> = expected
        .pixels()
        .as_flattened()
        .iter()
        .zip(actual.pixels().as_flattened())
        .map(|(a, b)| a.abs_diff(*b))
        .collect();
    let (largest, differing) = (
        *differences.iter().max().unwrap(),
        differences
            .iter()
            .filter(|&&difference| difference > 0)
            .count(),
    );
    if largest > 1 || differing as f64 > (share * 0.75 * differences.len() as f64).ceil() {
        let stem = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join(name.replace(|c: char| !c.is_ascii_alphanumeric(), "_"));
        expected.save(stem.with_extension("expected.png")).unwrap();
        actual.save(stem.with_extension("actual.png")).unwrap();
        let width = expected.size().width();
        let difference = Image::from_fn(expected.size(), |x, y| {
            [0, 1, 2]
                .map(|channel| f32::from(differences[(y * width + x) as usize * 4 + channel]) / 4.0)
        });
        reference()
            .tone_map(&difference.unwrap(), &Look::default())
            .unwrap()
            .save(stem.with_extension("difference.png"))
            .unwrap();
        panic!(
            "{name}: {differing} samples differ, by up to {largest}; see {}.*.png",
            stem.display()
        );
    }
}

fn reference() -> Engine {
    Engine::new(Backend::Reference).unwrap()
}

/// Up to quantizing within the tolerance; histograms and levels exactly, given the engine's own 8-bit picture.
#[track_caller]
fn check(name: &str, engine: &Engine, image: &Image, look: Look, share: f64) {
    let mut unlevelled = look;
    unlevelled.levels = Levels::default();
    let quantized = engine.tone_map(image, &unlevelled).unwrap();
    assert_close(
        name,
        &reference().tone_map(image, &unlevelled).unwrap(),
        &quantized,
        share,
    );

    let (black, white) = (
        u32::from(look.levels.black()),
        u32::from(look.levels.white()),
    );
    let (mut original, mut adjusted) = ([0; 256], [0; 256]);
    let levelled = engine.tone_map(image, &look).unwrap();
    for (before, after) in quantized.pixels().iter().zip(levelled.pixels()) {
        let [r, g, b, _] = before.map(u32::from);
        let intensity = (299 * r + 587 * g + 114 * b) / 1000;
        let n = 255 * (intensity.clamp(black, white) - black);
        original[intensity as usize] += 1;
        adjusted[(n / (white - black)) as usize] += 1;
        let level = |c: u32| {
            (c * n)
                .checked_div((white - black) * intensity)
                .unwrap_or(if black == 0 { c * 255 / white } else { 0 })
                .min(255) as u8
        };
        assert_eq!(
            [r, g, b].map(level),
            after[..3],
            "{name}: levels of {before:?}"
        );
    }
    assert_eq!(
        (
            levelled.histograms().original,
            levelled.histograms().adjusted
        ),
        (original, adjusted),
        "{name}"
    );
}

fn check_both(name: &str, image: &Image, look: Look, share: f64) {
    check(&format!("gpu {name}"), &gpu_engine(), image, look, share);
    check(
        &format!("cpu {name}"),
        &Engine::new(Backend::Cpu).unwrap(),
        image,
        look,
        share,
    );
}

/// A sample at the very edge between two of the grid's layers may fall to either side, and that moves its
/// neighbours by a small part of a code.
fn share_for(operator: &str) -> f64 {
    if operator == "local" {
        0.005
    } else {
        PHOTOGRAPH
    }
}

#[test]
fn every_operator_matches_over_a_grid_of_looks() {
    let image = through("hdr", &photograph(301, 203));
    for operator in OPERATORS {
        for settings in [
            "exposure = 0",
            "exposure = -2.5, gamma = 1.6, black = 20, white = 200",
            "exposure = 3, gamma = 2.6, quantize = 'round', white = 128",
        ] {
            check_both(
                &format!("{operator} {settings}"),
                &image,
                look(&format!("operator = '{operator}', {settings}")),
                share_for(operator),
            );
        }
    }
}

#[test]
fn transfers_quantizers_channels_and_parameters_match() {
    let image = photograph(301, 203);
    for settings in [
        "transfer = 'srgb', quantize = 'dither', black = 1",
        "transfer = 'drago', gamma = 2.0, black = 254",
        "operator = 'drago', bias = 0.6, display-max = 250, white = 1",
        "operator = 'photographic', key = 0.5, white-point = 3",
        "channel = 'green'",
        "channel = 'luminance'",
        "channel = 'signed'",
    ] {
        check_both(settings, &image, look(settings), PHOTOGRAPH);
    }
}

#[test]
fn the_corpus_photographs_match() {
    let files = corpus().map(|corpus| {
        ["hdf/memorial.hdf", "exr/ScanLines/Desk.exr"]
            .map(|file| Image::load(corpus.join(file)).unwrap())
    });
    for (index, image) in files
        .unwrap_or_else(|| ["hdf", "exr"].map(|format| through(format, &photograph(512, 384))))
        .iter()
        .enumerate()
    {
        for operator in OPERATORS {
            check_both(
                &format!("photograph {index} {operator}"),
                image,
                look(&format!("operator = '{operator}', black = 9")),
                share_for(operator),
            );
        }
    }
}

#[test]
fn odd_sizes_and_small_bands_match() {
    let small_bands = Engine::from(GPU.clone().with_band_bytes(2000));
    for (width, height) in [(1, 1), (1, 777), (777, 1), (67, 131), (8193, 3)] {
        let image = through("hdr", &photograph(width, height));
        for operator in ["aces", "drago", "local"] {
            let look = look(&format!("operator = '{operator}', black = 30, white = 220"));
            check(
                &format!("{width}x{height} {operator}"),
                &small_bands,
                &image,
                look,
                5.0 * share_for(operator),
            );
            assert!(
                small_bands.tone_map(&image, &look).unwrap().pixels()
                    == gpu_engine().tone_map(&image, &look).unwrap().pixels()
                    || operator != "aces"
            );
        }
    }
}

#[test]
fn every_exponent_byte_matches() {
    let pixels: Vec<_> = (0..=255)
        .flat_map(|exponent| {
            (0..=255).map(move |mantissa| [mantissa, 255 - mantissa, 128, exponent])
        })
        .collect();
    let image = Image::from_bytes(hdf(256, 256, &pixels)).unwrap();
    for image in [&image, &through("hdr", &image)] {
        for exposure in [-60, 0, 20] {
            check_both(
                &format!("exponents at {exposure}"),
                image,
                look(&format!("exposure = {exposure}")),
                ANY,
            );
        }
    }
    let brightest = Image::from_bytes(hdf(1, 1, &[[255; 4]])).unwrap();
    for (operator, engine) in OPERATORS[..9]
        .iter()
        .flat_map(|operator| [(operator, gpu_engine()), (operator, reference())])
    {
        assert_eq!(
            engine
                .tone_map(
                    &brightest,
                    &look(&format!("operator = '{operator}', exposure = 20"))
                )
                .unwrap()
                .pixels(),
            [[255; 4]],
            "{operator}"
        );
    }
}

fn odd_values(alpha: Alpha) -> Image {
    let odd = [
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
    let ordinary = photograph(100, 100);
    let pixels: Vec<_> = (0..)
        .zip(ordinary.pixels())
        .map(|(index, pixel)| {
            if index < 1728 {
                [1, 12, 144, 5].map(|step| odd[index / step % 12])
            } else {
                pixel
            }
        })
        .collect();
    Image::from_rgba(size(100, 100), alpha, &pixels).unwrap()
}

#[test]
fn nan_infinity_negatives_and_denormals_match_in_every_kind_of_pixel() {
    let folder = Folder::new();
    odd_values(Alpha::None).save(folder.join("in.pfm")).unwrap();
    folder.succeed("convert in.pfm -o xyz.hdr --xyze");
    let kinds = [
        ("float", odd_values(Alpha::Straight)),
        ("half", through("exr", &odd_values(Alpha::Premultiplied))),
    ];
    for (kind, image) in &kinds {
        for operator in OPERATORS {
            check_both(
                &format!("odd {kind} {operator}"),
                image,
                look(&format!("operator = '{operator}'")),
                ANY,
            );
        }
    }
    photograph(200, 100).save(folder.join("in.pfm")).unwrap();
    folder.succeed("convert in.pfm -o xyz.hdr --xyze");
    check_both("xyze", &folder.load("xyz.hdr"), Look::default(), PHOTOGRAPH);
}

#[test]
fn black_and_odd_pixels_spoil_no_statistic() {
    let plain = photograph(64, 64);
    let mut pixels: Vec<_> = plain.pixels().collect();
    pixels.extend(
        [0.0, f32::NAN, f32::INFINITY, -5.0]
            .into_iter()
            .flat_map(|value| [[value; 4]; 64]),
    );
    let (bordered, black) = (
        Image::from_rgba(size(64, 68), Alpha::None, &pixels).unwrap(),
        Image::from_fn(size(128, 128), |_, _| [0.0; 3]).unwrap(),
    );
    for engine in [
        gpu_engine(),
        reference(),
        Engine::new(Backend::Cpu).unwrap(),
    ] {
        for look in
            ["drago", "photographic"].map(|operator| look(&format!("operator = '{operator}'")))
        {
            assert!(
                engine
                    .tone_map(&bordered, &look)
                    .unwrap()
                    .pixels()
                    .starts_with(engine.tone_map(&plain, &look).unwrap().pixels())
            );
            assert_eq!(
                engine
                    .tone_map(&black, &look)
                    .unwrap()
                    .histograms()
                    .original[0],
                128 * 128
            );
        }
        assert_eq!(
            engine
                .tone_map(&black, &look("operator = 'local'"))
                .unwrap()
                .histograms()
                .original[0],
            128 * 128
        );
    }
}

#[test]
fn sixteen_bit_and_kept_alpha_match() {
    let folder = Folder::new();
    let pixels: Vec<_> = (0..)
        .zip(photograph(90, 70).pixels())
        .map(|(index, [r, g, b, _])| [r, g, b, (index % 90) as f32 / 89.0])
        .collect();
    Image::from_rgba(size(90, 70), Alpha::Premultiplied, &pixels)
        .unwrap()
        .save(folder.join("in.exr"))
        .unwrap();
    let [cpu, gpu] = ["reference", "gpu"].map(|backend| {
        folder.succeed(&format!(
            "convert in.exr -o out.png --depth 16 --keep-alpha --black 10 --white 240 --backend {backend}"
        ));
        folder.load("out.png")
    });
    assert_eq!(cpu.alpha(), Alpha::Straight);
    // One 16-bit code is at most 4e-5 in linear light.
    assert!(
        cpu.pixels()
            .flatten()
            .zip(gpu.pixels().flatten())
            .all(|(a, b)| (a - b).abs() < 8e-5)
    );
}

#[test]
fn the_composite_matches_a_cpu_drawn_one() {
    let translucent: Vec<_> = (0..)
        .zip(photograph(500, 300).pixels())
        .map(|(index, [r, g, b, _])| [r, g, b, (index % 500) as f32 / 400.0])
        .collect();
    for (name, image, settings) in [
        (
            "two tiles",
            photograph(1100, 640),
            "operator = 'false-color', quantize = 'dither'",
        ),
        (
            "markers",
            through("hdf", &photograph(500, 300)),
            "black = 40, white = 190",
        ),
        (
            "alpha",
            Image::from_rgba(size(500, 300), Alpha::Straight, &translucent).unwrap(),
            "exposure = 1",
        ),
        ("tiny", photograph(20, 9), "exposure = 0"),
    ] {
        let engine = Engine::from(GPU.clone().with_band_bytes(1 << 20));
        let (expected, actual) = (
            reference().overlay(&image, &look(settings)).unwrap(),
            engine.overlay(&image, &look(settings)).unwrap(),
        );
        assert!(
            expected.pixels()
                != reference()
                    .tone_map(&image, &look(settings))
                    .unwrap()
                    .pixels()
        );
        if expected.histograms() == actual.histograms() {
            // A driver may round a card's colour to 8 bits before it blends it.
            assert_close(name, &expected, &actual, ANY);
        } else {
            // One pixel in another bin moves the tip of a bar.
            let far_off = expected
                .pixels()
                .iter()
                .zip(actual.pixels())
                .filter(|(a, b)| (0..4).any(|channel| a[channel].abs_diff(b[channel]) > 1));
            assert!(far_off.count() < image.size().pixels() / 1000, "{name}");
        }
    }
}

#[test]
fn error_maps_match() {
    let (a, b) = (
        odd_values(Alpha::None),
        through("hdr", &photograph(100, 100)),
    );
    for map in [
        ErrorMap::Signed,
        ErrorMap::Absolute,
        ErrorMap::Squared,
        ErrorMap::Relative,
    ] {
        for (a, b) in [(&a, &b), (&b, &a), (&a, &a)] {
            let [cpu, gpu] = [reference(), GPU.clone().with_band_bytes(9000).into()]
                .map(|engine| engine.error_map(a, b, map).unwrap());
            // A GPU may flush denormals, and divide by f32::MAX as if by infinity.
            let agree = |(a, b): (f32, f32)| {
                a == b
                    || (a - b).abs() <= 1e-6 * a.abs() + 1e-30
                    || (map == ErrorMap::Relative && a == 1.0)
            };
            assert!(
                cpu.pixels()
                    .flatten()
                    .zip(gpu.pixels().flatten())
                    .all(agree),
                "{map}"
            );
        }
    }
}

/// What a compositor draws into a texture of 64×64 on the caller's own device.
fn drawn(format: wgpu::TextureFormat, band_bytes: u64, image: &Image, look: &Look) -> Vec<[u8; 4]> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let (size, usage) = (
        wgpu::Extent3d {
            width: 64,
            height: 64,
            depth_or_array_layers: 1,
        },
        wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
    );
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    });
    let gpu = Gpu::from_device(device.clone(), queue.clone()).with_band_bytes(band_bytes);
    Compositor::new(&gpu, format)
        .unwrap()
        .draw(
            &gpu.upload(image).unwrap(),
            look,
            &texture.create_view(&Default::default()),
        )
        .unwrap();

    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 64 * 256,
        usage,
        mapped_at_creation: false,
    });
    let (mut encoder, layout) = (
        device.create_command_encoder(&Default::default()),
        wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(256),
            ..Default::default()
        },
    );
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo {
            buffer: &buffer,
            layout,
        },
        size,
    );
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., Result::unwrap);
    queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    buffer.get_mapped_range(..).unwrap().as_chunks().0.to_vec()
}

#[test]
fn an_srgb_target_is_not_encoded_twice() {
    let (image, look) = (photograph(64, 64), Look::default());
    let expected = gpu_engine().tone_map(&image, &look).unwrap();
    assert_eq!(
        drawn(wgpu::TextureFormat::Rgba8Unorm, u64::MAX, &image, &look),
        expected.pixels()
    );
    // Drivers approximate the sRGB curve.
    let encoded = drawn(wgpu::TextureFormat::Rgba8UnormSrgb, u64::MAX, &image, &look);
    assert!(
        encoded
            .as_flattened()
            .iter()
            .zip(expected.pixels().as_flattened())
            .all(|(a, b)| a.abs_diff(*b) <= 1)
    );
}

#[test]
fn zoomed_in_pixels_are_squares_and_zoomed_out_detail_averages_in_linear_light() {
    let (format, look) = (wgpu::TextureFormat::Rgba8Unorm, look("operator = 'clamp'"));
    let checks = |side| Image::from_fn(size(side, side), |x, y| [((x + y) % 2) as f32; 3]).unwrap();
    assert!(
        (0..)
            .zip(drawn(format, 4096, &checks(4), &look))
            .all(|(index, pixel)| pixel[0] == [0, 255][(index % 64 / 16 + index / 64 / 16) % 2])
    );
    for side in [100, 333, 1000] {
        // Half of the light is code 186. The outermost pixels repeat the picture's edge.
        let inner = (0..)
            .zip(drawn(format, 4096, &checks(side), &look))
            .filter(|(index, _)| (1..63).contains(&(index % 64)) && (64..63 * 64).contains(index));
        assert!(
            inner.map(|(_, pixel)| pixel[0].abs_diff(186)).max() <= Some(2),
            "{side}"
        );
    }
}
