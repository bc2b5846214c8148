// The luminance of a pixel in its own primaries.
// The twin is Meter in src/analysis/statistics/mod.rs.

// Whether negative values count.
override IS_WIDE: bool;

// The luminance of a pixel that counts in statistics, else 0.
fn read_meter(weights: vec3f, pixel: vec4f) -> f32 {
    var colour = displayable(pixel).rgb;
    if IS_WIDE {
        colour = pixel.rgb;
    }
    let luminance = dot(colour, weights);
    return select(0.0, luminance, luminance >= DARKEST && all(abs(colour) < vec3(HUGE)));
}
