//! The fast path against the reference, with and without SIMD.

use super::*;
use crate::analysis::statistics::Statistics;
use crate::analysis::statistics::fast::{SceneHistogram, measure};
use crate::colour::lut::{Table, Tables};
use crate::colour::{ColourSpace, Encoding, Eotf, Lut, Origin, Primaries};
use crate::image::{Alpha, Image, ImageSpec};
use crate::look::{Gamma, Look, LookSettings, LutInput, Operator, Peak, Pipeline};
use crate::tone::grid::{Grid, GridLayout};
use glam::{DVec3, Vec3, Vec4};
use half::f16;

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
            Some(simd) => FastTone::new(&tone, &image.spec, simd).unwrap().tone_rows(
                rows,
                &mut out,
                Some(&mut counts),
            ),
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
        for look in [
            Operator::Aces,
            Operator::Drago,
            Operator::Photographic,
            Operator::Neutral,
        ]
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
        for simd in [Simd::PORTABLE, Simd::detect()] {
            let measured = measure(simd, rows, SceneHistogram::Counted);
            let bins = measured
                .scene_histogram
                .iter()
                .zip(&expected.scene_histogram);
            assert!(bins.map(|(a, b)| a.abs_diff(*b)).sum::<u32>() <= 4);
            assert_eq!(measured.count, expected.count);
            assert!((measured.geometric_mean() / expected.geometric_mean() - 1.0).abs() < 1e-6);
            assert!((measured.brightest / expected.brightest - 1.0).abs() < 1e-6);
        }
    }
}

#[test]
fn a_grey_of_a_whole_stop_falls_into_the_reference_s_bin() {
    let size = Size::new(40, 1).unwrap();
    let image = Image::from_fn(size, |x, _| [(x as f32 - 20.0).exp2(); 3]).unwrap();
    let measured = measure(Simd::detect(), image.rows(0..1), SceneHistogram::Counted);
    assert_eq!(
        measured.scene_histogram,
        Statistics::measure(image.rows(0..1)).scene_histogram
    );
}

/// Every hue and saturation over 22 stops, with a ramp of alpha, under a row of odd values.
fn scene(primaries: Primaries) -> Image {
    const ODD: [f32; 6] = [f32::NAN, f32::INFINITY, -0.01, 0.0, 1e-40, 1.0];
    let mut spec = ImageSpec::new(Size::new(300, 24).unwrap(), PixelFormat::Float);
    spec.alpha = Alpha::Premultiplied;
    spec.colour = ColourSpace::new(Encoding::new(primaries, Eotf::Linear), Origin::Chosen);
    Image::generate(spec, |x, y| {
        if y == 0 {
            let odd = |choice: u32| ODD[choice as usize % ODD.len()];
            // Next to infinity, a matrix leaves nothing of the other channels in an f32.
            let rgb = [x, x / 6, x / 36].map(odd);
            let rgb = if rgb.contains(&f32::INFINITY) {
                [f32::INFINITY; 3]
            } else {
                rgb
            };
            return Vec3::from(rgb).extend(odd(x / 7));
        }
        let (x, y) = (x as f32, y as f32);
        let waves = Vec3::new(0.37 * x + y, 0.23 * x + 2.0 * y, 0.11 * x).map(f32::sin);
        ((waves + 1.01) * (y - 14.0 + x / 300.0).exp2()).extend(x / 251.0)
    })
    .unwrap()
}

/// A shaper, and a cube that mixes the channels.
fn lut() -> Lut {
    let table = |side: u32, count: u32, entry: &dyn Fn(u32) -> Vec3| Table {
        side,
        domain_min: DVec3::new(0.0, -0.1, 0.0),
        domain_max: DVec3::new(1.0, 1.0, 1.5),
        entries: (0..count).map(|index| entry(index).extend(0.0)).collect(),
    };
    let shaper = table(9, 9, &|index| Vec3::splat((index as f32 / 8.0).sqrt()));
    let cube = table(5, 125, &|index| {
        let [r, g, b] = [index % 5, index / 5 % 5, index / 25].map(|step| step as f32 / 4.0);
        Vec3::new(r * (1.0 - 0.3 * g), 0.7 * g + 0.31 * b * r, b * b + 0.013)
    });
    let (shaper, cube) = (Some(shaper), Some(cube));
    Lut::from_tables("test.cube".as_ref(), Tables { shaper, cube })
}

