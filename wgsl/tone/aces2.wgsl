// The ACES 2.0 output transform. The twin is src/tone/aces2/, which explains each step.

const SLICES_PER_DEGREE = 4u;
const ADAPTATION = 0.793700572;
const MODEL_GAMMA = 1.137056021;
const WHITE_RESPONSE = 0.0323680267;

struct Aces2 {
    to_cones: mat4x4f,
    to_opponents: mat4x4f,
    from_opponents: mat4x4f,
    from_cones: mat4x4f,
    to_output: mat4x4f,
    peak: f32,
    input_limit: f32,
    tone_ceiling: f32,
    tone_half_way: f32,
    chroma_scale: f32,
    chroma_expansion: f32,
    chroma_expansion_threshold: f32,
    chroma_compression: f32,
    peak_lightness: f32,
    middle_lightness: f32,
    focus_distance: f32,
    lower_exponent: f32,
}

struct Slice {
    cusp_lightness: f32,
    cusp_colourfulness: f32,
    upper_exponent: f32,
    reach: f32,
}

@group(0) @binding(4) var<storage, read> aces2_slices: array<vec4f>;

fn raised(value: f32, exponent: f32) -> f32 {
    return pow(max(value, DARKEST), exponent);
}

fn compress_cones(cones: vec3f) -> vec3f {
    let root = power(cones, 0.42);
    return sign(cones) * root / (27.13 + root);
}

fn expand_cones(responses: vec3f) -> vec3f {
    let magnitude = min(abs(responses), vec3(0.99));
    return sign(responses) * power(27.13 * magnitude / (1.0 - magnitude), 1.0 / 0.42);
}

// From the scene's achromatic response to the display's lightness.
fn tone_scale(achromatic: f32) -> f32 {
    let grey = expand_cones(vec3(WHITE_RESPONSE * achromatic)).x / ADAPTATION;
    let curved = plan.aces2.tone_ceiling * raised(grey / (grey + plan.aces2.tone_half_way), 1.15);
    let shown = curved * curved / (curved + 0.04);
    return 100.0 * raised(compress_cones(vec3(ADAPTATION * shown)).x / WHITE_RESPONSE, MODEL_GAMMA);
}

fn hue_slice(radians: f32) -> Slice {
    let position = fract(degrees(radians) / 360.0) * f32(360u * SLICES_PER_DEGREE);
    let index = min(u32(position), 360u * SLICES_PER_DEGREE - 1u);
    let numbers = mix(aces2_slices[index], aces2_slices[index + 1u], position - f32(index));
    return Slice(numbers.x, numbers.y, numbers.z, numbers.w);
}

fn chroma_toe(x: f32, limit: f32, strength: f32, softness: f32) -> f32 {
    let k2 = max(softness, 0.001);
    let k1 = length(vec2(strength, k2));
    let k3 = (limit + k1) / (limit + k2);
    let b = k3 * x - k1;
    return select(0.5 * (b + sqrt(max(b * b + 4.0 * k2 * k3 * x, 0.0))), x, x > limit);
}

// `rescaled` is the scene's colourfulness, already scaled to the display's lightness.
fn compress_chroma(rescaled: f32, lightness: f32, radians: f32, reach: f32) -> f32 {
    let brightness = lightness / plan.aces2.peak_lightness;
    let darkness = max(1.0 - brightness, 0.0);
    let angles = vec3(1.0, 2.0, 3.0) * radians;
    let cosines = dot(vec3(11.34072, 16.46899, 7.88380), cos(angles));
    let sines = dot(vec3(14.66441, -6.37224, 9.19364), sin(angles));
    let unit = plan.aces2.chroma_scale * (77.12896 + cosines + sines);
    let limit = raised(brightness, 1.0 / MODEL_GAMMA) * reach / unit;

    let softness = sqrt(brightness * brightness + plan.aces2.chroma_expansion_threshold);
    let strength = darkness * plan.aces2.chroma_expansion;
    let expanded = limit - chroma_toe(limit - rescaled / unit, limit - 0.001, strength, softness);
    return unit * chroma_toe(expanded, limit, brightness * plan.aces2.chroma_compression, darkness);
}

