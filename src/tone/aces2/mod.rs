//! The ACES 2.0 output transform, after the Academy's documentation, whose constants these are.
//!
//! A colour goes into lightness, colourfulness and hue; gets the tone scale, chroma compression and
//! gamut compression; and comes back as display RGB. The twins are `fast.rs` and
//! `wgsl/tone/aces2.wgsl`.

pub(super) mod fast;
mod fast_gamut;
mod gamut;
mod model;
mod slices;
pub(super) mod uniform;

use crate::colour::{Primaries, REC_709_TO_AP1, SDR_WHITE_NITS};
use gamut::{Gamut, Slice};
use glam::{DMat3, DVec3};
use model::{Jmh, MODEL_GAMMA, Model, grey_to_lightness, lightness_to_grey};
use slices::SLICES_PER_DEGREE;
use std::sync::{Arc, Mutex, PoisonError};

/// The luminance of a value of 1, and the peak of the SDR transform.
const REFERENCE_NITS: f64 = 100.0;
/// The tone scale's contrast, and its compensation for flare.
const CONTRAST: f64 = 1.15;
const FLARE: f64 = 0.04;
/// The terms of [`ap1_cusp_colourfulness`].
const CUSP_MEAN: f64 = 77.12896;
const CUSP_COSINES: DVec3 = DVec3::new(11.34072, 16.46899, 7.88380);
const CUSP_SINES: DVec3 = DVec3::new(14.66441, -6.37224, 9.19364);

/// The transform for one display: Rec. 709 at 100 cd/m², or Rec. 2020 with a higher peak.
pub(super) struct Aces2 {
    headroom: f64,
    /// The display's largest RGB value.
    peak: f64,
    /// The largest AP1 value that is let in.
    input_limit: f64,
    scene: Model,
    display: Model,
    /// From the display's RGB to Rec. 709 with SDR white at 1.
    to_output: DMat3,
    tone_scale: ToneScale,
    chroma: Chroma,
    gamut: Gamut,
    slices: Vec<Slice>,
}

/// The two numbers of the tone scale that depend on the peak.
struct ToneScale {
    ceiling: f64,
    half_way: f64,
}

/// The strengths of chroma compression.
struct Chroma {
    scale: f64,
    expansion: f64,
    expansion_threshold: f64,
    compression: f64,
}

impl Aces2 {
    /// The transform for a display. The last few are kept, since making one takes milliseconds.
    pub fn for_headroom(headroom: f64) -> Arc<Self> {
        static RECENT: Mutex<Vec<Arc<Aces2>>> = Mutex::new(Vec::new());
        let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = recent().iter().find(|known| known.headroom == headroom) {
            return known.clone();
        }
        let transform = Arc::new(Self::new(headroom));
        let mut recent = recent();
        recent.insert(0, transform.clone());
        recent.truncate(4);
        transform
    }

    fn new(headroom: f64) -> Self {
        let (primaries, white_nits) = if headroom > 1.0 {
            (Primaries::REC_2020, SDR_WHITE_NITS)
        } else {
            (Primaries::REC_709, REFERENCE_NITS)
        };
        let peak_nits = headroom * white_nits;
        let peak = peak_nits / REFERENCE_NITS;
        let decades = peak.log10();
        // The scene value that reaches the peak, and the display value of middle grey.
        let scene_peak = 128.0 + 384.0 * decades;
        let middle_grey = 0.10013 * (1.0 + 0.14 * peak.log2());

        let display = Model::new(primaries);
        let gamut = Gamut {
            peak_lightness: grey_to_lightness(peak),
            middle_lightness: grey_to_lightness(middle_grey),
            focus_distance: 1.35 * (1.0 + 1.75 * decades),
            lower_exponent: (1.14 + 0.07 * decades).recip(),
        };
        Self {
            headroom,
            peak,
            input_limit: 8.0 * scene_peak,
            scene: Model::new(Primaries::AP1),
            to_output: primaries.matrix_to(Primaries::REC_709) * (REFERENCE_NITS / white_nits),
            tone_scale: ToneScale::new(peak, scene_peak, middle_grey),
            chroma: Chroma {
                scale: (0.03379 * peak_nits).powf(0.30596) - 0.45135,
                expansion: (1.3 * (1.0 - 0.69 * decades)).max(0.2),
                expansion_threshold: 0.5 / peak_nits,
                compression: 2.4 * (1.0 + 3.3 * decades),
            },
            slices: slices::slices(&display, &gamut, peak),
            display,
            gamut,
        }
    }

