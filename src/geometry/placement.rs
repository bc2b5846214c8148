//! Where a picture lies in a frame, and the mapping from the frame's pixels back to its own.

use crate::base::Size;
use crate::gpu::{Wgsl, shader_struct, wgsl};
use crate::image::ImageSpec;
use glam::{DVec2, IVec2, UVec2, Vec2};

/// The twin of [`Mapping`].
pub(crate) static MAPPING: Wgsl = wgsl!("geometry/mapping.wgsl");

/// Where a picture lies in a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    /// Frame pixels along the shorter side of one of the picture's.
    pub zoom: f64,
    /// The width and height of one of the picture's pixels, of which the shorter is 1.
    pub pixel_shape: DVec2,
    /// The picture's top left corner.
    ///
    /// It is whole, so that panning moves the frame's pixels without changing them.
    pub corner: DVec2,
}

/// A picture's [`Placement::pixel_shape`].
pub(crate) fn pixel_shape(spec: &ImageSpec) -> DVec2 {
    let aspect = spec.metadata.pixel_aspect.unwrap_or(1.0);
    DVec2::new(aspect, 1.0) / aspect.min(1.0)
}

impl Placement {
    /// Pixel on pixel.
    pub const EXACT: Self = Self {
        zoom: 1.0,
        pixel_shape: DVec2::ONE,
        corner: DVec2::ZERO,
    };

    /// As large as fits, and centred, with square pixels.
    pub fn fit(picture: Size, frame: Size) -> Self {
        Self::fit_shaped(picture, DVec2::ONE, frame)
    }

    /// As large as fits, and centred.
    pub fn fit_shaped(picture: Size, pixel_shape: DVec2, frame: Size) -> Self {
        let picture = picture.uvec2().as_dvec2() * pixel_shape;
        let frame = frame.uvec2().as_dvec2();
        let zoom = (frame / picture).min_element();
        Self {
            zoom,
            pixel_shape,
            corner: ((frame - picture * zoom) / 2.0).round(),
        }
    }

    /// The width and height of one of the picture's pixels, in the frame's.
    pub fn scale(self) -> DVec2 {
        self.zoom * self.pixel_shape
    }

    /// Where a position in the picture is in the frame.
    pub fn to_frame(self, position: DVec2) -> DVec2 {
        self.corner + position * self.scale()
    }

    /// Where a position in the frame is in the picture.
    pub fn to_picture(self, position: DVec2) -> DVec2 {
        (position - self.corner) / self.scale()
    }

    /// The frame's pixels that the picture covers, from the first to beyond the last.
    pub fn covered(self, picture: Size, frame: Size) -> (UVec2, UVec2) {
        let extent = (picture.uvec2().as_dvec2() * self.scale()).round();
        let end = self.corner + extent.max(DVec2::ONE);
        let within_frame = |position: DVec2| position.as_uvec2().min(frame.uvec2());
        (within_frame(self.corner), within_frame(end))
    }

    /// The same placement for the mip that was halved so many times.
    pub(super) fn at_mip(self, level: usize) -> Self {
        Self {
            zoom: self.zoom * (level as f64).exp2(),
            ..self
        }
    }

    /// [`Self::to_picture`], for a shader.
    pub fn mapping(self) -> Mapping {
        let origin = self.to_picture(DVec2::ZERO);
        Mapping {
            whole: origin.floor().as_ivec2(),
            fraction: (origin - origin.floor()).as_vec2(),
            step: self.scale().recip().as_vec2(),
        }
    }
}

shader_struct! {
    /// From a frame's pixels to the picture's.
    ///
    /// The origin's whole part is apart: far into a large picture an `f32` has no fraction left.
    pub(crate) struct Mapping {
        whole: IVec2,
        fraction: Vec2,
        step: Vec2,
    }
}
