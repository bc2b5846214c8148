//! Keeping what was compiled, up to a limit.

use super::pass::Kernel;
use std::collections::HashMap;

/// So many kernels of each pass are kept: enough to step through all operators, with histograms.
///
/// The tone pass has thousands of kernels, and lavapipe holds some megabytes for each.
const KERNELS_PER_PASS: usize = 32;

/// The pipelines of the kernels that were used last.
pub(super) struct KernelCache<P> {
    /// For each pass, its kernels with the most recently used one last.
    by_entry_point: HashMap<&'static str, Vec<(Kernel, P)>>,
}

impl<P> Default for KernelCache<P> {
    fn default() -> Self {
        Self {
            by_entry_point: HashMap::new(),
        }
    }
}

impl<P: Clone> KernelCache<P> {
    /// A kernel's pipeline, if it is kept. This counts as a use.
    pub fn get(&mut self, kernel: &Kernel) -> Option<P> {
        let kept = self.by_entry_point.get_mut(kernel.pass.entry_point)?;
        let index = kept.iter().rposition(|(other, _)| other == kernel)?;
        let pipeline = kept[index].1.clone();
        kept[index..].rotate_left(1);
        Some(pipeline)
    }

    /// Keeps a pipeline. If its pass has too many, the least recently used one goes.
    pub fn insert(&mut self, kernel: Kernel, pipeline: P) {
        let entry_point = kernel.pass.entry_point;
        let kept = self.by_entry_point.entry(entry_point).or_default();
        // Another thread may have compiled it meanwhile.
        kept.retain(|(other, _)| *other != kernel);
        if kept.len() == KERNELS_PER_PASS {
            kept.remove(0);
        }
        kept.push((kernel, pipeline));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Pass;

    static MANY: Pass = Pass {
        entry_point: "many",
        sources: &[],
        bindings: &[],
    };
    static OTHER: Pass = Pass {
        entry_point: "other",
        ..MANY
    };

    #[test]
    fn the_least_recently_used_kernel_of_the_same_pass_goes() {
        let kernel = |number| Kernel::new(&MANY).with("NUMBER", number);
        let limit = KERNELS_PER_PASS as u32;
        let mut cache = KernelCache::default();
        cache.insert(Kernel::new(&OTHER), 99);
        for number in 0..limit {
            cache.insert(kernel(number), number);
        }
        assert_eq!(cache.get(&kernel(0)), Some(0));
        cache.insert(kernel(limit), limit);

        let kept = [0, 1, 2, limit].map(|number| cache.get(&kernel(number)));
        assert_eq!(kept, [Some(0), None, Some(2), Some(limit)]);
        assert_eq!(cache.get(&Kernel::new(&OTHER)), Some(99));
    }
}
