// Smooths the path tracer's sums, and lays them over the plain view.
// The twin, which explains the method, is src/environment/sums.rs.

const REACH = 5u;
const SPHERE_SMOOTHING = 0.0062;
const GROUND_SMOOTHING = 0.0045;
const SHADOW_CONTRAST = 0.25;

struct ResolveParams {
    // The size of the sums' band, and the start and end of its rows to resolve.
    band_size: vec2i,
    rows: vec2i,
    // Where that band starts in the pictures' band.
    picture_offset: u32,
    smoothing_factor: f32,
}

@group(0) @binding(0) var<storage, read> all_sums: array<Sums>;
@group(0) @binding(1) var<uniform> params: ResolveParams;
@group(0) @binding(2) var<storage, read> plain: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> output: array<vec4f>;

fn shadow(sums: Sums) -> f32 {
    return sums.hidden_count / max(sums.light_count, 1.0);
}

// A pixel's light and count of paths, with those of its neighbours that show the same subject.
fn smoothed(own: Sums, pixel: vec2i) -> Sums {
    let is_ground = own.subject == SUBJECT_GROUND;
    let smoothing = select(SPHERE_SMOOTHING, GROUND_SMOOTHING, is_ground);
    let radius = clamp(smoothing * params.smoothing_factor / own.pixel_angle, 1.0, f32(REACH + 1u));
    let reach = min(i32(radius), i32(REACH));
    let first = max(pixel - reach, vec2(0));
    let last = min(pixel + reach, params.band_size - 1);
    var total = Sums();
    for (var y = first.y; y <= last.y; y++) {
        for (var x = first.x; x <= last.x; x++) {
            let offset = vec2f(vec2(x, y) - pixel);
            let nearness = 1.0 - dot(offset, offset) / (radius * radius);
            if nearness > 0.0 {
                let other = all_sums[y * params.band_size.x + x];
                let contrast = (shadow(other) - shadow(own)) / SHADOW_CONTRAST;
                let likeness = select(1.0, max(1.0 - contrast * contrast, 0.0), is_ground);
                let weight = nearness * nearness * likeness * f32(other.subject == own.subject);
                total.spheres += weight * other.spheres;
                total.sphere_count += weight * other.sphere_count;
                total.with_spheres += weight * other.with_spheres;
                total.without_spheres += weight * other.without_spheres;
            }
        }
    }
    return total;
}

fn ratio(sums: Sums) -> vec3f {
    let if_lit = sums.with_spheres / max(sums.without_spheres, vec3(1e-37));
    return select(vec3(1.0), if_lit, sums.without_spheres > vec3(0.0));
}

fn resolve_pixel(sums: Sums, pixel: vec2i, plain_pixel: vec4f) -> vec4f {
    if sums.ground_count + sums.sphere_count == 0.0 {
        return plain_pixel;
    }
    var ground_ratio = ratio(sums);
    var on_spheres = sums.spheres;
    if sums.subject != UNSMOOTHED {
        let total = smoothed(sums, pixel);
        if sums.subject == SUBJECT_GROUND {
            ground_ratio = ratio(total);
        } else {
            on_spheres = total.spheres * (sums.sphere_count / total.sphere_count);
        }
    }
    let uncovered = sums.sky_count + sums.ground_count;
    let paths = uncovered + sums.sphere_count;
    let plain_factor = (sums.sky_count + sums.ground_count * ground_ratio) / paths;
    let alpha = 1.0 - uncovered / paths * (1.0 - plain_pixel.a);
    return vec4(plain_pixel.rgb * plain_factor + on_spheres / paths, alpha);
}

@compute @workgroup_size(32, 2)
fn resolve(@builtin(global_invocation_id) id: vec3u) {
    let pixel = vec2i(id.xy) + vec2(0, params.rows.x);
    if pixel.x < params.band_size.x && pixel.y < params.rows.y {
        let in_band = u32(pixel.y * params.band_size.x + pixel.x);
        let index = params.picture_offset + in_band;
        output[index] = resolve_pixel(all_sums[in_band], pixel, plain[index]);
    }
}
