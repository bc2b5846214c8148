//! The numbers that come with a gain map, and their binary form in ISO 21496-1.

use crate::error::{Error, Result};
use glam::Vec3;

/// Each of R, G and B has values of its own.
const MULTICHANNEL: u8 = 0x80;
const USES_BASE_PRIMARIES: u8 = 0x40;
// These two are from drafts of the standard. libultrahdr wrote them, and files have them.
const COMMON_DENOMINATOR: u8 = 0x08;
const BACKWARD: u8 = 0x04;
/// What is written under every fraction.
const DENOMINATOR: u32 = 1 << 24;
/// No picture gains more than this; larger numbers are damage.
const MAX_STOPS: f32 = 40.0;

/// How a gain map leads from a picture's base rendition to its alternate one:
///
/// `alternate = (base + base_offset) * 2^gain - alternate_offset`, where `gain` runs from
/// `min_stops` to `max_stops` as `code^(1 / gamma)` runs from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GainMapParameters {
    pub min_stops: Vec3,
    pub max_stops: Vec3,
    pub gamma: Vec3,
    pub base_offset: Vec3,
    pub alternate_offset: Vec3,
    /// The headroom, in stops, of the display that the base rendition is for.
    pub base_headroom_stops: f32,
    /// The same for the alternate rendition. It is the smaller one if the base is the HDR picture.
    pub alternate_headroom_stops: f32,
    /// Otherwise the gain applies in the alternate rendition's primaries.
    pub uses_base_primaries: bool,
}

impl GainMapParameters {
    /// Refuses numbers that cannot be meant. It is for those of a file, before any reversal.
    pub fn checked(self) -> Result<Self> {
        let headrooms = Vec3::new(self.base_headroom_stops, self.alternate_headroom_stops, 0.0);
        let bounded = [
            self.min_stops,
            self.max_stops,
            self.base_offset,
            self.alternate_offset,
            headrooms,
        ];
        let is_bounded = |values: &Vec3| values.abs().cmple(Vec3::splat(MAX_STOPS)).all();
        let has_gamma = self.gamma.is_finite() && self.gamma.cmpgt(Vec3::ZERO).all();
        if !has_gamma || !bounded.iter().all(is_bounded) {
            return Err(Error::invalid("its numbers are out of range"));
        }
        if self.min_stops.cmpgt(self.max_stops).any() {
            return Err(Error::invalid("its least gain is above its greatest"));
        }
        if self.base_headroom_stops == self.alternate_headroom_stops {
            return Err(Error::invalid("both renditions are for the same headroom"));
        }
        Ok(self)
    }

    /// The gain, in stops, for a channel's code in 0..1.
    pub fn stops(&self, channel: usize, code: f32) -> f32 {
        let fraction = code.powf(self.gamma[channel].recip());
        self.min_stops[channel] + fraction * (self.max_stops[channel] - self.min_stops[channel])
    }

    /// Reads the standard's metadata, from its `minimum_version` field on.
    pub fn from_iso_21496(bytes: &[u8]) -> Result<Self> {
        let Some((&[high, low, _, _, flags], fractions)) = bytes.split_first_chunk() else {
            return Err(Error::invalid("its metadata is cut off"));
        };
        let minimum_version = u16::from_be_bytes([high, low]);
        if minimum_version != 0 {
            return Err(Error::unsupported(format!(
                "it needs version {minimum_version} of ISO 21496-1"
            )));
        }
        let mut fractions = Fractions {
            bytes: fractions,
            common_denominator: None,
        };
        if flags & COMMON_DENOMINATOR != 0 {
            fractions.common_denominator = Some(fractions.word()?);
        }
        let base_headroom_stops = fractions.unsigned()?;
        let alternate_headroom_stops = fractions.unsigned()?;
        let red = fractions.channel()?;
        let channels = if flags & MULTICHANNEL != 0 {
            [red, fractions.channel()?, fractions.channel()?]
        } else {
            [red; 3]
        };
        let field = |index: usize| Vec3::from(channels.map(|channel| channel[index]));
        let parameters = Self {
            min_stops: field(0),
            max_stops: field(1),
            gamma: field(2),
            base_offset: field(3),
            alternate_offset: field(4),
            base_headroom_stops,
            alternate_headroom_stops,
            uses_base_primaries: flags & USES_BASE_PRIMARIES != 0,
        };
        let parameters = parameters.checked()?;
        // The standard's gain always leads up, so from an HDR base it counts as negative.
        if base_headroom_stops > alternate_headroom_stops {
            return Ok(parameters.negated());
        }
        if flags & BACKWARD != 0 {
            return Ok(parameters.reversed());
        }
        Ok(parameters)
    }

    fn negated(self) -> Self {
        Self {
            min_stops: -self.min_stops,
            max_stops: -self.max_stops,
            ..self
        }
    }

    /// For numbers that describe the way from SDR to HDR, in a file whose base is the HDR picture.
    pub fn reversed(self) -> Self {
        Self {
            base_offset: self.alternate_offset,
            alternate_offset: self.base_offset,
            base_headroom_stops: self.alternate_headroom_stops,
            alternate_headroom_stops: self.base_headroom_stops,
            ..self.negated()
        }
    }

    /// The inverse of [`Self::from_iso_21496`], for a map whose channels share the red
    /// one's values.
    pub fn to_iso_21496(self) -> Vec<u8> {
        let flags = if self.uses_base_primaries {
            USES_BASE_PRIMARIES
        } else {
            0
        };
        let mut bytes = vec![0, 0, 0, 0, flags];
        let values = [
            self.base_headroom_stops,
            self.alternate_headroom_stops,
            self.min_stops.x,
            self.max_stops.x,
            self.gamma.x,
            self.base_offset.x,
            self.alternate_offset.x,
        ];
        for value in values {
            let numerator = (f64::from(value) * f64::from(DENOMINATOR)).round() as i32;
            bytes.extend(numerator.to_be_bytes());
            bytes.extend(DENOMINATOR.to_be_bytes());
        }
        bytes
    }
}

/// A run of fractions of big-endian 32-bit integers.
struct Fractions<'a> {
    bytes: &'a [u8],
    common_denominator: Option<u32>,
}

impl Fractions<'_> {
    fn word(&mut self) -> Result<u32> {
        let Some((word, rest)) = self.bytes.split_first_chunk() else {
            return Err(Error::invalid("its metadata is cut off"));
        };
        self.bytes = rest;
        Ok(u32::from_be_bytes(*word))
    }

    fn over_denominator(&mut self, numerator: f64) -> Result<f32> {
        let denominator = match self.common_denominator {
            Some(common) => common,
            None => self.word()?,
        };
        Ok((numerator / f64::from(denominator)) as f32)
    }

    fn unsigned(&mut self) -> Result<f32> {
        let numerator = self.word()?;
        self.over_denominator(numerator.into())
    }

    fn signed(&mut self) -> Result<f32> {
        let numerator = self.word()?.cast_signed();
        self.over_denominator(numerator.into())
    }

    /// Minimum, maximum, gamma, base offset and alternate offset.
    fn channel(&mut self) -> Result<[f32; 5]> {
        Ok([
            self.signed()?,
            self.signed()?,
            self.unsigned()?,
            self.signed()?,
            self.signed()?,
        ])
    }
}
