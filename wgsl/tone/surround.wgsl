// Takes the black around a lens's picture out of a histogram.
// The twin is without_surround in src/tone/live_histograms.rs.

struct DiscountParams {
    surround_pixels: u32,
}

@group(0) @binding(0) var<uniform> params: DiscountParams;
// The histogram of one black pixel.
@group(0) @binding(1) var<storage, read> black: array<u32>;
@group(0) @binding(2) var<storage, read_write> histogram: array<u32>;

@compute @workgroup_size(256)
fn discount(@builtin(local_invocation_index) bin: u32) {
    histogram[bin] -= min(histogram[bin], black[bin] * params.surround_pixels);
}
