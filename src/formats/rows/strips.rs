//! Working through a picture in strips: reading, computing and writing overlap, in little memory.
//!
//! The calling thread leads, and the others come from rayon's pool. They never wait there: one that
//! is too far ahead of the leader goes back to the pool. So many files can share it.

use super::reader::{RowBuffers, RowReader};
use crate::error::Result;
use crate::formats::display::strip_rows;
use crate::image::{Image, ImageSpec, Rows};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Where a pass over a picture gets its rows.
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
        let task_rows = match self {
            Self::Whole(_) => strip_rows(size),
            Self::Streamed(reader) => reader.rows_at_once(),
        };
        let task_count = size.height().div_ceil(task_rows);
        let threads = rayon::current_num_threads().min(task_count.div_ceil(2) as usize);
        let queue = Queue {
            source: self,
            task_rows,
            task_count,
            compute: &compute,
            next_task: Mutex::new(0),
            progress: Mutex::new(Progress {
                spare: (0..=2 * threads).map(|_| Vec::new()).collect(),
                finished: BTreeMap::new(),
                missing_helpers: threads - 1,
                has_tasks: true,
                is_stopped: false,
            }),
            changed: Condvar::new(),
        };
        rayon::in_place_scope(|scope| {
            let _stop = StopOnDrop(&queue);
            queue.lead(scope, &mut consume)
        })
    }

    /// Computes something of each strip, on several threads, and adds the results up in order.
    pub fn fold<T: Default + Send>(
        self,
        of_strip: impl Fn(Rows<'_>) -> T + Sync,
        mut add: impl FnMut(&T),
    ) -> Result<()> {
        let compute = |rows: Rows<'_>, _: &mut _, result: &mut T| {
            *result = of_strip(rows);
            Ok(())
        };
        self.for_each_strip(compute, |result| {
            add(result);
            Ok(())
        })
    }
}

type Compute<'a, T> = &'a (dyn Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()> + Sync);

/// What the threads of one pass over a picture share.
///
/// A thread's task is as many strips as the file decodes together.
struct Queue<'a, T> {
    source: Source<'a>,
    task_rows: u32,
    task_count: u32,
    compute: Compute<'a, T>,
    /// The first that no thread has taken yet.
    next_task: Mutex<u32>,
    progress: Mutex<Progress<T>>,
    /// Signalled when a task is finished, and when the work stops.
    changed: Condvar,
}

/// A task's result is one `T` for each of its strips.
struct Progress<T> {
    /// A task can start only with one of these, which bounds the work in flight.
    spare: Vec<Vec<T>>,
    /// By task number, until their turn comes.
    finished: BTreeMap<u32, Result<Vec<T>>>,
    /// So many more of the pool's threads may be called in.
    missing_helpers: usize,
    has_tasks: bool,
    is_stopped: bool,
}

impl<T> Progress<T> {
    /// The memory for one more task, if there is any to do.
    fn take_spare(&mut self) -> Option<Vec<T>> {
        if self.is_stopped || !self.has_tasks {
            return None;
        }
        self.spare.pop()
    }
}

/// One thread's own memory.
#[derive(Default)]
struct Buffers {
    rows: RowBuffers,
    scratch: Vec<u32>,
}

/// Stops the other threads, however this one leaves.
struct StopOnDrop<'a, 'b, T: Default + Send>(&'a Queue<'b, T>);

impl<T: Default + Send> Drop for StopOnDrop<'_, '_, T> {
    fn drop(&mut self) {
        self.0.progress().is_stopped = true;
        self.0.changed.notify_all();
    }
}

impl<T: Default + Send> Queue<'_, T> {
    fn progress(&self) -> MutexGuard<'_, Progress<T>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Claims the next task, and gives its number and rows.
    fn take_task<'r>(&'r self, buffers: &'r mut RowBuffers) -> Option<(u32, Result<Rows<'r>>)> {
        let mut next_task = self
            .next_task
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let number = *next_task;
        if number == self.task_count {
            return None;
        }
        *next_task += 1;
        let first = number * self.task_rows;
        let range = first..(first + self.task_rows).min(self.source.spec().size.height());
        let reader = match self.source {
            Source::Whole(image) => return Some((number, Ok(image.rows(range)))),
            Source::Streamed(reader) => reader,
        };
        // Keeping the lock makes the threads decode in the order of their tasks.
        let turn = reader.is_in_order().then_some(next_task);
        let decoded = reader.decode(range.clone(), buffers);
        drop(turn);
        let rows = decoded.and_then(|()| reader.run_stages(range, buffers));
        Some((number, rows))
    }

    /// Reads and computes the next task, if there is one.
    fn do_task(&self, mut results: Vec<T>, buffers: &mut Buffers) {
        let Some((number, rows)) = self.take_task(&mut buffers.rows) else {
            self.progress().has_tasks = false;
            return;
        };
        let outcome = rows.and_then(|rows| {
            let strips: Vec<_> = rows.in_groups(strip_rows(rows.spec.size)).collect();
            results.resize_with(strips.len(), T::default);
            for (strip, result) in strips.into_iter().zip(&mut results) {
                (self.compute)(strip, &mut buffers.scratch, result)?;
            }
            Ok(results)
        });
        self.progress().finished.insert(number, outcome);
        self.changed.notify_all();
    }

    /// A pool thread's work: doing tasks for as long as it need not wait.
    fn help(&self) {
        let stop_on_panic = StopOnDrop(self);
        let mut buffers = Buffers::default();
        let mut progress = self.progress();
        while let Some(spare) = progress.take_spare() {
            drop(progress);
            self.do_task(spare, &mut buffers);
            progress = self.progress();
        }
        progress.missing_helpers += 1;
        std::mem::forget(stop_on_panic);
    }

    /// Consumes results in order, and does tasks whenever the next result is not there yet.
    fn lead<'s>(
        &'s self,
        scope: &rayon::Scope<'s>,
        consume: &mut impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        let mut buffers = Buffers::default();
        let mut next = 0;
        let mut progress = self.progress();
        while next < self.task_count && !progress.is_stopped {
            if progress.has_tasks {
                let called = progress.missing_helpers.min(progress.spare.len());
                progress.missing_helpers -= called;
                for _ in 0..called {
                    scope.spawn(|_| self.help());
                }
            }
            if let Some(finished) = progress.finished.remove(&next) {
                drop(progress);
                let results = finished?;
                results.iter().try_for_each(&mut *consume)?;
                next += 1;
                progress = self.progress();
                progress.spare.push(results);
            } else if let Some(spare) = progress.take_spare() {
                drop(progress);
                self.do_task(spare, &mut buffers);
                progress = self.progress();
            } else {
                let woken = self.changed.wait(progress);
                progress = woken.unwrap_or_else(PoisonError::into_inner);
            }
        }
        // If another thread panicked, the scope raises that once this returns.
        Ok(())
    }
}
