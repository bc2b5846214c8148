// FLIP's second pass: the filters along a tile's rows. The twin is src/analysis/flip/reference.rs.

@group(0) @binding(0) var<storage, read> opponents: array<vec4f>;
@group(0) @binding(1) var<uniform> tile: FlipTile;
@group(0) @binding(2) var<storage, read> taps: array<Tap>;
@group(0) @binding(3) var<storage, read_write> rows: array<RowFiltered>;

@compute @workgroup_size(32, 2)
fn flip_rows(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= tile.size.x || id.y >= tile.row_count {
        return;
    }
    let first = id.y * (tile.size.x + 2u * tile.radius) + id.x;
    var sum = RowFiltered(vec4(0.0), vec4(0.0));
    for (var index = 0u; index <= 2u * tile.radius; index++) {
        let tap = taps[index];
        let pixel = opponents[first + index];
        sum.colour += tap.colour * pixel.xyzz;
        sum.features += tap.features * pixel.x;
    }
    rows[id.y * tile.size.x + id.x] = sum;
}
