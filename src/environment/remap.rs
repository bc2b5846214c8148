//! Resampling an environment map into another layout or through a lens. The twin is `wgsl/environment/remap.wgsl`.

use super::poles::even_out_poles;
use super::projection::Map;
use super::projection::{Geometry, PROJECTION};
use super::shrink::{finite_colour, shrink};
use super::view::{Degrees, Projection, View};
use crate::base::Progress;
use crate::base::Size;
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, Gpu, GpuImage, PIXEL, Pass, Recorder, Resource, area_groups, rows_within,
    shader_struct, split, wgsl,
};
use crate::image::metadata::EnvironmentTag;
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use glam::{UVec2, Vec2, Vec3, Vec4};
use std::ops::Range;

/// Fibonacci numbers: that many points, each row stepping on by the number before, spread evenly over a pixel.
const LATTICES: [(u32, u32); 9] = [
    (1, 0),
    (5, 3),
    (8, 5),
    (13, 8),
    (21, 13),
    (34, 21),
    (55, 34),
    (89, 55),
    (144, 89),
];
/// A large output takes fewer samples a pixel, to stay near this many in all.
const SAMPLE_BUDGET: f32 = 6e7;
/// One submission computes no more than this many, so that a driver's watchdog never fires.
const SAMPLES_PER_SUBMISSION: u64 = 1 << 22;
/// A source whose pixels are finer than the output's by more than this is shrunk first.
const LARGEST_FOOTPRINT: f32 = 3.0;
/// Evening out the poles takes a copy in floats, which is not worth gigabytes for the last tenth of a degree.
const MOST_PIXELS_TO_EVEN_OUT: usize = 8192 * 4096;

