//! Choosing vector instructions at run time.

#![allow(
    unsafe_code,
    reason = "SIMD: calling into code that is compiled for AVX2"
)]

/// The instructions that inner loops may use. Only detection makes one that allows AVX2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Simd {
    has_avx2: bool,
}

impl Simd {
    /// What every processor of the target has.
    #[cfg(test)]
    pub const PORTABLE: Self = Self { has_avx2: false };

    /// The best that this processor has.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        let has_avx2 = is_x86_feature_detected!("avx2");
        #[cfg(not(target_arch = "x86_64"))]
        let has_avx2 = false;
        Self { has_avx2 }
    }

    /// Whether AVX2 was detected.
    #[cfg(target_arch = "x86_64")]
    pub fn has_avx2(self) -> bool {
        self.has_avx2
    }

    /// Runs plain loops, which must be inlined, with the compiler free to use these instructions.
    #[inline(always)]
    pub fn vectorised<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            #[target_feature(enable = "avx2")]
            fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: AVX2 was detected.
            return unsafe { with_avx2(work) };
        }
        work()
    }
}
