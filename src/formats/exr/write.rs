//! Writing a picture as one RGB or RGBA layer.

use super::attribute::Attributes;
use super::channel::{self, Channel};
use super::compression::{Compression, dwa};
use super::description;
use super::header::Header;
use super::layout::Block;
use super::plane::store_floats;
use super::tags;
use super::writer::Writer;
use crate::base::{Rect, zeroed};
use crate::description::Description;
use crate::error::Result;
use crate::formats::contents::SampleType;
use crate::formats::options::{Saved, WriteOptions};
use crate::formats::output::WriteSeek;
use crate::image::metadata::Depth;
use crate::image::{Alpha, Image, ImageSpec};
use std::sync::atomic::{AtomicU64, Ordering};

/// The channels in the file's alphabetical order, each with its index in a pixel.
fn slots(alpha: Alpha) -> &'static [(&'static str, usize)] {
    match alpha {
        Alpha::None => &[("B", 2), ("G", 1), ("R", 0)],
        _ => &[("A", 3), ("B", 2), ("G", 1), ("R", 0)],
    }
}

/// The type that a depth asks for.
pub(super) fn sample_type_of(depth: Depth) -> SampleType {
    match depth {
        Depth::ThirtyTwo => SampleType::Float,
        _ => SampleType::Half,
    }
}

fn header(spec: &ImageSpec, options: &WriteOptions, description: &Description) -> Header {
    let mut attributes = Attributes::default();
    tags::set_metadata(&mut attributes, &spec.metadata);
    description::write(&mut attributes, description);
    let mut default_type = SampleType::Half;
    if spec.colour.is_data {
        tags::set_data(&mut attributes);
        default_type = SampleType::Float;
    } else {
        tags::set_primaries(&mut attributes, spec.colour.primaries());
    }
    let sample_type = options.depth.map_or(default_type, sample_type_of);
    let channel = |&(name, _): &(&str, usize)| Channel::new(name, sample_type);
    let whole = Rect::from(spec.size);
    let display_window = match spec.metadata.windows {
        // The picture was read with its overscan.
        Some(windows) if windows.display.union(windows.data) == whole => windows.display,
        _ => whole,
    };
    Header {
        channels: slots(spec.alpha).iter().map(channel).collect(),
        compression: Compression::Written(options.compression),
        data_window: whole,
        display_window,
        tiles: None,
        is_deep: false,
        attributes,
    }
}

/// Writes a picture in its own primaries.
pub(super) fn write(
    image: &Image,
    options: &WriteOptions,
    description: &Description,
    out: &mut dyn WriteSeek,
) -> Result<Saved> {
    let headers = [header(&image.spec, options, description)];
    let [header] = &headers;
    let is_exact = vec![image.spec.colour.is_data; header.channels.len()];
    let channels = dwa::disguised(&header.channels, &is_exact);
    let blocks = header.levels()[0].blocks_in(header.data_window);
    let is_lossy = channels
        .iter()
        .any(|channel| dwa::is_lossy(options.compression, channel));
    let clamped = AtomicU64::new(0);
    let mut writer = Writer::new(out, &headers)?;
    writer.write_blocks(0, &channels, &blocks, |block| {
        let mut lines = zeroed(channel::block_byte_count(&channels, block.area))?;
        let mut samples = samples(image, block);
        let replaced = is_lossy.then(|| dwa::count_replaced(samples.iter().copied()));
        let too_large = store_floats(&mut samples, channels[0].sample_type, &mut lines);
        clamped.fetch_add(replaced.unwrap_or(too_large), Ordering::Relaxed);
        Ok(lines)
    })?;
    writer.finish()?;
    Ok(Saved {
        clamped: clamped.into_inner(),
        ..Saved::default()
    })
}

/// A block's samples, premultiplied: each row's channels in turn.
fn samples(image: &Image, block: &Block) -> Vec<f32> {
    let slots = slots(image.alpha());
    let mut samples = Vec::with_capacity(block.area.pixels() * slots.len());
    let rows = block.area.rows();
    for row in image.rows(rows.start as u32..rows.end as u32).each() {
        let mut pixels: Vec<_> = row.pixels().collect();
        if image.alpha() == Alpha::Straight && !image.spec.colour.is_data {
            for pixel in &mut pixels {
                *pixel = (*pixel * pixel.w).with_w(pixel.w);
            }
        }
        for &(_, slot) in slots {
            samples.extend(pixels.iter().map(|pixel| pixel[slot]));
        }
    }
    samples
}
