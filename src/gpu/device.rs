//! Opening a device, and turning its failures into errors.

use super::work::Kernel;
use crate::error::{Error, Result};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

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

#[derive(Default)]
struct Shared {
    pipelines: Mutex<HashMap<Kernel, (wgpu::ComputePipeline, wgpu::BindGroupLayout)>>,
    /// The first thing that went wrong with the device. Nothing it computes afterwards is trusted.
    failure: Arc<OnceLock<String>>,
    submitting: Mutex<()>,
}

impl std::fmt::Debug for Gpu {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Gpu")
            .field(&self.device.adapter_info().name)
            .finish()
    }
}

/// Heeds wgpu's environment variables, such as `WGPU_BACKEND`.
pub(crate) fn instance() -> wgpu::Instance {
    wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
}

fn no_driver() -> Error {
    Error::gpu(
        "no graphics driver found (Vulkan, Metal or DX12). Install your GPU's driver, or a software one: \
         on Debian and Ubuntu, `apt install mesa-vulkan-drivers libvulkan1`. `hdrvis convert` works without any",
    )
}

impl Gpu {
    /// Opens the best adapter, which may be a software one.
    pub fn new() -> Result<Self> {
        Self::open(&Self::best_adapter(&instance(), None)?)
    }

    /// Uses a device that the caller made, with at least wgpu's default limits. Its error handlers are left alone.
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

    pub(crate) fn best_adapter(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<wgpu::Adapter> {
        let power_preference =
            wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance);
        let options = wgpu::RequestAdapterOptions {
            power_preference,
            compatible_surface: surface,
            ..Default::default()
        };
        pollster::block_on(instance.request_adapter(&options)).map_err(|_| no_driver())
    }

    /// Asks for the default limits alone, so that what works here works on any device. Only a window may be larger.
    pub(crate) fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits::default()
                .or_worse_values_from(&adapter.limits())
                .using_resolution(adapter.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&descriptor)).map_err(|error| {
                Error::gpu(format!(
                    "{} cannot be opened: {error}",
                    adapter.get_info().name
                ))
            })?;
        let gpu = Self::from_device(device, queue);
        let (on_error, on_loss) = (gpu.shared.failure.clone(), gpu.shared.failure.clone());
        gpu.device
            .on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
                on_error
                    .get_or_init(|| format!("the graphics device failed: {}", one_line(&error)));
            }));
        gpu.device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| {
                format!("the graphics device was lost. {message}")
                    .trim_end()
                    .to_owned()
            });
        });
        Ok(gpu)
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.shared
            .failure
            .get()
            .map_or(Ok(()), |failure| Err(Error::gpu(failure)))
    }

    pub(crate) fn wait(&self) -> Result<()> {
        self.check()?;
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check().and(waited.map(drop).map_err(Error::gpu))
    }

    /// Holds off other threads' submissions. A surface can only be configured while the queue is idle.
    pub(crate) fn exclusive(&self) -> MutexGuard<'_, ()> {
        self.shared
            .submitting
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn pipelines(
        &self,
    ) -> MutexGuard<'_, HashMap<Kernel, (wgpu::ComputePipeline, wgpu::BindGroupLayout)>> {
        self.shared
            .pipelines
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Running out of memory here is an error that the device survives.
    pub(crate) fn buffer(&self, bytes: u64, usage: wgpu::BufferUsages) -> Result<wgpu::Buffer> {
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes,
            usage,
            mapped_at_creation: false,
        });
        match pollster::block_on(scope.pop()) {
            Some(_) => Err(Error::limit(
                "there is not enough graphics memory for this picture",
            )),
            None => self.check().map(|()| buffer),
        }
    }

    /// A storage buffer of zeros.
    pub(crate) fn storage(&self, bytes: usize) -> Result<wgpu::Buffer> {
        self.buffer(
            bytes.max(16) as u64,
            wgpu::BufferUsages::STORAGE
                | wgpu::BufferUsages::COPY_SRC
                | wgpu::BufferUsages::COPY_DST,
        )
    }

    pub(crate) fn storage_with<T: bytemuck::Pod>(&self, values: &[T]) -> Result<wgpu::Buffer> {
        let buffer = self.storage(size_of_val(values))?;
        self.queue
            .write_buffer(&buffer, 0, bytemuck::cast_slice(values));
        Ok(buffer)
    }

    pub(super) fn uniform(&self, bytes: &[u8]) -> Result<wgpu::Buffer> {
        let buffer = self.buffer(
            bytes.len().next_multiple_of(16) as u64,
            wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
        )?;
        self.queue.write_buffer(&buffer, 0, bytes);
        Ok(buffer)
    }
}

fn one_line(error: &wgpu::Error) -> String {
    error
        .to_string()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[cfg(test)]
mod tests {
    use crate::{Engine, ErrorKind, Gpu, Image, Look, Size};

    #[test]
    fn a_lost_device_gives_an_error() {
        let gpu = Gpu::new().unwrap();
        gpu.device.destroy();
        let image = Image::from_fn(Size::new(8, 8).unwrap(), |_, _| [1.0; 3]).unwrap();
        assert_eq!(
            Engine::from(gpu)
                .tone_map(&image, &Look::default())
                .unwrap_err()
                .kind(),
            ErrorKind::Gpu
        );
    }
}
