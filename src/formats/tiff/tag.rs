//! The numbers of TIFF's tags and of their values, under the specification's names.

use crate::error::Error;

pub const NEW_SUBFILE_TYPE: u16 = 254;
pub const SUBFILE_TYPE: u16 = 255;
pub const IMAGE_WIDTH: u16 = 256;
pub const IMAGE_LENGTH: u16 = 257;
pub const BITS_PER_SAMPLE: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC_INTERPRETATION: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const MAKE: u16 = 271;
pub const STRIP_OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES_PER_PIXEL: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_BYTE_COUNTS: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR_CONFIGURATION: u16 = 284;
pub const RESOLUTION_UNIT: u16 = 296;
pub const TRANSFER_FUNCTION: u16 = 301;
pub const PREDICTOR: u16 = 317;
pub const WHITE_POINT: u16 = 318;
pub const PRIMARY_CHROMATICITIES: u16 = 319;
pub const COLOR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_LENGTH: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_BYTE_COUNTS: u16 = 325;
pub const SUB_IFDS: u16 = 330;
pub const INK_SET: u16 = 332;
pub const EXTRA_SAMPLES: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const XMP: u16 = 700;
pub const IMAGE_DEPTH: u16 = 32997;
pub const PIXAR_TEXTURE_FORMAT: u16 = 33302;
pub const CFA_PATTERN: u16 = 33422;
pub const ICC_PROFILE: u16 = 34675;
/// The cd/m² of a sample of 1.
pub const STO_NITS: u16 = 37439;
pub const MAKER_NOTE: u16 = 37500;
pub const DNG_VERSION: u16 = 50706;

/// The bits of [`NEW_SUBFILE_TYPE`].
pub mod subfile {
    pub const REDUCED_RESOLUTION: u64 = 1;
    pub const MASK: u64 = 4;
    /// The value of the older [`SUBFILE_TYPE`](super::SUBFILE_TYPE).
    pub const OLD_REDUCED_RESOLUTION: u64 = 2;
}

pub mod compression {
    pub const NONE: u64 = 1;
    pub const CCITT_RLE: u64 = 2;
    pub const CCITT_GROUP_4: u64 = 4;
    pub const LZW: u64 = 5;
    pub const OLD_JPEG: u64 = 6;
    pub const JPEG: u64 = 7;
    pub const DEFLATE: u64 = 8;
    pub const PACK_BITS: u64 = 32773;
    pub const OLD_DEFLATE: u64 = 32946;
    pub const SGI_LOG: u64 = 34676;
    pub const SGI_LOG_24: u64 = 34677;
    pub const LZMA: u64 = 34925;
    pub const ZSTANDARD: u64 = 50000;
    pub const WEBP: u64 = 50001;
}

pub mod photometric {
    pub const WHITE_IS_ZERO: u64 = 0;
    pub const BLACK_IS_ZERO: u64 = 1;
    pub const RGB: u64 = 2;
    pub const PALETTE: u64 = 3;
    pub const MASK: u64 = 4;
    pub const SEPARATED: u64 = 5;
    pub const Y_CB_CR: u64 = 6;
    pub const CIE_LAB: u64 = 8;
    pub const ITU_LAB: u64 = 10;
    pub const COLOUR_FILTER_ARRAY: u64 = 32803;
    pub const LOG_L: u64 = 32844;
    pub const LOG_LUV: u64 = 32845;
    pub const LINEAR_RAW: u64 = 34892;
}

pub mod fill_order {
    pub const LOWEST_BIT_FIRST: u64 = 2;
}

pub mod planar_configuration {
    pub const INTERLEAVED: u64 = 1;
    pub const SEPARATE: u64 = 2;
}

pub mod predictor {
    pub const NONE: u64 = 1;
    pub const HORIZONTAL: u64 = 2;
    pub const FLOATING_POINT: u64 = 3;
}

pub mod ink_set {
    pub const CMYK: u64 = 1;
}

pub mod extra_sample {
    pub const UNSPECIFIED: u64 = 0;
    pub const ASSOCIATED_ALPHA: u64 = 1;
    pub const UNASSOCIATED_ALPHA: u64 = 2;
}

pub mod sample_format {
    pub const UNSIGNED: u64 = 1;
    pub const SIGNED: u64 = 2;
    pub const FLOAT: u64 = 3;
    pub const UNDEFINED: u64 = 4;
}

/// The error for a tag's value that is not read.
pub fn unsupported(feature: impl std::fmt::Display) -> Error {
    Error::unsupported(format!("TIFF with {feature} is not supported"))
}
