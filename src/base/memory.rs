//! Allocation that gives an error where `vec!` would abort the process.

use crate::error::{Error, Result};

/// A zero-filled vector.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(length).map_err(|()| {
        let mebibytes = length.saturating_mul(size_of::<T>()) >> 20;
        Error::out_of_memory(format!("not enough memory for {mebibytes} MiB of pixels"))
    })
}

/// Checks that another crate's allocation of this size would succeed.
pub(crate) fn require_memory(bytes: usize) -> Result<()> {
    let probe = zeroed::<u8>(bytes)?;
    // Otherwise the compiler removes the allocation.
    std::hint::black_box(probe);
    Ok(())
}
