// The table of the split-sum approximation. The twin is src/environment/prefilter/brdf.rs.

const PI = 3.14159265358979;
const SAMPLES = 1024u;

struct BrdfParams {
    rows: vec2u,
    side: u32,
}

struct Draw {
    halfway: vec2f,
    weight: f32,
}

@group(0) @binding(0) var<uniform> params: BrdfParams;
@group(0) @binding(1) var<storage, read_write> output: array<vec4f>;

fn draw_halfway(index: u32, alpha: f32) -> Draw {
    let root = (f32(index) + 0.5) / f32(SAMPLES);
    let turn = f32(reverseBits(index) >> 8u) / 16777216.0 + 0.5 / f32(SAMPLES);
    let tangent = alpha * sqrt(1.0 - root * root) / root;
    return Draw(vec2(tangent * cos(PI * turn), 1.0) / sqrt(1.0 + tangent * tangent), 2.0 * root);
}

fn masking_divisor(cosine: f32, alpha: f32) -> f32 {
    return cosine + 0.5 * alpha * (1.0 - cosine);
}

fn scale_and_bias(view: vec2f, halfway: vec2f, alpha: f32) -> vec2f {
    let cos_between = max(dot(view, halfway), 0.0);
    let cos_light = max(2.0 * cos_between * halfway.y - view.y, 0.0);
    let divisor = masking_divisor(view.y, alpha) * masking_divisor(cos_light, alpha) * halfway.y;
    let visibility = cos_light * cos_between / divisor;
    let fresnel = pow(max(1.0 - cos_between, 1e-6), 5.0);
    return visibility * vec2(1.0 - fresnel, fresnel);
}

@compute @workgroup_size(32, 2)
fn integrate_brdf(@builtin(global_invocation_id) id: vec3u) {
    let texel = id.xy + vec2(0u, params.rows.x);
    if texel.x >= params.side || texel.y >= params.rows.y {
        return;
    }
    let values = (vec2f(texel) + 0.5) / f32(params.side);
    let view = vec2(sqrt(1.0 - values.x * values.x), values.x);
    let alpha = values.y * values.y;
    var sum = vec2(0.0);
    for (var index = 0u; index < SAMPLES; index++) {
        let draw = draw_halfway(index, alpha);
        sum += draw.weight * scale_and_bias(view, draw.halfway, alpha);
    }
    output[id.y * params.side + id.x] = vec4(sum / f32(SAMPLES), 0.0, 1.0);
}
