// From a direction to a layout's pixels. The twins are src/environment/lookup.rs and alpha.rs.

const RIM_PIXELS = 1.5;
// A variant of Alpha.
const STRAIGHT = 1u;

// The projection of `source`.
override SOURCE_LAYOUT: u32;

struct Location {
    face: u32,
    position: vec2f,
}

// The ray grid of the map that is read.
@group(0) @binding(2) var<uniform> source: RayGridParams;

fn on_disc(towards: vec2f, radius: f32) -> vec2f {
    let largest = 1.0 - 2.0 * RIM_PIXELS / min(source.size.x, source.size.y);
    return normalize_or_x(towards) * min(radius, max(largest, 0.0));
}

fn face_towards(direction: vec3f) -> u32 {
    var best = 0u;
    var best_depth = 0.0;
    for (var face = 0u; face < 6u; face++) {
        let depth = dot(source.faces[face].axis.xyz, direction);
        best = select(best, face, depth > best_depth);
        best_depth = max(best_depth, depth);
    }
    return best;
}

fn project_onto(face: Face, direction: vec3f) -> vec2f {
    let depth = dot(face.axis.xyz, direction);
    return vec2(dot(face.right.xyz, direction), dot(face.down.xyz, direction)) / depth;
}

fn locate(direction: vec3f) -> Location {
    var face = 0u;
    var unit: vec2f;
    if SOURCE_LAYOUT == LATLONG {
        unit = latlong_position(direction);
    } else if SOURCE_LAYOUT == ANGULAR {
        let sideways = vec2(direction.x, -direction.y);
        unit = on_disc(sideways, safe_atan2(length(sideways), -direction.z) / PI);
    } else if SOURCE_LAYOUT == MIRROR_BALL {
        unit = on_disc(-direction.xy, 0.5 * distance(direction, vec3(0.0, 0.0, -1.0)));
    } else {
        face = face_towards(direction);
        unit = project_onto(source.faces[face], direction);
    }
    let position = 0.5 * (unit * (source.tile_size - 2.0 * source.inset) + source.tile_size);
    return Location(face, position);
}

fn texel(start: Location) -> vec2i {
    let tile_size = source.tile_size;
    var location = start;
    let is_outside = (location.position < vec2(0.0)) | (location.position >= tile_size);
    var corner = vec2(0.0);
    if SOURCE_LAYOUT == LATLONG {
        var x = location.position.x + select(0.0, floor(0.5 * tile_size.x), is_outside.y);
        x -= select(0.0, tile_size.x, x >= tile_size.x);
        x += select(0.0, tile_size.x, x < 0.0);
        location.position.x = x;
    } else if SOURCE_LAYOUT > MIRROR_BALL {
        if any(is_outside) {
            let unit = to_unit(location.position + 0.5, tile_size, source.inset);
            location = locate(face_point(source.faces[location.face], unit));
        }
        corner = face_tile(source.faces[location.face]) * tile_size;
    }
    return vec2i(corner + clamp(location.position, vec2(0.0), tile_size - 1.0));
}

fn load_premultiplied(index: u32, alpha: u32) -> vec4f {
    let pixel = load_pixel(index);
    return select(pixel, vec4(pixel.rgb, 1.0) * saturate(pixel.a), alpha == STRAIGHT);
}

// The bilinear sum of those of the four texels that are in the bound band, which has these rows.
fn look_up(direction: vec3f, rows: vec2i, alpha: u32) -> vec4f {
    let location = locate(direction);
    let first = floor(location.position - 0.5);
    let fraction = location.position - 0.5 - first;
    var sum = vec4(0.0);
    for (var tap = 0u; tap < 4u; tap++) {
        let offset = vec2f(vec2(tap & 1u, tap >> 1u));
        let at = texel(Location(location.face, first + offset));
        if at.y >= rows.x && at.y < rows.y {
            let index = u32((at.y - rows.x) * i32(source.size.x) + at.x);
            let weights = abs(1.0 - offset - fraction);
            sum += weights.x * weights.y * load_premultiplied(index, alpha);
        }
    }
    return sum;
}
