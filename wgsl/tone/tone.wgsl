// Exposure, operator, transfer, quantizing, histogram and levels, fused so that a pixel is read once.

// Words that a pixel is written as. With none, it is only counted.
override OUTPUT_WORDS: u32;
override COUNTED: bool;

struct Params {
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

@group(0) @binding(3) var<uniform> params: Params;
@group(0) @binding(4) var<storage, read_write> output: array<u32>;
@group(0) @binding(5) var<storage, read_write> histogram: array<atomic<u32>>;

var<workgroup> bins: array<atomic<u32>, 256>;

fn place_in_picture(index: u32) -> vec2u {
    let pixel = vec2(index % params.width, params.first_row + index / params.width);
    return vec2u(max(params.mapping.whole + vec2i(floor(mapped_centre(params.mapping, pixel))), vec2(0)));
}

@compute @workgroup_size(THREADS)
fn tone(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let black = f32(look.black);
    let white = f32(look.white);
    // Pixels of one intensity in a row make one atomic add, so a flat picture does not queue up on one bin.
    var run_bin = 0u;
    var run_length = 0u;
    let end = end_of_group(group, params.count);
    for (var index = first_of_thread(group, thread); index < end; index += THREADS) {
        let pixel = load_pixel(params.source_offset + index * params.stride);
        let at = place_in_picture(index * params.stride);
        let encoded = encode(pixel, at);
        let quantized = quantize(encoded, at);
        let level = intensity(quantized);
        if OUTPUT_WORDS == 1u {
            let bytes = vec4u(vec4i(vec4(apply_levels(quantized, level, black, white), 255.0 * alpha(pixel) + 0.5)));
            output[params.output_offset + index] = bytes.r | (bytes.g << 8u) | (bytes.b << 16u) | (bytes.a << 24u);
        } else if OUTPUT_WORDS == 2u {
            let codes = vec4u(65535.0 * vec4(apply_levels_deep(encoded, black, white), alpha(pixel)) + 0.5);
            output[2u * (params.output_offset + index)] = codes.r | (codes.g << 16u);
            output[2u * (params.output_offset + index) + 1u] = codes.b | (codes.a << 16u);
        }
        if COUNTED {
            let bin = u32(i32(level));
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
        for (var bin = thread; bin < 256u; bin += THREADS) {
            let count = atomicLoad(&bins[bin]);
            if count > 0u {
                atomicAdd(&histogram[bin], count);
            }
        }
    }
}
