//! The layouts and lenses, and the shapes of their pictures.

use crate::base::{Size, choices};
use crate::error::{Error, Result};
use crate::image::ImageSpec;
use crate::image::metadata::{CubePart, EnvironmentTag};
use glam::UVec2;

choices! {
    /// How directions are laid onto a picture. A layout holds all of them, and a lens some.
    // The numbers of the variants are constants of `wgsl/environment/ray_grid.wgsl`.
    pub enum Projection {
        LatLong "latlong" "Layout: longitude across, latitude down",
        Angular "angular" "Layout: Debevec's light probe",
        MirrorBall "mirror-ball" "Layout: a photograph of a mirrored sphere",
        Cross "cross" "Layout: a cube unfolded, 3 faces wide and 4 high",
        CrossBackUpright "cross-back-upright" "Layout: that cross, with its back face not turned",
        HorizontalCross "horizontal-cross" "Layout: a cube unfolded, 4 faces wide and 3 high",
        Cube "cube" "Layout: OpenEXR's strip of six faces",
        Strip "strip" "Layout: +X, -X, +Y, -Y, +Z, -Z of a graphics API, from top to bottom",
        HorizontalStrip "horizontal-strip" "Layout: the same, from left to right",
        Faces "faces" "Layout: six files",
        Perspective "perspective" "Lens: straight lines stay straight",
        Fisheye "fisheye" "Lens: equidistant, in a circle",
        Pincushion "pincushion" "Lens: perspective with radial distortion",
        Swirl "swirl" "Lens: perspective, twisted outwards",
        Quad "quad" "Lens: four cameras, a quarter turn apart",
    }
}

impl Projection {
    /// Whether it is a lens rather than a layout.
    pub fn is_lens(self) -> bool {
        self as u32 >= Self::Perspective as u32
    }

    /// Whether it is one of the layouts that are made of a cube's faces.
    pub(super) fn is_cube(self) -> bool {
        self.tiles() != UVec2::ONE
    }

    /// How many tiles its picture has across and down. A cube's tiles are its faces and the gaps
    /// between them. Any other picture is one tile.
    pub(super) fn tiles(self) -> UVec2 {
        match self {
            Self::Cross | Self::CrossBackUpright => UVec2::new(3, 4),
            Self::HorizontalCross => UVec2::new(4, 3),
            Self::Cube | Self::Strip | Self::Faces => UVec2::new(1, 6),
            Self::HorizontalStrip => UVec2::new(6, 1),
            _ => UVec2::ONE,
        }
    }

    /// Refuses a size that does not give a cube square faces.
    pub(crate) fn check_shape(self, size: Size) -> Result<()> {
        let tiles = self.tiles();
        let side = size.width() / tiles.x;
        if self.is_cube() && size.uvec2() != tiles * side {
            return Err(Error::invalid(format!(
                "{size} is not {} by {} square faces, as {self} needs",
                tiles.x, tiles.y
            )));
        }
        Ok(())
    }

    /// A picture's layout: from OpenEXR's attribute or a texture's header, else from its shape.
    ///
    /// # Errors
    /// The shape is that of two layouts, or of none.
    pub(crate) fn detect(spec: &ImageSpec) -> Result<Self> {
        if spec.metadata.cube_part == Some(CubePart::Strip) {
            return Ok(Self::Faces);
        }
        match spec.metadata.environment {
            Some(EnvironmentTag::LatLong) => return Ok(Self::LatLong),
            Some(EnvironmentTag::Cube) => return Ok(Self::Cube),
            None => {}
        }
        let size = spec.size;
        if size.width().abs_diff(2 * size.height()) <= 1 {
            return Ok(Self::LatLong);
        }
        if size.width() == size.height() {
            return Err(Error::invalid("a square map is ambiguous"));
        }
        let cubes = [
            Self::Cross,
            Self::HorizontalCross,
            Self::Cube,
            Self::HorizontalStrip,
        ];
        let fitting = cubes
            .into_iter()
            .find(|cube| cube.check_shape(size).is_ok());
        fitting.ok_or_else(|| Error::invalid(format!("the shape {size} is that of no layout")))
    }

    /// About how many of a layout's pixels go once around the horizon.
    pub(crate) fn pixels_around(self, size: Size) -> u32 {
        match self {
            Self::LatLong => size.width(),
            _ if self.is_cube() => size.width() / self.tiles().x * 4,
            _ => size.width() * 2,
        }
    }

    /// For a layout, the size that keeps about the detail of a map with so many pixels around.
    /// A lens has a fixed one.
    pub(crate) fn default_size(self, pixels_around: u32) -> Result<Size> {
        let size = match self {
            Self::LatLong => UVec2::new(2, 1) * pixels_around.div_ceil(2),
            Self::Angular | Self::MirrorBall => UVec2::splat(pixels_around.div_ceil(2)),
            _ if self.is_cube() => self.tiles() * pixels_around.div_ceil(4),
            Self::Fisheye => UVec2::splat(1024),
            _ => UVec2::new(1280, 720),
        };
        Size::new(size.x, size.y)
    }
}
