//! Writing a texture whose mips are given.

use super::atomic::Sink;
#[cfg(not(feature = "textures"))]
use super::messages::left_out;
use super::options::{Saved, TextureOptions};
use super::rows::Picture;
use super::target::Target;
#[cfg(feature = "textures")]
use super::{
    output::Access,
    registry::{Format, dds, ktx2},
};
use crate::error::{Error, Result};
use crate::image::Image;

impl Target<'_> {
    /// Refuses a format that holds no cube map.
    pub fn require_cube_map(&self) -> Result<()> {
        if self.format.is_texture() {
            return Ok(());
        }
        let title = self.format.title();
        let cause = format!("{title} holds no cube map; write KTX2 or DDS");
        Err(Error::usage(cause).in_file(self.path))
    }

    /// Writes opaque strips of six faces as mips, the largest first. There is at least one.
    pub fn write_cube_map(&self, mips: &[&Image], sink: &mut Sink<'_>) -> Result<Saved> {
        let mut options = self.options.texture;
        options.is_cube_map = true;
        self.write_texture(mips, options, sink)
    }

    /// As [`Self::write_linear`], for a texture's mips, the largest first. There is at least one.
    pub fn write_mips(&self, mips: Vec<Picture<'_>>, sink: &mut Sink<'_>) -> Result<Saved> {
        let options = self.options_for(mips[0].spec()).texture;
        let mut fitted = Vec::new();
        for mip in mips {
            fitted.push(self.fitted(mip)?.into_image()?);
        }
        let images: Vec<_> = fitted.iter().map(AsRef::as_ref).collect();
        self.write_texture(&images, options, sink)
    }

    #[cfg(feature = "textures")]
    fn write_texture(
        &self,
        mips: &[&Image],
        options: TextureOptions,
        sink: &mut Sink<'_>,
    ) -> Result<Saved> {
        sink.write(self.path, Access::Sequential, |out| match self.format {
            Format::Dds => dds::write::write_mips(mips, options, out),
            _ => ktx2::write::write_mips(mips, options, out),
        })
    }

    #[cfg(not(feature = "textures"))]
    fn write_texture(&self, _: &[&Image], _: TextureOptions, _: &mut Sink<'_>) -> Result<Saved> {
        Err(left_out(self.format.title(), "textures"))
    }
}
