// What all draws share: a rectangle of whole pixels, and the sRGB curve.

// The target encodes what is written to it, and our values are encoded already.
override SRGB_TARGET: bool;

struct Quad {
    start: vec2f,
    end: vec2f,
    target_size: vec2f,
    // The target's pixel at which the drawn thing has its own pixel 0, 0.
    origin: vec2f,
}

@group(0) @binding(0) var<uniform> quad: Quad;

// One of the four corners of a triangle strip.
@vertex
fn corner(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    let is_end = vec2(vertex & 1u, vertex >> 1u) == vec2(1u);
    let fraction = select(quad.start, quad.end, is_end) / quad.target_size;
    return vec4(2.0 * fraction.x - 1.0, 1.0 - 2.0 * fraction.y, 0.0, 1.0);
}

// The sRGB curve and its inverse, continued above 1 and mirrored below 0.
fn extended_srgb_to_linear(encoded: vec3f) -> vec3f {
    let size = abs(encoded);
    let curved = pow((size + 0.055) / 1.055, vec3(2.4));
    return sign(encoded) * select(curved, size / 12.92, size <= vec3(0.04045));
}

fn linear_to_extended_srgb(light: vec3f) -> vec3f {
    let size = abs(light);
    let curved = 1.055 * pow(size, vec3(1.0 / 2.4)) - 0.055;
    return sign(light) * select(curved, 12.92 * size, size <= vec3(0.0031308));
}

// What to write, so that the target holds this encoded colour.
fn for_target(colour: vec4f) -> vec4f {
    if SRGB_TARGET {
        return vec4(extended_srgb_to_linear(colour.rgb), colour.a);
    }
    return colour;
}
