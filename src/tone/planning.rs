//! Working out a [`TonePlan`] from a pipeline and a picture.

use super::aces2::Aces2;
use super::highlights::KNEE_OUTPUT;
use super::operators::Shape;
use super::plan::{AlphaUse, BRIGHTEST, Knee, TonePlan};
use crate::analysis::statistics::Statistics;
use crate::base::Bounded;
use crate::colour::{ColourSpace, HUGE, ImageState, PQ_PEAK_NITS, SDR_WHITE_NITS};
use crate::colour::{Encoding, Primaries, REC_709_TO_2020, REC_2020_TO_709};
use crate::look::operator::{Anchor, Highlights};
use crate::look::{Channel, Headroom, Look, Operator, Pipeline};
use glam::{DMat3, DVec3, UVec2};

impl TonePlan {
    /// `statistics` matter only where the operator is anchored to the geometric mean.
    pub fn new(
        pipeline: &Pipeline,
        colour: &ColourSpace,
        alpha_use: AlphaUse,
        statistics: &Statistics,
    ) -> Self {
        let pipeline = pipeline.as_applied();
        let mut look = pipeline.look;
        let is_unused = pipeline.scene_lut().is_some();
        if is_unused || (look.operator == Operator::Graded && colour.state == ImageState::Sdr) {
            look.operator = Operator::Clamp;
        }
        let (anchor, range) = match look.operator.anchor() {
            Anchor::Absolute => (1.0, 1.0),
            Anchor::GeometricMean => (statistics.geometric_mean(), statistics.range()),
        };
        let gain = (look.exposure.get().exp2() / anchor).clamp(1.0 / HUGE, HUGE);
        let picture_peak = match colour.state {
            ImageState::Hdr { peak } => f64::from(peak),
            ImageState::Scene | ImageState::Sdr => PQ_PEAK_NITS / SDR_WHITE_NITS,
        };
        let headroom = pipeline.usable_headroom();
        let is_aces2 = look.operator == Operator::Aces2;
        let is_hdr = pipeline.output.is_hdr();
        let [to_display, to_linear_output] = match pipeline.output_space {
            Some(space) => [
                Primaries::REC_709.matrix_to(space.primaries),
                DMat3::IDENTITY,
            ],
            None => [*REC_709_TO_2020, *REC_2020_TO_709],
        };
        let output_curve = match pipeline.output_space {
            // Alpha keeps its codes in any space.
            _ if is_hdr || look.channel == Channel::Alpha => None,
            None | Some(Encoding::SRGB) => None,
            Some(space) => space.eotf.power_curve(),
        };
        let keeps_wide_colours = is_hdr || output_curve.is_some() || is_aces2 || is_unused;
        let mut plan = Self {
            pipeline,
            look,
            alpha_use: if look.channel == Channel::Alpha {
                AlphaUse::Opaque
            } else {
                alpha_use
            },
            input_matrices: colour.matrix().map(|matrix| [matrix, matrix.inverse()]),
            to_display,
            to_linear_output,
            output_curve,
            is_sdr_only: is_unused || look.channel == Channel::Alpha,
            is_wide: colour.matrix().is_some() || keeps_wide_colours,
            gain,
            headroom,
            range,
            drago_scale: 0.01 * look.display_max.get() / (range + 1.0).log10(),
            drago_exponent: look.bias.get().ln() / 0.5_f64.ln(),
            graded_peak: (picture_peak * gain).min(BRIGHTEST),
            knee: Knee::NEVER,
            aces2: is_aces2.then(|| Aces2::for_headroom(Headroom::nearest(headroom).get())),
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
}

impl Knee {
    /// For a plan that expands no highlights.
    const NEVER: Self = Self {
        input: BRIGHTEST,
        slope: 1.0,
    };

    /// The knee of the plan's operator.
    fn of(plan: &TonePlan) -> Self {
        let shape = match plan.look.operator {
            // It evens the picture out, and then expands the highlights of `aces`.
            Operator::Local => Shape::of(Operator::Aces),
            operator if operator.highlights() == Highlights::Expanded => Shape::of(operator),
            _ => return Self::NEVER,
        };
        let curve = |grey: f64| shape.apply(DVec3::splat(grey), UVec2::ZERO, plan).y;
        let mut below = -BRIGHTEST.log2();
        let mut above = BRIGHTEST.log2();
        for _ in 0..40 {
            let middle = (below + above) / 2.0;
            if curve(middle.exp2()) < KNEE_OUTPUT {
                below = middle;
            } else {
                above = middle;
            }
        }
        let input = above.exp2();
        let step = input / 1024.0;
        let slope = (curve(input + step) - curve(input - step)) / (2.0 * step);
        if slope > 0.0 {
            Self { input, slope }
        } else {
            Self::NEVER
        }
    }
}
