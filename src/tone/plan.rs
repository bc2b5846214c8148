//! A pipeline made ready for one picture: the numbers that reference, fast path and GPU all read.

use super::aces2::Aces2;
use super::grid::Grid;
use crate::colour::PowerCurve;
use crate::image::Alpha;
use crate::look::{Look, Pipeline};
use glam::DMat3;
use std::sync::Arc;

/// The most that reaches an operator. Its square still fits an f32.
pub(crate) const BRIGHTEST: f64 = (1_u64 << 60) as f64;

/// What becomes of alpha in display output. The discriminants are `ALPHA_USE` in WGSL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AlphaUse {
    Opaque = 0,
    PassThrough = 1,
    /// Colour is divided by it, to turn premultiplied into straight.
    Divide = 2,
    /// Colour is multiplied by it, to put a straight picture over black.
    OverBlack = 3,
}

impl AlphaUse {
    /// For an output that can hold alpha. A premultiplied picture keeps it only if asked to.
    pub fn new(alpha: Alpha, keep_alpha: bool) -> Self {
        match alpha {
            Alpha::Straight => Self::PassThrough,
            Alpha::Premultiplied if keep_alpha => Self::Divide,
            Alpha::Premultiplied | Alpha::None => Self::Opaque,
        }
    }

    /// For an output that cannot hold alpha.
    pub fn flattening(alpha: Alpha) -> Self {
        match alpha {
            Alpha::Straight => Self::OverBlack,
            Alpha::Premultiplied | Alpha::None => Self::Opaque,
        }
    }

    /// Whether the output gets the picture's alpha.
    pub fn keeps_alpha(self) -> bool {
        matches!(self, Self::PassThrough | Self::Divide)
    }
}

/// Where an operator's curve for greys reaches half of SDR white.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knee {
    /// The exposed value there.
    pub input: f64,
    /// The curve's slope there.
    pub slope: f64,
}

/// A pipeline, with the numbers that follow from it and from the picture.
#[derive(Clone)]
pub(crate) struct TonePlan {
    pub pipeline: Pipeline,
    /// The pipeline's look, but `graded` is `clamp` for a picture that was graded for SDR.
    pub look: Look,
    pub alpha_use: AlphaUse,
    /// From the picture's primaries to Rec. 709, and back; `None` where they are the same.
    pub input_matrices: Option<[DMat3; 2]>,
    /// From Rec. 709 to the primaries in which display light is cut.
    pub to_display: DMat3,
    /// From those to the primaries of [`Output::Linear`](crate::Output::Linear).
    pub to_linear_output: DMat3,
    /// The curve of an SDR output that is not sRGB.
    pub output_curve: Option<PowerCurve>,
    /// Whether even an HDR output only shows the SDR codes.
    pub is_sdr_only: bool,
    /// Whether a negative value is part of a colour outside Rec. 709. Otherwise it counts as 0.
    pub is_wide: bool,
    /// `2^exposure`, over the geometric mean for operators anchored to it.
    pub gain: f64,
    /// The most that the operator may give, where SDR white is 1.
    pub headroom: f64,
    /// The brightest luminance over the geometric mean.
    pub range: f64,
    /// Drago's `0.01 D / log10(M + 1)`.
    pub drago_scale: f64,
    /// Drago's `ln b / ln 0.5`.
    pub drago_exponent: f64,
    /// For `graded`: the picture's largest value, exposed.
    pub graded_peak: f64,
    /// Where highlights start to rise into the headroom.
    pub(super) knee: Knee,
    pub(super) aces2: Option<Arc<Aces2>>,
    /// For the local operator on the CPU.
    pub grid: Option<Arc<Grid>>,
}

impl TonePlan {
    /// The photographic operator's white point, in scaled luminance.
    pub fn white_point(&self) -> f64 {
        let white = match self.look.white_point {
            Some(chosen) => chosen.get(),
            None => self.look.key.get() * self.range,
        };
        white.min(BRIGHTEST)
    }
}
