//! Reading a KTX2 file's header, and finding and inflating its surfaces.

use super::colour;
use super::texel_formats::{lacks_alpha, needs_fourth_channel, unpacked_as};
use crate::base::{Reservation, Size, zeroed};
use crate::colour::ColourTag;
use crate::error::{Error, Result};
use crate::formats::byte_source::{BEST_DEFLATE_RATIO, ByteSource};
use crate::formats::codec::Decoded;
use crate::formats::deflate::inflate;
use crate::formats::options::ReadOptions;
use crate::formats::texture::decode::{Texture, channel_count, surface_bytes};
use crate::formats::texture::shape::{Shape, Surface, mip_size};
use crate::formats::texture::swizzle::Swizzle;
use crate::image::FileMetadata;
use crate::image::metadata::FACE_NAMES;
use crate::image::orientation::Orientation;
use ::dds::Precision;
use ::ktx2::dfd::DataFormatFlags;
use ::ktx2::{
    ColorModel, ColorPrimaries, Format, Header, KeyValueDataIterator, LevelIndex,
    SupercompressionScheme, TransferFunction,
};
use ruzstd::decoding::StreamingDecoder;
use std::fmt::Display;
use std::io::{self, Read, Seek, SeekFrom};

/// Where the data format descriptor has its colour model, primaries, transfer and flags.
const COLOUR_FIELDS_OFFSET: u64 = 12;
/// The colour models of Basis Universal: ETC1S, UASTC, and UASTC for HDR in two block sizes.
const BASIS_MODELS: [u8; 4] = [163, 166, 167, 168];
/// Zstandard's densest block is four bytes for a run of 128 KiB.
const BEST_ZSTD_RATIO: u64 = 1 << 15;
/// The largest that its decoder takes.
const LARGEST_ZSTD_WINDOW: u64 = 128 << 20;

fn damaged(cause: impl Display) -> Error {
    Error::invalid(format!("damaged KTX2: {cause}"))
}

pub(super) fn read(mut input: ByteSource, options: &ReadOptions) -> Result<Decoded> {
    let header = Header::from_bytes(&input.read_array()?).map_err(damaged)?;
    let descriptor = u64::from(header.index.dfd_byte_offset);
    input
        .reader
        .seek(SeekFrom::Start(descriptor + COLOUR_FIELDS_OFFSET))?;
    let [model, primaries, transfer, flags] = input.read_array()?;
    let vulkan_format = vulkan_format(&header, model)?;
    let Some(format) = unpacked_as(vulkan_format) else {
        return Err(Error::unsupported(format!(
            "this KTX2 has {vulkan_format:?} texels, which are not read"
        )));
    };

    let mut metadata = FileMetadata::default();
    metadata.add("texel format", format!("{vulkan_format:?}"));
    let is_float = format.precision() == Precision::F32;
    let primaries = ColorPrimaries::new(primaries);
    let colour = colour::tag(primaries, TransferFunction::new(transfer), is_float);
    let colour = colour.unwrap_or_else(|cause| {
        metadata.warnings.push(format!(
            "the data format descriptor is not used ({cause}); the picture is read as untagged"
        ));
        ColourTag::None
    });
    let mut texture = Texture {
        shape: shape(&header)?,
        format,
        swizzle: Swizzle::first(if lacks_alpha(vulkan_format) {
            3
        } else {
            channel_count(format)
        }),
        is_premultiplied: flags & DataFormatFlags::ALPHA_PREMULTIPLIED.bits() != 0,
        colour,
        orientation: Orientation::default(),
        metadata,
    };
    let index = header.index;
    let pairs = input.read_range(index.kvd_byte_offset.into(), index.kvd_byte_length.into())?;
    for (key, value) in KeyValueDataIterator::new(&pairs) {
        apply_pair(&mut texture, key, value);
    }

    let levels = Levels {
        shape: shape(&header)?,
        format,
        has_three_channels: needs_fourth_channel(vulkan_format),
        scheme: header.supercompression_scheme,
    };
    texture.read(options, |surface, count| {
        levels.fetch(&mut input, surface, count)
    })
}

fn vulkan_format(header: &Header, model: u8) -> Result<Format> {
    let is_basis = BASIS_MODELS.contains(&model)
        || header.supercompression_scheme == Some(SupercompressionScheme::BasisLZ);
    match header.format {
        _ if is_basis => Err(Error::unsupported(
            "this is a Basis Universal texture, which hdrvis does not read",
        )),
        Some(format) => Ok(format),
        None => Err(Error::unsupported(match ColorModel::new(model) {
            Some(model) => format!("this KTX2 has {model:?} texels of no Vulkan format"),
            None => "this KTX2 has texels of no Vulkan format".to_owned(),
        })),
    }
}

/// A count of 0 says that the texture does not have that dimension.
fn shape(header: &Header) -> Result<Shape> {
    let shape = Shape {
        size: Size::new(header.pixel_width, header.pixel_height.max(1))?,
        mips: header.level_count.max(1),
        layers: header.layer_count.max(1),
        faces: match header.face_count {
            1 => Vec::new(),
            6 if header.pixel_depth <= 1 => FACE_NAMES.to_vec(),
            count => return Err(damaged(format!("it cannot have {count} faces"))),
        },
        depth: header.pixel_depth.max(1),
    };
    shape.checked()
}

