// The path tracer's random numbers. The twin is src/environment/random.rs.

const STEP_PIXEL_X = 0x6a09e667u;
const STEP_PIXEL_Y = 0xbb67ae85u;
const STEP_CHOICE = 0x9e3779b9u;
const STEP_SCATTER_X = 0xc13fa9a9u;
const STEP_SCATTER_Y = 0x91e10da5u;

fn hash(value: u32) -> u32 {
    let state = value * 747796405u + 2891336453u;
    let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return (word >> 22u) ^ word;
}

fn to_fraction(bits: u32) -> f32 {
    return f32(bits >> 8u) / 16777216.0;
}

fn random_pair(key: u32) -> vec2f {
    return vec2(to_fraction(hash(key)), to_fraction(hash(hash(key))));
}

fn low_discrepancy(key: u32, index: u32, stride: u32) -> f32 {
    return to_fraction(hash(key ^ stride) + index * stride);
}
