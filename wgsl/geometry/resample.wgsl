// Brings the visible part of a picture to the screen's pixels, in linear light.
//
// A dispatch sees one band of the source and adds only that band's share, so a filter may straddle bands.

// Otherwise pixels are squares.
override FILTERED: bool;

struct Params {
    source_size: vec2i,
    source_rows: vec2i,
    start: vec2u,
    end: vec2u,
    @align(16) mapping: Mapping,
    @align(16) frame_width: u32,
    frame_first_row: u32,
}

@group(0) @binding(1) var<uniform> params: Params;
@group(0) @binding(2) var<storage, read_write> frame: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> frame_marks: array<u32>;

var<private> colour: vec4f;
var<private> marks: u32;

fn add_texel(offset: vec2i, weight: f32) {
    let texel = clamp(params.mapping.whole + offset, vec2(0), params.source_size - 1);
    if weight > 0.0 && texel.y >= params.source_rows.x && texel.y < params.source_rows.y {
        let index = u32((texel.y - params.source_rows.x) * params.source_size.x + texel.x);
        colour += weight * finite(load_pixel(index));
        marks |= load_marks(index);
    }
}

@compute @workgroup_size(32, 2)
fn resample(@builtin(global_invocation_id) id: vec3u) {
    let at = params.start + id.xy;
    if any(at >= params.end) {
        return;
    }
    let centre = mapped_centre(params.mapping, at);
    if FILTERED {
        // A tent as wide as two frame pixels. The step is below 2, so four taps a side hold it.
        let first = floor(centre - 1.5);
        let taps = vec4(0.5, 1.5, 2.5, 3.5);
        let across = max(params.mapping.step.x - abs(first.x + taps - centre.x), vec4(0.0));
        let down = max(params.mapping.step.y - abs(first.y + taps - centre.y), vec4(0.0));
        let scale = 1.0 / (dot(across, vec4(1.0)) * dot(down, vec4(1.0)));
        for (var y = 0; y < 4; y++) {
            for (var x = 0; x < 4; x++) {
                add_texel(vec2i(first) + vec2(x, y), across[x] * down[y] * scale);
            }
        }
    } else {
        add_texel(vec2i(floor(centre)), 1.0);
    }
    let index = (at.y - params.frame_first_row) * params.frame_width + at.x;
    frame[index] += colour;
    frame_marks[index] |= marks;
}
