//! Writing a DDS file with the Direct3D 10 header.

use crate::error::Result;
use crate::formats::options::{Saved, Texel, TextureOptions};
use crate::formats::output::WriteSeek;
use crate::formats::texture::encode::Encoded;
use crate::image::{Alpha, Image};
use ::dds::header::{AlphaMode, Dx10Header, DxgiFormat, Header};

/// Writes a texture whose first mips, at least one, are given.
pub(in crate::formats) fn write_mips(
    given: &[&Image],
    options: TextureOptions,
    mut out: &mut dyn WriteSeek,
) -> Result<Saved> {
    let image = given[0];
    let texture = Encoded::new(given, options)?;
    let format = match options.texel {
        Texel::Rgba16f => DxgiFormat::R16G16B16A16_FLOAT,
        Texel::Rgba32f => DxgiFormat::R32G32B32A32_FLOAT,
        Texel::Rgb9e5 => DxgiFormat::R9G9B9E5_SHAREDEXP,
        Texel::Bc6h => DxgiFormat::BC6H_UF16,
    };
    let alpha_mode = match image.alpha() {
        Alpha::Straight if options.texel.holds_alpha() => AlphaMode::Straight,
        Alpha::Premultiplied if options.texel.holds_alpha() => AlphaMode::Premultiplied,
        _ => AlphaMode::Opaque,
    };
    let size = texture.size;
    let header = if options.is_cube_map {
        Dx10Header::new_cube_map(size.width(), size.height(), format)
    } else {
        Dx10Header::new_image(size.width(), size.height(), format)
    };
    Header::from(header.with_alpha_mode(alpha_mode))
        .with_mipmap_count(texture.mips.len() as u32)
        .write(&mut out)?;
    for face in 0..texture.face_count {
        for mip in &texture.mips {
            let face_bytes = mip.len() / texture.face_count;
            out.write_all(&mip[face * face_bytes..][..face_bytes])?;
        }
    }
    Ok(texture.saved)
}
