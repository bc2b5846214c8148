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
    normal: vec3f,
    surface: u32,
}

@group(0) @binding(2) var<uniform> scene: SceneParams;

fn distance_to_sphere(to_centre: vec3f, direction: vec3f) -> f32 {
    let along = dot(to_centre, direction);
    let aside = to_centre - along * direction;
    let half_chord_squared = RADIUS * RADIUS - dot(aside, aside);
    let half_chord = sqrt(max(half_chord_squared, 0.0));
    let if_met = select(along + half_chord, along - half_chord, along - half_chord > NEAREST);
    return select(0.0, if_met, half_chord_squared > 0.0);
}

fn intersect(origin: vec3f, direction: vec3f) -> Hit {
    var nearest = FARTHEST;
    var surface = NOTHING;
    if scene.has_ground != 0u && origin.y > 0.0 && direction.y < -origin.y / FARTHEST {
        nearest = -origin.y / direction.y;
        surface = GROUND;
    }
    var centre = vec3(0.0);
    for (var index = 0u; index < scene.sphere_count; index++) {
        let sphere = scene.spheres[index];
        let to_sphere = distance_to_sphere(sphere.xyz - origin, direction);
        if to_sphere > NEAREST && to_sphere < nearest {
            nearest = to_sphere;
            surface = u32(sphere.w);
            centre = sphere.xyz;
        }
    }
    let rough = origin + nearest * direction;
    if surface >= GROUND {
        return Hit(vec3(rough.x, 0.0, rough.z), vec3(0.0, 1.0, 0.0), surface);
    }
    let normal = normalize(rough - centre);
    return Hit(centre + RADIUS * normal, normal, surface);
}
