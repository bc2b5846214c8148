//! Frames whose orientation tag changed, though the camera did not turn.
//!
//! A camera that points nearly straight up or down cannot sense which way it is held.

use super::frame::{Codes, Frame};
use super::least_squares::dot;
use crate::base::Size;
use crate::error::Result;
use crate::image::orientation::Orientation;

/// The side of a thumbnail, and of the square of points that make one of its pixels.
const SIDE: u32 = 16;
const POINTS: u32 = 8;
/// A tag is believed only if it makes the correlation with the other frames higher by this.
const CLEARLY: f64 = 0.05;

/// Turns each frame as most of them are turned, unless its pixels show that its own tag is right.
pub(super) fn undo_false_turns(frames: &mut [Frame]) -> Result<()> {
    let count_like = |frame: &&Frame| {
        let is_alike = |other: &&Frame| other.camera.orientation == frame.camera.orientation;
        frames.iter().filter(is_alike).count()
    };
    // Of equals, the last in this order wins.
    let Some(usual) = frames.iter().rev().max_by_key(count_like) else {
        return Ok(());
    };
    let (usual, usual_size) = (usual.camera.orientation, usual.size);
    let (usual_frames, odd_frames): (Vec<_>, Vec<_>) = frames
        .iter_mut()
        .partition(|frame| frame.camera.orientation == usual);
    for frame in odd_frames {
        let turns = [inverse(frame.camera.orientation), usual];
        let mut turned_size = frame.size;
        if turns[0].transposed != turns[1].transposed {
            turned_size = frame.size.transposed();
        }
        if turned_size != usual_size {
            continue;
        }
        if frame.size == usual_size && is_better_as_tagged(frame, turns, &usual_frames)? {
            continue;
        }
        for turn in turns {
            match &mut frame.codes {
                Codes::Eight(codes) => turn.make_upright(&mut frame.size, codes)?,
                Codes::Sixteen(codes) => turn.make_upright(&mut frame.size, codes)?,
            }
        }
        frame.camera.orientation = usual;
    }
    Ok(())
}

/// What turns an upright picture back into the stored one.
fn inverse(orientation: Orientation) -> Orientation {
    if !orientation.transposed {
        return orientation;
    }
    Orientation {
        transposed: true,
        right_to_left: orientation.bottom_to_top,
        bottom_to_top: orientation.right_to_left,
    }
}

fn is_better_as_tagged(
    frame: &Frame,
    turns: [Orientation; 2],
    others: &[&mut Frame],
) -> Result<bool> {
    let as_tagged = thumbnail(frame);
    let mut turned = as_tagged.clone();
    for turn in turns {
        turn.make_upright(&mut Size::new(SIDE, SIDE)?, &mut turned)?;
    }
    let others: Vec<_> = others.iter().map(|other| thumbnail(other)).collect();
    let best_match = |own: &[f64]| {
        let correlations = others.iter().map(|other| correlation(own, other));
        correlations.fold(0.0, f64::max)
    };
    Ok(best_match(&as_tagged) > best_match(&turned) + CLEARLY)
}

/// A frame's green, squeezed into a square, less its mean.
fn thumbnail(frame: &Frame) -> Vec<f64> {
    let points = SIDE * POINTS;
    let mut sums = vec![0.0; (SIDE * SIDE) as usize];
    for (index, green) in (0..).zip(frame.green_on_grid(points)) {
        let pixel = index / points / POINTS * SIDE + index % points / POINTS;
        sums[pixel as usize] += f64::from(green.unwrap_or(0));
    }
    let mean = sums.iter().sum::<f64>() / sums.len() as f64;
    sums.iter().map(|sum| sum - mean).collect()
}

/// NaN if either is flat.
fn correlation(a: &[f64], b: &[f64]) -> f64 {
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}
