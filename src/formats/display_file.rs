//! Writing display values to a target.

use super::atomic::Sink;
use super::codec::{DisplayWriter, HdrStorage};
use super::display::{DisplayEncoding, DisplayLayout, SampleFormat, StripSink, Strips, strip_rows};
use super::output::{Access, WriteSeek};
use super::registry::Format;
use super::target::Target;
use crate::base::Size;
use crate::base::text::listed;
use crate::colour::Encoding;
use crate::error::{Error, Result};
use crate::image::metadata::Depth;
use rayon::prelude::*;
use std::path::Path;

/// The strips that each core encodes before any is written.
const STRIPS_FOR_EACH_CORE: usize = 8;

/// A file of display values that is ready to be written.
pub(crate) struct DisplayFile<'a> {
    path: &'a Path,
    writer: &'static DisplayWriter,
    pub layout: DisplayLayout,
}

impl Format {
    /// How it holds an HDR rendition.
    pub(crate) fn hdr_storage(self) -> HdrStorage {
        self.codec()
            .display
            .as_ref()
            .map_or(HdrStorage::None, |writer| writer.hdr)
    }
}

impl<'a> Target<'a> {
    /// Whether a file of display values can say that it is in another space than sRGB.
    pub fn names_space(&self) -> bool {
        let writer = self.format.codec().display.as_ref();
        writer.is_some_and(|writer| writer.names_space)
    }

    /// Fails unless the file can hold an HDR rendition. The error names the formats that can.
    pub fn require_hdr(&self) -> Result<()> {
        let title = self.format.title();
        let cause = match (self.format.hdr_storage(), self.options.depth) {
            (HdrStorage::Pq(_), Some(Depth::Eight)) => format!("an HDR {title} has 16 bits, not 8"),
            (HdrStorage::None, _) => {
                let offers = Format::ALL
                    .iter()
                    .filter_map(|format| match format.hdr_storage() {
                        HdrStorage::None => None,
                        HdrStorage::Pq(_) => Some(format!("{} (as PQ)", format.title())),
                        HdrStorage::GainMap(_) => {
                            Some(format!("{} (with a gain map)", format.title()))
                        }
                    });
                format!(
                    "{title} cannot hold a picture for an HDR display; {} can",
                    listed(offers, "and")
                )
            }
            _ => return Ok(()),
        };
        Err(Error::usage(cause).in_file(self.path))
    }

    /// As [`Self::display_file`], with the samples of an HDR rendition.
    pub fn hdr_file(&self, size: Size, wants_alpha: bool) -> Result<DisplayFile<'a>> {
        self.require_hdr()?;
        let mut file = self.display_file(size, wants_alpha, None)?;
        if matches!(file.hdr_storage(), HdrStorage::Pq(_)) {
            file.layout.sample_format = SampleFormat::U16;
        }
        Ok(file)
    }

    /// The file for a picture of this size. It has alpha if it is wanted and the format holds it.
    pub fn display_file(
        &self,
        size: Size,
        wants_alpha: bool,
        source_depth: Option<Depth>,
    ) -> Result<DisplayFile<'a>> {
        let format = self.format;
        let (Some(writer), false) = (&format.codec().display, self.is_high_range()) else {
            let cause = format!("this kind of {format} holds linear values, not display values");
            return Err(Error::usage(cause).in_file(self.path));
        };
        if size.uvec2().max_element() > writer.max_side {
            let title = format.title();
            let cause = format!(
                "{size} is beyond {title}'s limit of {} pixels a side",
                writer.max_side
            );
            return Err(Error::limit(cause).in_file(self.path));
        }
        let default_depth = if writer.keeps_source_depth {
            source_depth
        } else {
            None
        };
        let sample_format = match self.options.depth.or(default_depth) {
            Some(Depth::Sixteen) => SampleFormat::U16,
            _ => SampleFormat::U8,
        };
        let layout = DisplayLayout {
            size,
            has_alpha: wants_alpha && writer.holds_alpha,
            sample_format,
            encoding: DisplayEncoding::Colour(Encoding::SRGB),
            options: self.options,
            description: Default::default(),
        };
        Ok(DisplayFile {
            path: self.path,
            writer,
            layout,
        })
    }
}

impl DisplayFile<'_> {
    /// How the format holds an HDR rendition.
    pub fn hdr_storage(&self) -> HdrStorage {
        self.writer.hdr
    }

    /// Lets a function write the whole file.
    pub fn write_with(
        &self,
        sink: &mut Sink<'_>,
        write: impl FnOnce(&DisplayLayout, &mut dyn WriteSeek) -> Result<()>,
    ) -> Result<()> {
        sink.write(self.path, self.writer.access, |out| {
            write(&self.layout, out)
        })
    }

    /// The part of encoding that strips can do in parallel. `rgba` has native-endian samples.
    pub fn encode_strip(&self, rgba: &[u8], encoded: &mut Vec<u8>) -> Result<()> {
        (self.writer.encode_strip)(&self.layout, rgba, encoded)
    }

    /// Writes the strips, each made by [`Self::encode_strip`], as they come.
    pub fn write_strips(&self, sink: &mut Sink<'_>, strips: Strips<'_>) -> Result<()> {
        sink.write(self.path, self.writer.access, |out| {
            (self.writer.write)(&self.layout, out, strips)
        })
    }

    /// As [`Self::write_strips`], and then lets a function go back into the file.
    pub fn write_strips_and_amend(
        &self,
        sink: &mut Sink<'_>,
        strips: Strips<'_>,
        amend: impl FnOnce(&mut dyn WriteSeek) -> Result<()>,
    ) -> Result<()> {
        sink.write(self.path, Access::Seeking, |out| {
            (self.writer.write)(&self.layout, out, strips)?;
            amend(out)
        })
    }

    /// Writes RGBA pixels that are already in memory.
    pub fn write_pixels(&self, sink: &mut Sink<'_>, rgba: &[u8]) -> Result<()> {
        self.write_strips(sink, &mut |strips| self.encode_pixels(rgba, strips))
    }

    /// Encodes RGBA pixels strip by strip, for a sink.
    pub fn encode_pixels(&self, rgba: &[u8], sink: StripSink<'_>) -> Result<()> {
        let size = self.layout.size;
        let strip_pixels = (strip_rows(size) * size.width()) as usize;
        let strip_bytes = strip_pixels * 4 * self.layout.sample_bytes();
        let encode = |strip: &[u8]| {
            let mut encoded = Vec::new();
            self.encode_strip(strip, &mut encoded).map(|()| encoded)
        };
        let group_bytes = strip_bytes * STRIPS_FOR_EACH_CORE * rayon::current_num_threads();
        for group in rgba.chunks(group_bytes) {
            let strips: Result<Vec<_>> = group.par_chunks(strip_bytes).map(encode).collect();
            strips?.iter().try_for_each(|strip| sink(strip))?;
        }
        Ok(())
    }
}
