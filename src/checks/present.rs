//! The render passes against pictures that are drawn on the CPU.

use super::check::{Check, code_errors, worst};
use super::pictures;
use super::tone::reference;
use crate::base::Size;
use crate::colour::{Primaries, linear_to_pq};
use crate::error::Result;
use crate::geometry::Placement;
use crate::geometry::reference::{Marks, resampled};
use crate::gpu::{Gpu, Recorder};
use crate::image::{Alpha, Image, ImageSpec, PixelFormat};
use crate::look::{Look, Output, Peak, Pipeline};
use crate::present::cards::Slot;
use crate::present::draw::Draw;
use crate::present::pane::Pane;
use crate::present::reference::draw_card;
use crate::present::{Compositor, SdrWhite, Signal};
use crate::tone::AlphaUse;
use glam::{DVec3, UVec2, Vec2, Vec3};
use wgpu::TextureFormat;

/// In codes: one from toning, and one from blending.
const TOLERANCE: f64 = 2.0;

pub(super) fn checks() -> Vec<Check> {
    vec![
        Check::new("shade_picture: checkerboard", checkerboard),
        Check::new("shade_picture: marks", marks),
        Check::new("shade_picture: enlarged", enlarged),
        Check::new("shade_card", cards),
        Check::new("shade_fill", surround),
        Check::new("encode_signal: PQ", pq_signal),
    ]
}

pub(super) fn judge(expected: &[u32], actual: &[u32]) -> f32 {
    let errors = code_errors(bytemuck::cast_slice(expected), bytemuck::cast_slice(actual));
    worst(errors.map(|codes| codes / TOLERANCE))
}

fn checkerboard(gpu: &Gpu) -> Result<f32> {
    let image = pictures::odd(PixelFormat::Float, Alpha::Straight)?;
    let pipeline = Pipeline::default();
    let (actual, _) = gpu.upload(&image)?.overlay(&pipeline, &[])?;
    let expected = reference(&image).overlay(&pipeline, &[])?;
    Ok(judge(&expected.words, &actual))
}

/// The cards are drawn from the device's own counts, which have their own check.
fn cards(gpu: &Gpu) -> Result<f32> {
    let spec = ImageSpec::new(Size::new(256, 128)?, PixelFormat::Float);
    let image = Image::generate(spec, |x, y| pictures::smooth_pixel(x, y).with_w(1.0))?;
    let pipeline = Pipeline::default();
    let cards = Slot::filling(image.size()).floating_cards(&pipeline.look, true, None);
    let (actual, histograms) = gpu.upload(&image)?.overlay(&pipeline, &cards)?;
    let mut expected = reference(&image).overlay(&pipeline, &[])?.words;
    for card in &cards {
        draw_card(
            card,
            &histograms,
            image.size(),
            bytemuck::cast_slice_mut(&mut expected),
        );
    }
    Ok(judge(&expected, &actual))
}

/// What a compositor draws of a picture, pixel on pixel, into a texture of 32-bit texels.
fn drawn(gpu: &Gpu, image: &Image, pipeline: &Pipeline, is_marked: bool) -> Result<Vec<u32>> {
    let (format, signal) = match pipeline.output {
        Output::Linear => (TextureFormat::Rgb10a2Unorm, Signal::Pq(SdrWhite::default())),
        _ => (TextureFormat::Rgba8Unorm, Signal::Srgb),
    };
    let size = image.size();
    let uploaded = gpu.upload(image)?;
    let mut compositor = Compositor::with_signal(gpu, format, signal)?;
    let pane = Pane {
        is_marked,
        mark_reach: 1,
        ..Pane::plain(&uploaded, size, Placement::EXACT)
    };
    let mut recorder = gpu.recorder();
    let draws = compositor.picture(&mut recorder, &uploaded, pipeline, pane, size)?;
    rendered(&mut compositor, recorder, &draws, (size, format))
}

fn rendered(
    compositor: &mut Compositor,
    mut recorder: Recorder<'_>,
    draws: &[Draw],
    (size, format): (Size, TextureFormat),
) -> Result<Vec<u32>> {
    let texture = recorder.gpu.offscreen(size, format);
    compositor.render(
        &mut recorder,
        &texture.create_view(&Default::default()),
        |pass| {
            for draw in draws {
                draw.record(pass);
            }
        },
    )?;
    let mut texels = vec![0; size.pixels()];
    recorder.read_texture(&texture, &mut texels)?;
    Ok(texels)
}

