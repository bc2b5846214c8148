//! The merge as a compute pass.

use super::pixel::PixelMerger;
use crate::capture::gather::FramePixel;
use crate::error::Result;
use crate::gpu::{Binding, Gpu, Kernel, Pass, Resource, shader_struct, wgsl};
use glam::{UVec2, Vec4};

const WORKGROUP_SIZE: u32 = 64;

/// Merges a run of pixels.
pub(in crate::capture) static MERGE: Pass = Pass {
    entry_point: "merge",
    sources: &[&wgsl!(
        "capture/merge.wgsl",
        WORKGROUP_SIZE = WORKGROUP_SIZE
    )],
    bindings: &[
        Binding::read("frames"),
        Binding::uniform::<MergeParams>("params"),
        Binding::read("tables"),
        Binding::read("exposures"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// The twin of `MergeParams` in `wgsl/capture/merge.wgsl`.
    struct MergeParams {
        pixel_count: u32,
        frame_count: u32,
        reference: u32,
        deghost: u32,
    }
}

/// A [`PixelMerger`] whose tables are on a device.
pub(super) struct GpuMerger<'a> {
    gpu: &'a Gpu,
    merger: &'a PixelMerger,
    tables: wgpu::Buffer,
    exposures: wgpu::Buffer,
}

impl<'a> GpuMerger<'a> {
    pub fn new(gpu: &'a Gpu, merger: &'a PixelMerger) -> Result<Self> {
        Ok(Self {
            gpu,
            merger,
            tables: gpu.storage_with("response tables", &merger.tables)?,
            exposures: gpu.storage_with("exposures", &merger.exposures)?,
        })
    }

    /// Merges pixels that are given in every frame, one pixel after another. Blocks.
    pub fn merge(&self, gathered: &[FramePixel]) -> Result<Vec<Vec4>> {
        let frame_count = self.merger.exposures.len();
        let mut merged = vec![Vec4::ZERO; gathered.len() / frame_count];
        let params = MergeParams {
            pixel_count: merged.len() as u32,
            frame_count: frame_count as u32,
            reference: self.merger.reference as u32,
            deghost: self.merger.deghost.into(),
        };
        let input = self.gpu.storage_with("frames", gathered)?;
        let output = self.gpu.storage("merged", size_of_val(&merged[..]))?;
        let resources = [
            Resource::Buffer(&input),
            Resource::uniform(&params),
            Resource::Buffer(&self.tables),
            Resource::Buffer(&self.exposures),
            Resource::Buffer(&output),
        ];
        let groups = UVec2::new(params.pixel_count.div_ceil(WORKGROUP_SIZE), 1);
        let mut recorder = self.gpu.recorder();
        recorder.dispatch(&Kernel::new(&MERGE), &resources, groups)?;
        recorder.read(&output, &mut merged)?;
        Ok(merged)
    }
}
