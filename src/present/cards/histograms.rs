//! The layout of the three histogram cards.

use super::card::{Card, CardShape, Scope, Slot};
use super::labels::{BRIGHT_TEXT, Labels, QUIET_TEXT, signed};
use crate::analysis::statistics::{SCENE_BINS, Statistics, bin_to_stops, stops_to_bin};
use crate::colour::{ColourSpace, ImageState};
use crate::look::{Channel, Look, Operator, Pipeline};
use crate::tone::auto::percentile;
use crate::tone::operators::{FALSE_COLOR_STOPS, MIDDLE_GREY};
use crate::tone::{AlphaUse, TonePlan};
use glam::{UVec2, Vec2, Vec4};
use std::ops::Range;

/// The bins of a histogram of 8-bit intensities.
const INTENSITY_BINS: u32 = 256;

/// These are in points.
const WAVEFORM_GUTTER: f32 = 20.0;
const WAVEFORM_TICK_SPACING: f32 = 14.0;

/// In the order in which the GPU keeps them.
#[derive(Clone, Copy)]
enum Histogram {
    Original,
    Adjusted,
    Scene,
}

impl Histogram {
    /// The shape with some of this histogram's bins in its plot.
    fn plotted(self, mut shape: CardShape, bins: Range<u32>) -> CardShape {
        shape.histogram = self as u32;
        shape.first_bin = INTENSITY_BINS * self as u32 + bins.start;
        shape.bin_count = bins.end - bins.start;
        shape.tint = match self {
            Self::Original => Vec4::new(0.45, 0.72, 1.0, 1.0),
            Self::Adjusted => Vec4::new(1.0, 0.74, 0.38, 1.0),
            Self::Scene => Vec4::new(0.56, 0.58, 0.62, 1.0),
        };
        shape
    }
}

impl Slot {
    /// The histogram before levels, with the black and white markers.
    pub fn original_card(self, look: &Look) -> Card {
        let black = look.levels.black();
        let white = look.levels.white();
        let detail = format!("{black} – {white}");
        let mut card = self.intensity_card(Histogram::Original, "Original", &detail);
        let fractions = (Vec2::new(black.into(), white.into()) + 0.5) / INTENSITY_BINS as f32;
        // In the middle of a pixel, a marker's line is sharp.
        card.shape.markers = (fractions * card.shape.plot_size.x).floor() + 0.5;
        card.shape.has_handles = 1;
        card
    }

    /// The histogram after levels.
    pub fn adjusted_card(self) -> Card {
        self.intensity_card(Histogram::Adjusted, "Adjusted", "")
    }

    /// A histogram of 8-bit intensities, over a ramp from black to white.
    fn intensity_card(self, histogram: Histogram, title: &str, detail: &str) -> Card {
        let (mut shape, mut labels) = self.blank_card(title, detail, 13.0);
        let gap = (2.0 * self.scale).round();
        let ramp_corner = shape.plot_corner + Vec2::new(0.0, shape.plot_size.y + gap);
        let ramp_size = Vec2::new(shape.plot_size.x, 3.0 * self.scale);
        labels.bar(ramp_corner, ramp_size, |fraction| {
            let grey = (fraction * 255.0) as u8;
            [grey, grey, grey, 255]
        });
        shape.markers = Vec2::new(0.0, shape.plot_size.x);
        Card {
            shape: histogram.plotted(shape, 0..INTENSITY_BINS),
            scope: None,
            labels: labels.pixels,
        }
    }

    /// Scene light in stops, with the range between the display's black and peak emphasised.
    ///
    /// On an HDR display, lines mark the luminances that become SDR white and the peak.
    pub fn scene_card(self, axis: &SceneAxis, scope: Scope) -> Card {
        let [black, white] = axis.shown;
        let detail = format!("shows {black:+.1} to {white:+.1}").replace("-0.0", "+0.0");
        let (mut shape, mut labels) = match scope {
            Scope::Histogram => self.blank_card("Scene", &detail, 17.0),
            Scope::Waveform => self.blank_card("Waveform", &detail, 8.0),
        };
        match scope {
            Scope::Histogram => self.label_across(&mut shape, &mut labels, axis),
            Scope::Waveform => self.label_upwards(&mut shape, &mut labels, axis),
        }
        Card {
            shape: Histogram::Scene.plotted(shape, axis.bins()),
            scope: Some(scope),
            labels: labels.pixels,
        }
    }

    fn label_across(self, shape: &mut CardShape, labels: &mut Labels, axis: &SceneAxis) {
        let plot_size = shape.plot_size;
        let x_of = |stops: f64| axis.fraction(stops) * plot_size.x;
        for stops in axis.ticks(6) {
            let anchor = Vec2::new(x_of(stops.into()), plot_size.y + 12.0 * self.scale);
            labels.text(&signed(stops), shape.plot_corner + anchor, 0.5, QUIET_TEXT);
        }
        if let Some([sdr_white, peak]) = axis.hdr_marks {
            self.mark(labels, shape, x_of(sdr_white), "SDR", 1);
            self.mark(labels, shape, x_of(peak), "peak", 2);
        }
        shape.markers = axis.shown.map(x_of).into();
    }

    /// The numbers take room on the plot's left, and each has a faint line across it.
    fn label_upwards(self, shape: &mut CardShape, labels: &mut Labels, axis: &SceneAxis) {
        let gutter = (WAVEFORM_GUTTER * self.scale).round();
        shape.plot_corner.x += gutter;
        shape.plot_size.x = (shape.plot_size.x - gutter).max(1.0);
        let plot_size = shape.plot_size;
        let height_of = |stops: f64| axis.fraction(stops) * plot_size.y;
        let room = plot_size.y / (WAVEFORM_TICK_SPACING * self.scale);
        for stops in axis.ticks((room as u32).max(1)) {
            let y = (plot_size.y - height_of(stops.into())).floor();
            let left = shape.plot_corner + Vec2::new(0.0, y);
            labels.bar(left, Vec2::new(plot_size.x, self.scale), |_| {
                [255, 255, 255, 28]
            });
            let anchor = left + Vec2::new(-4.0, 4.0) * self.scale;
            labels.text(&signed(stops), anchor, 1.0, QUIET_TEXT);
        }
        shape.markers = axis.shown.map(height_of).into();
    }

