// Composites a card: a normalized histogram with its markers, or a legend. The twin is src/cpu/reference/composite.rs.

struct Card {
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

@group(0) @binding(1) var<uniform> card: Card;
@group(0) @binding(2) var<storage, read> histograms: Histograms;
@group(0) @binding(3) var<storage, read> labels: array<u32>;

fn over(below: vec4f, colour: vec3f, opacity: f32) -> vec4f {
    return below * (1.0 - opacity) + vec4(colour, 1.0) * opacity;
}

fn backdrop(at: vec2f) -> vec4f {
    let radius = 6.0 * card.scale;
    let outside = length(max(abs(at - card.size / 2.0) - card.size / 2.0 + radius, vec2(0.0))) - radius;
    let fill = over(vec4(0.0), vec3(0.063, 0.07, 0.086), 0.88);
    return over(fill, vec3(1.0), 0.14 * saturate(outside + card.scale + 0.5)) * saturate(0.5 - outside);
}

fn bin_at(x: f32) -> u32 {
    return card.first_bin + min(u32(x / card.plot_size.x * f32(card.bin_count)), card.bin_count - 1u);
}

fn bar_height(x: f32) -> f32 {
    var tallest = 0u;
    for (var bin = bin_at(x - 0.49); bin <= bin_at(x + 0.49); bin++) {
        tallest = max(tallest, histograms.bins[bin]);
    }
    let peak = max(histograms.peaks[card.histogram], 1u);
    return select(max(f32(tallest) / f32(peak) * card.plot_size.y, 1.0), 0.0, tallest == 0u);
}

fn plot(at: vec2f, below: vec4f) -> vec4f {
    if any(at < vec2(0.0)) || any(at > card.plot_size) {
        return below;
    }
    let up = card.plot_size.y - at.y;
    let emphasis = select(0.35, 1.0, at.x >= card.markers.x && at.x <= card.markers.y);
    let bar = saturate(bar_height(at.x) - up + 0.5) * (0.62 + 0.38 * up / card.plot_size.y);
    return over(over(below, vec3(1.0), 0.06 * emphasis), card.tint.rgb, bar * emphasis);
}

fn marker(at: vec2f, x: f32, fill: f32, below: vec4f) -> vec4f {
    let aside = abs(at.x - x);
    let down = at.y - card.plot_size.y;
    let stem = saturate(0.5 * card.scale + 0.5 - aside) * saturate(at.y + 0.5) * saturate(0.5 - down + card.scale);
    let inside = min(0.6 * down - aside, 9.0 * card.scale - down);
    let outlined = over(over(below, vec3(1.0), 0.6 * stem), vec3(0.92), saturate(inside + 0.5));
    return over(outlined, vec3(fill), saturate(inside + 0.5 - 1.2 * card.scale));
}

fn card_colour(at: vec2f) -> vec4f {
    let in_plot = at - card.plot_corner;
    var colour = backdrop(at);
    if card.bin_count > 0u {
        colour = plot(in_plot, colour);
    }
    let label = unpack4x8unorm(labels[u32(at.y) * u32(card.size.x) + u32(at.x)]);
    colour = over(colour, label.rgb, label.a);
    if card.has_handles != 0u {
        colour = marker(in_plot, card.markers.y, 1.0, marker(in_plot, card.markers.x, 0.0, colour));
    }
    return colour;
}

@fragment
fn shade_card(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return for_target(card_colour(position.xy - quad.origin));
}
