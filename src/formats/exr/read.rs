//! Reading one layer as a picture.

use super::channel::{self, Channel};
use super::chroma::{self, Component};
use super::header::Header;
use super::layout::LevelMode;
use super::plane::Plane;
use super::reader::Reader;
use super::{catalogue, tags};
use crate::base::{Rect, Size};
use crate::colour::{ColourModel, ColourSpace, ColourTag, Origin, Primaries};
use crate::error::Result;
use crate::formats::contents::SampleType;
use crate::formats::layer_names::Content;
use crate::formats::layers::{ALPHA_SLOT, Group, Model};
use crate::formats::options::ReadOptions;
use crate::image::metadata::Windows;
use crate::image::{Alpha, Image, ImageSpec, PixelFormat, Stored};
use glam::{DVec3, IVec2, UVec2, Vec4};
use half::f16;
use rayon::prelude::*;
use std::sync::{Arc, Mutex, PoisonError};

pub(super) const DEEP_SAMPLES: &str = "the deep samples (they are flattened)";
pub(super) const MIP_LEVELS: &str = "the mip levels";

/// Reads the layer that the options ask for.
pub(super) fn read(reader: &Reader, options: &ReadOptions) -> Result<Image> {
    let (groups, shown) = catalogue::choose(&reader.headers, options.wanted_layer())?;
    let group = &groups[shown];
    let header = &reader.headers[group.part];
    reader.check_part(group.part)?;
    let mut region = header.display_window;
    if options.includes_overscan {
        region = region.union(header.data_window);
    }
    let mut spec = spec(header, group, region)?;
    spec.metadata.layers = groups.iter().map(|group| group.layer.clone()).collect();
    spec.metadata.shown_layer = shown;
    let mut warnings = Vec::new();
    let tag = tags::colour(&reader.headers, group.part, &mut warnings);

    let layer = LayerReader {
        reader,
        header,
        group,
        region,
    };
    let is_plain =
        group.model != Model::LuminanceChroma && !layer.channels().any(Channel::is_subsampled);
    let mut image = if is_plain {
        layer.read_plain(spec)?
    } else {
        layer.read_rebuilt(spec, luminance_weights(&tag))?
    };
    let has_uint = layer
        .channels()
        .any(|channel| channel.sample_type == SampleType::Uint);
    if options.keeps_stored {
        let stored = if is_plain && !has_uint {
            layer.stored_slots()
        } else {
            layer.stored_planes()?
        };
        image.stored = Some(Arc::new(stored));
    }

    if group.content != Content::Colour {
        image.spec.colour = ColourSpace::data(Origin::Tag("layer name or type"));
        return Ok(image);
    }
    // The caller applies the user's choice to the numbers as they are.
    if options.input_space.is_some() {
        return Ok(image);
    }
    image.spec.metadata.warnings.extend(warnings);
    image.interpreted(&tag_for(group.model, tag), options.keeps_stored)
}

/// Grey is grey in any primaries, so only a tag's curve applies to it.
fn tag_for(model: Model, mut tag: ColourTag) -> ColourTag {
    if let ColourTag::Stated(encoding, _) = &mut tag
        && model == Model::Grey
    {
        encoding.primaries = Primaries::REC_709;
    }
    tag
}

/// The weights of R, G and B in the Y of a luminance/chroma layer.
pub(super) fn luminance_weights(tag: &ColourTag) -> DVec3 {
    let decoding = tag.decoding(ColourModel::Rgb, true, &mut Vec::new());
    decoding.space.primaries().to_xyz().row(1)
}

fn spec(header: &Header, group: &Group, region: Rect) -> Result<ImageSpec> {
    let is_half = |&index: &usize| header.channels[index].sample_type == SampleType::Half;
    let pixel_format = if group.channels().iter().all(is_half) {
        PixelFormat::Half
    } else {
        PixelFormat::Float
    };
    let mut spec = ImageSpec::new(Size::new(region.size.x, region.size.y)?, pixel_format);
    if group.slots[ALPHA_SLOT].is_some() {
        spec.alpha = Alpha::Premultiplied;
    }
    spec.metadata = tags::metadata(header);
    spec.metadata.holds_ids = group.content == Content::Ids;
    if header.data_window != header.display_window {
        spec.metadata.windows = Some(Windows {
            display: header.display_window.relative_to(region.corner),
            data: header.data_window.relative_to(region.corner),
        });
    }
    if header.is_deep {
        spec.metadata.left_out.push(DEEP_SAMPLES);
    }
    if header
        .tiles
        .is_some_and(|tiles| tiles.level_mode != LevelMode::One)
    {
        spec.metadata.left_out.push(MIP_LEVELS);
    }
    Ok(spec)
}

/// Reads the pixels of one layer.
struct LayerReader<'a> {
    reader: &'a Reader,
    header: &'a Header,
    group: &'a Group,
    /// The picture, in the file's coordinates.
    region: Rect,
}

