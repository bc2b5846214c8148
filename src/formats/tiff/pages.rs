//! Finding a TIFF's pages among its directories, some of which are previews, masks or raw data.

use super::channels::camera_raw;
use super::tag::{self, photometric, subfile};
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::ifd::{self, Chain, Directory};

/// No raw file has more.
const MAX_SUBDIRECTORIES: u64 = 16;

/// A TIFF's pictures.
pub(super) struct Pages {
    /// There is at least one.
    pub directories: Vec<Directory>,
    /// The file's first directory, if that is only a preview. It describes the whole file.
    pub preview: Option<Directory>,
}

impl Pages {
    /// Reads every directory that is a picture in its own right.
    pub fn read(input: &mut ByteSource, warnings: &mut Vec<String>) -> Result<Self> {
        let mut chain = Chain::start(input)?;
        let Some(first) = chain.next(input)? else {
            return Err(Error::invalid("the TIFF has no directory"));
        };
        // Raw files lead with a preview, marked or not, and keep the sensor's data further on.
        let mut children = subdirectories(input, &first);
        if first.has(tag::DNG_VERSION) || children.iter().any(|child| is_raw(input, child)) {
            return Err(camera_raw());
        }
        let mut later = Vec::new();
        // A texture's other directories are its mips.
        if !first.has(tag::PIXAR_TEXTURE_FORMAT)
            && let Err(error) = add_later_pages(input, &mut chain, &mut later)
        {
            let count = 1 + later.len();
            warnings.push(format!(
                "whatever follows page {count} is not read ({error})"
            ));
        }
        if later.iter().any(|page| is_raw(input, page)) {
            return Err(camera_raw());
        }
        // A pyramid's levels are smaller than their parent.
        let first_width = width(input, &first);
        let has_larger_child = children.iter().any(|it| width(input, it) > first_width);
        if has_larger_child && first.has(tag::MAKE) {
            return Err(camera_raw());
        }
        if is_page(input, &first)? && !has_larger_child {
            later.insert(0, first);
            return Ok(Self::without_preview(later));
        }

        children.retain(|child| is_page(input, child).unwrap_or(false));
        children.extend(later);
        if !children.is_empty() {
            return Ok(Self {
                directories: children,
                preview: Some(first),
            });
        }
        // Some makers keep the sensor's data in their own note.
        if first.has(tag::SUB_IFDS) || has_maker_note(input, &first) {
            return Err(camera_raw());
        }
        if first.has(tag::IMAGE_WIDTH) {
            warnings.push("its only picture is marked as a preview or a mask".to_owned());
        }
        Ok(Self::without_preview(vec![first]))
    }

    fn without_preview(directories: Vec<Directory>) -> Self {
        Self {
            directories,
            preview: None,
        }
    }
}

fn add_later_pages(
    input: &mut ByteSource,
    chain: &mut Chain,
    pages: &mut Vec<Directory>,
) -> Result<()> {
    while let Some(directory) = chain.next(input)? {
        if is_page(input, &directory)? {
            pages.push(directory);
        }
    }
    Ok(())
}

/// Whether a directory is a picture, and neither a smaller copy of one nor a mask.
fn is_page(input: &mut ByteSource, directory: &Directory) -> Result<bool> {
    let kind = directory.integer(input, tag::NEW_SUBFILE_TYPE)?;
    let old_kind = directory.integer(input, tag::SUBFILE_TYPE)?;
    Ok(directory.has(tag::IMAGE_WIDTH)
        && kind.unwrap_or(0) & (subfile::REDUCED_RESOLUTION | subfile::MASK) == 0
        && old_kind != Some(subfile::OLD_REDUCED_RESOLUTION))
}

fn width(input: &mut ByteSource, directory: &Directory) -> Option<u64> {
    directory.integer(input, tag::IMAGE_WIDTH).ok().flatten()
}

/// Those that can be read.
fn subdirectories(input: &mut ByteSource, parent: &Directory) -> Vec<Directory> {
    let offsets = parent.integers(input, tag::SUB_IFDS, MAX_SUBDIRECTORIES);
    let children = offsets.unwrap_or_default().into_iter();
    children
        .filter_map(|offset| parent.at(input, offset).ok())
        .collect()
}

/// Whether a directory holds a sensor's own values.
fn is_raw(input: &mut ByteSource, directory: &Directory) -> bool {
    let model = directory.integer(input, tag::PHOTOMETRIC_INTERPRETATION);
    directory.has(tag::CFA_PATTERN)
        || matches!(
            model,
            Ok(Some(
                photometric::COLOUR_FILTER_ARRAY | photometric::LINEAR_RAW
            ))
        )
}

fn has_maker_note(input: &mut ByteSource, directory: &Directory) -> bool {
    let Ok(Some(offset)) = directory.integer(input, ifd::EXIF_POINTER) else {
        return false;
    };
    let exif = directory.at(input, offset);
    exif.is_ok_and(|exif| exif.has(tag::MAKER_NOTE))
}
