// From a frame's pixels to a picture's. The twin is Mapping in src/geometry/placement.rs.

// The whole part is apart because an f32 cannot hold a fraction far into a large picture.
struct Mapping {
    whole: vec2i,
    fraction: vec2f,
    step: vec2f,
}

// Where the centre of a frame's pixel lies in the picture, counted from `mapping.whole`.
fn mapped_centre(mapping: Mapping, pixel: vec2u) -> vec2f {
    return mapping.fraction + (vec2f(pixel) + 0.5) * mapping.step;
}
