//! The pass that brings the visible part of a picture to the screen's pixels.

use super::GpuImage;
use super::bands::{Bands, area_groups, split};
use super::shaders::Shader;
use super::work::{Bind, Work};
use crate::error::Result;
use crate::image::Size;
use glam::{DVec2, IVec2, UVec2, Vec2};

/// Where a picture lies in a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    /// Frame pixels for each of the picture's.
    pub zoom: f64,
    /// The picture's top left corner. It is whole, so that panning moves the frame's pixels without changing them.
    pub corner: DVec2,
}

impl Placement {
    pub const EXACT: Self = Self {
        zoom: 1.0,
        corner: DVec2::ZERO,
    };

    /// As large as fits, and centred.
    pub fn fit(picture: Size, frame: Size) -> Self {
        let (picture, frame) = (picture.uvec2().as_dvec2(), frame.uvec2().as_dvec2());
        let zoom = (frame / picture).min_element();
        Self {
            zoom,
            corner: ((frame - picture * zoom) / 2.0).round(),
        }
    }

    /// The frame's pixels that the picture covers, from the first to beyond the last.
    pub fn covered(self, picture: Size, frame: Size) -> (UVec2, UVec2) {
        let extent = (picture.uvec2().as_dvec2() * self.zoom)
            .round()
            .max(DVec2::ONE);
        (
            self.corner.as_uvec2().min(frame.uvec2()),
            (self.corner + extent).as_uvec2().min(frame.uvec2()),
        )
    }

    /// The same placement for a copy that was halved so many times.
    fn at_level(self, level: usize) -> Self {
        Self {
            zoom: self.zoom * (level as f64).exp2(),
            ..self
        }
    }

    pub(super) fn mapping(self) -> Mapping {
        let origin = -self.corner / self.zoom;
        Mapping {
            whole: origin.floor().as_ivec2(),
            fraction: (origin - origin.floor()).as_vec2(),
            step: (1.0 / self.zoom) as f32,
        }
    }
}

/// From frame pixels to the picture's. The whole part is apart because an f32 cannot hold both far into a large picture.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Mapping {
    whole: IVec2,
    fraction: Vec2,
    step: f32,
}

/// Mirrors `Job` in `wgsl/resample.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Job {
    source_size: UVec2,
    source_rows: UVec2,
    start: UVec2,
    end: UVec2,
    mapping: Mapping,
    frame_width: u32,
    frame_first_row: u32,
}
const _: () = assert!(size_of::<Job>() == 60);

/// `marks` has the same bands as `frame`.
pub(super) fn resample(
    work: &mut Work<'_>,
    image: &GpuImage,
    placement: Placement,
    frame: &Bands,
    marks: &Bands,
) -> Result<()> {
    frame
        .iter()
        .chain(marks.iter())
        .for_each(|(_, buffer)| work.clear(buffer));
    let (start, end) = placement.covered(image.size(), frame.size);
    let reduced = if placement.zoom <= 0.5 {
        image.reduced()?
    } else {
        Default::default()
    };
    let level = ((1.0 / placement.zoom).log2() as usize).min(reduced.len());
    let source = level
        .checked_sub(1)
        .map_or(&image.bands, |index| &reduced[index]);
    let kernel = source
        .kernel(Shader::Resample, "resample")
        .with("FILTERED", (placement.zoom < 1.0).into());
    let placement = placement.at_level(level);
    for (source_rows, buffer) in source.iter().filter(|_| start.x < end.x) {
        // The filter reaches two rows beyond a band.
        let [top, bottom] = [
            f64::from(source_rows.start) - 3.0,
            f64::from(source_rows.end) + 3.0,
        ]
        .map(|y| (placement.corner.y + y * placement.zoom) as u32);
        for rows in split(
            start.y.max(top)..end.y.min(bottom.saturating_add(1)),
            frame.band_rows,
        )
        .filter(|rows| !rows.is_empty())
        {
            let job = Job {
                source_size: source.size.uvec2(),
                source_rows: UVec2::new(source_rows.start, source_rows.end),
                start: start.with_y(rows.start),
                end: end.with_y(rows.end),
                mapping: placement.mapping(),
                frame_width: frame.size.width(),
                frame_first_row: frame.first_row(rows.start),
            };
            let binds = [
                Bind::Read(buffer),
                Bind::uniform(&job),
                Bind::Write(frame.buffer(rows.start)),
                Bind::Write(marks.buffer(rows.start)),
            ];
            work.dispatch(&kernel, &binds, area_groups(job.end - job.start))?;
        }
    }
    Ok(())
}
