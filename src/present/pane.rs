//! Drawing a toned picture into part of a target, over a checkerboard and with marks.

use super::draw::{Draw, DrawFactory, QUAD, Quad};
use super::pane_buffers::PaneBuffers;
use crate::base::Size;
use crate::error::Result;
use crate::geometry::placement::{MAPPING, Mapping, Placement};
use crate::gpu::{Binding, GpuImage, Kernel, Pass, Resource, shader_struct, wgsl};
use crate::image::Alpha;
use crate::look::Output;
use glam::{UVec2, Vec2};

/// The side of a square of the checkerboard, in points.
pub(crate) const CHECKER_SIZE: u32 = 8;

/// Draws one band of a toned frame.
pub(super) static PICTURE: Pass = Pass {
    entry_point: "shade_picture",
    sources: &[
        &QUAD,
        &MAPPING,
        &wgsl!(
            "present/picture.wgsl",
            OPAQUE = Alpha::None,
            STRAIGHT = Alpha::Straight
        ),
    ],
    bindings: &[
        Binding::uniform::<Quad>("quad"),
        Binding::uniform::<PictureParams>("params"),
        Binding::read("toned"),
        Binding::read("frame"),
        Binding::read("marks"),
    ],
};

shader_struct! {
    /// Which band of the frame is drawn, what is behind it, and where it clips.
    struct PictureParams {
        mapping: Mapping,
        padding_of_mapping: [u32; 2],
        size: UVec2,
        first_row: u32,
        checker_size: u32,
        headroom: f32,
        mark_reach: u32,
        padding: [u32; 2],
    }
}

/// How a picture is shown in part of a target.
#[derive(Clone, Copy)]
pub(crate) struct Pane {
    /// Panes that are on screen together have different numbers, so that each keeps its frame.
    pub number: u8,
    /// In the target's pixels.
    pub corner: Vec2,
    pub size: Size,
    /// Where the picture lies in the pane.
    pub placement: Placement,
    /// Only the columns from this one on are drawn.
    pub first_column: u32,
    /// Pixels across a square of the checkerboard; 0 puts black behind the picture.
    pub checker_size: u32,
    /// Whether clipped, NaN, infinite and negative pixels get their colours.
    pub is_marked: bool,
    /// The mark of a NaN or an infinity spreads over so many more pixels on each side.
    pub mark_reach: u32,
    /// How the picture lets the checkerboard through.
    pub alpha: Alpha,
}

impl Pane {
    /// A pane that fills a target of this size. It is opaque wherever `convert`'s output would be.
    pub fn plain(image: &GpuImage, size: Size, placement: Placement) -> Self {
        let alpha = match image.spec.alpha {
            Alpha::Straight => Alpha::Straight,
            Alpha::None | Alpha::Premultiplied => Alpha::None,
        };
        Self {
            number: 0,
            corner: Vec2::ZERO,
            size,
            placement,
            first_column: 0,
            checker_size: CHECKER_SIZE,
            is_marked: false,
            mark_reach: 0,
            alpha,
        }
    }

    /// Whether the picture is toned at its own size and enlarged as it is drawn, which is less
    /// work.
    ///
    /// Marks spread by the pane's pixels, and so need a frame of those.
    pub(super) fn enlarges(&self, image: &GpuImage) -> bool {
        let pixels = image.size().pixels();
        let is_one_band = (pixels * size_of::<[f32; 4]>()) as u64 <= image.gpu.band_bytes;
        self.placement.zoom > 1.0 && pixels < self.size.pixels() && is_one_band && !self.is_marked
    }

    /// One draw for each band of the frame that the picture reaches into.
    pub(super) fn draws(
        &self,
        factory: &mut DrawFactory,
        frame: &PaneBuffers,
        image: &GpuImage,
        headroom: f64,
        target: Size,
    ) -> Result<Vec<Draw>> {
        let kernel = Kernel::new(&PICTURE)
            .with("ALPHA", self.alpha as u32)
            .with("IS_LINEAR", (frame.output == Output::Linear).into())
            .with("MARKED", self.is_marked.into());
        let (covered_start, covered_end) = self.placement.covered(image.size(), self.size);
        let is_enlarged = self.enlarges(image);
        let placement = if is_enlarged {
            self.placement
        } else {
            Placement::EXACT
        };
        let mut draws = Vec::new();
        for (rows, toned) in frame.toned.iter() {
            let rows = if is_enlarged { 0..u32::MAX } else { rows };
            let start = covered_start.max(UVec2::new(self.first_column, rows.start));
            let end = covered_end.with_y(covered_end.y.min(rows.end));
            if start.cmpge(end).any() {
                continue;
            }
            let quad = Quad::new(self.corner, start.as_vec2(), end.as_vec2(), target);
            let params = PictureParams {
                mapping: placement.mapping(),
                padding_of_mapping: [0; 2],
                size: frame.toned.size.uvec2(),
                first_row: rows.start,
                checker_size: self.checker_size,
                headroom: headroom as f32,
                mark_reach: self.mark_reach,
                padding: [0; 2],
            };
            let resources = [
                Resource::uniform(&params),
                Resource::Buffer(toned),
                Resource::Buffer(frame.linear.buffer(rows.start)),
                Resource::Buffer(frame.marks.buffer(rows.start)),
            ];
            draws.push(factory.draw(kernel.clone(), None, quad, &resources)?);
        }
        Ok(draws)
    }
}
