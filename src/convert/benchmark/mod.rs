//! Timing every backend on one picture, and checking each pass that was timed.

pub(crate) mod checks;
pub(crate) mod passes;

use super::backend::Backend;
use super::cpu_mapper::CpuMapper;
use super::mapper::{ToneMapper, Toned};
use crate::base::Size;
use crate::error::Result;
use crate::formats::Source;
use crate::gpu::Gpu;
use crate::image::{Image, ImageSpec, PixelFormat};
use crate::look::{Levels, LookFile, Pipeline};
use crate::tone::AlphaUse;
use crate::tone::levels::Histograms;
use checks::{ToneResults, require};
use glam::{Vec3, Vec4};
use passes::{HeldKey, TimedPasses};
use std::time::{Duration, Instant};

/// The reference is slow, so it is timed no more often than this.
const MOST_REFERENCE_RUNS: u32 = 3;

/// The median time of one pass.
pub(crate) struct Timing {
    /// `gpu` or `cpu`.
    pub device: &'static str,
    pub name: &'static str,
    pub description: &'static str,
    pub milliseconds: f64,
}

/// The times of all passes, each of which gave the right result.
#[derive(Default)]
pub(crate) struct Report {
    pub passes: Vec<Timing>,
    /// Of the samples before levels, on the backend that differs most from the reference.
    pub differing_fraction: f64,
}

impl Report {
    /// One GPU pass's time over another's.
    pub fn ratio(&self, pass: &str, to: &str) -> Option<f64> {
        let milliseconds = |name| {
            let mut on_gpu = self.passes.iter().filter(|timing| timing.device == "gpu");
            Some(on_gpu.find(|timing| timing.name == name)?.milliseconds)
        };
        Some(milliseconds(pass)? / milliseconds(to)?.max(1e-6))
    }
}

/// Sixteen stops of smooth colour with grain, as RGBE.
pub(crate) fn test_picture() -> Result<Image> {
    let spec = ImageSpec::new(Size::new(4096, 2048)?, PixelFormat::Radiance);
    Image::generate(spec, |x, y| {
        let hash = (x * 4096 + y)
            .wrapping_mul(0x9e37_79b9)
            .rotate_left(13)
            .wrapping_mul(0x85eb_ca6b);
        let grain = 0.9 + 0.2 * ((hash >> 24) as f32 / 255.0);
        let phases = Vec3::new(x as f32 / 310.0, y as f32 / 170.0, (x + y) as f32 / 450.0);
        let waves = phases.map(f32::sin);
        let stops = 8.0 * waves.x * waves.y - 3.0;
        ((waves + 1.5) * grain * stops.exp2()).extend(1.0)
    })
}

/// Times each pass `runs` times: on the CPU, and on the GPU if there is one.
pub(crate) fn run(image: &Image, look: &LookFile, gpu: Option<&Gpu>, runs: u32) -> Result<Report> {
    let with_lut = Pipeline {
        lut: look.lut.clone(),
        lut_input: look.lut_input,
        ..Pipeline::default()
    };
    let settings = &look.settings;
    let mut pipeline = ToneMapper::Cpu(on_cpu(image, Backend::Cpu)).resolve(
        with_lut,
        settings,
        AlphaUse::Opaque,
    )?;
    if settings.black.is_none() && settings.white.is_none() {
        // Default levels would let the CPU skip that step.
        pipeline.look.levels = Levels::new(8, 240)?;
    }
    let mut unlevelled = pipeline.clone();
    unlevelled.look.levels = Levels::default();
    let image = &*image.rendition_for(&pipeline)?;
    let mut benchmark = Benchmark {
        expected: tone_on_cpu(image, &unlevelled, Backend::Reference)?.words,
        image,
        pipeline,
        unlevelled,
        runs,
        report: Report::default(),
    };
    if let Some(gpu) = gpu {
        benchmark.time_gpu(gpu)?;
    }
    benchmark.time_cpu(Backend::Cpu, "look", "change of look, fast path")?;
    benchmark.runs = runs.min(MOST_REFERENCE_RUNS);
    benchmark.time_cpu(Backend::Reference, "reference", "change of look, reference")?;
    Ok(benchmark.report)
}

fn on_cpu(image: &Image, backend: Backend) -> CpuMapper<'_> {
    match backend {
        Backend::Reference => CpuMapper::reference(Source::Whole(image)),
        _ => CpuMapper::fast(Source::Whole(image)),
    }
}

fn tone_on_cpu(image: &Image, pipeline: &Pipeline, backend: Backend) -> Result<Toned> {
    ToneMapper::Cpu(on_cpu(image, backend)).tone_map(pipeline, AlphaUse::new(image.alpha(), false))
}

/// How long some work takes, with its result dropped afterwards.
fn wall_time<T>(work: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let start = Instant::now();
    let _result = work()?;
    Ok(start.elapsed())
}