/// Three times as large, each pixel must be a square of what it is at its own size.
fn enlarged(gpu: &Gpu) -> Result<f32> {
    const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

    let image = pictures::odd(PixelFormat::Half, Alpha::None)?;
    let pipeline = Pipeline::default();
    let own_size = image.size();
    let size = Size::new(3 * own_size.width(), 3 * own_size.height())?;
    let uploaded = gpu.upload(&image)?;
    let pane = Pane::plain(&uploaded, size, Placement::fit(own_size, size));
    let mut compositor = Compositor::new(gpu, FORMAT)?;
    let mut recorder = gpu.recorder();
    let draws = compositor.picture(&mut recorder, &uploaded, &pipeline, pane, size)?;
    let actual = rendered(&mut compositor, recorder, &draws, (size, FORMAT))?;

    let toned = reference(&image).overlay(&pipeline, &[])?.words;
    let width = size.width();
    let source = |index: u32| toned[own_size.index(index % width / 3, index / width / 3)];
    let expected: Vec<_> = (0..size.pixels() as u32).map(source).collect();
    Ok(judge(&expected, &actual))
}

/// Around an empty slot, all is filled.
fn surround(gpu: &Gpu) -> Result<f32> {
    const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

    let size = pictures::size()?;
    let slot = Slot {
        corner: Vec2::new(5.0, 3.0),
        size: Vec2::new(0.0, 4.0),
        scale: 1.0,
    };
    let mut compositor = Compositor::new(gpu, FORMAT)?;
    let draws = compositor.surround(slot, Vec3::new(0.2, 0.4, 1.0), size)?;
    let actual = rendered(&mut compositor, gpu.recorder(), &draws, (size, FORMAT))?;
    let expected = vec![u32::from_ne_bytes([51, 102, 255, 255]); size.pixels()];
    Ok(judge(&expected, &actual))
}

/// The twin of `marked` in `wgsl/present/picture.wgsl`, for SDR.
fn marked(pixel: [u8; 4], marks: Marks) -> [u8; 4] {
    if marks.has(Marks::NAN) {
        [255, 0, 255, 255]
    } else if marks.has(Marks::INFINITE) {
        [0, 255, 255, 255]
    } else if marks.has(Marks::NEGATIVE) {
        [0, 77, 255, 255]
    } else if pixel[..3].contains(&255) {
        [255, 26, 26, 255]
    } else {
        pixel
    }
}

/// What counts as clipped goes by the device's own picture, since a code of 254 may be 255 there.
fn marks(gpu: &Gpu) -> Result<f32> {
    let image = pictures::odd(PixelFormat::Half, Alpha::None)?;
    let pipeline = Pipeline::default();
    let width = image.size().width();
    let last = image.size().uvec2() - 1;
    let marks_at = |at: UVec2| resampled(&image, Placement::EXACT, at.min(last)).marks;
    let mut expected = drawn(gpu, &image, &pipeline, false)?;
    for (index, pixel) in (0..).zip(bytemuck::cast_slice_mut(&mut expected)) {
        let at = UVec2::new(index % width, index / width);
        let mut marks = marks_at(at);
        for tap in 0..9 {
            let neighbour = (at + UVec2::new(tap % 3, tap / 3)).saturating_sub(UVec2::ONE);
            marks.0 |= marks_at(neighbour).0 & (Marks::NAN.0 | Marks::INFINITE.0);
        }
        *pixel = marked(*pixel, marks);
    }
    Ok(judge(&expected, &drawn(gpu, &image, &pipeline, true)?))
}

fn pq_signal(gpu: &Gpu) -> Result<f32> {
    let image = pictures::odd(PixelFormat::Float, Alpha::None)?;
    let pipeline = Pipeline {
        output: Output::Linear,
        ..Pipeline::hdr(Look::default(), Peak::default())
    };
    let actual = drawn(gpu, &image, &pipeline, false)?;
    let expected = reference(&image)
        .tone_map(&pipeline, AlphaUse::Opaque)?
        .words;
    let to_rec_2020 = Primaries::REC_709.matrix_to(Primaries::REC_2020);
    // The rows of odd values have colours at the very edge of Rec. 2020, where PQ is steepest.
    let pairs = expected
        .chunks(2)
        .zip(actual)
        .skip(8 * image.size().width() as usize);
    Ok(worst(pairs.flat_map(|(words, texel)| {
        let light = to_rec_2020 * PixelFormat::Half.unpack(words).truncate().as_dvec3();
        let codes = DVec3::from([0, 10, 20].map(|shift| f64::from(texel >> shift & 1023)));
        ((1023.0 * light.map(linear_to_pq) - codes).abs() / TOLERANCE).to_array()
    })))
}
