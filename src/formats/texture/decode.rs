//! From a texture's bytes to a picture. The `dds` crate unpacks the texels of both formats.

use super::shape::{Shape, Surface, mip_size};
use super::swizzle::Swizzle;
use crate::base::{Size, zeroed};
use crate::colour::{ColourTag, Eotf, Origin};
use crate::error::{Error, Result};
use crate::formats::codec::Decoded;
use crate::formats::layers::find_layer;
use crate::formats::options::ReadOptions;
use crate::image::metadata::{CubePart, FACE_NAMES, Layer};
use crate::image::orientation::Orientation;
use crate::image::raster::{Raster, to_rgba};
use crate::image::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat, Samples};
use ::dds::{Channels, ColorFormat, DecodeOptions, Format, ImageViewMut, PixelInfo, Precision};
use bytemuck::Pod;
use rayon::prelude::*;

/// The rows of blocks that one task unpacks.
const STRIP_BLOCKS: usize = 8;

/// What a DDS or KTX2 header says.
pub(crate) struct Texture {
    pub shape: Shape,
    pub format: Format,
    pub swizzle: Swizzle,
    /// Whether a fourth channel, if there is one, has been multiplied in.
    pub is_premultiplied: bool,
    pub colour: ColourTag,
    pub orientation: Orientation,
    /// Its warnings and attributes.
    pub metadata: FileMetadata,
}

/// The channels that a format has, as a picture: grey, RGB or RGBA.
pub(crate) fn channel_count(format: Format) -> usize {
    match format.channels() {
        Channels::Grayscale => 1,
        Channels::Rgb => 3,
        Channels::Alpha | Channels::Rgba => 4,
    }
}

/// The bytes in a surface.
pub(crate) fn surface_bytes(format: Format, size: Size) -> u64 {
    let size = ::dds::Size::new(size.width(), size.height());
    let bytes = PixelInfo::from(format).surface_bytes(size);
    bytes.unwrap_or(u64::MAX)
}

fn is_signed_integer(format: Format) -> bool {
    use Format::*;
    matches!(
        format,
        R8_SNORM
            | R8G8_SNORM
            | R8G8B8A8_SNORM
            | R16_SNORM
            | R16G16_SNORM
            | R16G16B16A16_SNORM
            | BC4_SNORM
            | BC5_SNORM
    )
}

/// Whether it is one of the formats that normal maps are kept in.
fn is_for_vectors(format: Format) -> bool {
    use Format::*;
    is_signed_integer(format)
        || matches!(
            format,
            R8G8_UNORM | R16G16_UNORM | BC5_UNORM | BC3_UNORM_NORMAL
        )
}

/// Whether half floats hold all its values exactly.
fn fits_half(format: Format) -> bool {
    use Format::*;
    matches!(
        format,
        R16_FLOAT
            | R16G16_FLOAT
            | R16G16B16A16_FLOAT
            | R11G11B10_FLOAT
            | R9G9B9E5_SHAREDEXP
            | BC6H_UF16
            | BC6H_SF16
    )
}

/// Rewrites blocks of BC2 and BC3 so that the crate gives their four colours.
///
/// It decodes their colour as BC1's, which has three colours and black unless the first is greater.
fn put_greater_colour_first(format: Format, bytes: &mut [u8]) {
    use Format::*;
    /// Swaps the indices of the two ends, and those of the two colours between them.
    const MIRROR: u32 = 0x5555_5555;

    if !matches!(
        format,
        BC2_UNORM | BC3_UNORM | BC3_UNORM_NORMAL | BC3_UNORM_RXGB
    ) {
        return;
    }
    // A block has eight bytes of alpha, two colours, and sixteen indices.
    for [_, _, colours, indices] in bytemuck::cast_slice_mut::<_, [[u8; 4]; 4]>(bytes) {
        let [first, second] = bytemuck::cast::<_, [[u8; 2]; 2]>(*colours).map(u16::from_le_bytes);
        if first == second {
            *indices = [0; 4];
        } else if first < second {
            colours.rotate_left(2);
            *indices = (u32::from_le_bytes(*indices) ^ MIRROR).to_le_bytes();
        }
    }
}

