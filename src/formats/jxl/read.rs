//! Reading a JPEG XL file: the wanted layer, and the container's description and gain map.

use super::channels::Channels;
use super::codestream::{self, Codestream};
use super::colour::{self, Output};
use super::recompressed;
use crate::colour::gain_map::GainMapParameters;
use crate::colour::{ColourModel, ColourSpace, ColourTag, ImageState};
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::Decoded;
use crate::formats::exif;
use crate::formats::isobmff::{Fields, FourCc, exif_payload};
use crate::formats::layers::find_layer;
use crate::formats::messages::{unread_gain_map, unused_gain_map};
use crate::formats::options::ReadOptions;
use crate::image::metadata::Depth;
use crate::image::raster::{GainMap, Raster};
use crate::image::{Image, Samples};
use ::jxl::api::JxlColorProfile;
use rayon::prelude::*;
use std::borrow::Cow;
use std::io::Read;

/// How far a Brotli-compressed box is unpacked.
const MAX_BOX_BYTES: u64 = 64 << 20;

pub(super) fn read(mut input: ByteSource, options: &ReadOptions) -> Result<Decoded> {
    let bytes = input.read_range(0, input.length)?;
    let codestream = Codestream::open(&bytes)?;
    let channels = Channels::of(&codestream);
    if let Some(name) = options.wanted_layer() {
        let layers = channels.metadata().layers;
        let layer = find_layer(layers.iter().map(|layer| layer.name.as_str()), name)?;
        if layer > 0 {
            let mut raster = channels.read_data(codestream, layer)?;
            describe(&bytes, &mut raster);
            return Ok(Decoded::Raster(raster));
        }
    }

    let output = Output::of(&codestream, channels.model);
    let bits = codestream.info.bit_depth.bits_per_sample();
    let white_nits = colour::white_nits(&codestream, channels.model);
    let mut raster = channels.read_colour(codestream, output.data_format())?;
    describe(&bytes, &mut raster);
    // The codestream has its own orientation, which overrides EXIF's.
    exif::note_camera(&mut raster);
    raster.metadata.white_nits = white_nits;
    if let Some(bundle) = find_box(&bytes, b"jhgm") {
        match gain_map(&bundle) {
            Ok(gain_map) => raster.gain_map = Some(Box::new(gain_map)),
            Err(cause) => raster.metadata.warnings.push(unread_gain_map(cause)?),
        }
    } else if let Some(reconstruction) = find_box(&bytes, b"jbrd")
        && recompressed::had_gain_map(&reconstruction, &raster.metadata.description)
    {
        let cause = Error::unsupported(
            "it is inside the data for restoring the JPEG that this file was made from",
        );
        raster.metadata.warnings.push(unused_gain_map(&cause));
    }
    match output {
        Output::Encoded(_) => Ok(Decoded::Raster(raster)),
        Output::UnfinishedHlg(step) => {
            step.apply(&mut raster);
            Ok(Decoded::Raster(raster))
        }
        Output::Unbounded { scale, space } => {
            let mut image = in_space(raster, scale, space, options)?;
            image.spec.metadata.display_depth = match bits {
                _ if image.spec.colour.state == ImageState::Scene => None,
                ..=8 => Some(Depth::Eight),
                _ => Some(Depth::Sixteen),
            };
            Ok(Decoded::Linear(image))
        }
    }
}

/// Takes in the container's boxes that describe the picture.
fn describe(file: &[u8], raster: &mut Raster) {
    let description = raster.metadata.description_mut();
    if let Some(body) = find_box(file, b"Exif") {
        exif::read(exif_payload(&body).unwrap_or_default(), description);
    }
    if let Some(packet) = find_box(file, b"xml ") {
        description.add_xmp(&packet);
    }
    if find_box(file, b"jumb").is_some() {
        description.add_unread("content credentials");
    }
}

/// Linear floats as a picture that has the name and the image state of the file's profile.
fn in_space(
    mut raster: Raster,
    scale: f32,
    mut space: ColourSpace,
    options: &ReadOptions,
) -> Result<Image> {
    let colour_channels = raster.model.channels();
    if let Samples::F32(samples) = &mut raster.samples
        && scale != 1.0
    {
        samples.par_chunks_mut(raster.channels).for_each(|pixel| {
            for sample in &mut pixel[..colour_channels] {
                *sample *= scale;
            }
        });
    }
    let has_gain_map = raster.gain_map.is_some();
    let mut image = raster.linearise(options.keeps_stored)?;
    if has_gain_map {
        space.state = image.spec.colour.state;
    }
    image.spec.colour = space;
    if !has_gain_map {
        image.measure_peak();
    }
    Ok(image)
}

/// The body of a container's box, unpacked. A bare codestream has none.
fn find_box<'a>(file: &'a [u8], wanted: &FourCc) -> Option<Cow<'a, [u8]>> {
    let mut boxes = Fields(file);
    boxes.next_box().ok()?.filter(|(kind, _)| kind == b"JXL ")?;
    while let Ok(Some((kind, Fields(body)))) = boxes.next_box() {
        if kind == *wanted {
            return Some(Cow::Borrowed(body));
        }
        if kind == *b"brob"
            && let Some(packed) = body.strip_prefix(wanted)
        {
            let mut unpacked = Vec::new();
            let brotli = brotli_decompressor::Decompressor::new(packed, 4096);
            // What is cut short by damage is refused by its own parser.
            brotli.take(MAX_BOX_BYTES).read_to_end(&mut unpacked).ok();
            return Some(Cow::Owned(unpacked));
        }
    }
    None
}

/// Reads the gain map bundle of ISO/IEC 18181-2.
fn gain_map(bundle: &[u8]) -> Result<GainMap> {
    let mut fields = Fields(bundle);
    let version = fields.u8()?;
    if version != 0 {
        return Err(Error::unsupported(format!("it has version {version}")));
    }
    let mut sized_field = |length_bytes| {
        let length = fields.number(length_bytes)?;
        fields.take(length)
    };
    let parameters = GainMapParameters::from_iso_21496(sized_field(2)?)?;
    let encoding = sized_field(1)?;
    let profile = sized_field(4)?;
    let alternate = if encoding.is_empty() && profile.is_empty() {
        ColourTag::None
    } else {
        colour::tag(&JxlColorProfile::from_raw_bytes(encoding, profile).map_err(codestream::error)?)
    };

    let codestream = Codestream::open(fields.0)?;
    let channels = Channels::of(&codestream);
    if channels.model == ColourModel::Cmyk {
        return Err(Error::invalid("it is CMYK"));
    }
    let format = Output::of(&codestream, channels.model).data_format();
    Ok(GainMap {
        map: channels.read_colour(codestream, format)?,
        parameters,
        alternate,
    })
}
