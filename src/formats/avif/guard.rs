//! Keeps a panic in the AV1 decoder from ending or hanging the process.
//!
//! The decoder is entered through `extern "C"`, where unwinding aborts, and a panic on one of its
//! workers leaves the others waiting for good. So it runs on a thread of its own, and a panic hook
//! stops the panicking thread before it unwinds. That thread and its memory are never freed, and
//! since it stays inside the hook, the hook can never be replaced afterwards.
//! Panics on other threads go to the hook that was there before.

use crate::error::{Error, Result};
use std::cell::RefCell;
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

/// How the decoder's names for its workers start.
const WORKER_NAME: &str = "rav1d-worker";
/// How often a caller looks whether a worker has panicked.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// The decoder's state is built on the stack, and is large when it is not optimised.
const STACK_BYTES: usize = 8 << 20;

/// Nothing tells whose worker a thread is, so each panic counts against all that use workers.
static WORKER_PANICS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// On a guarded thread: what tells its caller of a panic.
    static REPORT_PANIC: RefCell<Option<Box<dyn Fn()>>> = const { RefCell::new(None) };
}

/// Runs the decoder, and gives `None` if it panicked.
///
/// With `uses_workers`, that may be the fault of another picture which is decoded meanwhile.
pub(super) fn guarded<T: Send + 'static>(
    uses_workers: bool,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<Option<T>> {
    install_hook();
    let earlier_panics = WORKER_PANICS.load(Ordering::Relaxed);
    let (sender, receiver) = mpsc::channel();
    let body = move || {
        let panic_sender = sender.clone();
        REPORT_PANIC.set(Some(Box::new(move || drop(panic_sender.send(None)))));
        sender.send(Some(work())).ok();
    };
    let builder = thread::Builder::new().name("hdrvis-av1".to_owned());
    if let Err(cause) = builder.stack_size(STACK_BYTES).spawn(body) {
        return Err(Error::out_of_memory("no thread could be started for AV1").with_source(cause));
    }
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {
                if uses_workers && WORKER_PANICS.load(Ordering::Relaxed) != earlier_panics {
                    return Ok(None);
                }
            }
        }
    }
}

fn install_hook() {
    static INSTALLED: Once = Once::new();
    // Hooks cannot be changed from a thread that is unwinding.
    if thread::panicking() {
        return;
    }
    INSTALLED.call_once(|| {
        let earlier_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !report_decoder_panic() {
                return earlier_hook(info);
            }
            loop {
                thread::park();
            }
        }));
    });
}

/// Tells whoever waits for this thread that it has panicked. False if it is not the decoder's.
fn report_decoder_panic() -> bool {
    let thread = thread::current();
    if thread
        .name()
        .is_some_and(|name| name.starts_with(WORKER_NAME))
    {
        WORKER_PANICS.fetch_add(1, Ordering::Relaxed);
        return true;
    }
    let reported = REPORT_PANIC.try_with(|report| match &*report.borrow() {
        Some(report) => {
            report();
            true
        }
        None => false,
    });
    reported == Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    extern "C" fn panic_where_unwinding_aborts() {
        panic!("damage");
    }

    /// Runs the current test again in a process of its own, which ends right after `check`.
    ///
    /// The harness replaces the hook at its end, and would wait for the stopped thread for good.
    fn in_own_process(check: fn()) {
        const IS_CHILD: &str = "HDRVIS_GUARD_TEST";
        const PASSED: i32 = 42;
        if std::env::var_os(IS_CHILD).is_some() {
            let has_passed = panic::catch_unwind(check).is_ok();
            std::process::exit(if has_passed { PASSED } else { 1 });
        }
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        child.args([thread::current().name().unwrap(), "--exact", "--nocapture"]);
        let output = child.env(IS_CHILD, "1").output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(PASSED), "{stderr}");
    }

    #[test]
    fn a_panic_behind_the_c_interface_is_reported() {
        in_own_process(|| {
            let outcome = guarded(false, || panic_where_unwinding_aborts());
            assert_eq!(outcome.unwrap(), None);
            assert_eq!(guarded(false, || 7).unwrap(), Some(7));
        });
    }

    #[test]
    fn a_panic_on_a_worker_ends_the_wait() {
        in_own_process(|| {
            let outcome = guarded(true, || {
                let worker = thread::Builder::new().name(format!("{WORKER_NAME}-0"));
                let worker = worker.spawn(|| panic_where_unwinding_aborts());
                worker.unwrap().join().is_ok()
            });
            assert_eq!(outcome.unwrap(), None);
        });
    }

    #[test]
    fn other_threads_still_unwind() {
        guarded(false, || ()).unwrap();
        assert!(thread::spawn(|| panic!("no decoder")).join().is_err());
    }
}
