//! The transform's numbers as its WGSL twin reads them.

use super::Aces2;
use super::slices::SLICES_PER_DEGREE;
use crate::gpu::{Wgsl, padded_matrix, shader_struct, wgsl};
use glam::{DVec4, Mat4, Vec4};

pub(in crate::tone) static ACES2: Wgsl =
    wgsl!("tone/aces2.wgsl", SLICES_PER_DEGREE = SLICES_PER_DEGREE);

shader_struct! {
    #[derive(Default)]
    pub(in crate::tone) struct Aces2Uniform {
        to_cones: Mat4,
        to_opponents: Mat4,
        from_opponents: Mat4,
        from_cones: Mat4,
        to_output: Mat4,
        peak: f32,
        input_limit: f32,
        tone_ceiling: f32,
        tone_half_way: f32,
        chroma_scale: f32,
        chroma_expansion: f32,
        chroma_expansion_threshold: f32,
        chroma_compression: f32,
        peak_lightness: f32,
        middle_lightness: f32,
        focus_distance: f32,
        lower_exponent: f32,
    }
}

impl Aces2 {
    /// Everything but the slices.
    pub(in crate::tone) fn uniform(&self) -> Aces2Uniform {
        Aces2Uniform {
            to_cones: padded_matrix(self.scene.to_cones),
            to_opponents: padded_matrix(self.scene.to_opponents),
            from_opponents: padded_matrix(self.display.from_opponents),
            from_cones: padded_matrix(self.display.from_cones),
            to_output: padded_matrix(self.to_output),
            peak: self.peak as f32,
            input_limit: self.input_limit as f32,
            tone_ceiling: self.tone_scale.ceiling as f32,
            tone_half_way: self.tone_scale.half_way as f32,
            chroma_scale: self.chroma.scale as f32,
            chroma_expansion: self.chroma.expansion as f32,
            chroma_expansion_threshold: self.chroma.expansion_threshold as f32,
            chroma_compression: self.chroma.compression as f32,
            peak_lightness: self.gamut.peak_lightness as f32,
            middle_lightness: self.gamut.middle_lightness as f32,
            focus_distance: self.gamut.focus_distance as f32,
            lower_exponent: self.gamut.lower_exponent as f32,
        }
    }

    /// Each slice's four numbers, in the order of its fields.
    pub(in crate::tone) fn packed_slices(&self) -> Vec<Vec4> {
        let packed = self.slices.iter().map(|slice| {
            DVec4::new(
                slice.cusp_lightness,
                slice.cusp_colourfulness,
                slice.upper_exponent,
                slice.reach,
            )
        });
        packed.map(|numbers| numbers.as_vec4()).collect()
    }
}
