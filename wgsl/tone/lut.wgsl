// A 1D table, a 3D table, or both in that order. The twin is src/colour/lut/mod.rs.

struct Table {
    domain_min: vec4f,
    domain_max: vec4f,
    // 0 for a stage that the LUT does not have.
    side: u32,
    first_entry: u32,
}

@group(0) @binding(3) var<storage, read> lut_entries: array<vec4f>;

// Where a colour lies along each axis, in entries.
fn table_position(table: Table, colour: vec3f) -> vec3f {
    let low = table.domain_min.rgb;
    let high = table.domain_max.rgb;
    return saturate((clamp(colour, low, high) - low) / (high - low)) * f32(table.side - 1u);
}

fn linear_lookup(table: Table, colour: vec3f) -> vec3f {
    let position = table_position(table, colour);
    let cell = min(vec3u(position), vec3(table.side - 2u));
    let index = table.first_entry + cell;
    let next = index + 1u;
    let below = vec3(lut_entries[index.r].r, lut_entries[index.g].g, lut_entries[index.b].b);
    let above = vec3(lut_entries[next.r].r, lut_entries[next.g].g, lut_entries[next.b].b);
    return below + (above - below) * (position - vec3f(cell));
}

fn tetrahedral_lookup(table: Table, colour: vec3f) -> vec3f {
    let position = table_position(table, colour);
    let cell = min(vec3u(position), vec3(table.side - 2u));
    let fraction = position - vec3f(cell);
    let strides = vec3(1u, table.side, table.side * table.side);
    let high = largest(fraction);
    let low = -largest(-fraction);
    let middle = fraction.r + fraction.g + fraction.b - high - low;
    // With ties, the two must still be different axes; so they are tried in opposite orders.
    var first_step = strides.b;
    first_step = select(first_step, strides.g, fraction.g == high);
    first_step = select(first_step, strides.r, fraction.r == high);
    var last_step = strides.r;
    last_step = select(last_step, strides.g, fraction.g == low);
    last_step = select(last_step, strides.b, fraction.b == low);
    let start = table.first_entry + dot(cell, strides);
    let end = start + strides.r + strides.g + strides.b;

    let first = lut_entries[start].rgb;
    let second = lut_entries[start + first_step].rgb;
    let third = lut_entries[end - last_step].rgb;
    let fourth = lut_entries[end].rgb;
    return first + high * (second - first) + middle * (third - second) + low * (fourth - third);
}

fn apply_lut(input: vec3f) -> vec3f {
    var colour = input;
    if plan.shaper.side > 0u {
        colour = linear_lookup(plan.shaper, colour);
    }
    if plan.cube.side > 0u {
        colour = tetrahedral_lookup(plan.cube, colour);
    }
    return colour;
}
