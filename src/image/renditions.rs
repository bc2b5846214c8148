//! Pictures with a gain map: an SDR and an HDR rendition, and those for the displays in between.

use super::blend::Blend;
use super::metadata::Alpha;
use super::raster::{GainMap, Raster};
use super::{Image, SdrRendition};
use crate::colour::{ColourModel, ColourTag, ImageState};
use crate::error::Result;
use glam::{UVec2, Vec2, Vec3};
use std::borrow::Cow;
use std::sync::Arc;

impl Blend {
    /// The rendition at a weight.
    pub fn between(self, sdr: &Image, hdr: &Image, weight: f32) -> Result<Image> {
        let offset = self.sdr_offset.lerp(self.hdr_offset, weight);
        Image::generate(sdr.spec.clone(), |x, y| {
            let pixel = sdr.at(x, y);
            let low = (pixel.truncate() + self.sdr_offset).max(Vec3::splat(f32::MIN_POSITIVE));
            let high = (hdr.at(x, y).truncate() + self.hdr_offset).max(Vec3::ZERO);
            (low.powf(1.0 - weight) * high.powf(weight) - offset).extend(pixel.w)
        })
    }
}

impl Image {
    /// The picture as its maker meant it for a display of this headroom.
    /// Without a gain map, itself.
    pub(crate) fn rendition(&self, headroom: f64) -> Result<Cow<'_, Self>> {
        let Some(sdr) = &self.sdr_rendition else {
            return Ok(Cow::Borrowed(self));
        };
        Ok(match sdr.blend.weight(headroom) {
            0.0 => Cow::Borrowed(&sdr.image),
            1.0 => Cow::Borrowed(self),
            weight => Cow::Owned(sdr.blend.between(&sdr.image, self, weight)?),
        })
    }

    /// The result of a change, such as a crop, that is made to both renditions alike.
    pub(crate) fn map_renditions(&self, change: impl Fn(&Self) -> Result<Self>) -> Result<Self> {
        let mut changed = change(self)?;
        changed.sdr_rendition = match &self.sdr_rendition {
            Some(sdr) => Some(Arc::new(SdrRendition {
                image: change(&sdr.image)?,
                blend: sdr.blend,
            })),
            None => None,
        };
        Ok(changed)
    }

    /// From a file's base rendition: the HDR rendition, which carries the SDR one.
    pub(super) fn with_gain_map(mut self, gain_map: &GainMap) -> Result<Self> {
        let parameters = gain_map.parameters;
        let headrooms = [
            parameters.base_headroom_stops,
            parameters.alternate_headroom_stops,
        ];
        let stops = (headrooms[0] - headrooms[1]).abs();
        self.spec.metadata.add(
            "gain map",
            format!("{}, {stops:.2} stops", gain_map.map.size),
        );
        let alternate = self.alternate(gain_map)?;
        let mut renditions = [
            (self, headrooms[0], parameters.base_offset),
            (alternate, headrooms[1], parameters.alternate_offset),
        ];
        renditions.sort_by(|a, b| a.1.total_cmp(&b.1));
        let [
            (mut sdr, sdr_stops, sdr_offset),
            (mut hdr, hdr_stops, hdr_offset),
        ] = renditions;
        sdr.spec.colour.state = ImageState::Sdr;
        // Its maker graded it for this headroom, so nothing is rolled off on a display that has it.
        hdr.spec.colour.state = ImageState::Hdr {
            peak: hdr_stops.exp2(),
        };
        let blend = Blend {
            sdr_stops,
            hdr_stops,
            sdr_offset,
            hdr_offset,
        };
        hdr.sdr_rendition = Some(Arc::new(SdrRendition { image: sdr, blend }));
        Ok(hdr)
    }

    /// This base rendition with the gain in full.
    fn alternate(&self, gain_map: &GainMap) -> Result<Self> {
        let parameters = gain_map.parameters;
        let gains = Gains::new(gain_map, self.size().uvec2())?;
        let mut to_gain_primaries = None;
        if !parameters.uses_base_primaries && gain_map.alternate != ColourTag::None {
            let decoding = gain_map
                .alternate
                .decoding(ColourModel::Rgb, false, &mut Vec::new());
            let matrix = self
                .spec
                .colour
                .primaries()
                .matrix_to(decoding.space.primaries());
            to_gain_primaries = Some((matrix.as_mat3(), matrix.inverse().as_mat3()));
        }
        let spec = self.spec.clone();
        let largest = Vec3::splat(spec.pixel_format.largest());
        Self::generate(spec, |x, y| {
            let pixel = self.at(x, y);
            // The offsets are light, so a premultiplied pixel gets its share of them.
            let coverage = if self.alpha() == Alpha::Premultiplied {
                pixel.w
            } else {
                1.0
            };
            let gained = |base: Vec3| {
                let offset_base = base + coverage * parameters.base_offset;
                offset_base * gains.at(x, y) - coverage * parameters.alternate_offset
            };
            let colour = match to_gain_primaries {
                Some((there, back)) => back * gained(there * pixel.truncate()),
                None => gained(pixel.truncate()).max(Vec3::ZERO),
            };
            colour.min(largest).extend(pixel.w)
        })
    }
}

/// A gain map in stops, to be sampled at the base's pixels.
struct Gains {
    stops: Vec<[f32; 3]>,
    size: UVec2,
    /// The map's pixels for each of the base's.
    scale: Vec2,
    is_grey: bool,
}

impl Gains {
    fn new(gain_map: &GainMap, base_size: UVec2) -> Result<Self> {
        let map: &Raster = &gain_map.map;
        let largest = map.largest_code();
        let table = |channel| -> Vec<f32> {
            let stops = |code| {
                gain_map
                    .parameters
                    .stops(channel, f32::from(code) / f32::from(largest))
            };
            (0..=largest).map(stops).collect()
        };
        let tables = [0, 1, 2].map(table);
        let mut stops = crate::base::zeroed::<[f32; 3]>(map.size.pixels())?;
        for (y, row) in (0..).zip(stops.chunks_mut(map.size.width() as usize)) {
            for (x, stops) in (0..).zip(row) {
                let codes = map.codes(x, y);
                *stops = [0, 1, 2]
                    .map(|channel| tables[channel][usize::from(codes[channel].min(largest))]);
            }
        }
        Ok(Self {
            is_grey: stops.iter().all(|[r, g, b]| r == g && g == b),
            stops,
            size: map.size.uvec2(),
            scale: map.size.vec2() / base_size.as_vec2(),
        })
    }

    /// The factor at one of the base's pixels, interpolated bilinearly in stops.
    fn at(&self, x: u32, y: u32) -> Vec3 {
        let centre = UVec2::new(x, y).as_vec2() + 0.5;
        let position = (centre * self.scale - 0.5).max(Vec2::ZERO);
        let first = position.as_uvec2().min(self.size - 1);
        let second = (first + 1).min(self.size - 1);
        let fraction = position - first.as_vec2();
        let texel = |x: u32, y: u32| Vec3::from(self.stops[(y * self.size.x + x) as usize]);
        let row = |y| texel(first.x, y).lerp(texel(second.x, y), fraction.x);
        let stops = row(first.y).lerp(row(second.y), fraction.y);
        if self.is_grey {
            Vec3::splat(stops.x.exp2())
        } else {
            stops.map(f32::exp2)
        }
    }
}
