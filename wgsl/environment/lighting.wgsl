// The environment as a light. The twins are src/environment/lighting.rs and light_tables.rs.

const BASE_SIZE = vec2(1024u, 512u);
const BLURRED_MIP = 5u;
const DIM_MIP = 3u;
const ROUGH_GROUND_MIP = 3u;
const LIGHTS = 8192u;
const FIRST_DIM = 698880u;
const FIRST_LIGHT = 707072u;
const FROM_ABOVE = 723456u;

struct Light {
    direction: vec3f,
    radiance: vec3f,
    density: f32,
    bright_share: f32,
}

@group(0) @binding(0) var<storage, read> tables: array<vec4f>;

fn first_of_mip(mip: u32) -> u32 {
    let pixels = BASE_SIZE.x * BASE_SIZE.y;
    return (pixels - (pixels >> (2u * mip))) / 3u * 4u;
}

fn position_in(size: vec2u, direction: vec3f) -> vec2f {
    return (0.5 * latlong_position(direction) + 0.5) * vec2f(size);
}

fn sample_light(choice: f32) -> Light {
    let index = FIRST_LIGHT + 2u * min(u32(choice * f32(LIGHTS)), LIGHTS - 1u);
    let towards = tables[index];
    let pixel = tables[index + 1u];
    return Light(towards.xyz, pixel.rgb, pixel.w, towards.w);
}

// The nearest pixel of the dim table, or else of the base one with its density.
fn nearest_pixel(direction: vec3f, is_dim: bool) -> vec4f {
    let size = BASE_SIZE >> vec2(select(0u, DIM_MIP, is_dim));
    let pixel = min(vec2u(max(position_in(size, direction), vec2(0.0))), size - 1u);
    return tables[select(0u, FIRST_DIM, is_dim) + pixel.y * size.x + pixel.x];
}

fn mip_over_angle(angle: f32, dither: f32) -> u32 {
    let pixels = clamp(angle * f32(BASE_SIZE.x) / (2.0 * PI), 1.0, f32(BASE_SIZE.x));
    return min(u32(max(log2(pixels) + dither, 0.0)), BLURRED_MIP - 1u);
}

// A direction in which ROUGH_GROUND_MIP shows nothing from above the horizon.
fn below_horizon(direction: vec3f) -> vec3f {
    let first_row_below = -0.5 * PI / f32(BASE_SIZE.y >> ROUGH_GROUND_MIP);
    return vec3(direction.x, min(direction.y, first_row_below), direction.z);
}

fn bilinear(mip: u32, direction: vec3f) -> vec3f {
    let first = i32(first_of_mip(mip));
    let size = vec2i(BASE_SIZE >> vec2(mip));
    let position = position_in(vec2u(size), direction) - 0.5;
    var sum = vec3(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let offset = vec2(tap & 1, tap >> 1u);
        let texel = vec2i(floor(position)) + offset;
        let column = texel.x & (size.x - 1);
        let row = clamp(texel.y, 0, size.y - 1);
        let weights = abs(1.0 - vec2f(offset) - fract(position));
        sum += tables[first + row * size.x + column].rgb * weights.x * weights.y;
    }
    return sum;
}
