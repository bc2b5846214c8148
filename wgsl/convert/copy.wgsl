// Moves the same bytes as the tone pass, in the same order, and computes nothing.

struct CopyParams {
    count: u32,
    output_offset: u32,
}

@group(0) @binding(1) var<uniform> params: CopyParams;
@group(0) @binding(2) var<storage, read_write> output: array<u32>;

@compute @workgroup_size(THREADS)
fn copy(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let words = words_per_pixel(PIXEL_FORMAT);
    let end = end_of_group(group, params.count);
    for (var index = first_of_thread(group, thread); index < end; index += THREADS) {
        var word = pixels[index * words];
        if words > 1u {
            word ^= pixels[index * words + 1u];
        }
        if words > 2u {
            word ^= pixels[index * words + 2u] ^ pixels[index * words + 3u];
        }
        output[params.output_offset + index] = word;
    }
}
