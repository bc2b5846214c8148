//! Allocation that gives an error where `vec!` would abort the process.
//!
//! Other crates, and small allocations of our own, cannot fail gently. So room is kept for them.

use crate::error::{Error, Result};
use std::sync::atomic::{AtomicUsize, Ordering};

/// An allocation of this size must leave room for the small ones that follow it.
const LARGE_BYTES: usize = 2 << 20;
/// That room. It is above the size up to which glibc would keep the probe's pages for reuse.
const SPARE_BYTES: usize = 33 << 20;

/// What other crates may be about to allocate, on any thread.
static RESERVED: AtomicUsize = AtomicUsize::new(0);

fn out_of_memory(bytes: usize) -> Error {
    let mebibytes = bytes.div_ceil(1 << 20);
    Error::out_of_memory(format!("not enough memory for {mebibytes} MiB of pixels"))
}

/// Whether so many bytes could be had, beside those that are reserved and those to spare.
fn has_room_for(bytes: usize) -> bool {
    has_room_beside(bytes, RESERVED.load(Ordering::Relaxed))
}

fn has_room_beside(bytes: usize, reserved: usize) -> bool {
    // A probe of the bytes alone also teaches glibc to keep that much for reuse, rather than
    // give it back to the system after each block of a file.
    let mut probes = [Vec::<u8>::new(), Vec::new()];
    let has_room = probes[0].try_reserve_exact(bytes).is_ok()
        && probes[1].try_reserve_exact(reserved + SPARE_BYTES).is_ok();
    // Otherwise the compiler removes the allocations.
    std::hint::black_box(probes);
    has_room
}

/// A zero-filled vector.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>> {
    let bytes = length.saturating_mul(size_of::<T>());
    match bytemuck::try_zeroed_vec(length) {
        Ok(vector) if bytes < LARGE_BYTES || has_room_for(0) => Ok(vector),
        _ => Err(out_of_memory(bytes)),
    }
}

/// Checks that allocations of this size would succeed.
pub(crate) fn require_memory(bytes: usize) -> Result<()> {
    if bytes >= LARGE_BYTES && !has_room_for(bytes) {
        return Err(out_of_memory(bytes));
    }
    Ok(())
}

/// Memory that is kept free for another crate, for as long as this lives.
pub(crate) struct Reservation(usize);

impl Reservation {
    /// As [`require_memory`], for work that several threads may start at once.
    pub fn new(bytes: usize) -> Result<Self> {
        // No system has more, and a sum of these cannot overflow.
        let reservation = Self(bytes.min(usize::MAX >> 16));
        let before = RESERVED.fetch_add(reservation.0, Ordering::Relaxed);
        if before + reservation.0 >= LARGE_BYTES && !has_room_beside(bytes, before) {
            return Err(out_of_memory(bytes));
        }
        Ok(reservation)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        RESERVED.fetch_sub(self.0, Ordering::Relaxed);
    }
}
