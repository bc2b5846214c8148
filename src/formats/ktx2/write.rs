//! Writing a KTX2 file.

use super::colour::primaries_code;
use crate::base::Reservation;
use crate::error::{Error, Result};
use crate::formats::options::{Saved, Texel, TextureOptions};
use crate::formats::output::WriteSeek;
use crate::formats::texture::encode::{Encoded, block_bytes};
use crate::image::{Alpha, Image};
use ::ktx2::dfd::{Basic, Block};
use ::ktx2::{Format, Header, Index, LevelIndex, SupercompressionScheme, TransferFunction};
use rayon::prelude::*;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

const WRITER_PAIR: &str = concat!("KTXwriter\0hdrvis ", env!("CARGO_PKG_VERSION"), "\0");

/// Writes a texture whose first mips, at least one, are given.
pub(in crate::formats) fn write_mips(
    given: &[&Image],
    options: TextureOptions,
    out: &mut dyn WriteSeek,
) -> Result<Saved> {
    let image = given[0];
    let mut texture = Encoded::new(given, options)?;
    let format = match options.texel {
        Texel::Rgba16f => Format::R16G16B16A16_SFLOAT,
        Texel::Rgba32f => Format::R32G32B32A32_SFLOAT,
        Texel::Rgb9e5 => Format::E5B9G9R9_UFLOAT_PACK32,
        Texel::Bc6h => Format::BC6H_UFLOAT_BLOCK,
    };
    let (descriptor, type_size) = descriptor(image, format, options.texel)?;
    let mut pairs = (WRITER_PAIR.len() as u32).to_le_bytes().to_vec();
    pairs.extend(WRITER_PAIR.as_bytes());
    pairs.resize(pairs.len().next_multiple_of(4), 0);

    let unpacked_lengths: Vec<_> = texture.mips.iter().map(Vec::len).collect();
    let mut alignment = block_bytes(options.texel);
    if options.uses_zstd {
        alignment = 1;
        texture.mips.par_iter_mut().try_for_each(|mip| {
            // The result doubles its room as it grows.
            let _room = Reservation::new(3 * mip.len())?;
            *mip = compress_to_vec(&mip[..], CompressionLevel::Fastest);
            Ok::<_, Error>(())
        })?;
    }

    let descriptor_start = Header::LENGTH + texture.mips.len() * LevelIndex::LENGTH;
    let pairs_start = descriptor_start + descriptor.len();
    // A level's length is a multiple of the alignment, so only the first needs padding.
    let data_start = (pairs_start + pairs.len()).next_multiple_of(alignment);
    let header = Header {
        format: Some(format),
        type_size,
        pixel_width: texture.size.width(),
        pixel_height: texture.size.height(),
        pixel_depth: 0,
        layer_count: 0,
        face_count: texture.face_count as u32,
        level_count: texture.mips.len() as u32,
        supercompression_scheme: options
            .uses_zstd
            .then_some(SupercompressionScheme::Zstandard),
        index: Index {
            dfd_byte_offset: descriptor_start as u32,
            dfd_byte_length: descriptor.len() as u32,
            kvd_byte_offset: pairs_start as u32,
            kvd_byte_length: pairs.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };

    // The index lists the largest level first, and the data has it last.
    let mut head = header.as_bytes().to_vec();
    for (mip, bytes) in texture.mips.iter().enumerate() {
        let smaller_bytes: usize = texture.mips[mip + 1..].iter().map(Vec::len).sum();
        let level = LevelIndex {
            byte_offset: (data_start + smaller_bytes) as u64,
            byte_length: bytes.len() as u64,
            uncompressed_byte_length: unpacked_lengths[mip] as u64,
        };
        head.extend(level.as_bytes());
    }
    head.extend(descriptor);
    head.extend(pairs);
    head.resize(data_start, 0);
    out.write_all(&head)?;
    for bytes in texture.mips.iter().rev() {
        out.write_all(bytes)?;
    }
    Ok(texture.saved)
}

/// The data format descriptor with its length in front, and the header's `typeSize`.
fn descriptor(image: &Image, format: Format, texel: Texel) -> Result<(Vec<u8>, u32)> {
    let is_premultiplied = image.alpha() == Alpha::Premultiplied && texel.holds_alpha();
    let primaries = primaries_code(image.spec.colour.primaries());
    let transfer = Some(TransferFunction::Linear);
    let (basic, type_size) =
        Basic::from_format_with(format, is_premultiplied, transfer, primaries, None)
            .map_err(Error::unsupported)?;
    let block = Block::Basic(basic).to_vec();
    let mut bytes = (4 + block.len() as u32).to_le_bytes().to_vec();
    bytes.extend(block);
    Ok((bytes, type_size))
}
