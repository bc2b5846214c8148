//! A cube map with mips of its own.

use super::overflow::spread_overflow;
use crate::error::Result;
use crate::formats::{SaveOptions, Saved, Sink, Target, Texel, atomic};
use crate::image::Image;
use std::borrow::Cow;
use std::path::Path;

/// A cube map whose mips were each filtered for a purpose.
#[derive(Clone, Debug)]
pub struct CubeMap {
    mips: Vec<Image>,
}

/// What came of writing a [`CubeMap`].
pub(crate) struct Written {
    pub saved: Saved,
    /// The texels that were too bright for the file, and whose light went to their neighbours.
    pub overflowing_texels: usize,
}

impl CubeMap {
    /// From at least one strip of float faces, each half as wide as the one before.
    pub(super) fn new(mips: Vec<Image>) -> Self {
        Self { mips }
    }

    /// Its mips, the largest first. Each has the faces +X, -X, +Y, -Y, +Z and -Z of a graphics API,
    /// from top to bottom.
    pub fn mips(&self) -> &[Image] {
        &self.mips
    }

    /// Writes a KTX2 or DDS file of half floats, as the path's extension says.
    ///
    /// A sun that is too bright for them is made larger, so that it keeps its light.
    ///
    /// # Errors
    /// The extension names neither format, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Saved> {
        self.save_with(path, SaveOptions::default())
    }

    /// As [`CubeMap::save`], with options. `mips` continues the chain down to 1×1, by plain means.
    ///
    /// # Errors
    /// As [`CubeMap::save`], or the texel does not have the depth.
    pub fn save_with(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<Saved> {
        let target = Target::new(path.as_ref(), options)?;
        let written =
            atomic::replace_together(|files| self.write(&target, &mut Sink::Files(files)))?;
        Ok(written.saved)
    }

    /// Writes it to a file whose format is settled.
    pub(crate) fn write(&self, target: &Target<'_>, sink: &mut Sink<'_>) -> Result<Written> {
        target.require_cube_map()?;
        let mut mips = Vec::new();
        let mut overflowing_texels = 0;
        for mip in &self.mips {
            let mut mip = if target.keeps_primaries(&mip.spec) {
                Cow::Borrowed(mip)
            } else {
                mip.in_rec_709()?
            };
            if target.options.texture.texel != Texel::Rgba32f
                && let Some((image, count)) = spread_overflow(&mip)?
            {
                mip = Cow::Owned(image);
                overflowing_texels += count;
            }
            mips.push(mip);
        }
        let mips: Vec<_> = mips.iter().map(AsRef::as_ref).collect();
        Ok(Written {
            saved: target.write_cube_map(&mips, sink)?,
            overflowing_texels,
        })
    }
}
