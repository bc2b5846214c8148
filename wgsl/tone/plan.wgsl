// The look, and the steps around the operator. The twin is src/cpu/reference/mod.rs.

const BRIGHTEST = 0x1p60f;

// The variants of Transfer, Channel and AlphaUse, in order.
const POWER = 0u;
const SRGB = 1u;
const RGB = 0u;
const ALPHA = 4u;
const GREY = 5u;
const OPAQUE = 0u;
const DIVIDE = 2u;

override TRANSFER: u32;
override CHANNEL: u32;
override ALPHA_USE: u32;
override DITHERED: bool;

struct Look {
    gain: f32,
    // The value that the gain takes to BRIGHTEST.
    ceiling: f32,
    exposure: f32,
    inverse_gamma: f32,
    toe_factor: f32,
    rounding: f32,
    black: u32,
    white: u32,
    log2_range: f32,
    drago_scale: f32,
    drago_exponent: f32,
    key: f32,
    white_point: f32,
    strength: f32,
    @align(16) lattice: Lattice,
    color_map: array<vec4f, 33>,
}

@group(0) @binding(1) var<uniform> look: Look;
@group(0) @binding(2) var<storage, read> grid: array<vec2f>;

fn coverage(pixel: vec4f) -> f32 {
    return min(displayable(pixel).a, 1.0);
}

fn select_channel(pixel: vec4f) -> vec3f {
    let shown = displayable(pixel);
    if CHANNEL == RGB {
        return shown.rgb;
    } else if CHANNEL <= ALPHA {
        return vec3(dot(shown, vec4f(vec4(CHANNEL) == vec4(1u, 2u, 3u, 4u))));
    } else if CHANNEL == GREY {
        return vec3(dot(shown.rgb, LUMINANCE));
    }
    let positive = dot(shown.rgb, vec3(1.0 / 3.0));
    let negative = dot(max(-finite(pixel).rgb, vec3(0.0)), vec3(1.0 / 3.0));
    return vec3(positive, 0.25 * (positive + negative), negative);
}

fn expose(colour: vec3f) -> vec3f {
    return min(colour, vec3(look.ceiling)) * look.gain;
}

fn transfer(unclamped: vec3f) -> vec3f {
    // The floor keeps pow away from 0, where it is undefined.
    let t = clamp(unclamped, vec3(DARKEST), vec3(1.0));
    var encoded: vec3f;
    if TRANSFER == POWER {
        encoded = pow(t, vec3(look.inverse_gamma));
    } else if TRANSFER == SRGB {
        encoded = select(1.055 * pow(t, vec3(1.0 / 2.4)) - 0.055, 12.92 * t, t <= vec3(0.0031308));
    } else {
        let curve = 1.099 * pow(t, vec3(0.9 * look.inverse_gamma)) - 0.099;
        encoded = max(select(curve, 4.5 * look.toe_factor * t, t * look.toe_factor <= vec3(0.018)), vec3(0.0));
    }
    return select(min(encoded, vec3(1.0)), vec3(1.0), t >= vec3(1.0));
}

// The host replaces the name `selected_operator` with that of a function in operators.wgsl.
fn encode(pixel: vec4f, at: vec2u) -> vec3f {
    var colour = select_channel(pixel);
    if ALPHA_USE == DIVIDE && coverage(pixel) > 0.0 {
        let divisor = max(coverage(pixel), 1.0 / BRIGHTEST);
        colour = min(colour, vec3(HUGE * divisor)) / divisor;
    }
    return transfer(selected_operator(expose(colour), at));
}

fn dither(at: vec2u) -> u32 {
    return (at.x * 3242174889u + at.y * 2447445414u) >> 24u;
}

// Whole numbers, kept as floats for the levels.
fn quantize(encoded: vec3f, at: vec2u) -> vec3f {
    return floor(255.0 * encoded + select(look.rounding, f32(dither(at)) / 256.0, DITHERED));
}

fn alpha(pixel: vec4f) -> f32 {
    return select(coverage(pixel), 1.0, ALPHA_USE == OPAQUE);
}
