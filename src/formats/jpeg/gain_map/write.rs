//! Writing an SDR JPEG with a gain map that leads to its HDR rendition.

use super::gains::{Gains, Light, percentile};
use super::multi_picture;
use super::xmp;
use crate::base::Bounded;
use crate::description::xmp::Xmp;
use crate::error::{Error, Result};
use crate::formats::display::{
    DisplayEncoding, DisplayLayout, Rendition, Renditions, map_strips, strip_rows,
};
use crate::formats::options::Quality;
use crate::formats::output::WriteSeek;
use crate::formats::registry::jpeg::samples::{self, FrameHeader};
use crate::formats::registry::jpeg::segments::{ISO_GAIN_MAP, Segments, XMP, marker, segment};
use crate::formats::registry::jpeg::write::{compress, has_separate_strips, joined};
use libjpeg_turbo_rs::PixelFormat;
use rayon::prelude::*;
use std::sync::Arc;

/// Tried in this order. Night scenes and fine grain need the later ones.
const MAP_QUALITIES: [f64; 3] = [95.0, 98.0, 100.0];
/// The 95th percentile of the error at which a map is good enough.
const TOLERATED_STOPS: f32 = 0.12;
/// A quality is judged by about so many strips, spread over the picture.
const TRIED_STRIPS: usize = 16;

/// Writes the SDR rendition, and the map from that, as a reader will decode it, to the HDR one.
pub(in crate::formats::registry::jpeg) fn write(
    layout: &DisplayLayout,
    renditions: Renditions<'_>,
    out: &mut dyn WriteSeek,
) -> Result<()> {
    let lights = map_strips(
        |visitor| renditions(Rendition::Hdr, visitor),
        |rgba| Light::new(layout.size, rgba),
    )?;
    let base_strips = map_strips(
        |visitor| renditions(Rendition::Sdr, visitor),
        |rgba| compress(layout, rgba, PixelFormat::Rgba),
    )?;
    // The XMP is added below, once the map's length is known.
    let mut base_layout = layout.clone();
    let mut base_xmp = std::mem::take(&mut Arc::make_mut(&mut base_layout.description).xmp);
    let base_jpeg = joined(&base_layout, &base_strips)?;
    let gains = if has_separate_strips(layout) {
        Gains::new(lights, |number| decoded(&base_strips[number]))?
    } else {
        let base = decoded(&base_jpeg)?;
        let strip_bytes = 3 * (strip_rows(layout.size) * layout.size.width()) as usize;
        let strips: Vec<_> = base.chunks(strip_bytes).collect();
        Gains::new(lights, |number| Ok(strips[number].to_vec()))?
    };
    let parameters = gains.parameters;
    let map_jpeg = map_jpeg(layout, &gains)?;
    let map_metadata = [
        segment(
            marker::APP1,
            &[XMP, xmp::map_packet(&parameters).as_bytes()],
        ),
        segment(marker::APP2, &[ISO_GAIN_MAP, &parameters.to_iso_21496()]),
    ];
    let (map_start, map_rest) = split_after_exif(&map_jpeg);
    let map = [map_start, &map_metadata.concat(), map_rest].concat();

    base_xmp.extend(Xmp::parse(xmp::base_packet(map.len()).as_bytes()).unwrap_or_default());
    let packet = base_xmp.to_packet().unwrap_or_default();
    // In the base, the standard's segment holds only its two version numbers.
    let announcement = [
        segment(marker::APP1, &[XMP, packet.as_bytes()]),
        segment(marker::APP2, &[ISO_GAIN_MAP, &[0; 4]]),
    ]
    .concat();
    let (base_start, base_rest) = split_after_exif(&base_jpeg);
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

/// The segments of JFIF and EXIF must stay the first.
fn split_after_exif(jpeg: &[u8]) -> (&[u8], &[u8]) {
    let segments = Segments::of(jpeg);
    let leading = segments
        .iter()
        .take_while(|segment| matches!(segment.marker, marker::APP0 | marker::APP1));
    jpeg.split_at(leading.last().map_or(2, |last| last.end()))
}

fn decoded(jpeg: &[u8]) -> Result<Vec<u8>> {
    samples::rgb_samples(jpeg, &FrameHeader::find(&Segments::of(jpeg), jpeg.len())?)
}

/// The map as a JPEG, at the lowest quality that keeps the HDR picture close enough.
fn map_jpeg(layout: &DisplayLayout, gains: &Gains) -> Result<Vec<u8>> {
    let base_quality = layout.options.quality.get();
    let mut layout = layout.clone();
    layout.encoding = DisplayEncoding::Untagged;
    layout.description = Arc::default();
    let encode =
        |layout: &DisplayLayout, strip| compress(layout, &gains.codes(strip), PixelFormat::Rgb);
    let strips = (0..gains.strip_count()).into_par_iter();
    let tried = strips
        .clone()
        .step_by(gains.strip_count().div_ceil(TRIED_STRIPS));
    for quality in MAP_QUALITIES {
        layout.options.quality = Quality::nearest(quality.max(base_quality));
        let errors_of = |strip| Ok(gains.errors(strip, &decoded(&encode(&layout, strip)?)?));
        let errors: Result<Vec<_>> = tried.clone().map(errors_of).collect();
        if percentile(errors?.concat(), 0.95) <= TOLERATED_STOPS {
            break;
        }
    }
    let encoded: Result<Vec<_>> = strips.map(|strip| encode(&layout, strip)).collect();
    joined(&layout, &encoded?)
}
