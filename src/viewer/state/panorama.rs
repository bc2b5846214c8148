//! The camera of the panorama view.

use crate::base::{Bounded, Choice};
use crate::environment::projection::Map;
use crate::environment::scene::Scene;
use crate::environment::view::{Degrees, FieldOfView, Projection, View};
use crate::error::Result;
use crate::image::ImageSpec;
use glam::DVec2;

const NARROWEST_FOV_DEGREES: f64 = 2.0;
/// The most that a drag across the whole canvas turns the camera, however wide the lens.
const LARGEST_TURN_DEGREES: f64 = 120.0;

/// Looking around inside an environment map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Panorama {
    /// How the picture covers the sphere. `None` goes by its attribute or its shape.
    pub layout: Option<Projection>,
    pub view: View,
    /// Whether spheres stand in the scene, lit by the picture.
    pub is_relit: bool,
}

impl Default for Panorama {
    fn default() -> Self {
        Self {
            layout: None,
            view: View::new(Projection::Perspective),
            is_relit: false,
        }
    }
}

impl Panorama {
    /// How a picture covers the sphere. Fails if its shape does not suit the chosen layout.
    pub fn source_map(&self, spec: &ImageSpec) -> Result<Map> {
        // A square could be either kind of probe; the panel offers the other.
        let fallback = if spec.size.width() == spec.size.height() {
            Projection::Angular
        } else {
            Projection::LatLong
        };
        let detected = Projection::detect(spec).unwrap_or(fallback);
        Map::of_source(spec, Some(self.layout.unwrap_or(detected)))
    }

    /// Moves the scene along with a drag, given as a fraction of the canvas's width.
    pub fn drag(&mut self, fraction: DVec2) {
        let turn = fraction * self.view.fov_degrees().min(LARGEST_TURN_DEGREES);
        let yaw = self.view.yaw.get() - turn.x;
        let pitch = self.view.pitch.get() + turn.y;
        self.view.yaw = Degrees::nearest((yaw + 180.0).rem_euclid(360.0) - 180.0);
        self.view.pitch = Degrees::nearest(pitch.clamp(-90.0, 90.0));
    }

    /// Narrows the field of view by this factor.
    pub fn zoom_by(&mut self, factor: f64) {
        let degrees = self.view.fov_degrees() / factor;
        let degrees = degrees.clamp(NARROWEST_FOV_DEGREES, self.view.widest_fov());
        self.view.fov = Some(FieldOfView::nearest(degrees));
    }

    /// Changes the lens, and goes back to its usual field of view.
    pub fn set_lens(&mut self, lens: Projection) {
        self.view.projection = lens;
        self.view.fov = if self.is_relit {
            Scene::default_view(lens).fov
        } else {
            None
        };
    }

    /// Changes to the next lens, and from the last to the first.
    pub fn next_lens(&mut self) {
        let next = self.view.projection.step(1);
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
            self.view = View {
                yaw: self.view.yaw,
                ..Scene::default_view(self.view.projection)
            };
        }
    }
}
