// Adds samples to each pixel's sums.
// The twin, which explains the method, is src/environment/trace.rs.

const BOUNCES = 6u;
const PATHS_ON_SPHERES = 8u;
const PATHS_ON_NEAR_GROUND = 0.75;
const PATHS_ON_FAR_GROUND = 0.25;
const NEAR_GROUND = 1.6;
const LEAST_LIGHT = 1e-4;
const BEAM_OVERLAP = 3.0;

struct RelightParams {
    rows: vec2u,
    samples: vec2u,
    final_samples: u32,
    band_first_row: u32,
}

@group(0) @binding(3) var<uniform> params: RelightParams;
@group(0) @binding(4) var<storage, read_write> all_sums: array<Sums>;

// This thread's pixel.
var<private> sums: Sums;

fn scatter(hit: Hit, bounce: u32) -> vec3f {
    let choice = choices(bounce);
    let albedo = select(scene.albedo, GROUND_ALBEDO, hit.surface == GROUND);
    let light = sample_light(choice.x);
    var unshadowed = vec3(0.0);
    if light.density > 0.0 && dot(hit.normal, light.direction) > 0.0 {
        let reflection = evaluate_brdf(hit, albedo, path.direction, light.direction);
        let balanced = 1.0 / (light.density + reflection.density);
        let weight = select(light.bright_share / light.density, balanced, hit.surface == GLOSSY);
        unshadowed = path.throughput * reflection.value * light.radiance * weight;
        if intersect(hit.position, light.direction).surface == NOTHING {
            path.light += unshadowed;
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

// Threads run in step, so the twin's four cases share two look-ups.
fn light_ahead() -> vec3f {
    if path.density == 0.0 {
        return bilinear(select(beam_mip(), BLURRED_MIP, path.has_scattered), path.direction);
    }
    let light = nearest_pixel(path.direction, path.has_diffused);
    return light.rgb * select(path.density / (path.density + light.w), 1.0, path.has_diffused);
}

fn meet_photograph(from_eye: vec3f) {
    let mip = select(beam_mip(), ROUGH_GROUND_MIP, path.has_scattered);
    let photographed = bilinear(mip, select(from_eye, below_horizon(from_eye), path.has_scattered));
    let open_ground = GROUND_ALBEDO * tables[FROM_ABOVE].rgb;
    let is_lit = open_ground > LEAST_LIGHT * photographed;
    path.light += select(path.throughput * photographed, vec3(0.0), is_lit);
    path.throughput *= select(vec3(0.0), photographed / max(open_ground, vec3(1e-37)), is_lit);
    path.has_met_ground = true;
}

fn count_open_ground(unshadowed: vec3f) {
    sums.without_spheres += unshadowed + path.throughput * nearest_pixel(path.direction, true).rgb;
    if any(unshadowed != vec3(0.0)) {
        sums.light_count += 1.0;
        sums.hidden_count += f32(all(path.light == vec3(0.0)));
    }
}

fn count_first_hit(hit: Hit) {
    if hit.surface == GROUND {
        sums.ground_count += 1.0;
        return;
    }
    let is_rough = hit.surface == DIFFUSE || hit.surface == GLOSSY;
    let is_only_sphere = sums.sphere_count == 0.0 || sums.subject == hit.sphere;
    sums.subject = select(UNSMOOTHED, hit.sphere, is_rough && is_only_sphere);
    sums.sphere_count += 1.0;
}

fn trace(ray: Ray) {
    let eye = scene.eyes[ray.quadrant].xyz;
    var hit = intersect(eye, ray.direction);
    if hit.surface == NOTHING || ray.weight == 0.0 {
        sums.sky_count += 1.0;
        return;
    }
    count_first_hit(hit);
    let starts_on_ground = hit.surface == GROUND;
    for (var bounce = 0u; bounce < BOUNCES && hit.surface != NOTHING; bounce++) {
        path.beam_width += path.beam_angle * hit.ray_length;
        if hit.surface == GROUND && !starts_on_ground && !path.has_met_ground {
            meet_photograph(normalize(hit.position - eye));
        }
        var origin = hit.position;
        if scatters_at(hit.surface) {
            let unshadowed = scatter(hit, bounce);
            if starts_on_ground && bounce == 0u {
                count_open_ground(unshadowed);
            }
        } else {
            origin = bounce_specularly(hit);
        }
        hit = intersect(origin, path.direction);
    }
    if hit.surface == NOTHING {
        path.light += path.throughput * light_ahead();
    }
    if starts_on_ground {
        sums.with_spheres += path.light;
    } else {
        sums.spheres += path.light;
    }
}

fn paths_per_sample(ray: Ray, pixel_angle: f32) -> f32 {
    let eye = scene.eyes[ray.quadrant].xyz;
    if passes_sphere(eye, ray.direction, pixel_angle) {
        return f32(PATHS_ON_SPHERES);
    }
    let hit = intersect(eye, ray.direction);
    if hit.surface == NOTHING || scene.sphere_count == 0u {
        return 0.0;
    }
    let is_near = has_centre_within(hit.position, NEAR_GROUND);
    return select(PATHS_ON_FAR_GROUND, PATHS_ON_NEAR_GROUND, is_near);
}

fn trace_pixel(pixel: vec2u) {
    let centre = pixel_ray(vec2f(pixel), vec2(0.0));
    let across = distance(pixel_ray(vec2f(pixel), vec2(0.5, 0.0)).direction, centre.direction);
    let down = distance(pixel_ray(vec2f(pixel), vec2(0.0, 0.5)).direction, centre.direction);
    if params.samples.x == 0u {
        sums.subject = SUBJECT_GROUND;
        sums.pixel_angle = max(2.0 * max(across, down), 1e-9);
    }
    let per_sample = paths_per_sample(centre, sums.pixel_angle);
    let final_paths = max(ceil(f32(params.final_samples) * per_sample), 1.0);
    let beam_angle = BEAM_OVERLAP * sums.pixel_angle / sqrt(final_paths);
    let key = hash(hash(hash(scene.seed) ^ pixel.x) ^ pixel.y);
    let indices = vec2u(ceil(vec2f(params.samples) * per_sample));
    for (var index = indices.x; index < indices.y; index++) {
        let within_pixel = vec2(
            low_discrepancy(key, index, STEP_PIXEL_X),
            low_discrepancy(key, index, STEP_PIXEL_Y),
        );
        let ray = pixel_ray(vec2f(pixel), within_pixel - 0.5);
        start_path(key, index, ray.direction, beam_angle);
        trace(ray);
    }
}

@compute @workgroup_size(32, 2)
fn relight(@builtin(global_invocation_id) id: vec3u) {
    let pixel = id.xy + vec2(0u, params.rows.x);
    let width = u32(rays.size.x);
    if pixel.x >= width || pixel.y >= params.rows.y {
        return;
    }
    let index = (pixel.y - params.band_first_row) * width + pixel.x;
    sums = all_sums[index];
    trace_pixel(pixel);
    all_sums[index] = sums;
}
