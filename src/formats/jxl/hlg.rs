//! A step of HLG that the `jxl` crate leaves out.
//!
//! Lossy files hold display light, and HLG encodes scene light. libjxl converts between them unless
//! the exponent is below 0.01. Version 0.8 of the crate has 0.1 there, which takes in the
//! 255 cd/m² that `cjxl` 0.7 gives such files, and makes them about 8% too bright.

use crate::colour::{ColourModel, ColourTag, Eotf};
use crate::image::Samples;
use crate::image::raster::Raster;
use glam::DVec3;
use rayon::prelude::*;
use std::ops::Range;

/// The sizes of exponent that libjxl applies and the crate does not.
const SKIPPED_EXPONENTS: Range<f64> = 0.01..0.1;

/// The inverse of HLG's opto-optical transfer function: from display light to scene light.
pub(super) struct InverseOotf {
    exponent: f64,
    /// The weights of R, G and B in luminance.
    weights: DVec3,
}

impl InverseOotf {
    /// The step, if the decoder skips it for a lossy file of this tag and this peak in cd/m².
    pub fn skipped_for(tag: &ColourTag, peak: f32) -> Option<Self> {
        let ColourTag::Stated(encoding, _) = tag else {
            return None;
        };
        // The extended formula of ITU-R BT.2100.
        let system_gamma = 1.2 * 1.111_f64.powf((f64::from(peak) / 1000.0).log2());
        let exponent = system_gamma.recip() - 1.0;
        if encoding.eotf != Eotf::Hlg || !SKIPPED_EXPONENTS.contains(&exponent.abs()) {
            return None;
        }
        let weights = encoding.primaries.to_xyz().row(1);
        Some(Self { exponent, weights })
    }

    /// Corrects a raster of floats.
    pub fn apply(&self, raster: &mut Raster) {
        let Samples::F32(samples) = &mut raster.samples else {
            return;
        };
        let is_grey = raster.model == ColourModel::Grey;
        let colour_channels = if is_grey { 1 } else { 3 };
        samples.par_chunks_mut(raster.channels).for_each(|pixel| {
            let linear = |channel: usize| Eotf::Hlg.to_linear(pixel[channel].into());
            let display = if is_grey {
                DVec3::splat(linear(0))
            } else {
                DVec3::new(linear(0), linear(1), linear(2))
            };
            let luminance = self.weights.dot(display).max(f64::MIN_POSITIVE);
            let scene = display * luminance.powf(self.exponent);
            for channel in 0..colour_channels {
                pixel[channel] = scene_to_signal(scene[channel]) as f32;
            }
        });
    }
}

/// HLG's camera curve, with the constants of ITU-R BT.2100.
fn scene_to_signal(scene: f64) -> f64 {
    const A: f64 = 0.178_832_77;
    const B: f64 = 0.284_668_92;
    const C: f64 = 0.559_910_73;
    if scene <= 1.0 / 12.0 {
        (3.0 * scene).sqrt()
    } else {
        A * (12.0 * scene - B).ln() + C
    }
}
