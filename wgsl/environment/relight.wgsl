// Adds samples to each pixel's sums. The twin, which explains the method, is src/environment/trace.rs.

const BOUNCES = 8u;

struct Params {
    rows: vec2u,
    samples: vec2u,
    band_first_row: u32,
}

// Mirrored in resolve.wgsl.
struct Sums {
    spheres: vec3f,
    sky_count: f32,
    mirrored_ground: vec3f,
    ground_count: f32,
    with_spheres: vec3f,
    without_spheres: vec3f,
}

@group(0) @binding(3) var<uniform> params: Params;
@group(0) @binding(4) var<storage, read_write> all_sums: array<Sums>;

var<private> sums: Sums;

fn hash(value: u32) -> u32 {
    let state = value * 747796405u + 2891336453u;
    let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return (word >> 22u) ^ word;
}

fn fraction(bits: u32) -> f32 {
    return f32(bits >> 8u) / 16777216.0;
}

fn evenly(key: u32, n: u32, stride: u32) -> f32 {
    return fraction(hash(key ^ stride) + n * stride);
}

fn trace(pixel: vec2u, n: u32) {
    let key = hash(hash(hash(stage.seed) ^ pixel.x) ^ pixel.y);
    let first = ray(vec2f(pixel), vec2(evenly(key, n, 0x6a09e667u), evenly(key, n, 0xbb67ae85u)) - 0.5);
    let eye = stage.cameras[first.camera].xyz;
    var direction = first.direction;
    var hit = intersect(eye, direction);
    if hit.surface == NOTHING || first.weight == 0.0 || stage.sphere_count == 0u {
        sums.sky_count += 1.0;
        return;
    }
    var light = vec3(0.0);
    var throughput = vec3(1.0);
    var density = 0.0;
    var has_diffused = false;
    var has_scattered = false;
    var is_on_ground = false;
    for (var bounce = 0u; bounce < BOUNCES && hit.surface != NOTHING; bounce++) {
        let noise = hash(hash(key ^ n) + bounce);
        let starts_on_ground = hit.surface == GROUND && !is_on_ground;
        if starts_on_ground {
            if bounce == 0u {
                sums.ground_count += 1.0;
            } else {
                sums.mirrored_ground += throughput * interpolated(normalize(hit.place - eye), false);
            }
            sums.spheres += light;
            light = vec3(0.0);
            throughput = vec3(1.0);
            is_on_ground = true;
        }
        if hit.surface == DIFFUSE || hit.surface == GROUND || (hit.surface == GLOSSY && !has_diffused) {
            let spread = vec3(evenly(key, n, 0x9e3779b9u), evenly(key, n, 0xc13fa9a9u), evenly(key, n, 0x91e10da5u));
            let choices = select(spread, vec3(fraction(noise), fraction(hash(noise)), fraction(hash(hash(noise)))), has_scattered);
            let albedo = select(stage.albedo, GROUND_ALBEDO, hit.surface == GROUND);
            let to_light = tables[FIRST_LIGHT + i32(choices.x * LIGHTS)];
            let texel = tables[i32(to_light.w)];
            var direct = vec3(0.0);
            if texel.w > 0.0 && dot(hit.normal, to_light.xyz) > 0.0 {
                let reflected = reflectance(hit, albedo, direction, to_light.xyz);
                direct = reflected.rgb * texel.rgb / (texel.w + reflected.w);
                if intersect(hit.place, to_light.xyz).surface == NOTHING {
                    light += throughput * direct;
                }
            }
            let outgoing = scatter(hit, direction, choices.yz);
            let reflected = reflectance(hit, albedo, direction, outgoing);
            direction = outgoing;
            density = max(reflected.w, 1e-9);
            throughput *= reflected.rgb / density;
            has_scattered = true;
            has_diffused = has_diffused || hit.surface != GLOSSY;
            if starts_on_ground {
                sums.without_spheres += direct + throughput * scattered_light(direction, density);
            }
        } else if hit.surface == GLASS {
            direction = normalize(through_glass(hit.normal, direction, evenly(key ^ bounce, n, 0x3c6ef372u)));
            density = 0.0;
        } else {
            throughput *= select(vec3(CHROME), GOLD, hit.surface == GLOSSY);
            direction = reflect(direction, hit.normal);
            density = 0.0;
        }
        hit = intersect(hit.place, direction);
    }
    if hit.surface == NOTHING {
        if density > 0.0 {
            light += throughput * scattered_light(direction, density);
        } else {
            light += throughput * interpolated(direction, has_scattered);
        }
    }
    if is_on_ground {
        sums.with_spheres += light;
    } else {
        sums.spheres += light;
    }
}

@compute @workgroup_size(32, 2)
fn relight(@builtin(global_invocation_id) id: vec3u) {
    let at = id.xy + vec2(0u, params.rows.x);
    let width = u32(view.size.x);
    if at.x >= width || at.y >= params.rows.y {
        return;
    }
    let index = (at.y - params.band_first_row) * width + at.x;
    sums = all_sums[index];
    for (var n = params.samples.x; n < params.samples.y; n++) {
        trace(at, n);
    }
    all_sums[index] = sums;
}
