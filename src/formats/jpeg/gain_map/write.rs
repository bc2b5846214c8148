//! Writing an SDR JPEG with a gain map that leads to its HDR rendition.

use super::gains::Gains;
use super::multi_picture;
use super::xmp;
use crate::base::Bounded;
use crate::error::{Error, Result};
use crate::formats::atomic::WriteSeek;
use crate::formats::display::{DisplayLayout, Signal};
use crate::formats::options::Quality;
use crate::formats::registry::jpeg::samples::{self, Frame};
use crate::formats::registry::jpeg::segments::{ISO_GAIN_MAP, Segments, XMP, marker, segment};
use crate::formats::registry::jpeg::write::to_bytes;
use crate::image::Image;
use crate::image::raster::Raster;

/// Tried in this order. Night scenes and fine grain need the later ones.
const MAP_QUALITIES: [f64; 3] = [95.0, 98.0, 100.0];
/// The error at which a map is good enough.
const TOLERATED_STOPS: f32 = 0.12;

/// `base` is the SDR picture as RGBA. `hdr` is its HDR rendition, in linear Rec. 709.
pub(in crate::formats::registry::jpeg) fn write(
    layout: &DisplayLayout,
    base: &[u8],
    hdr: &Image,
    out: &mut dyn WriteSeek,
) -> Result<()> {
    let base_jpeg = to_bytes(layout, base)?;
    let gains = Gains::new(&decoded(&base_jpeg)?, hdr)?;
    let parameters = gains.parameters;
    let map_jpeg = map_jpeg(layout, &gains)?;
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

fn decoded(jpeg: &[u8]) -> Result<Raster> {
    samples::rgb(jpeg, &Frame::find(&Segments::of(jpeg), jpeg.len())?)
}

/// The map as a JPEG, at the lowest quality that keeps the HDR picture close enough.
fn map_jpeg(layout: &DisplayLayout, gains: &Gains<'_>) -> Result<Vec<u8>> {
    let codes = gains.codes()?;
    let mut layout = layout.clone();
    layout.signal = Signal::Untagged;
    let mut jpeg = Vec::new();
    let base_quality = layout.options.quality.get();
    let mut qualities = MAP_QUALITIES
        .map(|quality| quality.max(base_quality))
        .to_vec();
    qualities.dedup();
    for quality in qualities {
        layout.options.quality = Quality::nearest(quality);
        jpeg = to_bytes(&layout, codes.as_flattened())?;
        if gains.error_stops(&decoded(&jpeg)?) <= TOLERATED_STOPS {
            break;
        }
    }
    Ok(jpeg)
}
