// Composites one band of the toned frame, over a checkerboard and with marks where asked for.

// The variants of Alpha, in order.
const OPAQUE = 0u;
const STRAIGHT = 1u;

override ALPHA: u32;
override MARKED: bool;

struct PictureParams {
    width: u32,
    first_row: u32,
    // The side of a checkerboard square; 0 puts black behind the picture.
    checker_size: u32,
}

@group(0) @binding(1) var<uniform> params: PictureParams;
@group(0) @binding(2) var<storage, read> toned: array<u32>;
@group(0) @binding(3) var<storage, read> frame: array<vec4f>;
@group(0) @binding(4) var<storage, read> marks: array<u32>;

// The twin is over_checkerboard in src/present/reference.rs.
fn behind(at: vec2u) -> f32 {
    if params.checker_size == 0u {
        return 0.0;
    }
    let square = at / params.checker_size;
    return select(0.24, 0.16, ((square.x + square.y) & 1u) == 0u);
}

fn marked(colour: vec3f, found: u32) -> vec3f {
    if (found & 1u) != 0u {
        return vec3(1.0, 0.0, 1.0);
    } else if (found & 2u) != 0u {
        return vec3(0.0, 1.0, 1.0);
    } else if (found & 4u) != 0u {
        return vec3(0.0, 0.3, 1.0);
    }
    return select(colour, vec3(1.0, 0.1, 0.1), any(colour > vec3(0.998)));
}

@fragment
fn shade_picture(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let at = vec2u(position.xy - quad.origin);
    let index = (at.y - params.first_row) * params.width + at.x;
    let pixel = unpack4x8unorm(toned[index]);
    var colour = pixel.rgb;
    if ALPHA == STRAIGHT {
        colour = mix(vec3(behind(at)), colour, pixel.a);
    } else if ALPHA != OPAQUE {
        // Premultiplied colour is light that is added, even where alpha is 0.
        colour += behind(at) * (1.0 - saturate(frame[index].a)) * (1.0 - colour);
    }
    if MARKED {
        colour = marked(colour, marks[index]);
    }
    return for_target(vec4(colour, 1.0));
}
