//! What headroom does to each operator.

use super::{assert_backends_agree, by_reference, pipeline};
use crate::support::{check_each, look, operators, photograph, size};
use hdrvis::{Image, Look, Operator, Output};

/// Greys from 12 stops under 1 to 12 over it, sixteen to a stop.
fn ramp() -> Image {
    Image::from_fn(size(385, 1), |x, _| [(x as f32 / 16.0 - 12.0).exp2(); 3]).unwrap()
}

fn curve(look: Look, headroom: f64) -> Vec<f32> {
    let pixels = by_reference(&ramp(), &pipeline(look, headroom, Output::Linear));
    pixels.iter().map(|pixel| pixel[1]).collect()
}

/// `aces2` follows ACES's own rules, and `false-color` stays at SDR white.
fn curved_operators() -> impl Iterator<Item = Operator> {
    operators().filter(|operator| !matches!(operator, Operator::Aces2 | Operator::FalseColor))
}

#[test]
fn a_headroom_of_one_gives_the_sdr_rendition() {
    check_each(operators(), |operator| {
        let unencoded = look(&format!(
            "operator = '{operator}', transfer = 'power', gamma = 1"
        ));
        let sdr = by_reference(&ramp(), &pipeline(unencoded, 1.0, Output::Srgb16));
        for (hdr, sdr) in curve(unencoded, 1.0).into_iter().zip(sdr) {
            assert!((hdr - sdr[1]).abs() < 1e-3, "{hdr} should be {sdr:?}");
        }
    });
}

#[test]
fn headroom_leaves_mid_tones_and_expands_highlights_smoothly() {
    let cases = curved_operators().flat_map(|operator| [(operator, 2.0), (operator, 5.0)]);
    check_each(cases, |(operator, headroom)| {
        let look = Look::default().with_operator(operator);
        let hdr = curve(look, headroom);
        for (&expanded, sdr) in hdr.iter().zip(curve(look, 1.0)) {
            assert!(
                expanded >= sdr - 1e-3 && f64::from(expanded) <= headroom,
                "{expanded} for {sdr}"
            );
            assert!(
                sdr > 0.45 || (expanded - sdr).abs() < 1e-3,
                "{sdr} moved to {expanded}"
            );
        }
        for step in hdr.windows(2).filter(|step| step[0] > 0.1) {
            // A sixteenth of a stop is a factor of 1.044.
            assert!(
                (0.998..1.08).contains(&(step[1] / step[0])),
                "a step of {step:?}"
            );
        }
        assert!(
            f64::from(hdr[384]) > 0.7 * headroom,
            "it ends at {}",
            hdr[384]
        );
    });
}

#[test]
fn clamp_cuts_at_the_headroom_and_false_colour_at_white() {
    let clamped = curve(look("operator = 'clamp'"), 3.0);
    assert_eq!([clamped[192], clamped[208], clamped[224]], [1.0, 2.0, 3.0]);
    assert!(
        curve(look("operator = 'false-color', white = 100"), 5.0)
            .iter()
            .all(|&value| value <= 1.001)
    );
}

#[test]
fn levels_do_not_cut_at_white() {
    // Under a gamma of 2, a white level of 204 multiplies light by (255 / 204)^2.
    let levelled = curve(look("operator = 'clamp', gamma = 2, white = 204"), 5.0);
    assert!(
        (levelled[208] - 2.0 * 1.5625).abs() < 0.01,
        "{}",
        levelled[208]
    );
}

#[test]
fn a_colour_outside_rec_709_reaches_an_hdr_output() {
    let green_2020 = [-0.2938, 0.5664, -0.0503];
    let image = Image::from_fn(size(1, 1), |_, _| green_2020).unwrap();
    check_each(
        [
            Operator::Clamp,
            Operator::Graded,
            Operator::Aces,
            Operator::Aces2,
        ],
        |operator| {
            let look = Look::default().with_operator(operator);
            let [red, green, ..] = by_reference(&image, &pipeline(look, 5.0, Output::Linear))[0];
            assert!(red < -0.3 * green, "{red} beside {green}");
        },
    );
}

#[test]
fn the_gpu_agrees_within_a_code() {
    let settings = [
        "exposure = 1",
        "exposure = -1, transfer = 'drago', black = 9, white = 230",
    ];
    let cases = operators().flat_map(|operator| settings.map(|settings| (operator, settings)));
    check_each(cases, |(operator, settings)| {
        let look = look(&format!("operator = '{operator}', {settings}"));
        assert_backends_agree(&photograph(97, 61), &pipeline(look, 4.93, Output::Pq16));
    });
}
