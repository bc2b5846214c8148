// Unpacking pixels. The twin is src/image/pixel_format.rs.

const HDF = 0u;
const RADIANCE = 1u;
const XYZE = 2u;
const HALF = 3u;
const FLOAT = 4u;
// Mips only: three bfloat16, 12 bits of alpha and 4 bits of marks.
const MIP = 5u;

const INFINITY_BITS = 0x7f800000u;
// What infinity counts as, and the darkest luminance that counts.
const HUGE = 0x1p125f;
const DARKEST = 0x1p-120f;
const LUMINANCE = vec3(0.212671, 0.715160, 0.072169);
// Radiance's primaries, with equal-energy white.
const XYZ_TO_RGB = mat3x3(
    vec3(2.5653128, -1.0221082, 0.0747244),
    vec3(-1.1668496, 1.9782866, -0.2519396),
    vec3(-0.3984632, 0.0438216, 1.1772152),
);

const MARK_NAN = 1u;
const MARK_INFINITE = 2u;
const MARK_NEGATIVE = 4u;

// A variant of PixelFormat, or MIP.
override PIXEL_FORMAT: u32;

@group(0) @binding(0) var<storage, read> pixels: array<u32>;

fn words_per_pixel(pixel_format: u32) -> u32 {
    return select(select(2u, 4u, pixel_format == FLOAT), 1u, pixel_format <= XYZE);
}

fn unpack_rgbe(word: u32, offset: f32) -> vec3f {
    let mantissas = vec3f(vec3i((vec3(word) >> vec3(0u, 8u, 16u)) & vec3(255u))) + offset;
    // 2^(E - 128), built from its bits. E = 0 gives 0, and so does E = 1, which is denormal.
    return mantissas * (1.0 / 256.0) * bitcast<f32>((max(word >> 24u, 1u) - 1u) << 23u);
}

// Four half floats as the bits of whole ones. NaN and infinity never become a float on the way.
fn widen_halves(words: vec2u) -> vec4u {
    let halves = (words.xxyy >> vec4(0u, 16u, 0u, 16u)) & vec4(0xffffu);
    let is_special = (halves & vec4(0x7c00u)) == vec4(0x7c00u);
    let plain = select(halves, vec4(0u), is_special);
    let pairs = plain.xz | (plain.yw << vec2(16u));
    let widened = bitcast<vec4u>(vec4(unpack2x16float(pairs.x), unpack2x16float(pairs.y)));
    let sign_bit = (halves & vec4(0x8000u)) << vec4(16u);
    let special = sign_bit | vec4(INFINITY_BITS) | (halves & vec4(0x3ffu));
    return select(widened, special, is_special);
}

// A pixel as the bits of four floats.
//
// Metal compiles with fast math, and WGSL lets any compiler assume that no float is NaN or
// infinite. So those are looked for in these bits, before a float exists.
fn unpack_bits(pixel_format: u32, words: vec4u) -> vec4u {
    if pixel_format == HDF || pixel_format == RADIANCE {
        let offset = select(0.5, 0.0, pixel_format == HDF);
        return bitcast<vec4u>(vec4(unpack_rgbe(words.x, offset), 1.0));
    } else if pixel_format == XYZE {
        // Scaled down meanwhile, so that the sums cannot overflow.
        let eighth = XYZ_TO_RGB * (0.125 * unpack_rgbe(words.x, 0.5));
        return bitcast<vec4u>(vec4(8.0 * clamp(eighth, vec3(-HUGE / 8.0), vec3(HUGE / 8.0)), 1.0));
    } else if pixel_format == HALF {
        return widen_halves(words.xy);
    } else if pixel_format == MIP {
        let alpha = f32(words.y >> 20u) / 4095.0;
        return vec4(words.x << 16u, words.x & 0xffff0000u, words.y << 16u, bitcast<u32>(alpha));
    }
    return words;
}

fn load_bits(index: u32) -> vec4u {
    let count = words_per_pixel(PIXEL_FORMAT);
    let at = index * count;
    var words = vec4(pixels[at], 0u, 0u, 0u);
    if count > 1u {
        words.y = pixels[at + 1u];
    }
    if count > 2u {
        words = vec4(words.xy, pixels[at + 2u], pixels[at + 3u]);
    }
    return unpack_bits(PIXEL_FORMAT, words);
}

fn magnitude_bits(bits: vec4u) -> vec4u {
    return bits & vec4(0x7fffffffu);
}

// The floats of some bits, with NaN as 0 and infinity as very large. Negative values stay.
fn finite_floats(bits: vec4u) -> vec4f {
    let magnitude = magnitude_bits(bits);
    let limited = min(magnitude, vec4(bitcast<u32>(HUGE))) | (bits & vec4(0x80000000u));
    return bitcast<vec4f>(select(limited, vec4(0u), magnitude > vec4(INFINITY_BITS)));
}

// A pixel that is finite, as `finite_floats` makes it.
fn pixel_of(bits: vec4u) -> vec4f {
    if PIXEL_FORMAT <= RADIANCE {
        return min(bitcast<vec4f>(bits), vec4(HUGE));
    }
    return finite_floats(bits);
}

fn load_pixel(index: u32) -> vec4f {
    return pixel_of(load_bits(index));
}

// A pixel with its negative values as 0.
fn displayable(pixel: vec4f) -> vec4f {
    if PIXEL_FORMAT <= RADIANCE {
        return pixel;
    }
    return max(pixel, vec4(0.0));
}

// What is odd about a pixel. An XYZE pixel has negative parts only by being a wide colour.
fn marks_of(bits: vec4u) -> u32 {
    if PIXEL_FORMAT <= XYZE {
        return 0u;
    }
    let magnitude = magnitude_bits(bits);
    let is_nan = magnitude > vec4(INFINITY_BITS);
    let is_negative = (bits > vec4(0x80000000u)) & !is_nan;
    return select(0u, MARK_NAN, any(is_nan))
        | select(0u, MARK_INFINITE, any(magnitude == vec4(INFINITY_BITS)))
        | select(0u, MARK_NEGATIVE, any(is_negative));
}

// A mip stores its marks.
fn load_marks(index: u32) -> u32 {
    if PIXEL_FORMAT == MIP {
        return (pixels[index * 2u + 1u] >> 16u) & 15u;
    }
    return marks_of(load_bits(index));
}

// A colour through a 3×3 matrix, which a uniform holds padded to 4×4.
fn times(matrix: mat4x4f, colour: vec3f) -> vec3f {
    return (matrix * vec4(colour, 0.0)).xyz;
}
