//! TIFF: float and integer samples through the `tiff` crate, LogLuv by ourselves.

mod directory;
mod logluv;
mod samples;
mod write;


use crate::base::Size;
use crate::formats::atomic::Access;
use crate::formats::codec::{AlphaHandling, Codec, Decoded, DisplayWriter, LinearWriter};
use crate::formats::display::DisplayLayout;
use crate::formats::exif;
use crate::formats::input::Input;
use crate::formats::options::Saved;
use crate::image::metadata::Depth;
use crate::error::{Error, Result};
use crate::image::orientation::Orientation;
use directory::Directory;
use tiff::tags::Tag;

pub(super) static CODEC: Codec = Codec {
    extensions: &["tiff", "tif"],
    mime_types: &["image/tiff"],
    sniff: |head| matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]),
    read: |input, _| read(input),
    linear: Some(LinearWriter {
        depths: &[Depth::ThirtyTwo],
        access: Access::Seeking,
        alpha: AlphaHandling::Kept,
        keeps_primaries: |_, _| false,
        write: |image, _, out| write::write_float(image, out).map(|()| Saved::default()),
    }),
    display: Some(DisplayWriter {
        depths: &[Depth::Eight, Depth::Sixteen],
        keeps_source_depth: false,
        holds_alpha: true,
        max_side: Size::MAX_SIDE,
        access: Access::Seeking,
        encode_strip: DisplayLayout::pack_strip,
        write: |layout, out, strips| write::write_display(layout, &layout.gather(strips)?, out),
    }),
};

const DNG_VERSION_TAG: u16 = 50706;
const SUB_DIRECTORIES_TAG: u16 = 330;
const EXIF_DIRECTORY_TAG: u16 = 34665;
const SGI_LOG: u64 = 34676;
const SGI_LOG_24: u64 = 34677;

fn error(error: tiff::TiffError) -> Error {
    match error {
        tiff::TiffError::IoError(error) => error.into(),
        tiff::TiffError::UnsupportedError(feature) => {
            Error::unsupported(format!("TIFF feature not supported: {feature}"))
        }
        other => Error::invalid(format!("damaged TIFF: {other}")),
    }
}

fn unsupported<T>(feature: &str) -> Result<T> {
    Err(Error::unsupported(format!(
        "TIFF with {feature} is not supported"
    )))
}

pub(super) fn read(mut input: Input) -> Result<Decoded> {
    let directory = Directory::read(&mut input)?;
    let mut value = |tag| directory.value(&mut input, tag);
    let (photometric, compression) = (
        value(Tag::PhotometricInterpretation)?.unwrap_or(1),
        value(Tag::Compression)?.unwrap_or(1),
    );
    // Raw files lead with a preview, and keep the sensor's data in a subdirectory.
    let leads_with_preview =
        value(Tag::NewSubfileType)? == Some(1) && directory.has(SUB_DIRECTORIES_TAG);
    if directory.has(DNG_VERSION_TAG) || leads_with_preview || matches!(photometric, 32803 | 34892)
    {
        return Err(Error::unsupported(
            "this is camera raw (such as DNG, NEF or ARW), which hdrvis does not read",
        ));
    }
    if value(Tag::FillOrder)? == Some(2) {
        return unsupported("reversed bits (FillOrder 2)");
    }
    let orientation = Orientation::from_tag(value(Tag::Orientation)?.unwrap_or(1) as u32);
    let chunks = directory.chunks(&mut input)?;
    let mut decoded = match (compression, photometric) {
        (SGI_LOG_24, _) => return unsupported("24-bit LogLuv (SGILog24)"),
        (34925, _) => return unsupported("LZMA compression"),
        (50000, _) => return unsupported("Zstandard compression"),
        (SGI_LOG, _) => Decoded::Linear(logluv::read(&mut input, &chunks, photometric == 32845)?),
        (_, 0..=2) | (7, 6) => samples::read(&mut input, &directory, &chunks)?,
        (_, 3) => return unsupported("a colour palette"),
        (_, 5) => return unsupported("CMYK colour"),
        (_, 6) => return unsupported("YCbCr colour outside JPEG"),
        (_, 8..=10) => return unsupported("Lab colour"),
        (_, other) => return unsupported(&format!("photometric interpretation {other}")),
    };
    match &mut decoded {
        Decoded::Linear(image) => {
            orientation.make_upright(&mut image.spec.size, &mut image.words)?
        }
        Decoded::Raster(image) => {
            image.make_upright(orientation)?;
            if directory.has(EXIF_DIRECTORY_TAG) || input.length < 1 << 28 {
                // EXIF offsets point anywhere in the file, so its reader needs all of it.
                let length = input.length;
                exif::parse(input.read_range(0, length)?)
                    .inspect(|exif| exif::describe(exif, image));
            }
        }
        Decoded::Rows(_) => {}
    }
    Ok(decoded)
}
