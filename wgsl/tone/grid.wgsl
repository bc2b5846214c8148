// Building the bilateral grid: `splat` for each band, then `blur`.
// The twin is src/tone/grid/mod.rs.

struct GridParams {
    weights: vec4f,
    grid_layout: GridLayout,
    width: u32,
    first_row: u32,
    end_row: u32,
    log2_mean: f32,
}

@group(0) @binding(1) var<uniform> params: GridParams;
// For each node: the sum of its samples' offsets, and their number.
@group(0) @binding(2) var<storage, read_write> sums: array<atomic<u32>>;
@group(0) @binding(3) var<storage, read_write> grid: array<vec2f>;

@compute @workgroup_size(8, 8)
fn splat(@builtin(global_invocation_id) id: vec3u) {
    let stride = params.grid_layout.stride;
    let at = (id.xy + vec2(0u, (params.first_row + stride - 1u) / stride)) * stride;
    if at.x >= params.width || at.y >= params.end_row {
        return;
    }
    let pixel = load_pixel((at.y - params.first_row) * params.width + at.x);
    let y = read_meter(params.weights.rgb, pixel);
    if y > 0.0 {
        let layer = (within_reach(log2(y) - params.log2_mean) + REACH) / STOPS_PER_LAYER + 0.5;
        let nearest = (at + params.grid_layout.cell / 2u) / params.grid_layout.cell;
        let node = node_index(params.grid_layout, vec3(nearest, u32(layer)));
        atomicAdd(&sums[2u * node], u32(fract(layer) * 255.0 + 0.5));
        atomicAdd(&sums[2u * node + 1u], 1u);
    }
}

// One workgroup for each column of nodes.
@compute @workgroup_size(LAYERS)
fn blur(@builtin(workgroup_id) column: vec3u, @builtin(local_invocation_index) layer: u32) {
    let node = vec3(column.xy, layer);
    var total = vec2(0.0);
    for (var tap = 0; tap < 125; tap++) {
        let offset = vec3(tap % 5, tap / 5 % 5, tap / 25) - 2;
        let neighbour = bitcast<vec3u>(vec3i(node) + offset);
        if all(neighbour < vec3(params.grid_layout.nodes, LAYERS)) {
            let index = node_index(params.grid_layout, neighbour);
            let count = f32(atomicLoad(&sums[2u * index + 1u]));
            let mean_offset = f32(atomicLoad(&sums[2u * index])) / 255.0 / max(count, 1.0);
            let mean_stops = (f32(neighbour.z) - 0.5 + mean_offset) * STOPS_PER_LAYER - REACH;
            // The binomial weights 1, 4, 6, 4, 1.
            let off_centre = select(vec3(1.0), vec3(4.0), abs(offset) == vec3(1));
            let weights = select(off_centre, vec3(6.0), offset == vec3(0)) / 16.0;
            total += vec2(mean_stops, 1.0) * count * weights.x * weights.y * weights.z;
        }
    }
    grid[node_index(params.grid_layout, node)] = total;
}
