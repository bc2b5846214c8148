//! Drawing rectangles of whole pixels, each shaded by a fragment pass.

use crate::base::Size;
use crate::error::Result;
use crate::gpu::{Gpu, Kernel, Resource, Wgsl, shader_struct, wgsl};
use glam::Vec2;
use std::collections::HashMap;

/// The vertex shader of every draw. A pass's first binding is its [`Quad`].
pub(super) static QUAD: Wgsl = wgsl!("present/quad.wgsl");

shader_struct! {
    /// A rectangle of the target, in pixels.
    pub(super) struct Quad {
        pub start: Vec2,
        pub end: Vec2,
        pub target_size: Vec2,
        /// The target's pixel at which the drawn thing has its own pixel 0, 0.
        pub origin: Vec2,
    }
}

impl Quad {
    /// The rectangle from `start` to `end`, both counted from `origin`.
    pub fn new(origin: Vec2, start: Vec2, end: Vec2, target: Size) -> Self {
        Self {
            start: origin + start,
            end: origin + end,
            target_size: target.vec2(),
            origin,
        }
    }
}

/// One rectangle, ready to be drawn.
pub(crate) struct Draw {
    pipeline: wgpu::RenderPipeline,
    bind_group: wgpu::BindGroup,
    target_size: Vec2,
}

impl Draw {
    /// Draws it, whatever viewport the pass had.
    pub fn record(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_viewport(0.0, 0.0, self.target_size.x, self.target_size.y, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass.draw(0..4, 0..1);
    }
}

/// Makes draws for textures of one format, and keeps the pipelines that it compiles for them.
pub(super) struct DrawFactory {
    pub gpu: Gpu,
    pub format: wgpu::TextureFormat,
    pipelines: HashMap<Kernel, wgpu::RenderPipeline>,
}

impl DrawFactory {
    /// With no pipeline yet.
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        Self {
            gpu: gpu.clone(),
            format,
            pipelines: HashMap::new(),
        }
    }

    /// A draw of `quad`. `resources` follow the order of the pass's bindings, after the quad's.
    ///
    /// A kernel must always come with the same `blend`.
    pub fn draw(
        &mut self,
        kernel: Kernel,
        blend: Option<wgpu::BlendState>,
        quad: Quad,
        resources: &[Resource<'_>],
    ) -> Result<Draw> {
        let pass = kernel.pass;
        let target = wgpu::ColorTargetState {
            format: self.format,
            blend,
            write_mask: wgpu::ColorWrites::ALL,
        };
        let pipeline = self
            .pipelines
            .entry(kernel.with("SRGB_TARGET", self.format.is_srgb().into()))
            .or_insert_with_key(|kernel| {
                self.gpu
                    .compiling(pass, || compile(&self.gpu, kernel, target))
            });
        let resources = [&[Resource::uniform(&quad)], resources].concat();
        let layout = pipeline.get_bind_group_layout(0);
        Ok(Draw {
            pipeline: pipeline.clone(),
            bind_group: self.gpu.bind_group(pass, &layout, &resources)?,
            target_size: quad.target_size,
        })
    }
}

fn compile(gpu: &Gpu, kernel: &Kernel, target: wgpu::ColorTargetState) -> wgpu::RenderPipeline {
    let module = gpu.shader_module(kernel);
    let layout = gpu.pipeline_layout(kernel.pass, wgpu::ShaderStages::VERTEX_FRAGMENT);
    let compilation_options = wgpu::PipelineCompilationOptions {
        constants: &kernel.constants(),
        ..Default::default()
    };
    gpu.device
        .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(kernel.pass.entry_point),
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
                entry_point: Some(kernel.pass.entry_point),
                compilation_options,
                targets: &[Some(target)],
            }),
            multiview_mask: None,
            cache: None,
        })
}

/// Begins a render pass that first fills `target` with a grey.
pub(super) fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    target: &wgpu::TextureView,
    grey: f64,
) -> wgpu::RenderPass<'a> {
    let colour = wgpu::Color {
        r: grey,
        g: grey,
        b: grey,
        a: 1.0,
    };
    let attachment = wgpu::RenderPassColorAttachment {
        view: target,
        depth_slice: None,
        resolve_target: None,
        ops: wgpu::Operations {
            load: wgpu::LoadOp::Clear(colour),
            store: wgpu::StoreOp::Store,
        },
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(attachment)],
        ..Default::default()
    })
}
