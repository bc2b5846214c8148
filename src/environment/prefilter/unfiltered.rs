//! The unfiltered cube, which is the first mip and the source of all others.

use super::options::PrefilterOptions;
use crate::base::Size;
use crate::convert::Processor;
use crate::environment::camera::Camera;
use crate::environment::map::Environment;
use crate::environment::projection::Projection;
use crate::environment::ray_grid::RayGrid;
use crate::environment::remap::Remap;
use crate::error::Result;
use crate::image::metadata::CubePart;
use crate::image::{Alpha, FileMetadata, Image, PixelFormat};
use glam::{UVec2, Vec2, Vec4};
use rayon::prelude::*;
use std::borrow::Cow;

/// A ceiling that keeps the sum of all light finite.
const BRIGHTEST: f32 = 1e30;
/// A texel is taken to be opaque from this alpha on, since filter weights are rounded.
const NEARLY_OPAQUE: f32 = 0.999;

/// The ray grid of a level strip of six faces.
pub(super) fn strip_rays(side: u32) -> Result<RayGrid> {
    RayGrid::of_output(Camera::new(Projection::Faces), Size::new(side, 6 * side)?)
}

/// The environment as an opaque strip of six faces, turned and exposed.
pub(super) fn cube(
    environment: &Environment,
    options: PrefilterOptions,
    side: u32,
    processor: Processor<'_>,
    warnings: &mut Vec<String>,
) -> Result<Image> {
    let camera = Camera {
        yaw: options.yaw,
        pitch: options.pitch,
        roll: options.roll,
        ..Camera::new(Projection::Faces)
    };
    let remap = Remap {
        source: environment.rays,
        output: RayGrid::of_output(camera, Size::new(side, 6 * side)?)?,
    };
    let image = as_light(&environment.image, warnings)?;
    let mut cube = remap.run(&image, processor, &|_| ())?;

    let gain = options.exposure.get().exp2() as f32;
    let mut is_opaque = true;
    for texel in bytemuck::cast_slice_mut::<_, [f32; 4]>(&mut cube.words) {
        is_opaque &= texel[3] >= NEARLY_OPAQUE;
        let exposed = (Vec4::from(*texel) * gain).min(Vec4::splat(BRIGHTEST));
        *texel = exposed.with_w(1.0).into();
    }
    if !is_opaque {
        warnings.push("alpha is dropped; the map gives the light that it shows over black".into());
    }
    cube.spec.alpha = Alpha::None;
    cube.spec.metadata = FileMetadata::with_channel_count(3);
    cube.spec.metadata.cube_part = Some(CubePart::Strip);
    Ok(cube)
}

/// What one pass over some pixels finds.
#[derive(Clone, Copy, Default)]
struct Survey {
    infinite: u64,
    negative: u64,
    largest_finite: f32,
}

impl Survey {
    fn of(pixel: Vec4) -> Self {
        let colour = pixel.with_w(0.0);
        Self {
            infinite: colour.cmpeq(Vec4::INFINITY).any().into(),
            negative: colour.cmplt(Vec4::ZERO).any().into(),
            largest_finite: Vec4::select(colour.is_finite_mask(), colour, Vec4::ZERO).max_element(),
        }
    }

    fn joined(self, other: Self) -> Self {
        Self {
            infinite: self.infinite + other.infinite,
            negative: self.negative + other.negative,
            largest_finite: self.largest_finite.max(other.largest_finite),
        }
    }
}

/// One infinite or very negative pixel would spoil half of every rough level.
fn as_light<'a>(image: &'a Image, warnings: &mut Vec<String>) -> Result<Cow<'a, Image>> {
    if !matches!(
        image.spec.pixel_format,
        PixelFormat::Half | PixelFormat::Float
    ) {
        return Ok(Cow::Borrowed(image));
    }
    let survey_row = |y: u32| {
        let surveys = image.rows(y..y + 1).pixels().map(Survey::of);
        surveys.fold(Survey::default(), Survey::joined)
    };
    let rows = (0..image.size().height()).into_par_iter().map(survey_row);
    let Survey {
        infinite,
        negative,
        largest_finite,
    } = rows.reduce(Survey::default, Survey::joined);
    if infinite > 0 {
        warnings.push(format!(
            "infinite values, in {infinite} of the pixels, count as the largest finite one, \
             {largest_finite}"
        ));
    }
    if negative > 0 {
        warnings.push(format!(
            "negative values, in {negative} of the pixels, count as 0"
        ));
    }
    if infinite + negative == 0 {
        return Ok(Cow::Borrowed(image));
    }
    let finite = Image::generate(image.spec.clone(), |x, y| {
        let pixel = image.at(x, y);
        let colour = pixel.truncate();
        let colour = colour.map(|value| value.max(0.0).min(largest_finite));
        colour.extend(pixel.w)
    });
    finite.map(Cow::Owned)
}

/// A strip with faces of a side that divides its own, and the same light.
pub(super) fn reduced(strip: Image, side: u32) -> Result<Image> {
    let factor = strip.size().width() / side;
    if factor == 1 {
        return Ok(strip);
    }
    let rays = strip_rays(strip.size().width())?;
    let mut spec = strip.spec.clone();
    spec.size = Size::new(side, 6 * side)?;
    Image::generate(spec, |x, y| {
        let mut sum = Vec4::ZERO;
        for position in square(UVec2::new(x, y), factor) {
            let weight = rays.ray(position.as_vec2(), Vec2::ZERO).weight;
            sum += strip.at(position.x, position.y) * weight;
        }
        sum / sum.w
    })
}

/// The positions in one square of a grid of squares with this side.
pub(super) fn square(cell: UVec2, side: u32) -> impl Iterator<Item = UVec2> {
    (0..side * side).map(move |index| cell * side + UVec2::new(index % side, index / side))
}
