//! Decoding one layer's display window, block by block on all cores.

use crate::formats::layers::{self, Group, Model, Part};
use super::{attributes, error};
use crate::base::Size;
use crate::base::require_memory;
use crate::colour::Primaries;
use crate::error::{Error, Result};
use crate::formats::input::Input;
use crate::image::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat};
use exr::block::UncompressedBlock;
use exr::block::chunk::{Chunk, CompressedBlock};
use exr::block::reader::ChunksReader;
use exr::compression::Compression;
use exr::math::Vec2;
use exr::meta::MetaData;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use glam::{DMat3, DVec3, Vec4};
use half::f16;
use rayon::prelude::*;
use std::io::Seek;
use std::sync::{Mutex, PoisonError};

const MAX_BLOCK_BYTES: usize = 1 << 30;

pub(in crate::formats) fn read(mut input: Input, wanted: Option<&str>) -> Result<Image> {
    // This first reading is not validated, so what the crate would refuse can be named.
    let headers = MetaData::read_from_buffered(&mut input.reader, false)
        .map_err(error)?
        .headers;
    let parts: Vec<_> = headers
        .iter()
        .map(|header| part(header, headers.len() > 1))
        .collect();
    // In a multi-view file of one part, the first view's channels have no prefix.
    let views = headers
        .first()
        .and_then(|header| header.own_attributes.multi_view_names.as_ref());
    let first_view = views.and_then(|views| views.first()).map(attributes::text);
    let wanted = wanted.filter(|&name| Some(name) != first_view.as_deref());
    let (groups, shown) = layers::choose(&parts, wanted)?;
    let group = &groups[shown];
    let header = &headers[group.part];
    check_supported(header)?;
    check_claims(&headers, header, input.length)?;

    let window = header.shared_attributes.display_window.size;
    let transform = ColourTransform::new(header, group.model);
    let all_half = group
        .slots
        .iter()
        .flatten()
        .all(|&channel| header.channels.list[channel].sample_type == SampleType::F16);
    let layers = groups.iter().map(|group| group.layer.clone()).collect();
    let mut image = Image::zeroed(ImageSpec {
        size: Size::claimed(window.0 as u64, window.1 as u64)?,
        pixel_format: if all_half && transform.is_none() {
            PixelFormat::Half
        } else {
            PixelFormat::Float
        },
        alpha: if group.slots[3].is_some() {
            Alpha::Premultiplied
        } else {
            Alpha::None
        },
        colour: Default::default(),
        metadata: FileMetadata {
            layers,
            shown_layer: shown,
            ..attributes::metadata(header)
        },
    })?;
    input.reader.rewind()?;
    read_blocks(input, group, &mut image)?;
    finish(&mut image, transform);
    Ok(image)
}

fn part(header: &Header, is_one_of_many: bool) -> Part {
    let name = header
        .own_attributes
        .layer_name
        .as_ref()
        .filter(|_| is_one_of_many)
        .map(attributes::text);
    Part {
        name: name.unwrap_or_default(),
        channels: header
            .channels
            .list
            .iter()
            .map(|channel| attributes::text(&channel.name))
            .collect(),
    }
}

fn check_supported(header: &Header) -> Result<()> {
    let feature = if header.deep {
        "deep data"
    } else if header
        .channels
        .list
        .iter()
        .any(|channel| channel.sampling != Vec2(1, 1))
    {
        "subsampled luminance/chroma channels"
    } else if matches!(
        header.compression,
        Compression::HTJ2K32 | Compression::HTJ2K256
    ) {
        "HTJ2K compression"
    } else {
        return Ok(());
    };
    Err(Error::unsupported(format!(
        "OpenEXR with {feature} is not supported"
    )))
}

