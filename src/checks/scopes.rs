//! What the window counts and draws beside the picture: the scopes, and a lens's histogram.

use super::check::{Check, exactly, worst};
use super::pictures;
use super::present::judge;
use crate::analysis::scopes::gpu::GpuScopes;
use crate::analysis::scopes::{ScopeRequest, Scopes};
use crate::analysis::statistics::Statistics;
use crate::base::Size;
use crate::colour::{ColourSpace, Encoding, ImageState, Origin, Primaries};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::{Alpha, Image, ImageSpec, PixelFormat};
use crate::look::{Look, Operator, Pipeline};
use crate::present::Compositor;
use crate::present::cards::{SceneAxis, Scope, Slot};
use crate::present::reference::draw_scene_card;
use crate::tone::AlphaUse;
use crate::tone::live_histograms::without_surround;
use glam::Vec4;

/// The fraction of the values that may fall into a neighbouring bin.
const MOVED_FRACTION: f64 = 0.01;

pub(super) fn checks() -> Vec<Check> {
    vec![
        Check::new("count_scopes", counts),
        Check::new("shade_card: RGB histogram", |gpu| {
            card(gpu, Scope::Histogram)
        }),
        Check::new("shade_card: waveform", |gpu| card(gpu, Scope::Waveform)),
        Check::new("discount", surround),
    ]
}

fn counts(gpu: &Gpu) -> Result<f32> {
    let mut image = pictures::odd(PixelFormat::Float, Alpha::None)?;
    let mut encoding = Encoding::LINEAR_REC_709;
    encoding.primaries = Primaries::REC_2020;
    image.spec.colour = ColourSpace::new(encoding, Origin::Chosen);
    let request = ScopeRequest {
        most_rows: 16,
        bins: 461..537,
    };
    let expected = Scopes::count(&image, &request).words;
    let in_bands = gpu.clone().with_band_bytes(8 << 10).upload(&image)?;
    let mut scopes = GpuScopes::new(gpu)?;
    let mut recorder = gpu.recorder();
    scopes.count(&mut recorder, &in_bands, request)?;
    let actual = scopes.read(recorder)?.words;

    let parts = [
        Scopes::HISTOGRAMS..Scopes::WAVEFORM,
        Scopes::WAVEFORM..Scopes::WORDS,
    ];
    let peak = actual[parts[0].clone()].iter().max();
    let has_totals = peak == Some(&actual[Scopes::PEAK])
        && actual[Scopes::SAMPLED_ROWS] == expected[Scopes::SAMPLED_ROWS];
    let errors = parts.map(|part| {
        let pairs = expected[part.clone()].iter().zip(&actual[part.clone()]);
        let differing: f64 = pairs.map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
        let total: f64 = expected[part].iter().copied().map(f64::from).sum();
        // A value that moves leaves one bin and enters another.
        differing / 2.0 / (MOVED_FRACTION * total)
    });
    Ok(worst(errors.into_iter().chain([exactly(has_totals)])))
}

/// The card is drawn from the device's own counts, which have their own check.
fn card(gpu: &Gpu, scope: Scope) -> Result<f32> {
    const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
    let size = Size::new(256, 110)?;
    let spec = ImageSpec::new(size, PixelFormat::Float);
    let image = Image::generate(spec, pictures::smooth_pixel)?;
    let statistics = Statistics::measure(image.rows(0..size.height()));
    let axis = SceneAxis::new(&Pipeline::default(), ImageState::Scene, &statistics);
    let card = Slot::filling(size).scene_card(&axis, scope);

    let mut compositor = Compositor::new(gpu, FORMAT)?;
    let mut recorder = gpu.recorder();
    let request = ScopeRequest {
        most_rows: size.height(),
        bins: axis.bins(),
    };
    compositor
        .scopes
        .count(&mut recorder, &gpu.upload(&image)?, request)?;
    let scopes = compositor.scopes.read(recorder)?;
    let draw = compositor.card(&card, size)?;
    let texture = gpu.offscreen(size, FORMAT);
    let view = texture.create_view(&Default::default());
    let mut frame = |has_card: bool| -> Result<Vec<u32>> {
        let mut recorder = gpu.recorder();
        compositor.render(&mut recorder, &view, |pass| {
            if has_card {
                draw.record(pass);
            }
        })?;
        let mut texels = vec![0; size.pixels()];
        recorder.read_texture(&texture, &mut texels)?;
        Ok(texels)
    };
    let mut expected = frame(false)?;
    draw_scene_card(
        &card,
        &scopes,
        size,
        bytemuck::cast_slice_mut(&mut expected),
    );
    Ok(judge(&expected, &frame(true)?))
}

/// Under false colour, where black is not in the first bin.
fn surround(gpu: &Gpu) -> Result<f32> {
    const SURROUND_PIXELS: u32 = 500;
    let pipeline = Pipeline::from(Look::default().with_operator(Operator::FalseColor));
    let spec = ImageSpec::new(pictures::size()?, PixelFormat::Float);
    let all_black = gpu.upload(&Image::zeroed(spec.clone())?)?;
    let bins = all_black.count(&pipeline, AlphaUse::Opaque)?.original;
    let black = bins.iter().position(|&count| count > 0).unwrap_or(0) as u8;
    let pixel = |x, y| {
        if y < 10 {
            Vec4::W
        } else {
            pictures::smooth_pixel(x, y)
        }
    };
    let image = gpu.upload(&Image::generate(spec, pixel)?)?;
    let whole = image.count(&pipeline, AlphaUse::Opaque)?.original;

    let mut compositor = Compositor::new(gpu, wgpu::TextureFormat::Rgba8Unorm)?;
    compositor.histograms.surround_pixels = SURROUND_PIXELS;
    let mut recorder = gpu.recorder();
    compositor.step_histograms(&mut recorder, &image, &pipeline)?;
    let actual = compositor.histograms.shown.read(recorder)?.original;
    Ok(exactly(actual == without_surround(whole, black, SURROUND_PIXELS)) as f32)
}
