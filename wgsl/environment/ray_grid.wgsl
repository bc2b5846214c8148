// From a pixel to a direction. The twins are src/environment/ray_grid.rs and cube.rs.
//
// A unit position runs from -1 to 1 across a tile, with y down. Forward is -z.

const PI = 3.14159265358979;
const LEAST_WEIGHT = 1e-6;
const LEAST_DIVISOR = 1e-4;

// The variants of Projection. Those between MIRROR_BALL and PERSPECTIVE are cubes.
const LATLONG = 0u;
const ANGULAR = 1u;
const MIRROR_BALL = 2u;
const PERSPECTIVE = 10u;
const FISHEYE = 11u;
const PINCUSHION = 12u;
const SWIRL = 13u;
const QUAD = 14u;

// The projection of `rays`, as a pipeline constant.
override PROJECTION: u32;

// A side of a cube. `right.w` and `down.w` are the column and the row of its tile.
struct Face {
    axis: vec4f,
    right: vec4f,
    down: vec4f,
}

struct RayGridParams {
    size: vec2f,
    tile_size: vec2f,
    // How many pixels inside a tile's edge the unit positions -1 and 1 lie.
    inset: f32,
    half_fov: f32,
    tan_half_fov: f32,
    swirl: f32,
    distortion: vec4f,
    rotations: array<mat4x4f, 4>,
    faces: array<Face, 6>,
}

struct Ray {
    direction: vec3f,
    // Its relative solid angle; 0 where the ray grid sees nothing.
    weight: f32,
    quadrant: u32,
}

// The ray grid whose picture is being made.
@group(0) @binding(1) var<uniform> rays: RayGridParams;

fn to_unit(within_tile: vec2f, tile_size: vec2f, inset: f32) -> vec2f {
    return (2.0 * within_tile - tile_size) / (tile_size - 2.0 * inset);
}

fn face_tile(face: Face) -> vec2f {
    return vec2(face.right.w, face.down.w);
}

fn face_point(face: Face, unit: vec2f) -> vec3f {
    return (face.axis + face.right * unit.x + face.down * unit.y).xyz;
}

fn normalize_or_x(v: vec2f) -> vec2f {
    let magnitude = length(v);
    return select(v / max(magnitude, 1e-20), vec2(1.0, 0.0), magnitude < 1e-20);
}

// atan2 is undefined at 0, 0.
fn safe_atan2(y: f32, x: f32) -> f32 {
    return atan2(y, select(x, 1e-20, x == 0.0));
}

fn away_from_forward(towards: vec2f, angle: f32) -> vec3f {
    return vec3(normalize_or_x(towards) * vec2(1.0, -1.0) * sin(angle), -cos(angle));
}

fn reflect_into_disc(unit: vec2f) -> vec2f {
    return unit * (2.0 / max(length(unit), 1.0) - 1.0);
}

fn latlong_position(direction: vec3f) -> vec2f {
    let longitude = safe_atan2(direction.x, -direction.z);
    let latitude = safe_atan2(direction.y, length(direction.xz));
    return vec2(longitude, -2.0 * latitude) / PI;
}

fn latlong_ray(unit: vec2f) -> Ray {
    let longitude = PI * unit.x;
    let latitude = -0.5 * PI * unit.y;
    let across = cos(latitude);
    let direction = vec3(sin(longitude) * across, sin(latitude), -cos(longitude) * across);
    return Ray(direction, max(abs(across), LEAST_WEIGHT), 0u);
}

fn angular_ray(unit: vec2f) -> Ray {
    let angle = max(PI * length(unit), 1e-6);
    // A GPU's sine has an absolute error that swamps sin(x) / x near 0, so use the limit, 1.
    let weight = select(max(sin(angle) / angle, LEAST_WEIGHT), 1.0, angle < 0.01);
    return Ray(away_from_forward(unit, angle), weight, 0u);
}

fn mirror_ball_ray(unit: vec2f) -> Ray {
    let normal_z = sqrt(max(1.0 - dot(unit, unit), 0.0));
    return Ray(vec3(-2.0 * normal_z * unit, 1.0 - 2.0 * normal_z * normal_z), 1.0, 0u);
}

fn cube_ray(centre: vec2f, position: vec2f) -> Ray {
    let tile = floor(centre / rays.tile_size);
    let unit = to_unit(position - tile * rays.tile_size, rays.tile_size, rays.inset);
    var ray = Ray(vec3(0.0, 0.0, -1.0), 0.0, 0u);
    for (var face = 0; face < 6; face++) {
        if all(face_tile(rays.faces[face]) == tile) {
            let on_cube = face_point(rays.faces[face], unit);
            let inverse_length = 1.0 / length(on_cube);
            // A cube texel's solid angle goes as 1 / r³.
            let weight = inverse_length * inverse_length * inverse_length;
            ray = Ray(on_cube * inverse_length, weight, 0u);
        }
    }
    return ray;
}

fn lens_ray(position: vec2f, frame: vec2f) -> Ray {
    if PROJECTION == FISHEYE {
        let in_circle = (2.0 * position - frame) / min(frame.x, frame.y);
        let radius = length(in_circle);
        return Ray(away_from_forward(in_circle, radius * rays.half_fov), f32(radius <= 1.0), 0u);
    }
    var in_frame = (2.0 * position - frame) / frame.x;
    let radius_squared = dot(in_frame, in_frame);
    var weight = 1.0;
    if PROJECTION == PINCUSHION {
        let k = rays.distortion;
        let divisor = 1.0 + radius_squared * (k.x + radius_squared * k.y);
        in_frame /= max(divisor, LEAST_DIVISOR);
        weight = f32(divisor > LEAST_DIVISOR);
    } else if PROJECTION == SWIRL {
        let turn = -rays.swirl * sqrt(radius_squared);
        in_frame = in_frame * cos(turn) + vec2(-in_frame.y, in_frame.x) * sin(turn);
    }
    let on_plane = in_frame * vec2(1.0, -1.0) * rays.tan_half_fov;
    return Ray(normalize(vec3(on_plane, -1.0)), weight, 0u);
}

fn quad_ray(centre: vec2f, position: vec2f) -> Ray {
    let frame = 0.5 * rays.size;
    let cell = vec2f(centre >= frame);
    var ray = lens_ray(position - cell * frame, frame);
    ray.quadrant = u32(cell.x + 2.0 * cell.y);
    return ray;
}

fn pixel_ray(pixel: vec2f, offset: vec2f) -> Ray {
    let centre = pixel + 0.5;
    let position = centre + offset;
    let unit = to_unit(position, rays.tile_size, rays.inset);
    let is_on_disc = length(to_unit(centre, rays.tile_size, rays.inset)) <= 1.0;
    var ray: Ray;
    if PROJECTION == LATLONG {
        ray = latlong_ray(unit);
    } else if PROJECTION == ANGULAR {
        ray = angular_ray(reflect_into_disc(unit));
        ray.weight *= f32(is_on_disc);
    } else if PROJECTION == MIRROR_BALL {
        ray = mirror_ball_ray(reflect_into_disc(unit));
        ray.weight *= f32(is_on_disc);
    } else if PROJECTION == QUAD {
        ray = quad_ray(centre, position);
    } else if PROJECTION >= PERSPECTIVE {
        ray = lens_ray(position, rays.size);
    } else {
        ray = cube_ray(centre, position);
    }
    ray.direction = (rays.rotations[ray.quadrant] * vec4(ray.direction, 0.0)).xyz;
    return ray;
}
