//! Blurring a cube with a GGX lobe. The twin is `wgsl/environment/convolve.wgsl`.
//!
//! With N = V = R, Karis's estimator converges to the mean of the radiance under the weight
//! `D(h) · (n·l)`, where `(n·h)² = (1 + n·l) / 2`. That is a rational function of `n·l` alone.

use super::cells::{Cell, Cells, ROOT_SIDE, ROOTS};
use super::fast;
use super::sharp::strip_sensor;
use crate::base::Progress;
use crate::convert::Processor;
use crate::environment::projection::Projection;
use crate::environment::sensor::{SENSOR, Sensor, SensorParams};
use crate::error::Result;
use crate::gpu::{
    Binding, Gpu, GpuImage, Kernel, Pass, Resource, rows_within, shader_struct, split, wgsl,
};
use crate::image::{Image, ImageSpec};
use glam::{UVec2, Vec2, Vec3, Vec4};
use std::f32::consts::SQRT_2;

/// The texels of a tile this many across use the same cells.
pub(super) const TILE_SIDE: u32 = 8;
/// A cell may be this wide for each unit of its distance from a tile. The lobe's tail falls with
/// the fourth power, so its curvature over such a cell is about 1%.
const WIDTH_PER_DISTANCE: f32 = 0.125;
/// Within the lobe's core, a cell may be this wide for each unit of GGX's alpha.
const WIDTH_PER_ALPHA: f32 = 0.5;
/// From this alpha on, the far part of the lobe carries enough light to show a cell's size.
const WIDE_ALPHA: f32 = 0.1;
/// There a face is at least this many cells across.
const WIDE_LOBE_CELL_SIDE: u32 = 32;
/// One submission computes no more than this many, so that a driver's watchdog never fires.
const TEXELS_PER_SUBMISSION: u64 = 1 << 15;

