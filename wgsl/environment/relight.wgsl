// Adds samples to each pixel's sums.
// The twin, which explains the method, is src/environment/trace.rs.

const BOUNCES = 8u;

struct RelightParams {
    rows: vec2u,
    samples: vec2u,
    band_first_row: u32,
}

struct Path {
    key: u32,
    sample_index: u32,
    direction: vec3f,
    density: f32,
    light: vec3f,
    throughput: vec3f,
    has_scattered: bool,
    has_diffused: bool,
    has_met_ground: bool,
}

@group(0) @binding(3) var<uniform> params: RelightParams;
@group(0) @binding(4) var<storage, read_write> all_sums: array<Sums>;

// This thread's pixel, and the path that it is tracing.
var<private> sums: Sums;
var<private> path: Path;

// The number with which to draw a light, then the two for an outgoing direction.
fn choices(bounce: u32) -> vec3f {
    let noise = hash(hash(path.key ^ path.sample_index) + bounce);
    let spread = vec3(
        low_discrepancy(path.key, path.sample_index, STEP_LIGHT),
        low_discrepancy(path.key, path.sample_index, STEP_SCATTER_X),
        low_discrepancy(path.key, path.sample_index, STEP_SCATTER_Y),
    );
    return select(spread, vec3(to_fraction(noise), random_pair(noise)), path.has_scattered);
}

fn scatters_at(surface: u32) -> bool {
    return surface == DIFFUSE || surface == GROUND || (surface == GLOSSY && !path.has_diffused);
}

fn bounce_specularly(hit: Hit, bounce: u32) {
    path.density = 0.0;
    if hit.surface == GLASS {
        let choice = low_discrepancy(path.key ^ bounce, path.sample_index, STEP_FRESNEL);
        path.direction = normalize(sample_glass(hit.normal, path.direction, choice));
    } else {
        path.direction = reflect(path.direction, hit.normal);
        path.throughput *= select(vec3(CHROME), GOLD, hit.surface == GLOSSY);
    }
}

fn scatter(hit: Hit, bounce: u32) -> vec3f {
    let choice = choices(bounce);
    let albedo = select(scene.albedo, GROUND_ALBEDO, hit.surface == GROUND);
    let light = sample_light(choice.x);
    var unshadowed = vec3(0.0);
    if light.density > 0.0 && dot(hit.normal, light.direction) > 0.0 {
        let reflection = evaluate_brdf(hit, albedo, path.direction, light.direction);
        unshadowed = reflection.value * light.radiance / (light.density + reflection.density);
        if intersect(hit.position, light.direction).surface == NOTHING {
            path.light += path.throughput * unshadowed;
        }
    }

    let outgoing = sample_brdf(hit, path.direction, choice.yz);
    let reflection = evaluate_brdf(hit, albedo, path.direction, outgoing);
    path.direction = outgoing;
    path.density = max(reflection.density, 1e-9);
    path.throughput *= reflection.value / path.density;
    path.has_scattered = true;
    path.has_diffused = path.has_diffused || hit.surface != GLOSSY;
    return unshadowed;
}

// The light ahead of a path that has just scattered.
fn balanced_light_ahead() -> vec3f {
    let light = nearest_light(path.direction);
    return light.radiance * (path.density / (path.density + light.density));
}

fn light_ahead() -> vec3f {
    if path.density > 0.0 {
        return balanced_light_ahead();
    }
    return radiance_towards(path.direction, path.has_scattered);
}

fn restart_on_ground(hit: Hit, eye: vec3f, bounce: u32) {
    if bounce == 0u {
        sums.ground_count += 1.0;
    } else {
        let photographed = radiance_towards(normalize(hit.position - eye), false);
        sums.mirrored_ground += path.throughput * photographed;
    }
    sums.spheres += path.light;
    path.light = vec3(0.0);
    path.throughput = vec3(1.0);
    path.has_met_ground = true;
}

fn trace(pixel: vec2u, sample_index: u32) {
    let key = hash(hash(hash(scene.seed) ^ pixel.x) ^ pixel.y);
    let within_pixel = vec2(
        low_discrepancy(key, sample_index, STEP_PIXEL_X),
        low_discrepancy(key, sample_index, STEP_PIXEL_Y),
    );
    let ray = sensor_ray(vec2f(pixel), within_pixel - 0.5);
    let eye = scene.eyes[ray.quadrant].xyz;
    var hit = intersect(eye, ray.direction);
    if hit.surface == NOTHING || ray.weight == 0.0 || scene.sphere_count == 0u {
        sums.sky_count += 1.0;
        return;
    }
    path = Path();
    path.key = key;
    path.sample_index = sample_index;
    path.direction = ray.direction;
    path.throughput = vec3(1.0);
    for (var bounce = 0u; bounce < BOUNCES && hit.surface != NOTHING; bounce++) {
        // Threads run in step, so `scatter` has one call, which the ground shares with the rest.
        let restarts = hit.surface == GROUND && !path.has_met_ground;
        if restarts {
            restart_on_ground(hit, eye, bounce);
        }
        if scatters_at(hit.surface) {
            let unshadowed = scatter(hit, bounce);
            if restarts {
                sums.without_spheres += unshadowed + path.throughput * balanced_light_ahead();
            }
        } else {
            bounce_specularly(hit, bounce);
        }
        hit = intersect(hit.position, path.direction);
    }
    if hit.surface == NOTHING {
        path.light += path.throughput * light_ahead();
    }
    if path.has_met_ground {
        sums.with_spheres += path.light;
    } else {
        sums.spheres += path.light;
    }
}

@compute @workgroup_size(32, 2)
fn relight(@builtin(global_invocation_id) id: vec3u) {
    let pixel = id.xy + vec2(0u, params.rows.x);
    let width = u32(sensor.size.x);
    if pixel.x >= width || pixel.y >= params.rows.y {
        return;
    }
    let index = (pixel.y - params.band_first_row) * width + pixel.x;
    sums = all_sums[index];
    for (var sample_index = params.samples.x; sample_index < params.samples.y; sample_index++) {
        trace(pixel, sample_index);
    }
    all_sums[index] = sums;
}