fn axis_intercept(lightness: f32, colourfulness: f32, focus: f32, flatness: f32) -> f32 {
    let m = colourfulness / flatness;
    let a = m / focus;
    if lightness < focus {
        let b = 1.0 - m;
        return 2.0 * lightness / (b + sqrt(b * b + 4.0 * a * lightness));
    }
    let b = 1.0 + m + plan.aces2.peak_lightness * a;
    let c = plan.aces2.peak_lightness * m + lightness;
    return 2.0 * c / (b + sqrt(max(b * b - 4.0 * a * c, 0.0)));
}

fn gamut_boundary(slice: Slice, intercept: f32, cusp_intercept: f32, slope: f32) -> f32 {
    let peak = plan.aces2.peak_lightness;
    let lower = cusp_intercept * raised(intercept / cusp_intercept, plan.aces2.lower_exponent)
        / (slice.cusp_lightness / slice.cusp_colourfulness - slope);
    let along_upper = (peak - intercept) / (peak - cusp_intercept);
    let upper = (peak - cusp_intercept) * raised(along_upper, slice.upper_exponent)
        / ((peak - slice.cusp_lightness) / slice.cusp_colourfulness + slope);
    let width = 0.12 * slice.cusp_colourfulness;
    let closeness = max(width - abs(lower - upper), 0.0) / width;
    return min(lower, upper) - closeness * closeness * closeness * width / 6.0;
}

// Gives lightness and colourfulness.
fn compress_gamut(slice: Slice, lightness: f32, colourfulness: f32) -> vec2f {
    let peak = plan.aces2.peak_lightness;
    if lightness > peak {
        return vec2(lightness, 0.0);
    }
    let cusp = slice.cusp_lightness;
    let focus = mix(cusp, plan.aces2.middle_lightness, min(1.3 - cusp / peak, 1.0));
    let closeness_to_peak = (peak - mix(cusp, peak, 0.3)) / max(peak - lightness, 1e-4);
    let decades = log(max(closeness_to_peak, 1.0)) / log(10.0);
    let flatness = peak * plan.aces2.focus_distance * (1.0 + decades * decades);
    let intercept = axis_intercept(lightness, colourfulness, focus, flatness);
    let cusp_intercept = axis_intercept(cusp, slice.cusp_colourfulness, focus, flatness);
    let from_end = select(peak - intercept, intercept, intercept < focus);
    let slope = from_end * (intercept - focus) / (focus * flatness);

    let boundary = gamut_boundary(slice, intercept, cusp_intercept, slope);
    if boundary <= 0.0 {
        return vec2(lightness, 0.0);
    }
    let reach = peak * raised(intercept / peak, 1.0 / MODEL_GAMMA) / (peak / slice.reach - slope);
    let threshold = boundary * max(boundary / reach, 0.75);
    if threshold >= boundary || colourfulness <= threshold {
        return vec2(lightness, colourfulness);
    }
    let beyond = colourfulness - threshold;
    let inverse_scale = 1.0 / (boundary - threshold) - 1.0 / (reach - threshold);
    let compressed = threshold + beyond / (1.0 + beyond * inverse_scale);
    return vec2(intercept + slope * compressed, compressed);
}

fn aces2(colour: vec3f, position: vec2u) -> vec3f {
    let ap1 = clamp(times(plan.rec_709_to_ap1, colour), vec3(0.0), vec3(plan.aces2.input_limit));
    let opponents = times(plan.aces2.to_opponents, compress_cones(times(plan.aces2.to_cones, ap1)));
    // Darker colours are far below the first code of any display.
    if opponents.x < 1e-4 {
        return vec3(0.0);
    }
    let lightness = tone_scale(opponents.x);
    let scene_colourfulness = length(opponents.yz);
    // A grey has no hue, and atan2 is undefined for it.
    let direction = select(vec2(1.0, 0.0), normalize(opponents.yz), scene_colourfulness > 1e-10);
    let hue = atan2(direction.y, direction.x);
    let slice = hue_slice(hue);

    let rescaled = scene_colourfulness * raised(lightness / 100.0, 1.0 / MODEL_GAMMA) / opponents.x;
    let colourfulness = compress_chroma(rescaled, lightness, hue, slice.reach);
    let shown = compress_gamut(slice, lightness, colourfulness);

    let achromatic = raised(shown.x / 100.0, 1.0 / MODEL_GAMMA);
    let responses = times(plan.aces2.from_opponents, vec3(achromatic, shown.y * direction));
    let rgb = times(plan.aces2.from_cones, expand_cones(responses));
    return times(plan.aces2.to_output, clamp(rgb, vec3(0.0), vec3(plan.aces2.peak)));
}
