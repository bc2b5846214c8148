// The numbers of one pipeline and picture. PlanUniform in src/tone/uniform.rs says what each is.

// The most that reaches an operator.
const BRIGHTEST = 0x1p60f;

// Whether the picture has other primaries than Rec. 709's.
override HAS_MATRIX: bool;
// Whether a negative value is part of a colour outside Rec. 709. Otherwise it counts as 0.
override IS_WIDE: bool;

struct Plan {
    to_rec_709: mat4x4f,
    to_own_primaries: mat4x4f,
    to_display: mat4x4f,
    to_linear_output: mat4x4f,
    rec_2020_to_709: mat4x4f,
    rec_709_to_ap1: mat4x4f,
    output_curve: vec4f,
    gain: f32,
    ceiling: f32,
    exposure: f32,
    inverse_gamma: f32,
    toe_factor: f32,
    rounding: f32,
    black: u32,
    white: u32,
    log2_range: f32,
    drago_scale: f32,
    drago_exponent: f32,
    white_point: f32,
    headroom: f32,
    graded_peak: f32,
    knee_input: f32,
    knee_slope: f32,
    grid_layout: GridLayout,
    shaper: Table,
    cube: Table,
    aces2: Aces2,
    parameters: array<vec4f, 8>,
    color_map: array<vec4f, 33>,
}

@group(0) @binding(1) var<uniform> plan: Plan;

fn largest(colour: vec3f) -> f32 {
    return max(max(colour.r, colour.g), colour.b);
}

fn positive_part(colour: vec3f) -> vec3f {
    if IS_WIDE {
        return max(colour, vec3(0.0));
    }
    return colour;
}

// The magnitude to a power. The floor keeps pow away from 0, where it is undefined.
fn power(value: vec3f, exponent: f32) -> vec3f {
    return pow(max(abs(value), vec3(DARKEST)), vec3(exponent));
}
