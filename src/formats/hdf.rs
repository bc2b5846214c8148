//! HDF: the letters `HDF`, width and height as little-endian u32, then RGBE pixels from the top row down.

use super::input::Input;
use super::row_reader::RowReader;
use crate::base::Size;
use crate::error::Result;
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use std::io::Write;

pub(super) fn open(mut input: Input) -> Result<RowReader> {
    input.read_array::<3>()?;
    let size = Size::new(
        u32::from_le_bytes(input.read_array()?),
        u32::from_le_bytes(input.read_array()?),
    )?;
    size.require_bytes(size.pixels() as u64 * 4, input.remaining()?)?;
    let spec = ImageSpec {
        metadata: FileMetadata::with_channels("RGB"),
        ..ImageSpec::new(size, PixelFormat::Hdf)
    };
    RowReader::new(spec, input, None)
}

pub(super) fn write(image: &Image, out: &mut dyn Write) -> Result<()> {
    let size = image.size();
    out.write_all(
        &[
            &b"HDF"[..],
            &size.width().to_le_bytes(),
            &size.height().to_le_bytes(),
        ]
        .concat(),
    )?;
    for row in image.rows(0..size.height()).each() {
        out.write_all(bytemuck::cast_slice(&super::radiance::pack_row(
            row,
            PixelFormat::Hdf,
        )))?;
    }
    Ok(())
}
