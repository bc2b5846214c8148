//! Reading one layer as a picture.

use super::channel::Channel;
use super::chroma::{self, Component};
use super::header::Header;
use super::layout::LevelMode;
use super::plane::Plane;
use super::reader::Reader;
use super::rows::LayerRows;
use super::{catalogue, tags};
use crate::base::{Rect, Size};
use crate::colour::{ColourModel, ColourSpace, ColourTag, Origin, Primaries};
use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::Decoded;
use crate::formats::contents::SampleType;
use crate::formats::layers::{ALPHA_SLOT, Group, Model};
use crate::formats::options::ReadOptions;
use crate::formats::rows::RowReader;
use crate::image::metadata::Windows;
use crate::image::{Alpha, Content, Image, ImageSpec, PixelFormat, Stored};
use glam::{DVec3, IVec2, UVec2, Vec4};
use std::sync::Arc;

/// Opens the layer that the options ask for. Where it needs no more than copying, its rows wait.
pub(super) fn open(input: ByteSource, options: &ReadOptions) -> Result<Decoded> {
    let name = input.name.clone();
    let reader = Reader::new(input)?;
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
    let unfinished = reader.warning_of_missing(group.part);
    spec.metadata.warnings.extend(unfinished);
    let mut warnings = Vec::new();
    let file_tag = tags::colour(&reader.headers, group.part, &mut warnings);
    let weights = luminance_weights(&file_tag);
    // The caller applies the user's choice of space to the numbers as they are.
    let mut tag = None;
    if group.content != Content::Colour {
        spec.colour = ColourSpace::data(Origin::Tag("layer name or type"));
    } else if options.input_space.is_none() {
        spec.metadata.warnings.extend(warnings);
        tag = Some(tag_for(group.model, file_tag));
    }

    let layer = LayerReader {
        reader: &reader,
        header,
        group,
        region,
    };
    let keeps_stored = options.keeps_stored || (options.keeps_ids && group.content == Content::Ids);
    let stored = keeps_stored.then(|| layer.stored()).transpose()?;
    let mut image = if layer.is_plain() {
        let rows = LayerRows::new(reader, group, region, spec.pixel_format);
        let mut rows = RowReader::of_blocks(spec, name, rows);
        if stored.is_none()
            && tag
                .as_ref()
                .is_none_or(|tag| rows.spec.adopt_if_linear(tag))
        {
            return Ok(Decoded::Rows(rows));
        }
        rows.read_whole()?
    } else {
        layer.read_rebuilt(spec, weights)?
    };
    image.stored = stored.map(Arc::new);
    if let Some(tag) = tag {
        image = image.interpreted(&tag, options.keeps_stored)?;
    }
    Ok(Decoded::Linear(image))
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
    let is_uint = |&index: &usize| header.channels[index].sample_type == SampleType::Uint;
    spec.metadata.holds_integers = group.channels().iter().all(is_uint);
    if header.data_window != header.display_window {
        spec.metadata.windows = Some(Windows {
            display: header.display_window.relative_to(region.corner),
            data: header.data_window.relative_to(region.corner),
        });
    }
    spec.metadata.is_deep = header.is_deep;
    spec.metadata.has_mips = header
        .tiles
        .is_some_and(|tiles| tiles.level_mode != LevelMode::One);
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

    /// Whether its channels are R, G, B and alpha as they are, each with every pixel.
    fn is_plain(&self) -> bool {
        self.group.model != Model::LuminanceChroma && !self.channels().any(Channel::is_subsampled)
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
            let plane_index = channels.iter().position(|&channel| Some(channel) == slot)?;
            Some(Component {
                plane: &planes[plane_index],
                sampling: self.header.channels[channels[plane_index]].sampling,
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

    /// The file's own numbers, or where the picture has them.
    fn stored(&self) -> Result<Stored> {
        let is_uint = |channel: &Channel| channel.sample_type == SampleType::Uint;
        if self.is_plain() && !self.channels().any(is_uint) {
            let slots = self.group.slots_and_channels().into_iter();
            return Ok(Stored::Slots(slots.map(|(slot, _)| slot).collect()));
        }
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
