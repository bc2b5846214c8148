//! A cube map as six files. In memory it is a strip, in the order of [`NAMES`].

use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::{self, ReadOptions};
use crate::image::{Image, ImageSpec, PixelFormat};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// In the order of +X, -X, +Y, -Y, +Z, -Z of an OpenGL, Vulkan or Direct3D cube map.
pub(crate) const NAMES: [&str; 6] = ["right", "left", "up", "down", "front", "back"];

/// Each face's name replaces `{face}`; without that, `sky.exr` gives `sky_right.exr` and so on.
pub(crate) fn paths(pattern: &Path) -> [PathBuf; 6] {
    NAMES.map(
        |name| match pattern.to_str().filter(|text| text.contains("{face}")) {
            Some(text) => text.replace("{face}", name).into(),
            None => {
                let parts = [
                    pattern.file_stem(),
                    Some("_".as_ref()),
                    Some(name.as_ref()),
                    pattern.extension().map(|_| ".".as_ref()),
                    pattern.extension(),
                ];
                pattern.with_file_name(parts.into_iter().flatten().collect::<OsString>())
            }
        },
    )
}

pub(crate) fn read(paths: &[PathBuf; 6], options: &ReadOptions) -> Result<Image> {
    let faces = paths
        .iter()
        .map(|path| formats::read(path, options))
        .collect::<Result<Vec<_>>>()?;
    let side = faces[0].size().width();
    if let Some((face, path)) = faces
        .iter()
        .zip(paths)
        .find(|(face, _)| face.size().uvec2() != glam::UVec2::splat(side))
    {
        return Err(Error::invalid(format!(
            "this face is {}, and all must be {side}x{side}",
            face.size()
        ))
        .in_file(path));
    }
    let spec = ImageSpec {
        size: Size::new(side, 6 * side)?,
        pixel_format: PixelFormat::Float,
        ..faces[0].spec.clone()
    };
    Image::generate(spec, |x, y| faces[(y / side) as usize].at(x, y % side))
}

pub(crate) fn face(strip: &Image, index: usize) -> Result<Image> {
    let side = strip.size().width();
    let words = strip
        .rows(index as u32 * side..(index as u32 + 1) * side)
        .words
        .to_vec();
    Ok(Image::from_words(
        ImageSpec {
            size: Size::new(side, side)?,
            ..strip.spec.clone()
        },
        words,
    ))
}

/// Six paths in the order of [`NAMES`]: by their names where each has one, as after `sky_*.exr`, else as given.
pub(crate) fn in_order(paths: &[PathBuf]) -> Option<[PathBuf; 6]> {
    let given = <&[PathBuf; 6]>::try_from(paths).ok()?;
    let named = |name: &str| {
        paths
            .iter()
            .find(|path| {
                path.file_stem()
                    .is_some_and(|stem| stem.to_string_lossy().ends_with(name))
            })
            .cloned()
    };
    let by_name: Option<Vec<_>> = NAMES.into_iter().map(named).collect();
    by_name.map_or(Some(given.clone()), |paths| paths.try_into().ok())
}
