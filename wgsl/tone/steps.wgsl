// The steps around the operator. The twin is src/tone/reference.rs.
//
// `selected_operator` and the constants that describe it are generated; see src/tone/uniform.rs.

const CHANNEL_RGB = 0u;
const CHANNEL_RED = 1u;
const CHANNEL_GREEN = 2u;
const CHANNEL_BLUE = 3u;
const CHANNEL_ALPHA = 4u;
const CHANNEL_LUMINANCE = 5u;

const PASS_THROUGH = 1u;
const DIVIDE = 2u;
const OVER_BLACK = 3u;

const LUT_DISPLAY = 0u;
const LUT_LINEAR = 1u;
const LUT_ACESCCT = 2u;

const MATRIX_LIMIT = 0x1p100f;

// Variants of Channel, AlphaUse and LutInput. Without a LUT, the last is none of those above.
override CHANNEL: u32;
override ALPHA_USE: u32;
override LUT_INPUT: u32;
override DITHERED: bool;
// Whether an SDR output is in another space than sRGB.
override HAS_OUTPUT_CURVE: bool;
// Whether even an HDR output only shows the SDR codes.
override IS_SDR_ONLY: bool;

fn coverage(pixel: vec4f) -> f32 {
    return min(displayable(pixel).a, 1.0);
}

fn in_rec_709(pixel: vec4f) -> vec3f {
    let colour = pixel.rgb;
    if HAS_MATRIX {
        return times(plan.to_rec_709, clamp(colour, vec3(-MATRIX_LIMIT), vec3(MATRIX_LIMIT)));
    }
    return colour;
}

fn select_channel(pixel: vec4f) -> vec3f {
    var colour = displayable(pixel).rgb;
    if IS_WIDE {
        colour = in_rec_709(pixel);
    }
    let positive = positive_part(colour);
    if CHANNEL == CHANNEL_RGB {
        return colour;
    } else if CHANNEL == CHANNEL_RED {
        return positive.rrr;
    } else if CHANNEL == CHANNEL_GREEN {
        return positive.ggg;
    } else if CHANNEL == CHANNEL_BLUE {
        return positive.bbb;
    } else if CHANNEL == CHANNEL_ALPHA {
        return displayable(pixel).aaa;
    } else if CHANNEL == CHANNEL_LUMINANCE {
        return vec3(max(dot(colour, LUMINANCE), 0.0));
    }
    let above = dot(positive, vec3(1.0 / 3.0));
    let below = dot(max(-in_rec_709(pixel), vec3(0.0)), vec3(1.0 / 3.0));
    return vec3(above, 0.25 * (above + below), below);
}

// Limits a colour's magnitude, so that what follows cannot overflow.
fn limited(colour: vec3f, limit: f32) -> vec3f {
    if IS_WIDE {
        return clamp(colour, vec3(-limit), vec3(limit));
    }
    return min(colour, vec3(limit));
}

fn exposed_scene(pixel: vec4f) -> vec3f {
    var colour = select_channel(pixel);
    // Many GPUs take a subnormal alpha for 0, so all do.
    if ALPHA_USE == DIVIDE && coverage(pixel) >= 0x1p-126f {
        let divisor = max(coverage(pixel), 1.0 / BRIGHTEST);
        colour = limited(colour, HUGE * divisor) / divisor;
    } else if ALPHA_USE == OVER_BLACK {
        colour *= coverage(pixel);
    }
    return limited(colour, plan.ceiling) * plan.gain;
}

fn acescct(light: vec3f) -> vec3f {
    let curve = (log2(max(light, vec3(DARKEST))) + 9.72) / 17.52;
    return select(curve, 10.5402377 * light + 0.0729055342, light <= vec3(0.0078125));
}

fn in_output_space(encoded: vec3f) -> vec3f {
    if !HAS_OUTPUT_CURVE {
        return encoded;
    }
    let light = saturate(times(plan.to_display, sign(encoded) * srgb_to_linear(abs(encoded))));
    let offset = plan.output_curve.y;
    let curve = (1.0 + offset) * power(light, plan.output_curve.x) - offset;
    return saturate(select(curve, plan.output_curve.z * light, light <= plan.output_curve.www));
}

fn encode(pixel: vec4f, position: vec2u) -> vec3f {
    let scene = exposed_scene(pixel);
    var encoded: vec3f;
    if LUT_INPUT == LUT_LINEAR {
        encoded = saturate(apply_lut(scene));
    } else if LUT_INPUT == LUT_ACESCCT {
        encoded = saturate(apply_lut(acescct(times(plan.rec_709_to_ap1, scene))));
    } else if LUT_INPUT == LUT_DISPLAY {
        encoded = saturate(apply_lut(transfer(selected_operator(scene, position))));
    } else if HAS_OUTPUT_CURVE {
        encoded = extended_transfer(hdr_operator(scene, position));
    } else {
        encoded = transfer(selected_operator(scene, position));
    }
    return in_output_space(encoded);
}

fn hdr_operator(scene: vec3f, position: vec2u) -> vec3f {
    var light = selected_operator(scene, position);
    if IS_EXPANDED {
        light = expand_highlights(light, scene);
    }
    if IS_PER_CHANNEL && CUTS_IN_OWN_PRIMARIES {
        light = scene;
    } else if IS_PER_CHANNEL && largest(scene) > 0.0 {
        light += min(scene, vec3(0.0)) * (largest(light) / largest(scene));
    }
    if CUTS_IN_OWN_PRIMARIES {
        let own = times(plan.to_own_primaries, light);
        light = times(plan.to_rec_709, min(own, vec3(plan.headroom)));
    }
    return light;
}

fn hdr_grade(light: vec3f) -> vec3f {
    if LUT_INPUT != LUT_DISPLAY && plan.black == 0u && plan.white == 255u {
        return light;
    }
    var encoded = extended_transfer(light);
    if LUT_INPUT == LUT_DISPLAY {
        let scale = max(largest(encoded), 1.0);
        encoded = scale * saturate(apply_lut(encoded / scale));
    }
    return inverse_transfer(apply_levels_hdr(encoded, f32(plan.black), f32(plan.white)));
}

// Light in the display's primaries, between 0 and the headroom.
fn hdr_light(pixel: vec4f, position: vec2u) -> vec3f {
    var light: vec3f;
    if IS_SDR_ONLY {
        let encoded = encode(pixel, position);
        light = srgb_to_linear(apply_levels_unrounded(encoded, f32(plan.black), f32(plan.white)));
    } else {
        light = hdr_grade(hdr_operator(exposed_scene(pixel), position));
    }
    if STAYS_SDR {
        light = min(light, vec3(1.0));
    }
    return clamp(times(plan.to_display, light), vec3(0.0), vec3(plan.headroom));
}

fn dither(position: vec2u) -> u32 {
    return (position.x * 3242174889u + position.y * 2447445414u) >> 24u;
}

// Whole numbers, kept as floats for the levels.
fn quantize(encoded: vec3f, position: vec2u) -> vec3f {
    let rounding = select(plan.rounding, f32(dither(position)) / 256.0, DITHERED);
    return floor(255.0 * encoded + rounding);
}

fn alpha(pixel: vec4f) -> f32 {
    return select(1.0, coverage(pixel), ALPHA_USE == PASS_THROUGH || ALPHA_USE == DIVIDE);
}
