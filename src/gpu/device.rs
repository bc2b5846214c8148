//! Opening a device, and turning its failures into errors.

use super::kernel_cache::KernelCache;
use super::pass::Pass;
use crate::base::Size;
use crate::error::{Error, Result};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

/// What every WebGPU device can bind. Larger bands would be no faster.
const BAND_BYTES: u64 = 128 << 20;

/// A graphics device and the pipelines compiled for it. Clones share both.
#[derive(Clone)]
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) band_bytes: u64,
    shared: Arc<Shared>,
}

/// What the clones of a [`Gpu`] have in common.
#[derive(Default)]
struct Shared {
    pipelines: Mutex<KernelCache<wgpu::ComputePipeline>>,
    /// The first thing that went wrong with the device. Nothing it computes afterwards is trusted.
    failure: Arc<OnceLock<String>>,
    submitting: Mutex<()>,
    /// How long each pass took to compile, once for each of its kernels.
    compile_times: Mutex<Vec<(&'static str, Duration)>>,
    /// So many more buffers can be had. `None` leaves that to the driver.
    #[cfg(test)]
    buffers_left: Mutex<Option<u32>>,
}

impl std::fmt::Debug for Gpu {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Gpu")
            .field(&self.device.adapter_info().name)
            .finish()
    }
}

