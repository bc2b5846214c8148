// The tone operators. The twin is src/tone/operators.rs, which says where each constant is from.
//
// Each takes an exposed colour, up to BRIGHTEST, and the pixel's position.
// `aces2` has its own file.
// `look_key()` and the like give the look's parameters; they are generated from their table.

@group(0) @binding(2) var<storage, read> grid: array<vec2f>;

fn aces(colour: vec3f, position: vec2u) -> vec3f {
    let x = 0.6 * colour;
    return x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14);
}

fn clip(colour: vec3f, position: vec2u) -> vec3f {
    return colour;
}

fn reinhard(colour: vec3f, position: vec2u) -> vec3f {
    // Division may be a little off, and white must be exactly 1.
    return select(colour / (1.0 + colour), vec3(1.0), colour > vec3(0x1p53f));
}

fn hable(x: vec3f) -> vec3f {
    const A = 0.15;
    const B = 0.50;
    const C = 0.10;
    const D = 0.20;
    const E = 0.02;
    const F = 0.30;
    return x * (A * (F - E) * x + B * (C * F - E)) / (F * (x * (A * x + B) + D * F));
}

fn uncharted2(colour: vec3f, position: vec2u) -> vec3f {
    return hable(2.0 * colour) / hable(vec3(11.2));
}

// Never 0, so that it can be divided by and has a logarithm.
fn luminance(colour: vec3f) -> f32 {
    return max(dot(colour, LUMINANCE), DARKEST);
}

// Black for a colour whose negative parts outweigh the others.
fn if_lit(colour: vec3f) -> vec3f {
    return select(colour, vec3(0.0), IS_WIDE && dot(colour, LUMINANCE) <= 0.0);
}

// log(1 + x) loses a small x, so a series stands in there.
fn ln_1p(x: f32) -> f32 {
    let s = x / (2.0 + x);
    return select(log(1.0 + x), 2.0 * s * (1.0 + s * s * (1.0 / 3.0 + s * s / 5.0)), x < 0.25);
}

fn drago(colour: vec3f, position: vec2u) -> vec3f {
    let y = luminance(colour);
    // The power is taken in stops, where it cannot overflow; beyond 64 the 2 no longer matters.
    let stops = plan.drago_exponent * (log2(y) - plan.log2_range);
    let log_base = log(2.0 + 8.0 * exp2(min(stops, 64.0))) + log(2.0) * max(stops - 64.0, 0.0);
    return if_lit(colour) * (plan.drago_scale * (ln_1p(y) / y) / log_base);
}

fn photographic(colour: vec3f, position: vec2u) -> vec3f {
    let scaled = look_key() * luminance(colour);
    let burn = 1.0 + scaled / (plan.white_point * plan.white_point);
    return if_lit(colour) * (look_key() / (1.0 + scaled)) * burn;
}

fn graded(colour: vec3f, position: vec2u) -> vec3f {
    let value = largest(times(plan.to_own_primaries, colour));
    let knee = 0.5 * plan.headroom;
    if value <= knee || plan.graded_peak <= plan.headroom {
        return colour;
    }
    let beyond = min(value, plan.graded_peak) / knee - 1.0;
    let peak_beyond = plan.graded_peak / knee - 1.0;
    let bent = beyond / (1.0 + beyond) * (1.0 + beyond / (peak_beyond * peak_beyond));
    return colour * (knee * (1.0 + bent) / value);
}

// Into Rec. 2020, then inset towards white.
const AGX_INSET = mat3x3(
    vec3(0.544814746, 0.140416948, 0.088810420),
    vec3(0.373787398, 0.754137555, 0.178871756),
    vec3(0.081397855, 0.105445497, 0.732317824),
);
const AGX_OUTSET = mat3x3(
    vec3(1.127100582, -0.141329763, -0.141329763),
    vec3(-0.110606643, 1.157823702, -0.110606643),
    vec3(-0.016493939, -0.016493939, 1.251936407),
);

fn agx_contrast(colour: vec3f) -> vec3f {
    let x = saturate((log2(max(colour, vec3(DARKEST))) + 12.47393) / 16.5);
    let upper_terms = ((15.5 * x - 40.14) * x + 31.96) * x - 6.868;
    let fit = ((upper_terms * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return select(fit, vec3(1.001), x >= vec3(1.0));
}

fn agx(colour: vec3f, position: vec2u) -> vec3f {
    let encoded = AGX_OUTSET * agx_contrast(AGX_INSET * colour);
    return times(plan.rec_2020_to_709, pow(max(encoded, vec3(DARKEST)), vec3(2.2)));
}

fn neutral(exposed: vec3f, position: vec2u) -> vec3f {
    const FRESNEL = 0.04;
    const COMPRESSION_START = 0.76;
    const DESATURATION = 0.15;
    let positive = positive_part(exposed);
    let lowest = -largest(-positive);
    let in_toe = max(positive - lowest, vec3(0.0)) + 6.25 * lowest * lowest;
    let colour = select(positive - FRESNEL, in_toe, lowest < 2.0 * FRESNEL);
    let peak = largest(colour);
    if peak < COMPRESSION_START {
        return colour;
    }
    let room = plan.headroom - COMPRESSION_START;
    let new_peak = plan.headroom - room * room / (peak + room - COMPRESSION_START);
    let saturation = 1.0 / (DESATURATION * (peak - new_peak) / plan.headroom + 1.0);
    return new_peak * (1.0 - saturation * (1.0 - colour / peak));
}

// The twin is Grid::slice in src/tone/grid/mod.rs.
fn slice_grid(position: vec2u, stops: f32) -> f32 {
    let layer = (stops + REACH) / STOPS_PER_LAYER;
    let in_nodes = vec3(vec2f(position) / f32(plan.grid_layout.cell), layer);
    let corner = min(vec3u(in_nodes), vec3(plan.grid_layout.nodes, LAYERS) - 2u);
    let fraction = in_nodes - vec3f(corner);
    var sum = vec2(stops, 1.0) * 0.01;
    for (var bits = 0u; bits < 8u; bits++) {
        let side = vec3(bits & 1u, (bits >> 1u) & 1u, bits >> 2u);
        let weights = select(1.0 - fraction, fraction, side == vec3(1u));
        sum += grid[node_index(plan.grid_layout, corner + side)] * weights.x * weights.y * weights.z;
    }
    return sum.x / sum.y;
}

fn local(colour: vec3f, position: vec2u) -> vec3f {
    let stops = within_reach(log2(luminance(colour)) - plan.exposure);
    let gain = look_key() * exp2(-look_strength() * slice_grid(position, stops));
    let evened = min(positive_part(colour) * gain, vec3(BRIGHTEST));
    return expand_highlights(aces(evened, position), evened);
}

fn false_color(colour: vec3f, position: vec2u) -> vec3f {
    const MIDDLE_GREY = 0.18;
    const FALSE_COLOR_STOPS = 8.0;
    const LAST_KNOT = 32u;
    let stops = log2(luminance(colour) / MIDDLE_GREY);
    let in_knots = saturate(0.5 + 0.5 * stops / FALSE_COLOR_STOPS) * f32(LAST_KNOT);
    let knot = min(u32(in_knots), LAST_KNOT - 1u);
    let encoded = mix(plan.color_map[knot], plan.color_map[knot + 1u], in_knots - f32(knot));
    return pow(encoded.rgb, vec3(2.2));
}
