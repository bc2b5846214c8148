// Merges bracketed frames into radiance. The twin, which explains the steps, is src/capture/merge.rs.

const CLIPPED = 250.0;
const BLACK = 3.0;
const DARK = 28.0;
const TOLERANCE = 0.15;
const NOISE = 4.0;

struct Params {
    pixels: u32,
    frames: u32,
    reference: u32,
    deghost: u32,
}

struct Estimate {
    value: vec3f,
    weight: vec3f,
}

// For each pixel and frame: 16-bit red, green, blue, and whether the frame covers the pixel.
@group(0) @binding(0) var<storage, read> frames: array<vec2u>;
@group(0) @binding(1) var<uniform> params: Params;
@group(0) @binding(2) var<storage, read> tables: array<vec2f>;
@group(0) @binding(3) var<storage, read> log_times: array<f32>;
@group(0) @binding(4) var<storage, read_write> output: array<vec4f>;

fn codes(pixel: u32, frame: u32) -> vec4u {
    let words = frames[pixel * params.frames + frame];
    return vec4(words.x & 0xffffu, words.x >> 16u, words.y & 0xffffu, words.y >> 16u);
}

fn level(pixel: u32, frame: u32) -> vec3f {
    return vec3f(codes(pixel, frame).rgb) * (1.0 / 257.0);
}

fn estimate(pixel: u32, frame: u32) -> Estimate {
    let at = codes(pixel, frame).rgb + vec3(0u, 65536u, 131072u);
    let r = tables[at.r];
    let g = tables[at.g];
    let b = tables[at.b];
    return Estimate(vec3(r.x, g.x, b.x) - log_times[frame], vec3(r.y, g.y, b.y));
}

fn weighed(pixel: u32, frame: u32) -> Estimate {
    var seen = estimate(pixel, frame);
    if params.deghost == 0u && frame + 1u < params.frames && codes(pixel, frame + 1u).a != 0u {
        seen.weight *= saturate(level(pixel, frame + 1u) * (1.0 / DARK) - 1.0);
    }
    return seen;
}

fn largest(v: vec3f) -> f32 {
    return max(max(v.x, v.y), v.z);
}

fn merge_pixel(pixel: u32) -> vec3f {
    let anchor = weighed(pixel, params.reference);
    let is_bright = level(pixel, params.reference) > vec3(230.5);
    let is_dark = level(pixel, params.reference) < vec3(20.5);
    var total = anchor.weight + 1e-6;
    var sum = anchor.value * total;
    var shortest = params.reference;
    var longest = params.reference;
    for (var turn = 1u; turn < params.frames; turn++) {
        let frame = select(turn, params.reference - turn, turn <= params.reference);
        if codes(pixel, frame).a == 0u {
            continue;
        }
        var seen = weighed(pixel, frame);
        if params.deghost != 0u {
            let own_variance = TOLERANCE * TOLERANCE + NOISE * NOISE / (seen.weight + 1e-6);
            let if_dark = select(vec3(0.0), seen.value - anchor.value - 1.0, is_dark);
            let beyond = max(select(if_dark, anchor.value - seen.value, is_bright), vec3(0.0));
            let apart = seen.value - sum / total;
            seen.weight *= exp(-0.5 * largest(apart * apart / (own_variance + NOISE * NOISE / total) + beyond * beyond / own_variance));
        }
        sum += seen.weight * seen.value;
        total += seen.weight;
        shortest = min(shortest, frame);
        longest = max(longest, frame);
    }
    let clipped = (level(pixel, shortest) > vec3(CLIPPED - 0.5)) & (is_bright | vec3(params.deghost == 0u));
    let black = (level(pixel, longest) < vec3(BLACK + 0.5)) & (is_dark | vec3(params.deghost == 0u));
    let merged = select(select(sum / total, estimate(pixel, longest).value, black), estimate(pixel, shortest).value, clipped);
    let whiteness = select(0.0, min((-largest(-level(pixel, shortest)) - CLIPPED + 1.0) / 3.0, 1.0), all(clipped));
    return exp(min(mix(merged, vec3(largest(merged)), whiteness), vec3(80.0)));
}

@compute @workgroup_size(64)
fn merge(@builtin(global_invocation_id) id: vec3u) {
    if id.x < params.pixels {
        output[id.x] = vec4(merge_pixel(id.x), 1.0);
    }
}
