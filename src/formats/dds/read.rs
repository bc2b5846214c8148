//! Reading a DDS file's header, and finding its surfaces.

use crate::base::{Size, zeroed};
use crate::colour::{ColourTag, Encoding, Origin};
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::Decoded;
use crate::formats::options::ReadOptions;
use crate::formats::texture::decode::{Texture, channel_count, surface_bytes};
use crate::formats::texture::shape::{Shape, Surface, mip_size};
use crate::formats::texture::swizzle::Swizzle;
use crate::image::FileMetadata;
use crate::image::metadata::FACE_NAMES;
use crate::image::orientation::Orientation;
use ::dds::header::{
    AlphaMode, Dx9PixelFormat, Header, ParseOptions, PixelFormatFlags, RgbBitCount,
};
use ::dds::{CubeMapFaces, Format, HeaderError};
use std::io::{Read, Seek, SeekFrom};

pub(super) fn read(mut input: ByteSource, options: &ReadOptions) -> Result<Decoded> {
    // Without the file's length, the crate does not guess another header for one that is cut off.
    let header = match Header::read(&mut input.reader, &ParseOptions::new_permissive(None)) {
        Ok(header) => header,
        Err(HeaderError::Io(cause)) => return Err(cause.into()),
        Err(cause) => {
            return Err(Error::invalid(format!("damaged DDS: {cause}")).with_source(cause));
        }
    };
    let texture = describe(&header)?;
    let layout = Layout::new(&texture, input.reader.stream_position()?)?;
    texture.read(options, |surface, count| {
        layout.fetch(&mut input, surface, count)
    })
}

fn describe(header: &Header) -> Result<Texture> {
    let grey = grey_format(header);
    let detected = match grey {
        Some(format) => Ok(format),
        None => Format::from_header(header),
    };
    let format = match detected {
        // The crate would divide these by alpha.
        Ok(Format::BC2_UNORM_PREMULTIPLIED_ALPHA) => Format::BC2_UNORM,
        Ok(Format::BC3_UNORM_PREMULTIPLIED_ALPHA) => Format::BC3_UNORM,
        Ok(format) => format,
        Err(cause) => {
            let message = format!("this DDS has texels that are not read ({cause})");
            return Err(Error::unsupported(message).with_source(cause));
        }
    };
    let mut metadata = FileMetadata::default();
    metadata.add("texel format", format!("{format:?}"));
    let mut channels = channel_count(format);
    if channels == 4 && matches!(header.alpha_mode(), AlphaMode::Opaque | AlphaMode::Custom) {
        channels = 3;
        if header.alpha_mode() == AlphaMode::Custom {
            let warning = "the fourth channel is marked as no alpha, and is not read";
            metadata.warnings.push(warning.to_owned());
        }
    }
    let shape = Shape {
        size: Size::new(header.width(), header.height())?,
        mips: header.mipmap_count().get(),
        layers: header.array_size().max(1),
        faces: faces(header),
        depth: match header.depth() {
            Some(depth) if header.is_volume() => depth.max(1),
            _ => 1,
        },
    };
    Ok(Texture {
        shape: shape.checked()?,
        format,
        swizzle: match grey {
            Some(Format::R8G8_UNORM) => Swizzle::grey_with_alpha(),
            _ => Swizzle::first(channels),
        },
        is_premultiplied: header.alpha_mode() == AlphaMode::Premultiplied,
        colour: if header.is_srgb() {
            ColourTag::Stated(Encoding::SRGB, Origin::Tag("texel format"))
        } else {
            ColourTag::None
        },
        orientation: Orientation::default(),
        metadata,
    })
}

/// Direct3D 9's grey of 8 bits, with or without alpha. Writers disagree on its masks, and the crate
/// takes the second kind for red and green.
fn grey_format(header: &Header) -> Option<Format> {
    let Dx9PixelFormat::Mask(mask) = &header.dx9()?.pixel_format else {
        return None;
    };
    match (mask.flags, mask.rgb_bit_count) {
        (PixelFormatFlags::LUMINANCE, RgbBitCount::Count8) => Some(Format::R8_UNORM),
        (PixelFormatFlags::LUMINANCE_ALPHA, RgbBitCount::Count16) => Some(Format::R8G8_UNORM),
        _ => None,
    }
}

/// A Direct3D 9 file may have only some of a cube's faces.
fn faces(header: &Header) -> Vec<&'static str> {
    let present = match header {
        Header::Dx9(header) => header.cube_map_faces().unwrap_or(CubeMapFaces::empty()),
        Header::Dx10(header) if header.is_cube_map() => CubeMapFaces::ALL,
        Header::Dx10(_) => CubeMapFaces::empty(),
    };
    let mut names = Vec::new();
    for (bit, name) in FACE_NAMES.into_iter().enumerate() {
        if present.bits() & 1 << bit != 0 {
            names.push(name);
        }
    }
    names
}

/// Where the surfaces are: layer by layer and face by face, each with all its mips.
struct Layout {
    /// For each mip, where the first face has it and the bytes in one of its slices.
    mips: Vec<(u64, u64)>,
    /// The bytes in all the mips of one face.
    face_bytes: u64,
    face_count: u64,
}

impl Layout {
    fn new(texture: &Texture, data_start: u64) -> Result<Self> {
        let shape = &texture.shape;
        let mut mips = Vec::new();
        let mut face_bytes = 0;
        for mip in 0..shape.mips {
            let slice_bytes = surface_bytes(texture.format, mip_size(shape.size, mip)?);
            mips.push((data_start + face_bytes, slice_bytes));
            face_bytes += slice_bytes * u64::from(shape.slices(mip));
        }
        Ok(Self {
            mips,
            face_bytes,
            face_count: shape.face_count().into(),
        })
    }

    fn fetch(&self, input: &mut ByteSource, first: Surface, count: u32) -> Result<Vec<u8>> {
        let (mip_start, slice_bytes) = self.mips[first.mip as usize];
        let first_face = u64::from(first.layer) * self.face_count + u64::from(first.face);
        let start_of = |face: u64| {
            mip_start + (first_face + face) * self.face_bytes + u64::from(first.slice) * slice_bytes
        };
        if start_of(u64::from(count) - 1) + slice_bytes > input.length {
            return Err(Error::cut_off());
        }
        let mut bytes = zeroed(slice_bytes as usize * count as usize)?;
        for (face, bytes) in (0..).zip(bytes.chunks_mut(slice_bytes as usize)) {
            input.reader.seek(SeekFrom::Start(start_of(face)))?;
            input.reader.read_exact(bytes)?;
        }
        Ok(bytes)
    }
}