/// The crate allocates from the header's numbers, so they are held against the file's length first.
fn check_claims(headers: &[Header], header: &Header, length: u64) -> Result<()> {
    let data = Size::claimed(header.layer_size.0 as u64, header.layer_size.1 as u64)?;
    let chunks = headers.iter().fold(0_u64, |sum, header| {
        sum.saturating_add(header.chunk_count as u64)
    });
    // A chunk has an offset, a position and a length.
    data.require_bytes(chunks.saturating_mul(16), length)?;
    if header.compression == Compression::Uncompressed {
        data.require_bytes(
            data.pixels() as u64 * header.channels.bytes_per_pixel as u64,
            length,
        )?;
    }
    let block = header.max_block_pixel_size();
    let block_bytes = block
        .0
        .saturating_mul(block.1)
        .saturating_mul(header.channels.bytes_per_pixel);
    if block_bytes > MAX_BLOCK_BYTES {
        return Err(Error::limit(
            "one block of pixels is larger than the 1 GiB limit",
        ));
    }
    require_memory(block_bytes * 3)
}

fn read_blocks(input: Input, group: &Group, image: &mut Image) -> Result<()> {
    let reader = exr::block::read(input.reader, false).map_err(error)?;
    let chunks = reader
        .filter_chunks(false, |_, _, block| {
            block.layer == group.part && block.level == Vec2(0, 0)
        })
        .map_err(error)?;
    let meta = chunks.meta_data().clone();
    let (pixel_format, row_words) = (image.spec.pixel_format, image.spec.row_words());
    let rows: Vec<_> = image
        .words
        .chunks_exact_mut(row_words)
        .map(Mutex::new)
        .collect();
    chunks.par_bridge().try_for_each(|chunk| {
        let chunk = chunk.map_err(error)?;
        if chunk.layer_index != group.part {
            return Err(Error::invalid(
                "damaged OpenEXR file (a block is in the wrong part)",
            ));
        }
        check_dwa_sizes(&chunk, &meta.headers[group.part])?;
        let block = UncompressedBlock::decompress_chunk(chunk, &meta, false).map_err(error)?;
        copy_block(
            &block,
            &meta.headers[group.part],
            group,
            pixel_format,
            &rows,
        );
        Ok(())
    })
}

/// A DWA block starts with a version and nine sizes, and the crate allocates what they say.
fn check_dwa_sizes(chunk: &Chunk, header: &Header) -> Result<()> {
    let bytes = match &chunk.compressed_block {
        _ if !matches!(
            header.compression,
            Compression::DWAA(_) | Compression::DWAB(_)
        ) =>
        {
            return Ok(());
        }
        CompressedBlock::ScanLine(block) => &block.compressed_pixels_le,
        CompressedBlock::Tile(block) => &block.compressed_pixels_le,
        CompressedBlock::DeepScanLine(_) | CompressedBlock::DeepTile(_) => return Ok(()),
    };
    let tile = header
        .get_block_data_indices(&chunk.compressed_block)
        .map_err(error)?;
    let size = header
        .get_absolute_block_pixel_coordinates(tile)
        .map_err(error)?
        .size;
    let is_stored_raw = bytes.len() == size.area() * header.channels.bytes_per_pixel;
    // Its transform works on whole 8×8 squares, and run lengths may double the bytes.
    let largest = 2 * (size.0 + 8) * (size.1 + 8) * header.channels.bytes_per_pixel + bytes.len();
    if !is_stored_raw
        && bytes
            .as_chunks()
            .0
            .iter()
            .take(10)
            .any(|&size| u64::from_le_bytes(size) > largest as u64)
    {
        return Err(Error::invalid(
            "damaged OpenEXR file (a DWA block claims more data than its pixels can have)",
        ));
    }
    Ok(())
}

