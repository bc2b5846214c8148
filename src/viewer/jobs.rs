//! Work that would stall the window runs on other threads, and reports back through the event loop.

use super::session::Session;
use std::sync::{Arc, OnceLock};

/// Runs on the window's thread. The window is redrawn afterwards.
pub(super) type Message = Box<dyn FnOnce(&mut Session) + Send>;

#[derive(Clone)]
pub(super) struct Jobs {
    deliver: Arc<dyn Fn(Message) + Send + Sync>,
}

impl Jobs {
    pub fn new(deliver: impl Fn(Message) + Send + Sync + 'static) -> Self {
        Self {
            deliver: Arc::new(deliver),
        }
    }

    pub fn send(&self, message: impl FnOnce(&mut Session) + Send + 'static) {
        (self.deliver)(Box::new(message));
    }

    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut Session, T) + Send + 'static,
    ) {
        let jobs = self.clone();
        let started = std::thread::Builder::new().spawn(move || {
            let outcome = work();
            jobs.send(move |session| then(session, outcome));
        });
        if let Err(error) = started {
            self.send(move |session| {
                session
                    .state
                    .complain(format!("A thread could not be started: {error}"))
            });
        }
    }
}

/// A value that is computed in the background whenever its key changes, one computation at a time.
pub(super) struct Task<K, V> {
    done: Option<(K, Arc<OnceLock<V>>)>,
    running: Option<(K, Arc<OnceLock<V>>)>,
}

impl<K, V> Default for Task<K, V> {
    fn default() -> Self {
        Self {
            done: None,
            running: None,
        }
    }
}

impl<K: PartialEq, V: Send + Sync + 'static> Task<K, V> {
    /// Starts the work unless the value for this key is there or something is running.
    pub fn want(&mut self, key: K, jobs: &Jobs, work: impl FnOnce() -> V + Send + 'static) {
        if let Some(finished) = self.running.take_if(|(_, value)| value.get().is_some()) {
            self.done = Some(finished);
        }
        if self.running.is_none() && self.done.as_ref().is_none_or(|(done, _)| *done != key) {
            let value = Arc::new(OnceLock::new());
            self.running = Some((key, value.clone()));
            jobs.run(move || drop(value.set(work())), |_, ()| ());
        }
    }

    /// The last value computed, which may be for an earlier key.
    pub fn latest(&self) -> Option<(&K, &V)> {
        self.done
            .as_ref()
            .and_then(|(key, value)| Some((key, value.get()?)))
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.latest()
            .filter(|(done, _)| *done == key)
            .map(|(_, value)| value)
    }
}
