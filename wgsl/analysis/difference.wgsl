// The error of a picture against its reference. The twin is src/analysis/difference/mod.rs.

const SIGNED = 0u;
const ABSOLUTE = 1u;
const SQUARED = 2u;

// A variant of ErrorMap.
override MAP: u32;
override REFERENCE_FORMAT: u32;
// Whether either side has other primaries than Rec. 709's.
override HAS_MATRIX: bool;

struct CompareParams {
    matrix: mat4x4f,
    reference_matrix: mat4x4f,
    offset: u32,
    reference_offset: u32,
    output_offset: u32,
    count: u32,
}

@group(0) @binding(1) var<uniform> params: CompareParams;
@group(0) @binding(2) var<storage, read> reference_pixels: array<u32>;
@group(0) @binding(3) var<storage, read_write> output: array<vec4u>;

fn load_reference_bits(index: u32) -> vec4u {
    let count = words_per_pixel(REFERENCE_FORMAT);
    // A pixel of fewer words repeats its last one.
    let at = index * count + min(vec4(0u, 1u, 2u, 3u), vec4(count - 1u));
    let first = vec2(reference_pixels[at.x], reference_pixels[at.y]);
    let second = vec2(reference_pixels[at.z], reference_pixels[at.w]);
    return unpack_bits(REFERENCE_FORMAT, vec4(first, second));
}

// A pixel with a NaN or an infinity stays as it is, since mixing would spread that.
fn to_rec_709(matrix: mat4x4f, bits: vec4u) -> vec4u {
    if HAS_MATRIX && all(magnitude_bits(bits).rgb < vec3(INFINITY_BITS)) {
        return vec4(bitcast<vec3u>(times(matrix, bitcast<vec3f>(bits.rgb))), bits.a);
    }
    return bits;
}

// Takes and gives the bits of floats, which may be NaN or infinite.
fn sample_error(a_bits: vec4u, b_bits: vec4u) -> vec4u {
    let infinity = vec4(INFINITY_BITS);
    let both_finite = max(magnitude_bits(a_bits), magnitude_bits(b_bits)) < infinity;
    let a = bitcast<vec4f>(select(vec4(0u), a_bits, both_finite));
    let b = bitcast<vec4f>(select(vec4(0u), b_bits, both_finite));
    var error = a - b;
    if MAP == ABSOLUTE {
        error = abs(error);
    } else if MAP == SQUARED {
        error *= error;
    } else if MAP != SIGNED {
        error = abs(error) / (abs(b) + 0.01);
    }
    let both_nan = min(magnitude_bits(a_bits), magnitude_bits(b_bits)) > infinity;
    let agree = both_nan | (a_bits == b_bits);
    return select(select(infinity, vec4(0u), agree), bitcast<vec4u>(error), both_finite);
}

@compute @workgroup_size(THREADS)
fn compare(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let end = end_of_group(group, params.count);
    for (var index = first_of_thread(group, thread); index < end; index += THREADS) {
        let a = to_rec_709(params.matrix, load_bits(params.offset + index));
        let stored = load_reference_bits(params.reference_offset + index);
        let b = to_rec_709(params.reference_matrix, stored);
        output[params.output_offset + index] = vec4(sample_error(a, b).rgb, bitcast<u32>(1.0f));
    }
}
