//! The camera of the panorama view.

use crate::base::{Bounded, Choice};
use crate::environment::RayGrid;
use crate::environment::scene::Scene;
use crate::environment::{Camera, Degrees, FieldOfView, Projection, seams};
use crate::error::Result;
use crate::image::Image;
use crate::image::metadata::CubePart;
use glam::DVec2;

const NARROWEST_FOV_DEGREES: f64 = 2.0;
/// The most that a drag across the whole canvas turns the camera, however wide the lens.
const LARGEST_TURN_DEGREES: f64 = 120.0;

/// Looking around inside an environment map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Panorama {
    /// How the picture covers the sphere. `None` goes by its attribute or its shape.
    pub layout: Option<Projection>,
    pub camera: Camera,
    /// Whether spheres stand in the scene, lit by the picture.
    pub is_relit: bool,
    /// Whether a cube map brought this view up, rather than the user.
    pub is_automatic: bool,
}

impl Default for Panorama {
    fn default() -> Self {
        Self {
            layout: None,
            camera: Camera::new(Projection::Perspective),
            is_relit: false,
            is_automatic: false,
        }
    }
}

impl Panorama {
    /// How a picture covers the sphere. Fails if its shape does not suit the chosen layout.
    pub fn source_rays(&self, image: &Image) -> Result<RayGrid> {
        let spec = &image.spec;
        if spec.metadata.cube_part == Some(CubePart::Strip) {
            return RayGrid::of_source(spec, Some(Projection::Faces));
        }
        // A square could be either kind of probe; the panel offers the other.
        let fallback = if spec.size.width() == spec.size.height() {
            Projection::Angular
        } else {
            Projection::LatLong
        };
        let mut detected = Projection::detect(spec).unwrap_or(fallback);
        if detected == Projection::Cross {
            detected = seams::better_layout(image, detected).unwrap_or(detected);
        }
        RayGrid::of_source(spec, Some(self.layout.unwrap_or(detected)))
    }

    /// Moves the scene along with a drag, given as a fraction of the canvas's width.
    pub fn drag(&mut self, fraction: DVec2) {
        let turn = fraction * self.camera.fov_degrees().min(LARGEST_TURN_DEGREES);
        let yaw = self.camera.yaw.get() - turn.x;
        let pitch = self.camera.pitch.get() + turn.y;
        self.camera.yaw = Degrees::nearest((yaw + 180.0).rem_euclid(360.0) - 180.0);
        self.camera.pitch = Degrees::nearest(pitch.clamp(-90.0, 90.0));
    }

    /// Narrows the field of view by this factor.
    pub fn zoom_by(&mut self, factor: f64) {
        let degrees = self.camera.fov_degrees() / factor;
        let degrees = degrees.clamp(NARROWEST_FOV_DEGREES, self.camera.widest_fov());
        self.camera.fov = Some(FieldOfView::nearest(degrees));
    }

    /// Changes the lens, and goes back to its usual field of view.
    pub fn set_lens(&mut self, lens: Projection) {
        self.camera.projection = lens;
        self.camera.fov = if self.is_relit {
            Scene::default_camera(lens).fov
        } else {
            None
        };
    }

    /// Changes to the next lens, and from the last to the first.
    pub fn next_lens(&mut self) {
        let next = self.camera.projection.step(1);
        self.set_lens(if next.is_lens() {
            next
        } else {
            Projection::Perspective
        });
    }

    /// Adds or removes the spheres. Adding them points the camera at them.
    pub fn toggle_relighting(&mut self) {
        self.is_relit = !self.is_relit;
        if self.is_relit {
            self.camera = Camera {
                yaw: self.camera.yaw,
                ..Scene::default_camera(self.camera.projection)
            };
        }
    }
}
