// Intensity and levels. The twin is src/tone/levels.rs.
//
// GPUs have no integer division, and every product here is below 2^24,
// so whole-numbered floats are exact.

// Rounds down, exactly for results up to 255.
// The estimate may be one too high; multiplying back settles it.
fn quotient(numerator: vec3f, denominator: f32) -> vec3f {
    let estimate = floor(numerator * (1.0 / denominator) + 0.5);
    return estimate - vec3f(estimate * denominator > numerator);
}

fn intensity(colour: vec3f) -> f32 {
    return floor((dot(colour, vec3(299.0, 587.0, 114.0)) + 0.5) * 0.001);
}

fn stretched(level: f32, black: f32, white: f32) -> f32 {
    return 255.0 * (clamp(level, black, white) - black);
}

fn adjusted_intensity(level: f32, black: f32, white: f32) -> f32 {
    return quotient(vec3(stretched(level, black, white)), white - black).x;
}

fn apply_levels(colour: vec3f, level: f32, black: f32, white: f32) -> vec3f {
    // The rule for intensity 0 is the same as the general one at intensity 1.
    let lit = max(level, 1.0);
    let scaled = quotient(colour * stretched(lit, black, white), (white - black) * lit);
    return min(scaled, vec3(255.0));
}

fn apply_levels_unrounded(colour: vec3f, black: f32, white: f32) -> vec3f {
    let level = 255.0 * dot(colour, vec3(0.299, 0.587, 0.114));
    let factor = stretched(level, black, white) / ((white - black) * max(level, 1e-20));
    return min(colour * factor, vec3(1.0));
}

fn apply_levels_hdr(colour: vec3f, black: f32, white: f32) -> vec3f {
    let level = 255.0 * dot(colour, vec3(0.299, 0.587, 0.114));
    return colour * (255.0 * max(level - black, 0.0) / ((white - black) * max(level, 1e-20)));
}
