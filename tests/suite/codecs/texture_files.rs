//! DDS and KTX2 files that are built here byte by byte, from their specifications.

use crate::support::*;
use hdrvis::{Alpha, ErrorKind, Image};

// Vulkan's formats.
const R8G8_UNORM: u32 = 16;
const R8G8_SNORM: u32 = 17;
const R8G8B8A8_UNORM: u32 = 37;
const R8G8B8A8_SRGB: u32 = 43;
const R16G16B16_SFLOAT: u32 = 90;
const R32_SFLOAT: u32 = 100;
const BC7_SRGB_BLOCK: u32 = 146;
const ETC2_R8G8B8_UNORM_BLOCK: u32 = 147;
/// Direct3D's number for one float.
const DXGI_R32_FLOAT: u32 = 41;
/// The sRGB code 128 in linear light.
const MIDDLE_CODE: f32 = 0.21586;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The sides and counts of a texture. As in KTX2, 0 says that it lacks a dimension.
#[derive(Clone, Copy, Debug)]
struct Shape {
    width: u32,
    height: u32,
    depth: u32,
    layers: u32,
    faces: u32,
    mips: u32,
}

impl Shape {
    const ONE_TEXEL: Self = Self {
        width: 1,
        height: 1,
        depth: 0,
        layers: 0,
        faces: 1,
        mips: 1,
    };

    /// One face of a mip in floats. The digits of each say its mip, layer, face and slice.
    fn labelled_face(self, mip: u32, layer: u32, face: u32) -> Vec<u8> {
        let side = |side: u32| (side >> mip).max(1);
        let mut bytes = Vec::new();
        for slice in 0..side(self.depth) {
            let label = (1000 * mip + 100 * layer + 10 * face + slice) as f32;
            let count = side(self.width) * side(self.height);
            bytes.extend(label.to_le_bytes().repeat(count as usize));
        }
        bytes
    }

    fn labelled_dds(self) -> Vec<u8> {
        const HAS_MIPS_AND_DEPTH: u32 = 0x82_1007;
        const TEXTURE_CUBE: u32 = 4;
        let mut bytes = b"DDS ".to_vec();
        bytes.extend(words(&[124, HAS_MIPS_AND_DEPTH, self.height, self.width]));
        bytes.extend(words(&[0, self.depth, self.mips]));
        bytes.resize(76, 0);
        bytes.extend(words(&[32, 4, u32::from_le_bytes(*b"DX10")]));
        bytes.resize(128, 0);
        let dimension = if self.depth > 0 { 4 } else { 3 };
        let flags = if self.faces == 6 { TEXTURE_CUBE } else { 0 };
        let layers = self.layers.max(1);
        bytes.extend(words(&[DXGI_R32_FLOAT, dimension, flags, layers, 0]));
        for layer in 0..layers {
            for face in 0..self.faces {
                bytes.extend((0..self.mips).flat_map(|mip| self.labelled_face(mip, layer, face)));
            }
        }
        bytes
    }

    fn labelled_ktx2(self) -> Ktx2 {
        let mut levels = vec![Vec::new(); self.mips as usize];
        for (mip, level) in (0..).zip(&mut levels) {
            for layer in 0..self.layers.max(1) {
                level.extend((0..self.faces).flat_map(|face| self.labelled_face(mip, layer, face)));
            }
        }
        Ktx2 {
            shape: self,
            levels,
            ..Ktx2::of_texel(R32_SFLOAT, &[])
        }
    }
}

#[derive(Debug)]
struct Ktx2 {
    format: u32,
    shape: Shape,
    /// The descriptor's colour model, primaries, transfer and flags.
    colour: [u8; 4],
    /// A key, a zero and a value.
    pair: &'static str,
    is_deflated: bool,
    levels: Vec<Vec<u8>>,
}

impl Ktx2 {
    /// One texel in linear Rec. 709.
    fn of_texel(format: u32, texel: &[u8]) -> Self {
        Self {
            format,
            shape: Shape::ONE_TEXEL,
            colour: [1, 1, 1, 0],
            pair: "KTXwriter\0test",
            is_deflated: false,
            levels: vec![texel.to_vec()],
        }
    }

    fn with_colour(self, colour: [u8; 4]) -> Self {
        Self { colour, ..self }
    }

