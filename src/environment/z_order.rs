//! The Z-order curve, on which near numbers are near pixels.

use glam::UVec2;

/// The pixel so far along the curve.
pub(super) fn z_order(distance: u32) -> UVec2 {
    UVec2::new(even_bits(distance), even_bits(distance >> 1))
}

/// Every other bit from the lowest on, moved together.
fn even_bits(bits: u32) -> u32 {
    let mut packed = bits & 0x5555_5555;
    for (shift, mask) in [
        (1, 0x3333_3333),
        (2, 0x0f0f_0f0f),
        (4, 0x00ff_00ff),
        (8, 0xffff),
    ] {
        packed = (packed | packed >> shift) & mask;
    }
    packed
}
