//! The frames of one scene, in order of exposure.

use super::frame::Frame;
use crate::base::Size;
use crate::base::text::file_name;
use crate::colour::ColourSpace;
use crate::error::{Error, Result};

/// Two exposures with a smaller ratio than this count as the same.
const SMALLEST_RATIO: f64 = 1.001;

/// Frames of one size, from the shortest exposure to the longest.
pub(crate) struct Bracket {
    pub frames: Vec<Frame>,
    /// The index of the best exposed frame. The others are aligned to it, and with deghosting it
    /// says what was where.
    pub reference: usize,
}

impl Bracket {
    /// Takes the frames in any order, with one exposure in seconds for each.
    ///
    /// # Errors
    /// Two frames have the same exposure.
    pub fn new(mut frames: Vec<Frame>, exposures: &[f64]) -> Result<Self> {
        for (frame, &exposure) in frames.iter_mut().zip(exposures) {
            frame.exposure = exposure;
        }
        frames.sort_by(|a, b| a.exposure.total_cmp(&b.exposure));
        for [shorter, longer] in frames.array_windows() {
            if longer.exposure / shorter.exposure < SMALLEST_RATIO {
                let other = file_name(&shorter.path);
                let cause = format!("this frame has the same exposure as {other}; leave one out");
                return Err(Error::invalid(cause).in_file(&longer.path));
            }
        }
        let best = (0..frames.len()).max_by_key(|&index| frames[index].exposure_quality());
        let reference = best.unwrap_or(0);
        let primaries = frames[reference].colour.primaries();
        for frame in &mut frames {
            if frame.colour.primaries() != primaries {
                let warning = "its primaries are taken to be the reference frame's, which differ";
                frame.warnings.push(warning.to_owned());
            }
        }
        Ok(Self { frames, reference })
    }

    /// The colour space of the merged picture: the reference frame's.
    pub fn colour(&self) -> &ColourSpace {
        &self.frames[self.reference].colour
    }

    /// The size of every frame.
    pub fn size(&self) -> Size {
        self.frames[0].size
    }
}
