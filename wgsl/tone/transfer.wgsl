// Between linear display light and code values. The twin is src/tone/transfer.rs.

const POWER = 0u;
const SRGB = 1u;

// A variant of Transfer.
override TRANSFER: u32;

// For light that is above 0.
fn transfer_curve(light: vec3f) -> vec3f {
    if TRANSFER == POWER {
        return pow(light, vec3(plan.inverse_gamma));
    } else if TRANSFER == SRGB {
        let curve = 1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055;
        return select(curve, 12.92 * light, light <= vec3(0.0031308));
    }
    let curve = 1.099 * pow(light, vec3(0.9 * plan.inverse_gamma)) - 0.099;
    let toe = 4.5 * plan.toe_factor * light;
    return max(select(curve, toe, light * plan.toe_factor <= vec3(0.018)), vec3(0.0));
}

fn transfer(unclamped: vec3f) -> vec3f {
    // The floor keeps pow away from 0, where it is undefined.
    let light = clamp(unclamped, vec3(DARKEST), vec3(1.0));
    return select(min(transfer_curve(light), vec3(1.0)), vec3(1.0), light >= vec3(1.0));
}

fn extended_transfer(light: vec3f) -> vec3f {
    return sign(light) * transfer_curve(max(abs(light), vec3(DARKEST)));
}

fn srgb_to_linear(encoded: vec3f) -> vec3f {
    return select(power((encoded + 0.055) / 1.055, 2.4), encoded / 12.92, encoded <= vec3(0.04045));
}

fn inverse_transfer(encoded: vec3f) -> vec3f {
    let magnitude = abs(encoded);
    if TRANSFER == POWER {
        return sign(encoded) * power(magnitude, 1.0 / plan.inverse_gamma);
    } else if TRANSFER == SRGB {
        return sign(encoded) * srgb_to_linear(magnitude);
    }
    let curve = power((magnitude + 0.099) / 1.099, 1.0 / (0.9 * plan.inverse_gamma));
    let toe = magnitude / (4.5 * plan.toe_factor);
    return sign(encoded) * select(curve, toe, magnitude <= vec3(0.018 * 4.5));
}

// SMPTE ST 2084, with SDR white at 203 cd/m². The twin is in src/colour/transfer.rs.
fn linear_to_pq(light: vec3f) -> vec3f {
    let root = power(saturate(light * 0.0203), 0.1593017578125);
    return power((0.8359375 + 18.8515625 * root) / (1.0 + 18.6875 * root), 78.84375);
}
