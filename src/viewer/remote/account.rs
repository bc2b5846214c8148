//! Counting the memory that packets take on their way to a picture.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// The sum of all [`Share`]s that are alive.
#[derive(Default)]
pub(in crate::viewer) struct Account {
    bytes: Mutex<u64>,
    freed: Condvar,
}

/// Bytes that count towards an [`Account`] until this is dropped.
pub(super) struct Share {
    account: Arc<Account>,
    bytes: u64,
}

impl Account {
    fn lock(&self) -> MutexGuard<'_, u64> {
        self.bytes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What is taken now.
    pub fn bytes(&self) -> u64 {
        *self.lock()
    }

    /// Takes a share, as soon as the sum stays within `limit` with it.
    pub(super) fn take(self: &Arc<Self>, bytes: u64, limit: u64) -> Share {
        let is_full = |taken: &mut u64| *taken + bytes > limit;
        let waited = self.freed.wait_while(self.lock(), is_full);
        *waited.unwrap_or_else(PoisonError::into_inner) += bytes;
        Share {
            account: self.clone(),
            bytes,
        }
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        *self.account.lock() -= self.bytes;
        self.account.freed.notify_all();
    }
}
