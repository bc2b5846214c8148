// Draws a card: a histogram with its markers, or a legend.
//
// The twin is src/present/reference.rs, which says what each function draws.

// The variants of Scope. With any other value, a card has none.
const SCOPE_HISTOGRAM = 1u;
const SCOPE_WAVEFORM = 2u;

override SCOPE: u32;

// CardShape in src/present/cards/card.rs says what each field is.
struct CardShape {
    tint: vec4f,
    corner: vec2f,
    size: vec2f,
    plot_corner: vec2f,
    plot_size: vec2f,
    markers: vec2f,
    first_bin: u32,
    bin_count: u32,
    histogram: u32,
    has_handles: u32,
    scale: f32,
}

// Histograms in histogram.wgsl, with its three arrays of bins as one.
struct Histograms {
    bins: array<u32, 1536>,
    peaks: array<u32, 4>,
}

@group(0) @binding(1) var<uniform> card: CardShape;
@group(0) @binding(2) var<storage, read> histograms: Histograms;
@group(0) @binding(3) var<storage, read> labels: array<u32>;

fn over(below: vec4f, colour: vec3f, opacity: f32) -> vec4f {
    return below * (1.0 - opacity) + vec4(colour, 1.0) * opacity;
}

fn backdrop(position: vec2f) -> vec4f {
    let radius = 6.0 * card.scale;
    let half_size = card.size / 2.0;
    let from_inner_rect = abs(position - half_size) - half_size + radius;
    let outside = length(max(from_inner_rect, vec2(0.0))) - radius;
    let fill = over(vec4(0.0), vec3(0.063, 0.07, 0.086), 0.88);
    let rim = saturate(outside + card.scale + 0.5);
    return over(fill, vec3(1.0), 0.14 * rim) * saturate(0.5 - outside);
}

fn bin_at(x: f32) -> u32 {
    let bin = u32(x / card.plot_size.x * f32(card.bin_count));
    return card.first_bin + min(bin, card.bin_count - 1u);
}

fn bar_height(x: f32) -> f32 {
    var count = 0u;
    for (var bin = bin_at(x - 0.49); bin <= bin_at(x + 0.49); bin++) {
        count = max(count, histograms.bins[bin]);
    }
    if count == 0u {
        return 0.0;
    }
    let peak = max(histograms.peaks[card.histogram], 1u);
    return max(f32(count) / f32(peak) * card.plot_size.y, 1.0);
}

fn plot(position: vec2f, below: vec4f) -> vec4f {
    let height = card.plot_size.y - position.y;
    let along = select(position.x, height, SCOPE == SCOPE_WAVEFORM);
    let emphasis = select(0.35, 1.0, along >= card.markers.x && along <= card.markers.y);
    let ground = over(below, vec3(1.0), 0.06 * emphasis);
    if SCOPE == SCOPE_WAVEFORM {
        return glowing(ground, waveform_glow(position), emphasis);
    }
    let coverage = saturate(bar_height(position.x) - height + 0.5);
    let fade = 0.62 + 0.38 * height / card.plot_size.y;
    let bars = over(ground, card.tint.rgb, coverage * fade * emphasis);
    if SCOPE == SCOPE_HISTOGRAM {
        return glowing(bars, line_glow(position), emphasis);
    }
    return bars;
}

fn marker(position: vec2f, x: f32, grey: f32, below: vec4f) -> vec4f {
    let aside = abs(position.x - x);
    let under_plot = position.y - card.plot_size.y;
    let across_line = saturate(0.5 * card.scale + 0.5 - aside);
    let stem = across_line * saturate(position.y + 0.5) * saturate(0.5 - under_plot + card.scale);
    let inside_handle = min(0.6 * under_plot - aside, 9.0 * card.scale - under_plot);
    let with_line = over(below, vec3(1.0), 0.6 * stem);
    let outlined = over(with_line, vec3(0.92), saturate(inside_handle + 0.5));
    let fill = saturate(inside_handle + 0.5 - 1.2 * card.scale);
    return over(outlined, vec3(grey), fill);
}

// No branch here may depend on uniforms alone, hence `&` with a test of the position. The lavapipe
// of Mesa 22 would inline those uniforms, compile the shader again for every draw, and never free
// it. `&&` does not help: it is two branches.
fn card_colour(position: vec2f) -> vec4f {
    let in_plot = position - card.plot_corner;
    var colour = backdrop(position);
    let is_in_plot = all(in_plot >= vec2(0.0)) & all(in_plot <= card.plot_size);
    if (card.bin_count > 0u) & is_in_plot {
        colour = plot(in_plot, colour);
    }
    let label = unpack4x8unorm(labels[u32(position.y) * u32(card.size.x) + u32(position.x)]);
    colour = over(colour, label.rgb, label.a);
    if (card.has_handles != 0u) & (in_plot.y > -0.5) {
        colour = marker(in_plot, card.markers.x, 0.0, colour);
        colour = marker(in_plot, card.markers.y, 1.0, colour);
    }
    return colour;
}

@fragment
fn shade_card(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return for_target(card_colour(position.xy - quad.origin));
}
