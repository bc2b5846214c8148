// FLIP's arithmetic for one pixel, and what its passes share.
// The twin, which explains the constants and the steps, is src/analysis/flip/pixel.rs.

const RGB_TO_OPPONENT = mat3x3(
    vec3(0.212637, 0.221259, 0.194884),
    vec3(0.715183, -0.338941, 0.605717),
    vec3(0.07218, 0.117682, -0.800602),
);
const OPPONENT_TO_RGB = mat3x3(
    vec3(1.0, 1.0, 1.0),
    vec3(3.080342, -0.921178, 0.052881),
    vec3(0.542943, -0.045248, -1.15113),
);
const RGB_TO_XYZ = mat3x3(
    vec3(0.433895, 0.212637, 0.017752),
    vec3(0.376242, 0.715183, 0.109466),
    vec3(0.189862, 0.07218, 0.872782),
);

const COLOUR_EXPONENT = 0.7;
const LARGEST_DISTANCE = 41.2761;
const KNEE_DISTANCE = 0.4;
const KNEE_ERROR = 0.95;
const LARGEST_LIGHT = 1e4;
const LEAST_BASE = 1e-30;
const DELTA = 6.0 / 29.0;

struct FlipTile {
    corner: vec2u,
    size: vec2u,
    first_row: u32,
    row_count: u32,
    radius: u32,
    picture_width: u32,
}

struct Tap {
    colour: vec4f,
    // The Gaussian, the edge detector and the point detector.
    features: vec4f,
}

struct RowFiltered {
    colour: vec4f,
    features: vec4f,
}

struct Filtered {
    colour: vec4f,
    edges: vec2f,
    points: vec2f,
}

struct Percept {
    lab: vec3f,
    // How much of an edge there is, and how much of a point.
    features: vec2f,
}

fn power(base: f32, exponent: f32) -> f32 {
    return select(0.0, pow(max(base, LEAST_BASE), exponent), base > LEAST_BASE);
}

fn tone_curve(colour: vec3f, gain: f32) -> vec3f {
    // Limited first, so that the product cannot overflow.
    let limit = vec3(LARGEST_LIGHT / gain);
    let x = 0.6 * gain * clamp(colour, -limit, limit);
    return x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14);
}

fn lab_curve(value: f32) -> f32 {
    let straight = value / (3.0 * DELTA * DELTA) + 4.0 / 29.0;
    return select(straight, power(value, 1.0 / 3.0), value > DELTA * DELTA * DELTA);
}

fn perceive(filtered: Filtered) -> Percept {
    let blurred = vec3(filtered.colour.xy, filtered.colour.z + filtered.colour.w);
    let xyz = RGB_TO_XYZ * saturate(OPPONENT_TO_RGB * blurred);
    let x = lab_curve(xyz.x);
    let y = lab_curve(xyz.y);
    let z = lab_curve(xyz.z);
    let lightness = 116.0 * y - 16.0;
    let hunt = 0.01 * lightness;
    return Percept(
        vec3(lightness, hunt * 500.0 * (x - y), hunt * 200.0 * (y - z)),
        vec2(length(filtered.edges), length(filtered.points)),
    );
}

fn flip_error(a: Percept, b: Percept) -> f32 {
    let apart = a.lab - b.lab;
    let hyab = abs(apart.x) + length(apart.yz);
    let fraction = power(hyab, COLOUR_EXPONENT) / LARGEST_DISTANCE;
    let below_knee = fraction * (KNEE_ERROR / KNEE_DISTANCE);
    let above_knee =
        KNEE_ERROR + (fraction - KNEE_DISTANCE) * ((1.0 - KNEE_ERROR) / (1.0 - KNEE_DISTANCE));
    let colour_error = min(below_knee, above_knee);

    let features_apart = abs(a.features - b.features);
    let feature_error = sqrt(max(features_apart.x, features_apart.y) * sqrt(0.5));
    return saturate(power(colour_error, 1.0 - feature_error));
}
