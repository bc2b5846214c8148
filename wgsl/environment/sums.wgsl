// What a pixel's paths add up to. The twin is src/environment/sums.rs.

// The values of `subject` that are no sphere's index.
const SUBJECT_GROUND = 8u;
const UNSMOOTHED = 9u;

struct Sums {
    spheres: vec3f,
    sphere_count: f32,
    with_spheres: vec3f,
    ground_count: f32,
    without_spheres: vec3f,
    sky_count: f32,
    light_count: f32,
    hidden_count: f32,
    subject: u32,
    pixel_angle: f32,
}
