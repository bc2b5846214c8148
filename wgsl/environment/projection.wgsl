// From a pixel to a direction. The twin is src/environment/projection.rs.

const PI = 3.14159265358979;

// The variants of Projection. Those between MIRROR_BALL and PERSPECTIVE are cubes.
const LATLONG = 0u;
const ANGULAR = 1u;
const MIRROR_BALL = 2u;
const PERSPECTIVE = 7u;
const FISHEYE = 8u;
const PINCUSHION = 9u;
const SWIRL = 10u;
const QUAD = 11u;

override PROJECTION: u32;

struct Face {
    axis: vec4f,
    right: vec4f,
    down: vec4f,
}

struct Geometry {
    size: vec2f,
    tile: vec2f,
    inset: f32,
    half_fov: f32,
    tan_half_fov: f32,
    amount: f32,
    distortion: vec4f,
    rotations: array<mat4x4f, 4>,
    faces: array<Face, 6>,
}

struct Ray {
    direction: vec3f,
    weight: f32,
    camera: u32,
}

@group(0) @binding(1) var<uniform> view: Geometry;

fn to_unit(within_tile: vec2f, tile: vec2f, inset: f32) -> vec2f {
    return (2.0 * within_tile - tile) / (tile - 2.0 * inset);
}

fn cell_of(face: Face) -> vec2f {
    return vec2(face.right.w, face.down.w);
}

fn point_on(face: Face, unit: vec2f) -> vec3f {
    return (face.axis + face.right * unit.x + face.down * unit.y).xyz;
}

fn heading(towards: vec2f) -> vec2f {
    let distance = length(towards);
    return select(towards / max(distance, 1e-20), vec2(1.0, 0.0), distance < 1e-20);
}

fn from_axis(towards: vec2f, angle: f32) -> vec3f {
    return vec3(heading(towards) * vec2(1.0, -1.0) * sin(angle), -cos(angle));
}

// atan2 is undefined at 0, 0.
fn angle_of(y: f32, x: f32) -> f32 {
    return atan2(y, select(x, 1e-20, x == 0.0));
}

fn latlong_place(direction: vec3f) -> vec2f {
    return vec2(angle_of(direction.x, -direction.z), -2.0 * angle_of(direction.y, length(direction.xz))) / PI;
}

fn within_disc(unit: vec2f) -> vec2f {
    return unit * (2.0 / max(length(unit), 1.0) - 1.0);
}

// The direction, and its weight.
fn layout_ray(centre: vec2f, at: vec2f) -> vec4f {
    var unit = to_unit(at, view.tile, view.inset);
    let is_on_disc = length(to_unit(centre, view.tile, view.inset)) <= 1.0;
    if PROJECTION == LATLONG {
        let angles = unit * vec2(PI, -0.5 * PI);
        let across = cos(angles.y);
        return vec4(sin(angles.x) * across, sin(angles.y), -cos(angles.x) * across, max(abs(across), 1e-6));
    } else if PROJECTION == ANGULAR {
        unit = within_disc(unit);
        let angle = max(PI * length(unit), 1e-6);
        // A GPU's sine has a fixed error, which is most of a tiny angle's.
        let weight = select(max(sin(angle) / angle, 1e-6), 1.0, angle < 0.01);
        return vec4(from_axis(unit, angle), select(0.0, weight, is_on_disc));
    } else if PROJECTION == MIRROR_BALL {
        unit = within_disc(unit);
        let z = sqrt(max(1.0 - dot(unit, unit), 0.0));
        return vec4(-2.0 * z * unit, 1.0 - 2.0 * z * z, f32(is_on_disc));
    }
    let cell = floor(centre / view.tile);
    var found = vec4(0.0, 0.0, -1.0, 0.0);
    for (var face = 0; face < 6; face++) {
        if all(cell_of(view.faces[face]) == cell) {
            let place = point_on(view.faces[face], to_unit(at - cell * view.tile, view.tile, view.inset));
            let nearness = 1.0 / length(place);
            found = vec4(place * nearness, nearness * nearness * nearness);
        }
    }
    return found;
}

fn lens_ray(doubled: vec2f, frame: vec2f) -> vec4f {
    var place = doubled / frame.x;
    let squared = dot(place, place);
    var weight = 1.0;
    if PROJECTION == FISHEYE {
        place = doubled / min(frame.x, frame.y);
        return vec4(from_axis(place, length(place) * view.half_fov), f32(length(place) <= 1.0));
    } else if PROJECTION == PINCUSHION {
        let divisor = 1.0 + squared * (view.distortion.x + squared * view.distortion.y);
        place /= max(divisor, 1e-4);
        weight = f32(divisor > 1e-4);
    } else if PROJECTION == SWIRL {
        let turn = -view.amount * sqrt(squared);
        place = place * cos(turn) + vec2(-place.y, place.x) * sin(turn);
    }
    return vec4(normalize(vec3(place * vec2(1.0, -1.0) * view.tan_half_fov, -1.0)), weight);
}

fn ray(pixel: vec2f, offset: vec2f) -> Ray {
    let centre = pixel + 0.5;
    var camera = 0u;
    var frame = view.size;
    var at = centre + offset;
    if PROJECTION == QUAD {
        frame = 0.5 * view.size;
        let cell = vec2f(centre >= frame);
        camera = u32(cell.x + 2.0 * cell.y);
        at -= cell * frame;
    }
    var local: vec4f;
    if PROJECTION >= PERSPECTIVE {
        local = lens_ray(2.0 * at - frame, frame);
    } else {
        local = layout_ray(centre, at);
    }
    return Ray((view.rotations[camera] * vec4(local.xyz, 0.0)).xyz, local.w, camera);
}
