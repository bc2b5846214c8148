//! Compiling a declared pass, and binding buffers to it.

use super::device::Gpu;
use super::pass::{Binding, BindingKind, Kernel, Pass, Resource};
use crate::error::Result;

impl Gpu {
    /// The kernel's shader, compiled.
    pub(crate) fn shader_module(&self, kernel: &Kernel) -> wgpu::ShaderModule {
        self.device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(kernel.pass.entry_point),
                source: wgpu::ShaderSource::Wgsl(kernel.source().into()),
            })
    }

    /// The layout that a pass's declared bindings give.
    pub(crate) fn pipeline_layout(
        &self,
        pass: &Pass,
        stages: wgpu::ShaderStages,
    ) -> wgpu::PipelineLayout {
        let entries: Vec<_> = (0..)
            .zip(pass.bindings)
            .map(|(number, binding)| layout_entry(number, binding, stages))
            .collect();
        let group = self
            .device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: Some(pass.entry_point),
                entries: &entries,
            });
        self.device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: Some(pass.entry_point),
                bind_group_layouts: &[Some(&group)],
                ..Default::default()
            })
    }

    /// Binds one resource to each of a pass's bindings, in order.
    pub(crate) fn bind_group(
        &self,
        pass: &Pass,
        layout: &wgpu::BindGroupLayout,
        resources: &[Resource<'_>],
    ) -> Result<wgpu::BindGroup> {
        let mut uniforms = vec![None; resources.len()];
        let mut entries = Vec::new();
        for (index, uniform) in uniforms.iter_mut().enumerate() {
            let resource = match resources[index] {
                Resource::Uniform(bytes) => {
                    let buffer = self.uniform(pass.bindings[index].name, bytes)?;
                    uniform.insert(buffer).as_entire_binding()
                }
                Resource::Buffer(buffer) => buffer.as_entire_binding(),
                Resource::Texture(view) => wgpu::BindingResource::TextureView(view),
            };
            let binding = index as u32;
            entries.push(wgpu::BindGroupEntry { binding, resource });
        }
        Ok(self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(pass.entry_point),
            layout,
            entries: &entries,
        }))
    }

    /// The kernel's pipeline, compiled unless it is in the cache.
    pub(super) fn compute_pipeline(&self, kernel: &Kernel) -> wgpu::ComputePipeline {
        if let Some(compiled) = self.pipelines().get(kernel) {
            return compiled;
        }
        // The cache stays unlocked meanwhile, so that other threads can go on dispatching.
        let pass = kernel.pass;
        let pipeline = self.compiling(pass, || {
            self.device
                .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: Some(pass.entry_point),
                    layout: Some(&self.pipeline_layout(pass, wgpu::ShaderStages::COMPUTE)),
                    module: &self.shader_module(kernel),
                    entry_point: Some(pass.entry_point),
                    compilation_options: wgpu::PipelineCompilationOptions {
                        constants: &kernel.constants(),
                        // Each shader zeroes its own: FXC takes seconds over wgpu's way (wgpu
                        // #7443).
                        zero_initialize_workgroup_memory: false,
                    },
                    cache: None,
                })
        });
        self.pipelines().insert(kernel.clone(), pipeline.clone());
        pipeline
    }
}

fn layout_entry(
    number: u32,
    binding: &Binding,
    stages: wgpu::ShaderStages,
) -> wgpu::BindGroupLayoutEntry {
    let buffer = |ty| wgpu::BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let ty = match binding.kind {
        BindingKind::Uniform { .. } => buffer(wgpu::BufferBindingType::Uniform),
        BindingKind::Read => buffer(wgpu::BufferBindingType::Storage { read_only: true }),
        BindingKind::Write => buffer(wgpu::BufferBindingType::Storage { read_only: false }),
        BindingKind::Texture => wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: false },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        },
    };
    let visibility = match binding.kind {
        BindingKind::Uniform { .. } => stages,
        // Not every device lets a vertex shader see storage buffers.
        _ => stages - wgpu::ShaderStages::VERTEX,
    };
    wgpu::BindGroupLayoutEntry {
        binding: number,
        visibility,
        ty,
        count: None,
    }
}
