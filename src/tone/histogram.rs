//! Histograms in a buffer on the GPU, and the pass that derives the adjusted one.

use super::levels::Histograms;
use crate::analysis::statistics::SCENE_BINS;
use crate::error::Result;
use crate::gpu::{Binding, Gpu, Kernel, Pass, Recorder, Resource, Wgsl, shader_struct, wgsl};
use crate::look::Levels;
use glam::UVec2;

/// The size of one histogram of 8-bit intensities.
const INTENSITY_BYTES: u64 = 256 * 4;

/// The twin of `levels.rs`.
pub(super) static LEVELS: Wgsl = wgsl!("tone/levels.wgsl");

/// Derives the adjusted histogram, and finds each histogram's largest bin.
pub(crate) static ADJUST: Pass = Pass {
    entry_point: "adjust",
    sources: &[
        &LEVELS,
        &wgsl!("tone/histogram.wgsl", SCENE_BINS = SCENE_BINS),
    ],
    bindings: &[
        Binding::uniform::<AdjustParams>("params"),
        Binding::write("histograms"),
    ],
};

shader_struct! {
    struct AdjustParams {
        black: f32,
        white: f32,
    }
}

/// The original, adjusted and scene histograms, then their largest bins: `Histograms` in WGSL.
pub(crate) struct HistogramBuffer {
    pub buffer: wgpu::Buffer,
}

impl HistogramBuffer {
    /// With every bin empty.
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let words = 256 + 256 + SCENE_BINS + 4;
        let buffer = gpu.storage("histograms", 4 * words)?;
        Ok(Self { buffer })
    }

    /// Empties the original histogram.
    pub fn clear(&self, recorder: &mut Recorder<'_>) {
        recorder
            .encoder
            .clear_buffer(&self.buffer, 0, Some(INTENSITY_BYTES));
    }

    /// Takes over another's original histogram.
    pub fn copy_from(&self, recorder: &mut Recorder<'_>, other: &Self) {
        recorder
            .encoder
            .copy_buffer_to_buffer(&other.buffer, 0, &self.buffer, 0, INTENSITY_BYTES);
    }

    /// Sets the scene histogram.
    pub fn set_scene(&self, gpu: &Gpu, bins: &[u32]) {
        gpu.queue.write_buffer(
            &self.buffer,
            2 * INTENSITY_BYTES,
            bytemuck::cast_slice(bins),
        );
    }

    /// Records [`ADJUST`].
    pub fn adjust(&self, recorder: &mut Recorder<'_>, levels: Levels) -> Result<()> {
        let params = AdjustParams {
            black: levels.black().into(),
            white: levels.white().into(),
        };
        let resources = [Resource::uniform(&params), Resource::Buffer(&self.buffer)];
        recorder.dispatch(&Kernel::new(&ADJUST), &resources, UVec2::ONE)
    }

    /// Submits, and reads the original and adjusted histograms back.
    pub fn read(&self, recorder: Recorder<'_>) -> Result<Histograms> {
        let mut bins = [[0; 256]; 2];
        recorder.read(&self.buffer, &mut bins)?;
        let [original, adjusted] = bins;
        Ok(Histograms { original, adjusted })
    }
}
