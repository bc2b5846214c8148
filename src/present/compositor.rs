//! The render pass: the toned frame and the cards, into any texture view.

use super::cards::CardShape;
use super::frame::Frame;
use crate::base::Size;
use crate::error::Result;
use crate::geometry::Placement;
use crate::gpu::{
    Binding, Gpu, GpuImage, Kernel, Pass, Recorder, Resource, Wgsl, shader_struct, wgsl,
};
use crate::image::Alpha;
use crate::look::{Channel, Look};
use crate::present::cards::{Card, Slot};
use crate::tone::AlphaUse;
use crate::tone::gpu::GpuTone;
use crate::tone::histogram::LiveHistograms;
use glam::{UVec2, Vec2};
use std::collections::{HashMap, VecDeque};

static QUAD: Wgsl = wgsl!("present/quad.wgsl");

/// Draws one band of a toned frame.
pub(crate) static PICTURE: Pass = Pass {
    entry_point: "shade_picture",
    sources: &[
        &QUAD,
        &wgsl!(
            "present/picture.wgsl",
            OPAQUE = Alpha::None,
            STRAIGHT = Alpha::Straight
        ),
    ],
    bindings: &[
        Binding::uniform::<Quad>("quad"),
        Binding::uniform::<PictureUniform>("picture"),
        Binding::read("toned"),
        Binding::read("frame"),
        Binding::read("marks"),
    ],
};

/// Draws a card.
pub(crate) static CARD: Pass = Pass {
    entry_point: "shade_card",
    sources: &[&QUAD, &wgsl!("present/card.wgsl")],
    bindings: &[
        Binding::uniform::<Quad>("quad"),
        Binding::uniform::<CardShape>("card"),
        Binding::read("histograms"),
        Binding::read("labels"),
    ],
};

/// What surrounds the picture, display-encoded.
pub(crate) const BACKGROUND: f64 = 0.09;

shader_struct! {
    /// Mirrors `Quad` in `wgsl/present/quad.wgsl`.
    struct Quad {
        start: Vec2,
        end: Vec2,
        target_size: Vec2,
        origin: Vec2,
    }
}

shader_struct! {
    /// Mirrors `Picture` in `wgsl/present/picture.wgsl`.
    struct PictureUniform {
        width: u32,
        first_row: u32,
        square: u32,
    }
}

/// One rectangle, ready to be drawn.
pub(crate) struct Draw {
    pipeline: wgpu::RenderPipeline,
    bind_group: wgpu::BindGroup,
    target_size: Vec2,
}

impl Draw {
    pub fn record(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_viewport(0.0, 0.0, self.target_size.x, self.target_size.y, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass.draw(0..4, 0..1);
    }
}

/// How a picture is shown in part of a target.
#[derive(Clone, Copy)]
pub(crate) struct Pane {
    /// Panes that are on screen together have different numbers, so that each keeps its frame.
    pub number: u8,
    pub corner: Vec2,
    pub size: Size,
    pub placement: Placement,
    /// Only the columns from this one on are drawn.
    pub first_column: u32,
    /// Pixels in a square of the checkerboard; 0 for none.
    pub square: u32,
    pub is_marked: bool,
    pub alpha: Alpha,
}

impl Pane {
    /// Opaque where `convert` would be.
    pub fn plain(image: &GpuImage, size: Size, placement: Placement) -> Self {
        let alpha = if image.spec.alpha == Alpha::Straight {
            Alpha::Straight
        } else {
            Alpha::None
        };
        Self {
            number: 0,
            corner: Vec2::ZERO,
            size,
            placement,
            first_column: 0,
            square: 8,
            is_marked: false,
            alpha,
        }
    }
}

/// Draws pictures and their histograms into texture views of one format.
///
/// It keeps what it computed, so drawing the same picture with another look reruns only the passes that the look affects.
pub struct Compositor {
    pub(super) gpu: Gpu,
    format: wgpu::TextureFormat,
    pipelines: HashMap<Kernel, wgpu::RenderPipeline>,
    frames: HashMap<u8, Frame>,
    /// The labels drawn lately, so that they are not uploaded with every frame.
    labels: VecDeque<(Vec<[u8; 4]>, wgpu::Buffer)>,
    pub(crate) histograms: LiveHistograms,
}

impl std::fmt::Debug for Compositor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Compositor").field(&self.format).finish()
    }
}

