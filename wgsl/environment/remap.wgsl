// Resamples an environment map into another layout or through a lens.
// The twins are in src/environment/projection.rs and remap.rs.
//
// A dispatch sees one band of the source and adds only that band's share.

// The source's projection.
override LAYOUT: u32;

struct Params {
    source_rows: vec2i,
    rows: vec2u,
    output_first_row: u32,
    samples: u32,
    sample_step: u32,
}

struct Place {
    face: u32,
    at: vec2f,
}

@group(0) @binding(2) var<uniform> source: Geometry;
@group(0) @binding(3) var<uniform> params: Params;
@group(0) @binding(4) var<storage, read_write> output: array<vec4f>;

fn to_pixels(unit: vec2f) -> vec2f {
    return 0.5 * (unit * (source.tile - 2.0 * source.inset) + source.tile);
}

fn locate(direction: vec3f) -> Place {
    if LAYOUT == LATLONG {
        return Place(0u, to_pixels(latlong_place(direction)));
    } else if LAYOUT <= MIRROR_BALL {
        let sideways = vec2(select(-direction.x, direction.x, LAYOUT == ANGULAR), -direction.y);
        let radius = select(0.5 * distance(direction, vec3(0.0, 0.0, -1.0)), angle_of(length(sideways), -direction.z) / PI, LAYOUT == ANGULAR);
        return Place(0u, to_pixels(heading(sideways) * min(radius, max(1.0 - 3.0 / min(source.size.x, source.size.y), 0.0))));
    }
    var best = 0u;
    var depth = 0.0;
    for (var face = 0u; face < 6u; face++) {
        let facing = dot(source.faces[face].axis.xyz, direction);
        best = select(best, face, facing > depth);
        depth = max(depth, facing);
    }
    return Place(best, to_pixels(vec2(dot(source.faces[best].right.xyz, direction), dot(source.faces[best].down.xyz, direction)) / depth));
}

fn texel(start: Place) -> vec2i {
    var place = start;
    let is_outside = (place.at < vec2(0.0)) | (place.at >= source.tile);
    var corner = vec2(0.0);
    if LAYOUT == LATLONG {
        let x = place.at.x + select(0.0, floor(0.5 * source.tile.x), is_outside.y);
        place.at.x = x + select(select(0.0, -source.tile.x, x >= source.tile.x), source.tile.x, x < 0.0);
    } else if LAYOUT > MIRROR_BALL {
        if any(is_outside) {
            place = locate(point_on(source.faces[place.face], to_unit(place.at + 0.5, source.tile, source.inset)));
        }
        corner = cell_of(source.faces[place.face]) * source.tile;
    }
    return vec2i(corner + clamp(place.at, vec2(0.0), source.tile - 1.0));
}

fn look_up(direction: vec3f) -> vec3f {
    let place = locate(direction);
    let first = floor(place.at - 0.5);
    let beyond = place.at - 0.5 - first;
    var colour = vec3(0.0);
    for (var tap = 0u; tap < 4u; tap++) {
        let side = vec2f(vec2(tap & 1u, tap >> 1u));
        let at = texel(Place(place.face, first + side));
        if at.y >= params.source_rows.x && at.y < params.source_rows.y {
            let weights = abs(1.0 - side - beyond);
            colour += weights.x * weights.y * finite(load_pixel(u32((at.y - params.source_rows.x) * i32(source.size.x) + at.x))).rgb;
        }
    }
    return colour;
}

@compute @workgroup_size(32, 2)
fn remap(@builtin(global_invocation_id) id: vec3u) {
    let at = id.xy + vec2(0u, params.rows.x);
    let width = u32(view.size.x);
    if at.x >= width || at.y >= params.rows.y {
        return;
    }
    var sum = vec4(0.0);
    if ray(vec2f(at), vec2(0.0)).weight > 0.0 {
        var row = params.samples / 2u;
        for (var column = 0u; column < params.samples; column++) {
            let sampled = ray(vec2f(at), (vec2f(vec2(column, row)) + 0.5) / f32(params.samples) - 0.5);
            sum += vec4(look_up(sampled.direction), 1.0) * (sampled.weight / f32(params.samples));
            row += params.sample_step;
            row -= select(0u, params.samples, row >= params.samples);
        }
    }
    let index = (at.y - params.output_first_row) * width + at.x;
    output[index] = vec4(output[index].rgb + sum.rgb / max(sum.a, 1e-20), 1.0);
}
