//! From a description to directories, with the fields that the standard demands of each format.

use crate::base::Size;
use crate::description::exif::{Context, FieldType, Tag, Value};
use crate::description::{Description, Resolution};
use crate::formats::ifd::{Fields, Tree};

const INCHES: u16 = 2;
const CENTRED: u16 = 1;
const SRGB: u16 = 1;
const UNCALIBRATED: u16 = 65535;

/// The kind of file that EXIF goes into.
#[derive(Clone, Copy)]
pub(in crate::formats) enum Container {
    /// Of this size.
    Jpeg(Size),
    /// The picture's directory is the file's own.
    Tiff,
    Other,
}

/// The TIFF structure that a format other than TIFF embeds. `None` if there is nothing to say.
pub(in crate::formats) fn to_bytes(
    description: &Description,
    container: Container,
    is_srgb: bool,
) -> Option<Vec<u8>> {
    let has_content = description.exif.has_content();
    has_content.then(|| tree(description, container, is_srgb).to_bytes())
}

/// The directories of a description's EXIF and resolution.
pub(in crate::formats) fn tree(
    description: &Description,
    container: Container,
    is_srgb: bool,
) -> Tree {
    let mut tree = Tree {
        maker_note_offset: description.exif.maker_note_offset,
        ..Tree::default()
    };
    for (tag, value) in description.exif.fields() {
        let directory = match tag.context() {
            Context::Tiff => &mut tree.image,
            Context::Exif => &mut tree.exif,
            Context::Gps => &mut tree.gps,
            _ => continue,
        };
        directory.insert(tag.number(), value.clone());
    }
    match container {
        Container::Jpeg(size) => {
            let resolution = description.resolution.unwrap_or(Resolution::UNKNOWN);
            add_resolution(&mut tree.image, resolution);
            add_jpeg_fields(&mut tree, size);
        }
        Container::Tiff => {
            if let Some(resolution) = description.resolution {
                add_resolution(&mut tree.image, resolution);
            }
        }
        Container::Other => {}
    }
    if !tree.exif.is_empty() {
        let space = if is_srgb { SRGB } else { UNCALIBRATED };
        add(&mut tree.exif, Tag::ColorSpace, Value::shorts(&[space]));
        add(&mut tree.exif, Tag::ExifVersion, undefined(*b"0232"));
        add(&mut tree.exif, Tag::FlashpixVersion, undefined(*b"0100"));
    }
    if !tree.gps.is_empty() {
        let version = Value::new(FieldType::Byte, [2, 3, 0, 0]);
        add(&mut tree.gps, Tag::GPSVersionID, version);
    }
    tree
}

/// Adds a field, unless the directory has it.
fn add(directory: &mut Fields, tag: Tag, value: Value) {
    directory.entry(tag.number()).or_insert(value);
}

fn undefined(bytes: [u8; 4]) -> Value {
    Value::new(FieldType::Undefined, bytes)
}

fn add_resolution(image: &mut Fields, resolution: Resolution) {
    let pixels = resolution.in_inches();
    add(image, Tag::XResolution, Value::fractions(&[pixels.x]));
    add(image, Tag::YResolution, Value::fractions(&[pixels.y]));
    add(image, Tag::ResolutionUnit, Value::shorts(&[INCHES]));
}

fn add_jpeg_fields(Tree { image, exif, .. }: &mut Tree, size: Size) {
    let y_cb_cr = undefined([1, 2, 3, 0]);
    add(image, Tag::YCbCrPositioning, Value::shorts(&[CENTRED]));
    add(exif, Tag::ComponentsConfiguration, y_cb_cr);
    add(exif, Tag::PixelXDimension, Value::longs(&[size.width()]));
    add(exif, Tag::PixelYDimension, Value::longs(&[size.height()]));
}
