// FLIP's last pass: the filters down a tile's columns, and the error.
// The twin is src/analysis/flip/reference.rs.

@group(0) @binding(0) var<storage, read> rows: array<RowFiltered>;
@group(0) @binding(1) var<uniform> tile: FlipTile;
@group(0) @binding(2) var<storage, read> taps: array<Tap>;
@group(0) @binding(3) var<storage, read> reference_rows: array<RowFiltered>;
@group(0) @binding(4) var<storage, read_write> errors: array<f32>;

fn with_tap(sum: Filtered, tap: Tap, pixel: RowFiltered) -> Filtered {
    // Each detector runs along one axis, and the Gaussian along the other.
    return Filtered(
        sum.colour + tap.colour * pixel.colour,
        sum.edges + tap.features.xy * pixel.features.yx,
        sum.points + tap.features.xz * pixel.features.zx,
    );
}

@compute @workgroup_size(32, 2)
fn flip_columns(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= tile.size) {
        return;
    }
    var a = Filtered(vec4(0.0), vec2(0.0), vec2(0.0));
    var b = a;
    for (var index = 0u; index <= 2u * tile.radius; index++) {
        let y = max(tile.corner.y + id.y + index, tile.radius) - tile.radius;
        let at = min(y - tile.first_row, tile.row_count - 1u) * tile.size.x + id.x;
        let tap = taps[index];
        a = with_tap(a, tap, rows[at]);
        b = with_tap(b, tap, reference_rows[at]);
    }
    let at = id.y * tile.size.x + id.x;
    errors[at] = max(errors[at], flip_error(perceive(a), perceive(b)));
}
