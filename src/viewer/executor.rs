//! Running work that would stall the window on other threads.

use crate::error::{Error, Result};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

/// Starts jobs, and wakes the event loop when one of them ends.
#[derive(Clone)]
pub(super) struct Executor {
    wake: Arc<dyn Fn() + Send + Sync>,
}

impl Executor {
    /// `wake` is called from any thread, and must lead to a tick of the session and a new frame.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            wake: Arc::new(wake),
        }
    }

    /// Asks for a tick of the session and a new frame.
    pub fn wake(&self) {
        (self.wake)();
    }

    /// Runs `work` on a thread of its own.
    ///
    /// The job always ends with an outcome: a panic, or a thread that cannot start, is an error.
    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Job<T> {
        let (sender, outcome) = channel();
        let executor = self.clone();
        let finish = move |outcome: Result<T>| {
            // Nobody may want the outcome any more.
            sender.send(outcome).ok();
            executor.wake();
        };
        let finish_on_thread = finish.clone();
        let started = std::thread::Builder::new().spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(work));
            finish_on_thread(outcome.unwrap_or_else(|payload| Err(panic_error(&*payload))));
        });
        if let Err(error) = started {
            finish(Err(Error::limit(format!(
                "a thread could not be started: {error}"
            ))));
        }
        Job { outcome }
    }
}

fn panic_error(payload: &(dyn Any + Send)) -> Error {
    let message = match payload.downcast_ref::<String>() {
        Some(message) => message,
        None => *payload.downcast_ref::<&str>().unwrap_or(&"a panic"),
    };
    Error::invalid(format!("internal error in hdrvis: {message}"))
}

/// Work under way on another thread. Dropping it lets the work run on unheeded.
pub(super) struct Job<T> {
    outcome: Receiver<Result<T>>,
}

impl<T> Job<T> {
    /// The outcome, if the work has ended. It is given only once.
    pub fn poll(&self) -> Option<Result<T>> {
        self.outcome.try_recv().ok()
    }

    /// Blocks until the work has ended. `None` if [`Self::poll`] gave the outcome already.
    pub fn wait(self) -> Option<Result<T>> {
        self.outcome.recv().ok()
    }
}

/// A value that is computed again whenever its key changes, by one job at a time.
pub(super) struct BackgroundValue<K, V> {
    finished: Option<(K, Result<V>)>,
    running: Option<(K, Job<V>)>,
    /// Whether the running job started before the last [`Self::clear`].
    is_running_stale: bool,
}

impl<K, V> Default for BackgroundValue<K, V> {
    fn default() -> Self {
        Self {
            finished: None,
            running: None,
            is_running_stale: false,
        }
    }
}

impl<K: Copy + PartialEq, V: Send + 'static> BackgroundValue<K, V> {
    /// Takes in a finished job. Then starts `work`, unless `key` has its value or a job is running.
    pub fn update(
        &mut self,
        key: K,
        executor: &Executor,
        work: impl FnOnce() -> Result<V> + Send + 'static,
    ) {
        if let Some((running_key, job)) = &self.running
            && let Some(outcome) = job.poll()
        {
            if !self.is_running_stale || *running_key == key {
                self.finished = Some((*running_key, outcome));
            }
            self.running = None;
        }
        if self.running.is_none() && self.get(key).is_none() {
            self.running = Some((key, executor.spawn(work)));
            self.is_running_stale = false;
        }
    }

    /// Frees the value. Call it for as long as none is wanted.
    ///
    /// A job cannot be stopped, so one that is running still holds back the next. Otherwise turning
    /// a view off and on would pile up jobs, each with its pictures in memory.
    pub fn clear(&mut self) {
        self.finished = None;
        self.running.take_if(|(_, job)| job.poll().is_some());
        self.is_running_stale = true;
    }

    /// The last outcome, with its key, which may be an earlier one.
    pub fn latest(&self) -> Option<(K, &Result<V>)> {
        let (key, outcome) = self.finished.as_ref()?;
        Some((*key, outcome))
    }

    /// The outcome for this very key.
    pub fn get(&self, key: K) -> Option<&Result<V>> {
        let (finished_key, outcome) = self.latest()?;
        (finished_key == key).then_some(outcome)
    }
}
