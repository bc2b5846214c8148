//! Sharing the cores among the AV1 decoders that run at once.
//!
//! A decoder runs on its caller's thread, or else starts workers of its own while the caller waits.
//! It cannot use rayon's. So workers are granted only for cores that no other decoder has: a lone
//! picture gets several, and a batch decodes on the pool's own threads.

use std::sync::atomic::{AtomicUsize, Ordering};

/// The number of threads that are decoding.
pub(super) struct BusyThreads(AtomicUsize);

/// The threads of one decoder, which count as busy until this is dropped.
pub(super) struct Share<'a> {
    busy: &'a BusyThreads,
    /// 1 is the caller's own thread, and more are that many workers.
    pub count: usize,
}

impl BusyThreads {
    pub const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    /// Takes as many of the wanted threads as there are free cores, and always at least one.
    pub fn take(&self, wanted: usize, cores: usize) -> Share<'_> {
        let granted = |busy: usize| wanted.min(cores.saturating_sub(busy)).max(1);
        let add = |busy| busy + granted(busy);
        let before = self.0.update(Ordering::Relaxed, Ordering::Relaxed, add);
        Share {
            busy: self,
            count: granted(before),
        }
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.busy.0.fetch_sub(self.count, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_starts_no_more_workers_than_there_are_cores() {
        const CORES: usize = 64;
        let busy = BusyThreads::new();
        let mut shares: Vec<_> = (0..CORES).map(|_| busy.take(16, CORES)).collect();
        let counts: Vec<_> = shares.iter().map(|share| share.count).collect();
        assert_eq!(counts[..4], [16; 4]);
        assert_eq!(counts[4..], [1; 60]);

        // The pool's threads have the cores now, so the files that follow get no workers.
        shares.drain(..4);
        shares.extend((0..3).map(|_| busy.take(1, CORES)));
        assert_eq!(busy.take(16, CORES).count, 1);

        drop(shares);
        assert_eq!(busy.take(CORES, CORES).count, CORES);
    }
}
