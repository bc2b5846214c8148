//! What a remap samples: its plain definition, and its pass.
//!
//! The twin is `wgsl/environment/remap.wgsl`.

use crate::base::Progress;
use crate::environment::camera::Degrees;
use crate::environment::poles::Texels;
use crate::environment::projection::Projection;
use crate::environment::ray_grid::{RAY_GRID, RayGrid, RayGridParams};
use crate::environment::sample_pattern::SamplePattern;
use crate::environment::shrink::shrink;
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, Gpu, GpuImage, PIXEL, Pass, Recorder, Resource, area_groups, rows_within,
    shader_struct, split, wgsl,
};
use crate::image::{Alpha, Image, ImageSpec};
use glam::{UVec2, Vec2, Vec3, Vec4};
use std::borrow::Cow;
use std::ops::Range;

/// A large output takes fewer samples a pixel, to stay near this many in all.
const SAMPLE_BUDGET: f32 = 6e7;
/// One submission computes no more than this many, so that a driver's watchdog never fires.
const SAMPLES_PER_SUBMISSION: u64 = 1 << 22;
/// About what one core takes for a sample, on the fast path.
const SECONDS_PER_SAMPLE: f64 = 4e-9;
/// A source whose pixels are finer than the output's by more than this is shrunk first.
const LARGEST_FOOTPRINT: f32 = 3.0;
/// Evening out the poles blurs them by a row. In an enlarged map of fewer rows that would show.
const FEWEST_ROWS_TO_EVEN: u32 = 128;

