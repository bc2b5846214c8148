//! From a file's colour and extra channels to rasters.

use super::codestream::{Codestream, DecodedFrame};
use super::colour;
use crate::base::{Size, zeroed};
use crate::colour::{ColourModel, ColourTag, Origin};
use crate::error::Result;
use crate::formats::messages::FIRST_FRAME_ONLY;
use crate::image::metadata::Layer;
use crate::image::raster::Raster;
use crate::image::{Alpha, FileMetadata, Samples};
use ::jxl::api::{ExtraChannel, JxlColorType, JxlDataFormat, JxlPixelFormat};

/// What a file's channels are for.
pub(super) struct Channels {
    pub model: ColourModel,
    alpha: Alpha,
    extra_count: usize,
    /// Which extra channel is the colour's alpha.
    alpha_index: Option<usize>,
    /// The extra channels that are layers of their own, such as depth: each one's index and name.
    data: Vec<(usize, String)>,
}

impl Channels {
    /// Sorts a file's extra channels.
    pub fn of(codestream: &Codestream<'_>) -> Self {
        let extra_channels = &codestream.info.extra_channels;
        let mut channels = Self {
            model: match codestream.profile.channels() {
                1 => ColourModel::Grey,
                _ => ColourModel::Rgb,
            },
            alpha: Alpha::None,
            extra_count: extra_channels.len(),
            alpha_index: None,
            data: Vec::new(),
        };
        for (index, channel) in extra_channels.iter().enumerate() {
            match channel.ec_type {
                ExtraChannel::Alpha if channels.alpha_index.is_none() => {
                    channels.alpha_index = Some(index);
                    channels.alpha = if channel.alpha_associated {
                        Alpha::Premultiplied
                    } else {
                        Alpha::Straight
                    };
                }
                ExtraChannel::Black if channels.model == ColourModel::Rgb => {
                    channels.model = ColourModel::Cmyk;
                }
                kind => {
                    let mut name = layer_name(kind).to_owned();
                    if channels.data.iter().any(|(_, other)| *other == name) {
                        name += &index.to_string();
                    }
                    channels.data.push((index, name));
                }
            }
        }
        channels
    }

    /// The colour's layer, then one for each channel of data.
    pub fn metadata(&self) -> FileMetadata {
        let colour = match self.model {
            ColourModel::Grey => "Y",
            ColourModel::Rgb => "RGB",
            ColourModel::Cmyk => "CMYK",
        };
        let alpha = if self.alpha == Alpha::None { "" } else { "A" };
        let mut metadata = FileMetadata::with_channels(&format!("{colour}{alpha}"));
        for (_, name) in &self.data {
            metadata.layers.push(Layer {
                name: name.clone(),
                channels: vec![name.clone()],
            });
        }
        metadata
    }

    /// Decodes the first layer.
    pub fn read_colour(&self, codestream: Codestream<'_>, format: JxlDataFormat) -> Result<Raster> {
        let has_alpha = self.alpha != Alpha::None;
        let mut extra_channel_format = vec![None; self.extra_count];
        let color_type = match (self.model, self.alpha_index) {
            (ColourModel::Grey, None) => JxlColorType::Grayscale,
            (ColourModel::Grey, Some(_)) => JxlColorType::GrayscaleAlpha,
            (ColourModel::Rgb, None) => JxlColorType::Rgb,
            (ColourModel::Rgb, Some(_)) => JxlColorType::Rgba,
            (ColourModel::Cmyk, None) => JxlColorType::Cmyk,
            (ColourModel::Cmyk, Some(index)) => {
                extra_channel_format[index] = Some(format);
                JxlColorType::Cmyk
            }
        };
        let size = codestream.size;
        let mut frame = codestream.first_frame(JxlPixelFormat {
            color_type,
            color_data_format: Some(format),
            extra_channel_format,
        })?;

        let channels = self.model.channels() + usize::from(has_alpha);
        let mut raster = self.raster(size, channels, &mut frame);
        raster.model = self.model;
        raster.alpha = self.alpha;
        raster.colour = colour::tag(&frame.profile);
        if let JxlDataFormat::U16 { bit_depth, .. } = format {
            raster.bits = bit_depth.into();
        }
        if self.model == ColourModel::Cmyk {
            raster.samples = inks(&raster, frame.buffers.pop())?;
            raster.bits = 16;
        }
        Ok(raster)
    }

    /// Decodes one of the layers after the first.
    pub fn read_data(&self, codestream: Codestream<'_>, layer: usize) -> Result<Raster> {
        let (index, _) = self.data[layer - 1];
        let mut extra_channel_format = vec![None; self.extra_count];
        extra_channel_format[index] = Some(JxlDataFormat::f32());
        let size = codestream.size;
        let mut frame = codestream.first_frame(JxlPixelFormat {
            color_type: JxlColorType::Rgb,
            color_data_format: None,
            extra_channel_format,
        })?;
        let mut raster = self.raster(size, 1, &mut frame);
        raster.colour = ColourTag::Data(Origin::Tag("channel type"));
        raster.metadata.shown_layer = layer;
        Ok(raster)
    }

    /// A raster that takes the frame's first buffer.
    fn raster(&self, size: Size, channels: usize, frame: &mut DecodedFrame) -> Raster {
        let mut raster = Raster::new(size, channels, frame.buffers.remove(0));
        raster.metadata = self.metadata();
        if frame.has_more_frames {
            raster.metadata.warnings.push(FIRST_FRAME_ONLY.to_owned());
        }
        raster
    }
}

fn layer_name(kind: ExtraChannel) -> &'static str {
    match kind {
        ExtraChannel::Alpha => "alpha",
        ExtraChannel::Depth => "depth",
        ExtraChannel::SpotColor => "spot",
        ExtraChannel::SelectionMask => "mask",
        ExtraChannel::CFA => "cfa",
        ExtraChannel::Thermal => "thermal",
        _ => "extra",
    }
}

/// Amounts of ink in 16 bits, each pixel's followed by its alpha. In JPEG XL, 0 is full ink.
fn inks(cmyk: &Raster, alpha: Option<Samples>) -> Result<Samples> {
    let scale = f64::from(u16::MAX) / cmyk.full_scale();
    let code = |sample: f64| (sample * scale).round() as u16;
    let alpha = alpha.map(|samples| Raster::new(cmyk.size, 1, samples));
    let mut codes = zeroed::<u16>(cmyk.size.pixels() * cmyk.channels)?;
    for (index, pixel) in codes.chunks_exact_mut(cmyk.channels).enumerate() {
        for (ink, amount) in pixel[..4].iter_mut().enumerate() {
            *amount = u16::MAX - code(cmyk.sample(index * 4 + ink));
        }
        if let Some(alpha) = &alpha {
            pixel[4] = code(alpha.sample(index));
        }
    }
    Ok(Samples::U16(codes))
}
