// Lays the path tracer's sums over the plain view.
// The twin is Sums::resolve in src/environment/trace.rs.

const WORKGROUP_SIZE = 64u;

struct ResolveParams {
    sums_offset: u32,
    picture_offset: u32,
    count: u32,
    samples: f32,
}

@group(0) @binding(0) var<storage, read> all_sums: array<Sums>;
@group(0) @binding(1) var<uniform> params: ResolveParams;
@group(0) @binding(2) var<storage, read> plain: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> output: array<vec4f>;

fn resolve_pixel(sums: Sums, plain_pixel: vec4f) -> vec4f {
    // Division may be a little off, and with no sphere the result must be the plain view itself.
    if sums.sky_count == params.samples {
        return plain_pixel;
    }
    let is_lit = sums.without_spheres > vec3(0.0);
    let ratio_if_lit = sums.with_spheres / max(sums.without_spheres, vec3(1e-37));
    let ratio = select(vec3(1.0), ratio_if_lit, is_lit);
    let plain_factor = (sums.sky_count + sums.ground_count * ratio) / params.samples;
    let on_spheres = (sums.spheres + sums.mirrored_ground * ratio) / params.samples;
    let uncovered = (sums.sky_count + sums.ground_count) / params.samples;
    let alpha = 1.0 - uncovered * (1.0 - plain_pixel.a);
    return vec4(plain_pixel.rgb * plain_factor + on_spheres, alpha);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn resolve(@builtin(global_invocation_id) id: vec3u) {
    if id.x < params.count {
        let index = params.picture_offset + id.x;
        output[index] = resolve_pixel(all_sums[params.sums_offset + id.x], plain[index]);
    }
}
