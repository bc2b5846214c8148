//! Working through a picture in strips: reading, computing and writing overlap, in little memory.

use crate::error::Result;
use crate::formats::RowReader;
use crate::formats::display::strip_rows;
use crate::image::{Image, ImageSpec, Rows};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Where a conversion's pixels come from.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Whole(&'a Image),
    /// Read anew for every pass over it.
    Streamed(&'a RowReader),
}

impl<'a> Source<'a> {
    /// The whole picture, read now if it was to be streamed.
    pub fn into_image(self) -> Result<Cow<'a, Image>> {
        match self {
            Self::Whole(image) => Ok(Cow::Borrowed(image)),
            Self::Streamed(reader) => reader.read_whole().map(Cow::Owned),
        }
    }

    /// Everything about the picture but its pixels.
    pub fn spec(self) -> &'a ImageSpec {
        match self {
            Self::Whole(image) => &image.spec,
            Self::Streamed(reader) => &reader.spec,
        }
    }

    /// Runs `compute` on each strip, on several threads, and hands the results to `consume` in
    /// order, on this thread.
    ///
    /// `compute` gets a scratch buffer, and a result that an earlier strip is done with, so that
    /// memory is reused.
    pub fn for_each_strip<T: Default + Send>(
        self,
        compute: impl Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()> + Sync,
        mut consume: impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        let size = self.spec().size;
        let batch_rows = match self {
            Self::Whole(_) => strip_rows(size),
            Self::Streamed(reader) => reader.batch_rows(),
        };
        let batch_count = size.height().div_ceil(batch_rows);
        let threads = rayon::current_num_threads().min(batch_count.div_ceil(2) as usize);
        let queue = Queue {
            source: self,
            batch_rows,
            compute: &compute,
            next_batch: Mutex::new(0),
            results: Mutex::new(Results {
                spare: (0..=2 * threads).map(|_| Vec::new()).collect(),
                finished: BTreeMap::new(),
                is_stopped: false,
            }),
            changed: Condvar::new(),
        };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                // If no thread can be started, this one does it all.
                std::thread::Builder::new()
                    .spawn_scoped(scope, || queue.help())
                    .ok();
            }
            let _stop = StopOnDrop(&queue);
            queue.lead(batch_count, &mut consume)
        })
    }
}

type Compute<'a, T> = &'a (dyn Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()> + Sync);

/// What the threads of one pass over a picture share.
///
/// A thread takes a batch of strips at a time, which is as many as the file decodes together.
struct Queue<'a, T> {
    source: Source<'a>,
    batch_rows: u32,
    compute: Compute<'a, T>,
    /// The first that no thread has taken yet.
    next_batch: Mutex<u32>,
    results: Mutex<Results<T>>,
    /// Signalled whenever `results` changes.
    changed: Condvar,
}

/// A batch's result is one `T` for each of its strips.
struct Results<T> {
    /// A batch can start only with one of these, which bounds the work in flight.
    spare: Vec<Vec<T>>,
    /// By batch number, until their turn comes.
    finished: BTreeMap<u32, Result<Vec<T>>>,
    is_stopped: bool,
}

/// One thread's own memory.
#[derive(Default)]
struct Buffers {
    /// A streamed strip's pixels.
    pixels: Vec<u32>,
    scratch: Vec<u32>,
}

/// Releases the other threads, however this one leaves.
struct StopOnDrop<'a, 'b, T: Default>(&'a Queue<'b, T>);

impl<T: Default> Drop for StopOnDrop<'_, '_, T> {
    fn drop(&mut self) {
        self.0.results().is_stopped = true;
        self.0.changed.notify_all();
    }
}

impl<T: Default> Queue<'_, T> {
    fn results(&self) -> MutexGuard<'_, Results<T>> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'g>(&self, results: MutexGuard<'g, Results<T>>) -> MutexGuard<'g, Results<T>> {
        self.changed
            .wait(results)
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Claims the next batch, and gives its number and rows. A streamed one is read into `pixels`.
    fn take_batch<'r>(&'r self, pixels: &'r mut Vec<u32>) -> Option<(u32, Result<Rows<'r>>)> {
        let height = self.source.spec().size.height();
        let mut next_batch = self
            .next_batch
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let number = *next_batch;
        let first = number * self.batch_rows;
        if first >= height {
            return None;
        }
        *next_batch += 1;
        let range = first..height.min(first + self.batch_rows);
        let rows = match self.source {
            Source::Whole(image) => Ok(image.rows(range)),
            Source::Streamed(reader) => {
                if !reader.is_in_order() {
                    drop(next_batch);
                }
                reader.read_rows(range, pixels)
            }
        };
        Some((number, rows))
    }

    /// Reads and computes the next batch. Says whether there was one.
    fn compute_next(&self, mut results: Vec<T>, buffers: &mut Buffers) -> bool {
        let Some((number, rows)) = self.take_batch(&mut buffers.pixels) else {
            return false;
        };
        let outcome = rows.and_then(|rows| {
            let strips: Vec<_> = rows.in_groups(strip_rows(rows.spec.size)).collect();
            results.resize_with(strips.len(), T::default);
            for (strip, result) in strips.into_iter().zip(&mut results) {
                (self.compute)(strip, &mut buffers.scratch, result)?;
            }
            Ok(results)
        });
        self.results().finished.insert(number, outcome);
        self.changed.notify_all();
        true
    }

    /// A further thread's work: computing strips until there are none left.
    fn help(&self) {
        let mut buffers = Buffers::default();
        let mut results = self.results();
        while !results.is_stopped {
            let Some(spare) = results.spare.pop() else {
                results = self.wait(results);
                continue;
            };
            drop(results);
            let stop_on_panic = StopOnDrop(self);
            let there_was_one = self.compute_next(spare, &mut buffers);
            std::mem::forget(stop_on_panic);
            if !there_was_one {
                return;
            }
            results = self.results();
        }
    }

    /// Consumes results in order, and computes strips whenever the next result is not there yet.
    fn lead(&self, batch_count: u32, consume: &mut impl FnMut(&T) -> Result<()>) -> Result<()> {
        let mut buffers = Buffers::default();
        let mut next = 0;
        let mut are_batches_left = true;
        let mut results = self.results();
        while next < batch_count && !results.is_stopped {
            if let Some(finished) = results.finished.remove(&next) {
                drop(results);
                let result = finished?;
                result.iter().try_for_each(&mut *consume)?;
                next += 1;
                results = self.results();
                results.spare.push(result);
                self.changed.notify_all();
            } else if are_batches_left && let Some(spare) = results.spare.pop() {
                drop(results);
                are_batches_left = self.compute_next(spare, &mut buffers);
                results = self.results();
            } else {
                results = self.wait(results);
            }
        }
        // If another thread panicked, the scope raises that once this returns.
        Ok(())
    }
}
