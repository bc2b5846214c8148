//! From a picture's directory, and those of EXIF that hang on it, to a description.
//!
//! Damage costs only the fields that it touches: the pixels are still good.

use crate::description::exif::{Context, FieldType, Tag, Value, name_of};
use crate::description::{Description, Resolution};
use crate::formats::byte_source::ByteSource;
use crate::formats::ifd::{self, ByteOrder, Chain, Directory};
use glam::DVec2;

/// What the fields of one picture may take together. Damaged ones can all lead to the same bytes.
const MAX_BYTES: u64 = 32 << 20;
const DAMAGED: &str = "damaged EXIF";

const XMP: u16 = 700;
const CENTIMETRES: u64 = 3;
const INCHES: u64 = 2;

/// The fields of a picture's own directory that have a name, and are no part of its storage.
const DESCRIPTIVE: [Tag; 10] = [
    Tag::Artist,
    Tag::Copyright,
    Tag::DateTime,
    Tag::ImageDescription,
    Tag::Make,
    Tag::Model,
    Tag::Orientation,
    Tag::PrimaryChromaticities,
    Tag::Software,
    Tag::WhitePoint,
];

/// Takes in the bytes of a TIFF structure, as formats other than TIFF embed it.
pub(in crate::formats) fn read(bytes: &[u8], description: &mut Description) {
    // Some writers keep the prefix that it has in a JPEG.
    let bytes = bytes.strip_prefix(b"Exif\0\0").unwrap_or(bytes);
    let input = &mut ByteSource::from_bytes(bytes.to_vec());
    if ifd::has_signature(bytes)
        && let Ok(Some(first)) = Chain::start(input).and_then(|mut chain| chain.next(input))
    {
        read_directory(input, &first, description);
    } else {
        description.add_unread(DAMAGED);
    }
}

/// Takes in what a picture's directory says beside the way that its pixels are stored.
pub(in crate::formats) fn read_directory(
    input: &mut ByteSource,
    directory: &Directory,
    description: &mut Description,
) {
    if let Some(resolution) = resolution(input, directory) {
        description.resolution = Some(resolution);
    }
    let mut reader = Reader {
        input,
        description,
        room: MAX_BYTES,
    };
    reader.read_image_fields(directory);
    reader.read_child(directory, ifd::GPS_POINTER, Context::Gps);
    if let Some(exif) = reader.read_child(directory, ifd::EXIF_POINTER, Context::Exif) {
        reader.read_child(&exif, ifd::INTEROPERABILITY_POINTER, Context::Interop);
    }
}

fn resolution(input: &mut ByteSource, directory: &Directory) -> Option<Resolution> {
    let [across] = directory.rationals(input, Tag::XResolution.number())?;
    let [down] = directory.rationals(input, Tag::YResolution.number())?;
    let pixels = DVec2::new(across, down);
    let unit = directory
        .integer(input, Tag::ResolutionUnit.number())
        .ok()?;
    match unit.unwrap_or(INCHES) {
        // Some writers mean no unit by this.
        _ if across == 1.0 => None,
        INCHES => Resolution::per_inch(pixels),
        CENTIMETRES => Resolution::per_metre(100.0 * pixels),
        _ => None,
    }
}

/// What a field of a picture's directory is, if it is neither read nor about storage.
fn unread_name(number: u16) -> Option<String> {
    let name = match number {
        286 | 287 => "the position on the page",
        // TIFF's own, for JPEG and YCbCr, SGI's, Pixar's, the profile, and StoNits.
        254..=347 | 512..=532 | 32995..=32998 | 33300..=33306 | 34675 | 37439 => return None,
        // The pointers; Epson's hints for printers; the room that Windows leaves.
        ifd::EXIF_POINTER | ifd::GPS_POINTER | 50341 | 59932 => return None,
        33723 => "IPTC",
        34377 => "Photoshop's resources",
        37724 => "Photoshop's layers",
        33550 | 33922 | 34264 | 34735..=34737 => "GeoTIFF's coordinates",
        _ => return Some(format!("TIFF tag {number}")),
    };
    Some(name.to_owned())
}

struct Reader<'a> {
    input: &'a mut ByteSource,
    description: &'a mut Description,
    /// What is left of [`MAX_BYTES`].
    room: u64,
}

impl Reader<'_> {
    fn read_image_fields(&mut self, directory: &Directory) {
        for number in directory.tags() {
            let tag = Tag(Context::Tiff, number);
            let is_ours_to_name = tag.description().is_none() && name_of(tag).is_some();
            // Some writers put the exposure here.
            let misplaced = Tag(Context::Exif, number);
            if DESCRIPTIVE.contains(&tag) || is_ours_to_name {
                self.read_field(directory, tag);
            } else if number == XMP {
                if let Some(packet) = self.value(directory, number) {
                    self.description.add_xmp(&packet.bytes);
                }
            } else if name_of(misplaced).is_some() {
                self.read_field(directory, misplaced);
            } else if let Some(name) = unread_name(number) {
                self.description.add_unread(name);
            }
        }
    }

    /// Reads all fields of the directory that a pointer leads to, and gives that directory.
    fn read_child(
        &mut self,
        parent: &Directory,
        pointer: u16,
        context: Context,
    ) -> Option<Directory> {
        /// Windows leaves room with the first, and says with the second how far it moved the note.
        const PADDING: [u16; 2] = [59932, 59933];

        let offset = parent.integer(self.input, pointer).ok()??;
        let Ok(child) = parent.at(self.input, offset) else {
            self.description.add_unread(DAMAGED);
            return None;
        };
        for number in child.tags() {
            if number != ifd::INTEROPERABILITY_POINTER && !PADDING.contains(&number) {
                self.read_field(&child, Tag(context, number));
            }
        }
        Some(child)
    }

    fn value(&mut self, directory: &Directory, number: u16) -> Option<Value> {
        let room = self.room.checked_sub(directory.byte_count(number));
        let value = room.and_then(|room| {
            self.room = room;
            directory.value(self.input, number)
        });
        if value.is_none() {
            self.description.add_unread(DAMAGED);
        }
        value
    }

    fn read_field(&mut self, directory: &Directory, tag: Tag) {
        let Some(mut value) = self.value(directory, tag.number()) else {
            return;
        };
        match value.field_type {
            _ if value.bytes.is_empty() => return,
            // Offsets lead nowhere in another file, and a classic one has no room for these.
            FieldType::Ifd | FieldType::Ifd8 | FieldType::Long8 | FieldType::SignedLong8 => return,
            FieldType::Ascii | FieldType::Utf8 => {
                value.field_type = FieldType::Ascii;
                if !value.bytes.ends_with(&[0]) {
                    value.bytes.push(0);
                }
            }
            _ => {}
        }
        if directory.byte_order == ByteOrder::BigEndian {
            swap_embedded_numbers(tag, &mut value.bytes);
        }
        let exif = &mut self.description.exif;
        if tag == Tag::MakerNote {
            exif.maker_note_offset = directory.offset_of(tag.number());
        }
        exif.set(tag, value);
    }
}

/// Two fields of plain bytes have 16-bit numbers in them, in the order of their file.
fn swap_embedded_numbers(tag: Tag, bytes: &mut [u8]) {
    let numbers = match tag {
        Tag::UserComment if bytes.starts_with(b"UNICODE\0") => &mut bytes[8..],
        Tag::CFAPattern if bytes.len() >= 4 => &mut bytes[..4],
        _ => return,
    };
    for number in numbers.as_chunks_mut::<2>().0 {
        number.reverse();
    }
}
