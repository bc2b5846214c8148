// Halves a picture, averaging in linear light. A mark survives, so that one NaN shows at any zoom.

// Mirrors Job in src/gpu/reduce.rs. The first two are in the source's pixels, the rest in the output's.
struct Job {
    source_size: vec2u,
    source_first_row: u32,
    output_first_row: u32,
    start: vec2u,
    end: vec2u,
}

@group(0) @binding(1) var<uniform> job: Job;
@group(0) @binding(2) var<storage, read_write> output: array<vec2u>;

@compute @workgroup_size(32, 2)
fn reduce(@builtin(global_invocation_id) id: vec3u) {
    let at = job.start + id.xy;
    if any(at >= job.end) {
        return;
    }
    var mean = vec4(0.0);
    var marks = 0u;
    for (var tap = 0u; tap < 4u; tap++) {
        let texel = min(2u * at + vec2(tap & 1u, tap >> 1u), job.source_size - 1u);
        let index = (texel.y - job.source_first_row) * job.source_size.x + texel.x;
        mean += 0.25 * finite(load_pixel(index));
        marks |= load_marks(index);
    }
    // To the nearest bfloat16, ties to even.
    let bits = bitcast<vec3u>(mean.rgb);
    let colour = (bits + 0x7fffu + ((bits >> vec3(16u)) & vec3(1u))) >> vec3(16u);
    let alpha = u32(saturate(mean.a) * 4095.0 + 0.5);
    let width = (job.source_size.x + 1u) / 2u;
    output[(at.y - job.output_first_row) * width + at.x] = vec2(colour.r | (colour.g << 16u), colour.b | (marks << 16u) | (alpha << 20u));
}
