//! The pass that makes an error map of two pictures.

use super::GpuImage;
use super::bands::{span_groups, split};
use super::shaders::Shader;
use super::work::Bind;
use crate::cpu::compare::{ErrorMap, error_map_description};
use crate::error::Result;

/// Mirrors `Job` in `wgsl/compare.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Job {
    offset: u32,
    reference_offset: u32,
    output_offset: u32,
    count: u32,
    map: u32,
}
const _: () = assert!(size_of::<Job>() == 20);

impl GpuImage {
    pub(crate) fn error_map(&self, reference: &Self, map: ErrorMap) -> Result<Self> {
        let errors = Self::zeroed(
            &self.gpu,
            error_map_description(self.size(), reference.size())?,
        )?;
        let (picture, reference, output) = (&self.bands, &reference.bands, &errors.bands);
        let kernel = picture
            .kernel(Shader::Compare, "compare")
            .with("REFERENCE_ENCODING", reference.texel.code());
        let mut work = self.gpu.work();
        // Float pixels are the largest, so the output has the lowest bands.
        for rows in split(0..self.size().height(), output.band_rows) {
            let row = rows.start;
            let (count, map) = (output.pixels_in(&rows), map as u32);
            let job = Job {
                offset: picture.offset(row),
                reference_offset: reference.offset(row),
                output_offset: output.offset(row),
                count,
                map,
            };
            let binds = [
                Bind::Read(picture.buffer(row)),
                Bind::uniform(&job),
                Bind::Read(reference.buffer(row)),
                Bind::Write(output.buffer(row)),
            ];
            work.dispatch(&kernel, &binds, span_groups(count))?;
        }
        work.submit()?;
        Ok(errors)
    }
}
