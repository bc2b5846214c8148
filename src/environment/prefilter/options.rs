//! What people choose about prefiltering.

use crate::environment::camera::Degrees;
use crate::error::{Error, Result};
use crate::look::Stops;
use std::fmt;
use std::str::FromStr;

/// The side of the mip whose roughness is 1.
const ROUGHEST_SIDE: u32 = 8;
const SMALLEST_SIDE: u32 = 2 * ROUGHEST_SIDE;
const LARGEST_SIDE: u32 = 4096;

/// The side of a specular cube map's faces: a power of two from 16 to 4096. The default is 256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FaceSize(u32);

impl FaceSize {
    /// The checked side.
    ///
    /// # Errors
    /// It is out of range, or no power of two.
    pub fn new(side: u32) -> Result<Self> {
        if side.is_power_of_two() && (SMALLEST_SIDE..=LARGEST_SIDE).contains(&side) {
            Ok(Self(side))
        } else {
            Err(refusal(side))
        }
    }

    /// The plain number.
    pub fn get(self) -> u32 {
        self.0
    }

    /// The mip whose roughness is 1.
    pub(crate) fn last_mip(self) -> u32 {
        (self.0 / ROUGHEST_SIDE).ilog2()
    }
}

fn refusal(side: impl fmt::Display) -> Error {
    Error::usage(format!(
        "a face's side is a power of two from {SMALLEST_SIDE} to {LARGEST_SIDE}, not {side}"
    ))
}

impl Default for FaceSize {
    fn default() -> Self {
        Self(256)
    }
}

impl fmt::Display for FaceSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Takes `256` or `256x256`.
impl FromStr for FaceSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
        match width.parse() {
            Ok(side) if width == height => Self::new(side),
            _ => Err(refusal(format!("'{text}'"))),
        }
    }
}

/// How an environment is prefiltered.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PrefilterOptions {
    /// Of the specular map's largest mip.
    pub size: FaceSize,
    /// How far the cube is turned to the right, as a [`Camera`](crate::Camera) is.
    pub yaw: Degrees,
    /// How far it is turned upwards.
    pub pitch: Degrees,
    /// How far it is turned clockwise.
    pub roll: Degrees,
    /// All light is multiplied by 2 to this power.
    pub exposure: Stops,
}
