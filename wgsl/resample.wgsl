// Brings the visible part of a picture to the screen's pixels, in linear light.
//
// A dispatch sees one band of the source and adds only that band's share, so a filter may straddle bands.

// Otherwise pixels are squares.
override FILTERED: bool;

// Mirrors Job in src/gpu/resample.rs.
struct Job {
    source_size: vec2i,
    source_rows: vec2i,
    start: vec2u,
    end: vec2u,
    // A frame pixel's centre is at whole + fraction + (pixel + 0.5) * step in the source.
    whole: vec2i,
    fraction: vec2f,
    step: f32,
    frame_width: u32,
    frame_first_row: u32,
}

@group(0) @binding(1) var<uniform> job: Job;
@group(0) @binding(2) var<storage, read_write> frame: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> frame_marks: array<u32>;

var<private> colour: vec4f;
var<private> marks: u32;

fn add_texel(offset: vec2i, weight: f32) {
    let texel = clamp(job.whole + offset, vec2(0), job.source_size - 1);
    if weight > 0.0 && texel.y >= job.source_rows.x && texel.y < job.source_rows.y {
        let index = u32((texel.y - job.source_rows.x) * job.source_size.x + texel.x);
        colour += weight * finite(load_pixel(index));
        marks |= load_marks(index);
    }
}

@compute @workgroup_size(32, 2)
fn resample(@builtin(global_invocation_id) id: vec3u) {
    let at = job.start + id.xy;
    if any(at >= job.end) {
        return;
    }
    let centre = job.fraction + (vec2f(at) + 0.5) * job.step;
    if FILTERED {
        // A tent as wide as two frame pixels. The step is below 2, so four taps a side hold it.
        let first = floor(centre - 1.5);
        let taps = vec4(0.5, 1.5, 2.5, 3.5);
        let across = max(job.step - abs(first.x + taps - centre.x), vec4(0.0));
        let down = max(job.step - abs(first.y + taps - centre.y), vec4(0.0));
        let scale = 1.0 / (dot(across, vec4(1.0)) * dot(down, vec4(1.0)));
        for (var y = 0; y < 4; y++) {
            for (var x = 0; x < 4; x++) {
                add_texel(vec2i(first) + vec2(x, y), across[x] * down[y] * scale);
            }
        }
    } else {
        add_texel(vec2i(floor(centre)), 1.0);
    }
    let index = (at.y - job.frame_first_row) * job.frame_width + at.x;
    frame[index] += colour;
    frame_marks[index] |= marks;
}
