//! Writing one RGB or RGBA layer, block by block on all cores.

use crate::formats::options::ExrCompression;
use crate::error::Result;
use crate::formats::atomic::WriteSeek;
use crate::image::metadata::EnvironmentTag;
use crate::image::{Alpha, Image};
use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock};
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, EnvironmentMap};
use exr::meta::header::Header;
use exr::prelude::{Compression, LayerAttributes, LineOrder, SampleType};
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;


/// In the file's alphabetical order, each with its place in a pixel.
fn channels(image: &Image) -> &'static [(&'static str, usize)] {
    &[("A", 3), ("B", 2), ("G", 1), ("R", 0)][usize::from(image.alpha() == Alpha::None)..]
}

fn header(image: &Image, sample_type: SampleType, compression: ExrCompression) -> Header {
    let compression = match compression {
        ExrCompression::None => Compression::Uncompressed,
        ExrCompression::Rle => Compression::RLE,
        ExrCompression::Zips => Compression::ZIP1,
        ExrCompression::Zip => Compression::ZIP16,
        ExrCompression::Piz => Compression::PIZ,
        ExrCompression::Pxr24 => Compression::PXR24,
        ExrCompression::B44 => Compression::B44,
        ExrCompression::B44a => Compression::B44A,
ExrCompression::Dwaa => Compression::DWAA(None),
ExrCompression::Dwab => Compression::DWAB(None),
    };
    let environment_map = image.spec.metadata.environment.map(|tag| match tag {
        EnvironmentTag::LatLong => EnvironmentMap::LatitudeLongitude,
        EnvironmentTag::Cube => EnvironmentMap::Cube,
    });
    let size = (
        image.size().width() as usize,
        image.size().height() as usize,
    );
    let channels = channels(image)
        .iter()
        .map(|&(name, _)| ChannelDescription::named(name, sample_type))
        .collect();
    Header::new("rgb".into(), size, channels)
        .with_encoding(
            compression,
            BlockDescription::ScanLines,
            LineOrder::Increasing,
        )
        .with_attributes(LayerAttributes {
            environment_map,
            ..Default::default()
        })
}

/// Gives the number of values that were too large for half and were clamped.
pub(in crate::formats) fn write(
    image: &Image,
    as_half: bool,
    compression: ExrCompression,
    out: &mut dyn WriteSeek,
) -> Result<u64> {
    let header = header(
        image,
        if as_half {
            SampleType::F16
        } else {
            SampleType::F32
        },
        compression,
    );
    let mut clamped = 0;
    let written = exr::block::write(out, vec![header].into(), true, |meta, writer| {
        let blocks: Vec<_> = meta.enumerate_ordered_header_block_indices().collect();
        for batch in blocks.chunks(128) {
            let encode = |&(_, index): &(usize, BlockIndex)| {
                let (data, clamped) = block_bytes(image, index, as_half);
                Ok((
                    compress(UncompressedBlock { index, data }, &meta.headers)?,
                    clamped,
                ))
            };
            let encoded = batch
                .par_iter()
                .map(encode)
                .collect::<exr::error::Result<Vec<_>>>()?;
            for (&(number, _), (chunk, clamped_in_block)) in batch.iter().zip(encoded) {
                writer.write_chunk(number, chunk)?;
                clamped += clamped_in_block;
            }
        }
        Ok(())
    });
    written.map(|()| clamped).map_err(super::error)
}

/// Each row's channels in turn, and the number of values clamped.
fn block_bytes(image: &Image, block: BlockIndex, as_half: bool) -> (Vec<u8>, u64) {
    let (first, mut samples) = (block.pixel_position.1 as u32, Vec::new());
    for row in image.rows(first..first + block.pixel_size.1 as u32).each() {
        let mut pixels: Vec<_> = row.pixels().collect();
        if image.alpha() == Alpha::Straight {
            pixels
                .iter_mut()
                .for_each(|pixel| *pixel = (*pixel * pixel.w).with_w(pixel.w));
        }
        channels(image)
            .iter()
            .for_each(|&(_, slot)| samples.extend(pixels.iter().map(|pixel| pixel[slot])));
    }
    if !as_half {
        return (bytemuck::cast_slice(&samples).to_vec(), 0);
    }
    let (largest, mut halves) = (f16::MAX.to_f32(), vec![f16::ZERO; samples.len()]);
    let too_large = samples
        .iter_mut()
        .filter(|sample| sample.abs() > largest && sample.is_finite());
    let clamped = too_large
        .map(|sample| *sample = largest.copysign(*sample))
        .count();
    halves.convert_from_f32_slice(&samples);
    (bytemuck::cast_slice(&halves).to_vec(), clamped as u64)
}

/// The crate's Deflate level is fixed, and takes most of a whole conversion's time for a few percent of size.
fn compress(block: UncompressedBlock, headers: &[Header]) -> exr::error::Result<Chunk> {
    if !matches!(
        headers[0].compression,
        Compression::ZIP1 | Compression::ZIP16
    ) {
        return block.compress_to_chunk(headers);
    }
    // ZIP stores the even bytes, then the odd ones, each as its difference from the one before.
    let pairs = block.data.as_chunks::<2>().0;
    let mut bytes: Vec<_> = pairs
        .iter()
        .map(|pair| pair[0])
        .chain(pairs.iter().map(|pair| pair[1]))
        .collect();
    let mut previous = 128_u8;
    bytes.iter_mut().for_each(|byte| {
        *byte = byte
            .wrapping_sub(std::mem::replace(&mut previous, *byte))
            .wrapping_add(128)
    });
    let deflated = miniz_oxide::deflate::compress_to_vec_zlib(&bytes, 1);
    let compressed_pixels_le = if deflated.len() < block.data.len() {
        deflated
    } else {
        block.data
    };
    let lines = CompressedScanLineBlock {
        y_coordinate: block.index.pixel_position.1 as i32,
        compressed_pixels_le,
    };
    Ok(Chunk {
        layer_index: 0,
        compressed_block: CompressedBlock::ScanLine(lines),
    })
}
