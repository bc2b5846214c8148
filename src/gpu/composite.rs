//! The render pass: the toned frame and the cards, into any texture view.

use super::frame::Frame;
use super::histogram::LiveHistograms;
use super::resample::Placement;
use super::shaders::Shader;
use super::tone::GpuTone;
use super::work::{Bind, Kernel, Work};
use super::{Gpu, GpuImage};
use crate::cpu::overlay::{Card, Slot};
use crate::cpu::reference::AlphaUse;
use crate::error::Result;
use crate::image::{Alpha, Size};
use crate::look::{Channel, Look};
use glam::{UVec2, Vec2};
use std::collections::{HashMap, VecDeque};

/// What surrounds the picture, display-encoded.
pub(crate) const BACKGROUND: f64 = 0.09;

/// Mirrors `Quad` in `wgsl/quad.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Quad {
    start: Vec2,
    end: Vec2,
    target_size: Vec2,
    origin: Vec2,
}
const _: () = assert!(size_of::<Quad>() == 32);

/// Mirrors `Picture` in `wgsl/picture.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct PictureUniform {
    width: u32,
    first_row: u32,
    square: u32,
}
const _: () = assert!(size_of::<PictureUniform>() == 12);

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
        let alpha = if image.description.alpha == Alpha::Straight {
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
    pipelines: HashMap<Kernel, (wgpu::RenderPipeline, wgpu::BindGroupLayout)>,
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
        let mut work = gpu.work();
        let tone = Self::tone(&mut work, image, *look)?;
        let is_exact = !with_histograms || self.histograms.step(&mut work, image, &tone)?;
        let mut draws = self.picture(
            &mut work,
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
        self.begin_pass(&mut work, target, &draws);
        work.submit().map(|()| is_exact)
    }

    pub(crate) fn tone(work: &mut Work<'_>, image: &GpuImage, look: Look) -> Result<GpuTone> {
        GpuTone::new(
            work,
            image,
            look,
            AlphaUse::new(image.description.alpha, false),
        )
    }

    /// Brings the pane's frame up to date, and gives the draws that show it.
    pub(crate) fn picture(
        &mut self,
        work: &mut Work<'_>,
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
        frame.refresh(work, image, pane.placement, tone)?;
        let alpha = if tone.look.channel == Channel::Alpha {
            Alpha::None
        } else {
            pane.alpha
        };
        let kernel = Kernel::new(Shader::Picture, "shade")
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
                let binds = [
                    Bind::uniform(&quad),
                    Bind::uniform(&picture),
                    Bind::Read(toned),
                    Bind::Read(linear),
                    Bind::Read(marks),
                ];
                draws.push(self.prepare(kernel.clone(), None, &binds, target)?);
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
                    .storage_with(&card.labels)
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
        let binds = [
            Bind::uniform(&quad),
            Bind::uniform(shape),
            Bind::Read(&histograms),
            Bind::Read(&labels),
        ];
        self.prepare(
            Kernel::new(Shader::Card, "shade"),
            Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            &binds,
            target,
        )
    }

    fn prepare(
        &mut self,
        kernel: Kernel,
        blend: Option<wgpu::BlendState>,
        binds: &[Bind<'_>],
        target: Size,
    ) -> Result<Draw> {
        let (gpu, format) = (&self.gpu, self.format);
        let (pipeline, layout) = self
            .pipelines
            .entry(kernel.with("SRGB_TARGET", format.is_srgb().into()))
            .or_insert_with_key(|kernel| {
                let (module, constants) = (kernel.module(&gpu.device), kernel.constants());
                let compilation_options = wgpu::PipelineCompilationOptions {
                    constants: &constants,
                    ..Default::default()
                };
                let (layout, group) = gpu.layouts(binds, wgpu::ShaderStages::VERTEX_FRAGMENT);
                let pipeline = gpu
                    .device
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
                            entry_point: Some("shade"),
                            compilation_options,
                            targets: &[Some(wgpu::ColorTargetState {
                                format,
                                blend,
                                write_mask: wgpu::ColorWrites::ALL,
                            })],
                        }),
                        multiview_mask: None,
                        cache: None,
                    });
                (pipeline, group)
            });
        Ok(Draw {
            pipeline: pipeline.clone(),
            bind_group: gpu.bind_group(layout, binds)?,
            target_size: target.vec2(),
        })
    }

    /// Clears the target and records the draws. The caller may add its own before it drops the pass.
    pub(crate) fn begin_pass<'a>(
        &self,
        work: &'a mut Work<'_>,
        target: &wgpu::TextureView,
        draws: &[Draw],
    ) -> wgpu::RenderPass<'a> {
        let grey = if self.format.is_srgb() {
            crate::image::colour::srgb_to_linear(BACKGROUND)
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
        let mut pass = work.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        draws.iter().for_each(|draw| draw.record(&mut pass));
        pass
    }
}
