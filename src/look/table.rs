//! The one table of look parameters.
//!
//! The fields of [`Look`], the flags, the keys of a look file, the window's sliders, the copied
//! command and the shader's `look_*` functions all come from its rows.

use super::parameter::parameter_table;
use std::ops::RangeInclusive;

parameter_table! {
    // Field, name and placeholder; the type of a choice; help.
    every_operator {
        exposure "exposure" "STOPS": OrAuto<Stops>,
            "Stops to brighten by, or `auto` [default: 0]";
        operator "operator" "NAME": Operator,
            "The tone curve [default: aces; for a picture made for a display, clamp or graded]";
        transfer "transfer" "NAME": Transfer,
            "The encoding for the display [default: power; srgb for a PNG, JPEG or the like]";
        gamma "gamma" "G": Gamma,
            "The exponent of the power and drago transfers [default: 2.2]";
        quantize "quantize" "NAME": Quantize,
            "How values become 8-bit [default: truncate; round for a PNG, JPEG or the like]";
        black "black" "N": OrAuto<u8>,
            "The intensity that becomes black, from 0 to 254 [default: 0]";
        white "white" "N": OrAuto<u8>,
            "The intensity that becomes white, from 1 to 255 [default: 255]";
        channel "channel" "NAME": Channel,
            "The part of each pixel to show [default: rgb]";
    }

    // Field, name and placeholder; a new type with its range and default; the operators that it
    // serves; its slider's label, range and decimals; help. An `auto` one is `None` by default.
    some_operators {
        bias "bias" "B": fixed Bias(0.01..=1.0, default 0.85) for [Drago],
            slider("Bias", 0.5..=1.0, 2),
            "Lower is brighter in the shadows";
        display_max "display-max" "D": fixed DisplayMax(1.0..=10000.0, default 100.0) for [Drago],
            slider("Display max", 10.0..=400.0, 0),
            "The display's peak in cd/m²";
        key "key" "K": fixed Key(0.001..=10.0, default 0.18) for [Photographic, Local],
            slider("Key", 0.01..=1.0, 3),
            "Where the picture's geometric mean goes";
        white_point "white-point" "L": auto WhitePoint(0.01..=1e9, default 4.0) for [Photographic],
            slider("White point", 0.5..=1000.0, 1),
            "The scaled luminance that becomes white; left automatic, the brightest pixel's";
        strength "strength" "S": fixed Strength(0.0..=1.0, default 0.5) for [Local],
            slider("Strength", 0.0..=1.0, 2),
            "The fraction of large-scale contrast to take away, from 0 to 1";
    }
}

/// One parameter of a look, as the commands and the window need to know it.
pub(crate) struct Parameter {
    /// That of its flag, and its key in a look file.
    pub name: &'static str,
    /// What stands for its value in the help.
    pub placeholder: &'static str,
    pub help: &'static str,
    /// The names that it takes, each with its help. There are none for a number.
    pub choices: fn() -> Vec<(&'static str, &'static str)>,
    /// Checks a value's text.
    pub check: fn(&str) -> Result<()>,
    /// `None` for a parameter that every operator has.
    pub of_operators: Option<OperatorParameter>,
}

/// A number that only some operators read.
pub(crate) struct OperatorParameter {
    pub operators: &'static [Operator],
    /// The label of its slider.
    pub label: &'static str,
    /// The useful values. A typed one may lie beyond them.
    pub slider_range: RangeInclusive<f64>,
    pub decimals: usize,
    /// Its value in a look; `None` where that is left to the picture.
    pub value: fn(&Look) -> Option<f64>,
    /// The valid value nearest to a number.
    pub nearest: fn(f64) -> f64,
}
