//! Vulkan's texel formats, under the names that Direct3D gives the same bits.

use ::dds::Format as Direct3d;
use ::ktx2::Format as Vulkan;

/// The format to unpack a texture as; `None` if it is not read.
pub(super) fn unpacked_as(format: Vulkan) -> Option<Direct3d> {
    Some(match format {
        Vulkan::R8_UNORM | Vulkan::R8_SRGB => Direct3d::R8_UNORM,
        Vulkan::R8_SNORM => Direct3d::R8_SNORM,
        Vulkan::R8G8_UNORM => Direct3d::R8G8_UNORM,
        Vulkan::R8G8_SNORM => Direct3d::R8G8_SNORM,
        Vulkan::R8G8B8_UNORM | Vulkan::R8G8B8_SRGB => Direct3d::R8G8B8_UNORM,
        Vulkan::B8G8R8_UNORM | Vulkan::B8G8R8_SRGB => Direct3d::B8G8R8_UNORM,
        Vulkan::R8G8B8A8_UNORM | Vulkan::R8G8B8A8_SRGB => Direct3d::R8G8B8A8_UNORM,
        Vulkan::R8G8B8A8_SNORM => Direct3d::R8G8B8A8_SNORM,
        Vulkan::B8G8R8A8_UNORM | Vulkan::B8G8R8A8_SRGB => Direct3d::B8G8R8A8_UNORM,
        Vulkan::R5G6B5_UNORM_PACK16 => Direct3d::B5G6R5_UNORM,
        Vulkan::A1R5G5B5_UNORM_PACK16 => Direct3d::B5G5R5A1_UNORM,
        Vulkan::R4G4B4A4_UNORM_PACK16 => Direct3d::A4B4G4R4_UNORM,
        Vulkan::A2B10G10R10_UNORM_PACK32 => Direct3d::R10G10B10A2_UNORM,
        Vulkan::R16_UNORM => Direct3d::R16_UNORM,
        Vulkan::R16_SNORM => Direct3d::R16_SNORM,
        Vulkan::R16_SFLOAT => Direct3d::R16_FLOAT,
        Vulkan::R16G16_UNORM => Direct3d::R16G16_UNORM,
        Vulkan::R16G16_SNORM => Direct3d::R16G16_SNORM,
        Vulkan::R16G16_SFLOAT => Direct3d::R16G16_FLOAT,
        Vulkan::R16G16B16A16_UNORM | Vulkan::R16G16B16_UNORM => Direct3d::R16G16B16A16_UNORM,
        Vulkan::R16G16B16A16_SNORM => Direct3d::R16G16B16A16_SNORM,
        Vulkan::R16G16B16A16_SFLOAT | Vulkan::R16G16B16_SFLOAT => Direct3d::R16G16B16A16_FLOAT,
        Vulkan::R32_SFLOAT => Direct3d::R32_FLOAT,
        Vulkan::R32G32_SFLOAT => Direct3d::R32G32_FLOAT,
        Vulkan::R32G32B32_SFLOAT => Direct3d::R32G32B32_FLOAT,
        Vulkan::R32G32B32A32_SFLOAT => Direct3d::R32G32B32A32_FLOAT,
        Vulkan::B10G11R11_UFLOAT_PACK32 => Direct3d::R11G11B10_FLOAT,
        Vulkan::E5B9G9R9_UFLOAT_PACK32 => Direct3d::R9G9B9E5_SHAREDEXP,
        Vulkan::BC1_RGB_UNORM_BLOCK | Vulkan::BC1_RGB_SRGB_BLOCK => Direct3d::BC1_UNORM,
        Vulkan::BC1_RGBA_UNORM_BLOCK | Vulkan::BC1_RGBA_SRGB_BLOCK => Direct3d::BC1_UNORM,
        Vulkan::BC2_UNORM_BLOCK | Vulkan::BC2_SRGB_BLOCK => Direct3d::BC2_UNORM,
        Vulkan::BC3_UNORM_BLOCK | Vulkan::BC3_SRGB_BLOCK => Direct3d::BC3_UNORM,
        Vulkan::BC4_UNORM_BLOCK => Direct3d::BC4_UNORM,
        Vulkan::BC4_SNORM_BLOCK => Direct3d::BC4_SNORM,
        Vulkan::BC5_UNORM_BLOCK => Direct3d::BC5_UNORM,
        Vulkan::BC5_SNORM_BLOCK => Direct3d::BC5_SNORM,
        Vulkan::BC6H_UFLOAT_BLOCK => Direct3d::BC6H_UF16,
        Vulkan::BC6H_SFLOAT_BLOCK => Direct3d::BC6H_SF16,
        Vulkan::BC7_UNORM_BLOCK | Vulkan::BC7_SRGB_BLOCK => Direct3d::BC7_UNORM,
        Vulkan::ASTC_4x4_UNORM_BLOCK | Vulkan::ASTC_4x4_SRGB_BLOCK => Direct3d::ASTC_4X4_UNORM,
        Vulkan::ASTC_5x4_UNORM_BLOCK | Vulkan::ASTC_5x4_SRGB_BLOCK => Direct3d::ASTC_5X4_UNORM,
        Vulkan::ASTC_5x5_UNORM_BLOCK | Vulkan::ASTC_5x5_SRGB_BLOCK => Direct3d::ASTC_5X5_UNORM,
        Vulkan::ASTC_6x5_UNORM_BLOCK | Vulkan::ASTC_6x5_SRGB_BLOCK => Direct3d::ASTC_6X5_UNORM,
        Vulkan::ASTC_6x6_UNORM_BLOCK | Vulkan::ASTC_6x6_SRGB_BLOCK => Direct3d::ASTC_6X6_UNORM,
        Vulkan::ASTC_8x5_UNORM_BLOCK | Vulkan::ASTC_8x5_SRGB_BLOCK => Direct3d::ASTC_8X5_UNORM,
        Vulkan::ASTC_8x6_UNORM_BLOCK | Vulkan::ASTC_8x6_SRGB_BLOCK => Direct3d::ASTC_8X6_UNORM,
        Vulkan::ASTC_8x8_UNORM_BLOCK | Vulkan::ASTC_8x8_SRGB_BLOCK => Direct3d::ASTC_8X8_UNORM,
        Vulkan::ASTC_10x5_UNORM_BLOCK | Vulkan::ASTC_10x5_SRGB_BLOCK => Direct3d::ASTC_10X5_UNORM,
        Vulkan::ASTC_10x6_UNORM_BLOCK | Vulkan::ASTC_10x6_SRGB_BLOCK => Direct3d::ASTC_10X6_UNORM,
        Vulkan::ASTC_10x8_UNORM_BLOCK | Vulkan::ASTC_10x8_SRGB_BLOCK => Direct3d::ASTC_10X8_UNORM,
        Vulkan::ASTC_10x10_UNORM_BLOCK | Vulkan::ASTC_10x10_SRGB_BLOCK => {
            Direct3d::ASTC_10X10_UNORM
        }
        Vulkan::ASTC_12x10_UNORM_BLOCK | Vulkan::ASTC_12x10_SRGB_BLOCK => {
            Direct3d::ASTC_12X10_UNORM
        }
        Vulkan::ASTC_12x12_UNORM_BLOCK | Vulkan::ASTC_12x12_SRGB_BLOCK => {
            Direct3d::ASTC_12X12_UNORM
        }
        _ => return None,
    })
}

/// Whether it has three channels of 16 bits. Direct3D has no such format, so a fourth is added.
pub(super) fn needs_fourth_channel(format: Vulkan) -> bool {
    matches!(format, Vulkan::R16G16B16_UNORM | Vulkan::R16G16B16_SFLOAT)
}

/// Whether it is opaque although it is unpacked as a format with alpha.
pub(super) fn lacks_alpha(format: Vulkan) -> bool {
    needs_fourth_channel(format)
        || matches!(
            format,
            Vulkan::BC1_RGB_UNORM_BLOCK | Vulkan::BC1_RGB_SRGB_BLOCK
        )
}
