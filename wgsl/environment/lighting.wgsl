// The environment as a light. The twin, which explains the tables, is src/environment/lighting.rs.

const SHARP = vec2(1024, 512);
const BLURRED = vec2(32, 16);
const LIGHTS = 16384.0;
const FIRST_BLURRED = SHARP.x * SHARP.y;
const FIRST_LIGHT = FIRST_BLURRED + BLURRED.x * BLURRED.y;

struct Light {
    direction: vec3f,
    radiance: vec3f,
    density: f32,
}

@group(0) @binding(0) var<storage, read> tables: array<vec4f>;

fn position_in(size: vec2i, direction: vec3f) -> vec2f {
    return (0.5 * latlong_position(direction) + 0.5) * vec2f(size);
}

fn sample_light(choice: f32) -> Light {
    let drawn = tables[FIRST_LIGHT + i32(choice * LIGHTS)];
    let entry = tables[i32(drawn.w)];
    return Light(drawn.xyz, entry.rgb, entry.w);
}

fn nearest_light(direction: vec3f) -> Light {
    let pixel = clamp(vec2i(position_in(SHARP, direction)), vec2(0), SHARP - 1);
    let entry = tables[pixel.y * SHARP.x + pixel.x];
    return Light(direction, entry.rgb, entry.w);
}

// Interpolates in the sharp table or in the blurred one.
fn radiance_towards(direction: vec3f, is_blurred: bool) -> vec3f {
    let first = select(0, FIRST_BLURRED, is_blurred);
    let size = select(SHARP, BLURRED, is_blurred);
    let position = position_in(size, direction) - 0.5;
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