impl LayerReader<'_> {
    fn channels(&self) -> impl Iterator<Item = &Channel> {
        let indices = self.group.channels().into_iter();
        indices.map(|index| &self.header.channels[index])
    }

    /// Copies each block straight into the picture, for channels that have every pixel.
    fn read_plain(&self, spec: ImageSpec) -> Result<Image> {
        let pixel_format = spec.pixel_format;
        let row_words = spec.row_words();
        let mut image = Image::zeroed(spec)?;
        let rows: Vec<_> = image
            .words
            .chunks_exact_mut(row_words)
            .map(Mutex::new)
            .collect();
        let level = &self.header.levels()[0];
        self.reader
            .read_blocks(self.group.part, level, self.region, |area, bytes| {
                self.copy_block(area, bytes, pixel_format, &rows);
            })?;
        if image.alpha() == Alpha::None {
            match pixel_format {
                PixelFormat::Half => set_alpha(&mut image.words, f16::ONE),
                _ => set_alpha(&mut image.words, 1.0_f32),
            }
        }
        Ok(image)
    }

    /// Copies the part of a block that lies in the picture.
    fn copy_block(
        &self,
        area: Rect,
        bytes: &[u8],
        format: PixelFormat,
        rows: &[Mutex<&mut [u32]>],
    ) {
        let first_column = area.corner.x.max(self.region.corner.x);
        let skipped_samples = (first_column - area.corner.x) as usize;
        let skipped_pixels = (first_column - self.region.corner.x) as usize;
        for line in channel::lines(&self.header.channels, area) {
            let is_used = self.group.slots.contains(&Some(line.channel));
            if !is_used || !self.region.rows().contains(&line.start.y) {
                continue;
            }
            let sample_type = self.header.channels[line.channel].sample_type;
            let samples = &bytes[line.bytes][skipped_samples * sample_type.byte_count()..];
            let row = &rows[(line.start.y - self.region.corner.y) as usize];
            let mut row = row.lock().unwrap_or_else(PoisonError::into_inner);
            let pixels = &mut row[skipped_pixels * format.words()..];
            for (slot, channel) in self.group.slots.into_iter().enumerate() {
                if channel != Some(line.channel) {
                    continue;
                }
                let from_half = |bytes| f16::from_le_bytes(bytes).to_f32();
                let from_uint = |bytes| u32::from_le_bytes(bytes) as f32;
                match (format, sample_type) {
                    (PixelFormat::Half, _) => spread(samples, pixels, slot, u16::from_le_bytes),
                    (_, SampleType::Half) => spread(samples, pixels, slot, from_half),
                    (_, SampleType::Float) => spread(samples, pixels, slot, f32::from_le_bytes),
                    (_, SampleType::Uint) => spread(samples, pixels, slot, from_uint),
                }
            }
        }
    }

    /// The layer's channels over the data window.
    fn read_planes(&self) -> Result<Vec<Plane>> {
        let level = &self.header.levels()[0];
        let channels = self.group.channels();
        self.reader
            .read_planes(self.group.part, level, level.area, &channels)
    }

    /// For luminance with chroma, and for channels that lack some pixels.
    fn read_rebuilt(&self, mut spec: ImageSpec, luminance_weights: DVec3) -> Result<Image> {
        let window = self.header.data_window;
        let channels = self.group.channels();
        let planes = self.read_planes()?;
        let components = self.group.slots.map(|slot| {
            let place = channels.iter().position(|&channel| Some(channel) == slot)?;
            Some(Component {
                plane: &planes[place],
                sampling: self.header.channels[channels[place]].sampling,
            })
        });
        let mut slots = [None, None, None, None];
        let mut rest = 0;
        if self.group.model == Model::LuminanceChroma {
            let [luminance, red, blue, _] = components;
            let rgb = chroma::to_rgb([luminance, red, blue], window, luminance_weights)?;
            for (slot, plane) in slots.iter_mut().zip(rgb) {
                *slot = Some(plane);
            }
            rest = ALPHA_SLOT;
        }
        for (slot, component) in slots.iter_mut().zip(components).skip(rest) {
            if let Some(Component { plane, sampling }) = component {
                *slot = Some(chroma::repeated(plane, sampling, window)?);
            }
        }
        spec.pixel_format = PixelFormat::Float;
        Image::generate(spec, |x, y| {
            let position = self.region.corner + UVec2::new(x, y).as_ivec2();
            pixel_of(slots.each_ref().map(Option::as_ref), position)
        })
    }

    fn stored_slots(&self) -> Stored {
        let slots = self.group.slots_and_channels().into_iter();
        Stored::Slots(slots.map(|(slot, _)| slot).collect())
    }

    fn stored_planes(&self) -> Result<Stored> {
        let mut planes = Vec::new();
        for (plane, channel) in self.read_planes()?.iter().zip(self.channels()) {
            planes.push(chroma::repeated(plane, channel.sampling, self.region)?.to_samples()?);
        }
        Ok(Stored::Planes(planes))
    }
}

/// R, G, B and alpha from their planes. Without a plane, colour is 0 and alpha is 1.
pub(super) fn pixel_of(slots: [Option<&Plane>; 4], position: IVec2) -> Vec4 {
    let mut pixel = Vec4::W;
    for (slot, plane) in slots.into_iter().enumerate() {
        if let Some(plane) = plane {
            pixel[slot] = plane.value(position);
        }
    }
    pixel
}

/// Puts a line's samples into one slot of a row's pixels.
fn spread<const N: usize, T: bytemuck::Pod>(
    samples: &[u8],
    pixels: &mut [u32],
    slot: usize,
    convert: impl Fn([u8; N]) -> T,
) {
    let (samples, _) = samples.as_chunks();
    let pixels = bytemuck::cast_slice_mut::<_, [T; 4]>(pixels);
    for (sample, pixel) in samples.iter().zip(pixels) {
        pixel[slot] = convert(*sample);
    }
}

fn set_alpha<T: bytemuck::Pod + Send + Sync>(words: &mut [u32], alpha: T) {
    let pixels = bytemuck::cast_slice_mut::<_, [T; 4]>(words);
    pixels
        .par_iter_mut()
        .for_each(|pixel| pixel[ALPHA_SLOT] = alpha);
}
