//! An item's crop, rotation and mirroring.

use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::isobmff::Fields;
use crate::image::orientation::Orientation;
use glam::{DVec2, UVec2};

/// A part of the stored picture.
#[derive(Clone, Copy)]
pub(super) struct Region {
    /// The top left pixel.
    pub corner: UVec2,
    pub size: Size,
}

impl Region {
    /// All of a picture.
    pub fn whole(size: Size) -> Self {
        Self {
            corner: UVec2::ZERO,
            size,
        }
    }

    /// The same part of the scene in a picture of another size.
    pub fn rescaled(self, from: Size, to: Size) -> Result<Self> {
        let scale = to.uvec2().as_dvec2() / from.uvec2().as_dvec2();
        let scaled = |point: UVec2| (point.as_dvec2() * scale).round().as_uvec2();
        let corner = scaled(self.corner).min(to.uvec2() - 1);
        let end = scaled(self.corner + self.size.uvec2()).clamp(corner + 1, to.uvec2());
        let size = Size::new(end.x - corner.x, end.y - corner.y)?;
        Ok(Self { corner, size })
    }
}

/// The "clean aperture": a rectangle of fractions, placed from the picture's centre.
#[derive(Clone, Copy, PartialEq)]
struct Aperture {
    size: DVec2,
    offset: DVec2,
}

/// The steps from the stored picture to the one that is shown: a crop, then a turn.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Framing {
    aperture: Option<Aperture>,
    pub orientation: Orientation,
}

impl Framing {
    /// Adds a `clap` box.
    pub fn crop(&mut self, mut clap: Fields<'_>) -> Result<()> {
        let mut fraction = || -> Result<f64> {
            let numerator = clap.u32()?.cast_signed();
            Ok(f64::from(numerator) / f64::from(clap.u32()?))
        };
        let mut size = DVec2::new(fraction()?, fraction()?);
        let mut offset = DVec2::new(fraction()?, fraction()?);
        if self.aperture.is_some() {
            return Err(Error::unsupported("this AVIF is cropped twice"));
        }
        // A crop that follows a turn is taken back to the stored picture.
        if self.orientation.right_to_left {
            offset.x = -offset.x;
        }
        if self.orientation.bottom_to_top {
            offset.y = -offset.y;
        }
        if self.orientation.transposed {
            size = DVec2::new(size.y, size.x);
            offset = DVec2::new(offset.y, offset.x);
        }
        self.aperture = Some(Aperture { size, offset });
        Ok(())
    }

    /// Adds an `irot` box, whose lowest two bits count quarter turns anticlockwise.
    pub fn rotate(&mut self, irot: u8) {
        for _ in 0..irot & 3 {
            let before = self.orientation;
            self.orientation = Orientation {
                transposed: !before.transposed,
                right_to_left: before.bottom_to_top,
                bottom_to_top: !before.right_to_left,
            };
        }
    }

    /// Adds an `imir` box, whose lowest bit is 0 to exchange top and bottom, and 1 for the sides.
    pub fn mirror(&mut self, imir: u8) {
        if imir & 1 == 0 {
            self.orientation.bottom_to_top ^= true;
        } else {
            self.orientation.right_to_left ^= true;
        }
    }

    /// What the crop keeps of a picture; `None` if it does not lie within it.
    pub fn region(&self, whole: Size) -> Option<Region> {
        let Some(aperture) = self.aperture else {
            return Some(Region::whole(whole));
        };
        let whole = whole.uvec2().as_dvec2();
        let size = aperture.size.round();
        let corner = ((whole - aperture.size) / 2.0 + aperture.offset).floor();
        if !(corner.cmpge(DVec2::ZERO).all() && (corner + size).cmple(whole).all()) {
            return None;
        }
        Some(Region {
            corner: corner.as_uvec2(),
            size: Size::new(size.x as u32, size.y as u32).ok()?,
        })
    }
}
