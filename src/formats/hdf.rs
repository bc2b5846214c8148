//! HDF: the letters `HDF`, width and height as little-endian u32, then RGBE pixels from the top row down.

use super::input::Input;
use super::packed::PackedReader;
use crate::error::Result;
use crate::image::{Description, Encoding, Image, Metadata, Size};
use std::io::Write;

pub(super) fn open(mut input: Input) -> Result<PackedReader> {
    input.read_array::<3>()?;
    let size = Size::new(
        u32::from_le_bytes(input.read_array()?),
        u32::from_le_bytes(input.read_array()?),
    )?;
    size.require_bytes(size.pixels() as u64 * 4, input.remaining()?)?;
    let description = Description {
        metadata: Metadata::with_channels("RGB"),
        ..Description::new(size, Encoding::Hdf)
    };
    PackedReader::new(description, input, None)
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
            Encoding::Hdf,
        )))?;
    }
    Ok(())
}
