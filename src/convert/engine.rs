//! A backend that is ready to work, and the one choice of what computes a job.

use super::backend::Backend;
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::{self, Gpu};
use crate::tone::proof::prove;
use std::sync::{Arc, OnceLock};

/// A backend that is ready to work. [`Engine::convert`] is the way from a picture to a file.
///
/// Under [`Backend::Auto`], a long remap, prefilter or FLIP goes to a hardware GPU if there is one.
/// If that fails or runs out of memory, the job is done again on the CPU.
#[derive(Clone, Debug)]
pub struct Engine(Choice);

#[derive(Clone, Debug)]
enum Choice {
    Auto(Arc<Auto>),
    Gpu(Gpu),
    Cpu,
    Reference,
}

/// What the clones of an automatic engine share.
#[derive(Debug)]
struct Auto {
    /// A job goes to the GPU if the CPU would need more seconds than this.
    long_job_seconds: f64,
    /// Looked for when the first such job comes.
    gpu: OnceLock<Option<Gpu>>,
}

/// The compute passes, the fast path on the CPU, or the plain definition.
#[derive(Clone, Copy)]
pub(crate) enum Processor<'a> {
    Gpu(&'a Gpu),
    Cpu,
    Reference,
}

/// How much arithmetic a job has.
#[derive(Clone, Copy)]
pub(crate) enum Workload {
    /// So little for each pixel that the CPU keeps up with the disk. It is done before a driver
    /// has started and the pixels have made their round trip.
    Light,
    /// About so many seconds on one core.
    CoreSeconds(f64),
}

impl<'a> Processor<'a> {
    /// The backend that always chooses it.
    pub fn backend(self) -> Backend {
        match self {
            Self::Gpu(_) => Backend::Gpu,
            Self::Cpu => Backend::Cpu,
            Self::Reference => Backend::Reference,
        }
    }

    /// Its device, for a job that has only one path on the CPU.
    pub fn gpu(self) -> Option<&'a Gpu> {
        match self {
            Self::Gpu(gpu) => Some(gpu),
            Self::Cpu | Self::Reference => None,
        }
    }
}

impl From<Gpu> for Engine {
    fn from(gpu: Gpu) -> Self {
        Self(Choice::Gpu(gpu))
    }
}

impl Engine {
    /// Makes a backend ready. Only [`Backend::Gpu`] starts a driver here.
    ///
    /// # Errors
    /// That backend was asked for, and there is no driver or the adapter cannot be opened.
    pub fn new(backend: Backend) -> Result<Self> {
        Ok(Self(match backend {
            Backend::Auto => Choice::Auto(Arc::new(Auto {
                long_job_seconds: 1.0,
                gpu: OnceLock::new(),
            })),
            Backend::Gpu => Choice::Gpu(Gpu::new()?),
            Backend::Cpu => Choice::Cpu,
            Backend::Reference => Choice::Reference,
        }))
    }

    /// An automatic engine that sends every job but the light ones to this device.
    #[cfg(test)]
    pub(crate) fn automatic_on(gpu: Gpu) -> Self {
        Self(Choice::Auto(Arc::new(Auto {
            long_job_seconds: 0.0,
            gpu: Some(gpu).into(),
        })))
    }

    /// What computes a job. One that is not light goes through [`Self::run`], which can fall back.
    pub(crate) fn processor(&self, workload: Workload) -> Processor<'_> {
        match &self.0 {
            Choice::Auto(auto) => auto
                .gpu_for(workload)
                .map_or(Processor::Cpu, Processor::Gpu),
            Choice::Gpu(gpu) => Processor::Gpu(gpu),
            Choice::Cpu => Processor::Cpu,
            Choice::Reference => Processor::Reference,
        }
    }

    /// Runs a job of about this many seconds on one core.
    ///
    /// If a device that was chosen automatically lets it down, it is run again on the CPU.
    pub(crate) fn run<T>(
        &self,
        core_seconds: f64,
        job: impl Fn(Processor<'_>) -> Result<T>,
    ) -> Result<T> {
        let processor = self.processor(Workload::CoreSeconds(core_seconds));
        let may_fall_back = matches!((&self.0, processor), (Choice::Auto(_), Processor::Gpu(_)));
        match job(processor) {
            Err(error) if may_fall_back && is_devices_fault(&error) => {
                warn_of_falling_back(&error);
                job(Processor::Cpu)
            }
            outcome => outcome,
        }
    }
}

impl Auto {
    /// The device for a long job, unless there is none or it has failed.
    fn gpu_for(&self, workload: Workload) -> Option<&Gpu> {
        let Workload::CoreSeconds(core_seconds) = workload else {
            return None;
        };
        if core_seconds / rayon::current_num_threads() as f64 <= self.long_job_seconds {
            return None;
        }
        // Not `get_or_init`: the proof uses the pool, which may run another job on this thread.
        if self.gpu.get().is_none() {
            self.gpu.set(hardware_gpu()).ok();
        }
        self.gpu.get()?.as_ref().filter(|gpu| gpu.check().is_ok())
    }
}

fn is_devices_fault(error: &Error) -> bool {
    error.kind() == ErrorKind::Gpu || error.is_out_of_memory()
}

fn warn_of_falling_back(error: &Error) {
    let sentence = error.to_string();
    gpu::warn_of_adapter(&format!(
        "{}. Using the CPU",
        sentence.trim_end_matches('.')
    ));
}

/// The first adapter that is real hardware and works. One that does not is warned of.
fn hardware_gpu() -> Option<Gpu> {
    let mut adapters = gpu::candidates(&gpu::instance()).ok()?;
    adapters.retain(|adapter| adapter.get_info().device_type != wgpu::DeviceType::Cpu);
    if adapters.is_empty() {
        return None;
    }
    match gpu::first_working(adapters, prove, gpu::warn_of_adapter) {
        Ok((_, gpu)) => Some(gpu),
        Err(error) => {
            warn_of_falling_back(&error);
            None
        }
    }
}