/// Honours a key and its value, and keeps them as an attribute if the value is text.
fn apply_pair(texture: &mut Texture, key: &str, value: &[u8]) {
    let value = value.strip_suffix(b"\0").unwrap_or(value);
    match key {
        "KTXorientation" => {
            let orientation = Orientation {
                transposed: false,
                right_to_left: value.first() == Some(&b'l'),
                bottom_to_top: value.get(1) == Some(&b'u'),
            };
            if texture.shape.faces.is_empty() {
                texture.orientation = orientation;
            } else if orientation != Orientation::default() {
                let warning = "KTXorientation is not used, since a cube map's is fixed";
                texture.metadata.warnings.push(warning.to_owned());
            }
        }
        "KTXswizzle" if value != b"rgba" => {
            match Swizzle::parse(value, texture.swizzle.channels() == 4) {
                Some(swizzle) => texture.swizzle = swizzle,
                None => {
                    let warning = "KTXswizzle is damaged, and is not used";
                    texture.metadata.warnings.push(warning.to_owned());
                }
            }
        }
        _ if key.starts_with("KTX") => {}
        _ => texture.metadata.description_mut().add_unread(key),
    }
    if let Ok(text) = str::from_utf8(value)
        && !text.contains('\0')
    {
        texture.metadata.add(key, text);
    }
}

/// The mips. Each holds its layers, faces and slices in that order, and is compressed as a whole.
struct Levels {
    shape: Shape,
    format: ::dds::Format,
    /// The file lacks the format's fourth channel of 16 bits.
    has_three_channels: bool,
    scheme: Option<SupercompressionScheme>,
}

impl Levels {
    fn fetch(&self, input: &mut ByteSource, first: Surface, count: u32) -> Result<Vec<u8>> {
        let entry = Header::LENGTH + first.mip as usize * LevelIndex::LENGTH;
        input.reader.seek(SeekFrom::Start(entry as u64))?;
        let level = LevelIndex::from_bytes(&input.read_array()?);

        let shape = &self.shape;
        let size = mip_size(shape.size, first.mip)?;
        let mut each = surface_bytes(self.format, size);
        if self.has_three_channels {
            each = each / 4 * 3;
        }
        let slices = shape.slices(first.mip);
        let index = (first.layer * shape.face_count() + first.face) * slices + first.slice;
        let start = u64::from(index) * each;
        let length = u64::from(count) * each;
        let level_bytes = u64::from(shape.layers * shape.face_count() * slices) * each;

        let bytes = match self.scheme {
            None => {
                size.require_bytes(level_bytes, level.byte_length)?;
                input.read_range(level.byte_offset.saturating_add(start), length)?
            }
            Some(SupercompressionScheme::Zstandard) => {
                size.require_bytes(level_bytes / BEST_ZSTD_RATIO, level.byte_length)?;
                let packed = input.read_range(level.byte_offset, level.byte_length)?;
                unpack_zstd(&packed, start, length)?
            }
            Some(SupercompressionScheme::ZLIB) => {
                size.require_bytes(level_bytes / BEST_DEFLATE_RATIO, level.byte_length)?;
                let packed = input.read_range(level.byte_offset, level.byte_length)?;
                unpack_zlib(&packed, level_bytes, start, length)?
            }
            Some(other) => {
                return Err(Error::unsupported(format!(
                    "this KTX2 has {other:?}, which is not read"
                )));
            }
        };
        if self.has_three_channels {
            return with_fourth_channel(&bytes);
        }
        Ok(bytes)
    }
}

/// A range of what Zstandard data stands for. It is unpacked no further than that.
fn unpack_zstd(packed: &[u8], start: u64, length: u64) -> Result<Vec<u8>> {
    let unsound = || damaged("its Zstandard data cannot be unpacked");
    let mut bytes = zeroed(length as usize)?;
    // The decoder's window, which it may copy as it grows.
    let _room = Reservation::new(2 * (start + length).min(LARGEST_ZSTD_WINDOW) as usize)?;
    let mut stream = StreamingDecoder::new(packed).map_err(|cause| unsound().with_source(cause))?;
    io::copy(&mut stream.by_ref().take(start), &mut io::sink())
        .and_then(|_| stream.read_exact(&mut bytes))
        .map_err(|cause| unsound().with_source(cause))?;
    Ok(bytes)
}

/// A range of the `total` bytes that zlib data stands for.
fn unpack_zlib(packed: &[u8], total: u64, start: u64, length: u64) -> Result<Vec<u8>> {
    let mut bytes = zeroed(total as usize)?;
    if inflate(packed, &mut bytes) != Ok(total as usize) {
        return Err(damaged("its zlib data cannot be unpacked"));
    }
    bytes.drain(..start as usize);
    bytes.truncate(length as usize);
    Ok(bytes)
}

fn with_fourth_channel(bytes: &[u8]) -> Result<Vec<u8>> {
    let texels = bytes.as_chunks::<6>().0;
    let mut widened = zeroed::<[u8; 8]>(texels.len())?;
    for (wide, texel) in widened.iter_mut().zip(texels) {
        wide[..6].copy_from_slice(texel);
    }
    Ok(widened.into_flattened())
}
