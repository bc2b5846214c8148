//! The three response curves over their samples, as SVG.

use super::response::Response;
use super::samples::Samples;
use std::f64::consts::LN_2;

/// Each panel's title and colour.
const CHANNELS: [(&str, &str); 3] = [
    ("Red", "#c62f2f"),
    ("Green", "#1f8a3b"),
    ("Blue", "#2a5fd0"),
];
/// The side of a panel, and the distance from one to the next.
const SIDE: f64 = 280.0;
const PANEL_PITCH: usize = 325;
/// A panel draws about this many observations.
const DOTS: usize = 2500;
const GRID_STROKE: &str = r##"stroke="#e2e2e2""##;

const OPENING: &str = concat!(
    r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1020 370" width="1020" height="370" "#,
    r##"font-family="sans-serif" font-size="12" fill="#444">
<rect width="1020" height="370" fill="#fff"/>
<text transform="translate(18 176) rotate(-90)" text-anchor="middle">Pixel value</text>"##
);

/// The text of the SVG file.
pub(crate) fn svg(samples: &Samples, response: &Response) -> String {
    let mut plot = Plot::new(response);
    for (channel, (name, colour)) in CHANNELS.into_iter().enumerate() {
        let left = 60 + PANEL_PITCH * channel;
        plot.add(format!(r#"<g transform="translate({left} 36)">"#));
        plot.add(format!(
            r#"<text y="-12" font-size="14" fill="{colour}">{name}</text>"#
        ));
        plot.add_grid();
        plot.add_dots(samples, channel, colour);
        plot.add_curve(channel);
        plot.add(r#"<text x="140" y="320" text-anchor="middle">Exposure, in stops</text>"#);
        plot.add("</g>");
    }
    plot.add("</svg>");
    plot.text
}

/// A drawing under way. All panels share its horizontal axis.
struct Plot<'a> {
    response: &'a Response,
    lowest_stop: f64,
    highest_stop: f64,
    text: String,
}

impl<'a> Plot<'a> {
    fn new(response: &'a Response) -> Self {
        let stops_at = |code| [0, 1, 2].map(|channel| response.log_exposure(channel, code) / LN_2);
        // The lowest two codes can lie very far to the left.
        let lowest = stops_at(2.0).into_iter().fold(f64::MAX, f64::min);
        let highest = stops_at(255.0).into_iter().fold(f64::MIN, f64::max);
        Self {
            response,
            lowest_stop: (lowest - 0.5).floor(),
            highest_stop: (highest + 0.5).ceil(),
            text: format!("{OPENING}\n"),
        }
    }

    fn add(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text += "\n";
    }

    fn x_of(&self, log_exposure: f64) -> f64 {
        (log_exposure / LN_2 - self.lowest_stop) / (self.highest_stop - self.lowest_stop) * SIDE
    }

    fn y_of(code: f64) -> f64 {
        SIDE * (1.0 - code / 255.0)
    }

    fn add_grid(&mut self) {
        for code in [0.0, 64.0, 128.0, 192.0, 255.0] {
            let y = Self::y_of(code);
            let rule = format!(r#"<path d="M0 {y:.1}h{SIDE}" {GRID_STROKE}/>"#);
            let label =
                format!(r#"<text x="-6" y="{y:.1}" dy="4" text-anchor="end">{code}</text>"#);
            self.add(rule + &label);
        }
        let step = ((self.highest_stop - self.lowest_stop) / 8.0).ceil() as i32;
        let all_stops = self.lowest_stop as i32..=self.highest_stop as i32;
        for stops in all_stops.filter(|stops| stops % step == 0) {
            let x = self.x_of(f64::from(stops) * LN_2);
            let rule = format!(r#"<path d="M{x:.1} 0v{SIDE}" {GRID_STROKE}/>"#);
            let label = format!(r#"<text x="{x:.1}" y="298" text-anchor="middle">{stops}</text>"#);
            self.add(rule + &label);
        }
    }

    fn add_dots(&mut self, samples: &Samples, channel: usize, colour: &str) {
        let curve = |code| self.response.log_exposure(channel, code);
        let mut dots = Vec::new();
        for sample in &samples.channels[channel] {
            let log_irradiance = sample.log_irradiance(curve);
            for seen in &sample.observations {
                let x = self.x_of(log_irradiance + seen.log_time);
                dots.push((x, Self::y_of(seen.code)));
            }
        }
        // An odd step is less likely to pick the same frame from every sample.
        let step = (dots.len() / DOTS) | 1;
        for (x, y) in dots.into_iter().step_by(step) {
            if (0.0..=SIDE).contains(&x) {
                self.add(format!(
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="1.3" fill="{colour}" opacity=".2"/>"#
                ));
            }
        }
    }

    fn add_curve(&mut self, channel: usize) {
        let mut points = Vec::new();
        for code in (0..=255).map(f64::from) {
            let x = self.x_of(self.response.log_exposure(channel, code));
            if x >= 0.0 {
                points.push(format!("{x:.1},{:.1}", Self::y_of(code)));
            }
        }
        let points = points.join(" ");
        self.add(format!(
            r##"<polyline points="{points}" fill="none" stroke="#111" stroke-width="1.4"/>"##
        ));
    }
}
