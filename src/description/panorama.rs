//! Google's GPano properties, by which viewers know a panorama and the part of the sphere it shows.

use super::xmp::{Namespace, Xmp};
use crate::base::{Rect, Size};
use glam::DVec2;

const GPANO: Namespace = Namespace {
    prefix: "GPano",
    uri: "http://ns.google.com/photos/1.0/panorama/",
};
const PROJECTION: &str = "ProjectionType";
const EQUIRECTANGULAR: &str = "equirectangular";

const FULL_SIZE: [&str; 2] = ["FullPanoWidthPixels", "FullPanoHeightPixels"];
const PART_CORNER: [&str; 2] = ["CroppedAreaLeftPixels", "CroppedAreaTopPixels"];
const PART_SIZE: [&str; 2] = [
    "CroppedAreaImageWidthPixels",
    "CroppedAreaImageHeightPixels",
];

/// Where a picture lies in the whole panorama, in the picture's pixels.
struct Placement {
    full_size: DVec2,
    corner: DVec2,
    size: DVec2,
}

impl Placement {
    /// For a picture that is all of the panorama.
    fn whole(size: Size) -> Self {
        let size = size.uvec2().as_dvec2();
        Self {
            full_size: size,
            corner: DVec2::ZERO,
            size,
        }
    }

    /// What the properties say, scaled to a picture of this size.
    fn stated(xmp: &Xmp, size: Size) -> Option<Self> {
        let pair = |names: [&str; 2]| {
            let [x, y] = names.map(|name| xmp.text(GPANO, name)?.trim().parse().ok());
            Some(DVec2::new(x?, y?)).filter(|pair| pair.is_finite())
        };
        let size = size.uvec2().as_dvec2();
        let scale = Some(size / pair(PART_SIZE)?).filter(|scale| scale.is_finite())?;
        Some(Self {
            full_size: pair(FULL_SIZE)? * scale,
            corner: pair(PART_CORNER).unwrap_or_default() * scale,
            size,
        })
    }

    fn write(&self, xmp: &mut Xmp) {
        let pairs = [
            (FULL_SIZE, self.full_size),
            (PART_CORNER, self.corner),
            (PART_SIZE, self.size),
        ];
        for (names, pair) in pairs {
            for (name, pixels) in names.into_iter().zip(pair.round().to_array()) {
                xmp.set_text(GPANO, name, &pixels.to_string());
            }
        }
        xmp.retain(|uri, name| uri != GPANO.uri || !name.starts_with("LargestValid"));
    }
}

/// Says which part of the sphere is left of a picture of this size.
pub(super) fn crop(xmp: &mut Xmp, size: Size, part: Rect) {
    if !xmp.uses(GPANO.uri) {
        return;
    }
    let mut placement = Placement::stated(xmp, size).unwrap_or(Placement::whole(size));
    placement.corner += part.corner.as_dvec2();
    placement.size = part.size.as_dvec2();
    placement.write(xmp);
}

/// Counts the same part of the sphere in the pixels of a new size.
pub(super) fn resize(xmp: &mut Xmp, size: Size) {
    if let Some(placement) = Placement::stated(xmp, size) {
        placement.write(xmp);
    }
}

/// Removes the properties. A whole latlong of a panorama gets those that say what it is.
pub(super) fn reproject(xmp: &mut Xmp, latlong: Option<Size>) {
    let was_panorama = xmp.uses(GPANO.uri);
    xmp.retain(|uri, _| uri != GPANO.uri);
    if was_panorama && let Some(size) = latlong {
        xmp.set_text(GPANO, PROJECTION, EQUIRECTANGULAR);
        Placement::whole(size).write(xmp);
    }
}

/// Whether the properties say that a picture of this size shows only a part of the sphere.
pub(super) fn is_partial(xmp: &Xmp, size: Size) -> bool {
    let placement = Placement::stated(xmp, size);
    placement.is_some_and(|stated| (stated.full_size - stated.size).max_element() > 1.0)
}