    fn with_pair(self, pair: &'static str) -> Self {
        Self { pair, ..self }
    }

    fn bytes(&self) -> Vec<u8> {
        let mut descriptor = words(&[28, 0, 24 << 16 | 2, u32::from_le_bytes(self.colour)]);
        descriptor.resize(28, 0);
        let mut pairs = words(&[self.pair.len() as u32 + 1]);
        pairs.extend(self.pair.as_bytes());
        pairs.resize((pairs.len() + 1).next_multiple_of(4), 0);

        let shape = self.shape;
        let descriptor_start = 80 + 24 * self.levels.len() as u32;
        let pairs_start = descriptor_start + 28;
        let scheme = if self.is_deflated { 3 } else { 0 };
        let mut bytes = b"\xabKTX 20\xbb\r\n\x1a\n".to_vec();
        bytes.extend(words(&[self.format, 1, shape.width, shape.height]));
        bytes.extend(words(&[shape.depth, shape.layers, shape.faces, shape.mips]));
        bytes.extend(words(&[scheme, descriptor_start, 28]));
        bytes.extend(words(&[pairs_start, pairs.len() as u32, 0, 0, 0, 0]));
        let mut data = [descriptor, pairs].concat();
        for level in &self.levels {
            let start = descriptor_start + data.len() as u32;
            let stored = if self.is_deflated {
                zlib(level)
            } else {
                level.clone()
            };
            let lengths = [stored.len() as u32, level.len() as u32];
            bytes.extend(words(&[start, 0, lengths[0], 0, lengths[1], 0]));
            data.extend(stored);
        }
        [bytes, data].concat()
    }
}

const CUBE_ARRAY: Shape = Shape {
    width: 5,
    height: 5,
    depth: 0,
    layers: 2,
    faces: 6,
    mips: 3,
};
const VOLUME: Shape = Shape {
    width: 6,
    height: 3,
    depth: 4,
    layers: 0,
    faces: 1,
    mips: 3,
};

/// Files of every arrangement, for the tests of damage.
pub(super) fn varied_files() -> Vec<(&'static str, Vec<u8>)> {
    let mut deflated = VOLUME.labelled_ktx2();
    deflated.is_deflated = true;
    vec![
        ("array.dds", CUBE_ARRAY.labelled_dds()),
        ("volume.dds", VOLUME.labelled_dds()),
        ("array.ktx2", CUBE_ARRAY.labelled_ktx2().bytes()),
        ("volume.ktx2", deflated.bytes()),
    ]
}

#[test]
fn mips_layers_faces_and_slices_are_reached_by_name() {
    let flat = Shape { depth: 0, ..VOLUME };
    let cases = [
        (CUBE_ARRAY, 36, "", 0.0, size(5, 5)),
        (CUBE_ARRAY, 36, "layer0.down", 30.0, size(5, 5)),
        (CUBE_ARRAY, 36, "layer1.left.mip1", 1110.0, size(2, 2)),
        (CUBE_ARRAY, 36, "layer1.back.mip2", 2150.0, size(1, 1)),
        (VOLUME, 7, "slice3", 3.0, size(6, 3)),
        (VOLUME, 7, "slice1.mip1", 1001.0, size(3, 1)),
        (flat, 3, "mip0", 0.0, size(6, 3)),
        (flat, 3, "mip2", 2000.0, size(1, 1)),
    ];
    check_each(cases, |(shape, count, name, label, size)| {
        let folder = Folder::new();
        let mut ktx2 = shape.labelled_ktx2();
        folder.write("plain.ktx2", ktx2.bytes());
        ktx2.is_deflated = true;
        folder.write("deflated.ktx2", ktx2.bytes());
        folder.write("plain.dds", shape.labelled_dds());
        for file in folder.names() {
            let image = Image::load_layer(folder.join(&file), name).unwrap();
            assert_eq!(image.layers().count(), count, "{file}");
            assert_eq!(image.size(), size, "{file}");
            for pixel in image.pixels() {
                assert_eq!(pixel, [label, label, label, 1.0], "{file}");
            }
        }
    });
}

