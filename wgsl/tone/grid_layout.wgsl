// Where the local operator's bilateral grid has its nodes. The twin is src/tone/grid/mod.rs.

const REACH = 24.0;
const STOPS_PER_LAYER = 1.5;
const LAYERS = 33u;

struct GridLayout {
    nodes: vec2u,
    cell: u32,
    stride: u32,
}

fn within_reach(stops: f32) -> f32 {
    return clamp(stops, -REACH, REACH);
}

fn node_index(grid_layout: GridLayout, node: vec3u) -> u32 {
    return (node.y * grid_layout.nodes.x + node.x) * LAYERS + node.z;
}
