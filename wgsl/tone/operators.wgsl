// The tone operators. The twin is src/cpu/reference/operators.rs.
//
// Each takes an exposed colour, in 0..BRIGHTEST, and the pixel's place. The transfer clamps what they return.

fn aces(v: vec3f, at: vec2u) -> vec3f {
    let x = 0.6 * v;
    return x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14);
}

fn clip(v: vec3f, at: vec2u) -> vec3f {
    return v;
}

fn reinhard(v: vec3f, at: vec2u) -> vec3f {
    // Division may be a little off, and white must be exactly 1.
    return select(v / (1.0 + v), vec3(1.0), v > vec3(0x1p53f));
}

fn hable(x: vec3f) -> vec3f {
    const a = 0.15;
    const b = 0.50;
    const c = 0.10;
    const d = 0.20;
    const e = 0.02;
    const f = 0.30;
    return x * (a * (f - e) * x + b * (c * f - e)) / (f * (x * (a * x + b) + d * f));
}

fn uncharted2(v: vec3f, at: vec2u) -> vec3f {
    return hable(2.0 * v) / hable(vec3(11.2));
}

fn luminance(colour: vec3f) -> f32 {
    return max(dot(colour, LUMINANCE), DARKEST);
}

// log(1 + p) loses a small p, so a series stands in there.
fn ln_1p(p: f32) -> f32 {
    let s = p / (2.0 + p);
    return select(log(1.0 + p), 2.0 * s * (1.0 + s * s * (1.0 / 3.0 + s * s / 5.0)), p < 0.25);
}

fn drago(colour: vec3f, at: vec2u) -> vec3f {
    let p = luminance(colour);
    // The power is taken in stops, where it cannot overflow; beyond 64 of them the 2 no longer matters.
    let stops = look.drago_exponent * (log2(p) - look.log2_range);
    let denominator = log(2.0 + 8.0 * exp2(min(stops, 64.0))) + log(2.0) * max(stops - 64.0, 0.0);
    return colour * (look.drago_scale * (ln_1p(p) / p) / denominator);
}

fn photographic(colour: vec3f, at: vec2u) -> vec3f {
    let scaled = look.key * luminance(colour);
    return colour * (look.key / (1.0 + scaled)) * (1.0 + scaled / (look.white_point * look.white_point));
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
const REC_2020_TO_709 = mat3x3(
    vec3(1.660491002, -0.124550475, -0.018150763),
    vec3(-0.587641139, 1.132899897, -0.100578898),
    vec3(-0.072849863, -0.008349423, 1.118729661),
);

fn agx_contrast(v: vec3f) -> vec3f {
    let x = clamp((log2(max(v, vec3(DARKEST))) + 12.47393) / 16.5, vec3(0.0), vec3(1.0));
    let fit = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return select(fit, vec3(1.001), x >= vec3(1.0));
}

fn agx(colour: vec3f, at: vec2u) -> vec3f {
    return REC_2020_TO_709 * pow(max(AGX_OUTSET * agx_contrast(AGX_INSET * colour), vec3(DARKEST)), vec3(2.2));
}

fn neutral(exposed: vec3f, at: vec2u) -> vec3f {
    let lowest = min(min(exposed.r, exposed.g), exposed.b);
    let colour = select(exposed - 0.04, max(exposed - lowest, vec3(0.0)) + 6.25 * lowest * lowest, lowest < 0.08);
    let peak = max(max(colour.r, colour.g), colour.b);
    if peak < 0.76 {
        return colour;
    }
    let new_peak = 1.0 - 0.24 * 0.24 / (peak + 0.24 - 0.76);
    let saturation = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    return new_peak * (1.0 - saturation * (1.0 - colour / peak));
}

fn slice(at: vec2u, stops: f32) -> f32 {
    let place = vec3(vec2f(at) / f32(look.lattice.cell), (stops + REACH) / STOPS_PER_LAYER);
    let corner = min(vec3u(place), vec3(look.lattice.nodes, LAYERS) - 2u);
    let beyond = place - vec3f(corner);
    var sum = vec2(stops, 1.0) * 0.01;
    for (var bits = 0u; bits < 8u; bits++) {
        let side = vec3(bits & 1u, (bits >> 1u) & 1u, bits >> 2u);
        let weights = select(1.0 - beyond, beyond, side == vec3(1u));
        sum += grid[node_index(look.lattice, corner + side)] * weights.x * weights.y * weights.z;
    }
    return sum.x / sum.y;
}

fn local(colour: vec3f, at: vec2u) -> vec3f {
    let stops = within_reach(log2(luminance(colour)) - look.exposure);
    let gain = look.key * exp2(-look.strength * slice(at, stops));
    return aces(min(colour * gain, vec3(BRIGHTEST)), at);
}

fn false_color(colour: vec3f, at: vec2u) -> vec3f {
    let stops = log2(luminance(colour) / 0.18);
    let place = saturate(0.5 + 0.5 * stops / 8.0) * 32.0;
    let knot = min(u32(place), 31u);
    return pow(mix(look.color_map[knot].rgb, look.color_map[knot + 1u].rgb, place - f32(knot)), vec3(2.2));
}
