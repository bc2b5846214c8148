//! The table of tone operators.

use crate::base::choices;

/// Hands the table to another macro, so that the enum and both backends come from the same rows.
///
/// A row is: variant; name; the function in `tone/operators.rs` and `wgsl/tone/operators.wgsl`;
/// the `Shape` of the Rust function; the [`Anchor`]; the [`Highlights`]; one line of help.
/// Append only: the variants' numbers can be seen.
macro_rules! operator_table {
    ($consumer:ident) => {
        $consumer! {
            Aces "aces" aces PerChannel Absolute Expanded
                "Filmic contrast: Narkowicz's fit of the ACES curve",
            Agx "agx" agx Colour Absolute Expanded
                "Bright colours fade to white, as in Blender",
            Neutral "neutral" neutral Colour Absolute Own
                "Khronos PBR Neutral: base colours stay true",
            Clamp "clamp" clip PerChannel Absolute Own
                "No curve: values above the display's peak are cut",
            Reinhard "reinhard" reinhard PerChannel Absolute Expanded
                "v / (1 + v): soft, and never clips",
            Uncharted2 "uncharted2" uncharted2 PerChannel Absolute Expanded
                "Hable's filmic curve",
            Photographic "photographic" photographic Luminance GeometricMean Expanded
                "Reinhard 2002, global, with key and white point",
            Drago "drago" drago Luminance GeometricMean Expanded
                "Drago 2003: logarithmic, adapts to the picture",
            Local "local" local Colour GeometricMean Own
                "Edge-aware: shows shadows and highlights at once",
            FalseColor "false-color" false_color Colour Absolute Own
                "Luminance in stops, on a colour map",
            Graded "graded" graded Peak Absolute Own
                "For PQ, HLG and gain maps: as graded, with highlights fitted to the display",
            Aces2 "aces2" aces2 Colour Absolute Own
                "The ACES 2.0 output transform",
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

/// How an operator comes by its HDR rendition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Highlights {
    /// Its function knows only SDR, and `tone/highlights.rs` adds what the headroom allows.
    Expanded,
    /// Its function sees to the headroom itself.
    Own,
}

macro_rules! declare_operators {
    ($(
        $variant:ident $name:literal $function:ident $shape:ident $anchor:ident $highlights:ident
        $help:literal,
    )+) => {
        choices! {
            /// The curve that brings scene values into the range of a display.
            pub enum Operator { $($variant $name $help,)+ }
        }

        impl Operator {
            /// What its input is relative to.
            pub(crate) fn anchor(self) -> Anchor {
                match self { $(Self::$variant => Anchor::$anchor,)+ }
            }

            /// How it comes by its HDR rendition.
            pub(crate) fn highlights(self) -> Highlights {
                match self { $(Self::$variant => Highlights::$highlights,)+ }
            }

            /// The name of its function, in Rust and in WGSL.
            pub(crate) fn function_name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($function),)+ }
            }
        }
    };
}
operator_table!(declare_operators);

impl Operator {
    /// Whether it is defined for an sRGB display, and so brings the sRGB transfer and rounding.
    pub(crate) fn is_for_srgb(self) -> bool {
        matches!(self, Self::Graded | Self::Aces2)
    }

    /// Whether its HDR rendition is cut in the picture's own primaries, which keeps the picture's
    /// most saturated colours.
    pub(crate) fn cuts_in_own_primaries(self) -> bool {
        matches!(self, Self::Clamp | Self::Graded)
    }

    /// Whether it ignores headroom, as colours that are read against a legend must.
    pub(crate) fn stays_sdr(self) -> bool {
        self == Self::FalseColor
    }
}
