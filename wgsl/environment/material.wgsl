// How surfaces scatter light. The twin is src/environment/material.rs.

const GROUND_ALBEDO = 0.5;
const GOLD = vec3(1.0, 0.71, 0.29);
const CHROME = 0.9;
const GLASS_INDEX = 1.5;
const ALPHA_SQUARED = 0.14 * 0.14;

struct Reflection {
    value: vec3f,
    density: f32,
}

fn masking(cosine: f32) -> f32 {
    return 2.0 * cosine / (cosine + sqrt(ALPHA_SQUARED + (1.0 - ALPHA_SQUARED) * cosine * cosine));
}

fn evaluate_brdf(hit: Hit, albedo: f32, incoming: vec3f, outgoing: vec3f) -> Reflection {
    let cos_out = max(dot(hit.normal, outgoing), 0.0);
    if hit.surface != GLOSSY {
        return Reflection(vec3(albedo * cos_out / PI), cos_out / PI);
    }
    let cos_in = max(-dot(hit.normal, incoming), 1e-4);
    let halfway = (outgoing - incoming) / max(distance(outgoing, incoming), 1e-9);
    let cos_halfway = max(dot(hit.normal, halfway), 0.0);
    let cos_between = max(dot(halfway, outgoing), 1e-4);
    let spread = cos_halfway * cos_halfway * (ALPHA_SQUARED - 1.0) + 1.0;
    let distribution = ALPHA_SQUARED / (PI * spread * spread);
    let fresnel = mix(GOLD, vec3(1.0), pow(max(1.0 - cos_between, 1e-6), 5.0));
    return Reflection(
        fresnel * (distribution * masking(cos_in) * masking(cos_out) / (4.0 * cos_in)),
        distribution * cos_halfway / (4.0 * cos_between),
    );
}

fn on_cone(axis: vec3f, cosine: f32, turn: f32) -> vec3f {
    let not_parallel = select(vec3(1.0, 0.0, 0.0), vec3(0.0, 1.0, 0.0), abs(axis.y) < 0.9);
    let tangent = normalize(cross(axis, not_parallel));
    let sine = sqrt(max(1.0 - cosine * cosine, 0.0));
    let sideways = vec2(cos(2.0 * PI * turn), sin(2.0 * PI * turn)) * sine;
    return tangent * sideways.x + cross(axis, tangent) * sideways.y + axis * cosine;
}

// Lambert draws the outgoing direction itself, and GGX the halfway vector.
fn sample_brdf(hit: Hit, incoming: vec3f, choice: vec2f) -> vec3f {
    let is_glossy = hit.surface == GLOSSY;
    let narrowing = select(1.0, 1.0 + (ALPHA_SQUARED - 1.0) * choice.x, is_glossy);
    let drawn = on_cone(hit.normal, sqrt((1.0 - choice.x) / narrowing), choice.y);
    return select(drawn, reflect(incoming, drawn), is_glossy);
}

fn glass_reflectance(cos_outside: f32, cos_inside: f32) -> f32 {
    // The perpendicular polarisation, and the parallel one.
    let outside = cos_outside * vec2(1.0, GLASS_INDEX);
    let inside = cos_inside * vec2(GLASS_INDEX, 1.0);
    let amplitudes = (outside - inside) / (outside + inside);
    return 0.5 * dot(amplitudes, amplitudes);
}
