//! Working through a picture in strips: reading, computing and writing overlap, in little memory.

use crate::error::Result;
use crate::formats::RowReader;
use crate::formats::display::strip_rows;
use crate::image::{Image, ImageSpec, Rows};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Each thread holds a few copies of a strip, so their number is capped to keep memory small.
const MAX_THREADS: usize = 8;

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

    /// Runs `compute` on each strip, on several threads, and hands the results to `consume` in
    /// order, on this thread.
    ///
    /// `compute` gets a scratch buffer, and a result that an earlier strip is done with, so that
    /// memory is reused.
    pub fn for_each_strip<T: Default + Send>(
        &mut self,
        compute: impl Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()> + Sync,
        mut consume: impl FnMut(&T) -> Result<()>,
    ) -> Result<()> {
        let spec = self.spec().clone();
        let (image, reader) = match self {
            Self::Whole(image) => (Some(*image), None),
            Self::Streamed(reader) => {
                reader.rewind()?;
                (None, Some(&mut **reader))
            }
        };
        let strip_count = spec.size.height().div_ceil(strip_rows(spec.size));
        let threads = rayon::current_num_threads()
            .min(MAX_THREADS)
            .min(strip_count.div_ceil(2) as usize);
        let queue = Queue {
            spec: &spec,
            image,
            compute: &compute,
            supply: Mutex::new(Supply {
                next_strip: 0,
                reader,
            }),
            results: Mutex::new(Results {
                spare: (0..=2 * threads).map(|_| T::default()).collect(),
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
            queue.lead(strip_count, &mut consume)
        })
    }
}

type Compute<'a, T> = &'a (dyn Fn(Rows<'_>, &mut Vec<u32>, &mut T) -> Result<()> + Sync);

/// What the threads of one pass over a picture share.
struct Queue<'a, T> {
    spec: &'a ImageSpec,
    /// `None` if the picture is streamed.
    image: Option<&'a Image>,
    compute: Compute<'a, T>,
    supply: Mutex<Supply<'a>>,
    results: Mutex<Results<T>>,
    /// Signalled whenever `results` changes.
    changed: Condvar,
}

/// The strips that no thread has taken yet.
struct Supply<'a> {
    next_strip: u32,
    reader: Option<&'a mut RowReader>,
}

struct Results<T> {
    /// A strip can start only with one of these, which bounds the work in flight.
    spare: Vec<T>,
    /// By strip number, until their turn comes.
    finished: BTreeMap<u32, Result<T>>,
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
struct StopOnDrop<'a, 'b, T>(&'a Queue<'b, T>);

impl<T> Drop for StopOnDrop<'_, '_, T> {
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

    /// Claims the next strip, and gives its number and rows. A streamed one is read into `pixels`.
    fn take_strip<'r>(&'r self, pixels: &'r mut Vec<u32>) -> Option<(u32, Result<Rows<'r>>)> {
        let size = self.spec.size;
        let mut supply = self.supply.lock().unwrap_or_else(PoisonError::into_inner);
        let number = supply.next_strip;
        let first = number * strip_rows(size);
        if first >= size.height() {
            return None;
        }
        supply.next_strip += 1;
        let range = first..size.height().min(first + strip_rows(size));
        let Some(reader) = &mut supply.reader else {
            return Some((number, Ok(self.image?.rows(range))));
        };
        pixels.resize(range.len() * self.spec.row_words(), 0);
        let rows = reader.read_rows(pixels).map(|()| Rows {
            spec: self.spec,
            first,
            words: pixels,
        });
        Some((number, rows))
    }

    /// Reads and computes the next strip. Says whether there was one.
    fn compute_next(&self, mut result: T, buffers: &mut Buffers) -> bool {
        let Some((number, rows)) = self.take_strip(&mut buffers.pixels) else {
            return false;
        };
        let outcome = rows.and_then(|rows| (self.compute)(rows, &mut buffers.scratch, &mut result));
        self.results()
            .finished
            .insert(number, outcome.map(|()| result));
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
    fn lead(&self, strip_count: u32, consume: &mut impl FnMut(&T) -> Result<()>) -> Result<()> {
        let mut buffers = Buffers::default();
        let mut next = 0;
        let mut are_strips_left = true;
        let mut results = self.results();
        while next < strip_count && !results.is_stopped {
            if let Some(finished) = results.finished.remove(&next) {
                drop(results);
                let result = finished?;
                consume(&result)?;
                next += 1;
                results = self.results();
                results.spare.push(result);
                self.changed.notify_all();
            } else if are_strips_left && let Some(spare) = results.spare.pop() {
                drop(results);
                are_strips_left = self.compute_next(spare, &mut buffers);
                results = self.results();
            } else {
                results = self.wait(results);
            }
        }
        // If another thread panicked, the scope raises that once this returns.
        Ok(())
    }
}