/// Adds one source band's share to some rows of the output.
pub(super) static REMAP: Pass = Pass {
    entry_point: "remap",
    sources: &[&PIXEL, &PROJECTION, &wgsl!("environment/remap.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<Geometry>("view"),
        Binding::uniform::<Geometry>("source"),
        Binding::uniform::<Params>("params"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// Mirrors `Params` in `wgsl/environment/remap.wgsl`.
    struct Params {
        source_rows: UVec2,
        rows: UVec2,
        output_first_row: u32,
        samples: u32,
        sample_step: u32,
    }
}

impl Map {
    /// For a picture as it was read. Without a layout, its attribute or shape decides.
    pub fn of_source(spec: &ImageSpec, layout: Option<Projection>) -> Result<Self> {
        let layout = layout.map_or_else(|| Projection::detect(spec), Ok)?;
        layout.check_shape(spec.size)?;
        let is_tagged = layout == Projection::LatLong
            && spec.metadata.environment == Some(EnvironmentTag::LatLong);
        Ok(Self::new(
            View::new(layout),
            spec.size,
            is_tagged || layout == Projection::Cube,
        ))
    }

    pub fn of_output(view: View, size: Size) -> Result<Self> {
        view.projection
            .check_shape(size)
            .map(|()| Self::new(view, size, view.projection == Projection::Cube))
    }

    /// What a picture with this map is, before it has pixels.
    pub fn spec(&self) -> ImageSpec {
        let environment =
            (self.view.projection == Projection::Cube).then_some(EnvironmentTag::Cube);
        ImageSpec {
            metadata: FileMetadata {
                environment,
                ..FileMetadata::with_channels("RGB")
            },
            ..ImageSpec::new(self.size, PixelFormat::Float)
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Remap {
    pub source: Map,
    pub output: Map,
}

impl Remap {
    /// How many of the source's pixels one of the output's spans, at worst.
    pub fn footprint(&self) -> f32 {
        self.output.view.pixel_angles(self.output.size).1
            / self.source.view.pixel_angles(self.source.size).0
    }

    /// Whether the two grids of pixels line up, so that one sample a pixel loses nothing and blurs nothing.
    fn is_aligned(&self) -> bool {
        let (source, output, view) = (&self.source, &self.output, &self.output.view);
        let is_same_kind = source.view.projection == view.projection
            || (source.view.projection.grid().is_some() && view.projection.grid().is_some());
        let is_turned_whole =
            view.projection == Projection::LatLong || view.yaw.get() % 90.0 == 0.0;
        let is_same_grid = source.tile() == output.tile()
            && source.has_samples_on_edges() == output.has_samples_on_edges();
        is_same_kind
            && is_same_grid
            && is_turned_whole
            && [view.pitch, view.roll] == [Degrees::default(); 2]
    }

    /// A layout must keep the light of a sun one pixel wide, which takes several samples for each source pixel.
    /// A lens need only look right.
    fn lattice(&self) -> (u32, u32) {
        let area = self.footprint().powi(2);
        let wanted = match self.output.view.projection.is_lens() {
            _ if self.is_aligned() => 1.0,
            true if area < 1.5 => 1.0,
            true => 2.0 * area,
            false => {
                (SAMPLE_BUDGET / self.output.size.pixels() as f32).clamp(2.0 * area, 16.0 * area)
            }
        };
        LATTICES
            .into_iter()
            .find(|lattice| lattice.0 as f32 >= wanted)
            .unwrap_or(LATTICES[LATTICES.len() - 1])
    }

    /// About how long one core would take.
    pub fn core_seconds(&self) -> f64 {
        self.output.size.pixels() as f64 * f64::from(self.lattice().0) * 5e-8
    }

    fn look_up(&self, image: &Image, direction: Vec3) -> Vec3 {
        self.source
            .taps(direction)
            .into_iter()
            .map(|(at, weight)| finite_colour(image, at.as_uvec2()) * weight)
            .sum()
    }

    fn remap_pixel(&self, image: &Image, pixel: Vec2, (samples, step): (u32, u32)) -> Vec4 {
        if self.output.ray(pixel, Vec2::ZERO).weight == 0.0 {
            return Vec4::W;
        }
        let sample = |column: u32| {
            let ray = self.output.ray(
                pixel,
                (UVec2::new(column, (samples / 2 + column * step) % samples).as_vec2() + 0.5)
                    / samples as f32
                    - 0.5,
            );
            self.look_up(image, ray.direction).extend(1.0) * (ray.weight / samples as f32)
        };
        let sum: Vec4 = (0..samples).map(sample).sum();
        (sum / sum.w.max(1e-20)).with_w(1.0)
    }

    /// Adds the rows to `output`, which starts out as zeros.
    pub fn record(
        &self,
        recorder: &mut Recorder<'_>,
        source: &Bands,
        output: &Bands,
        rows: Range<u32>,
    ) -> Result<()> {
        let (samples, sample_step) = self.lattice();
        let kernel = source
            .kernel(&REMAP)
            .with("LAYOUT", self.source.view.projection as u32)
            .with("PROJECTION", self.output.view.projection as u32);
        for rows in split(rows, output.band_rows) {
            for (source_rows, buffer) in source.iter() {
                let [source_rows, span] =
                    [&source_rows, &rows].map(|range| UVec2::new(range.start, range.end));
                let params = Params {
                    source_rows,
                    rows: span,
                    output_first_row: output.first_row(rows.start),
                    samples,
                    sample_step,
                };
                let (view, layout) = (
                    Resource::uniform(&self.output.geometry),
                    Resource::uniform(&self.source.geometry),
                );
                let resources = [
                    Resource::Buffer(buffer),
                    view,
                    layout,
                    Resource::uniform(&params),
                    Resource::Buffer(output.buffer(rows.start)),
                ];
                recorder.dispatch(
                    &kernel,
                    &resources,
                    area_groups(UVec2::new(output.size.width(), rows.len() as u32)),
                )?;
            }
        }
        Ok(())
    }

    /// A copy of the source without the detail that samples would miss, if it has any, and the job that reads the copy.
    fn prefilter(&self, image: &Image) -> Result<(Option<Image>, Self)> {
        let (mut copy, mut remap) = (None, *self);
        if self.footprint() > LARGEST_FOOTPRINT {
            let (shrunk, source) = shrink(
                image,
                &self.source,
                self.footprint() / LARGEST_FOOTPRINT * 1.25,
            )?;
            (copy, remap.source) = (Some(shrunk), source);
        }
        let must_keep_light =
            self.footprint() >= 1.0 && !self.is_aligned() && !self.output.view.projection.is_lens();
        let has_poles = self.source.view.projection == Projection::LatLong;
        if must_keep_light && has_poles && remap.source.size.pixels() <= MOST_PIXELS_TO_EVEN_OUT {
            copy = Some(even_out_poles(
                copy.as_ref().unwrap_or(image),
                &remap.source,
            )?);
        }
        Ok((copy, remap))
    }

    pub fn run(&self, image: &Image, gpu: Option<&Gpu>, progress: Progress<'_>) -> Result<Image> {
        let (copy, remap) = self.prefilter(image)?;
        let image = copy.as_ref().unwrap_or(image);
        let (size, lattice) = (self.output.size, remap.lattice());
        let Some(gpu) = gpu else {
            let pixel = |x, y| remap.remap_pixel(image, UVec2::new(x, y).as_vec2(), lattice);
            return Image::generate_with_progress(self.output.spec(), progress, pixel);
        };
        let (source, output) = (
            gpu.upload(image)?,
            GpuImage::zeroed(gpu, self.output.spec())?,
        );
        for rows in split(
            0..size.height(),
            rows_within(SAMPLES_PER_SUBMISSION, u64::from(size.width() * lattice.0)),
        ) {
            let mut recorder = gpu.recorder();
            remap.record(&mut recorder, &source.bands, &output.bands, rows.clone())?;
            recorder.finish()?;
            progress(rows.end as f32 / size.height() as f32);
        }
        output.download()
    }
}
