//! Holding the stated exposures against those that the pixels suggest.
//!
//! The pixels give exposures only up to a scale, which is the camera's contrast, and an offset. The
//! frames that agree with each other fix both, and the others are the suspects.

use super::steps::{Step, are_linear, links, steps};
use super::{SECONDS, format_seconds};
use crate::capture::bracket::Bracket;
use crate::capture::frame::{Codes, ExposureSource, Frame};
use crate::capture::response::Response;
use std::ops::RangeInclusive;

/// A stated exposure may be this many stops from what the pixels suggest.
const TOLERANCE: f64 = 0.5;
/// The scales that are believed: from a linear sensor's to a log curve's, against sRGB's.
const ANY_CAMERA: RangeInclusive<f64> = 0.33..=3.0;
/// The same against a response that was given, which may be only roughly the camera's.
const KNOWN_CAMERA: RangeInclusive<f64> = 0.7..=1.43;
/// A scale twice or half the assumed one is as unlikely as this many wrong frames.
const COST_OF_SCALE: f64 = 0.5;

/// One frame's exposure in stops, each way on a scale of its own.
#[derive(Clone, Copy)]
struct Point {
    by_pixels: f64,
    stated: Option<f64>,
    /// What was taken on trust on the way to this frame, where frames share no tones.
    trusted: f64,
}

/// Leads from exposures by the pixels to stated ones.
#[derive(Clone, Copy)]
struct Line {
    scale: f64,
    offset: f64,
}

impl Line {
    fn through(point: Point, stated: f64, scale: f64) -> Self {
        let offset = stated - point.trusted - scale * point.by_pixels;
        Self { scale, offset }
    }

    fn suggestion(self, point: Point) -> f64 {
        self.scale * point.by_pixels + self.offset + point.trusted
    }

    /// About the number of wrong frames.
    fn cost(self, points: &[Point]) -> f64 {
        let cost = |point: &Point| {
            let error = (point.stated? - self.suggestion(*point)) / TOLERANCE;
            Some((error * error).min(1.0))
        };
        points.iter().filter_map(cost).sum::<f64>() + COST_OF_SCALE * self.scale.log2().powi(2)
    }
}

fn points(stated: &[Option<f64>], steps: &[Step]) -> Vec<Point> {
    let mut point = Point {
        by_pixels: 0.0,
        stated: stated[0],
        trusted: 0.0,
    };
    let mut points = vec![point];
    for (step, &stated) in steps.iter().zip(&stated[1..]) {
        match stated
            .zip(point.stated)
            .map(|(own, previous)| own - previous)
        {
            Some(stops) if !step.is_measured && (stops > 0.0 || step.stops < TOLERANCE) => {
                point.trusted += stops;
            }
            _ => point.by_pixels += step.stops,
        }
        point.stated = stated;
        points.push(point);
    }
    points
}

/// Of the lines through two frames, or through one at the assumed scale, the one that fits best.
fn best_line(points: &[Point], scales: &RangeInclusive<f64>) -> Option<Line> {
    let known = points
        .iter()
        .filter_map(|point| Some((*point, point.stated?)));
    let known: Vec<_> = known.collect();
    let mut lines = Vec::new();
    let mut fallbacks = Vec::new();
    for (index, &(first, stated)) in known.iter().enumerate() {
        fallbacks.push(Line::through(first, stated, 1.0));
        for &(second, second_stated) in &known[index + 1..] {
            let rise = (second_stated - second.trusted) - (stated - first.trusted);
            let scale = rise / (second.by_pixels - first.by_pixels);
            if scales.contains(&scale) {
                lines.push(Line::through(first, stated, scale));
            }
        }
    }
    if lines.is_empty() {
        lines = fallbacks;
    }
    lines
        .into_iter()
        .min_by(|a, b| a.cost(points).total_cmp(&b.cost(points)))
}