fn plan_for(image: &Image, pipeline: &Pipeline, alpha_use: AlphaUse) -> TonePlan {
    let rows = image.rows(0..image.size().height());
    let statistics = Statistics::measure(rows);
    let mut plan = TonePlan::new(pipeline, &image.spec.colour, alpha_use, &statistics);
    let grid_layout = GridLayout::new(image.size());
    let mut sums = vec![[0; 2]; grid_layout.node_count()];
    for splat in grid_layout.splat(rows, statistics.geometric_mean()) {
        sums[splat.node] = [sums[splat.node][0] + splat.offset, sums[splat.node][1] + 1];
    }
    plan.grid = Some(Grid::blur(grid_layout, &sums).into());
    plan
}

/// Holds the fast path to the documented tolerance, and to the same bits on every processor.
fn assert_close(image: &Image, pipeline: &Pipeline, alpha_use: AlphaUse) {
    let plan = plan_for(image, pipeline, alpha_use);
    let rows = image.rows(0..image.size().height());
    let [expected, portable, actual] =
        [None, Some(Simd::PORTABLE), Some(Simd::detect())].map(|simd| {
            let mut out = vec![0; image.size().pixels() * pipeline.output.words()];
            match simd.map(|simd| FastTone::new(&plan, &image.spec, simd).unwrap()) {
                Some(fast) => fast.tone_rows(rows, &mut out, None),
                None => plan.tone_rows(rows, &mut out, &mut [0; 256]),
            }
            out
        });
    assert!(portable == actual, "{pipeline:?}");
    let pixel = |words: &[u32]| match pipeline.output {
        Output::Srgb8 => Vec4::from(words[0].to_ne_bytes().map(f32::from)),
        Output::Srgb16 | Output::Pq16 => bytemuck::cast::<_, [u16; 4]>([words[0], words[1]])
            .map(f32::from)
            .into(),
        Output::Linear => bytemuck::cast::<_, [f16; 4]>([words[0], words[1]])
            .map(f16::to_f32)
            .into(),
    };
    let words = pipeline.output.words();
    let mut differing = 0;
    for (index, (expected, actual)) in expected.chunks(words).zip(actual.chunks(words)).enumerate()
    {
        let (expected, actual) = (pixel(expected), pixel(actual));
        let (usual, most) = match pipeline.output {
            Output::Srgb8 => (0.0, 1.0),
            Output::Srgb16 | Output::Pq16 => (1.0, 64.0),
            Output::Linear => (
                0.001 * expected.max_element(),
                0.002 * expected.max_element(),
            ),
        };
        let error = (expected - actual).abs();
        assert!(
            error.cmple(Vec4::splat(most)).all(),
            "{index}: {expected} {actual} {pipeline:?}"
        );
        differing += error.cmpgt(Vec4::splat(usual)).bitmask().count_ones();
    }
    let share = f64::from(differing) / (3 * image.size().pixels()) as f64;
    let allowed = if pipeline.output == Output::Srgb8 {
        0.001
    } else {
        0.02
    };
    assert!(
        share <= allowed,
        "{share} {:?} {pipeline:?}",
        pipeline.output
    );
}

/// The pipeline in each output.
fn outputs(pipeline: Pipeline) -> impl Iterator<Item = Pipeline> {
    Output::ALL.iter().map(move |&output| Pipeline {
        output,
        headroom: Peak::new(1000.0).unwrap().into(),
        ..pipeline.clone()
    })
}

#[test]
fn every_operator_is_close_in_every_output() {
    for image in [Primaries::REC_709, Primaries::REC_2020].map(scene) {
        for &operator in Operator::ALL {
            for pipeline in outputs(Look::default().with_operator(operator).into()) {
                assert_close(&image, &pipeline, AlphaUse::Opaque);
            }
        }
    }
}