impl Gpu {
    /// Uses a device that the caller made, with at least wgpu's default limits.
    ///
    /// Its error handlers are left alone.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let limits = device.limits();
        let band_bytes = BAND_BYTES
            .min(limits.max_storage_buffer_binding_size)
            .min(limits.max_buffer_size);
        Self {
            device,
            queue,
            band_bytes,
            shared: Arc::default(),
        }
    }

    /// Splits pictures into bands of at most this many bytes, though never fewer than two rows.
    #[doc(hidden)]
    #[must_use]
    pub fn with_band_bytes(self, bytes: u64) -> Self {
        Self {
            band_bytes: self.band_bytes.min(bytes),
            ..self
        }
    }

    /// Whether the adapter is really the CPU, as lavapipe and SwiftShader are.
    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    /// Opens an adapter with the default limits, so that what works here works on any device.
    ///
    /// Only a window may be larger than those allow.
    pub(crate) fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits::default()
                .or_worse_values_from(&adapter.limits())
                .using_resolution(adapter.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let requested = pollster::block_on(adapter.request_device(&descriptor));
        let (device, queue) = requested.map_err(|error| {
            Error::gpu(format!("it does not open: {}", one_line(&error))).with_source(error)
        })?;
        let gpu = Self::from_device(device, queue);
        gpu.record_failures();
        Ok(gpu)
    }

    /// A device that computes nothing. It stands in for a lost one until another is open.
    #[cfg(feature = "viewer")]
    pub(crate) fn stand_in() -> Self {
        let (device, queue) = wgpu::Device::noop(&wgpu::DeviceDescriptor::default());
        let gpu = Self::from_device(device, queue);
        gpu.record_failures();
        gpu
    }

    /// A function that tells whether the device, or anything that was made on it, is still held.
    #[cfg(feature = "viewer")]
    pub(crate) fn is_held(&self) -> impl Fn() -> bool + use<> {
        // The error handler has it too, and every buffer and texture keeps that alive.
        let failure = Arc::downgrade(&self.shared.failure);
        move || failure.strong_count() > 0
    }

    /// Makes the device's errors those of [`Self::check`]. Otherwise wgpu would panic.
    fn record_failures(&self) {
        let failure = self.shared.failure.clone();
        self.device
            .on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
                failure.get_or_init(|| format!("the graphics device failed: {}", one_line(&error)));
            }));
        let failure = self.shared.failure.clone();
        self.device.set_device_lost_callback(move |_, message| {
            let text = format!("the graphics device was lost. {message}");
            failure.get_or_init(|| text.trim_end().to_owned());
        });
    }

    /// Fails once anything has gone wrong with the device.
    pub(crate) fn check(&self) -> Result<()> {
        match self.shared.failure.get() {
            Some(failure) => Err(Error::gpu(failure)),
            None => Ok(()),
        }
    }

    /// Blocks until all that was submitted is done.
    pub(crate) fn wait(&self) -> Result<()> {
        self.check()?;
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        waited.map(drop).map_err(Error::gpu)
    }

    /// Holds off other threads' submissions: a surface needs an idle queue to be configured.
    pub(crate) fn exclusive(&self) -> MutexGuard<'_, ()> {
        self.shared
            .submitting
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// The compute pipelines that are kept.
    pub(super) fn pipelines(&self) -> MutexGuard<'_, KernelCache<wgpu::ComputePipeline>> {
        self.shared
            .pipelines
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs what compiles a pass, and notes how long that took.
    pub(crate) fn compiling<T>(&self, pass: &Pass, compile: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let compiled = compile();
        if let Ok(mut times) = self.shared.compile_times.lock() {
            times.push((pass.entry_point, start.elapsed()));
        }
        compiled
    }

    /// The passes that were compiled since the last call, with the time that each took.
    pub(crate) fn take_compile_times(&self) -> Vec<(&'static str, Duration)> {
        match self.shared.compile_times.lock() {
            Ok(mut times) => std::mem::take(&mut times),
            Err(_) => Vec::new(),
        }
    }

    /// A buffer of zeros. Running out of memory here is an error that the device survives.
    pub(crate) fn buffer(
        &self,
        label: &str,
        bytes: u64,
        usage: wgpu::BufferUsages,
    ) -> Result<wgpu::Buffer> {
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes,
            usage,
            mapped_at_creation: false,
        });
        // Native backends know the outcome at once, so one poll is enough and nothing blocks.
        let outcome = std::pin::pin!(scope.pop()).poll(&mut Context::from_waker(Waker::noop()));
        let is_refused = matches!(outcome, Poll::Ready(Some(_)));
        #[cfg(test)]
        let is_refused = is_refused || !self.take_allowance();
        if is_refused {
            let cause = "there is not enough graphics memory for this picture";
            return Err(Error::out_of_memory(cause));
        }
        self.check()?;
        Ok(buffer)
    }

    /// A storage buffer of zeros. It is never empty, since wgpu would not bind that.
    pub(crate) fn storage(&self, label: &str, bytes: usize) -> Result<wgpu::Buffer> {
        let usage = wgpu::BufferUsages::STORAGE
            | wgpu::BufferUsages::COPY_SRC
            | wgpu::BufferUsages::COPY_DST;
        self.buffer(label, bytes.max(16) as u64, usage)
    }

    /// A storage buffer that holds these values.
    pub(crate) fn storage_with<T: bytemuck::Pod>(
        &self,
        label: &str,
        values: &[T],
    ) -> Result<wgpu::Buffer> {
        let buffer = self.storage(label, size_of_val(values))?;
        self.queue
            .write_buffer(&buffer, 0, bytemuck::cast_slice(values));
        Ok(buffer)
    }

    /// A uniform buffer that holds these bytes.
    pub(super) fn uniform(&self, label: &str, bytes: &[u8]) -> Result<wgpu::Buffer> {
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let buffer = self.buffer(label, bytes.len().next_multiple_of(16) as u64, usage)?;
        self.queue.write_buffer(&buffer, 0, bytes);
        Ok(buffer)
    }

    /// A texture that can be drawn into, read by a shader and copied back.
    pub(crate) fn offscreen(&self, size: Size, format: wgpu::TextureFormat) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("offscreen"),
            size: wgpu::Extent3d {
                width: size.width(),
                height: size.height(),
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT
                | wgpu::TextureUsages::TEXTURE_BINDING
                | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    }
}

#[cfg(test)]
impl Gpu {
    /// Makes the device refuse every buffer after so many more.
    pub(crate) fn run_out_of_memory_after(&self, buffers: u32) {
        *self.shared.buffers_left.lock().unwrap() = Some(buffers);
    }

    /// Whether one more buffer can be had.
    fn take_allowance(&self) -> bool {
        let mut left = self.shared.buffers_left.lock().unwrap();
        let before = *left;
        *left = before.map(|count| count.saturating_sub(1));
        before != Some(0)
    }
}

fn one_line(error: &impl ToString) -> String {
    error
        .to_string()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn a_lost_device_gives_an_error() {
        let gpu = Gpu::new().unwrap();
        gpu.device.destroy();
        let outcome = gpu.storage("any", 64).and_then(|_| gpu.wait());
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Gpu);
    }
}
