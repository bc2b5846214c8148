// Resamples an environment map into another layout or through a lens.
// The twin is src/environment/remap.rs.
//
// A dispatch sees one band of the source, and adds only that band's share.

// A variant of Alpha.
const OPAQUE = 0u;

struct RemapParams {
    source_rows: vec2i,
    rows: vec2u,
    output_first_row: u32,
    samples: u32,
    sample_step: u32,
    source_alpha: u32,
}

@group(0) @binding(3) var<uniform> params: RemapParams;
@group(0) @binding(4) var<storage, read_write> output: array<vec4f>;

fn remap_pixel(pixel: vec2f) -> vec4f {
    var sum = vec4(0.0);
    var total_weight = 0.0;
    if pixel_ray(pixel, vec2(0.0)).weight > 0.0 {
        var row = params.samples / 2u;
        for (var column = 0u; column < params.samples; column++) {
            let offset = (vec2f(vec2(column, row)) + 0.5) / f32(params.samples) - 0.5;
            let ray = pixel_ray(pixel, offset);
            let weight = ray.weight / f32(params.samples);
            sum += look_up(ray.direction, params.source_rows, params.source_alpha) * weight;
            total_weight += weight;
            row += params.sample_step;
            row -= select(0u, params.samples, row >= params.samples);
        }
    }
    return sum / max(total_weight, 1e-20);
}

@compute @workgroup_size(32, 2)
fn remap(@builtin(global_invocation_id) id: vec3u) {
    let pixel = id.xy + vec2(0u, params.rows.x);
    let width = u32(rays.size.x);
    if pixel.x >= width || pixel.y >= params.rows.y {
        return;
    }
    let index = (pixel.y - params.output_first_row) * width + pixel.x;
    let so_far = output[index] + remap_pixel(vec2f(pixel));
    output[index] = vec4(so_far.rgb, select(so_far.a, 1.0, params.source_alpha == OPAQUE));
}
