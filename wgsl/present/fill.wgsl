// Fills a rectangle with one colour.

struct FillParams {
    colour: vec4f,
}

@group(0) @binding(1) var<uniform> params: FillParams;

@fragment
fn shade_fill() -> @location(0) vec4f {
    return for_target(params.colour);
}
