//! The list of formats. Help, dialogs, the desktop entry and the tests' lists all come from it.

use super::codec::Codec;
use crate::base::{Choice, choices};
use std::path::Path;

/// Declares each format's module, and its variant of [`Format`].
macro_rules! formats {
    ($($variant:ident $name:literal $module:ident $path:literal $title:literal,)+) => {
        $(
            #[path = $path]
            pub(crate) mod $module;
        )+

        choices! {
            /// A file format that hdrvis reads. Most are written too.
            pub enum Format { $($variant $name $title,)+ }
        }

        impl Format {
            /// How the format is recognised, read and written.
            pub(crate) fn codec(self) -> &'static Codec {
                match self {
                    $(Self::$variant => &$module::CODEC,)+
                }
            }
        }
    };
}

// Variant, name, module, file and title. Append only: the variants' numbers can be seen.
formats! {
    Exr      "exr"  exr      "exr/mod.rs"      "OpenEXR",
    Radiance "hdr"  radiance "radiance/mod.rs" "Radiance",
    Hdf      "hdf"  hdf      "hdf.rs"          "HDF",
    Pfm      "pfm"  pfm      "pfm.rs"          "PFM",
    Tiff     "tiff" tiff     "tiff/mod.rs"     "TIFF",
    Png      "png"  png      "png/mod.rs"      "PNG",
    Jpeg     "jpeg" jpeg     "jpeg/mod.rs"     "JPEG",
    Bmp      "bmp"  bmp      "bmp.rs"          "BMP",
    Ppm      "ppm"  ppm      "ppm.rs"          "PPM",
    WebP     "webp" webp     "webp/mod.rs"     "WebP",
    JpegXl   "jxl"  jxl      "jxl/mod.rs"      "JPEG XL",
    Avif     "avif" avif     "avif/mod.rs"     "AVIF",
    Dds      "dds"  dds      "dds/mod.rs"      "DDS",
    Ktx2     "ktx2" ktx2     "ktx2/mod.rs"     "KTX2",
}

impl Format {
    /// The name that people know it by, such as "OpenEXR".
    pub fn title(self) -> &'static str {
        Self::TABLE[self as usize].help
    }

    /// Its files' extensions, in lower case. The first is the usual one.
    pub fn extensions(self) -> &'static [&'static str] {
        self.codec().extensions
    }

    /// Whether hdrvis writes it.
    pub fn is_written(self) -> bool {
        self.codec().is_written()
    }

    /// The format that a file name's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let (format, _) = Self::with_extension(path.as_ref().extension()?.to_str()?)?;
        Some(format)
    }

    /// The format that has an extension, and the extension as that spells it.
    pub(crate) fn with_extension(extension: &str) -> Option<(Self, &'static str)> {
        Self::all().find_map(|format| {
            let mut known = format.extensions().iter();
            Some((
                format,
                *known.find(|known| known.eq_ignore_ascii_case(extension))?,
            ))
        })
    }
}
