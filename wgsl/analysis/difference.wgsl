// The error of a picture against its reference. The twin is src/cpu/compare.rs.

// The variants of ErrorMap, in order.
const SIGNED = 0u;
const ABSOLUTE = 1u;
const SQUARED = 2u;

override REFERENCE_FORMAT: u32;

struct Params {
    offset: u32,
    reference_offset: u32,
    output_offset: u32,
    count: u32,
    map: u32,
}

@group(0) @binding(1) var<uniform> params: Params;
@group(0) @binding(2) var<storage, read> reference_pixels: array<u32>;
@group(0) @binding(3) var<storage, read_write> output: array<vec4u>;

fn load_reference(index: u32) -> vec4f {
    let count = words_per_pixel(REFERENCE_FORMAT);
    let at = index * count + min(vec4(0u, 1u, 2u, 3u), vec4(count - 1u));
    return unpack(REFERENCE_FORMAT, vec4(reference_pixels[at.x], reference_pixels[at.y], reference_pixels[at.z], reference_pixels[at.w]));
}

// Gives the bits of the floats, since infinity cannot be written as one.
fn sample_error(a: vec4f, b: vec4f) -> vec4u {
    var error = a - b;
    if params.map == ABSOLUTE {
        error = abs(error);
    } else if params.map == SQUARED {
        error *= error;
    } else if params.map != SIGNED {
        error = abs(error) / (abs(b) + 0.01);
    }
    let infinity = vec4(0x7f800000u);
    let both_nan = min(magnitude_bits(a), magnitude_bits(b)) > infinity;
    let unmatched = select(infinity, vec4(0u), both_nan | (bitcast<vec4u>(a) == bitcast<vec4u>(b)));
    return select(unmatched, bitcast<vec4u>(error), max(magnitude_bits(a), magnitude_bits(b)) < infinity);
}

@compute @workgroup_size(THREADS)
fn compare(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let end = end_of_group(group, params.count);
    for (var index = first_of_thread(group, thread); index < end; index += THREADS) {
        let error = sample_error(load_pixel(params.offset + index), load_reference(params.reference_offset + index));
        output[params.output_offset + index] = vec4(error.rgb, bitcast<u32>(1.0f));
    }
}
