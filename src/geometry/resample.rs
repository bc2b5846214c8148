//! The pass that brings the visible part of a picture to the screen's pixels.

use crate::base::Size;
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, GpuImage, PIXEL, Pass, Recorder, Resource, Wgsl, area_groups, shader_struct,
    split, wgsl,
};
use glam::{DVec2, IVec2, UVec2, Vec2};

/// The twin of [`Mapping`].
pub(crate) static MAPPING: Wgsl = wgsl!("geometry/mapping.wgsl");

/// Adds one band's share to a frame.
pub(crate) static RESAMPLE: Pass = Pass {
    entry_point: "resample",
    sources: &[&PIXEL, &MAPPING, &wgsl!("geometry/resample.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<Params>("params"),
        Binding::write("frame"),
        Binding::write("frame_marks"),
    ],
};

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

    pub(crate) fn mapping(self) -> Mapping {
        let origin = -self.corner / self.zoom;
        Mapping {
            whole: origin.floor().as_ivec2(),
            fraction: (origin - origin.floor()).as_vec2(),
            step: Vec2::splat((1.0 / self.zoom) as f32),
        }
    }
}

shader_struct! {
    /// From frame pixels to the picture's. The whole part is apart because an f32 cannot hold both far into a large picture.
    pub(crate) struct Mapping {
        whole: IVec2,
        fraction: Vec2,
        step: Vec2,
    }
}

shader_struct! {
    /// Mirrors `Params` in `wgsl/geometry/resample.wgsl`.
    struct Params {
        source_size: UVec2,
        source_rows: UVec2,
        start: UVec2,
        end: UVec2,
        mapping: Mapping,
        padding: [u32; 2],
        frame_width: u32,
        frame_first_row: u32,
    }
}

/// `marks` has the same bands as `frame`.
pub(crate) fn resample(
    recorder: &mut Recorder<'_>,
    image: &GpuImage,
    placement: Placement,
    frame: &Bands,
    marks: &Bands,
) -> Result<()> {
    frame
        .iter()
        .chain(marks.iter())
        .for_each(|(_, buffer)| recorder.clear(buffer));
    let (start, end) = placement.covered(image.size(), frame.size);
    let reduced = if placement.zoom <= 0.5 {
        Some(image.mips()?)
    } else {
        None
    };
    let reduced: &[Bands] = reduced.as_deref().map_or(&[], |mips| mips);
    let level = ((1.0 / placement.zoom).log2() as usize).min(reduced.len());
    let source = level
        .checked_sub(1)
        .map_or(&image.bands, |index| &reduced[index]);
    let kernel = source
        .kernel(&RESAMPLE)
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
            let params = Params {
                source_size: source.size.uvec2(),
                source_rows: UVec2::new(source_rows.start, source_rows.end),
                start: start.with_y(rows.start),
                end: end.with_y(rows.end),
                mapping: placement.mapping(),
                padding: [0; 2],
                frame_width: frame.size.width(),
                frame_first_row: frame.first_row(rows.start),
            };
            let resources = [
                Resource::Buffer(buffer),
                Resource::uniform(&params),
                Resource::Buffer(frame.buffer(rows.start)),
                Resource::Buffer(marks.buffer(rows.start)),
            ];
            recorder.dispatch(&kernel, &resources, area_groups(params.end - params.start))?;
        }
    }
    Ok(())
}
