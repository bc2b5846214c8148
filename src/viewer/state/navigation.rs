//! Zoom and position in the flat view.

use crate::base::Size;
use crate::geometry::Placement;
use glam::{DVec2, UVec2};

const MAX_ZOOM: f64 = 256.0;
/// How far one can zoom out: this fraction of the zoom that fits, or of 100% if that is less.
const MIN_ZOOM_FRACTION: f64 = 1.0 / 8.0;

/// Which part of the picture the canvas shows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Navigation {
    /// All of it, following the sizes of the window and the picture.
    #[default]
    Fit,
    Fixed {
        zoom: f64,
        /// The picture's point in the middle of the canvas, counted from the picture's own middle.
        centre: DVec2,
    },
}

/// The sizes of a picture and of the canvas that it is on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extents {
    pub picture: Size,
    /// See [`Placement::pixel_shape`].
    pub pixel_shape: DVec2,
    pub canvas: Size,
}

impl Extents {
    /// The middle of the picture at 100%, in canvas pixels from its corner.
    fn picture_middle(self) -> DVec2 {
        middle(self.picture) * self.pixel_shape
    }
}

fn middle(size: Size) -> DVec2 {
    size.uvec2().as_dvec2() / 2.0
}

impl Navigation {
    fn zoom(self, extents: Extents) -> f64 {
        match self {
            Self::Fit => (middle(extents.canvas) / extents.picture_middle()).min_element(),
            Self::Fixed { zoom, .. } => zoom,
        }
    }

    /// Always within the picture, which so can never be lost off the canvas.
    fn centre(self, extents: Extents) -> DVec2 {
        let reach = extents.picture_middle();
        match self {
            Self::Fit => DVec2::ZERO,
            Self::Fixed { centre, .. } => centre.clamp(-reach, reach),
        }
    }

    /// Where the picture lies on the canvas. Its corner is on a whole pixel.
    pub fn placement(self, extents: Extents) -> Placement {
        let zoom = self.zoom(extents);
        let centre_from_corner = self.centre(extents) + extents.picture_middle();
        Placement {
            zoom,
            pixel_shape: extents.pixel_shape,
            corner: (middle(extents.canvas) - centre_from_corner * zoom).round(),
        }
    }

    /// Zooms so that what is under `anchor`, in canvas pixels, stays there. `None` is the middle.
    pub fn zoom_by(&mut self, factor: f64, anchor: Option<DVec2>, extents: Extents) {
        let old_zoom = self.zoom(extents);
        let min_zoom = Self::Fit.zoom(extents).min(1.0) * MIN_ZOOM_FRACTION;
        let mut zoom = (old_zoom * factor).min(MAX_ZOOM).max(min_zoom);
        // Steps in and out again must come back to exactly 100%, where pixels are not filtered.
        if (zoom - 1.0).abs() < 1e-6 {
            zoom = 1.0;
        }
        let offset = anchor.map_or(DVec2::ZERO, |anchor| anchor - middle(extents.canvas));
        let centre = self.centre(extents) + offset / old_zoom - offset / zoom;
        *self = Self::Fixed { zoom, centre };
    }

    /// Zooms to 100% about the middle of the canvas.
    pub fn actual_size(&mut self, extents: Option<Extents>) {
        let centre = extents.map_or(DVec2::ZERO, |extents| self.centre(extents));
        *self = Self::Fixed { zoom: 1.0, centre };
    }

    /// Brings a pixel to the middle of the canvas, and zooms in to at least `least_zoom`.
    pub fn centre_on(&mut self, pixel: UVec2, least_zoom: f64, extents: Extents) {
        *self = Self::Fixed {
            zoom: self.zoom(extents).max(least_zoom),
            centre: (pixel.as_dvec2() + 0.5) * extents.pixel_shape - extents.picture_middle(),
        };
    }

    /// Moves the picture by so many canvas pixels.
    pub fn pan(&mut self, pixels: DVec2, extents: Extents) {
        let zoom = self.zoom(extents);
        let centre = self.centre(extents) - pixels / zoom;
        *self = Self::Fixed { zoom, centre };
    }
}
