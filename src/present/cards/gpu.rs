//! Drawing a card on the GPU. The twin is `present/reference.rs`.

use super::{Card, CardShape, Scope};
use crate::analysis::scopes::{Scopes, WAVEFORM_COLUMNS, WAVEFORM_ROWS};
use crate::base::Size;
use crate::error::Result;
use crate::gpu::{Binding, Gpu, Kernel, Pass, Resource, wgsl};
use crate::present::draw::{Draw, DrawFactory, QUAD, Quad};
use glam::Vec2;
use std::collections::VecDeque;

/// More than one frame has cards.
const KEPT_LABELS: usize = 8;

/// Draws a card.
pub(in crate::present) static CARD: Pass = Pass {
    entry_point: "shade_card",
    sources: &[
        &QUAD,
        &wgsl!(
            "present/card.wgsl",
            SCOPE_HISTOGRAM = Scope::Histogram,
            SCOPE_WAVEFORM = Scope::Waveform
        ),
        &wgsl!(
            "present/scopes.wgsl",
            WAVEFORM_COLUMNS = WAVEFORM_COLUMNS,
            WAVEFORM_ROWS = WAVEFORM_ROWS,
            HISTOGRAMS_START = Scopes::HISTOGRAMS,
            WAVEFORM_START = Scopes::WAVEFORM
        ),
    ],
    bindings: &[
        Binding::uniform::<Quad>("quad"),
        Binding::uniform::<CardShape>("card"),
        Binding::read("histograms"),
        Binding::read("labels"),
        Binding::read("scopes"),
    ],
};

struct UploadedLabels {
    pixels: Vec<[u8; 4]>,
    buffer: wgpu::Buffer,
}

/// Makes the draws of cards.
#[derive(Default)]
pub(in crate::present) struct CardRenderer {
    /// The labels drawn lately, the latest first, so that they are not uploaded with every frame.
    labels: VecDeque<UploadedLabels>,
}

impl CardRenderer {
    /// The draw that lays a card over what the target has. Its plot is read from the buffers.
    pub fn draw(
        &mut self,
        factory: &mut DrawFactory,
        card: &Card,
        histograms: &wgpu::Buffer,
        scopes: &wgpu::Buffer,
        target: Size,
    ) -> Result<Draw> {
        let labels = self.upload(&factory.gpu, &card.labels)?;
        let quad = Quad::new(card.shape.corner, Vec2::ZERO, card.shape.size, target);
        let resources = [
            Resource::uniform(&card.shape),
            Resource::Buffer(histograms),
            Resource::Buffer(&labels),
            Resource::Buffer(scopes),
        ];
        let blend = wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING;
        let scope = card.scope.map_or(0, |scope| scope as u32);
        factory.draw(
            Kernel::new(&CARD).with("SCOPE", scope),
            Some(blend),
            quad,
            &resources,
        )
    }

    fn upload(&mut self, gpu: &Gpu, pixels: &[[u8; 4]]) -> Result<wgpu::Buffer> {
        let position = self.labels.iter().position(|kept| kept.pixels == pixels);
        let labels = match position.and_then(|position| self.labels.remove(position)) {
            Some(labels) => labels,
            None => UploadedLabels {
                pixels: pixels.to_vec(),
                buffer: gpu.storage_with("labels", pixels)?,
            },
        };
        let buffer = labels.buffer.clone();
        self.labels.push_front(labels);
        self.labels.truncate(KEPT_LABELS);
        Ok(buffer)
    }
}
