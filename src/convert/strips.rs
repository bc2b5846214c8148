//! Working through a picture in strips: reading, computing and writing overlap, in bounded memory.

use crate::error::Result;
use crate::formats::RowReader;
use crate::formats::display::strip_rows;
use crate::image::{Image, ImageSpec, Rows};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Where a conversion's pixels come from.
pub(crate) enum Source<'a> {
    Whole(&'a Image),
    /// Read anew for every pass over it.
    Streamed(Box<RowReader>),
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
    pub fn spec(&self) -> &ImageSpec {
        match self {
            Self::Whole(image) => &image.spec,
            Self::Streamed(reader) => &reader.spec,
        }
    }

    /// Runs `compute` on each strip, on all cores, and hands the results to `consume` in order, on this thread.
    ///
    /// `compute` gets a scratch buffer, and a result that an earlier strip is done with, so that memory is reused.
    pub fn for_each_strip<T: Default + Send>(
        &mut self,
        compute: impl Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()> + Sync,
        mut consume: impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        let spec = self.spec().clone();
        let (image, reader) = match self {
            Self::Whole(image) => (Some(*image), None),
            Self::Streamed(reader) => (None, Some(reader.rewind().map(|()| &mut **reader)?)),
        };
        let strip_count = spec.size.height().div_ceil(strip_rows(spec.size));
        // Each thread holds a few copies of a strip, so their number is capped to keep memory small on any machine.
        let threads = rayon::current_num_threads()
            .min(8)
            .min(strip_count.div_ceil(2) as usize);
        let queue = Queue {
            spec: &spec,
            image,
            reader: Mutex::new((0, reader)),
            results: Mutex::new(Results::new(2 * threads + 1)),
            changed: Condvar::new(),
        };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                // If no thread can be started, this one does it all.
                std::thread::Builder::new()
                    .spawn_scoped(scope, || queue.help(&compute))
                    .ok();
            }
            let _stop = Stop(&queue);
            queue.lead(strip_count, &compute, &mut consume)
        })
    }
}

struct Queue<'a, T> {
    spec: &'a ImageSpec,
    image: Option<&'a Image>,
    /// The next strip's number, and where its pixels come from.
    reader: Mutex<(u32, Option<&'a mut RowReader>)>,
    results: Mutex<Results<T>>,
    changed: Condvar,
}

struct Results<T> {
    /// A strip can start only with one of these, which bounds the work in flight.
    spare: Vec<T>,
    finished: BTreeMap<u32, Result<T>>,
    is_stopped: bool,
}

impl<T: Default> Results<T> {
    fn new(in_flight: usize) -> Self {
        Self {
            spare: (0..in_flight).map(|_| T::default()).collect(),
            finished: BTreeMap::new(),
            is_stopped: false,
        }
    }
}

/// Releases the other threads, however this one leaves.
struct Stop<'a, 'b, T>(&'a Queue<'b, T>);

impl<T> Drop for Stop<'_, '_, T> {
    fn drop(&mut self) {
        self.0.results().is_stopped = true;
        self.0.changed.notify_all();
    }
}

impl<T> Queue<'_, T> {
    fn results(&self) -> MutexGuard<'_, Results<T>> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'g>(&self, results: MutexGuard<'g, Results<T>>) -> MutexGuard<'g, Results<T>> {
        self.changed
            .wait(results)
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads and computes the next strip. Says whether there was one.
    fn compute_next(
        &self,
        mut result: T,
        buffers: &mut [Vec<u32>; 2],
        compute: &impl Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()>,
    ) -> bool {
        let ([words, scratch], size) = (buffers, self.spec.size);
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let (number, first) = (reader.0, reader.0 * strip_rows(size));
        if first >= size.height() {
            return false;
        }
        reader.0 += 1;
        let rows = first..size.height().min(first + strip_rows(size));
        let read = reader.1.as_mut().map_or(Ok(()), |reader| {
            words.resize(rows.len() * self.spec.row_words(), 0);
            reader.read_rows(words)
        });
        drop(reader);
        let rows = self.image.map_or(
            Rows {
                spec: self.spec,
                first,
                words,
            },
            |image| image.rows(rows),
        );
        let outcome = read
            .and_then(|()| compute(rows, scratch, &mut result))
            .map(|()| result);
        self.results().finished.insert(number, outcome);
        self.changed.notify_all();
        true
    }

    fn help(&self, compute: &impl Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()>) {
        let mut buffers = Default::default();
        let mut results = self.results();
        while !results.is_stopped {
            let Some(spare) = results.spare.pop() else {
                results = self.wait(results);
                continue;
            };
            drop(results);
            let stop_on_panic = Stop(self);
            let there_was_one = self.compute_next(spare, &mut buffers, compute);
            std::mem::forget(stop_on_panic);
            if !there_was_one {
                return;
            }
            results = self.results();
        }
    }

    /// Consumes results in order, and computes strips whenever the next result is not there yet.
    fn lead(
        &self,
        count: u32,
        compute: &impl Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()>,
        consume: &mut impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        let (mut buffers, mut next, mut are_strips_left) = (Default::default(), 0, true);
        let mut results = self.results();
        while next < count && !results.is_stopped {
            if let Some(finished) = results.finished.remove(&next) {
                drop(results);
                let result = finished?;
                consume(&result)?;
                next += 1;
                results = self.results();
                results.spare.push(result);
                self.changed.notify_all();
            } else if let Some(spare) = results.spare.pop_if(|_| are_strips_left) {
                drop(results);
                are_strips_left = self.compute_next(spare, &mut buffers, compute);
                results = self.results();
            } else {
                results = self.wait(results);
            }
        }
        // A helper's panic must not pass for a finished picture; the scope raises it once this returns.
        Ok(())
    }
}
