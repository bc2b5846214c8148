//! Recording dispatches, submitting them and reading results back.

use super::device::Gpu;
use super::pass::{Kernel, Resource};
use crate::error::{Error, Result};
use glam::UVec2;

/// Commands that go to the GPU together.
pub(crate) struct Recorder<'a> {
    pub gpu: &'a Gpu,
    pub encoder: wgpu::CommandEncoder,
    /// Gets the start of the first dispatch and the end of the last.
    pub timestamps: Option<wgpu::QuerySet>,
    has_dispatched: bool,
}

impl Gpu {
    /// A recorder with no commands yet.
    pub(crate) fn recorder(&self) -> Recorder<'_> {
        Recorder {
            gpu: self,
            encoder: self.device.create_command_encoder(&Default::default()),
            timestamps: None,
            has_dispatched: false,
        }
    }
}

impl Recorder<'_> {
    /// Records a kernel over so many workgroups. `resources` follow the order of its bindings.
    pub fn dispatch(
        &mut self,
        kernel: &Kernel,
        resources: &[Resource<'_>],
        groups: UVec2,
    ) -> Result<()> {
        let pipeline = self.gpu.compute_pipeline(kernel);
        let layout = pipeline.get_bind_group_layout(0);
        let bind_group = self.gpu.bind_group(kernel.pass, &layout, resources)?;
        let is_first = !self.has_dispatched;
        self.has_dispatched = true;
        let timestamp_writes =
            self.timestamps
                .as_ref()
                .map(|query_set| wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: is_first.then_some(0),
                    end_of_pass_write_index: Some(1),
                });
        let mut pass = self
            .encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some(kernel.pass.entry_point),
                timestamp_writes,
            });
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bind_group, &[]);
        pass.dispatch_workgroups(groups.x, groups.y, 1);
        Ok(())
    }

    /// Records filling a buffer with zeros.
    pub fn clear(&mut self, buffer: &wgpu::Buffer) {
        self.encoder.clear_buffer(buffer, 0, None);
    }

    /// Hands the commands to the GPU, without waiting for them.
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
        self.submit()?;
        gpu.wait()
    }

    /// Submits, and fills `out` from the start of a buffer.
    pub fn read<T: bytemuck::Pod>(self, buffer: &wgpu::Buffer, out: &mut [T]) -> Result<()> {
        self.read_with(out, |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, staging.size());
        })
    }

    /// Submits, and fills `out` from a whole texture whose rows are a multiple of 256 bytes.
    pub fn read_texture<T: bytemuck::Pod>(
        self,
        texture: &wgpu::Texture,
        out: &mut [T],
    ) -> Result<()> {
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(size_of_val(out) as u32 / texture.height()),
            ..Default::default()
        };
        self.read_with(out, |encoder, buffer| {
            let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
            encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        })
    }

    /// Submits, and fills `out` with what `copy` puts into a staging buffer of its size.
    pub fn read_with<T: bytemuck::Pod>(
        mut self,
        out: &mut [T],
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Result<()> {
        let gpu = self.gpu;
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let staging = gpu.buffer("readback", size_of_val(out) as u64, usage)?;
        copy(&mut self.encoder, &staging);
        self.submit()?;

        let (sender, receiver) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            sender.send(mapped).ok();
        });
        gpu.wait()?;
        receiver.recv().map_err(Error::gpu)?.map_err(Error::gpu)?;
        let mapped = staging.get_mapped_range(..).map_err(Error::gpu)?;
        bytemuck::cast_slice_mut(out).copy_from_slice(&mapped);
        Ok(())
    }
}
