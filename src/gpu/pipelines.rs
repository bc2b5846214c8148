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
        let mut buffers = Vec::new();
        for (binding, resource) in pass.bindings.iter().zip(resources) {
            buffers.push(match *resource {
                Resource::Uniform(bytes) => self.uniform(binding.name, bytes)?,
                Resource::Buffer(buffer) => buffer.clone(),
            });
        }
        let entries: Vec<_> = (0..)
            .zip(&buffers)
            .map(|(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            })
            .collect();
        Ok(self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(pass.entry_point),
            layout,
            entries: &entries,
        }))
    }

    /// The kernel's pipeline, compiled the first time.
    pub(super) fn compute_pipeline(&self, kernel: &Kernel) -> wgpu::ComputePipeline {
        if let Some(compiled) = self.pipelines().get(kernel) {
            return compiled.clone();
        }
        // The cache stays unlocked meanwhile, so that other threads can go on dispatching.
        let pass = kernel.pass;
        let pipeline = self
            .device
            .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(pass.entry_point),
                layout: Some(&self.pipeline_layout(pass, wgpu::ShaderStages::COMPUTE)),
                module: &self.shader_module(kernel),
                entry_point: Some(pass.entry_point),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &kernel.constants(),
                    ..Default::default()
                },
                cache: None,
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
    // Not every device lets a vertex shader see storage buffers.
    let storage_stages = stages - wgpu::ShaderStages::VERTEX;
    let storage = |read_only| wgpu::BufferBindingType::Storage { read_only };
    let (ty, visibility) = match binding.kind {
        BindingKind::Uniform { .. } => (wgpu::BufferBindingType::Uniform, stages),
        BindingKind::Read => (storage(true), storage_stages),
        BindingKind::Write => (storage(false), storage_stages),
    };
    wgpu::BindGroupLayoutEntry {
        binding: number,
        visibility,
        ty: wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        count: None,
    }
}
