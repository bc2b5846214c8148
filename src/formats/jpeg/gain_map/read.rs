//! Finding a file's gain map, and the numbers that go with it.

use super::xmp::Xmp;
use super::{apple, multi_picture};
use crate::colour::gain_map::GainMapParameters;
use crate::description::exif::Exif;
use crate::description::xmp::ULTRA_HDR;
use crate::error::{Error, Result};
use crate::formats::registry::jpeg::damage;
use crate::formats::registry::jpeg::profile::colour_tag;
use crate::formats::registry::jpeg::samples::{self, FrameHeader};
use crate::formats::registry::jpeg::segments::{ISO_GAIN_MAP, Segments, marker};
use crate::image::raster::GainMap;

const JPEG_START: &[u8] = &[0xff, marker::START_OF_IMAGE, 0xff];
/// A search of the whole file stops after this many JPEGs.
const MAX_SEARCHED: usize = 16;

/// The gain map that follows the base picture, if the file has one. An error costs only the map.
pub(in crate::formats::registry::jpeg) fn read(
    file: &[u8],
    base: &Segments<'_>,
    exif: &Exif,
) -> Result<Option<GainMap>> {
    let is_announced =
        base.payload(marker::APP2, ISO_GAIN_MAP).is_some() || Xmp::of(base).mentions(ULTRA_HDR);
    let listed = multi_picture::further_pictures(base);
    let is_cut_off = listed.iter().any(|&start| start >= file.len());
    for start in listed {
        if let Some(gain_map) = read_at(file, start, exif)? {
            return Ok(Some(gain_map));
        }
    }
    if !is_announced {
        let may_be_apples = apple::has_headroom(exif);
        return if is_cut_off && may_be_apples {
            Err(Error::cut_off())
        } else {
            Ok(None)
        };
    }
    // An editor that changes the metadata often leaves the index stale. Coded data cannot spell
    // a JPEG's start, so a search finds the real ones.
    let coded_data = base.iter().last().map_or(0, |scan| scan.end());
    let starts = (coded_data..file.len()).filter(|&start| file[start..].starts_with(JPEG_START));
    for start in starts.take(MAX_SEARCHED) {
        if let Some(gain_map) = read_at(file, start, exif)? {
            return Ok(Some(gain_map));
        }
    }
    Err(Error::invalid(
        "the file announces one, but it is missing or cut off",
    ))
}

/// The JPEG at an offset as a gain map; `None` if it is something else, such as a depth map.
fn read_at(file: &[u8], start: usize, exif: &Exif) -> Result<Option<GainMap>> {
    let Some(jpeg) = file
        .get(start..)
        .filter(|rest| rest.starts_with(JPEG_START))
    else {
        return Ok(None);
    };
    let segments = Segments::of(jpeg);
    let xmp = Xmp::of(&segments);
    let decode = || {
        let frame = FrameHeader::find(&segments, jpeg.len())?;
        match damage::find_during(jpeg, || samples::whole_rgb(jpeg, &frame)) {
            (Ok(_), Some(damage)) => Err(Error::invalid(damage)),
            (decoded, _) => decoded,
        }
    };
    let parameters = if let Some(bytes) = segments.payload(marker::APP2, ISO_GAIN_MAP) {
        GainMapParameters::from_iso_21496(bytes)?
    } else if xmp.mentions(ULTRA_HDR) {
        xmp.ultra_hdr_parameters()?
    } else if xmp.mentions(apple::NAMESPACE) || xmp.mentions(apple::AUXILIARY_TYPE) {
        return apple::gain_map(&decode()?, &xmp, exif).map(Some);
    } else {
        return Ok(None);
    };
    Ok(Some(GainMap {
        map: decode()?,
        parameters,
        alternate: colour_tag(&segments, &mut Vec::new()),
    }))
}