    /// A line through the plot at `x`, with a name to its left on the given line of text.
    fn mark(self, labels: &mut Labels, shape: &CardShape, x: f32, name: &str, text_line: u8) {
        let top = shape.plot_corner + Vec2::new(x.clamp(0.0, shape.plot_size.x).floor(), 0.0);
        let size = Vec2::new(self.scale.round(), shape.plot_size.y);
        labels.bar(top, size, |_| [BRIGHT_TEXT, BRIGHT_TEXT, BRIGHT_TEXT, 200]);
        let anchor = top + Vec2::new(-2.0, 12.0 * f32::from(text_line) - 2.0) * self.scale;
        labels.tag(name, anchor);
    }
}

/// The stops that the Scene card spans, and where the look lies among them.
pub(crate) struct SceneAxis {
    plotted: Range<f64>,
    /// What becomes black, and what becomes white or the peak.
    shown: [f64; 2],
    hdr_marks: Option<[f64; 2]>,
}

impl SceneAxis {
    /// For a picture with these statistics, under a pipeline.
    pub fn new(pipeline: &Pipeline, state: ImageState, statistics: &Statistics) -> Self {
        let mut in_colour = pipeline.clone();
        in_colour.look.channel = Channel::Rgb;
        // The axis is of greys, for which the picture's primaries do not matter.
        let mut colour = ColourSpace::default();
        colour.state = state;
        let plan =
            |pipeline: &Pipeline| TonePlan::new(pipeline, &colour, AlphaUse::Opaque, statistics);
        let [black, white] = shown_stops(&plan(&in_colour.sdr()));
        let hdr_marks = hdr_stops(&plan(&in_colour));
        Self {
            plotted: plotted_stops(statistics, hdr_marks),
            shown: [black, hdr_marks.map_or(white, |[_, peak]| peak)],
            hdr_marks,
        }
    }

    /// The bins of the scene histogram that are plotted.
    pub fn bins(&self) -> Range<u32> {
        let end = (stops_to_bin(self.plotted.end) as u32).min(SCENE_BINS as u32);
        stops_to_bin(self.plotted.start) as u32..end
    }

    /// How far along the plot a value in stops lies.
    fn fraction(&self, stops: f64) -> f32 {
        let bins = self.bins();
        ((stops_to_bin(stops) - f64::from(bins.start)) / bins.len() as f64) as f32
    }

    /// Multiples of four stops, no more than `most` of them.
    fn ticks(&self, most: u32) -> impl Iterator<Item = i32> {
        let Range { start, end } = self.plotted;
        let spacing = 4 * ((end - start) / f64::from(4 * most)).ceil() as i32;
        (start as i32 + 1..end as i32).filter(move |stops| stops % spacing == 0)
    }
}

/// The whole stops that the Scene plot spans: all but the darkest pixels, the marks, and at least
/// -10 to 4.
fn plotted_stops(statistics: &Statistics, hdr_marks: Option<[f64; 2]>) -> Range<f64> {
    let stops_at =
        |fraction| percentile(&statistics.scene_histogram, fraction).map_or(0.0, bin_to_stops);
    let low = (stops_at(0.001) - 1.0).floor().min(-10.0);
    let mut high = (stops_at(1.0) + 1.0).ceil().max(4.0);
    if let Some([_, peak]) = hdr_marks {
        high = high.max((peak + 1.0).ceil());
    }
    low..high
}

/// The luminances, in stops, between which a grey is neither black nor white on the display.
fn shown_stops(tone: &TonePlan) -> [f64; 2] {
    if tone.look.operator == Operator::FalseColor {
        let middle = (MIDDLE_GREY / tone.gain).log2();
        return [middle - FALSE_COLOR_STOPS, middle + FALSE_COLOR_STOPS];
    }
    let code_of = |grey: f32| tone.tone_pixel(Vec4::splat(grey), UVec2::ZERO).0[1];
    [1, 254].map(|code| darkest_stops_where(|grey| code_of(grey) > code))
}

/// The luminances, in stops, at which a grey reaches SDR white and the peak. `None` for SDR.
fn hdr_stops(tone: &TonePlan) -> Option<[f64; 2]> {
    /// Most curves only approach their peak. This is as near as code 254 is to SDR white.
    const NEARLY: f32 = 0.99;
    /// Far up every curve.
    const DAZZLING: f32 = 1e12;
    if tone.pipeline.usable_headroom() <= 1.0 {
        return None;
    }
    let light_of = |grey: f32| tone.linear_pixel(Vec4::splat(grey), UVec2::ZERO).y;
    let peak = NEARLY * light_of(DAZZLING);
    if peak <= 1.0 {
        return None;
    }
    Some([1.0, peak].map(|light| darkest_stops_where(|grey| light_of(grey) >= light)))
}

/// Bisects the range of an `f32` for the luminance, in stops, from which a test holds.
fn darkest_stops_where(is_bright_enough: impl Fn(f32) -> bool) -> f64 {
    let mut below = -126.0_f64;
    let mut above = 126.0;
    for _ in 0..16 {
        let middle = (below + above) / 2.0;
        if is_bright_enough(middle.exp2() as f32) {
            above = middle;
        } else {
            below = middle;
        }
    }
    above
}
