//! The pass that counts the scopes.

use super::{STAGGER, ScopeRequest, Scopes, WAVEFORM_COLUMNS, WAVEFORM_ROWS};
use crate::analysis::statistics::SCENE_BINS;
use crate::error::Result;
use crate::gpu::{
    Binding, Gpu, GpuImage, PIXEL, Pass, Recorder, Resource, area_groups, padded_matrix,
    shader_struct, wgsl,
};
use glam::{Mat4, UVec2};

/// Adds one band's sampled pixels to the scopes.
pub(crate) static COUNT_SCOPES: Pass = Pass {
    entry_point: "count_scopes",
    sources: &[
        &PIXEL,
        &wgsl!(
            "analysis/scopes.wgsl",
            SCENE_BINS = SCENE_BINS,
            WAVEFORM_COLUMNS = WAVEFORM_COLUMNS,
            WAVEFORM_ROWS = WAVEFORM_ROWS,
            STAGGER = STAGGER,
        ),
    ],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<ScopeParams>("params"),
        Binding::write("scopes"),
    ],
};

shader_struct! {
    struct ScopeParams {
        to_rec_709: Mat4,
        /// The sampled rows that lie in the band, counted among the sampled ones.
        rows: UVec2,
        /// The bins that the waveform spans.
        bins: UVec2,
        row_step: u32,
        first_row: u32,
        width: u32,
        padding: u32,
    }
}

/// The scopes of one picture at a time, in a buffer that cards are drawn from.
pub(crate) struct GpuScopes {
    pub buffer: wgpu::Buffer,
    /// The picture's revision, and what was asked for.
    counted_for: Option<(u64, ScopeRequest)>,
}

impl GpuScopes {
    /// With nothing counted yet.
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            buffer: gpu.storage("scopes", Scopes::WORDS * size_of::<u32>())?,
            counted_for: None,
        })
    }

    /// Records counting a picture, unless the buffer has those counts already.
    pub fn count(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        request: ScopeRequest,
    ) -> Result<()> {
        let row_step = request.row_step(image.size());
        let bins = UVec2::new(request.bins.start, request.bins.end);
        let wanted = Some((image.revision(), request));
        if self.counted_for == wanted {
            return Ok(());
        }
        recorder.clear(&self.buffer);
        let kernel = image.bands.kernel(&COUNT_SCOPES);
        for (rows, band) in image.bands.iter() {
            let params = ScopeParams {
                to_rec_709: padded_matrix(image.spec.colour.matrix().unwrap_or_default()),
                rows: UVec2::new(rows.start.div_ceil(row_step), rows.end.div_ceil(row_step)),
                bins,
                row_step,
                first_row: rows.start,
                width: image.size().width(),
                padding: 0,
            };
            let resources = [
                Resource::Buffer(band),
                Resource::uniform(&params),
                Resource::Buffer(&self.buffer),
            ];
            let area = UVec2::new(WAVEFORM_COLUMNS, params.rows.y - params.rows.x);
            recorder.dispatch(&kernel, &resources, area_groups(area))?;
        }
        self.counted_for = wanted;
        Ok(())
    }

    /// Submits, and reads the counts back.
    pub fn read(&self, recorder: Recorder<'_>) -> Result<Scopes> {
        let mut words = vec![0; Scopes::WORDS];
        recorder.read(&self.buffer, &mut words)?;
        Ok(Scopes { words })
    }
}
