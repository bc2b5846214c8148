// What the composite's two kinds of draw share: a rectangle of whole pixels, and the target's encoding.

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

@vertex
fn corner(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    let at = select(quad.start, quad.end, vec2(vertex & 1u, vertex >> 1u) == vec2(1u)) / quad.target_size;
    return vec4(2.0 * at.x - 1.0, 1.0 - 2.0 * at.y, 0.0, 1.0);
}

fn for_target(colour: vec4f) -> vec4f {
    if SRGB_TARGET {
        let c = colour.rgb;
        return vec4(select(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, c <= vec3(0.04045)), colour.a);
    }
    return colour;
}
