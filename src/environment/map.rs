//! A picture that is known to be an environment map, and remapping as the library offers it.

use super::camera::Camera;
use super::face_names::ordered_by_name;
use super::projection::Projection;
use super::ray_grid::RayGrid;
use super::remap::Remap;
use super::{alpha, faces, seams};
use crate::base::Size;
use crate::convert::Engine;
use crate::error::{Error, InFile, Result};
use crate::formats::{self, ReadOptions};
use crate::image::Image;
use crate::image::metadata::CubePart;
use std::fmt;
use std::path::Path;

/// A picture of all directions, with the layout that says where its pixels look.
#[derive(Clone)]
pub struct Environment {
    pub(crate) image: Image,
    pub(crate) rays: RayGrid,
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment")
            .field("image", &self.image)
            .field("layout", &self.layout())
            .finish()
    }
}

impl Environment {
    /// Takes the layout from OpenEXR's attribute or a texture's header, or else from the shape.
    /// The seams tell which way up a vertical cross's back face is.
    ///
    /// # Errors
    /// The shape is that of no layout, or it is a square, which may be either kind of disc.
    pub fn new(image: Image) -> Result<Self> {
        let mut layout = Projection::detect(&image.spec)?;
        if layout == Projection::Cross {
            layout = seams::better_layout(&image, layout).unwrap_or(layout);
        }
        Self::with_layout(image, layout)
    }

    /// Takes the picture to be in a layout.
    ///
    /// # Errors
    /// The projection is a lens, or the picture does not have its shape.
    pub fn with_layout(image: Image, layout: Projection) -> Result<Self> {
        if layout.is_lens() {
            return Err(Error::usage(format!("{layout} is a lens, not a layout")));
        }
        let rays = RayGrid::of_source(&image.spec, Some(layout))?;
        Ok(Self { image, rays })
    }

    /// Reads a panorama, or all faces of a DDS or KTX2 cube map.
    ///
    /// # Errors
    /// As [`Image::load`] and [`Environment::new`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let options = ReadOptions {
            joins_faces: true,
            ..ReadOptions::default()
        };
        Self::new(formats::read(path, &options)?).in_file(path)
    }

    /// Reads six faces. They are placed by their names, such as `px`, `posx` or `right`, if all
    /// six have one; otherwise in the order +X, -X, +Y, -Y, +Z, -Z.
    ///
    /// # Errors
    /// As [`Image::load`], or they are not all squares of one size.
    pub fn load_faces(paths: [impl AsRef<Path>; 6]) -> Result<Self> {
        let paths = paths.map(|path| path.as_ref().to_owned());
        let paths = ordered_by_name(&paths).unwrap_or(paths);
        let strip = faces::read(&paths, &ReadOptions::default())?;
        Self::with_layout(strip, Projection::Faces)
    }

    /// The picture. Six faces are one strip, from top to bottom.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// How the picture is read.
    pub fn layout(&self) -> Projection {
        self.rays.camera.projection
    }

    /// The ray grid of a remap's output. Without a size, a layout gets this map's detail.
    ///
    /// # Errors
    /// The size does not have the layout's shape.
    pub(crate) fn output_rays(&self, camera: Camera, size: Option<Size>) -> Result<RayGrid> {
        let is_faces = camera.projection == Projection::Faces;
        let size = match size {
            Some(face) if is_faces && face.width() == face.height() => {
                Size::new(face.width(), 6 * face.height())?
            }
            Some(size) => size,
            None => {
                let pixels_around = self.layout().pixels_around(self.rays.size);
                camera.projection.default_size(pixels_around)?
            }
        };
        RayGrid::of_output(camera, size)
    }
}

impl Engine {
    /// Resamples an environment into another layout, or looks into it through a lens.
    ///
    /// Without a size, a layout keeps about the map's detail. For [`Projection::Faces`] the size
    /// may be that of one face; the result is a strip, which DDS and KTX2 save as a cube map.
    ///
    /// ```
    /// use hdrvis::{Backend, Camera, Degrees, Engine, Environment, Image, Projection, Size};
    ///
    /// let sky = Image::from_fn(Size::new(64, 32)?, |_, y| [if y < 16 { 2.0 } else { 0.0 }; 3])?;
    /// let mut camera = Camera::new(Projection::Perspective);
    /// camera.pitch = Degrees::new(60.0)?;
    ///
    /// let engine = Engine::new(Backend::Auto)?;
    /// let view = engine.remap(&Environment::new(sky)?, camera, Some(Size::new(32, 18)?))?;
    /// assert!(view.pixels().all(|[red, ..]| red > 1.99));
    /// # Ok::<(), hdrvis::Error>(())
    /// ```
    ///
    /// # Errors
    /// The size does not have the layout's shape, or the field of view is too wide for the lens.
    /// Memory runs out, or the device fails.
    pub fn remap(
        &self,
        environment: &Environment,
        camera: Camera,
        size: Option<Size>,
    ) -> Result<Image> {
        let widest = camera.widest_fov();
        if camera.projection.is_lens() && camera.fov_degrees() > widest {
            let cause = format!("{} sees at most {widest} degrees", camera.projection);
            return Err(Error::usage(cause));
        }
        let remap = Remap {
            source: environment.rays,
            output: environment.output_rays(camera, size)?,
        };
        environment.image.map_renditions(|rendition| {
            let mut remapped = self.run(remap.core_seconds(), |processor| {
                remap.run(rendition, processor, &|_| ())
            })?;
            alpha::restore(&mut remapped, &rendition.spec);
            if camera.projection == Projection::Faces {
                remapped.spec.metadata.cube_part = Some(CubePart::Strip);
            }
            Ok(remapped)
        })
    }
}
