//! Zoom and position.

use crate::base::Size;
use crate::geometry::Placement;
use glam::DVec2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Navigation {
    /// Follows the sizes of the window and the picture.
    #[default]
    Fit,
    /// `centre` is the picture's point in the middle of the canvas, counted from the picture's own middle.
    Fixed { zoom: f64, centre: DVec2 },
}

/// The sizes of a picture and of the canvas that it is on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extents {
    pub picture: Size,
    pub canvas: Size,
}

fn half(size: Size) -> DVec2 {
    size.uvec2().as_dvec2() / 2.0
}

impl Navigation {
    fn zoom_and_centre(self, extents: Extents) -> (f64, DVec2) {
        match self {
            Self::Fit => (
                Placement::fit(extents.picture, extents.canvas).zoom,
                DVec2::ZERO,
            ),
            // The picture can never be lost off the canvas.
            Self::Fixed { zoom, centre } => (
                zoom,
                centre.clamp(-half(extents.picture), half(extents.picture)),
            ),
        }
    }

    pub fn placement(self, extents: Extents) -> Placement {
        let (zoom, centre) = self.zoom_and_centre(extents);
        Placement {
            zoom,
            corner: (half(extents.canvas) - (centre + half(extents.picture)) * zoom).round(),
        }
    }

    /// What is under `anchor`, in canvas pixels, stays there.
    pub fn zoom_by(&mut self, factor: f64, anchor: Option<DVec2>, extents: Extents) {
        let (old, centre) = self.zoom_and_centre(extents);
        let zoom = (old * factor)
            .min(256.0)
            .max(Self::Fit.zoom_and_centre(extents).0.min(1.0) / 8.0);
        // Steps in and out again must come back to exactly 100%, where pixels are not filtered.
        let zoom = if (zoom - 1.0).abs() < 1e-6 { 1.0 } else { zoom };
        let from_middle = anchor.map_or(DVec2::ZERO, |anchor| anchor - half(extents.canvas));
        *self = Self::Fixed {
            zoom,
            centre: centre + from_middle / old - from_middle / zoom,
        };
    }

    pub fn actual_size(&mut self, extents: Option<Extents>) {
        *self = Self::Fixed {
            zoom: 1.0,
            centre: extents.map_or(DVec2::ZERO, |extents| self.zoom_and_centre(extents).1),
        };
    }

    pub fn pan(&mut self, pixels: DVec2, extents: Extents) {
        let (zoom, centre) = self.zoom_and_centre(extents);
        *self = Self::Fixed {
            zoom,
            centre: centre - pixels / zoom,
        };
    }
}
