//! One photograph of a bracket.

use super::motion::Motion;
use crate::base::Size;
use crate::colour::ColourSpace;
use crate::description::Description;
use crate::image::raster::CameraSettings;
use glam::{DVec2, IVec2, UVec2};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An 8-bit code times this is the same level as a 16-bit code.
pub(super) const EIGHT_TO_SIXTEEN_BITS: u16 = 257;
/// A pixel with less alpha does not count. At a soft edge its colour may be mixed with black.
const OPAQUE: u16 = 250 * EIGHT_TO_SIXTEEN_BITS;
pub(super) const GREEN: usize = 1;

/// A frame's interleaved samples.
#[derive(Clone)]
pub(super) enum Codes {
    Eight(Vec<u8>),
    Sixteen(Vec<u16>),
}

/// The type of a frame's samples.
pub(super) trait Code: Copy + Sync {
    /// On the 16-bit scale.
    fn widened(self) -> u16;
}

impl Code for u8 {
    #[inline(always)]
    fn widened(self) -> u16 {
        u16::from(self) * EIGHT_TO_SIXTEEN_BITS
    }
}

impl Code for u16 {
    #[inline(always)]
    fn widened(self) -> u16 {
        self
    }
}

/// Which of a pixel's samples is what.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Channels {
    pub count: usize,
    pub rgb: [usize; 3],
    pub alpha: Option<usize>,
}

impl Channels {
    /// Red, green and blue alone, as a JPEG has them.
    pub const RGB: Self = Self {
        count: 3,
        rgb: [0, 1, 2],
        alpha: None,
    };

    /// The 16-bit red, green and blue of the pixel that the samples start with, if it is opaque.
    #[inline(always)]
    pub fn read<T: Code>(self, samples: &[T]) -> Option<[u16; 3]> {
        let [red, green, blue] = self.rgb;
        match self.alpha {
            Some(alpha) if samples[alpha].widened() < OPAQUE => None,
            _ => Some([
                samples[red].widened(),
                samples[green].widened(),
                samples[blue].widened(),
            ]),
        }
    }
}

/// One photograph of a [`Bracket`](crate::Bracket), still in the camera's own codes.
#[derive(Clone)]
pub struct Frame {
    pub(crate) path: PathBuf,
    pub(super) size: Size,
    pub(super) codes: Codes,
    pub(super) channels: Channels,
    pub(super) camera: CameraSettings,
    pub(super) description: Arc<Description>,
    /// The space of the linear values. Only its primaries come from the file: the curve is the
    /// camera's response.
    pub(super) colour: ColourSpace,
    /// The file says that its codes are linear in light.
    pub(super) is_tagged_linear: bool,
    pub(super) warnings: Vec<String>,
    /// In seconds, corrected for differences in aperture and ISO.
    pub(super) exposure: f64,
    pub(super) exposure_source: ExposureSource,
    /// From the reference frame to this one.
    pub(crate) motion: Motion,
}

/// How a frame came by its exposure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ExposureSource {
    Stated,
    /// It is the stated one, but the pixels suggest so many seconds.
    Disputed(f64),
    Estimated,
}

/// How a frame shows nothing at all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Blank {
    Transparent,
    Black,
    White,
}

impl std::fmt::Debug for Frame {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Frame({:?}, {} s)", self.path, self.exposure)
    }
}

impl Frame {
    /// The file that it was read from, or a name such as `frame 2`.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The exposure that the merge uses, at the bracket's median aperture and ISO.
    pub fn seconds(&self) -> f64 {
        self.exposure
    }

    /// The exposure that the pixels suggest, if that is over half a stop from [`Self::seconds`].
    pub fn suggested_seconds(&self) -> Option<f64> {
        match self.exposure_source {
            ExposureSource::Disputed(seconds) => Some(seconds),
            ExposureSource::Stated | ExposureSource::Estimated => None,
        }
    }

    /// Whether [`Self::seconds`] was estimated from the pixels.
    pub fn is_estimated(&self) -> bool {
        self.exposure_source == ExposureSource::Estimated
    }

    /// How many pixels to the right and down this frame has the reference frame's centre.
    pub fn shift(&self) -> [f64; 2] {
        self.motion.shift.into()
    }

    /// How far its picture is turned from the reference frame's, in degrees clockwise.
    pub fn degrees(&self) -> f64 {
        self.motion.angle.to_degrees()
    }

    /// What is doubtful about it, or was not honoured; one line each.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// Where this frame has a pixel of the reference frame. Whole numbers are pixels' centres.
    pub(super) fn own_position(&self, position: UVec2) -> DVec2 {
        let centre = (self.size.uvec2().as_dvec2() - 1.0) / 2.0;
        self.motion.apply(position.as_dvec2() - centre) + centre
    }

    /// One of its own pixels as 16-bit codes. `None` beyond the edge, and where it is transparent.
    #[inline]
    pub(super) fn codes_at(&self, position: IVec2) -> Option<[u16; 3]> {
        // A negative coordinate wraps around to a large one.
        let own = position.as_uvec2();
        if own.cmpge(self.size.uvec2()).any() {
            return None;
        }
        let first = self.size.index(own.x, own.y) * self.channels.count;
        match &self.codes {
            Codes::Eight(codes) => self.channels.read(&codes[first..]),
            Codes::Sixteen(codes) => self.channels.read(&codes[first..]),
        }
    }

    /// Green at each point of a square grid over the frame, row by row.
    pub(super) fn green_on_grid(&self, side: u32) -> impl Iterator<Item = Option<u16>> {
        (0..side * side).map(move |index| {
            let position = UVec2::new(index % side, index / side) * self.size.uvec2() / side;
            Some(self.codes_at(position.as_ivec2())?[GREEN])
        })
    }

    /// `None` if a grid of its pixels shows anything.
    pub(super) fn blank(&self) -> Option<Blank> {
        const NOISE: u16 = 2 * EIGHT_TO_SIXTEEN_BITS;

        let greens = || self.green_on_grid(512).flatten();
        if greens().next().is_none() {
            Some(Blank::Transparent)
        } else if greens().all(|green| green == 0) {
            Some(Blank::Black)
        } else if greens().all(|green| green >= u16::MAX - NOISE) {
            Some(Blank::White)
        } else {
            None
        }
    }

    /// A score that is the higher the nearer to the middle code a grid of its pixels lies.
    pub(super) fn exposure_quality(&self) -> u64 {
        let greens = self.green_on_grid(64).flatten();
        greens
            .map(|green| u64::from(green.min(u16::MAX - green)))
            .sum()
    }

    /// Frees the rows that are needed only from this row of the reference frame down.
    pub(super) fn free_rows_from(&mut self, y: u32) {
        /// What resampling reads below a position, and one more.
        const REACH: f64 = 4.0;

        let last_column = self.size.width() - 1;
        let corners = [0, last_column].map(|x| self.own_position(UVec2::new(x, y)).y);
        let kept_rows = (corners[0].max(corners[1]) + REACH) as usize;
        let length = kept_rows * self.size.width() as usize * self.channels.count;
        match &mut self.codes {
            Codes::Eight(codes) => shorten(codes, length),
            Codes::Sixteen(codes) => shorten(codes, length),
        }
    }
}

fn shorten<T>(values: &mut Vec<T>, length: usize) {
    values.truncate(length);
    values.shrink_to_fit();
}
