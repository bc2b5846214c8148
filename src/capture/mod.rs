//! From bracketed photographs to a radiance map, after Debevec and Malik (1997).

mod align;
pub(crate) mod exposure;
pub(crate) mod list;
pub(crate) mod merge;
pub(crate) mod plot;
pub(crate) mod recover;
pub(crate) mod response;
#[cfg(test)]
mod tests;

use crate::base::Progress;
use crate::base::Size;
use crate::base::text::file_name;
use crate::error::{Error, Result};
use crate::formats::{self, Decoded, ReadOptions};
use crate::image::raster::Raster;
use exposure::Exposures;
use glam::IVec2;
use rayon::prelude::*;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};

const MAX_FRAMES: usize = 64;

pub(crate) struct Frame {
    pub path: PathBuf,
    pub image: Raster,
    /// In seconds, corrected for differences in aperture and ISO.
    pub exposure: f64,
    /// Where this frame has what the reference frame has at 0, 0.
    pub shift: IVec2,
}

impl Frame {
    /// Red, green and blue on a 16-bit scale, at a place in the reference frame. `None` beyond the edge.
    #[inline]
    fn codes(&self, at: IVec2) -> Option<[u16; 3]> {
        let at = (at + self.shift).as_uvec2();
        at.cmplt(self.image.size.uvec2()).all().then(|| {
            let ([r, g, b, _], scale) = (
                self.image.codes(at.x, at.y),
                65535 / self.image.largest_code(),
            );
            [r * scale, g * scale, b * scale]
        })
    }

    /// How near to the middle of the range a grid of its pixels lies.
    fn exposure_quality(&self) -> u64 {
        let size = self.image.size.uvec2().as_ivec2();
        let grid = (0..64 * 64)
            .filter_map(|index| self.codes(IVec2::new(index % 64, index / 64) * size / 64));
        grid.map(|[_, green, _]| u64::from(green.min(65535 - green)))
            .sum()
    }
}

/// Frames of one size, from the shortest exposure to the longest.
pub(crate) struct Bracket {
    pub frames: Vec<Frame>,
    /// The best exposed frame. The others are aligned to it, and with deghosting it says what was where.
    pub reference: usize,
}

impl Bracket {
    pub fn load(paths: &[PathBuf], exposures: &Exposures, progress: Progress<'_>) -> Result<Self> {
        match paths {
            [] => return Err(Error::usage("name the frames, or give --list")),
            [only] => {
                return Err(Error::invalid(
                    "one frame is no bracket: give two or more, or use `convert`",
                )
                .in_file(only));
            }
            _ if paths.len() > MAX_FRAMES => {
                return Err(Error::limit(format!(
                    "{} frames are beyond the limit of {MAX_FRAMES}",
                    paths.len()
                )));
            }
            _ => exposures.check_count(paths)?,
        }
        let loaded = AtomicU32::new(0);
        let load = |path: &PathBuf| {
            let Decoded::Raster(image @ Raster { bits: ..=16, .. }) =
                formats::open(path, &ReadOptions::default())?
            else {
                return Err(Error::invalid(
                    "this is a high-range picture already; frames are 8- or 16-bit JPEG, PNG or TIFF",
                )
                .in_file(path));
            };
            progress((loaded.fetch_add(1, Ordering::Relaxed) + 1) as f32 / paths.len() as f32);
            Ok(Frame {
                path: path.clone(),
                image,
                exposure: 1.0,
                shift: IVec2::ZERO,
            })
        };
        let mut frames = paths.par_iter().map(load).collect::<Result<Vec<_>>>()?;
        if let Some(odd) = frames
            .iter()
            .find(|frame| frame.image.size != frames[0].image.size)
        {
            let cause = format!(
                "this frame is {}, but {} is {}",
                odd.image.size,
                file_name(&frames[0].path),
                frames[0].image.size
            );
            return Err(Error::invalid(cause).in_file(&odd.path));
        }
        exposures.assign(&mut frames)?;
        Self::new(frames)
    }

    fn new(mut frames: Vec<Frame>) -> Result<Self> {
        frames.sort_by(|a, b| a.exposure.total_cmp(&b.exposure));
        if let Some([first, second]) = frames
            .array_windows()
            .find(|[a, b]| b.exposure / a.exposure < 1.001)
        {
            let cause = format!(
                "this frame has the same exposure as {}; leave one out, or give the true ones with --times, --stops or --list",
                file_name(&first.path)
            );
            return Err(Error::invalid(cause).in_file(&second.path));
        }
        let reference = (0..frames.len())
            .max_by_key(|&index| frames[index].exposure_quality())
            .unwrap_or(0);
        Ok(Self { frames, reference })
    }

    pub fn size(&self) -> Size {
        self.frames[0].image.size
    }
}

/// This module's passes, for `src/pass_checks.rs`.
#[cfg(test)]
pub(crate) static PASSES: &[&crate::gpu::Pass] = &[&merge::MERGE];
