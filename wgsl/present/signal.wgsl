// Encodes a finished composite, which is extended sRGB, as the signal that its target holds.

// The variants of Curve in src/present/signal.rs. Any other value leaves light linear.
const CURVE_SRGB = 1u;
const CURVE_PQ = 2u;

override CURVE: u32;

// The columns of a matrix.
struct SignalParams {
    red: vec4f,
    green: vec4f,
    blue: vec4f,
}

@group(0) @binding(1) var<uniform> params: SignalParams;
@group(0) @binding(2) var composite: texture_2d<f32>;

// The inverse EOTF of SMPTE ST 2084, with its names for the constants. 1 is 10,000 cd/m².
fn pq_signal(light: vec3f) -> vec3f {
    const M1 = 2610.0 / 16384.0;
    const M2 = 2523.0 / 4096.0 * 128.0;
    const C1 = 3424.0 / 4096.0;
    const C2 = 2413.0 / 4096.0 * 32.0;
    const C3 = 2392.0 / 4096.0 * 32.0;
    // Not every driver has a power of 0.
    let power = pow(clamp(light, vec3(1e-20), vec3(1.0)), vec3(M1));
    return pow((C1 + C2 * power) / (1.0 + C3 * power), vec3(M2));
}

@fragment
fn encode_signal(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let encoded = textureLoad(composite, vec2u(position.xy), 0).rgb;
    let matrix = mat3x3(params.red.xyz, params.green.xyz, params.blue.xyz);
    var colour = matrix * extended_srgb_to_linear(encoded);
    if CURVE == CURVE_SRGB {
        colour = linear_to_extended_srgb(saturate(colour));
    } else if CURVE == CURVE_PQ {
        colour = pq_signal(colour);
    }
    return for_target(vec4(colour, 1.0));
}
