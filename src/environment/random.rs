//! The path tracer's random numbers. The twin is `wgsl/environment/random.wgsl`.

use glam::Vec2;

/// The steps of the low-discrepancy sequences, one for each thing that a path decides. Each is the
/// fraction of a different irrational, times 2^32.
pub(super) mod step {
    /// The roots of 2 and 3.
    pub const PIXEL_X: u32 = 0x6a09_e667;
    pub const PIXEL_Y: u32 = 0xbb67_ae85;
    /// The golden ratio.
    pub const CHOICE: u32 = 0x9e37_79b9;
    /// Roberts's R2 sequence.
    pub const SCATTER_X: u32 = 0xc13f_a9a9;
    pub const SCATTER_Y: u32 = 0x91e1_0da5;
}

/// PCG, from Jarzynski and Olano, "Hash Functions for GPU Rendering" (2020).
pub(super) fn hash(value: u32) -> u32 {
    let state = value.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
    let word = ((state >> ((state >> 28) + 4)) ^ state).wrapping_mul(277_803_737);
    (word >> 22) ^ word
}

/// The top 24 bits as a number from 0 up to 1.
pub(super) fn to_fraction(bits: u32) -> f32 {
    (bits >> 8) as f32 / 16_777_216.0
}

/// Two numbers from 0 up to 1 that look random.
pub(super) fn random_pair(key: u32) -> Vec2 {
    Vec2::new(to_fraction(hash(key)), to_fraction(hash(hash(key))))
}

/// A point of a sequence that fills 0..1 evenly, from a start that depends on the key.
pub(super) fn low_discrepancy(key: u32, index: u32, step: u32) -> f32 {
    to_fraction(hash(key ^ step).wrapping_add(index.wrapping_mul(step)))
}