#[test]
fn a_texel_means_what_the_ktx2_header_says() {
    let srgb = [1, 1, 2, 0];
    let premultiplied_srgb = [1, 1, 2, 1];
    let linear_rec_2020 = [1, 4, 1, 0];
    let rgba = [255, 128, 0, 51];
    // Mode 6, with every bit of both end points set.
    let white_bc7 = (u128::MAX >> 63 & !0x3f).to_le_bytes();
    let halves = [0x00, 0x3c, 0x00, 0xc0, 0x00, 0x7b];
    let cases = [
        (
            Ktx2::of_texel(R8G8B8A8_UNORM, &rgba),
            [1.0, 0.502, 0.0, 0.2],
            Alpha::Straight,
        ),
        (
            Ktx2::of_texel(R8G8B8A8_SRGB, &rgba).with_colour(srgb),
            [1.0, MIDDLE_CODE, 0.0, 0.2],
            Alpha::Straight,
        ),
        (
            Ktx2::of_texel(R8G8B8A8_SRGB, &[128; 4]).with_colour(premultiplied_srgb),
            [MIDDLE_CODE, MIDDLE_CODE, MIDDLE_CODE, 0.502],
            Alpha::Premultiplied,
        ),
        (
            Ktx2::of_texel(R8G8B8A8_UNORM, &[255, 0, 0, 255]).with_colour(linear_rec_2020),
            [1.6605, -0.1246, -0.0182, 1.0],
            Alpha::Straight,
        ),
        (
            Ktx2::of_texel(R8G8B8A8_UNORM, &rgba).with_pair("KTXswizzle\0a0r1"),
            [0.2, 0.0, 1.0, 1.0],
            Alpha::None,
        ),
        (
            Ktx2::of_texel(R8G8_UNORM, &[51, 102]).with_pair("KTXswizzle\0rrrg"),
            [0.2, 0.2, 0.2, 0.4],
            Alpha::Straight,
        ),
        (
            Ktx2::of_texel(R8G8_SNORM, &[0x81, 0x40]),
            [-1.0, 0.504, 0.0, 1.0],
            Alpha::None,
        ),
        (
            Ktx2::of_texel(R16G16B16_SFLOAT, &halves),
            [1.0, -2.0, 57344.0, 1.0],
            Alpha::None,
        ),
        (
            Ktx2::of_texel(BC7_SRGB_BLOCK, &white_bc7).with_colour(srgb),
            [1.0; 4],
            Alpha::Straight,
        ),
    ];
    check_each(cases, |(file, wanted, alpha)| {
        let image = Image::from_bytes(file.bytes()).unwrap();
        let pixel = image.pixel(0, 0).unwrap();
        let is_close = (0..4).all(|channel| (pixel[channel] - wanted[channel]).abs() < 1e-3);
        assert!(is_close, "{pixel:?}");
        assert_eq!(image.alpha(), alpha);
    });
}

#[test]
fn a_ktx2_that_is_stored_bottom_up_is_turned() {
    let rows = [1.0_f32, 2.0].map(f32::to_le_bytes).concat();
    let mut file = Ktx2::of_texel(R32_SFLOAT, &rows).with_pair("KTXorientation\0ru");
    file.shape.height = 2;
    let image = Image::from_bytes(file.bytes()).unwrap();
    assert_eq!(image.pixel(0, 0), Some([2.0, 2.0, 2.0, 1.0]));
}

#[test]
fn an_old_dds_of_grey_and_alpha_is_not_red_and_green() {
    const LUMINANCE_ALPHA: u32 = 0x2_0001;
    let mut bytes = Shape::ONE_TEXEL.labelled_dds();
    bytes.truncate(80);
    bytes.extend(words(&[LUMINANCE_ALPHA, 0, 16, 0xff, 0, 0, 0xff00]));
    bytes.resize(128, 0);
    bytes.extend([128, 255]);
    let pixel = Image::from_bytes(bytes).unwrap().pixel(0, 0).unwrap();
    assert!((pixel[2] - MIDDLE_CODE).abs() < 1e-3, "{pixel:?}");
    assert_eq!(pixel, [pixel[2], pixel[2], pixel[2], 1.0]);
}

