//! A pipeline made ready for one picture: the numbers that reference, fast path and GPU all read.

use super::aces2::Aces2;
use super::grid::Grid;
use super::lift::Knee;
use crate::analysis::statistics::Statistics;
use crate::colour::{ColourSpace, Grading, HUGE, PQ_PEAK_NITS, Primaries, SDR_WHITE_NITS};
use crate::image::Alpha;
use crate::look::operator::Anchor;
use crate::look::{Channel, Look, Operator, Pipeline};
use glam::DMat3;
use std::sync::{Arc, LazyLock};

/// The most that reaches an operator. Its square still fits an f32.
pub(crate) const BRIGHTEST: f64 = (1_u64 << 60) as f64;

pub(super) static REC_709_TO_2020: LazyLock<DMat3> =
    LazyLock::new(|| Primaries::REC_709.matrix_to(Primaries::REC_2020));
pub(super) static REC_2020_TO_709: LazyLock<DMat3> = LazyLock::new(|| REC_709_TO_2020.inverse());
pub(super) static REC_709_TO_AP1: LazyLock<DMat3> =
    LazyLock::new(|| Primaries::REC_709.matrix_to(Primaries::AP1));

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

/// A pipeline, with the numbers that follow from it and from the picture.
#[derive(Clone)]
pub(crate) struct TonePlan {
    pub pipeline: Pipeline,
    /// The pipeline's look, but `graded` is `clamp` for a picture that was graded for SDR.
    pub look: Look,
    pub alpha_use: AlphaUse,
    /// From the picture's primaries to Rec. 709, and back; `None` where they are the same.
    pub input_matrices: Option<[DMat3; 2]>,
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
    /// `statistics` matter only where the operator is anchored to the geometric mean.
    pub fn new(
        pipeline: &Pipeline,
        colour: &ColourSpace,
        alpha_use: AlphaUse,
        statistics: &Statistics,
    ) -> Self {
        let mut look = pipeline.look;
        let is_unused = pipeline.scene_lut().is_some();
        if is_unused || (look.operator == Operator::Graded && colour.grading == Grading::Sdr) {
            look.operator = Operator::Clamp;
        }
        let (anchor, range) = match look.operator.anchor() {
            Anchor::Absolute => (1.0, 1.0),
            Anchor::GeometricMean => (statistics.geometric_mean(), statistics.range()),
        };
        let gain = (look.exposure.get().exp2() / anchor).clamp(1.0 / HUGE, HUGE);
        let picture_peak = match colour.grading {
            Grading::Hdr { peak } => f64::from(peak),
            Grading::Scene | Grading::Sdr => PQ_PEAK_NITS / SDR_WHITE_NITS,
        };
        let headroom = pipeline.usable_headroom();
        let is_aces2 = look.operator == Operator::Aces2;
        let mut plan = Self {
            pipeline: pipeline.clone(),
            look,
            alpha_use: if look.channel == Channel::Alpha {
                AlphaUse::Opaque
            } else {
                alpha_use
            },
            input_matrices: colour.matrix().map(|matrix| [matrix, matrix.inverse()]),
            is_wide: colour.matrix().is_some() || pipeline.output.is_hdr() || is_aces2 || is_unused,
            gain,
            headroom,
            range,
            drago_scale: 0.01 * look.display_max.get() / (range + 1.0).log10(),
            drago_exponent: look.bias.get().ln() / 0.5_f64.ln(),
            graded_peak: (picture_peak * gain).min(BRIGHTEST),
            knee: Knee::NEVER,
            aces2: is_aces2.then(|| Aces2::for_headroom(headroom)),
            grid: None,
        };
        if headroom > 1.0 {
            plan.knee = Knee::of(&plan);
        }
        plan
    }

    /// The plan of a look for an SDR display and a picture in Rec. 709, as a legend needs it.
    pub fn of_look(look: Look, statistics: &Statistics) -> Self {
        Self::new(
            &look.into(),
            &ColourSpace::default(),
            AlphaUse::Opaque,
            statistics,
        )
    }

    /// The photographic operator's white point, in scaled luminance.
    pub fn white_point(&self) -> f64 {
        let white = match self.look.white_point {
            Some(chosen) => chosen.get(),
            None => self.look.key.get() * self.range,
        };
        white.min(BRIGHTEST)
    }
}
