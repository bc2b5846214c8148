//! From one OpenEXR file to another, with every part, level, channel and attribute.
//!
//! Pixels go through in strips of rows. A channel that no edit concerns stays bytes all the way.

use super::bytes::text;
use super::channel::{self, Channel};
use super::chroma::{self, Component};
use super::compression::{Compression, dwa};
use super::description;
use super::edits::{Copied, Edits};
use super::header::Header;
use super::layout::{Block, Level};
use super::plan::{self, ColourLayer, PartPlan};
use super::plane::Plane;
use super::read::{luminance_weights, pixel_of};
use super::reader::Reader;
use super::writer::Writer;
use crate::base::{Rect, Size, zeroed};
use crate::colour::InputSpace;
use crate::description::MetadataScope;
use crate::error::{Error, Result};
use crate::formats::contents::SampleType;
use crate::formats::layers::ALPHA_SLOT;
use crate::formats::losses::{Loss, Warning};
use crate::formats::options::{ExrCompression, Saved, WriteOptions};
use crate::formats::output::WriteSeek;
use crate::image::{Alpha, Content, Image, ImageSpec, PixelFormat, Sample, stage};
use glam::{IVec2, UVec2};
use rayon::prelude::*;

/// About how much of a part is in memory at once.
pub(crate) const COPY_BYTES: usize = 128 << 20;
/// The rows in any block of scanlines divide this.
const SCANLINE_STRIP_ROWS: u32 = 256;

/// A copy that is planned and can be written.
pub(in crate::formats) struct Copier<'a> {
    reader: &'a Reader,
    edits: &'a Edits<'a>,
    options: &'a WriteOptions,
    parts: Vec<PartPlan>,
}

impl<'a> Copier<'a> {
    /// Fails if the edits do not fit the file, or a part that is wanted cannot be read.
    pub fn new(
        reader: &'a Reader,
        edits: &'a Edits<'a>,
        options: &'a WriteOptions,
    ) -> Result<Self> {
        let parts = plan::parts(&reader.headers, edits, options)?;
        for part in &parts {
            reader.check_part(part.source)?;
        }
        Ok(Self {
            reader,
            edits,
            options,
            parts,
        })
    }

    /// Writes the whole file. `blame` is given the errors that are the source's fault.
    pub fn write(&self, out: &mut dyn WriteSeek, blame: impl Fn(Error) -> Error) -> Result<Copied> {
        let headers: Vec<_> = self.parts.iter().map(|part| part.header.clone()).collect();
        let mut writer = Writer::new(out, &headers)?;
        let mut saved = Saved::default();
        for (number, part) in self.parts.iter().enumerate() {
            let channels = compressor_channels(part);
            let source_levels = self.source(part).levels();
            for (level, source_level) in part.header.levels().iter().zip(&source_levels) {
                for strip in self.strips(part, level) {
                    let mut planes = self.read_strip(part, source_level, strip).map_err(&blame)?;
                    saved.clamped += self.convert(part, &mut planes)?;
                    saved.clamped += self.count_replaced(&planes, &channels);
                    let mut blocks = level.blocks_in(strip);
                    if part.header.is_bottom_up() {
                        blocks.sort_by_key(|block| std::cmp::Reverse(block.tile.y));
                    }
                    let lines = |block: &Block| interleave(&planes, &channels, block.area);
                    writer.write_blocks(number, &channels, &blocks, lines)?;
                }
            }
        }
        writer.finish()?;
        let mut copied = self.report();
        copied.losses.extend(saved.losses());
        Ok(copied)
    }

    fn source(&self, part: &PartPlan) -> &Header {
        &self.reader.headers[part.source]
    }

    /// A level in pieces of whole blocks, in the order that they are written.
    fn strips(&self, part: &PartPlan, level: &Level) -> Vec<Rect> {
        let area = level.area;
        // Filters need a pixel's neighbours.
        let is_subsampled = self
            .source(part)
            .channels
            .iter()
            .any(Channel::is_subsampled);
        if is_subsampled || self.edits.reshape.is_some() {
            return vec![area];
        }
        let step = part
            .header
            .tiles
            .map_or(SCANLINE_STRIP_ROWS, |tiles| tiles.size.y);
        let row_bytes =
            channel::block_byte_count(&part.header.channels, area) / area.size.y as usize;
        let rows = (COPY_BYTES / row_bytes)
            .max(1)
            .next_multiple_of(step as usize);
        let mut strips = Vec::new();
        for top in area.rows().step_by(rows) {
            let corner = IVec2::new(area.corner.x, top);
            let size = UVec2::new(area.size.x, rows.min(area.size.y as usize) as u32);
            strips.push(Rect { corner, size }.intersection(area));
        }
        if part.header.is_bottom_up() {
            strips.reverse();
        }
        strips
    }