/// Fills some rows of a rough level.
pub(in crate::environment) static CONVOLVE: Pass = Pass {
    entry_point: "convolve",
    sources: &[
        &SENSOR,
        &wgsl!(
            "environment/convolve.wgsl",
            TILE_SIDE = TILE_SIDE,
            ROOT_SIDE = ROOT_SIDE,
            ROOTS = ROOTS
        ),
    ],
    bindings: &[
        Binding::read("cells"),
        Binding::uniform::<SensorParams>("sensor"),
        Binding::uniform::<Lobe>("lobe"),
        Binding::uniform::<ConvolveParams>("params"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// A lobe, and the cells that suit it. Lengths are chords of the unit sphere.
    pub(super) struct Lobe {
        /// The weight is `cosine / (1 + sharpness · (1 − cosine))²`.
        pub sharpness: f32,
        /// No direction of a tile is further than this from its centre.
        tile_radius: f32,
        /// A cell of this width is narrow enough anywhere, and one wider than that nowhere.
        narrow_width: f32,
        widest_width: f32,
        width_per_distance: f32,
    }
}

shader_struct! {
    /// The twin of `ConvolveParams` in `wgsl/environment/convolve.wgsl`.
    struct ConvolveParams {
        /// The start and end of the rows to fill.
        rows: UVec2,
        output_first_row: u32,
        first_leaf: u32,
    }
}

/// The job of making one rough level.
pub(crate) struct Convolution {
    pub(super) sensor: Sensor,
    pub(super) lobe: Lobe,
}

impl Convolution {
    /// For faces of a side that is a multiple of [`TILE_SIDE`], and a perceptual roughness above 0.
    pub fn new(side: u32, roughness: f32) -> Result<Self> {
        let alpha = roughness * roughness;
        let widest_side = if alpha >= WIDE_ALPHA {
            WIDE_LOBE_CELL_SIDE
        } else {
            ROOT_SIDE
        };
        let widest_width = 2.0 / widest_side as f32;
        let lobe = Lobe {
            sharpness: (1.0 - alpha * alpha) / (2.0 * alpha * alpha),
            tile_radius: SQRT_2 * (TILE_SIDE - 1) as f32 / side as f32,
            narrow_width: widest_width.min(WIDTH_PER_ALPHA * alpha),
            widest_width,
            width_per_distance: WIDTH_PER_DISTANCE,
        };
        let sensor = strip_sensor(side)?;
        Ok(Self { sensor, lobe })
    }

    /// How many of the smallest cells that it uses go across a face.
    pub fn finest_cell_side(&self) -> u32 {
        ((2.0 / self.lobe.narrow_width).ceil() as u32).next_power_of_two()
    }

    /// The direction of a texel.
    pub(super) fn direction(&self, position: UVec2) -> Vec3 {
        self.sensor.ray(position.as_vec2(), Vec2::ZERO).direction
    }

    /// Calls `visit` with the cells for a texel's tile. They cover what it faces, once.
    #[inline]
    pub(super) fn visit_cells(&self, cells: &Cells, texel: UVec2, mut visit: impl FnMut(&Cell)) {
        let lobe = self.lobe;
        let before_centre = texel / TILE_SIDE * TILE_SIDE + (TILE_SIDE / 2 - 1);
        let ray = self.sensor.ray(before_centre.as_vec2(), Vec2::splat(0.5));
        let centre = ray.direction.extend(0.0);
        let mut index = 0;
        let mut width = 2.0 / ROOT_SIDE as f32;
        loop {
            let cell = &cells.all[index as usize];
            let cosine = centre.dot(cell.centroid);
            let is_behind = cosine < -(lobe.tile_radius + SQRT_2 * width);
            if !is_behind {
                if index < cells.first_leaf && lobe.is_too_wide(width, cosine) {
                    index = ROOTS + 4 * index;
                    width *= 0.5;
                    continue;
                }
                visit(cell);
            }
            while index >= ROOTS && index % 4 == 3 {
                index = (index - ROOTS) / 4;
                width *= 2.0;
            }
            index += 1;
            if index == ROOTS {
                return;
            }
        }
    }

    /// The plain definition of a texel.
    fn texel(&self, cells: &Cells, position: UVec2) -> Vec4 {
        let normal = self.direction(position);
        let mut sum = Vec4::ZERO;
        self.visit_cells(cells, position, |cell| {
            let cosine = normal.dot(cell.centroid.truncate()).max(0.0);
            let spread = 1.0 + self.lobe.sharpness * (1.0 - cosine);
            sum += cell.light * (cosine / (spread * spread));
        });
        sum / sum.w
    }
}

impl Lobe {
    /// Whether a cell at this cosine from a tile's centre must give way to its children.
    #[inline]
    fn is_too_wide(&self, width: f32, cosine: f32) -> bool {
        let least_distance = self.tile_radius + width / self.width_per_distance;
        let is_near = 2.0 - 2.0 * cosine < least_distance * least_distance;
        width > self.widest_width || (width > self.narrow_width && is_near)
    }
}

/// Cells that are where they will be blurred.
pub(crate) struct Filter<'a> {
    cells: &'a Cells,
    place: Place<'a>,
}

enum Place<'a> {
    Gpu(&'a Gpu, wgpu::Buffer),
    Cpu,
    Reference,
}

impl Cells {
    /// Uploads them, if a GPU is to blur them.
    pub fn filter_on<'a>(&'a self, processor: Processor<'a>) -> Result<Filter<'a>> {
        let place = match processor {
            Processor::Gpu(gpu) => Place::Gpu(gpu, gpu.storage_with("light cells", &self.all)?),
            Processor::Cpu => Place::Cpu,
            Processor::Reference => Place::Reference,
        };
        Ok(Filter { cells: self, place })
    }
}

impl Filter<'_> {
    /// Makes a level. Apart from its size it is `like` the sharp one, which is of floats.
    pub fn run(
        &self,
        level: &Convolution,
        like: &ImageSpec,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let mut spec = like.clone();
        spec.size = level.sensor.size;
        match &self.place {
            Place::Gpu(gpu, cells) => self.run_on_gpu(gpu, cells, level, spec, progress),
            Place::Cpu => fast::run(level, self.cells, spec, progress),
            Place::Reference => Image::generate_with_progress(spec, progress, |x, y| {
                level.texel(self.cells, UVec2::new(x, y))
            }),
        }
    }

    fn run_on_gpu(
        &self,
        gpu: &Gpu,
        cells: &wgpu::Buffer,
        level: &Convolution,
        spec: ImageSpec,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let size = spec.size;
        let output = GpuImage::zeroed(gpu, spec)?;
        let kernel = Kernel::new(&CONVOLVE).with("PROJECTION", Projection::Faces as u32);
        let affordable = rows_within(TEXELS_PER_SUBMISSION, size.width().into());
        for rows in split(0..size.height(), affordable.min(output.bands.band_rows)) {
            let params = ConvolveParams {
                rows: UVec2::new(rows.start, rows.end),
                output_first_row: output.bands.first_row(rows.start),
                first_leaf: self.cells.first_leaf,
            };
            let resources = [
                Resource::Buffer(cells),
                Resource::uniform(&level.sensor.params),
                Resource::uniform(&level.lobe),
                Resource::uniform(&params),
                Resource::Buffer(output.bands.buffer(rows.start)),
            ];
            let texels = UVec2::new(size.width(), rows.len() as u32);
            let groups = texels.map(|count| count.div_ceil(TILE_SIDE));
            let mut recorder = gpu.recorder();
            recorder.dispatch(&kernel, &resources, groups)?;
            recorder.finish()?;
            progress(rows.end as f32 / size.height() as f32);
        }
        output.download()
    }
}
