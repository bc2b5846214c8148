//! Timing every backend on one picture, and checking what was timed.

pub(crate) mod passes;

use super::strips::Source;
use super::{Backend, Engine};
use crate::base::Size;
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::image::{Image, ImageSpec, PixelFormat};
use crate::look::{Levels, Look, LookSettings};
use crate::tone::AlphaUse;
use crate::tone::levels::{Histograms, apply_levels, intensity};
use glam::{Vec3, Vec4};
use passes::TimedPasses;
use std::time::{Duration, Instant};

pub(crate) struct Pass {
    pub device: &'static str,
    pub name: &'static str,
    pub description: &'static str,
    pub milliseconds: f64,
}

pub(crate) struct Report {
    pub passes: Vec<Pass>,
    /// Of the samples before levels, on the backend that differs most from the reference.
    pub differing_share: f64,
    runs: u32,
}

/// Sixteen stops of smooth colour with grain, as RGBE.
pub(crate) fn test_picture() -> Result<Image> {
    Image::generate(
        ImageSpec::new(Size::new(4096, 2048)?, PixelFormat::Radiance),
        |x, y| {
            let grain = ((x * 4096 + y)
                .wrapping_mul(0x9e37_79b9)
                .rotate_left(13)
                .wrapping_mul(0x85eb_ca6b)
                >> 24) as f32
                / 255.0;
            let waves =
                Vec3::new(x as f32 / 310.0, y as f32 / 170.0, (x + y) as f32 / 450.0).map(f32::sin);
            ((waves + 1.5) * (0.9 + 0.2 * grain) * (8.0 * waves.x * waves.y - 3.0).exp2())
                .extend(1.0)
        },
    )
}

fn wall_time<T>(work: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let start = Instant::now();
    work().map(|_| start.elapsed())
}

impl Report {
    /// The first run compiles pipelines and warms caches, and is not counted.
    fn time(
        &mut self,
        device: &'static str,
        name: &'static str,
        description: &'static str,
        mut run: impl FnMut() -> Result<Duration>,
    ) -> Result<()> {
        run()?;
        let mut times = (0..self.runs).map(|_| run()).collect::<Result<Vec<_>>>()?;
        times.sort();
        self.passes.push(Pass {
            device,
            name,
            description,
            milliseconds: times[times.len() / 2].as_secs_f64() * 1e3,
        });
        Ok(())
    }

    /// Between two passes on the GPU.
    pub fn ratio(&self, pass: &str, to: &str) -> Option<f64> {
        let time = |name| {
            self.passes
                .iter()
                .find(|pass| pass.device == "gpu" && pass.name == name)
                .map(|pass| pass.milliseconds)
        };
        Some(time(pass)? / time(to)?.max(1e-6))
    }

    /// Before levels a sample may be 1 off. From there on, all must be exact.
    fn check(
        &mut self,
        what: &str,
        look: Look,
        reference: &[[u8; 4]],
        unlevelled: &[[u8; 4]],
        timed: (&[[u8; 4]], &Histograms),
    ) -> Result<()> {
        let differences = || {
            reference
                .as_flattened()
                .iter()
                .zip(unlevelled.as_flattened())
                .map(|(a, b)| a.abs_diff(*b))
        };
        self.differing_share = self.differing_share.max(
            differences().filter(|&difference| difference > 0).count() as f64
                / (3 * reference.len()) as f64,
        );
        let mut counts = [0; 256];
        unlevelled
            .iter()
            .for_each(|&[r, g, b, _]| counts[usize::from(intensity([r, g, b]))] += 1);
        let are_levels_exact = unlevelled
            .iter()
            .zip(timed.0)
            .all(|(&[r, g, b, _], levelled)| apply_levels([r, g, b], look.levels) == levelled[..3]);
        if differences().all(|difference| difference <= 1)
            && are_levels_exact
            && Histograms::new(counts, look.levels) == *timed.1
        {
            return Ok(());
        }
        Err(Error::gpu(format!(
            "the {what}'s result does not match the reference, so its times mean nothing"
        )))
    }
}

pub(crate) fn run(
    image: &Image,
    settings: &LookSettings,
    gpu: Option<&Gpu>,
    runs: u32,
) -> Result<Report> {
    let (fast, reference) = (Engine::new(Backend::Cpu)?, Engine::new(Backend::Reference)?);
    let mut look = fast
        .tone_mapper(Source::Whole(image))?
        .resolve(settings, AlphaUse::Opaque)?;
    if settings.black.is_none() && settings.white.is_none() {
        // Default levels would let the CPU skip that step.
        look.levels = Levels::new(8, 240)?;
    }
    let unlevelled = Look {
        levels: Levels::default(),
        ..look
    };
    let expected = reference.tone_map(image, &unlevelled)?;
    let mut report = Report {
        passes: Vec::new(),
        differing_share: 0.0,
        runs,
    };

    if let Some(gpu) = gpu {
        report.time("gpu", "upload", "upload", || {
            wall_time(|| gpu.upload(image).and_then(|_| gpu.wait()))
        })?;
        let passes = TimedPasses::new(gpu.upload(image)?)?;
        report.time("gpu", "statistics", "statistics, with readback", || {
            wall_time(|| passes.image.measure())
        })?;
        report.time("gpu", "copy", "copy: the adapter's limit", || passes.copy())?;
        report.time(
            "gpu",
            "look",
            "change of look: tone, histograms, levels",
            || passes.change_look(look),
        )?;
        let (timed, histograms) = passes.result()?;
        passes.change_look(unlevelled)?;
        report.check(
            "GPU",
            look,
            expected.pixels(),
            bytemuck::cast_slice(&passes.result()?.0),
            (bytemuck::cast_slice(&timed), &histograms),
        )?;
        let flat =
            TimedPasses::new(gpu.upload(&Image::generate(image.spec.clone(), |_, _| {
                Vec4::new(0.4, 0.3, 0.2, 1.0)
            })?)?)?;
        report.time(
            "gpu",
            "flat-look",
            "change of look, one flat colour",
            || flat.change_look(look),
        )?;
        // Last, because after a render pass lavapipe takes its timestamps late.
        let mut frame = passes.held_key_frames(look, Size::new(1280, 720)?)?;
        report.time("gpu", "frame", "1280x720 frame while a key is held", || {
            wall_time(&mut frame)
        })?;
    }
    report.time("cpu", "look", "change of look, fast path", || {
        wall_time(|| fast.tone_map(image, &look))
    })?;
    let timed = fast.tone_map(image, &look)?;
    report.check(
        "fast path",
        look,
        expected.pixels(),
        fast.tone_map(image, &unlevelled)?.pixels(),
        (timed.pixels(), timed.histograms()),
    )?;
    report.runs = runs.min(3);
    report.time("cpu", "reference", "change of look, reference", || {
        wall_time(|| reference.tone_map(image, &look))
    })?;
    Ok(report)
}
