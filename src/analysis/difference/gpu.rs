//! The pass that makes an error map of two pictures.

use super::{ErrorMap, error_map_spec};
use crate::analysis::flip::{Flip, PixelsPerDegree};
use crate::error::Result;
use crate::gpu::{
    Binding, GpuImage, PIXEL, Pass, Resource, SPAN, padded_matrix, shader_struct, span_groups,
    split, wgsl,
};
use glam::Mat4;

/// Writes each pixel's error.
pub(crate) static COMPARE: Pass = Pass {
    entry_point: "compare",
    sources: &[
        &PIXEL,
        &SPAN,
        &wgsl!(
            "analysis/difference.wgsl",
            SIGNED = ErrorMap::Signed,
            ABSOLUTE = ErrorMap::Absolute,
            SQUARED = ErrorMap::Squared,
        ),
    ],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<CompareParams>("params"),
        Binding::read("reference_pixels"),
        Binding::write("output"),
    ],
};

shader_struct! {
    struct CompareParams {
        /// Each side's matrix into Rec. 709.
        matrix: Mat4,
        reference_matrix: Mat4,
        offset: u32,
        reference_offset: u32,
        output_offset: u32,
        count: u32,
    }
}

impl GpuImage {
    /// Each pixel's error against a reference of the same size, in Rec. 709.
    pub(crate) fn error_map(&self, reference: &Self, map: ErrorMap) -> Result<Self> {
        if map == ErrorMap::Flip {
            let ppd = PixelsPerDegree::default();
            let flip = Flip::on_gpu(self, reference, &reference.download()?, ppd)?;
            return self.gpu.upload(&flip.to_image()?);
        }
        let errors = Self::zeroed(&self.gpu, error_map_spec(self.size(), reference.size())?)?;
        let output = &errors.bands;
        let matrix = self.spec.colour.matrix();
        let reference_matrix = reference.spec.colour.matrix();
        let kernel = self
            .bands
            .kernel(&COMPARE)
            .with("REFERENCE_FORMAT", reference.bands.layout.format_number())
            .with(
                "HAS_MATRIX",
                (matrix.is_some() || reference_matrix.is_some()).into(),
            )
            .with("MAP", map as u32);
        let mut recorder = self.gpu.recorder();
        // Float pixels are the largest, so the output has the lowest bands.
        for rows in split(0..self.size().height(), output.band_rows) {
            let row = rows.start;
            let params = CompareParams {
                matrix: padded_matrix(matrix.unwrap_or_default()),
                reference_matrix: padded_matrix(reference_matrix.unwrap_or_default()),
                offset: self.bands.offset(row),
                reference_offset: reference.bands.offset(row),
                output_offset: output.offset(row),
                count: output.pixels_in(&rows),
            };
            let resources = [
                Resource::Buffer(self.bands.buffer(row)),
                Resource::uniform(&params),
                Resource::Buffer(reference.bands.buffer(row)),
                Resource::Buffer(output.buffer(row)),
            ];
            recorder.dispatch(&kernel, &resources, span_groups(params.count))?;
        }
        recorder.submit()?;
        Ok(errors)
    }
}