impl Compositor {
    /// `format` is that of the views to be drawn into. An sRGB one is not encoded twice.
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Result<Self> {
        let histograms = LiveHistograms::new(gpu)?;
        Ok(Self {
            gpu: gpu.clone(),
            format,
            pipelines: HashMap::new(),
            frames: HashMap::new(),
            labels: VecDeque::new(),
            histograms,
        })
    }

    /// Fills a view of a whole texture with the picture, scaled to fit, and submits the work. Nothing is read back,
    /// except a picture's statistics the first time that an operator needs them.
    pub fn draw(
        &mut self,
        image: &GpuImage,
        look: &Look,
        target: &wgpu::TextureView,
    ) -> Result<()> {
        self.draw_fitted(image, look, target, false).map(drop)
    }

    /// As [`Compositor::draw`], with both histograms on top.
    ///
    /// For a large picture a new look first gets estimated histograms. This returns `false` until further calls
    /// with the same look have made them exact.
    pub fn draw_with_histograms(
        &mut self,
        image: &GpuImage,
        look: &Look,
        target: &wgpu::TextureView,
    ) -> Result<bool> {
        self.draw_fitted(image, look, target, true)
    }

    fn draw_fitted(
        &mut self,
        image: &GpuImage,
        look: &Look,
        target: &wgpu::TextureView,
        with_histograms: bool,
    ) -> Result<bool> {
        let (gpu, size) = (
            self.gpu.clone(),
            Size::new(target.texture().width(), target.texture().height())?,
        );
        let mut recorder = gpu.recorder();
        let tone = Self::tone(&mut recorder, image, *look)?;
        let is_exact = !with_histograms || self.histograms.step(&mut recorder, image, &tone)?;
        let mut draws = self.picture(
            &mut recorder,
            image,
            &tone,
            Pane::plain(image, size, Placement::fit(image.size(), size)),
            size,
        )?;
        for card in (Slot {
            corner: Vec2::ZERO,
            size: size.vec2(),
            scale: 1.0,
        })
        .floating_cards(look, with_histograms, None)
        {
            draws.push(self.card(&card, size)?);
        }
        self.begin_pass(&mut recorder, target, &draws);
        recorder.submit().map(|()| is_exact)
    }

    pub(crate) fn tone(
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        look: Look,
    ) -> Result<GpuTone> {
        GpuTone::new(
            recorder,
            image,
            look,
            AlphaUse::new(image.spec.alpha, false),
        )
    }

    /// Brings the pane's frame up to date, and gives the draws that show it.
    pub(crate) fn picture(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        tone: &GpuTone,
        pane: Pane,
        target: Size,
    ) -> Result<Vec<Draw>> {
        let kept = self
            .frames
            .remove(&pane.number)
            .filter(|frame| frame.linear.size == pane.size);
        let mut frame = kept.map_or_else(|| Frame::new(&self.gpu, pane.size), Ok)?;
        frame.refresh(recorder, image, pane.placement, tone)?;
        let alpha = if tone.look.channel == Channel::Alpha {
            Alpha::None
        } else {
            pane.alpha
        };
        let kernel = Kernel::new(&PICTURE)
            .with("ALPHA", alpha as u32)
            .with("MARKED", pane.is_marked.into());
        let (start, end) = pane.placement.covered(image.size(), pane.size);
        let mut draws = Vec::new();
        for (rows, toned) in frame.toned.iter() {
            let (start, end) = (
                start.max(UVec2::new(pane.first_column, rows.start)),
                end.with_y(end.y.min(rows.end)),
            );
            if start.cmplt(end).all() {
                let quad = Quad {
                    start: pane.corner + start.as_vec2(),
                    end: pane.corner + end.as_vec2(),
                    target_size: target.vec2(),
                    origin: pane.corner,
                };
                let picture = PictureUniform {
                    width: pane.size.width(),
                    first_row: rows.start,
                    square: pane.square,
                };
                let (linear, marks) = (
                    frame.linear.buffer(rows.start),
                    frame.marks.buffer(rows.start),
                );
                let resources = [
                    Resource::uniform(&quad),
                    Resource::uniform(&picture),
                    Resource::Buffer(toned),
                    Resource::Buffer(linear),
                    Resource::Buffer(marks),
                ];
                draws.push(self.prepare(kernel.clone(), None, &resources, target)?);
            }
        }
        self.frames.insert(pane.number, frame);
        Ok(draws)
    }

