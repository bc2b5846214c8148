// What a pixel's paths add up to. The twin is Sums in src/environment/trace.rs.

struct Sums {
    spheres: vec3f,
    sky_count: f32,
    mirrored_ground: vec3f,
    ground_count: f32,
    with_spheres: vec3f,
    without_spheres: vec3f,
}