impl Texture {
    /// Decodes the surface that the options ask for, or the six faces that it is one of.
    ///
    /// `fetch` gives the bytes of a surface and of the faces after it, so many in all.
    pub fn read(
        mut self,
        options: &ReadOptions,
        fetch: impl FnOnce(Surface, u32) -> Result<Vec<u8>>,
    ) -> Result<Decoded> {
        let mut surface = self.choose_surface(options)?;
        let mut count = 1;
        if self.shape.faces == FACE_NAMES {
            self.metadata.cube_part = Some(CubePart::Face);
            if options.joins_faces {
                self.metadata.cube_part = Some(CubePart::Strip);
                surface.face = 0;
                count = self.shape.face_count();
            }
        }
        let surface_size = mip_size(self.shape.size, surface.mip)?;
        let size = Size::new(surface_size.width(), surface_size.height() * count)?;
        let mut bytes = fetch(surface, count)?;
        put_greater_colour_first(self.format, &mut bytes);
        let texels = Texels {
            bytes,
            format: self.format,
            surface_size,
        };
        if is_for_vectors(self.format) && self.swizzle == Swizzle::first(channel_count(self.format))
        {
            self.colour = ColourTag::Data(Origin::Tag("texel format"));
        }
        let samples = match self.format.precision() {
            _ if is_signed_integer(self.format) => return self.floats(&texels, size, options),
            Precision::F32 => return self.floats(&texels, size, options),
            Precision::U8 => Samples::U8(self.integers(&texels, size, u8::MAX)?),
            Precision::U16 => Samples::U16(self.integers(&texels, size, u16::MAX)?),
        };
        self.raster(samples, size, options)
    }

    /// Lists the surfaces as layers, and picks one.
    fn choose_surface(&mut self, options: &ReadOptions) -> Result<Surface> {
        let plain = FileMetadata::with_channel_count(self.swizzle.channels()).layers;
        let surfaces = self.shape.surfaces();
        let layer = |&surface: &Surface| Layer {
            name: self.shape.name(surface).unwrap_or(plain[0].name.clone()),
            channels: plain[0].channels.clone(),
        };
        self.metadata.layers = surfaces.iter().map(layer).collect();
        if self.shape.depth == 1 {
            self.metadata.layers_in_mip = surfaces.len() / self.shape.mips as usize;
        }
        let of_mip = surfaces.iter().position(|found| found.mip == options.mip);
        self.metadata.shown_layer = of_mip.unwrap_or(0);
        if let Some(name) = options.wanted_layer() {
            let names = self.metadata.layers.iter().map(|layer| layer.name.as_str());
            self.metadata.shown_layer = find_layer(names, name)?;
        }
        Ok(surfaces[self.metadata.shown_layer])
    }

    fn alpha(&self) -> Alpha {
        match self.swizzle.channels() {
            4 if self.is_premultiplied => Alpha::Premultiplied,
            4 => Alpha::Straight,
            _ => Alpha::None,
        }
    }

    fn integers<T>(&self, texels: &Texels, size: Size, one: T) -> Result<Vec<T>>
    where
        T: Pod + Default + Send + Sync,
    {
        let channels = self.swizzle.channels();
        let mut samples = zeroed(size.pixels() * channels)?;
        texels.unpack(&mut samples, channels, |texel, pixel| {
            self.swizzle.apply(texel, one, pixel);
        })?;
        Ok(samples)
    }

    fn raster(self, samples: Samples, size: Size, options: &ReadOptions) -> Result<Decoded> {
        let mut raster = Raster::new(size, self.swizzle.channels(), samples);
        raster.alpha = self.alpha();
        raster.colour = self.colour;
        raster.metadata = self.metadata;
        raster.make_upright(self.orientation)?;
        // A GPU undoes the sRGB curve before it blends, so alpha was multiplied into linear light.
        if let ColourTag::Stated(encoding, _) = raster.colour
            && encoding.eotf == Eotf::Srgb
            && raster.alpha == Alpha::Premultiplied
            && options.input_space.is_none()
        {
            raster.alpha = Alpha::Straight;
            let mut image = raster.linearise(options.keeps_stored)?;
            image.spec.alpha = Alpha::Premultiplied;
            return Ok(Decoded::Linear(image));
        }
        Ok(Decoded::Raster(raster))
    }