    /// From scene light to display light, both in Rec. 709.
    pub fn apply(&self, colour: DVec3) -> DVec3 {
        let ap1 = (*REC_709_TO_AP1 * colour).clamp(DVec3::ZERO, DVec3::splat(self.input_limit));
        let scene = self.scene.to_jmh(ap1);
        let grey = self.tone_scale.apply(lightness_to_grey(scene.lightness));
        let lightness = grey_to_lightness(grey);
        if lightness <= 0.0 {
            return DVec3::ZERO;
        }
        let slice = self.slice(scene.hue);
        let toned = Jmh {
            lightness,
            colourfulness: self.compress_chroma(scene, lightness, slice.reach),
            hue: scene.hue,
        };
        let rgb = self.display.to_rgb(self.gamut.compress(&slice, toned));
        self.to_output * rgb.clamp(DVec3::ZERO, DVec3::splat(self.peak))
    }

    fn slice(&self, hue: f64) -> Slice {
        let position = hue * SLICES_PER_DEGREE as f64;
        let index = (position as usize).min(self.slices.len() - 2);
        let fraction = position - index as f64;
        let between = |field: fn(&Slice) -> f64| {
            let below = field(&self.slices[index]);
            below + fraction * (field(&self.slices[index + 1]) - below)
        };
        Slice {
            cusp_lightness: between(|slice| slice.cusp_lightness),
            cusp_colourfulness: between(|slice| slice.cusp_colourfulness),
            upper_exponent: between(|slice| slice.upper_exponent),
            reach: between(|slice| slice.reach),
        }
    }

    /// The colourfulness that goes with the tone-scaled lightness:
    /// more in shadows, less in highlights.
    fn compress_chroma(&self, scene: Jmh, lightness: f64, reach: f64) -> f64 {
        let chroma = &self.chroma;
        let brightness = lightness / self.gamut.peak_lightness;
        let darkness = (1.0 - brightness).max(0.0);
        let unit = chroma.scale * ap1_cusp_colourfulness(scene.hue);
        let limit = brightness.powf(1.0 / MODEL_GAMMA) * reach / unit;

        let rescaled =
            scene.colourfulness * (lightness / scene.lightness).powf(1.0 / MODEL_GAMMA) / unit;
        let softness = (brightness * brightness + chroma.expansion_threshold).sqrt();
        let expanded = limit
            - toe(
                limit - rescaled,
                limit - 0.001,
                darkness * chroma.expansion,
                softness,
            );
        unit * toe(expanded, limit, brightness * chroma.compression, darkness)
    }
}

impl ToneScale {
    /// The curve that takes `scene_peak` to `peak`, and 0.18 to `middle_grey`.
    fn new(peak: f64, scene_peak: f64, middle_grey: f64) -> Self {
        let before_flare = |shown: f64| 0.5 * (shown + (shown * (shown + 4.0 * FLARE)).sqrt());
        let top = before_flare(peak);
        let ceiling_for =
            |half_way: f64| top / (scene_peak / (scene_peak + half_way)).powf(CONTRAST);
        let grey_fraction = (before_flare(middle_grey) / ceiling_for(top)).powf(1.0 / CONTRAST);
        let half_way = 0.18 * (1.0 - grey_fraction) / grey_fraction;
        Self {
            ceiling: ceiling_for(half_way),
            half_way,
        }
    }

    fn apply(&self, grey: f64) -> f64 {
        let curved = self.ceiling * (grey / (grey + self.half_way)).powf(CONTRAST);
        curved * curved / (curved + FLARE)
    }
}

/// The Academy's fit, in three harmonics, of the colourfulness of AP1's cusp.
fn ap1_cusp_colourfulness(hue: f64) -> f64 {
    let angles = DVec3::new(1.0, 2.0, 3.0) * hue.to_radians();
    CUSP_MEAN + CUSP_COSINES.dot(angles.map(f64::cos)) + CUSP_SINES.dot(angles.map(f64::sin))
}

/// A curve that pushes small values down by `strength`, and leaves those from `limit` on alone.
fn toe(x: f64, limit: f64, strength: f64, softness: f64) -> f64 {
    if x > limit {
        return x;
    }
    let k2 = softness.max(0.001);
    let k1 = strength.hypot(k2);
    let k3 = (limit + k1) / (limit + k2);
    let b = k3 * x - k1;
    0.5 * (b + (b * b + 4.0 * k2 * k3 * x).max(0.0).sqrt())
}
