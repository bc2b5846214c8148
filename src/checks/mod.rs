//! Every pass against its CPU twin, on the user's own adapter: `hdrvis adapters --check`.
//!
//! A check gives its worst error as a fraction of its tolerance, so up to 1 passes.

mod analysis;
mod capture;
mod check;
mod environment;
mod flip;
mod geometry;
mod pictures;
mod present;
mod scopes;
mod tone;

use crate::error::{Error, Result};
use crate::gpu::Gpu;
use check::Check;
use std::time::Duration;

/// How one check went.
pub(crate) struct Outcome {
    pub name: String,
    /// The worst error as a fraction of the tolerance, or why there is no result to judge.
    pub worst: Result<f32>,
    /// The passes that it had to compile, each with the driver's time for that.
    pub compiled: Vec<(&'static str, Duration)>,
}

impl Outcome {
    /// Whether the result was within the tolerance.
    pub fn passed(&self) -> bool {
        matches!(self.worst, Ok(worst) if worst <= 1.0)
    }
}

fn all() -> Vec<Check> {
    [
        tone::checks(),
        analysis::checks(),
        flip::checks(),
        capture::checks(),
        geometry::checks(),
        present::checks(),
        environment::checks(),
        scopes::checks(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// Runs every check on an adapter, and tells `progress` the fraction done.
///
/// A device that fails is opened anew, so that one bad shader does not hide the other results.
pub(crate) fn run(adapter: &wgpu::Adapter, progress: impl Fn(f32)) -> Vec<Outcome> {
    let checks = all();
    let mut outcomes = Vec::new();
    let mut device = Gpu::open(adapter);
    for check in &checks {
        if device.as_ref().is_ok_and(|gpu| gpu.check().is_err()) {
            device = Gpu::open(adapter);
        }
        let gpu = device.as_ref().map_err(Error::clone);
        outcomes.push(Outcome {
            name: check.name.clone(),
            worst: gpu.clone().and_then(&check.run),
            compiled: gpu.map(Gpu::take_compile_times).unwrap_or_default(),
        });
        progress(outcomes.len() as f32 / checks.len() as f32);
    }
    outcomes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{candidates, instance};

    #[test]
    fn every_pass_has_a_check_and_all_pass() {
        let outcomes = run(&candidates(&instance()).unwrap()[0], |_| ());
        let failed = outcomes.iter().filter(|outcome| !outcome.passed());
        let failed: Vec<_> = failed
            .map(|outcome| format!("{}: {:?}", outcome.name, outcome.worst))
            .collect();
        assert_eq!(failed, [""; 0]);

        let compiled = outcomes.iter().flat_map(|outcome| &outcome.compiled);
        let compiled: Vec<_> = compiled.map(|(name, _)| *name).collect();
        let mut unchecked = crate::pass_checks::entry_points();
        unchecked.retain(|name| !compiled.contains(name));
        assert_eq!(unchecked, [""; 0]);
    }
}