/// What the pixels suggest for each frame, in stops. The frames are in order of brightness.
fn suggestions(
    stated: &[Option<f64>],
    steps: &[Step],
    scales: &RangeInclusive<f64>,
) -> Option<Vec<f64>> {
    let along_best_line = |stated: &[Option<f64>]| -> Option<Vec<f64>> {
        let points = points(stated, steps);
        let line = best_line(&points, scales)?;
        Some(points.iter().map(|&point| line.suggestion(point)).collect())
    };
    // The right values on the wrong frames are the likeliest mistake, and the surest to mend.
    if let Some(mut sorted) = stated.iter().copied().collect::<Option<Vec<f64>>>() {
        sorted.sort_by(f64::total_cmp);
        let in_order: Vec<_> = sorted.iter().copied().map(Some).collect();
        let suggested = along_best_line(&in_order)?;
        let agrees = |(a, b): (&f64, &f64)| (a - b).abs() <= TOLERANCE;
        if suggested.iter().zip(&sorted).all(agrees) {
            return Some(sorted);
        }
    }
    along_best_line(stated)
}

impl Frame {
    fn stated_stops(&self) -> Option<f64> {
        (!self.is_estimated()).then(|| self.exposure.log2())
    }

    fn take_suggestion(&mut self, stops: f64, replaces_stated: bool) {
        let seconds = stops.exp2().clamp(*SECONDS.start(), *SECONDS.end());
        let Some(stated) = self.stated_stops() else {
            self.exposure = seconds;
            return;
        };
        let excess = stops - stated;
        if excess.abs() <= TOLERANCE {
            return;
        }
        let mut warning = format!(
            "its exposure is stated as {} s, but its pixels suggest {} s ({excess:+.1} stops)",
            format_seconds(self.exposure, 4),
            format_seconds(seconds, 3),
        );
        self.exposure_source = ExposureSource::Disputed(seconds);
        if replaces_stated {
            warning += ", which is used";
            self.exposure = seconds;
            self.exposure_source = ExposureSource::Estimated;
        }
        self.warnings.push(warning);
    }
}

impl Bracket {
    /// Warns of exposures that the pixels contradict, and fills in those that are missing. The
    /// frames must be aligned, and in order of brightness.
    pub(in crate::capture) fn check_exposures(&mut self, replaces_stated: bool) {
        // A blank frame would break the chain from each frame to the next.
        let takes_part = |frame: &Frame| frame.is_estimated() || frame.blank().is_none();
        let mut chain: Vec<_> = (0..self.frames.len()).collect();
        chain.retain(|&index| takes_part(&self.frames[index]));
        if chain.is_empty() {
            return;
        }
        let links = links(&self.locations(), &chain);
        let is_tagged_linear = self.frames.iter().all(|frame| frame.is_tagged_linear);
        let (assumed, scales) = match &self.known_response {
            Some(response) => (response, KNOWN_CAMERA),
            None if is_tagged_linear => (&Response::Linear, ANY_CAMERA),
            None => (&Response::Srgb, ANY_CAMERA),
        };
        let steps = steps(&links, assumed);
        let mut stated: Vec<_> = (chain.iter())
            .map(|&index| self.frames[index].stated_stops())
            .collect();
        if stated.iter().all(Option::is_none) {
            // One second, for want of anything better.
            let reference = chain.iter().position(|&index| index == self.reference);
            stated[reference.unwrap_or(0)] = Some(0.0);
        }
        let suggested = suggestions(&stated, &steps, &scales).unwrap_or_default();
        for (&index, &stops) in chain.iter().zip(&suggested) {
            self.frames[index].take_suggestion(stops, replaces_stated);
        }

        // A curve of 256 codes is too coarse for the shadows of linear frames.
        let has_16_bits = |frame: &Frame| matches!(frame.codes, Codes::Sixteen(_));
        let may_be_linear = is_tagged_linear || self.frames.iter().all(has_16_bits);
        let stops = suggested
            .array_windows()
            .map(|[darker, next]| next - darker);
        if self.known_response.is_none() && may_be_linear && are_linear(&links, stops) {
            self.known_response = Some(Response::Linear);
        }
    }
}
