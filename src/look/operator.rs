//! The table of tone operators.

use crate::base::choices;

/// Hands the table to another macro, so that the enum and both backends are built from the same rows.
///
/// A row is: variant, name, the function in `wgsl/tone/operators.wgsl` and `cpu/reference/operators.rs`,
/// the shape of the Rust function, the [`Anchor`], and one line of help.
macro_rules! operator_table {
    ($consumer:ident) => {
        $consumer! {
            Aces         "aces"         aces         PerChannel Absolute      "Filmic contrast: Narkowicz's fit of the ACES curve",
            Agx          "agx"          agx          Colour     Absolute      "Bright colours fade to white, as in Blender",
            Neutral      "neutral"      neutral      Colour     Absolute      "Khronos PBR Neutral: base colours stay true",
            Clamp        "clamp"        clip         PerChannel Absolute      "No curve: values above 1 are cut",
            Reinhard     "reinhard"     reinhard     PerChannel Absolute      "v / (1 + v): soft, and never clips",
            Uncharted2   "uncharted2"   uncharted2   PerChannel Absolute      "Hable's filmic curve",
            Photographic "photographic" photographic Luminance  GeometricMean "Reinhard 2002, global, with key and white point",
            Drago        "drago"        drago        Luminance  GeometricMean "Drago 2003: logarithmic, adapts to the picture",
            Local        "local"        local        Colour     GeometricMean "Edge-aware: shows shadows and highlights at once",
            FalseColor   "false-color"  false_color  Colour     Absolute      "Luminance in stops, on a colour map",
        }
    };
}
pub(crate) use operator_table;

/// What an operator's input is relative to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    Absolute,
    /// The input is divided by the picture's geometric mean luminance.
    GeometricMean,
}

macro_rules! declare_operators {
    ($($variant:ident $name:literal $function:ident $shape:ident $anchor:ident $help:literal,)+) => {
        choices! {
            /// The curve that brings scene values into the range of a display.
            pub enum Operator { $($variant $name $help,)+ }
        }

        impl Operator {
            pub(crate) fn anchor(self) -> Anchor {
                match self { $(Self::$variant => Anchor::$anchor,)+ }
            }

            pub(crate) fn function_name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($function),)+ }
            }
        }
    };
}
operator_table!(declare_operators);
