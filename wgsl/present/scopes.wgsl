// Draws the scopes into a card's plot.
//
// The twin is src/present/scopes.rs, which says what each function draws.

const WAVEFORM_COLUMNS = 256u;
const WAVEFORM_ROWS = 96u;
const HISTOGRAMS_START = 2u;
const WAVEFORM_START = 3074u;
// Where the scene histogram starts among a card's bins.
const FIRST_SCENE_BIN = 512u;

// The words of Scopes in wgsl/analysis/scopes.wgsl.
@group(0) @binding(4) var<storage, read> scopes: array<u32>;

fn counts_at(index: u32) -> vec3f {
    return vec3f(vec3(scopes[index], scopes[index + 1u], scopes[index + 2u]));
}

fn glowing(below: vec4f, glow: vec3f, emphasis: f32) -> vec4f {
    let strongest = max(glow.r, max(glow.g, glow.b));
    let hue = glow / max(strongest, 1e-6);
    let colour = hue.r * vec3(1.0, 0.3, 0.28) + hue.g * vec3(0.2, 0.85, 0.3)
        + hue.b * vec3(0.28, 0.5, 1.0);
    return over(below, min(colour, vec3(0.95)), strongest * sqrt(emphasis));
}

fn line_heights(x: f32) -> vec3f {
    let last = f32(card.bin_count - 1u);
    let position = clamp(x / card.plot_size.x * f32(card.bin_count) - 0.5, 0.0, last);
    let start = HISTOGRAMS_START + 3u * (card.first_bin - FIRST_SCENE_BIN);
    let left = counts_at(start + 3u * u32(position));
    let right = counts_at(start + 3u * u32(min(position + 1.0, last)));
    let scale = (card.plot_size.y - card.scale) / f32(max(scopes[0], 1u));
    return mix(left, right, fract(position)) * scale;
}

fn line_glow(position: vec2f) -> vec3f {
    let left = line_heights(position.x - 0.5);
    let right = line_heights(position.x + 0.5);
    let slope = right - left;
    let middle = 0.5 * (left + right);
    let aside = abs(card.plot_size.y - position.y - middle) / sqrt(1.0 + slope * slope);
    return saturate(0.6 * card.scale + 0.5 - aside) * saturate(2.0 * middle);
}

fn waveform_glow(position: vec2f) -> vec3f {
    let rows_per_pixel = f32(WAVEFORM_ROWS) / card.plot_size.y;
    let bottom = (card.plot_size.y - position.y - 0.5) * rows_per_pixel;
    let top = bottom + rows_per_pixel;
    let column = u32(position.x / card.plot_size.x * f32(WAVEFORM_COLUMNS));
    let start = WAVEFORM_START + 3u * WAVEFORM_ROWS * min(column, WAVEFORM_COLUMNS - 1u);
    var sum = vec3(0.0);
    for (var level = u32(max(bottom, 0.0)); level < min(u32(ceil(top)), WAVEFORM_ROWS); level++) {
        let overlap = min(top, f32(level + 1u)) - max(bottom, f32(level));
        sum += overlap * counts_at(start + 3u * level);
    }
    let density = sum / rows_per_pixel * f32(WAVEFORM_ROWS) / f32(max(scopes[1], 1u));
    return density / (density + 3.0);
}
