// Halves a picture, averaging in linear light. A mark survives, so that one NaN shows at any zoom.

// Colour is then weighed by alpha, so that what is invisible does not tint its neighbours.
override STRAIGHT_ALPHA: bool;

// The first two are in the source's pixels, the rest in the output's.
struct Params {
    source_size: vec2u,
    source_first_row: u32,
    output_first_row: u32,
    start: vec2u,
    end: vec2u,
}

@group(0) @binding(1) var<uniform> params: Params;
@group(0) @binding(2) var<storage, read_write> output: array<vec2u>;

@compute @workgroup_size(32, 2)
fn halve(@builtin(global_invocation_id) id: vec3u) {
    let at = params.start + id.xy;
    if any(at >= params.end) {
        return;
    }
    var mean = vec4(0.0);
    var coverage = 0.0;
    var marks = 0u;
    for (var tap = 0u; tap < 4u; tap++) {
        let texel = min(2u * at + vec2(tap & 1u, tap >> 1u), params.source_size - 1u);
        let index = (texel.y - params.source_first_row) * params.source_size.x + texel.x;
        let pixel = load_pixel(index);
        let weight = select(1.0, saturate(pixel.a), STRAIGHT_ALPHA);
        mean += 0.25 * vec4(weight * pixel.rgb, pixel.a);
        coverage += 0.25 * weight;
        marks |= load_marks(index);
    }
    // To the nearest bfloat16, ties to even.
    let bits = bitcast<vec3u>(mean.rgb / max(coverage, DARKEST));
    let colour = (bits + 0x7fffu + ((bits >> vec3(16u)) & vec3(1u))) >> vec3(16u);
    let alpha = u32(saturate(mean.a) * 4095.0 + 0.5);
    let width = (params.source_size.x + 1u) / 2u;
    let words = vec2(colour.r | (colour.g << 16u), colour.b | (marks << 16u) | (alpha << 20u));
    output[(at.y - params.output_first_row) * width + at.x] = words;
}
