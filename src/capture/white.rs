//! Frames of 16 bits that clip below full scale, as a raw converter's headroom leaves them.

use super::frame::{Codes, Frame};
use rayon::prelude::*;

/// So many pixels of each frame are looked at.
const SAMPLED_PIXELS: usize = 1 << 16;
/// Codes within this share of the highest are on its plateau.
const PLATEAU_WIDTH: f64 = 0.002;
/// A plateau has at least so many of the sampled pixels.
const LEAST_PIXELS: usize = 4;

/// Gives clipped samples the highest code, by which the merge knows them.
///
/// The frames must be in order of brightness.
pub(super) fn mark_clipped(frames: &mut [Frame]) {
    for channel in 0..3 {
        let sampled: Option<Vec<_>> = frames.iter().map(|frame| sample(frame, channel)).collect();
        let Some(start) = sampled.and_then(|sampled| plateau_start(&sampled)) else {
            continue;
        };
        frames.par_iter_mut().for_each(|frame| {
            if let Codes::Sixteen(codes) = &mut frame.codes {
                let own = codes[frame.channels.rgb[channel]..].iter_mut();
                for code in own.step_by(frame.channels.count) {
                    *code = if *code >= start { u16::MAX } else { *code };
                }
            }
        });
    }
}

/// `None` for a frame of 8 bits, whose recovered response takes in any plateau.
fn sample(frame: &Frame, channel: usize) -> Option<Vec<u16>> {
    let Codes::Sixteen(codes) = &frame.codes else {
        return None;
    };
    let step = (frame.size.pixels() / SAMPLED_PIXELS) | 1;
    let own = codes[frame.channels.rgb[channel]..].iter().copied();
    Some(own.step_by(step * frame.channels.count).collect())
}

/// Where the codes pile up in the brightest frame, and less so in the darkest.
fn plateau_start(frames: &[Vec<u16>]) -> Option<u16> {
    let highest = *frames.iter().flatten().max()?;
    let below_highest = |widths: f64| (f64::from(highest) * (1.0 - widths * PLATEAU_WIDTH)) as u16;
    let count_from = |codes: &[u16], start| codes.iter().filter(|&&code| code >= start).count();
    let start = below_highest(1.0);
    let on_plateau = count_from(frames.last()?, start);
    let just_below = count_from(frames.last()?, below_highest(5.0)) - on_plateau;
    let is_plateau = on_plateau >= LEAST_PIXELS.max(just_below)
        && on_plateau > count_from(frames.first()?, start);
    (is_plateau && highest < u16::MAX).then_some(start)
}