    /// The copy's channels over a strip, before their exposure and their final types.
    fn read_strip(&self, part: &PartPlan, level: &Level, strip: Rect) -> Result<Vec<Plane>> {
        let source = self.source(part);
        let region = if self.edits.reshape.is_some() {
            level.area
        } else {
            strip
        };
        let wanted: Vec<_> = part.channels.iter().map(|channel| channel.source).collect();
        let mut strip = Strip {
            planes: self
                .reader
                .read_planes(part.source, level, region, &wanted)?,
            part,
            source,
            region,
        };
        strip.fill_in_subsampled()?;
        if part.is_linearised {
            for layer in &part.colour_layers {
                strip.linearise(layer)?;
            }
        }
        let mut planes = strip.planes;
        if let Some(reshape) = self.edits.reshape {
            for (plane, channel) in planes.iter_mut().zip(&part.channels) {
                *plane = reshape.plane(plane, source.windows(), channel.content)?;
            }
        }
        Ok(planes)
    }

    /// Applies the gain and the types. Gives the number of values that were too large for half.
    fn convert(&self, part: &PartPlan, planes: &mut [Plane]) -> Result<u64> {
        let channels = planes.par_iter_mut().zip(&part.channels);
        let clamped = channels.map(|(plane, channel)| {
            let sample_type = channel.written.sample_type;
            match self.edits.gain {
                Some(gain) if channel.is_light => plane.convert(sample_type, gain),
                _ if plane.sample_type != sample_type => plane.convert(sample_type, 1.0),
                _ => Ok(0),
            }
        });
        clamped.sum()
    }

    /// The number of values that DWA will replace.
    fn count_replaced(&self, planes: &[Plane], channels: &[Channel]) -> u64 {
        let as_float = |sample| match sample {
            Sample::Float(value) => Some(value),
            Sample::Integer(_) => None,
        };
        let mut count = 0;
        for (plane, channel) in planes.iter().zip(channels) {
            if dwa::is_lossy(self.options.compression, channel) {
                count += dwa::count_replaced(plane.samples().filter_map(as_float));
            }
        }
        count
    }

    /// What the user should know about the copy.
    fn report(&self) -> Copied {
        let mut copied = Copied::default();
        let parts = || self.parts.iter();
        let unfinished = parts().filter_map(|part| self.reader.warning_of_missing(part.source));
        copied.warnings.extend(unfinished.map(Warning::Input));
        if parts().any(|part| self.source(part).is_deep) {
            copied.losses.push(Loss::DeepSamples);
        }
        if parts().any(|part| self.source(part).levels().len() > part.header.levels().len()) {
            copied.losses.push(Loss::MipLevels);
        }
        let has_location = |header: &Header| description::read(&header.attributes).has_location();
        if self.edits.metadata == Some(MetadataScope::Public)
            && parts().any(|part| has_location(self.source(part)))
        {
            copied.losses.push(Loss::Location);
        }

        let compression = self.options.compression;
        let rounded_type = match compression {
            ExrCompression::Pxr24 => Some(SampleType::Float),
            ExrCompression::B44 | ExrCompression::B44a => Some(SampleType::Half),
            _ => None,
        };
        let mut rounded = Vec::new();
        for channel in parts().flat_map(|part| &part.channels) {
            if channel.content != Content::Colour
                && Some(channel.written.sample_type) == rounded_type
            {
                rounded.push(text(&channel.written.name));
            }
        }
        if !rounded.is_empty() {
            copied.losses.push(Loss::ExactData {
                channels: rounded,
                compression,
            });
        }

        if parts().any(|part| part.header.compression != Compression::Written(compression)) {
            copied.warnings.push(Warning::SubsampledAsZip(compression));
        }
        if compression.is_dwa() && parts().any(has_exact_colour) {
            copied.warnings.push(Warning::ColourKeptExact(compression));
        }
        let changes_colour = self.edits.gain.is_some()
            || self.options.depth.is_some()
            || self.edits.primaries.is_some()
            || self
                .edits
                .input_space
                .is_some_and(|space| space != InputSpace::Data);
        if changes_colour && parts().all(|part| part.colour_layers.is_empty()) {
            copied.warnings.push(Warning::NoColourLayer);
        }
        copied
    }
}

