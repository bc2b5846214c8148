// Blurs a cube with a GGX lobe.
// The twins, which explain the method, are src/environment/prefilter/convolve.rs and cells.rs.
//
// A workgroup is a tile, so all of its threads walk the trees in step.

const TILE_SIDE = 8u;
const ROOT_SIDE = 8u;
const ROOTS = 384u;
const SQRT_2 = 1.41421356;

struct Cell {
    light: vec4f,
    centroid: vec4f,
}

struct Lobe {
    sharpness: f32,
    tile_radius: f32,
    narrow_width: f32,
    widest_width: f32,
    width_per_distance: f32,
}

struct ConvolveParams {
    rows: vec2u,
    output_first_row: u32,
    first_leaf: u32,
}

@group(0) @binding(0) var<storage, read> cells: array<Cell>;
@group(0) @binding(2) var<uniform> lobe: Lobe;
@group(0) @binding(3) var<uniform> params: ConvolveParams;
@group(0) @binding(4) var<storage, read_write> output: array<vec4f>;

fn is_too_wide(width: f32, cosine: f32) -> bool {
    let least_distance = lobe.tile_radius + width / lobe.width_per_distance;
    let is_near = 2.0 - 2.0 * cosine < least_distance * least_distance;
    return width > lobe.widest_width || (width > lobe.narrow_width && is_near);
}

fn convolve_texel(texel: vec2u) -> vec4f {
    let normal = pixel_ray(vec2f(texel), vec2(0.0)).direction;
    let before_centre = texel / TILE_SIDE * TILE_SIDE + (TILE_SIDE / 2u - 1u);
    let centre = pixel_ray(vec2f(before_centre), vec2(0.5)).direction;
    var sum = vec4(0.0);
    var index = 0u;
    var width = 2.0 / f32(ROOT_SIDE);
    var is_done = false;
    while !is_done {
        let centroid = cells[index].centroid.xyz;
        let from_centre = dot(centre, centroid);
        let is_behind = from_centre < -(lobe.tile_radius + SQRT_2 * width);
        if !is_behind && index < params.first_leaf && is_too_wide(width, from_centre) {
            index = ROOTS + 4u * index;
            width *= 0.5;
        } else {
            let cosine = max(dot(normal, centroid), 0.0);
            let spread = 1.0 + lobe.sharpness * (1.0 - cosine);
            sum += cells[index].light * (cosine / (spread * spread));
            while index >= ROOTS && index % 4u == 3u {
                index = (index - ROOTS) / 4u;
                width *= 2.0;
            }
            index++;
            is_done = index == ROOTS;
        }
    }
    return vec4(sum.rgb / sum.w, 1.0);
}

@compute @workgroup_size(TILE_SIDE, TILE_SIDE)
fn convolve(@builtin(global_invocation_id) id: vec3u) {
    let texel = id.xy + vec2(0u, params.rows.x);
    let width = u32(rays.size.x);
    if texel.x < width && texel.y < params.rows.y {
        output[(texel.y - params.output_first_row) * width + texel.x] = convolve_texel(texel);
    }
}
