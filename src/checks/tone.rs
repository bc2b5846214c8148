//! The tone pass, the grid and the histograms against the reference.

use super::check::{Check, code_errors, exactly, worst};
use super::pictures;
use crate::colour::lut::{Table, Tables};
use crate::colour::{ColourSpace, Encoding, Lut, Origin, Primaries, pq_to_linear};
use crate::convert::cpu_mapper::CpuMapper;
use crate::convert::mapper::ToneMapper;
use crate::error::Result;
use crate::formats::Source;
use crate::gpu::Gpu;
use crate::image::{Alpha, Image, PixelFormat};
use crate::look::{
    Channel, Levels, Look, LutInput, Operator, Output, Peak, Pipeline, Quantize, Transfer,
};
use crate::tone::AlphaUse;
use crate::tone::levels::apply_levels;
use crate::tone::proof::count_intensities;
use glam::{DVec3, UVec3};
use half::f16;

/// A quarter of an 8-bit code.
const SIXTEEN_BIT_TOLERANCE: f64 = 64.0;
/// Of the brightest channel, for HDR. It is about one ten-bit code of PQ.
const LIGHT_TOLERANCE: f64 = 0.01;

/// A picture, and what to do with it.
#[derive(Clone)]
struct Case {
    pixel_format: PixelFormat,
    alpha: Alpha,
    primaries: Primaries,
    pipeline: Pipeline,
}

pub(super) fn checks() -> Vec<Check> {
    let mut checks = Vec::new();
    let mut add = |name: &str, change: &dyn Fn(&mut Case)| {
        let mut case = Case {
            pixel_format: PixelFormat::Float,
            alpha: Alpha::None,
            primaries: Primaries::REC_709,
            pipeline: Pipeline::default(),
        };
        change(&mut case);
        checks.push(Check::new(format!("tone: {name}"), move |gpu| {
            case.run(gpu)
        }));
    };
    for &operator in Operator::ALL {
        add(&operator.to_string(), &|case| {
            case.pipeline.look = Look::default().with_operator(operator);
        });
    }
    add("HDF", &|case| case.pixel_format = PixelFormat::Hdf);
    add("RGBE", &|case| case.pixel_format = PixelFormat::Radiance);
    add("XYZE", &|case| case.pixel_format = PixelFormat::Xyze);
    add("half", &|case| case.pixel_format = PixelFormat::Half);
    add("Rec. 2020", &|case| case.primaries = Primaries::REC_2020);
    add("straight alpha", &|case| case.alpha = Alpha::Straight);
    add("kept alpha", &|case| case.alpha = Alpha::Premultiplied);
    add("signed", &|case| {
        case.pipeline.look.channel = Channel::Signed
    });
    add("sRGB, dithered", &|case| {
        case.pipeline.look.transfer = Transfer::Srgb;
        case.pipeline.look.quantize = Quantize::Dither;
    });
    for &input in LutInput::ALL {
        add(&format!("LUT on {input}"), &|case| {
            case.pipeline.lut = Some(lut());
            case.pipeline.lut_input = input;
        });
    }
    add("16 bits", &|case| case.pipeline.output = Output::Srgb16);
    for output in [Output::Pq16, Output::Linear] {
        add(&format!("HDR, {output}"), &|case| {
            case.pipeline = Pipeline::hdr(Look::default(), Peak::default());
            case.pipeline.output = output;
        });
    }
    checks.push(Check::new("adjust: levels and histograms", levels));
    checks
}

/// A shaper, then a cube that mixes the channels.
fn lut() -> Lut {
    let table = |side: u32, entries: Vec<DVec3>| Table {
        side,
        domain_min: DVec3::ZERO,
        domain_max: DVec3::ONE,
        entries: entries
            .iter()
            .map(|entry| entry.as_vec3().extend(0.0))
            .collect(),
    };
    let shaper = [0.0, 0.7, 1.0].map(DVec3::splat);
    let cube = (0..27).map(|index| {
        let node = UVec3::new(index % 3, index / 3 % 3, index / 9).as_dvec3() / 2.0;
        0.75 * node * node + 0.25 * DVec3::new(node.y, node.z, node.x)
    });
    let tables = Tables {
        shaper: Some(table(3, shaper.into())),
        cube: Some(table(3, cube.collect())),
    };
    Lut::from_tables("check".as_ref(), tables)
}

/// The reference, ready for a picture.
pub(super) fn reference(image: &Image) -> ToneMapper<'_> {
    ToneMapper::Cpu(CpuMapper::reference(Source::Whole(image)))
}

impl Case {
    fn run(&self, gpu: &Gpu) -> Result<f32> {
        let mut image = pictures::odd(self.pixel_format, self.alpha)?;
        let encoding = Encoding {
            primaries: self.primaries,
            ..Encoding::LINEAR_REC_709
        };
        image.spec.colour = ColourSpace::new(encoding, Origin::Chosen);
        let alpha_use = AlphaUse::new(self.alpha, true);
        let (actual, _) = gpu.upload(&image)?.tone_map(&self.pipeline, alpha_use)?;
        let expected = reference(&image).tone_map(&self.pipeline, alpha_use)?.words;

        let output = self.pipeline.output;
        if output == Output::Srgb8 {
            let [expected, actual] = [&expected, &actual].map(|words| bytemuck::cast_slice(words));
            return Ok(worst(code_errors(expected, actual)));
        }
        let [expected, actual] =
            [&expected, &actual].map(|words| bytemuck::cast_slice::<_, [u16; 4]>(words));
        let pairs = expected.iter().zip(actual);
        Ok(worst(
            pairs.flat_map(|(a, b)| sample_errors(output, *a, *b)),
        ))
    }
}

/// The errors of a pixel's 16-bit samples.
fn sample_errors(output: Output, expected: [u16; 4], actual: [u16; 4]) -> [f64; 4] {
    let light = |sample: u16| match output {
        Output::Linear => f16::from_bits(sample).to_f64(),
        _ => pq_to_linear(f64::from(sample) / 65535.0),
    };
    let brightest = expected[..3]
        .iter()
        .fold(0.01, |most, &sample| light(sample).max(most));
    [0, 1, 2, 3].map(|channel| {
        if output.is_hdr() && channel < 3 {
            let error = (light(expected[channel]) - light(actual[channel])).abs();
            error / (LIGHT_TOLERANCE * brightest)
        } else {
            f64::from(expected[channel].abs_diff(actual[channel])) / SIXTEEN_BIT_TOLERANCE
        }
    })
}

/// Levels and both histograms are exact, given the device's own picture before levels.
fn levels(gpu: &Gpu) -> Result<f32> {
    let image = gpu.upload(&pictures::odd(PixelFormat::Float, Alpha::None)?)?;
    let mut pipeline = Pipeline::default();
    let (before, _) = image.tone_map(&pipeline, AlphaUse::Opaque)?;
    let levels = Levels::new(20, 200)?;
    pipeline.look.levels = levels;
    let (after, histograms) = image.tone_map(&pipeline, AlphaUse::Opaque)?;

    let [before, after] = [&before, &after].map(|words| bytemuck::cast_slice::<_, [u8; 4]>(words));
    let mut pairs = before.iter().zip(after);
    let is_levelled =
        pairs.all(|(&[r, g, b, _], after)| apply_levels([r, g, b], levels) == after[..3]);
    let is_counted = count_intensities(before, levels) == histograms;
    // A device that writes only zeros would agree with itself.
    let is_picture = before.iter().any(|pixel| *pixel != before[0]);
    Ok(worst([is_levelled, is_counted, is_picture].map(exactly)))
}
