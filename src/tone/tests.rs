//! The reference against values that were computed elsewhere.

use super::levels::{adjusted_intensity, apply_levels, intensity};
use super::*;
use crate::analysis::statistics::Statistics;
use crate::base::Size;
use crate::image::Image;
use crate::look::Look;
use crate::look::parameter_types::WhitePoint;
use crate::look::{Levels, Operator, Stops};
use glam::{DVec3, UVec2, Vec4};

const COLOURS: [[f32; 3]; 5] = [
    [1.0, 0.5, 0.25],
    [0.18; 3],
    [0.004, 0.002, 0.03],
    [20.0, 3.0, 0.1],
    [0.0; 3],
];

fn tone_for(look: Look, colours: &[[f32; 3]]) -> TonePlan {
    let image = Image::from_fn(Size::new(colours.len() as u32, 1).unwrap(), |x, _| {
        colours[x as usize]
    })
    .unwrap();
    TonePlan::of_look(look, &Statistics::measure(image.rows(0..1)))
}

fn bytes(operator: Operator, exposure: f64) -> String {
    let tone = tone_for(
        Look {
            exposure: Stops::new(exposure).unwrap(),
            ..Look::default().with_operator(operator)
        },
        &COLOURS,
    );
    let pixels = COLOURS.map(|[r, g, b]| tone.tone_pixel(Vec4::new(r, g, b, 1.0), UVec2::ZERO).0);
    pixels.map(|[r, g, b, _]| format!("{r} {g} {b}")).join(", ")
}

#[test]
fn the_documented_test_values_hold() {
    assert_eq!(
        bytes(Operator::Aces, 0.0),
        "213 175 126, 104 104 104, 8 6 29, 255 243 70, 0 0 0"
    );
    assert_eq!(
        bytes(Operator::Aces, -2.0),
        "126 82 50, 39 39 39, 4 3 12, 249 199 26, 0 0 0"
    );
    assert_eq!(
        bytes(Operator::Reinhard, 0.0),
        "186 154 122, 108 108 108, 20 15 51, 249 223 85, 0 0 0"
    );
    assert_eq!(
        bytes(Operator::Uncharted2, 0.0),
        "184 148 114, 100 100 100, 18 13 45, 255 235 78, 0 0 0"
    );
    assert_eq!(
        bytes(Operator::Clamp, 0.0),
        "255 186 135, 116 116 116, 20 15 51, 255 255 89, 0 0 0"
    );
    assert_eq!(
        bytes(Operator::Drago, 0.0),
        "228 165 118, 128 128 128, 16 8 69, 255 180 25, 0 0 0"
    );
    assert_eq!(
        bytes(Operator::Drago, 1.0),
        "255 190 136, 158 158 158, 28 15 97, 255 191 28, 0 0 0"
    );
}

#[test]
fn the_documented_levels_hold() {
    for (colour, (black, white), expected) in [
        ([215, 177, 126], (20, 200), ([255, 223, 158], 182, 229)),
        ([250, 40, 10], (10, 90), ([255, 103, 25], 99, 255)),
        ([0, 0, 8], (0, 255), ([0, 0, 8], 0, 0)),
        ([0, 0, 8], (0, 128), ([0, 0, 15], 0, 0)),
        ([0, 0, 8], (1, 255), ([0, 0, 0], 0, 0)),
    ] {
        let levels = Levels::new(black, white).unwrap();
        assert_eq!(
            (
                apply_levels(colour, levels),
                intensity(colour),
                adjusted_intensity(intensity(colour), levels)
            ),
            expected
        );
    }
}

/// The operator's own output: gamma 1 leaves it linear.
fn linear(look: Look, picture: &[[f32; 3]], [r, g, b]: [f32; 3]) -> DVec3 {
    tone_for(
        Look {
            gamma: "1".parse().unwrap(),
            ..look
        },
        picture,
    )
    .encode(Vec4::new(r, g, b, 1.0), UVec2::ZERO)
}

/// Equation 4 of Reinhard et al. 2002, worked by hand: the geometric mean of 1/4, 1 and 4 is 1.
#[test]
fn photographic_follows_the_paper() {
    let picture = [[0.25; 3], [1.0; 3], [4.0; 3]];
    let look = Look::default().with_operator(Operator::Photographic);
    let burning = Look {
        key: "0.5".parse().unwrap(),
        white_point: WhitePoint::new(4.0).ok(),
        ..look
    };
    for (look, grey, expected) in [
        (look, 4.0, 1.0),
        (look, 1.0, 97.0 / 472.0),
        (burning, 4.0, 0.75),
        (burning, 1.0, 11.0 / 32.0),
    ] {
        assert!(
            linear(look, &picture, [grey; 3]).abs_diff_eq(DVec3::splat(expected), 1e-9),
            "{grey} should give {expected}"
        );
    }
}

/// `tests/fixtures/operators.tsv` says where its values come from.
#[test]
fn agx_and_neutral_match_other_implementations() {
    let mut checked = 0;
    for (_, line) in
        crate::base::text::content_lines(include_str!("../../tests/fixtures/operators.tsv"))
    {
        let (name, numbers) = line.split_once('\t').unwrap();
        let numbers: Vec<f64> = numbers
            .split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect();
        let input = DVec3::from_slice(&numbers).as_vec3().to_array();
        let output = linear(
            Look::default().with_operator(name.parse().unwrap()),
            &[input],
            input,
        );
        assert!(
            output.abs_diff_eq(DVec3::from_slice(&numbers[3..]), numbers[6]),
            "{line}: {output}"
        );
        checked += 1;
    }
    assert!(checked >= 10);
}
