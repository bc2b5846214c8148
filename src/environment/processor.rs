//! What computes a job of this module.

use crate::convert::Engine;
use crate::gpu::Gpu;

/// The compute passes, the fast path on the CPU, or the plain definition.
#[derive(Clone, Copy)]
pub(crate) enum Processor<'a> {
    Gpu(&'a Gpu),
    Cpu,
    Reference,
}

impl Engine {
    /// Runs a job of about this many seconds on one core where this engine would have it run.
    pub(crate) fn process<T>(&self, core_seconds: f64, job: impl FnOnce(Processor<'_>) -> T) -> T {
        match self.gpu_for(core_seconds) {
            Some(gpu) => job(Processor::Gpu(&gpu)),
            None => job(Processor::Cpu),
        }
    }
}
