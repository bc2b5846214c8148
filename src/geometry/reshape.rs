//! A crop and then a resize, for one picture or for every layer of a document.

use super::crop::Crop;
use super::filter::{Filter, Scaling};
use super::resize::Resize;
use crate::base::{Rect, Size};
use crate::description::Description;
use crate::error::Result;
use crate::formats::Document;
use crate::formats::exr::{Plane, Reshape};
use crate::image::metadata::Windows;
use crate::image::{Content, Image, Resampling};
use glam::{DVec2, IVec2, UVec2, Vec4};

/// A crop and then a resize. Either may be absent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Geometry {
    pub crop: Option<Crop>,
    pub resize: Option<Resize>,
}

impl Geometry {
    /// The size that a picture of this size comes to have.
    pub fn applied_to(&self, size: Size) -> Result<Size> {
        let cropped = self.crop.map_or(size, |crop| crop.size());
        self.resize
            .map_or(Ok(cropped), |resize| resize.applied_to(cropped))
    }

    /// Whether it leaves every picture as it is.
    pub fn is_identity(self) -> bool {
        self == Self::default()
    }

    /// The changed picture.
    pub fn apply(self, image: &Image) -> Result<Image> {
        match (self.crop, self.resize) {
            (Some(crop), Some(resize)) => image.crop(crop)?.resize(resize),
            (Some(crop), None) => image.crop(crop),
            (None, Some(resize)) => image.resize(resize),
            (None, None) => Ok(image.clone()),
        }
    }

    fn for_part(self, source: Windows) -> Result<PartGeometry> {
        let mut size = size_of_rect(source.display)?;
        let mut origin = source.display.corner;
        let mut data = source.data;
        if let Some(crop) = self.crop {
            origin += crop.within(size)?.corner;
            size = crop.size();
            data = data.intersection(Rect {
                corner: origin,
                size: size.uvec2(),
            });
        }
        data = data.relative_to(origin);
        if data.pixels() == 0 {
            // A data window cannot be empty.
            data = Rect {
                corner: IVec2::ZERO,
                size: UVec2::ONE,
            };
        }
        let mut part = PartGeometry {
            origin,
            data,
            extent: data.union(size.into()),
            step: DVec2::ONE,
            target: Windows {
                display: size.into(),
                data,
            },
        };
        if let Some(resize) = self.resize {
            part.resize(Scaling {
                old: size,
                new: resize.applied_to(size)?,
            })?;
        }
        Ok(part)
    }
}

fn size_of_rect(rect: Rect) -> Result<Size> {
    Size::new(rect.size.x, rect.size.y)
}

/// What a [`Geometry`] comes to for one part. The new display window starts at 0,0.
struct PartGeometry {
    /// The source's pixel that becomes 0,0.
    origin: IVec2,
    /// The source's data window, from that origin.
    data: Rect,
    /// The source's pixels that count, from that origin: the picture and any overscan.
    extent: Rect,
    /// The source's pixels in a new one.
    step: DVec2,
    target: Windows,
}

impl PartGeometry {
    fn resize(&mut self, scaling: Scaling) -> Result<()> {
        size_of_rect(self.extent)?;
        self.step = scaling.step();
        let extent = scaling.covering(self.extent);
        size_of_rect(extent)?;
        self.target = Windows {
            display: scaling.new.into(),
            data: scaling.reached_from(self.target.data).intersection(extent),
        };
        Ok(())
    }
}

impl Reshape for Geometry {
    fn mixes_pixels(&self) -> bool {
        self.resize.is_some()
    }

    fn cuts(&self) -> bool {
        self.crop.is_some()
    }

    fn describe(&self, description: &mut Description, source: Size) -> Result<()> {
        let mut size = source;
        if let Some(crop) = self.crop.filter(|crop| crop.size() != size) {
            description.crop(size, crop.within(size)?);
            size = crop.size();
        }
        let resized = self.applied_to(source)?;
        if resized != size {
            description.resize(resized);
        }
        Ok(())
    }

    fn windows(&self, source: Windows) -> Result<Windows> {
        Ok(self.for_part(source)?.target)
    }

    fn plane(&self, plane: &Plane, source: Windows, content: Content) -> Result<Plane> {
        let part = self.for_part(source)?;
        let area = part.target.data;
        if part.step == DVec2::ONE {
            return plane.picked(area, |position| part.origin + position);
        }
        let known = match content.resampling() {
            Resampling::AverageWithinDataWindow => part.data,
            Resampling::Average | Resampling::Nearest => part.extent,
        };
        let filter = Filter::new(part.step, known, area);
        if content.resampling() == Resampling::Nearest {
            return plane.picked(area, |position| part.origin + filter.nearest(position));
        }
        // OpenEXR's colour is premultiplied, so a plain average weighs by alpha.
        Plane::from_rows(area, |y| {
            let row = filter.row(y, |position| {
                Vec4::splat(plane.value(part.origin + position))
            });
            row.iter().map(|pixel| pixel.x).collect()
        })
    }
}

impl Document {
    /// The document with every layer cropped, as [`Image::crop`] does.
    ///
    /// Of OpenEXR, overscan and mip levels go and deep parts are flattened. Of any other format,
    /// only the layer that [`Image::load`] gives remains, as linear values.
    ///
    /// # Errors
    /// As [`Document::read_layer`] and [`Image::crop`].
    pub fn crop(&self, crop: Crop) -> Result<Self> {
        self.with_geometry(Geometry {
            crop: Some(crop),
            resize: None,
        })
    }

    /// The document with every layer resized, as [`Image::resize`] does.
    ///
    /// Overscan is resized too; otherwise what remains is as for [`Document::crop`].
    ///
    /// # Errors
    /// As [`Document::read_layer`] and [`Image::resize`].
    pub fn resize(&self, resize: Resize) -> Result<Self> {
        self.with_geometry(Geometry {
            crop: None,
            resize: Some(resize),
        })
    }

    fn with_geometry(&self, geometry: Geometry) -> Result<Self> {
        self.reshaped(&geometry, |image| geometry.apply(image))
    }
}
