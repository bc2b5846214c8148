//! Reading a JPEG with what its segments say: profile, EXIF, pixel shape and gain map.

use super::gain_map;
use super::profile::colour_tag;
use super::samples::{self, FrameHeader};
use super::segments::{EXIF, JFIF, Segments, marker};
use crate::colour::ColourTag;
use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use crate::formats::exif;
use crate::formats::options::ReadOptions;
use crate::image::raster::Raster;

pub(super) fn read(mut input: ByteSource, options: &ReadOptions) -> Result<Raster> {
    let file = input.read_range(0, input.length)?;
    let segments = Segments::of(&file);
    let frame = FrameHeader::find(&segments, file.len())?;
    let mut warnings = Vec::new();
    let colour = colour_tag(&segments, &mut warnings);
    // Inks that nothing describes keep the decoder's own way to RGB.
    let is_described = colour != ColourTag::None || options.input_space.is_some();
    let mut raster = match frame.components {
        1 => samples::grey(&file, &frame)?,
        4 if is_described => samples::inks(&file, &frame)?,
        _ => samples::rgb(&file, &frame)?,
    };
    for layer in &mut raster.metadata.layers {
        // Scripts know a JPEG's one layer by this name, whatever its channels.
        layer.name = "RGB".to_owned();
    }
    raster.colour = colour;

    let exif = segments
        .payload(marker::APP1, EXIF)
        .and_then(|bytes| exif::parse(bytes.to_vec()));
    match gain_map::read(&file, &segments, exif.as_ref()) {
        Ok(gain_map) => raster.gain_map = gain_map.map(Box::new),
        Err(error) => warnings.push(format!(
            "the gain map is not used ({error}); this is the plain picture"
        )),
    }
    raster.metadata.warnings = warnings;
    // After the version and the unit come the pixels in that unit, across and down.
    if let Some(&[_, _, _, x0, x1, y0, y1, ..]) = segments.payload(marker::APP0, JFIF) {
        let across = f64::from(u16::from_be_bytes([x0, x1]));
        let down = f64::from(u16::from_be_bytes([y0, y1]));
        raster.metadata.set_pixel_aspect(down / across);
    }
    exif::apply(exif, &mut raster)?;
    Ok(raster)
}
