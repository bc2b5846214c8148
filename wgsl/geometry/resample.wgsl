// Brings the visible part of a picture to the screen's pixels, in linear light.
//
// A dispatch sees one band of the source and adds only that band's share, so that a filter may
// straddle bands.

// Otherwise pixels are rectangles.
override FILTERED: bool;
// For straight alpha, so that what is invisible does not tint its neighbours.
override WEIGHS_BY_ALPHA: bool;
// The source has other bands, whose share may be in the frame already.
override ADDS: bool;

struct ResampleParams {
    source_size: vec2i,
    source_rows: vec2i,
    start: vec2u,
    end: vec2u,
    @align(16) mapping: Mapping,
    @align(16) frame_width: u32,
    frame_first_row: u32,
}

@group(0) @binding(1) var<uniform> params: ResampleParams;
@group(0) @binding(2) var<storage, read_write> frame: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> frame_marks: array<u32>;

// What the taps have gathered so far.
var<private> colour: vec4f;
var<private> marks: u32;

fn add_texel(offset: vec2i, weight: f32) {
    let texel = clamp(params.mapping.whole + offset, vec2(0), params.source_size - 1);
    if weight > 0.0 && texel.y >= params.source_rows.x && texel.y < params.source_rows.y {
        let index = u32((texel.y - params.source_rows.x) * params.source_size.x + texel.x);
        let bits = load_bits(index);
        var pixel = pixel_of(bits);
        if WEIGHS_BY_ALPHA {
            pixel = saturate(pixel.a) * vec4(pixel.rgb, 1.0);
        }
        colour += weight * pixel;
        if PIXEL_FORMAT == MIP {
            marks |= load_marks(index);
        } else {
            marks |= marks_of(bits);
        }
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
        // Along the longer side of a pixel that is not square, it is at least bilinear.
        let radius = max(params.mapping.step, vec2(1.0));
        let first = floor(centre - 1.5);
        let taps = vec4(0.5, 1.5, 2.5, 3.5);
        let across = max(radius.x - abs(first.x + taps - centre.x), vec4(0.0));
        let down = max(radius.y - abs(first.y + taps - centre.y), vec4(0.0));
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
    if ADDS {
        let earlier = frame[index];
        colour += select(earlier, earlier.a * vec4(earlier.rgb, 1.0), WEIGHS_BY_ALPHA);
        marks |= frame_marks[index];
    }
    if WEIGHS_BY_ALPHA {
        // The frame holds straight colour.
        colour = vec4(colour.rgb / max(colour.a, DARKEST), colour.a);
    }
    frame[index] = colour;
    // They start out as none, and few pixels have any.
    if marks != 0u {
        frame_marks[index] = marks;
    }
}
