//! What a caller can ask of a reader or a writer, and what a writer reports.

use crate::base::{bounded, choices};
use crate::colour::InputSpace;
use crate::image::FileMetadata;
use crate::image::metadata::Depth;
use std::path::Path;
use std::sync::Arc;

/// A function that is given an input's name and one warning about it.
pub(crate) type Warn = fn(&Path, &str);

/// How a file is read.
#[derive(Clone, Default)]
pub(crate) struct ReadOptions {
    /// `None` takes the layer that a user would expect.
    pub layer: Option<String>,
    /// Overrides what the file says about its colour.
    pub input_space: Option<InputSpace>,
    /// Keep the file's own numbers beside the linear ones, for `Image::stored_at`.
    pub keeps_stored: bool,
    /// The same only for a layer of IDs, so that colour still streams.
    pub keeps_ids: bool,
    /// Read all of OpenEXR's data window too, rather than the display window alone.
    pub includes_overscan: bool,
    /// Of a texture's cube map, read all six faces as one strip. Other files pass this over.
    #[cfg_attr(not(feature = "textures"), allow(dead_code))]
    pub joins_faces: bool,
    /// Of a texture, read this mip of the usual surface.
    #[cfg_attr(not(feature = "textures"), allow(dead_code))]
    pub mip: u32,
    /// Told what fraction of the file has been read.
    pub progress: Option<Arc<dyn Fn(f32) + Send + Sync>>,
    pub warn: Option<Warn>,
}

impl ReadOptions {
    /// The layer that was asked for. An empty name asks for none.
    pub fn wanted_layer(&self) -> Option<&str> {
        self.layer.as_deref().filter(|name| !name.is_empty())
    }

    /// Hands a picture's warnings to whoever asked for them.
    pub fn report(&self, name: &Path, metadata: &FileMetadata) {
        if let Some(warn) = self.warn {
            for warning in &metadata.warnings {
                warn(name, warning);
            }
        }
    }
}

bounded! {
    /// The quality of a JPEG file.
    pub struct Quality(1.0..=100.0, default 90.0);
}

choices! {
    /// How an OpenEXR file is compressed.
    #[derive(Default)]
    pub enum ExrCompression {
        None "none" "Not at all",
        Rle "rle" "Run lengths",
        Zips "zips" "Deflate, line by line",
        #[default] Zip "zip" "Deflate, 16 lines at a time",
        Piz "piz" "Wavelet; best for grainy pictures",
        Pxr24 "pxr24" "Lossless for half; rounds float to 24 bits",
        B44 "b44" "Lossy, at a fixed rate",
        B44a "b44a" "As b44, with flat areas smaller",
        Dwaa "dwaa" "Lossy for colour, like JPEG, 32 lines at a time; data stays exact",
        Dwab "dwab" "As dwaa, 256 lines at a time",
    }
}

choices! {
    /// How a DDS or KTX2 texture stores its pixels.
    #[derive(Default)]
    pub enum Texel {
        #[default] Rgba16f "rgba16f" "Half floats with alpha; 8 bytes a pixel",
        Rgba32f "rgba32f" "Floats with alpha; 16 bytes a pixel",
        Rgb9e5 "rgb9e5" "A shared exponent; 4 bytes a pixel, no alpha, nothing below 0",
        Bc6h "bc6h" "Lossy blocks; 1 byte a pixel, no alpha, nothing below 0",
    }
}

impl Texel {
    /// Whether it has a fourth channel.
    pub(crate) fn holds_alpha(self) -> bool {
        matches!(self, Self::Rgba16f | Self::Rgba32f)
    }
}

/// What is particular to writing DDS and KTX2.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(not(feature = "textures"), allow(dead_code))]
pub(crate) struct TextureOptions {
    pub texel: Texel,
    pub has_mips: bool,
    /// The picture is a strip of six faces.
    pub is_cube_map: bool,
    pub uses_zstd: bool,
}

/// How a file is written, once its format is settled. A format ignores what it does not have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WriteOptions {
    /// Which of the format's extensions was asked for. Some name a variant, such as `pgm`.
    pub extension: &'static str,
    /// `None` takes the format's default.
    pub depth: Option<Depth>,
    pub quality: Quality,
    pub compression: ExrCompression,
    pub texture: TextureOptions,
    /// The user chose the picture's primaries, so they stay even where they cannot be named.
    pub is_space_chosen: bool,
}

/// What came of saving linear values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// Finite values that were too large for half floats and became 65504.
    /// Under DWA, which holds only finite halves, also NaN and infinities.
    pub clamped: u64,
    /// Negative values and NaN that a texel without a sign cannot hold, and that became 0.
    pub zeroed: u64,
}

impl ExrCompression {
    /// Whether it is DWAA or DWAB.
    pub(crate) fn is_dwa(self) -> bool {
        matches!(self, Self::Dwaa | Self::Dwab)
    }
}
