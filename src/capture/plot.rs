//! The three response curves over their samples, as SVG.

use super::Bracket;
use super::recover::samples;
use super::response::Response;
use std::f64::consts::LN_2;

const CHANNELS: [(&str, &str); 3] = [
    ("Red", "#c62f2f"),
    ("Green", "#1f8a3b"),
    ("Blue", "#2a5fd0"),
];
const SIDE: f64 = 280.0;
const DOTS: usize = 2500;

pub(crate) fn svg(bracket: &Bracket, response: &Response) -> String {
    let stops_at = |code| [0, 1, 2].map(|channel| response.log_exposure(channel, code) / LN_2);
    let low = (stops_at(2.0).into_iter().fold(f64::MAX, f64::min) - 0.5).floor();
    let high = (stops_at(255.0).into_iter().fold(f64::MIN, f64::max) + 0.5).ceil();
    let x = |log_exposure: f64| (log_exposure / LN_2 - low) / (high - low) * SIDE;
    let y = |code: f64| SIDE * (1.0 - code / 255.0);
    let mut svg = String::from(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1020 370" width="1020" height="370" font-family="sans-serif" font-size="12" fill="#444">
<rect width="1020" height="370" fill="#fff"/>
<text transform="translate(18 176) rotate(-90)" text-anchor="middle">Pixel value</text>
"##,
    );
    for (channel, (name, colour)) in CHANNELS.into_iter().enumerate() {
        svg += &format!(
            "<g transform=\"translate({} 36)\">\n<text y=\"-12\" font-size=\"14\" fill=\"{colour}\">{name}</text>\n",
            60 + 325 * channel
        );
        for code in [0.0, 64.0, 128.0, 192.0, 255.0] {
            svg += &format!(
                "<path d=\"M0 {0:.1}h{SIDE}\" stroke=\"#e2e2e2\"/><text x=\"-6\" y=\"{0:.1}\" dy=\"4\" text-anchor=\"end\">{code}</text>\n",
                y(code)
            );
        }
        let step = ((high - low) / 8.0).ceil() as i32;
        for stops in (low as i32..=high as i32).filter(|stops| stops % step == 0) {
            let at = x(f64::from(stops) * LN_2);
            svg += &format!(
                "<path d=\"M{at:.1} 0v{SIDE}\" stroke=\"#e2e2e2\"/><text x=\"{at:.1}\" y=\"298\" text-anchor=\"middle\">{stops}</text>\n"
            );
        }
        let curve = |code| response.log_exposure(channel, code);
        let mut dots = Vec::new();
        for sample in samples(bracket, channel) {
            let log_irradiance = sample.log_irradiance(curve);
            dots.extend(
                sample
                    .0
                    .iter()
                    .map(|seen| (x(log_irradiance + seen.log_time), y(seen.code))),
            );
        }
        for (x, y) in dots
            .iter()
            .step_by((dots.len() / DOTS) | 1)
            .filter(|(x, _)| (0.0..=SIDE).contains(x))
        {
            svg += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"1.3\" fill=\"{colour}\" opacity=\".2\"/>\n"
            );
        }
        let points = (0..=255)
            .map(f64::from)
            .map(|code| (x(curve(code)), y(code)))
            .filter(|(x, _)| *x >= 0.0);
        let points: Vec<_> = points.map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        svg += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"#111\" stroke-width=\"1.4\"/>\n",
            points.join(" ")
        );
        svg += "<text x=\"140\" y=\"320\" text-anchor=\"middle\">Exposure, in stops</text>\n</g>\n";
    }
    svg + "</svg>\n"
}