/// The part's channels as the compressor is to see them, so that data stays exact under DWA.
fn compressor_channels(part: &PartPlan) -> Vec<Channel> {
    let contents = part.channels.iter().map(|channel| channel.content);
    let is_exact: Vec<_> = contents.map(|content| content != Content::Colour).collect();
    dwa::disguised(&part.header.channels, &is_exact)
}

/// Whether keeping a part's data exact under DWA keeps some of its colour exact too.
fn has_exact_colour(part: &PartPlan) -> bool {
    let mut channels = part.channels.iter().zip(compressor_channels(part));
    channels.any(|(channel, seen)| channel.is_light && channel.written.name != seen.name)
}

/// A block's lines.
fn interleave(planes: &[Plane], channels: &[Channel], area: Rect) -> Result<Vec<u8>> {
    let mut bytes = zeroed(channel::block_byte_count(channels, area))?;
    for line in channel::lines(channels, area) {
        let samples = &planes[line.channel].bytes_from(line.start)[..line.bytes.len()];
        bytes[line.bytes].copy_from_slice(samples);
    }
    Ok(bytes)
}

/// Some rows of a part, on their way to being plain linear pixels.
struct Strip<'a> {
    /// In the order of the copy's channels.
    planes: Vec<Plane>,
    part: &'a PartPlan,
    source: &'a Header,
    region: Rect,
}

impl Strip<'_> {
    /// Which of the planes a layer's R, G, B and alpha are.
    fn plane_indices(&self, layer: &ColourLayer) -> [Option<usize>; 4] {
        let channels = &self.part.channels;
        layer.slots.map(|slot| {
            channels
                .iter()
                .position(|channel| Some(channel.source) == slot)
        })
    }

    fn source_sampling(&self, plane_index: usize) -> IVec2 {
        self.source.channels[self.part.channels[plane_index].source].sampling
    }

    /// Gives every pixel a sample in the channels that the copy no longer subsamples.
    fn fill_in_subsampled(&mut self) -> Result<()> {
        for layer in self
            .part
            .colour_layers
            .iter()
            .filter(|layer| layer.becomes_rgb)
        {
            let [plane_indices @ .., _] = self.plane_indices(layer);
            let components = plane_indices.map(|plane_index| {
                Some(Component {
                    plane: &self.planes[plane_index?],
                    sampling: self.source_sampling(plane_index?),
                })
            });
            let rgb = chroma::to_rgb(
                components,
                self.region,
                luminance_weights(&self.part.colour),
            )?;
            for (plane_index, plane) in plane_indices.into_iter().flatten().zip(rgb) {
                self.planes[plane_index] = plane;
            }
        }
        for (plane_index, channel) in self.part.channels.iter().enumerate() {
            let plane = &self.planes[plane_index];
            if plane.area != channel.written.samples_in(self.region) {
                let sampling = self.source_sampling(plane_index);
                self.planes[plane_index] = chroma::repeated(plane, sampling, self.region)?;
            }
        }
        Ok(())
    }

    /// Applies the source's curve to a layer, as reading it would, and then any matrix.
    fn linearise(&mut self, layer: &ColourLayer) -> Result<()> {
        let plane_indices = self.plane_indices(layer);
        let Rect { corner, size } = self.region;
        let mut spec = ImageSpec::new(Size::new(size.x, size.y)?, PixelFormat::Float);
        if plane_indices[ALPHA_SLOT].is_some() {
            spec.alpha = Alpha::Premultiplied;
        }
        let slots = plane_indices.map(|plane_index| Some(&self.planes[plane_index?]));
        let encoded = Image::generate(spec, |x, y| {
            pixel_of(slots, corner + UVec2::new(x, y).as_ivec2())
        })?;
        let mut linear = encoded.interpreted(&self.part.colour, false)?;
        // Grey is grey in any primaries.
        let is_grey = plane_indices[0] == plane_indices[1];
        if let Some(primaries) = self.part.primaries.filter(|_| !is_grey)
            && let Some(stage) = stage::to_primaries(&linear.spec, primaries)
        {
            linear = linear.through(&*stage)?;
        }
        for (slot, plane_index) in plane_indices.into_iter().enumerate().take(ALPHA_SLOT) {
            let Some(plane_index) = plane_index else {
                continue;
            };
            self.planes[plane_index] = Plane::from_fn(self.region, |position| {
                let inside = (position - corner).as_uvec2();
                linear.at(inside.x, inside.y)[slot]
            })?;
        }
        Ok(())
    }
}
