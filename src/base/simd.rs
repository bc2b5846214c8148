//! Choosing vector instructions at run time: SSE, AVX2 or AVX-512 on x86, and NEON on ARM.

use fearless_simd::{Level, dispatch};

/// The instructions that inner loops may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simd(pub Level);

impl Simd {
    /// What every processor of the target has.
    #[cfg(test)]
    pub const PORTABLE: Self = Self(Level::baseline());

    /// The best that this processor has.
    pub fn detect() -> Self {
        Self(Level::new())
    }

    /// Whether AVX2 was detected.
    #[cfg(target_arch = "x86_64")]
    pub fn has_avx2(self) -> bool {
        self.0.as_avx2().is_some()
    }

    /// Runs plain loops, which must be inlined, with the compiler free to use these instructions.
    #[inline(always)]
    pub fn vectorised<T>(self, work: impl FnOnce() -> T) -> T {
        dispatch!(self.0, _ => work())
    }
}

/// Runs a block through [`Simd::vectorised`]. What the block calls must be `#[inline(always)]`.
macro_rules! vectorised {
    ($simd:expr, $work:block) => {
        $simd.vectorised(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;