#[test]
fn channels_and_alpha_are_close() {
    let alpha_uses = [AlphaUse::PassThrough, AlphaUse::Divide, AlphaUse::OverBlack];
    for image in [Primaries::REC_709, Primaries::AP1].map(scene) {
        for (&channel, alpha_use) in Channel::ALL.iter().zip(alpha_uses.into_iter().cycle()) {
            let look = Look {
                channel,
                ..Look::default()
            };
            assert_close(&image, &look.into(), alpha_use);
        }
        for (pipeline, alpha_use) in
            outputs(Pipeline::default()).zip(alpha_uses.into_iter().cycle())
        {
            assert_close(&image, &pipeline, alpha_use);
        }
    }
}

#[test]
fn luts_and_levels_are_close_in_every_output() {
    let image = scene(Primaries::REC_2020);
    for &lut_input in LutInput::ALL {
        let lut = Some(lut());
        for mut pipeline in outputs(Pipeline {
            lut,
            lut_input,
            ..Pipeline::default()
        }) {
            // In 8 bits, levels are exact integers, and stretch a difference of 1.
            if pipeline.output != Output::Srgb8 {
                pipeline.look.levels = Levels::new(20, 220).unwrap();
            }
            assert_close(&image, &pipeline, AlphaUse::Opaque);
        }
    }
}

#[test]
fn the_table_for_aces2_stays_within_one_code() {
    let random = |key: u32| {
        let mixed = (key ^ key >> 16).wrapping_mul(0x7feb_352d);
        let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b);
        (mixed >> 8) as f32 / (1 << 23) as f32 - 1.0
    };
    // The last look's gamma is above what the table serves.
    let [plain, dark, mut dithered] = looks(Operator::Aces2).collect::<Vec<_>>()[..] else {
        panic!("each look needs a case");
    };
    dithered.gamma = Gamma::new(2.2).unwrap();
    // Beside each look is the middle of the picture's range, in stops.
    let cases = [
        (plain, 0.0, Primaries::REC_709, AlphaUse::Opaque),
        (dark, 0.0, Primaries::REC_2020, AlphaUse::Divide),
        (dithered, -20.0, Primaries::REC_709, AlphaUse::Opaque),
    ];
    for (look, middle, primaries, alpha_use) in cases {
        let mut spec = scene(primaries).spec;
        spec.size = Size::new(1000, 1100).unwrap();
        // From greys at the top to the edge of the gamut at the bottom, over twenty stops.
        let image = Image::generate(spec, |x, y| {
            let [r, g, b, stops] = [0, 1, 2, 3].map(|part| random(4 * (1000 * y + x) + part));
            let tint = Vec3::new(r, g, b) * (y as f32 / 200.0);
            (tint + middle + 10.0 * stops)
                .map(f32::exp2)
                .extend(x as f32 / 900.0)
        })
        .unwrap();
        let look = Look {
            levels: Levels::default(),
            ..look
        };
        let plan = TonePlan::new(
            &look.into(),
            &image.spec.colour,
            alpha_use,
            &Statistics::default(),
        );
        let fast = FastTone::new(&plan, &image.spec, Simd::detect()).unwrap();
        assert!(matches!(fast.method, Method::Cube(_)));
        for y in (0..1100).step_by(10) {
            let [mut expected, mut actual] = [[0; 2000]; 2];
            plan.tone_rows(image.rows(y..y + 2), &mut expected, &mut [0; 256]);
            fast.tone_rows(image.rows(y..y + 2), &mut actual, None);
            for (expected, actual) in expected.into_iter().zip(actual) {
                let codes = expected.to_ne_bytes().into_iter().zip(actual.to_ne_bytes());
                let worst = codes.map(|(a, b)| a.abs_diff(b)).max();
                assert!(worst <= Some(1), "{actual:x} for {expected:x} in row {y}");
            }
        }
    }
}
