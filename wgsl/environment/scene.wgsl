// The spheres, their materials and the environment that lights them.
// The twins are in src/environment/trace.rs and lighting.rs.

const RADIUS = 0.5;
const GROUND_ALBEDO = 0.5;
const GOLD = vec3(1.0, 0.71, 0.29);
const CHROME = 0.9;
const GLASS_INDEX = 1.5;
const ROUGHNESS = 0.14 * 0.14;
const NEAREST = 1e-3;
const FARTHEST = 1e4;

const DIFFUSE = 0u;
const GLOSSY = 1u;
const GLASS = 3u;
const GROUND = 4u;
const NOTHING = 5u;

const SHARP = vec2(1024, 512);
const BLURRED = vec2(32, 16);
const LIGHTS = 16384.0;
const FIRST_BLURRED = SHARP.x * SHARP.y;
const FIRST_LIGHT = FIRST_BLURRED + BLURRED.x * BLURRED.y;

struct Stage {
    spheres: array<vec4f, 8>,
    cameras: array<vec4f, 4>,
    sphere_count: u32,
    has_ground: u32,
    albedo: f32,
    seed: u32,
}

struct Hit {
    place: vec3f,
    normal: vec3f,
    surface: u32,
}

@group(0) @binding(0) var<storage, read> tables: array<vec4f>;
@group(0) @binding(2) var<uniform> stage: Stage;

fn nearest(direction: vec3f) -> vec4f {
    let at = clamp(vec2i((0.5 * latlong_place(direction) + 0.5) * vec2f(SHARP)), vec2(0), SHARP - 1);
    return tables[at.y * SHARP.x + at.x];
}

fn interpolated(direction: vec3f, is_blurred: bool) -> vec3f {
    let size = select(SHARP, BLURRED, is_blurred);
    let at = (0.5 * latlong_place(direction) + 0.5) * vec2f(size) - 0.5;
    var colour = vec3(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let side = vec2(tap & 1, tap >> 1u);
        let texel = vec2i(floor(at)) + side;
        let weights = abs(1.0 - vec2f(side) - fract(at));
        colour += tables[select(0, FIRST_BLURRED, is_blurred) + clamp(texel.y, 0, size.y - 1) * size.x + (texel.x & (size.x - 1))].rgb * weights.x * weights.y;
    }
    return colour;
}

fn scattered_light(direction: vec3f, density: f32) -> vec3f {
    let texel = nearest(direction);
    return texel.rgb * (density / (density + texel.w));
}

fn intersect(origin: vec3f, direction: vec3f) -> Hit {
    var reach = FARTHEST;
    var centre = vec3(0.0);
    var surface = NOTHING;
    if stage.has_ground != 0u && origin.y > 0.0 && direction.y < -origin.y / FARTHEST {
        reach = -origin.y / direction.y;
        surface = GROUND;
    }
    for (var index = 0u; index < stage.sphere_count; index++) {
        let sphere = stage.spheres[index];
        let to_centre = sphere.xyz - origin;
        let along = dot(to_centre, direction);
        let aside = to_centre - along * direction;
        let inside = RADIUS * RADIUS - dot(aside, aside);
        let half_chord = sqrt(max(inside, 0.0));
        let reached = select(along + half_chord, along - half_chord, along - half_chord > NEAREST);
        if inside > 0.0 && reached > NEAREST && reached < reach {
            reach = reached;
            centre = sphere.xyz;
            surface = u32(sphere.w);
        }
    }
    let place = origin + reach * direction;
    if surface >= GROUND {
        return Hit(vec3(place.x, 0.0, place.z), vec3(0.0, 1.0, 0.0), surface);
    }
    let normal = normalize(place - centre);
    return Hit(centre + RADIUS * normal, normal, surface);
}

fn around(normal: vec3f, cosine: f32, turn: f32) -> vec3f {
    let tangent = normalize(cross(normal, select(vec3(1.0, 0.0, 0.0), vec3(0.0, 1.0, 0.0), abs(normal.y) < 0.9)));
    let sideways = vec2(cos(2.0 * PI * turn), sin(2.0 * PI * turn)) * sqrt(max(1.0 - cosine * cosine, 0.0));
    return tangent * sideways.x + cross(normal, tangent) * sideways.y + normal * cosine;
}

fn masking(cosine: f32) -> f32 {
    return 2.0 * cosine / (cosine + sqrt(ROUGHNESS + (1.0 - ROUGHNESS) * cosine * cosine));
}

// The reflectance times the cosine, and the density.
fn reflectance(hit: Hit, albedo: f32, incoming: vec3f, outgoing: vec3f) -> vec4f {
    let cos_in = max(-dot(hit.normal, incoming), 1e-4);
    let cos_out = max(dot(hit.normal, outgoing), 0.0);
    if hit.surface != GLOSSY {
        return vec4(vec3(albedo), 1.0) * cos_out / PI;
    }
    let halfway = (outgoing - incoming) / max(distance(outgoing, incoming), 1e-9);
    let cos_half = max(dot(hit.normal, halfway), 0.0);
    let cos_between = max(dot(halfway, outgoing), 1e-4);
    let spread = cos_half * cos_half * (ROUGHNESS - 1.0) + 1.0;
    let distribution = ROUGHNESS / (PI * spread * spread);
    let fresnel = mix(GOLD, vec3(1.0), pow(max(1.0 - cos_between, 1e-6), 5.0));
    return vec4(fresnel * (distribution * masking(cos_in) * masking(cos_out) / (4.0 * cos_in)), distribution * cos_half / (4.0 * cos_between));
}

fn scatter(hit: Hit, incoming: vec3f, choice: vec2f) -> vec3f {
    let is_glossy = hit.surface == GLOSSY;
    let sampled = around(hit.normal, sqrt((1.0 - choice.x) / select(1.0, 1.0 + (ROUGHNESS - 1.0) * choice.x, is_glossy)), choice.y);
    return select(sampled, reflect(incoming, sampled), is_glossy);
}

fn through_glass(outwards: vec3f, incoming: vec3f, choice: f32) -> vec3f {
    let is_entering = dot(outwards, incoming) < 0.0;
    let normal = select(-outwards, outwards, is_entering);
    let ratio = select(GLASS_INDEX, 1.0 / GLASS_INDEX, is_entering);
    let cos_in = -dot(normal, incoming);
    let cos_out = sqrt(max(1.0 - ratio * ratio * (1.0 - cos_in * cos_in), 0.0));
    let across = (ratio * cos_in - cos_out) / (ratio * cos_in + cos_out + 1e-9);
    let along = (cos_in - ratio * cos_out) / (cos_in + ratio * cos_out + 1e-9);
    let is_reflected = choice < 0.5 * (across * across + along * along);
    return select(ratio * incoming + (ratio * cos_in - cos_out) * normal, reflect(incoming, normal), is_reflected);
}
