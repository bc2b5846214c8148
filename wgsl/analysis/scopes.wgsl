// Histograms of R, G and B, and their waveform. The twin is src/analysis/scopes/mod.rs.
//
// Only a sample is counted, and neighbouring threads count into different columns of the waveform,
// so there is no copy in workgroup memory.

const SCENE_BINS = 1024u;
const WAVEFORM_COLUMNS = 256u;
const WAVEFORM_ROWS = 96u;
const STAGGER = 7919u;
const LIMIT = 0x1p100f;

struct ScopeParams {
    to_rec_709: mat4x4f,
    rows: vec2u,
    bins: vec2u,
    row_step: u32,
    first_row: u32,
    width: u32,
}

struct Scopes {
    peak: atomic<u32>,
    sampled_rows: atomic<u32>,
    histograms: array<atomic<u32>, 3u * SCENE_BINS>,
    waveform: array<atomic<u32>>,
}

@group(0) @binding(1) var<uniform> params: ScopeParams;
@group(0) @binding(2) var<storage, read_write> scopes: Scopes;

fn count_value(column: u32, channel: u32, value: f32) {
    // Four bins to a stop, with 1 in the middle.
    let bin = 4.0 * log2(max(value, DARKEST)) + f32(SCENE_BINS / 2u);
    if value >= DARKEST && value < LIMIT {
        let count = atomicAdd(&scopes.histograms[3u * u32(bin) + channel], 1u) + 1u;
        if count > atomicLoad(&scopes.peak) {
            atomicMax(&scopes.peak, count);
        }
    }
    let height = saturate((bin - f32(params.bins.x)) / f32(params.bins.y - params.bins.x));
    let level = min(u32(height * f32(WAVEFORM_ROWS)), WAVEFORM_ROWS - 1u);
    atomicAdd(&scopes.waveform[3u * (column * WAVEFORM_ROWS + level) + channel], 1u);
}

@compute @workgroup_size(32, 2)
fn count_scopes(@builtin(global_invocation_id) id: vec3u) {
    let row = params.rows.x + id.y;
    if row >= params.rows.y {
        return;
    }
    if id.x == 0u {
        atomicAdd(&scopes.sampled_rows, 1u);
    }
    let x = (id.x * params.width + row * STAGGER % params.width) / WAVEFORM_COLUMNS;
    let pixel = load_pixel((row * params.row_step - params.first_row) * params.width + x);
    let reach = vec3(1024.0 * LIMIT);
    let colour = times(params.to_rec_709, clamp(pixel.rgb, -reach, reach));
    count_value(id.x, 0u, colour.r);
    count_value(id.x, 1u, colour.g);
    count_value(id.x, 2u, colour.b);
}