struct Benchmark<'a> {
    image: &'a Image,
    pipeline: Pipeline,
    /// The same without levels, and what the reference makes of the picture with it.
    unlevelled: Pipeline,
    expected: Vec<u32>,
    runs: u32,
    report: Report,
}

impl Benchmark<'_> {
    /// The first run compiles pipelines and warms caches, and is not counted.
    fn time(
        &mut self,
        [device, name, description]: [&'static str; 3],
        mut run: impl FnMut() -> Result<Duration>,
    ) -> Result<()> {
        run()?;
        let mut times = (0..self.runs).map(|_| run()).collect::<Result<Vec<_>>>()?;
        times.sort();
        let milliseconds = times[times.len() / 2].as_secs_f64() * 1e3;
        self.report.passes.push(Timing {
            device,
            name,
            description,
            milliseconds,
        });
        Ok(())
    }

    /// Gives the fraction of samples that are 1 off.
    fn check_tone(
        &self,
        pass: &str,
        expected: &[u32],
        unlevelled: &[u32],
        (levelled, histograms): (&[u32], &Histograms),
    ) -> Result<f64> {
        let results = ToneResults {
            unlevelled: bytemuck::cast_slice(unlevelled),
            levels: self.pipeline.look.levels,
            levelled: bytemuck::cast_slice(levelled),
            histograms,
        };
        let fraction = results.differing_fraction(bytemuck::cast_slice(expected));
        require(fraction.is_some(), pass)?;
        Ok(fraction.unwrap_or_default())
    }

    fn time_cpu(
        &mut self,
        backend: Backend,
        name: &'static str,
        description: &'static str,
    ) -> Result<()> {
        let image = self.image;
        let pipeline = self.pipeline.clone();
        self.time(["cpu", name, description], || {
            wall_time(|| tone_on_cpu(image, &pipeline, backend))
        })?;
        let timed = tone_on_cpu(image, &pipeline, backend)?;
        let unlevelled = tone_on_cpu(image, &self.unlevelled, backend)?.words;
        let fraction = self.check_tone(
            description,
            &self.expected,
            &unlevelled,
            (&timed.words, &timed.histograms),
        )?;
        self.report.differing_fraction = self.report.differing_fraction.max(fraction);
        Ok(())
    }

    fn time_gpu(&mut self, gpu: &Gpu) -> Result<()> {
        let image = self.image;
        self.time(["gpu", "upload", "upload"], || {
            wall_time(|| gpu.upload(image).and_then(|_| gpu.wait()))
        })?;
        let passes = TimedPasses::new(gpu.upload(image)?)?;
        require(passes.image.download()?.words == image.words, "upload")?;

        self.time(["gpu", "statistics", "statistics, with readback"], || {
            wall_time(|| passes.image.measure())
        })?;
        let reference = on_cpu(image, Backend::Reference).statistics(&self.pipeline)?;
        require(
            checks::statistics_agree(&*passes.image.statistics()?, &reference),
            "statistics",
        )?;

        self.time(["gpu", "copy", "copy: the adapter's limit"], || {
            passes.copy()
        })?;
        require(checks::is_copy(image, &passes.result()?.0), "copy")?;

        let expected = self.expected.clone();
        let fraction = self.time_look(
            &passes,
            &expected,
            "look",
            "change of look: tone, histograms, levels",
        )?;
        self.report.differing_fraction = fraction;

        let flat = Image::generate(image.spec.clone(), |_, _| Vec4::new(0.4, 0.3, 0.2, 1.0))?;
        let expected = tone_on_cpu(&flat, &self.unlevelled, Backend::Reference)?.words;
        let flat_passes = TimedPasses::new(gpu.upload(&flat)?)?;
        self.time_look(
            &flat_passes,
            &expected,
            "flat-look",
            "change of look, one flat colour",
        )?;

        // Last, because after a render pass lavapipe takes its timestamps late.
        self.time_frames(&passes)
    }

    /// Gives the fraction of samples that are 1 off.
    fn time_look(
        &mut self,
        passes: &TimedPasses,
        expected: &[u32],
        name: &'static str,
        description: &'static str,
    ) -> Result<f64> {
        let pipeline = self.pipeline.clone();
        self.time(["gpu", name, description], || passes.change_look(&pipeline))?;
        let (timed, histograms) = passes.result()?;
        passes.change_look(&self.unlevelled)?;
        let (unlevelled, _) = passes.result()?;
        self.check_tone(description, expected, &unlevelled, (&timed, &histograms))
    }

    fn time_frames(&mut self, passes: &TimedPasses) -> Result<()> {
        let window = Size::new(1280, 720)?;
        let mut held_key = HeldKey::new(&passes.image, self.pipeline.look, window)?;
        let names = ["gpu", "frame", "1280x720 frame while a key is held"];
        self.time(names, || wall_time(|| held_key.draw()))?;
        let plan =
            on_cpu(self.image, Backend::Cpu).plan(&held_key.look.into(), AlphaUse::Opaque)?;
        require(
            checks::shows_picture(&held_key.frame()?, window, self.image, &plan),
            "frame",
        )
    }
}
