// Merges bracketed frames into radiance.
// The twin, which explains the constants and the steps, is src/capture/merge/pixel.rs.

const WORKGROUP_SIZE = 64u;

const CLIPPED = 250.0;
const BLACK = 3.0;
const DARK = 28.0;
const BRIGHT_REFERENCE = 230.5;
const DARK_REFERENCE = 20.5;
const TOLERANCE = 0.15;
const NOISE = 4.0;
const LEAST_WEIGHT = 1e-6;
const LARGEST_LOG_RADIANCE = 80.0;
const TABLE_LENGTH = 65536u;

struct MergeParams {
    pixel_count: u32,
    frame_count: u32,
    reference: u32,
    deghost: u32,
}

struct TableEntry {
    log_exposure: f32,
    weight: f32,
}

struct Exposure {
    log_time: f32,
    longer: u32,
}

struct Estimate {
    log_radiance: vec3f,
    weight: vec3f,
}

struct Anchor {
    log_radiance: vec3f,
    is_bright: vec3<bool>,
    is_dark: vec3<bool>,
}

// For each pixel and frame: 16-bit red, green, blue, and whether the frame covers the pixel.
@group(0) @binding(0) var<storage, read> frames: array<vec2u>;
@group(0) @binding(1) var<uniform> params: MergeParams;
@group(0) @binding(2) var<storage, read> tables: array<TableEntry>;
@group(0) @binding(3) var<storage, read> exposures: array<Exposure>;
@group(0) @binding(4) var<storage, read_write> output: array<vec4f>;

fn max_element(v: vec3f) -> f32 {
    return max(max(v.x, v.y), v.z);
}

fn min_element(v: vec3f) -> f32 {
    return min(min(v.x, v.y), v.z);
}

fn codes(pixel: u32, frame: u32) -> vec3u {
    let words = frames[pixel * params.frame_count + frame];
    return vec3(words.x & 0xffffu, words.x >> 16u, words.y & 0xffffu);
}

fn is_covered(pixel: u32, frame: u32) -> bool {
    return frames[pixel * params.frame_count + frame].y >> 16u != 0u;
}

fn levels(pixel: u32, frame: u32) -> vec3f {
    return vec3f(codes(pixel, frame)) * (1.0 / 257.0);
}

fn estimate(pixel: u32, frame: u32) -> Estimate {
    let indices = codes(pixel, frame) + vec3(0u, 1u, 2u) * TABLE_LENGTH;
    let r = tables[indices.r];
    let g = tables[indices.g];
    let b = tables[indices.b];
    let log_exposure = vec3(r.log_exposure, g.log_exposure, b.log_exposure);
    return Estimate(log_exposure - exposures[frame].log_time, vec3(r.weight, g.weight, b.weight));
}

fn faded_estimate(pixel: u32, frame: u32) -> Estimate {
    var seen = estimate(pixel, frame);
    let longer = exposures[frame].longer;
    if params.deghost == 0u && longer < params.frame_count && is_covered(pixel, longer) {
        seen.weight *= saturate(levels(pixel, longer) * (1.0 / DARK) - 1.0);
    }
    return seen;
}

fn agreement(anchor: Anchor, seen: Estimate, so_far: Estimate) -> f32 {
    let own_variance = TOLERANCE * TOLERANCE + NOISE * NOISE / (seen.weight + LEAST_WEIGHT);
    let joint_variance = own_variance + NOISE * NOISE / so_far.weight;
    let from_mean = seen.log_radiance - so_far.log_radiance;

    let too_dark = anchor.log_radiance - seen.log_radiance;
    let too_bright = seen.log_radiance - anchor.log_radiance - 1.0;
    let if_not_bright = select(vec3(0.0), too_bright, anchor.is_dark);
    let past_bound = max(select(if_not_bright, too_dark, anchor.is_bright), vec3(0.0));

    let squared_deviations =
        from_mean * from_mean / joint_variance + past_bound * past_bound / own_variance;
    return exp(-0.5 * max_element(squared_deviations));
}

fn frame_in_turn(reference: u32, turn: u32) -> u32 {
    return select(turn, reference - turn, turn <= reference);
}

fn merge_pixel(pixel: u32) -> vec3f {
    var reference = params.reference;
    for (var turn = 1u; turn < params.frame_count && !is_covered(pixel, reference); turn++) {
        reference = frame_in_turn(params.reference, turn);
    }
    if !is_covered(pixel, reference) {
        return vec3(0.0);
    }
    let first = faded_estimate(pixel, reference);
    let anchor = Anchor(
        first.log_radiance,
        levels(pixel, reference) > vec3(BRIGHT_REFERENCE),
        levels(pixel, reference) < vec3(DARK_REFERENCE),
    );
    var total_weight = first.weight + LEAST_WEIGHT;
    var sum = first.log_radiance * total_weight;
    var shortest = reference;
    var longest = reference;
    for (var turn = 1u; turn < params.frame_count; turn++) {
        let frame = frame_in_turn(reference, turn);
        if !is_covered(pixel, frame) {
            continue;
        }
        var seen = faded_estimate(pixel, frame);
        if params.deghost != 0u {
            seen.weight *= agreement(anchor, seen, Estimate(sum / total_weight, total_weight));
        }
        sum += seen.weight * seen.log_radiance;
        total_weight += seen.weight;
        shortest = min(shortest, frame);
        longest = max(longest, frame);
    }

    var is_clipped = levels(pixel, shortest) > vec3(CLIPPED - 0.5);
    var is_black = levels(pixel, longest) < vec3(BLACK + 0.5);
    if params.deghost != 0u {
        is_clipped &= anchor.is_bright;
        is_black &= anchor.is_dark;
    }
    var merged = sum / total_weight;
    merged = select(merged, estimate(pixel, longest).log_radiance, is_black);
    merged = select(merged, estimate(pixel, shortest).log_radiance, is_clipped);

    if all(is_clipped) {
        let darkest = min_element(levels(pixel, shortest));
        let whiteness = min((darkest - CLIPPED + 1.0) / 3.0, 1.0);
        merged = mix(merged, vec3(max_element(merged)), whiteness);
    }
    return exp(min(merged, vec3(LARGEST_LOG_RADIANCE)));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn merge(@builtin(global_invocation_id) id: vec3u) {
    if id.x < params.pixel_count {
        output[id.x] = vec4(merge_pixel(id.x), 1.0);
    }
}