#[test]
fn a_texture_that_is_not_read_or_makes_no_sense_is_refused_with_the_cause() {
    let shaped = |change: fn(&mut Shape)| {
        let mut file = Ktx2::of_texel(R32_SFLOAT, &[0; 4]);
        change(&mut file.shape);
        file
    };
    let huge = || shaped(|shape| [shape.width, shape.height] = [30000; 2]);
    let mut huge_and_deflated = huge();
    huge_and_deflated.is_deflated = true;
    let uastc = Ktx2::of_texel(0, &[0; 16]).with_colour([166, 1, 2, 0]);
    let etc2 = Ktx2::of_texel(ETC2_R8G8B8_UNORM_BLOCK, &[0; 8]);
    let oblong_cube = shaped(|shape| [shape.width, shape.faces] = [2, 6]);
    let long_array = shaped(|shape| shape.layers = 1 << 30);
    let cases = [
        (uastc, ErrorKind::Unsupported, "Basis"),
        (etc2, ErrorKind::Unsupported, "ETC2"),
        (huge(), ErrorKind::Invalid, "cut off"),
        (huge_and_deflated, ErrorKind::Invalid, "cut off"),
        (shaped(|shape| shape.mips = 2), ErrorKind::Invalid, "2 mips"),
        (oblong_cube, ErrorKind::Invalid, "square"),
        (long_array, ErrorKind::Limit, "surfaces"),
    ];
    check_each(cases, |(file, kind, cause)| {
        let error = Image::from_bytes(file.bytes()).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(error.cause().contains(cause), "{error}");
    });
}

/// A DDS of one block, under an old four-character code.
fn dds_of_block(code: &[u8; 4], block: &[u8]) -> Vec<u8> {
    let shape = Shape {
        width: 4,
        height: 4,
        ..Shape::ONE_TEXEL
    };
    let mut bytes = shape.labelled_dds();
    bytes[84..88].copy_from_slice(code);
    bytes.truncate(128);
    [&bytes, block].concat()
}

#[test]
fn bc2_and_bc3_have_four_colours_whichever_comes_first() {
    // Red, then cyan, which is the lesser; and the indices 0 to 3 in each row.
    let [red, cyan] = [0xf800_u16, 0x07ff].map(u16::to_le_bytes);
    let opaque = [
        (b"DXT3", [0xff; 8]),
        (b"DXT5", [0xff, 0xff, 0, 0, 0, 0, 0, 0]),
    ];
    check_each(opaque, |(code, alpha)| {
        for (first, second, reds) in [
            (red, cyan, [255, 0, 170, 85]),
            (cyan, red, [0, 255, 85, 170]),
            (red, red, [255; 4]),
        ] {
            let block = [&alpha[..], &first, &second, &[0b1110_0100; 4]].concat();
            let row = codes(&Image::from_bytes(dds_of_block(code, &block)).unwrap());
            assert_eq!(row[..4], reds.map(|red| [red, 255 - red, 255 - red, 255]));
        }
    });
}

#[test]
fn a_normal_map_keeps_its_codes_unless_it_is_toned() {
    let folder = Folder::new();
    let flat = |code| [code, code, 0, 0, 0, 0, 0, 0];
    folder.write(
        "in.dds",
        dds_of_block(b"ATI2", &[flat(128), flat(100)].concat()),
    );
    let cases = [
        ("", [128, 100]),
        ("--backend gpu", [128, 100]),
        ("--data off", [188, 168]),
    ];
    check_each(cases, |(flags, expected)| {
        folder.succeed(&format!("convert in.dds -o out.ppm {flags}"));
        let file = folder.read("out.ppm");
        assert_eq!(file[file.len() - 3..][..2], expected);
    });
}

#[test]
fn a_textures_own_mips_go_to_another_texture() {
    let folder = Folder::new();
    let cube = Shape {
        layers: 0,
        ..CUBE_ARRAY
    };
    folder.write("cube.dds", cube.labelled_dds());
    folder.write("flat.dds", Shape { depth: 0, ..VOLUME }.labelled_dds());
    let cases = [
        ("cube.dds", "left.mip1", 1010.0),
        ("flat.dds", "mip2", 2000.0),
    ];
    check_each(cases, |(input, layer, label)| {
        for flags in ["", "--mips"] {
            let outcome = folder.succeed(&format!("convert {input} -o out.ktx2 {flags}"));
            assert_eq!(outcome.stderr, "");
            let mip = Image::load_layer(folder.join("out.ktx2"), layer).unwrap();
            assert_eq!(mip.pixel(0, 0).unwrap()[0], label);
        }
    });
}