    pub(crate) fn card(&mut self, card: &Card, target: Size) -> Result<Draw> {
        let kept = self
            .labels
            .iter()
            .position(|(labels, _)| *labels == card.labels)
            .and_then(|index| self.labels.remove(index));
        let (pixels, labels) = kept.map_or_else(
            || {
                self.gpu
                    .storage_with("labels", &card.labels)
                    .map(|buffer| (card.labels.clone(), buffer))
            },
            Ok,
        )?;
        self.labels.truncate(7);
        self.labels.push_front((pixels, labels.clone()));
        let (shape, histograms) = (&card.shape, self.histograms.shown.buffer.clone());
        let quad = Quad {
            start: shape.corner,
            end: shape.corner + shape.size,
            target_size: target.vec2(),
            origin: shape.corner,
        };
        let resources = [
            Resource::uniform(&quad),
            Resource::uniform(shape),
            Resource::Buffer(&histograms),
            Resource::Buffer(&labels),
        ];
        self.prepare(
            Kernel::new(&CARD),
            Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            &resources,
            target,
        )
    }

    fn prepare(
        &mut self,
        kernel: Kernel,
        blend: Option<wgpu::BlendState>,
        resources: &[Resource<'_>],
        target: Size,
    ) -> Result<Draw> {
        let (gpu, format) = (&self.gpu, self.format);
        let pass = kernel.pass;
        let pipeline = self
            .pipelines
            .entry(kernel.with("SRGB_TARGET", format.is_srgb().into()))
            .or_insert_with_key(|kernel| {
                let (module, constants) = (gpu.shader_module(kernel), kernel.constants());
                let compilation_options = wgpu::PipelineCompilationOptions {
                    constants: &constants,
                    ..Default::default()
                };
                let layout = gpu.pipeline_layout(pass, wgpu::ShaderStages::VERTEX_FRAGMENT);
                gpu.device
                    .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                        label: Some("composite"),
                        layout: Some(&layout),
                        vertex: wgpu::VertexState {
                            module: &module,
                            entry_point: Some("corner"),
                            compilation_options: compilation_options.clone(),
                            buffers: &[],
                        },
                        primitive: wgpu::PrimitiveState {
                            topology: wgpu::PrimitiveTopology::TriangleStrip,
                            ..Default::default()
                        },
                        depth_stencil: None,
                        multisample: Default::default(),
                        fragment: Some(wgpu::FragmentState {
                            module: &module,
                            entry_point: Some(pass.entry_point),
                            compilation_options,
                            targets: &[Some(wgpu::ColorTargetState {
                                format,
                                blend,
                                write_mask: wgpu::ColorWrites::ALL,
                            })],
                        }),
                        multiview_mask: None,
                        cache: None,
                    })
            });
        Ok(Draw {
            pipeline: pipeline.clone(),
            bind_group: gpu.bind_group(pass, &pipeline.get_bind_group_layout(0), resources)?,
            target_size: target.vec2(),
        })
    }

    /// Clears the target and records the draws. The caller may add its own before it drops the pass.
    pub(crate) fn begin_pass<'a>(
        &self,
        recorder: &'a mut Recorder<'_>,
        target: &wgpu::TextureView,
        draws: &[Draw],
    ) -> wgpu::RenderPass<'a> {
        let grey = if self.format.is_srgb() {
            crate::colour::srgb_to_linear(BACKGROUND)
        } else {
            BACKGROUND
        };
        let load = wgpu::LoadOp::Clear(wgpu::Color {
            r: grey,
            g: grey,
            b: grey,
            a: 1.0,
        });
        let attachment = wgpu::RenderPassColorAttachment {
            view: target,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load,
                store: wgpu::StoreOp::Store,
            },
        };
        let mut pass = recorder
            .encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(attachment)],
                ..Default::default()
            });
        draws.iter().for_each(|draw| draw.record(&mut pass));
        pass
    }
}
