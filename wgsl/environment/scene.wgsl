// The spheres and the ground, and where a ray meets them. The twin is src/environment/scene.rs.

const RADIUS = 0.5;
const NEAREST = 1e-3;
const FARTHEST = 1e4;

// What a ray can meet. 2 is the mirror.
const DIFFUSE = 0u;
const GLOSSY = 1u;
const GLASS = 3u;
const GROUND = 4u;
const NOTHING = 5u;

struct SceneParams {
    spheres: array<vec4f, 8>,
    eyes: array<vec4f, 4>,
    sphere_count: u32,
    has_ground: u32,
    albedo: f32,
    seed: u32,
}

struct Hit {
    position: vec3f,
    ray_length: f32,
    normal: vec3f,
    surface: u32,
    sphere: u32,
}

@group(0) @binding(2) var<uniform> scene: SceneParams;

fn distance_to_sphere(to_centre: vec3f, direction: vec3f) -> f32 {
    let along = dot(to_centre, direction);
    let aside = to_centre - along * direction;
    let half_chord_squared = RADIUS * RADIUS - dot(aside, aside);
    return select(0.0, along - sqrt(max(half_chord_squared, 0.0)), half_chord_squared > 0.0);
}

fn intersect(origin: vec3f, direction: vec3f) -> Hit {
    var nearest = FARTHEST;
    var surface = NOTHING;
    if scene.has_ground != 0u && origin.y > 0.0 && direction.y < -origin.y / FARTHEST {
        nearest = -origin.y / direction.y;
        surface = GROUND;
    }
    var centre = vec3(0.0);
    var which = 0u;
    for (var index = 0u; index < scene.sphere_count; index++) {
        let sphere = scene.spheres[index];
        let to_sphere = distance_to_sphere(sphere.xyz - origin, direction);
        if to_sphere > NEAREST && to_sphere < nearest {
            nearest = to_sphere;
            surface = u32(sphere.w);
            centre = sphere.xyz;
            which = index;
        }
    }
    let rough = origin + nearest * direction;
    if surface >= GROUND {
        return Hit(vec3(rough.x, 0.0, rough.z), nearest, vec3(0.0, 1.0, 0.0), surface, 0u);
    }
    let normal = normalize(rough - centre);
    return Hit(centre + RADIUS * normal, nearest, normal, surface, which);
}

fn passes_sphere(origin: vec3f, direction: vec3f, angle: f32) -> bool {
    var passes = false;
    for (var index = 0u; index < scene.sphere_count; index++) {
        let to_centre = scene.spheres[index].xyz - origin;
        let along = dot(to_centre, direction);
        let is_close = distance(to_centre, along * direction) < RADIUS + along * angle;
        passes = passes || (along > 0.0 && is_close);
    }
    return passes;
}

fn has_centre_within(position: vec3f, reach: f32) -> bool {
    var has_one = false;
    for (var index = 0u; index < scene.sphere_count; index++) {
        has_one = has_one || distance(scene.spheres[index].xyz, position) < reach;
    }
    return has_one;
}
