// Geometric mean, maximum and histogram of luminance. The twin is src/analysis/statistics/.
//
// Each workgroup leaves a partial sum, and the host adds those in f64:
// one f32 could not hold a large picture's.

const SCENE_BINS = 1024u;

struct MeasureParams {
    weights: vec4f,
    count: u32,
    first_partial: u32,
}

@group(0) @binding(1) var<uniform> params: MeasureParams;
// The sum of exponents, the sum of the mantissas' logarithms, the count and the maximum.
@group(0) @binding(2) var<storage, read_write> partials: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> histogram: array<atomic<u32>>;

var<workgroup> bins: array<atomic<u32>, SCENE_BINS>;
var<workgroup> of_thread: array<vec4f, THREADS>;

fn merged(a: vec4f, b: vec4f) -> vec4f {
    return vec4(a.xyz + b.xyz, max(a.w, b.w));
}

@compute @workgroup_size(THREADS)
fn measure(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    for (var bin = thread; bin < SCENE_BINS; bin += THREADS) {
        atomicStore(&bins[bin], 0u);
    }
    workgroupBarrier();
    var sums = vec4(0.0);
    let end = end_of_group(group, params.count);
    for (var index = first_of_thread(group, thread); index < end; index += THREADS) {
        let y = read_meter(params.weights.rgb, load_pixel(index));
        if y > 0.0 {
            let exponent = i32(bitcast<u32>(y) >> 23u) - 127;
            let fraction = log2(bitcast<f32>((bitcast<u32>(y) & 0x7fffffu) | 0x3f800000u));
            sums = merged(sums, vec4(f32(exponent), fraction, 1.0, y));
            // Four bins to a stop, with a luminance of 1 in the middle.
            atomicAdd(&bins[512 + 4 * exponent + i32(4.0 * fraction)], 1u);
        }
    }
    of_thread[thread] = sums;
    for (var half = THREADS / 2u; half > 0u; half /= 2u) {
        workgroupBarrier();
        if thread < half {
            of_thread[thread] = merged(of_thread[thread], of_thread[thread + half]);
        }
    }
    if thread == 0u {
        partials[params.first_partial + group.x] = of_thread[0];
    }
    for (var bin = thread; bin < SCENE_BINS; bin += THREADS) {
        let count = atomicLoad(&bins[bin]);
        if count > 0u {
            atomicAdd(&histogram[bin], count);
        }
    }
}
