//! What a file's header says of the work of decoding it. A batch goes by that.

use super::byte_source::ByteSource;
use super::codec::Decoded;
use super::open::{decode, open_input};
use super::options::ReadOptions;
use super::registry::{Format, exr};
use super::sniff;
use super::standard_stream::is_standard_stream;
use crate::base::Size;
use crate::image::PixelFormat;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// What a header says of a picture's bulk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Survey {
    pub format: Format,
    pub size: Size,
    /// About the memory for each pixel while one layer is decoded whole.
    pub layer_pixel_bytes: u64,
    /// The same for all channels of a part of OpenEXR.
    pub part_pixel_bytes: u64,
    pub file_bytes: u64,
}

/// `None` for a pipe, which can be read only once, and for a header that makes no sense.
pub(crate) fn survey(path: &Path) -> Option<Survey> {
    if is_standard_stream(path) || !path.is_file() {
        return None;
    }
    let input = open_input(path, &ReadOptions::default()).ok()?;
    // One of the parsers is other people's; a damaged file must not end a batch.
    catch_unwind(AssertUnwindSafe(|| of_input(input))).ok()?
}

fn of_input(mut input: ByteSource) -> Option<Survey> {
    let format = sniff::recognise(&input.head().ok()?).ok()?;
    let file_bytes = input.length;
    let survey = |size, pixel_bytes| Survey {
        format,
        size,
        layer_pixel_bytes: pixel_bytes,
        part_pixel_bytes: pixel_bytes,
        file_bytes,
    };
    match format {
        Format::Exr => {
            let (size, part_pixel_bytes) = exr::Reader::new(input).ok()?.largest_part()?;
            // A layer has four channels at most, and half stays half.
            let layer_pixel_bytes = (2 * part_pixel_bytes).min(pixel_bytes(PixelFormat::Float));
            Some(Survey {
                part_pixel_bytes,
                ..survey(size, layer_pixel_bytes)
            })
        }
        Format::Hdf | Format::Pfm => match decode(input, &ReadOptions::default()).ok()? {
            Decoded::Rows(reader) => Some(survey(
                reader.spec.size,
                pixel_bytes(reader.spec.pixel_format),
            )),
            Decoded::Linear(_) | Decoded::Raster(_) => None,
        },
        _ => {
            let found = imagesize::reader_size(&mut input.reader).ok()?;
            let size = Size::claimed(found.width as u64, found.height as u64).ok()?;
            Some(survey(size, usual_pixel_bytes(format)))
        }
    }
}

fn pixel_bytes(format: PixelFormat) -> u64 {
    (format.words() * size_of::<u32>()) as u64
}

/// A file's samples and the linear pixels that are made of them, at its greatest usual depth.
fn usual_pixel_bytes(format: Format) -> u64 {
    match format {
        Format::Radiance => pixel_bytes(PixelFormat::Radiance),
        Format::Jpeg | Format::Bmp | Format::WebP => 4 + pixel_bytes(PixelFormat::Half),
        _ => 8 + pixel_bytes(PixelFormat::Float),
    }
}
