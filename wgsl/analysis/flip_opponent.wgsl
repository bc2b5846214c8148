// FLIP's first pass: a tile's pixels as the display shows them, with a margin at each side.
// The twin is src/analysis/flip/reference.rs.

// Whether the picture has other primaries than Rec. 709's.
override HAS_MATRIX: bool;
// Whether this is HDR-FLIP.
override IS_TONE_MAPPED: bool;

struct OpponentParams {
    tile: FlipTile,
    matrix: mat4x4f,
    first_row: u32,
    row_count: u32,
    offset: u32,
    gain: f32,
}

@group(0) @binding(1) var<uniform> params: OpponentParams;
@group(0) @binding(2) var<storage, read_write> opponents: array<vec4f>;

// In Rec. 709, with NaN and infinity as 0. A pixel that has either goes through no matrix.
fn finite_colour(bits: vec4u) -> vec3f {
    let is_finite = magnitude_bits(bits) < vec4(INFINITY_BITS);
    let colour = finite_floats(select(vec4(0u), bits, is_finite)).rgb;
    if HAS_MATRIX && all(is_finite.rgb) {
        return times(params.matrix, colour);
    }
    return colour;
}

@compute @workgroup_size(32, 2)
fn flip_opponent(@builtin(global_invocation_id) id: vec3u) {
    let tile = params.tile;
    let stride = tile.size.x + 2u * tile.radius;
    if id.x >= stride || id.y >= params.row_count {
        return;
    }
    let x = min(max(tile.corner.x + id.x, tile.radius) - tile.radius, tile.picture_width - 1u);
    var shown = finite_colour(load_bits(params.offset + id.y * tile.picture_width + x));
    if IS_TONE_MAPPED {
        shown = tone_curve(shown, params.gain);
    }
    let row = params.first_row + id.y - tile.first_row;
    opponents[row * stride + id.x] = vec4(RGB_TO_OPPONENT * saturate(shown), 0.0);
}
