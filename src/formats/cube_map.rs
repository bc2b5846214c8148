//! Writing a cube map whose mips are given.

use super::atomic::Sink;
#[cfg(not(feature = "textures"))]
use super::messages::left_out;
use super::options::Saved;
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
    #[cfg(feature = "textures")]
    pub fn write_cube_map(&self, mips: &[&Image], sink: &mut Sink<'_>) -> Result<Saved> {
        let mut options = self.options.texture;
        options.is_cube_map = true;
        sink.write(self.path, Access::Sequential, |out| match self.format {
            Format::Dds => dds::write::write_mips(mips, options, out),
            _ => ktx2::write::write_mips(mips, options, out),
        })
    }

    /// Fails, since this build writes no textures.
    #[cfg(not(feature = "textures"))]
    pub fn write_cube_map(&self, _: &[&Image], _: &mut Sink<'_>) -> Result<Saved> {
        Err(left_out(self.format.title(), "textures"))
    }
}
