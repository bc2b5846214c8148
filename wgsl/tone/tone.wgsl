// The tone pass: each pixel through steps.wgsl, into the output and the histogram.

const SRGB_8 = 0u;
const SRGB_16 = 1u;
const PQ_16 = 2u;
const LINEAR = 3u;

// A variant of Output. With any other value, pixels are only counted.
override OUTPUT: u32;
override COUNTED: bool;

struct ToneParams {
    source_offset: u32,
    output_offset: u32,
    count: u32,
    // Pixels from one that is visited to the next.
    stride: u32,
    width: u32,
    first_row: u32,
    // Where the source's pixels lie in the picture.
    @align(16) mapping: Mapping,
}

@group(0) @binding(5) var<uniform> params: ToneParams;
@group(0) @binding(6) var<storage, read_write> output: array<u32>;
@group(0) @binding(7) var<storage, read_write> histogram: array<atomic<u32>>;

var<workgroup> bins: array<atomic<u32>, 256>;

fn position_in_picture(index: u32) -> vec2u {
    let pixel = vec2(index % params.width, params.first_row + index / params.width);
    let offset = vec2i(floor(mapped_centre(params.mapping, pixel)));
    return vec2u(max(params.mapping.whole + offset, vec2(0)));
}

// `codes` are from 0 to 255, and are rounded down.
fn store_8_bits(index: u32, codes: vec4f) {
    let bytes = vec4u(vec4i(codes));
    output[index] = bytes.r | (bytes.g << 8u) | (bytes.b << 16u) | (bytes.a << 24u);
}

// `values` are from 0 to 1.
fn store_16_bits(index: u32, values: vec4f) {
    let codes = vec4u(65535.0 * saturate(values) + 0.5);
    output[2u * index] = codes.r | (codes.g << 16u);
    output[2u * index + 1u] = codes.b | (codes.a << 16u);
}

// Writes one pixel, and gives its intensity before levels. An HDR pixel has none.
fn tone_pixel(index: u32) -> u32 {
    let pixel = load_pixel(params.source_offset + index * params.stride);
    let position = position_in_picture(index * params.stride);
    let destination = params.output_offset + index;
    if OUTPUT == PQ_16 {
        store_16_bits(destination, vec4(linear_to_pq(hdr_light(pixel, position)), alpha(pixel)));
        return 0u;
    } else if OUTPUT == LINEAR {
        let light = times(plan.to_linear_output, hdr_light(pixel, position));
        output[2u * destination] = pack2x16float(light.rg);
        output[2u * destination + 1u] = pack2x16float(vec2(light.b, alpha(pixel)));
        return 0u;
    }
    let black = f32(plan.black);
    let white = f32(plan.white);
    let encoded = encode(pixel, position);
    let quantized = quantize(encoded, position);
    let level = intensity(quantized);
    if OUTPUT == SRGB_8 {
        let levelled = apply_levels(quantized, level, black, white);
        store_8_bits(destination, vec4(levelled, 255.0 * alpha(pixel) + 0.5));
    } else if OUTPUT == SRGB_16 {
        let levelled = apply_levels_unrounded(encoded, black, white);
        store_16_bits(destination, vec4(levelled, alpha(pixel)));
    }
    return u32(i32(level));
}

@compute @workgroup_size(THREADS)
fn tone(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    if COUNTED {
        // There are as many bins as threads.
        atomicStore(&bins[thread], 0u);
        workgroupBarrier();
    }
    // A run of one intensity makes one atomic add, so a flat picture does not queue up on one bin.
    var run_bin = 0u;
    var run_length = 0u;
    let end = end_of_group(group, params.count);
    for (var index = first_of_thread(group, thread); index < end; index += THREADS) {
        let bin = tone_pixel(index);
        if COUNTED {
            if bin != run_bin {
                atomicAdd(&bins[run_bin], run_length);
                run_length = 0u;
            }
            run_bin = bin;
            run_length++;
        }
    }
    if COUNTED {
        atomicAdd(&bins[run_bin], run_length);
        workgroupBarrier();
        let count = atomicLoad(&bins[thread]);
        if count > 0u {
            atomicAdd(&histogram[thread], count);
        }
    }
}
