// Composites one band of the toned frame, over a checkerboard and with marks where asked for.

// The variants of Alpha, in order.
const OPAQUE = 0u;
const STRAIGHT = 1u;

override ALPHA: u32;
override MARKED: bool;
// The toned frame holds linear half floats, rather than 8-bit codes.
override IS_LINEAR: bool;

struct PictureParams {
    // From the pane's pixels to the frame's.
    mapping: Mapping,
    @align(16) size: vec2u,
    first_row: u32,
    // The side of a checkerboard square; 0 puts black behind the picture.
    checker_size: u32,
    // The peak over SDR white.
    headroom: f32,
    // How many pixels the mark of a NaN or an infinity spreads on each side.
    mark_reach: u32,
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

const NAN = 1u;
const INFINITE = 2u;
const NEGATIVE = 4u;

// A pixel's marks, with those that spread to it from within its band.
fn marks_around(at: vec2u) -> u32 {
    let last = vec2(params.size.x, arrayLength(&marks) / params.size.x) - 1u;
    let start = at - min(at, vec2(params.mark_reach));
    let end = min(at + params.mark_reach, last);
    var found = marks[at.y * params.size.x + at.x];
    for (var y = start.y; y <= end.y; y++) {
        for (var x = start.x; x <= end.x; x++) {
            found |= marks[y * params.size.x + x] & (NAN | INFINITE);
        }
    }
    return found;
}

// The colours are also in the legend, in src/viewer/panels/canvas/inspect.rs.
fn marked(colour: vec3f, found: u32) -> vec3f {
    if (found & NAN) != 0u {
        return vec3(1.0, 0.0, 1.0);
    } else if (found & INFINITE) != 0u {
        return vec3(0.0, 1.0, 1.0);
    } else if (found & NEGATIVE) != 0u {
        return vec3(0.0, 0.3, 1.0);
    }
    // Within half an 8-bit code of the peak.
    let is_clipped = any(colour > 0.998 * linear_to_extended_srgb(vec3(params.headroom)));
    return select(colour, vec3(1.0, 0.1, 0.1), is_clipped);
}

// A pixel of the toned frame, sRGB-encoded.
fn load_toned(index: u32) -> vec4f {
    if IS_LINEAR {
        let red_green = unpack2x16float(toned[2u * index]);
        let blue_alpha = unpack2x16float(toned[2u * index + 1u]);
        return vec4(linear_to_extended_srgb(vec3(red_green, blue_alpha.x)), blue_alpha.y);
    }
    return unpack4x8unorm(toned[index]);
}

@fragment
fn shade_picture(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let in_pane = vec2u(position.xy - quad.origin);
    let mapped = params.mapping.whole + vec2i(floor(mapped_centre(params.mapping, in_pane)));
    let at = min(vec2u(max(mapped, vec2(0))), params.size - 1u);
    let index = (at.y - params.first_row) * params.size.x + at.x;
    let pixel = load_toned(index);
    var colour = pixel.rgb;
    if ALPHA == STRAIGHT {
        colour = mix(vec3(behind(in_pane)), colour, pixel.a);
    } else if ALPHA != OPAQUE {
        // Premultiplied colour is light that is added, even where alpha is 0.
        colour += behind(in_pane) * (1.0 - saturate(frame[index].a)) * saturate(1.0 - colour);
    }
    if MARKED {
        colour = marked(colour, marks_around(at - vec2(0u, params.first_row)));
    }
    return for_target(vec4(colour, 1.0));
}