/// Adds one source band's share to some rows of the output.
pub(in crate::environment) static REMAP: Pass = Pass {
    entry_point: "remap",
    sources: &[
        &PIXEL,
        &RAY_GRID,
        &wgsl!("environment/lookup.wgsl", STRAIGHT = Alpha::Straight),
        &wgsl!("environment/remap.wgsl", OPAQUE = Alpha::None),
    ],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<RayGridParams>("rays"),
        Binding::uniform::<RayGridParams>("source"),
        Binding::uniform::<RemapParams>("params"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// The twin of `RemapParams` in `wgsl/environment/remap.wgsl`.
    struct RemapParams {
        /// The start and end of the source's band.
        source_rows: UVec2,
        /// The start and end of the rows to add to.
        rows: UVec2,
        output_first_row: u32,
        samples: u32,
        sample_step: u32,
        source_alpha: u32,
    }
}

/// The job of filling one ray grid's picture from another's.
#[derive(Clone, Copy)]
pub(crate) struct Remap {
    /// A layout.
    pub source: RayGrid,
    pub output: RayGrid,
}

impl Remap {
    /// How many of the source's pixels one of the output's spans, at worst.
    pub fn footprint(&self) -> f32 {
        let output = self.output.camera.pixel_angles(self.output.size);
        let source = self.source.camera.pixel_angles(self.source.size);
        output.coarsest / source.finest
    }

    /// About how long one core would take.
    pub fn core_seconds(&self) -> f64 {
        self.output.size.pixels() as f64 * f64::from(self.pattern().samples) * SECONDS_PER_SAMPLE
    }

    /// Whether the grids of pixels line up, so that one sample a pixel loses and blurs nothing.
    pub(super) fn is_aligned(&self) -> bool {
        let camera = self.output.camera;
        let from = self.source.camera.projection;
        let to = camera.projection;
        let is_same_kind = from == to || (from.is_cube() && to.is_cube());
        let is_same_grid = self.source.params.tile_size == self.output.params.tile_size
            && self.source.has_samples_on_edges() == self.output.has_samples_on_edges();
        let is_level = camera.pitch == Degrees::default() && camera.roll == Degrees::default();
        let yaw_keeps_grid = to == Projection::LatLong || camera.yaw.get() % 90.0 == 0.0;
        is_same_kind && is_same_grid && is_level && yaw_keeps_grid
    }

    pub(in crate::environment) fn pattern(&self) -> SamplePattern {
        let source_pixels = self.footprint().powi(2);
        let wanted = if self.is_aligned() {
            1.0
        } else if !self.output.camera.projection.is_lens() {
            // A layout must keep the light of a sun one pixel wide, which takes several samples for
            // each source pixel. A lens need only look right.
            let affordable = SAMPLE_BUDGET / self.output.size.pixels() as f32;
            affordable.clamp(2.0 * source_pixels, 16.0 * source_pixels)
        } else if source_pixels < 1.5 {
            1.0
        } else {
            2.0 * source_pixels
        };
        SamplePattern::with_at_least(wanted)
    }

    /// The source without any detail that samples would miss, and the remap that reads that.
    pub(super) fn shrunk<'a>(&self, image: &'a Image) -> Result<(Cow<'a, Image>, Self)> {
        if self.footprint() <= LARGEST_FOOTPRINT {
            return Ok((Cow::Borrowed(image), *self));
        }
        let factor = self.footprint() / LARGEST_FOOTPRINT * 1.25;
        let (shrunk, source) = shrink(image, &self.source, factor)?;
        Ok((Cow::Owned(shrunk), Self { source, ..*self }))
    }

    /// Whether samples could miss light in the thin pixels near the source's poles.
    pub(super) fn needs_even_poles(&self) -> bool {
        let is_to_layout = !self.output.camera.projection.is_lens();
        let has_poles = self.source.camera.projection == Projection::LatLong;
        let may_miss = self.footprint() >= 1.0 || self.source.size.height() >= FEWEST_ROWS_TO_EVEN;
        is_to_layout && has_poles && may_miss && !self.is_aligned()
    }

    pub(super) fn run_reference(
        &self,
        texels: &Texels<'_>,
        spec: ImageSpec,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let pattern = self.pattern();
        Image::generate_with_progress(spec, progress, |x, y| {
            let pixel = self.pixel(texels, UVec2::new(x, y), pattern);
            match texels.image.alpha() {
                Alpha::None => pixel.with_w(1.0),
                _ => pixel,
            }
        })
    }

    /// The mean of a pixel's samples, weighted by solid angle. Clear black where it looks nowhere.
    pub(super) fn pixel(
        &self,
        texels: &Texels<'_>,
        position: UVec2,
        pattern: SamplePattern,
    ) -> Vec4 {
        let pixel = position.as_vec2();
        if self.output.ray(pixel, Vec2::ZERO).weight == 0.0 {
            return Vec4::ZERO;
        }
        let mut sum = Vec4::ZERO;
        let mut total_weight = 0.0;
        for column in 0..pattern.samples {
            let ray = self.output.ray(pixel, pattern.offset(column));
            let weight = ray.weight / pattern.samples as f32;
            sum += self.look_up(texels, ray.direction) * weight;
            total_weight += weight;
        }
        sum / total_weight.max(1e-20)
    }

    fn look_up(&self, texels: &Texels<'_>, direction: Vec3) -> Vec4 {
        let mut sum = Vec4::ZERO;
        for (texel, weight) in self.source.bilinear_taps(direction) {
            sum += texels.at(texel) * weight;
        }
        sum
    }

    pub(super) fn run_on_gpu(
        &self,
        gpu: &Gpu,
        image: &Image,
        spec: ImageSpec,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let size = spec.size;
        let source = gpu.upload(image)?;
        let output = GpuImage::zeroed(gpu, spec)?;
        let samples_per_row = u64::from(size.width() * self.pattern().samples);
        let rows_per_submission = rows_within(SAMPLES_PER_SUBMISSION, samples_per_row);
        for rows in split(0..size.height(), rows_per_submission) {
            let fraction_done = rows.end as f32 / size.height() as f32;
            let mut recorder = gpu.recorder();
            self.record(
                &mut recorder,
                &source.bands,
                image.spec.filtered_alpha(),
                &output.bands,
                rows,
            )?;
            recorder.finish()?;
            progress(fraction_done);
        }
        output.download()
    }

    /// Records adding some rows, premultiplied, to `output`, which starts out as zeros.
    pub fn record(
        &self,
        recorder: &mut Recorder<'_>,
        source: &Bands,
        source_alpha: Alpha,
        output: &Bands,
        rows: Range<u32>,
    ) -> Result<()> {
        let pattern = self.pattern();
        let kernel = source
            .kernel(&REMAP)
            .with("SOURCE_LAYOUT", self.source.camera.projection as u32)
            .with("PROJECTION", self.output.camera.projection as u32);
        for rows in split(rows, output.band_rows) {
            let groups = area_groups(UVec2::new(output.size.width(), rows.len() as u32));
            for (source_rows, source_band) in source.iter() {
                let params = RemapParams {
                    source_rows: UVec2::new(source_rows.start, source_rows.end),
                    rows: UVec2::new(rows.start, rows.end),
                    output_first_row: output.first_row(rows.start),
                    samples: pattern.samples,
                    sample_step: pattern.step,
                    source_alpha: source_alpha as u32,
                };
                let resources = [
                    Resource::Buffer(source_band),
                    Resource::uniform(&self.output.params),
                    Resource::uniform(&self.source.params),
                    Resource::uniform(&params),
                    Resource::Buffer(output.buffer(rows.start)),
                ];
                recorder.dispatch(&kernel, &resources, groups)?;
            }
        }
        Ok(())
    }
}
