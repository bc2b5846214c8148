//! HDF: the letters `HDF`, width and height as little-endian u32, then RGBE pixels, top row first.
//!
//! The codec is ours because after those eleven bytes the file is the picture as we hold it.

use crate::base::Size;
use crate::description::Description;
use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::{
    AlphaHandling, Calibration, Codec, Decoded, LinearWrite, LinearWriter,
};
use crate::formats::options::{Saved, WriteOptions};
use crate::formats::output::{Access, WriteSeek};
use crate::formats::rows::{RowReader, Source};
use crate::image::metadata::Depth;
use crate::image::{FileMetadata, ImageSpec, PixelFormat, Rows};

const SIGNATURE: &[u8; 3] = b"HDF";

pub(super) static CODEC: Codec = Codec {
    extensions: &["hdf"],
    mime_types: &[],
    sniff: |head| head.starts_with(SIGNATURE),
    read: |input, _| open(input).map(Decoded::Rows),
    linear: Some(LinearWriter {
        depths: &[Depth::ThirtyTwo],
        access: Access::Sequential,
        alpha: AlphaHandling::OverBlack,
        keeps_primaries: |_, _| false,
        names_primaries: |_| false,
        calibration: Calibration::None,
        keeps: Description::nothing,
        write: LinearWrite::Rows(write),
    }),
    display: None,
};

fn open(mut input: ByteSource) -> Result<RowReader> {
    let _signature: [u8; 3] = input.read_array()?;
    let width = u32::from_le_bytes(input.read_array()?);
    let height = u32::from_le_bytes(input.read_array()?);
    let size = Size::new(width, height)?;
    size.require_bytes(size.pixels() as u64 * 4, input.remaining()?)?;
    let mut spec = ImageSpec::new(size, PixelFormat::Hdf);
    spec.metadata = FileMetadata::with_channels("RGB");
    RowReader::new(spec, input, None)
}

fn write(
    source: Source<'_>,
    _: &WriteOptions,
    _: &Description,
    out: &mut dyn WriteSeek,
) -> Result<Saved> {
    let size = source.spec().size;
    out.write_all(SIGNATURE)?;
    out.write_all(&size.width().to_le_bytes())?;
    out.write_all(&size.height().to_le_bytes())?;
    let encode = |rows: Rows<'_>, _: &mut _, words: &mut Vec<u32>| {
        *words = rows.repacked(PixelFormat::Hdf).into_owned();
        Ok(())
    };
    source.for_each_strip(encode, |words| {
        Ok(out.write_all(bytemuck::cast_slice(words))?)
    })?;
    Ok(Saved::default())
}
