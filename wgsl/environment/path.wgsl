// One path under way, and what mirrors and glass do to it. The twin is src/environment/path.rs.

const LEAST_ODDS = 0.3;
const LEAST_COSINE = 0.05;

struct Path {
    key: u32,
    index: u32,
    choice: f32,
    direction: vec3f,
    density: f32,
    beam_width: f32,
    beam_angle: f32,
    light: vec3f,
    throughput: vec3f,
    has_scattered: bool,
    has_diffused: bool,
    has_met_ground: bool,
}

// The one that this thread is tracing.
var<private> path: Path;

fn start_path(key: u32, index: u32, direction: vec3f, beam_angle: f32) {
    path = Path();
    path.key = key;
    path.index = index;
    path.choice = low_discrepancy(key, index, STEP_CHOICE);
    path.direction = direction;
    path.beam_angle = beam_angle;
    path.throughput = vec3(1.0);
}

// The number with which to draw a light, then the two for an outgoing direction.
fn choices(bounce: u32) -> vec3f {
    let noise = hash(hash(path.key ^ path.index) + bounce);
    let spread = vec3(
        path.choice,
        low_discrepancy(path.key, path.index, STEP_SCATTER_X),
        low_discrepancy(path.key, path.index, STEP_SCATTER_Y),
    );
    return select(spread, vec3(to_fraction(noise), random_pair(noise)), path.has_scattered);
}

fn beam_mip() -> u32 {
    return mip_over_angle(path.beam_angle, low_discrepancy(path.key, path.index, STEP_SCATTER_X));
}

fn scatters_at(surface: u32) -> bool {
    return surface == DIFFUSE || surface == GROUND || (surface == GLOSSY && !path.has_diffused);
}

fn is_reflected(reflectance: f32, odds: f32) -> bool {
    let reflects = path.choice < odds;
    let taken_odds = select(1.0 - odds, odds, reflects);
    path.choice = select(path.choice - odds, path.choice, reflects) / taken_odds;
    path.throughput *= select(1.0 - reflectance, reflectance, reflects) / taken_odds;
    return reflects;
}

fn choose_chords(reflectance: f32) -> u32 {
    let least = select(LEAST_ODDS, 1e-3, path.has_scattered);
    let odds = clamp(reflectance, least, 1.0 - least);
    if is_reflected(reflectance, odds) {
        return 0u;
    }
    return select(1u, 2u, is_reflected(reflectance, odds));
}

// Gives the point at which the path leaves the sphere.
fn bounce_specularly(hit: Hit) -> vec3f {
    let cos_outside = saturate(-dot(hit.normal, path.direction));
    let cos_inside = sqrt(1.0 - (1.0 - cos_outside * cos_outside) / (GLASS_INDEX * GLASS_INDEX));
    var chords = 0u;
    if hit.surface == GLASS {
        chords = choose_chords(glass_reflectance(cos_outside, cos_inside));
    } else {
        path.throughput *= select(vec3(CHROME), GOLD, hit.surface == GLOSSY);
    }

    var normal = hit.normal;
    var along_surface = path.direction + cos_outside * normal;
    for (var crossed = 0u; crossed < chords; crossed++) {
        let chord = along_surface / GLASS_INDEX - cos_inside * normal;
        normal += 2.0 * cos_inside * chord;
        along_surface = GLASS_INDEX * (chord - cos_inside * normal);
    }
    path.direction = normalize(along_surface + cos_outside * normal);
    path.density = 0.0;

    let inside = f32(chords) / (GLASS_INDEX * cos_inside);
    let outside = 1.0 / max(cos_outside, LEAST_COSINE);
    let bend = max(abs(outside - inside), 0.5 * inside);
    path.beam_angle += 2.0 * bend * path.beam_width / RADIUS;
    return hit.position + RADIUS * (normal - hit.normal);
}
