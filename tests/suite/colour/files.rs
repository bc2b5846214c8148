//! Making tagged files by hand, from their specifications.

use crate::support::zlib;

/// A PNG chunk's type and body.
pub type Chunk = ([u8; 4], Vec<u8>);

/// A 16-bit PNG of one pixel: grey for one value, RGB for three.
pub fn png(encoded: &[f64], chunks: &[Chunk]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 1, 1);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.set_color(if encoded.len() == 1 {
        png::ColorType::Grayscale
    } else {
        png::ColorType::Rgb
    });
    let mut writer = encoder.write_header().unwrap();
    for (kind, body) in chunks {
        writer
            .write_chunk(png::chunk::ChunkType(*kind), body)
            .unwrap();
    }
    writer.write_image_data(&codes(encoded)).unwrap();
    writer.finish().unwrap();
    bytes
}

/// Values from 0 to 1 as big-endian 16-bit codes.
fn codes(values: &[f64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| ((value * 65535.0).round() as u16).to_be_bytes())
        .collect()
}

pub fn cicp(primaries: u8, transfer: u8, is_full_range: bool) -> Chunk {
    (*b"cICP", vec![primaries, transfer, 0, is_full_range.into()])
}

pub fn iccp(profile: &[u8]) -> Chunk {
    let deflated = zlib(profile);
    (*b"iCCP", [b"name\0\0", &deflated[..]].concat())
}

/// A `gAMA` or `cHRM` chunk.
pub fn numbers(kind: &[u8; 4], values: &[f64]) -> Chunk {
    let words = values
        .iter()
        .flat_map(|value| ((value * 1e5).round() as u32).to_be_bytes());
    (*kind, words.collect())
}

/// An ICC tag's signature and data.
pub type Tag = (&'static [u8; 4], Vec<u8>);

/// The colorants of Apple's Display P3 profile, and of HP's sRGB one.
pub const P3: [[f64; 3]; 3] = [
    [0.51512, 0.24120, -0.00105],
    [0.29198, 0.69225, 0.04189],
    [0.15710, 0.06657, 0.78407],
];
pub const SRGB: [[f64; 3]; 3] = [
    [0.43607, 0.22249, 0.01392],
    [0.38515, 0.71687, 0.09708],
    [0.14307, 0.06061, 0.71410],
];

fn fixed(values: &[f64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| ((value * 65536.0).round() as i32).to_be_bytes())
        .collect()
}

/// A version 2 profile from a device space, such as `RGB `, to `XYZ ` or `Lab `.
pub fn profile(name: &str, spaces: &[u8; 8], tags: &[Tag]) -> Vec<u8> {
    let length = (name.len() as u32 + 1).to_be_bytes();
    let description = [b"desc\0\0\0\0", &length[..], name.as_bytes(), &[0; 80]].concat();
    let tags = [&[(b"desc", description)], tags].concat();
    let mut bytes = vec![0; 128];
    bytes[8..16].copy_from_slice(b"\x02\x10\0\0mntr");
    bytes[16..24].copy_from_slice(spaces);
    bytes[36..40].copy_from_slice(b"acsp");
    bytes.extend((tags.len() as u32).to_be_bytes());
    let mut offset = bytes.len() + 12 * tags.len();
    for (signature, data) in &tags {
        bytes.extend(*signature);
        bytes.extend((offset as u32).to_be_bytes());
        bytes.extend((data.len() as u32).to_be_bytes());
        offset += data.len().next_multiple_of(4);
    }
    for (_, data) in tags {
        bytes.extend(data);
        bytes.resize(bytes.len().next_multiple_of(4), 0);
    }
    // Real profiles end in a copyright, so that no tag ends with the file.
    bytes.extend([0; 16]);
    let length = bytes.len() as u32;
    bytes[..4].copy_from_slice(&length.to_be_bytes());
    bytes
}

/// A `para` curve of a function type.
pub fn parametric(kind: u8, parameters: &[f64]) -> Vec<u8> {
    [b"para\0\0\0\0\0", &[kind, 0, 0][..], &fixed(parameters)].concat()
}

pub fn srgb_curve() -> Vec<u8> {
    parametric(3, &[2.4, 1.0 / 1.055, 0.055 / 1.055, 1.0 / 12.92, 0.04045])
}

/// A `curv` of 1024 samples.
pub fn sampled(curve: impl Fn(f64) -> f64) -> Vec<u8> {
    let samples: Vec<_> = (0..1024)
        .map(|index| curve(f64::from(index) / 1023.0))
        .collect();
    [b"curv\0\0\0\0\0\0\x04\0", &codes(&samples)[..]].concat()
}

/// The six tags of a matrix profile.
pub fn matrix_tags(colorants: [[f64; 3]; 3], curve: &[u8]) -> Vec<Tag> {
    let xyz = |index: usize| [b"XYZ \0\0\0\0", &fixed(&colorants[index])[..]].concat();
    let mut tags = vec![(b"rXYZ", xyz(0)), (b"gXYZ", xyz(1)), (b"bXYZ", xyz(2))];
    tags.extend([b"rTRC", b"gTRC", b"bTRC"].map(|signature| (signature, curve.to_vec())));
    tags
}

/// An `A2B0` tag of type `lut16` with straight curves and a grid of two nodes a side.
///
/// `corner` is given which inputs are 1, and gives the three outputs from 0 to 1.
pub fn table(inputs: u8, corner: impl Fn(&[f64]) -> [f64; 3]) -> Tag {
    let identity = fixed(&[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]);
    let mut data = [
        b"mft2\0\0\0\0",
        &[inputs, 3, 2, 0][..],
        &identity,
        &[0, 2, 0, 2],
    ]
    .concat();
    data.extend(codes(&[0.0, 1.0].repeat(inputs.into())));
    for node in 0..1_u32 << inputs {
        let values: Vec<_> = (0..inputs)
            .rev()
            .map(|bit| f64::from(node >> bit & 1))
            .collect();
        data.extend(codes(&corner(&values)));
    }
    data.extend(codes(&[0.0, 1.0].repeat(3)));
    (b"A2B0", data)
}

/// A JPEG with one more segment, right after its start.
pub fn with_segment(jpeg: &[u8], marker: u8, body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u16 + 2).to_be_bytes();
    [&jpeg[..2], &[0xff, marker], &length, body, &jpeg[2..]].concat()
}

/// A JPEG with a profile, in two pieces that come in the wrong order.
pub fn with_profile(jpeg: &[u8], profile: &[u8]) -> Vec<u8> {
    let (first, second) = profile.split_at(profile.len() / 2);
    let with_first = with_segment(jpeg, 0xe2, &[b"ICC_PROFILE\0\x01\x02", first].concat());
    with_segment(
        &with_first,
        0xe2,
        &[b"ICC_PROFILE\0\x02\x02", second].concat(),
    )
}

/// An untagged 16×16 JPEG of one colour: grey, RGB or CMYK by the number of codes.
pub fn flat_jpeg(codes: &[u8]) -> Vec<u8> {
    use libjpeg_turbo_rs::{PixelFormat, Subsampling, compress};
    let format = match codes.len() {
        1 => PixelFormat::Grayscale,
        3 => PixelFormat::Rgb,
        _ => PixelFormat::Cmyk,
    };
    compress(&codes.repeat(256), 16, 16, format, 100, Subsampling::S444).unwrap()
}
