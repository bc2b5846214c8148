//! From stored pixels to what the operator gets: matrix, channel, alpha and exposure.

use super::colours::Colours;
use crate::base::fast_math::{max, min};
use crate::base::{Simd, vectorised};
use crate::colour::{HUGE, LUMINANCE};
use crate::image::PixelFormat;
use crate::image::planes::{self, Plane, RUN, within};
use crate::look::Channel;
use crate::tone::plan::{AlphaUse, BRIGHTEST, TonePlan};
use crate::tone::reference::MATRIX_LIMIT;
use glam::{Mat3, Vec3};

/// The twin of `TonePlan::exposed_scene`.
pub(super) struct Scene {
    pixel_format: PixelFormat,
    to_rec_709: Option<Mat3>,
    channel: Channel,
    alpha_use: AlphaUse,
    gain: f32,
    /// The least that a channel may be: 0, unless negative values are parts of wide colours.
    floor: f32,
}

impl Scene {
    pub fn new(plan: &TonePlan, pixel_format: PixelFormat) -> Self {
        Self {
            pixel_format,
            to_rec_709: plan.input_matrices.map(|[matrix, _]| matrix.as_mat3()),
            channel: plan.look.channel,
            alpha_use: plan.alpha_use,
            gain: plan.gain as f32,
            floor: if plan.is_wide { f32::MIN } else { 0.0 },
        }
    }

    /// Whether every colour that it gives is a grey.
    pub fn is_grey(&self) -> bool {
        !matches!(self.channel, Channel::Rgb | Channel::Signed)
    }

    /// Reads a run of pixels. `coverage` gets their alpha from 0 to 1, unless that has no use.
    pub fn expose(&self, simd: Simd, words: &[u32], colours: &mut Colours, coverage: &mut Plane) {
        let limit = self.to_rec_709.map_or(HUGE, |_| MATRIX_LIMIT) as f32;
        vectorised!(simd, {
            planes::unpack_signed(self.pixel_format, words, limit, &mut colours.0);
            if self.alpha_use != AlphaUse::Opaque || self.channel == Channel::Alpha {
                planes::unpack_alpha(self.pixel_format, words, coverage);
            }
        });
        if let Some(matrix) = self.to_rec_709 {
            colours.transform(simd, matrix);
        }
        vectorised!(simd, {
            self.select_channel(colours, coverage);
            self.apply_alpha(colours, coverage);
            let (gain, floor) = (self.gain, max(self.floor, -BRIGHTEST as f32));
            for value in colours.values() {
                *value = min(max(*value * gain, floor), BRIGHTEST as f32);
            }
        });
    }

    /// A colour keeps its negative parts here, and loses them once it is exposed.
    #[inline(always)]
    fn select_channel(&self, colours: &mut Colours, alpha: &Plane) {
        let mut grey = match self.channel {
            Channel::Rgb => return,
            Channel::Signed => return show_signs(colours),
            Channel::Red => colours.0[0],
            Channel::Green => colours.0[1],
            Channel::Blue => colours.0[2],
            Channel::Alpha => *alpha,
            Channel::Luminance => {
                let floor = Vec3::splat(self.floor);
                let mut luminances = [0.0; RUN];
                for (index, luminance) in luminances.iter_mut().enumerate() {
                    *luminance = colours.get(index).max(floor).dot(LUMINANCE.as_vec3());
                }
                luminances
            }
        };
        for value in &mut grey {
            *value = min(max(*value, 0.0), HUGE as f32);
        }
        colours.0 = [grey; 3];
    }

    #[inline(always)]
    fn apply_alpha(&self, colours: &mut Colours, alpha: &mut Plane) {
        if self.alpha_use == AlphaUse::Opaque {
            return;
        }
        for value in &mut *alpha {
            *value = within(*value, 0.0, 1.0);
        }
        if self.alpha_use == AlphaUse::OverBlack {
            for (index, &coverage) in alpha.iter().enumerate() {
                colours.set(index, colours.get(index) * coverage);
            }
        } else if self.alpha_use == AlphaUse::Divide {
            for (index, &coverage) in alpha.iter().enumerate() {
                let least = max(coverage, (1.0 / BRIGHTEST) as f32);
                let is_covered = coverage >= f32::MIN_POSITIVE;
                let divisor = if is_covered { least } else { 1.0 };
                colours.set(index, colours.get(index) / divisor);
            }
        }
    }
}

/// Positive values become orange, and negative ones blue.
#[inline(always)]
fn show_signs(colours: &mut Colours) {
    for index in 0..RUN {
        let signed = colours.get(index);
        let above = signed.max(Vec3::ZERO).element_sum() / 3.0;
        let below = (-signed).max(Vec3::ZERO).element_sum() / 3.0;
        colours.set(index, Vec3::new(above, 0.25 * (above + below), below));
    }
}
