//! Writing an SDR JPEG with a gain map that leads to its HDR rendition.

use super::multi_picture;
use super::xmp::{self, DEFAULT_OFFSET};
use crate::base::{Bounded, zeroed};
use crate::colour::gain_map::GainMapParameters;
use crate::colour::srgb_to_linear;
use crate::error::{Error, Result};
use crate::formats::atomic::WriteSeek;
use crate::formats::display::{DisplayLayout, Signal};
use crate::formats::options::Quality;
use crate::formats::registry::jpeg::samples::{self, Frame};
use crate::formats::registry::jpeg::segments::{ISO_GAIN_MAP, Segments, XMP, marker, segment};
use crate::formats::registry::jpeg::write::to_bytes;
use crate::image::Image;
use glam::Vec3;
use rayon::prelude::*;

/// A code of the map can be a fortieth of a stop, so it is compressed more gently than the base.
const LEAST_MAP_QUALITY: f64 = 95.0;
/// Readers divide by the map's range and by its headroom, so neither is less than this.
const LEAST_STOPS: f32 = 0.01;

/// `base` is the SDR picture as RGBA. `hdr` is its HDR rendition, in linear Rec. 709.
pub(in crate::formats::registry::jpeg) fn write(
    layout: &DisplayLayout,
    base: &[u8],
    hdr: &Image,
    out: &mut dyn WriteSeek,
) -> Result<()> {
    let base_jpeg = to_bytes(layout, base)?;
    let gains = gains(&base_jpeg, hdr)?;
    let parameters = parameters(&gains, hdr);

    let mut map_layout = layout.clone();
    map_layout.signal = Signal::Untagged;
    map_layout.options.quality =
        Quality::nearest(layout.options.quality.get().max(LEAST_MAP_QUALITY));
    let map_jpeg = to_bytes(&map_layout, map_pixels(&gains, &parameters)?.as_flattened())?;
    let map_metadata = [
        segment(
            marker::APP1,
            &[XMP, xmp::map_packet(&parameters).as_bytes()],
        ),
        segment(marker::APP2, &[ISO_GAIN_MAP, &parameters.to_iso_21496()]),
    ];
    let (map_start, map_rest) = split_after_jfif(&map_jpeg);
    let map = [map_start, &map_metadata.concat(), map_rest].concat();

    // In the base, the standard's segment holds only its two version numbers.
    let announcement = [
        segment(marker::APP1, &[XMP, xmp::base_packet(map.len()).as_bytes()]),
        segment(marker::APP2, &[ISO_GAIN_MAP, &[0; 4]]),
    ]
    .concat();
    let (base_start, base_rest) = split_after_jfif(&base_jpeg);
    let index_position = base_start.len() + announcement.len();
    let base_length = index_position + multi_picture::index(0, 0, 0).len() + base_rest.len();
    if u32::try_from(base_length + map.len()).is_err() {
        return Err(Error::limit("a gain-map JPEG cannot be larger than 4 GiB"));
    }
    let index = multi_picture::index(index_position, base_length, map.len());
    for part in [base_start, &announcement, &index, base_rest, &map] {
        out.write_all(part)?;
    }
    Ok(())
}

/// JFIF's segment must stay the first.
fn split_after_jfif(jpeg: &[u8]) -> (&[u8], &[u8]) {
    let jfif = Segments::of(jpeg)
        .iter()
        .find(|segment| segment.marker == marker::APP0);
    jpeg.split_at(jfif.map_or(2, |jfif| jfif.end()))
}

/// Each pixel's gain in stops. It starts from the base as a reader will decode it, and so makes up
/// for much of that picture's loss.
fn gains(base_jpeg: &[u8], hdr: &Image) -> Result<Vec<Vec3>> {
    let frame = Frame::find(&Segments::of(base_jpeg), base_jpeg.len())?;
    let base = samples::rgb(base_jpeg, &frame)?;
    let base_stops: [f32; 256] = std::array::from_fn(|code| {
        (srgb_to_linear(code as f64 / 255.0) as f32 + DEFAULT_OFFSET).log2()
    });
    let size = hdr.size();
    let mut gains = zeroed::<Vec3>(size.pixels())?;
    let rows = gains
        .par_chunks_mut(size.width() as usize)
        .zip(0..size.height());
    rows.for_each(|(row, y)| {
        for (x, gain) in (0..).zip(row) {
            let [r, g, b, _] = base.codes(x, y).map(|code| base_stops[usize::from(code)]);
            // The base is sRGB, and a gain cannot lead out of that gamut.
            let light = hdr.at(x, y).truncate().max(Vec3::ZERO);
            *gain = (light + DEFAULT_OFFSET).map(f32::log2) - Vec3::new(r, g, b);
        }
    });
    Ok(gains)
}

fn parameters(gains: &[Vec3], hdr: &Image) -> GainMapParameters {
    let min_stops = gains
        .iter()
        .copied()
        .fold(Vec3::ZERO, Vec3::min)
        .min_element();
    let max_stops = gains
        .iter()
        .copied()
        .fold(Vec3::ZERO, Vec3::max)
        .max_element();
    let colours = hdr.rows(0..hdr.size().height()).pixels();
    let peak = colours
        .map(|pixel| pixel.truncate().max_element())
        .fold(1.0, f32::max);
    GainMapParameters {
        min_stops: Vec3::splat(min_stops),
        max_stops: Vec3::splat(max_stops.max(LEAST_STOPS)),
        gamma: Vec3::ONE,
        base_offset: Vec3::splat(DEFAULT_OFFSET),
        alternate_offset: Vec3::splat(DEFAULT_OFFSET),
        base_headroom_stops: 0.0,
        // A display that can show the picture's peak gets the gain in full.
        alternate_headroom_stops: peak.log2().max(LEAST_STOPS),
        uses_base_primaries: true,
    }
}

/// The gains as opaque RGBA codes.
fn map_pixels(gains: &[Vec3], parameters: &GainMapParameters) -> Result<Vec<[u8; 4]>> {
    let codes_per_stop = 255.0 / (parameters.max_stops - parameters.min_stops);
    let mut pixels = zeroed(gains.len())?;
    pixels.par_iter_mut().zip(gains).for_each(|(pixel, gain)| {
        let codes = (*gain - parameters.min_stops) * codes_per_stop + 0.5;
        *pixel = codes.extend(255.0).to_array().map(|code| code as u8);
    });
    Ok(pixels)
}