/// Copies the part of a block that lies in the display window.
fn copy_block(
    block: &UncompressedBlock,
    header: &Header,
    group: &Group,
    pixel_format: PixelFormat,
    rows: &[Mutex<&mut [u32]>],
) {
    let (data, display) = (
        header.own_attributes.layer_position,
        header.shared_attributes.display_window,
    );
    for line in block.lines(&header.channels) {
        let x = line.location.position.0 as i64 + i64::from(data.0) - i64::from(display.position.0);
        let y = line.location.position.1 as i64 + i64::from(data.1) - i64::from(display.position.1);
        let Some(row) = usize::try_from(y).ok().and_then(|y| rows.get(y)) else {
            continue;
        };
        let sample_type = header.channels.list[line.location.channel].sample_type;
        let mut row = row.lock().unwrap_or_else(PoisonError::into_inner);
        let samples = line
            .value
            .get((-x).max(0) as usize * sample_type.bytes_per_sample()..)
            .unwrap_or_default();
        let pixels = row
            .get_mut(x.max(0) as usize * pixel_format.words()..)
            .unwrap_or_default();
        for slot in (0..4).filter(|&slot| group.slots[slot] == Some(line.location.channel)) {
            match (pixel_format, sample_type) {
                (PixelFormat::Half, _) => spread(samples, pixels, slot, u16::from_ne_bytes),
                (_, SampleType::F16) => spread(samples, pixels, slot, |bytes| {
                    f16::from_ne_bytes(bytes).to_f32()
                }),
                (_, SampleType::F32) => spread(samples, pixels, slot, f32::from_ne_bytes),
                (_, SampleType::U32) => spread(samples, pixels, slot, |bytes| {
                    u32::from_ne_bytes(bytes) as f32
                }),
            }
        }
    }
}

fn spread<const N: usize, T: bytemuck::Pod>(
    samples: &[u8],
    pixels: &mut [u32],
    slot: usize,
    convert: impl Fn([u8; N]) -> T,
) {
    for (sample, pixel) in samples
        .as_chunks()
        .0
        .iter()
        .zip(bytemuck::cast_slice_mut::<_, [T; 4]>(pixels))
    {
        pixel[slot] = convert(*sample);
    }
}

#[derive(Clone, Copy)]
struct ColourTransform {
    /// The weights of R, G and B in Y, for a luminance/chroma layer.
    chroma_weights: Option<DVec3>,
    to_rec_709: Option<DMat3>,
}

impl ColourTransform {
    fn new(header: &Header, model: Model) -> Option<Self> {
        let primaries = header
            .shared_attributes
            .chromaticities
            .map_or(Primaries::REC_709, attributes::primaries);
        let to_rec_709 = primaries.to_rec_709();
        match model {
            Model::Rgb => to_rec_709.map(|_| Self {
                chroma_weights: None,
                to_rec_709,
            }),
            Model::LuminanceChroma => Some(Self {
                chroma_weights: Some(primaries.to_xyz().row(1)),
                to_rec_709,
            }),
            Model::Vector | Model::Grey => None,
        }
    }

    fn apply(self, pixel: Vec4) -> Vec4 {
        let mut colour = pixel.truncate().as_dvec3();
        if let Some(weights) = self.chroma_weights {
            let y = colour.x;
            let (r, b) = ((colour.y + 1.0) * y, (colour.z + 1.0) * y);
            colour = DVec3::new(r, (y - r * weights.x - b * weights.z) / weights.y, b);
        }
        // Mixing would turn one infinite channel into three of NaN.
        self.to_rec_709
            .filter(|_| colour.is_finite())
            .map_or(colour, |matrix| matrix * colour)
            .as_vec3()
            .extend(pixel.w)
    }
}

/// Makes a picture without alpha opaque, and brings its colour into the working space.
fn finish(image: &mut Image, transform: Option<ColourTransform>) {
    let is_opaque = image.alpha() == Alpha::None;
    if image.spec.pixel_format == PixelFormat::Half {
        if is_opaque {
            bytemuck::cast_slice_mut::<_, [f16; 4]>(&mut image.words)
                .par_iter_mut()
                .for_each(|pixel| pixel[3] = f16::ONE);
        }
        return;
    }
    bytemuck::cast_slice_mut::<_, [f32; 4]>(&mut image.words)
        .par_iter_mut()
        .for_each(|pixel| {
            if let Some(transform) = transform {
                *pixel = transform.apply(Vec4::from(*pixel)).into();
            }
            if is_opaque {
                pixel[3] = 1.0;
            }
        });
}
