//! A cube map as six files. In memory it is a strip, in the order of [`FACE_NAMES`].

use super::alpha::premultiplied;
use super::face_names::SPELLINGS;
use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::{self, ReadOptions};
use crate::image::metadata::FACE_NAMES;
use crate::image::{Alpha, Image, PixelFormat, SdrRendition};
use glam::UVec2;
use std::borrow::Borrow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What each face's name replaces in a path.
const PLACEHOLDER: &str = "{face}";

/// Whether a path stands for six files by having [`PLACEHOLDER`] in it.
pub(crate) fn has_placeholder(path: &Path) -> bool {
    path.to_string_lossy().contains(PLACEHOLDER)
}

/// The six files of a pattern. Without [`PLACEHOLDER`], `sky.exr` gives `sky_right.exr` and so on.
pub(crate) fn paths(pattern: &Path) -> [PathBuf; 6] {
    FACE_NAMES.map(|name| path_of_face(pattern, name))
}

/// The six files that a pattern stands for, in whichever usual spelling all of them exist.
pub(crate) fn existing_paths(pattern: &Path) -> [PathBuf; 6] {
    for spelling in SPELLINGS {
        let candidates = spelling.map(|name| path_of_face(pattern, name));
        if candidates.iter().all(|path| path.exists()) {
            return candidates;
        }
    }
    paths(pattern)
}

fn path_of_face(pattern: &Path, name: &str) -> PathBuf {
    if let Some(text) = pattern.to_str()
        && text.contains(PLACEHOLDER)
    {
        return text.replace(PLACEHOLDER, name).into();
    }
    let mut file_name = pattern.file_stem().unwrap_or_default().to_owned();
    file_name.push(format!("_{name}"));
    if let Some(extension) = pattern.extension() {
        file_name.push(".");
        file_name.push(extension);
    }
    pattern.with_file_name(file_name)
}

/// Reads the faces into a strip.
///
/// # Errors
/// A face cannot be read, or they are not all squares of one size.
pub(crate) fn read(paths: &[PathBuf; 6], options: &ReadOptions) -> Result<Image> {
    let mut faces = Vec::new();
    for path in paths {
        faces.push(formats::read(path, options)?);
    }
    let side = faces[0].size().width();
    for (face, path) in faces.iter().zip(paths) {
        let size = face.size();
        if size.width() != side || size.height() != side {
            let cause = format!("this face is {size}, and all must be {side}x{side}");
            return Err(Error::invalid(cause).in_file(path));
        }
    }
    let primaries = faces[0].spec.colour.primaries();
    if faces
        .iter()
        .any(|face| face.spec.colour.primaries() != primaries)
    {
        for face in &mut faces {
            *face = face.map_renditions(|rendition| Ok(rendition.in_rec_709()?.into_owned()))?;
        }
    }
    let mut strip = join(&faces)?;
    if let Some(first) = &faces[0].sdr_rendition {
        let renditions = faces.iter().map(|face| face.rendition(1.0));
        let image = join(&renditions.collect::<Result<Vec<_>>>()?)?;
        let blend = first.blend;
        strip.sdr_rendition = Some(Arc::new(SdrRendition { image, blend }));
    }
    Ok(strip)
}

/// Stacks squares of one size and colour space. If their kinds of alpha differ, it premultiplies.
fn join(faces: &[impl Borrow<Image> + Sync]) -> Result<Image> {
    let mut spec = faces[0].borrow().spec.clone();
    let side = spec.size.width();
    spec.size = Size::new(side, 6 * side)?;
    spec.pixel_format = PixelFormat::Float;
    if faces.iter().any(|face| face.borrow().alpha() != spec.alpha) {
        spec.alpha = Alpha::Premultiplied;
    }
    let alpha = spec.alpha;
    Image::generate(spec, |x, y| {
        let face = faces[(y / side) as usize].borrow();
        match alpha {
            Alpha::Premultiplied => premultiplied(face, UVec2::new(x, y % side)),
            Alpha::None | Alpha::Straight => face.at(x, y % side),
        }
    })
}