    fn floats(self, texels: &Texels, mut size: Size, options: &ReadOptions) -> Result<Decoded> {
        let pixel_format = if fits_half(self.format) {
            PixelFormat::Half
        } else {
            PixelFormat::Float
        };
        let is_signed = is_signed_integer(self.format);
        let mut words = zeroed(size.pixels() * pixel_format.words())?;
        texels.unpack(&mut words, pixel_format.words(), |mut texel, words| {
            // The crate gives these from 0 to 1.
            if is_signed {
                texel = texel.map(|value: f32| 2.0 * value - 1.0);
            }
            let mut samples = [0.0; 4];
            self.swizzle.apply(texel, 1.0, &mut samples);
            let pixel = to_rgba(&samples[..self.swizzle.channels()], 1.0);
            pixel_format.pack(pixel.into(), words);
        })?;
        self.orientation.make_upright(&mut size, &mut words)?;

        let mut spec = ImageSpec::new(size, pixel_format);
        spec.alpha = self.alpha();
        spec.metadata = self.metadata;
        let image = Image::from_words(spec, words);
        // The user's space is applied later, and must meet the file's numbers.
        if options.input_space.is_some() && !matches!(self.colour, ColourTag::Data(_)) {
            return Ok(Decoded::Linear(image));
        }
        let image = image.interpreted(&self.colour, options.keeps_stored)?;
        Ok(Decoded::Linear(image))
    }
}

/// The bytes of one or more surfaces of one size.
struct Texels {
    bytes: Vec<u8>,
    format: Format,
    surface_size: Size,
}

impl Texels {
    /// Unpacks each texel to RGBA of 8 or 16 bits or of floats, for `store` to put into its pixel.
    fn unpack<T: Pod, Element: Send>(
        &self,
        out: &mut [Element],
        per_pixel: usize,
        store: impl Fn([T; 4], &mut [Element]) + Sync,
    ) -> Result<()> {
        let precision = match size_of::<T>() {
            1 => Precision::U8,
            2 => Precision::U16,
            _ => Precision::F32,
        };
        let width = self.surface_size.width();
        let strip_rows = match PixelInfo::from(self.format) {
            PixelInfo::Fixed { .. } => STRIP_BLOCKS,
            PixelInfo::Block(block) => STRIP_BLOCKS * usize::from(block.size().1),
            PixelInfo::BiPlanar(_) => self.surface_size.height() as usize,
        };
        let strip_size = Size::new(width, self.surface_size.height().min(strip_rows as u32))?;
        let bytes_in = |size| surface_bytes(self.format, size) as usize;

        let unpack_strip = |(out, mut bytes): (&mut [Element], &[u8])| {
            let mut texels = zeroed::<[T; 4]>(out.len() / per_pixel)?;
            let size = ::dds::Size::new(width, texels.len() as u32 / width);
            let colour = ColorFormat::new(Channels::Rgba, precision);
            let view = ImageViewMut::new(bytemuck::cast_slice_mut(&mut texels), size, colour);
            let view = view.ok_or_else(Error::cut_off)?;
            ::dds::decode(&mut bytes, view, self.format, &DecodeOptions::default())
                .map_err(|cause| Error::invalid(&cause).with_source(cause))?;
            for (texel, pixel) in texels.into_iter().zip(out.chunks_exact_mut(per_pixel)) {
                store(texel, pixel);
            }
            Ok::<_, Error>(())
        };
        let surfaces = out.chunks_mut(self.surface_size.pixels() * per_pixel);
        for (out, bytes) in surfaces.zip(self.bytes.chunks(bytes_in(self.surface_size))) {
            out.par_chunks_mut(strip_size.pixels() * per_pixel)
                .zip(bytes.par_chunks(bytes_in(strip_size)))
                .try_for_each(unpack_strip)?;
        }
        Ok(())
    }
}
