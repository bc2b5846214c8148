//! The pass that makes an error map of two pictures.

use crate::analysis::difference::{ErrorMap, error_map_spec};
use crate::error::Result;
use crate::gpu::{
    Binding, GpuImage, PIXEL, Pass, Resource, SPAN, shader_struct, span_groups, split, wgsl,
};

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
            SQUARED = ErrorMap::Squared
        ),
    ],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<Params>("params"),
        Binding::read("reference_pixels"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// Mirrors `Params` in `wgsl/analysis/difference.wgsl`.
    struct Params {
        offset: u32,
        reference_offset: u32,
        output_offset: u32,
        count: u32,
        map: u32,
    }
}

impl GpuImage {
    pub(crate) fn error_map(&self, reference: &Self, map: ErrorMap) -> Result<Self> {
        let errors = Self::zeroed(&self.gpu, error_map_spec(self.size(), reference.size())?)?;
        let (picture, reference, output) = (&self.bands, &reference.bands, &errors.bands);
        let kernel = picture
            .kernel(&COMPARE)
            .with("REFERENCE_FORMAT", reference.texel.format_number());
        let mut recorder = self.gpu.recorder();
        // Float pixels are the largest, so the output has the lowest bands.
        for rows in split(0..self.size().height(), output.band_rows) {
            let row = rows.start;
            let (count, map) = (output.pixels_in(&rows), map as u32);
            let params = Params {
                offset: picture.offset(row),
                reference_offset: reference.offset(row),
                output_offset: output.offset(row),
                count,
                map,
            };
            let resources = [
                Resource::Buffer(picture.buffer(row)),
                Resource::uniform(&params),
                Resource::Buffer(reference.buffer(row)),
                Resource::Buffer(output.buffer(row)),
            ];
            recorder.dispatch(&kernel, &resources, span_groups(count))?;
        }
        recorder.submit()?;
        Ok(errors)
    }
}
