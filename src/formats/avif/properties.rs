//! What an item's properties say about its picture.

use super::container::Item;
use super::framing::Framing;
use super::sequence_header::ColourCodes;
use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::isobmff::Fields;

/// The types of an auxiliary picture that is alpha: AVIF's own, and HEVC's, which early files have.
const ALPHA_TYPES: [&[u8]; 2] = [
    b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha",
    b"urn:mpeg:hevc:2015:auxid:1",
];
const APPLE_GAIN_MAP_TYPE: &[u8] = b"urn:com:apple:photo:2020:aux:hdrgainmap";
/// The layer selector that leaves the choice to the reader.
const ANY_LAYER: u16 = 0xffff;

/// What a picture that belongs to another is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Auxiliary {
    Alpha,
    AppleGainMap,
}

impl Auxiliary {
    /// `None` for a picture of its own, and for the kinds that do not change how another looks.
    pub fn of(item: &Item<'_>) -> Option<Self> {
        let mut properties = item.properties.iter();
        let mut body = properties.find(|property| property.kind == *b"auxC")?.body;
        body.version_and_flags().ok()?;
        match body.0.split(|&byte| byte == 0).next()? {
            name if ALPHA_TYPES.contains(&name) => Some(Self::Alpha),
            APPLE_GAIN_MAP_TYPE => Some(Self::AppleGainMap),
            _ => None,
        }
    }
}

/// The properties of one picture item.
#[derive(Default)]
pub(super) struct Properties<'a> {
    /// Before any crop or rotation.
    pub size: Option<Size>,
    pub codes: Option<ColourCodes>,
    pub profile: Option<&'a [u8]>,
    pub framing: Framing,
    /// A pixel's width over its height.
    pub pixel_aspect: Option<f64>,
    /// The brightest pixel and the brightest frame's mean, in cd/m².
    pub light_levels: Option<[u16; 2]>,
    pub operating_point: u8,
    /// Which spatial layer of a progressive picture is meant. `None` is the last.
    pub layer: Option<u16>,
}

impl<'a> Properties<'a> {
    /// Fails if a property is damaged, or is essential and not known.
    pub fn of(item: &Item<'a>) -> Result<Self> {
        let mut properties = Self::default();
        for property in &item.properties {
            let mut body = property.body;
            match &property.kind {
                b"ispe" => {
                    body.version_and_flags()?;
                    properties.size = Some(Size::new(body.u32()?, body.u32()?)?);
                }
                b"colr" => properties.parse_colour(body)?,
                b"clap" => properties.framing.crop(body)?,
                b"irot" => properties.framing.rotate(body.u8()?),
                b"imir" => properties.framing.mirror(body.u8()?),
                b"pasp" => {
                    properties.pixel_aspect = Some(f64::from(body.u32()?) / f64::from(body.u32()?));
                }
                b"clli" => properties.light_levels = Some([body.u16()?, body.u16()?]),
                b"a1op" => properties.operating_point = body.u8()?,
                b"lsel" => properties.layer = Some(body.u16()?).filter(|&id| id != ANY_LAYER),
                // The AV1 stream says the same, or they do not change the picture.
                b"av1C" | b"pixi" | b"auxC" | b"a1lx" | b"mdcv" | b"cclv" | b"amve" => {}
                other if property.is_essential => {
                    let name = other.escape_ascii();
                    return Err(Error::unsupported(format!(
                        "this AVIF needs the property '{name}', which is not known"
                    )));
                }
                _ => {}
            }
        }
        Ok(properties)
    }

    fn parse_colour(&mut self, mut body: Fields<'a>) -> Result<()> {
        match &body.four_cc()? {
            b"prof" | b"rICC" => self.profile = Some(body.0),
            b"nclx" => {
                // H.273 has no code beyond 255, which is itself reserved.
                let mut code = || body.u16().map(|code| code.min(255) as u8);
                self.codes = Some(ColourCodes {
                    primaries: code()?,
                    transfer: code()?,
                    matrix: code()?,
                    is_full_range: body.u8()? & 0x80 != 0,
                });
            }
            _ => {}
        }
        Ok(())
    }
}
