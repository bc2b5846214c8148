//! Reading a JPEG with what its segments say: profile, description and gain map.

use super::profile::colour_tag;
use super::samples::{self, FrameHeader};
use super::segments::Segments;
use super::{damage, description, gain_map};
use crate::colour::ColourTag;
use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use crate::formats::exif;
use crate::formats::messages::unread_gain_map;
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
    let decode = || match frame.components {
        1 => samples::grey(&file, &frame),
        4 if is_described => samples::inks(&file, &frame),
        _ => samples::rgb(&file, &frame),
    };
    let (decoded, damage) = damage::find_during(&file, decode);
    let mut raster = decoded?;
    if let Some(damage) = damage {
        warnings.push(format!(
            "this JPEG is damaged: {damage}, so the picture may be wrong"
        ));
    }
    for layer in &mut raster.metadata.layers {
        // Scripts know a JPEG's one layer by this name, whatever its channels.
        layer.name = "RGB".to_owned();
    }
    raster.colour = colour;

    let metadata = &mut raster.metadata;
    description::read(&segments, metadata);
    match gain_map::read(&file, &segments, &metadata.description.exif) {
        Ok(gain_map) => raster.gain_map = gain_map.map(Box::new),
        Err(cause) => warnings.push(unread_gain_map(cause)?),
    }
    if gain_map::count_further_pictures(&segments) > usize::from(raster.gain_map.is_some()) {
        metadata.description_mut().add_unread("further pictures");
    }
    metadata.warnings = warnings;
    exif::apply(&mut raster)?;
    Ok(raster)
}
