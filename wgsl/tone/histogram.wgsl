// From the original histogram and the levels: the adjusted histogram, and the largest bins.

const SCENE_BINS = 1024u;

struct Histograms {
    original: array<u32, 256>,
    adjusted: array<u32, 256>,
    scene: array<u32, SCENE_BINS>,
    peaks: array<u32, 4>,
}

struct AdjustParams {
    black: f32,
    white: f32,
}

@group(0) @binding(0) var<uniform> params: AdjustParams;
@group(0) @binding(1) var<storage, read_write> histograms: Histograms;

var<workgroup> adjusted: array<atomic<u32>, 256>;
var<workgroup> peaks: array<atomic<u32>, 3>;

@compute @workgroup_size(256)
fn adjust(@builtin(local_invocation_index) bin: u32) {
    atomicStore(&adjusted[bin], 0u);
    if bin < 3u {
        atomicStore(&peaks[bin], 0u);
    }
    workgroupBarrier();
    let count = histograms.original[bin];
    atomicAdd(&adjusted[u32(adjusted_intensity(f32(bin), params.black, params.white))], count);
    workgroupBarrier();
    let adjusted_count = atomicLoad(&adjusted[bin]);
    histograms.adjusted[bin] = adjusted_count;
    atomicMax(&peaks[0], count);
    atomicMax(&peaks[1], adjusted_count);
    for (var scene_bin = bin; scene_bin < SCENE_BINS; scene_bin += 256u) {
        atomicMax(&peaks[2], histograms.scene[scene_bin]);
    }
    workgroupBarrier();
    if bin < 3u {
        histograms.peaks[bin] = atomicLoad(&peaks[bin]);
    }
}
