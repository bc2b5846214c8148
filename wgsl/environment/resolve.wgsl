// Composites the path tracer's sums into the plain view. The twin is Sums::resolve in src/environment/trace.rs.

struct Params {
    sums_offset: u32,
    picture_offset: u32,
    count: u32,
    samples: f32,
}

// Mirrors Sums in relight.wgsl.
struct Sums {
    spheres: vec3f,
    sky_count: f32,
    mirrored_ground: vec3f,
    ground_count: f32,
    with_spheres: vec3f,
    without_spheres: vec3f,
}

@group(0) @binding(0) var<storage, read> all_sums: array<Sums>;
@group(0) @binding(1) var<uniform> params: Params;
@group(0) @binding(2) var<storage, read> plain: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> output: array<vec4f>;

@compute @workgroup_size(64)
fn resolve(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= params.count {
        return;
    }
    let sums = all_sums[params.sums_offset + id.x];
    let ratio = select(vec3(1.0), sums.with_spheres / max(sums.without_spheres, vec3(1e-37)), sums.without_spheres > vec3(0.0));
    // Division may be a little off, and with no sphere the result must be the plain view itself.
    let seen = select((sums.sky_count + sums.ground_count * ratio) / params.samples, vec3(1.0), sums.sky_count == params.samples);
    let index = params.picture_offset + id.x;
    output[index] = vec4(plain[index].rgb * seen + (sums.spheres + sums.mirrored_ground * ratio) / params.samples, 1.0);
}
