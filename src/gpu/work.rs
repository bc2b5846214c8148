//! Recording dispatches, submitting them and reading results back.

use super::Gpu;
use super::shaders::Shader;
use crate::error::{Error, Result};
use glam::UVec2;

/// An entry point with its overridable constants. Each is compiled once, so a shader's branches on them cost nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Kernel {
    shader: Shader,
    entry_point: &'static str,
    constants: Vec<(&'static str, u32)>,
}

impl Kernel {
    pub fn new(shader: Shader, entry_point: &'static str) -> Self {
        Self {
            shader,
            entry_point,
            constants: Vec::new(),
        }
    }

    pub fn with(mut self, constant: &'static str, value: u32) -> Self {
        self.constants.push((constant, value));
        self
    }

    pub(super) fn module(&self, device: &wgpu::Device) -> wgpu::ShaderModule {
        self.shader.module(device)
    }

    pub(super) fn constants(&self) -> Vec<(&'static str, f64)> {
        self.constants
            .iter()
            .map(|&(name, value)| (name, value.into()))
            .collect()
    }
}

/// One binding of group 0. Its place in the list is its number.
#[derive(Clone, Copy)]
pub(crate) enum Bind<'a> {
    Uniform(&'a [u8]),
    Read(&'a wgpu::Buffer),
    Write(&'a wgpu::Buffer),
}

impl<'a> Bind<'a> {
    pub fn uniform(value: &'a impl bytemuck::Pod) -> Self {
        Self::Uniform(bytemuck::bytes_of(value))
    }
}

impl Gpu {
    pub(super) fn layouts(
        &self,
        binds: &[Bind<'_>],
        stages: wgpu::ShaderStages,
    ) -> (wgpu::PipelineLayout, wgpu::BindGroupLayout) {
        let entry = |(binding, bind): (u32, &Bind<'_>)| {
            let (ty, visibility) = match bind {
                Bind::Uniform(_) => (wgpu::BufferBindingType::Uniform, stages),
                _ => (
                    wgpu::BufferBindingType::Storage {
                        read_only: matches!(bind, Bind::Read(_)),
                    },
                    stages - wgpu::ShaderStages::VERTEX,
                ),
            };
            let ty = wgpu::BindingType::Buffer {
                ty,
                has_dynamic_offset: false,
                min_binding_size: None,
            };
            wgpu::BindGroupLayoutEntry {
                binding,
                visibility,
                ty,
                count: None,
            }
        };
        let entries: Vec<_> = (0..).zip(binds).map(entry).collect();
        let group = self
            .device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: None,
                entries: &entries,
            });
        let descriptor = wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&group)],
            ..Default::default()
        };
        (self.device.create_pipeline_layout(&descriptor), group)
    }

    pub(super) fn bind_group(
        &self,
        layout: &wgpu::BindGroupLayout,
        binds: &[Bind<'_>],
    ) -> Result<wgpu::BindGroup> {
        let buffer = |bind: &Bind<'_>| match *bind {
            Bind::Uniform(bytes) => self.uniform(bytes),
            Bind::Read(buffer) | Bind::Write(buffer) => Ok(buffer.clone()),
        };
        let buffers = binds.iter().map(buffer).collect::<Result<Vec<_>>>()?;
        let entries: Vec<_> = (0..)
            .zip(&buffers)
            .map(|(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            })
            .collect();
        Ok(self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        }))
    }

    fn pipeline(
        &self,
        kernel: &Kernel,
        binds: &[Bind<'_>],
    ) -> (wgpu::ComputePipeline, wgpu::BindGroupLayout) {
        if let Some(compiled) = self.pipelines().get(kernel) {
            return compiled.clone();
        }
        let (layout, group) = self.layouts(binds, wgpu::ShaderStages::COMPUTE);
        let pipeline = self
            .device
            .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(kernel.entry_point),
                layout: Some(&layout),
                module: &kernel.module(&self.device),
                entry_point: Some(kernel.entry_point),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &kernel.constants(),
                    ..Default::default()
                },
                cache: None,
            });
        self.pipelines()
            .entry(kernel.clone())
            .or_insert((pipeline, group))
            .clone()
    }

    pub(crate) fn work(&self) -> Work<'_> {
        Work {
            gpu: self,
            encoder: self.device.create_command_encoder(&Default::default()),
            timestamps: None,
            has_dispatched: false,
        }
    }
}

/// Commands that go to the GPU together.
pub(crate) struct Work<'a> {
    pub gpu: &'a Gpu,
    pub encoder: wgpu::CommandEncoder,
    /// Gets the start of the first dispatch and the end of the last.
    pub timestamps: Option<wgpu::QuerySet>,
    has_dispatched: bool,
}

impl Work<'_> {
    pub fn dispatch(&mut self, kernel: &Kernel, binds: &[Bind<'_>], groups: UVec2) -> Result<()> {
        let (pipeline, layout) = self.gpu.pipeline(kernel, binds);
        let bind_group = self.gpu.bind_group(&layout, binds)?;
        let timestamp_writes =
            self.timestamps
                .as_ref()
                .map(|query_set| wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: (!self.has_dispatched).then_some(0),
                    end_of_pass_write_index: Some(1),
                });
        self.has_dispatched = true;
        let mut pass = self
            .encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some(kernel.entry_point),
                timestamp_writes,
            });
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bind_group, &[]);
        pass.dispatch_workgroups(groups.x, groups.y, 1);
        Ok(())
    }

    pub fn clear(&mut self, buffer: &wgpu::Buffer) {
        self.encoder.clear_buffer(buffer, 0, None);
    }

    pub fn submit(self) -> Result<()> {
        let commands = self.encoder.finish();
        self.gpu.check()?;
        let _exclusive = self.gpu.exclusive();
        self.gpu.queue.submit([commands]);
        self.gpu.check()
    }

    /// Submits, and blocks until it is done.
    pub fn finish(self) -> Result<()> {
        let gpu = self.gpu;
        self.submit().and_then(|()| gpu.wait())
    }

    /// Submits, and fills `out` from the start of a buffer.
    pub fn read<T: bytemuck::Pod>(self, buffer: &wgpu::Buffer, out: &mut [T]) -> Result<()> {
        self.read_with(out, |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, staging.size())
        })
    }

    /// Submits, and fills `out` with what `copy` puts into a staging buffer of its size.
    pub fn read_with<T: bytemuck::Pod>(
        mut self,
        out: &mut [T],
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Result<()> {
        let gpu = self.gpu;
        let staging = gpu.buffer(
            size_of_val(out) as u64,
            wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        )?;
        copy(&mut self.encoder, &staging);
        self.submit()?;
        let (sender, receiver) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            sender.send(mapped).unwrap_or(())
        });
        gpu.wait()?;
        receiver.recv().map_err(Error::gpu)?.map_err(Error::gpu)?;
        bytemuck::cast_slice_mut(out)
            .copy_from_slice(&staging.get_mapped_range(..).map_err(Error::gpu)?);
        Ok(())
    }
}
