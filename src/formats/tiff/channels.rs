//! What the samples of a page's pixels are: colour, alpha and others.

use super::tag::{self, extra_sample, ink_set, photometric, unsupported};
use crate::colour::ColourModel;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::ifd::Directory;
use crate::image::Alpha;
use crate::image::metadata::Layer;

const MAX_SAMPLES: u64 = 64;

/// What a pixel's first samples stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Photometric {
    Grey,
    /// Grey in which 0 is white.
    InvertedGrey,
    Rgb,
    /// An index into the colour map.
    Palette,
    Cmyk,
    YCbCr,
    /// One code of log luminance.
    LogL,
    /// One code of log luminance and chromaticity.
    LogLuv,
}

impl Photometric {
    fn from_code(code: u64) -> Result<Self> {
        match code {
            photometric::WHITE_IS_ZERO => Ok(Self::InvertedGrey),
            photometric::BLACK_IS_ZERO | photometric::MASK => Ok(Self::Grey),
            photometric::RGB => Ok(Self::Rgb),
            photometric::PALETTE => Ok(Self::Palette),
            photometric::SEPARATED => Ok(Self::Cmyk),
            photometric::Y_CB_CR => Ok(Self::YCbCr),
            photometric::LOG_L => Ok(Self::LogL),
            photometric::LOG_LUV => Ok(Self::LogLuv),
            photometric::CIE_LAB..=photometric::ITU_LAB => Err(unsupported("Lab colour")),
            photometric::COLOUR_FILTER_ARRAY | photometric::LINEAR_RAW => Err(camera_raw()),
            other => Err(unsupported(format!("photometric interpretation {other}"))),
        }
    }

    /// The model of the colour that the samples are decoded to.
    pub fn model(self) -> ColourModel {
        match self {
            Self::Grey | Self::InvertedGrey | Self::LogL => ColourModel::Grey,
            Self::Rgb | Self::Palette | Self::YCbCr | Self::LogLuv => ColourModel::Rgb,
            Self::Cmyk => ColourModel::Cmyk,
        }
    }

    pub fn is_logarithmic(self) -> bool {
        matches!(self, Self::LogL | Self::LogLuv)
    }

    /// How many samples of the file make a colour.
    fn stored_samples(self) -> usize {
        match self {
            Self::Palette | Self::LogLuv => 1,
            _ => self.model().channels(),
        }
    }
}

/// The error for a file that is a TIFF only on the outside.
pub(super) fn camera_raw() -> Error {
    Error::unsupported("this is camera raw (such as DNG, NEF or ARW), which hdrvis does not read")
}

/// The samples of a pixel that are shown together.
#[derive(Clone)]
pub(super) struct Selection {
    pub layer: Layer,
    /// Their indices within a pixel: the colour's, and then alpha's if there is any.
    pub samples: Vec<usize>,
    pub photometric: Photometric,
    pub alpha: Alpha,
    /// It is an extra sample, of which the file does not say what it means.
    pub is_data: bool,
}

/// The samples of a page's pixels.
pub(super) struct Channels {
    pub photometric: Photometric,
    /// How many a pixel has in the file.
    pub count: usize,
    /// The index of the alpha sample, and its kind.
    alpha: Option<(usize, Alpha)>,
}

impl Channels {
    pub fn read(directory: &Directory, input: &mut ByteSource) -> Result<Self> {
        let code = directory.integer(input, tag::PHOTOMETRIC_INTERPRETATION)?;
        let mut photometric = Photometric::from_code(code.unwrap_or(photometric::BLACK_IS_ZERO))?;
        if photometric.is_logarithmic() {
            return Ok(Self {
                photometric,
                count: 1,
                alpha: None,
            });
        }
        let inks = directory.integer(input, tag::INK_SET)?;
        if photometric == Photometric::Cmyk && inks.is_some_and(|inks| inks != ink_set::CMYK) {
            return Err(unsupported("inks other than CMYK"));
        }

        let count = directory
            .integer(input, tag::SAMPLES_PER_PIXEL)?
            .unwrap_or(1);
        if !(photometric.stored_samples() as u64..=MAX_SAMPLES).contains(&count) {
            return Err(unsupported(format!("{count} samples a pixel")));
        }
        let count = count as usize;
        let mut extras = directory.integers(input, tag::EXTRA_SAMPLES, MAX_SAMPLES)?;
        extras.truncate(count - photometric.stored_samples());

        // Three bands that claim to be grey are shown as colour.
        let starts_unspecified = matches!(extras[..], [] | [extra_sample::UNSPECIFIED, ..]);
        if photometric == Photometric::Grey && count >= 3 && starts_unspecified {
            photometric = Photometric::Rgb;
        }
        let alpha = find_alpha(photometric.stored_samples(), count, &extras);
        Ok(Self {
            photometric,
            count,
            alpha,
        })
    }

    /// The picture itself, and then each extra sample. `page` counts from 1.
    pub fn selections(&self, page: usize) -> Vec<Selection> {
        let colour = self.colour_selection(page);
        let extras = (0..self.count).filter(|index| !colour.samples.contains(index));
        let mut selections: Vec<_> = extras.map(|index| extra_selection(page, index)).collect();
        selections.insert(0, colour);
        selections
    }

    fn colour_selection(&self, page: usize) -> Selection {
        let letters = match self.photometric.model() {
            ColourModel::Grey => "Y",
            ColourModel::Rgb => "RGB",
            ColourModel::Cmyk => "CMYK",
        };
        let mut selection = Selection {
            layer: Layer {
                name: match page {
                    1 => letters.to_owned(),
                    _ => page_name(page),
                },
                channels: letters.chars().map(String::from).collect(),
            },
            samples: (0..self.photometric.stored_samples()).collect(),
            photometric: self.photometric,
            alpha: Alpha::None,
            is_data: false,
        };
        if let Some((index, kind)) = self.alpha {
            selection.layer.channels.push("A".to_owned());
            selection.samples.push(index);
            selection.alpha = kind;
        }
        selection
    }
}

/// The name of a page's layer. `page` counts from 1.
pub(super) fn page_name(page: usize) -> String {
    format!("page{page}")
}

fn extra_selection(page: usize, index: usize) -> Selection {
    let channel = format!("channel{}", index + 1);
    let name = match page {
        1 => channel.clone(),
        _ => format!("{}.{channel}", page_name(page)),
    };
    Selection {
        layer: Layer {
            name,
            channels: vec![channel],
        },
        samples: vec![index],
        photometric: Photometric::Grey,
        alpha: Alpha::None,
        is_data: true,
    }
}

/// The first alpha after the colour's samples. `extras` says what a pixel's last samples are.
fn find_alpha(colour_count: usize, count: usize, extras: &[u64]) -> Option<(usize, Alpha)> {
    if extras.is_empty() {
        // Some writers leave the tag out of an RGBA file.
        return (count > colour_count).then_some((colour_count, Alpha::Straight));
    }
    for (index, &extra) in (count - extras.len()..).zip(extras) {
        match extra {
            _ if index < colour_count => {}
            extra_sample::ASSOCIATED_ALPHA => return Some((index, Alpha::Premultiplied)),
            extra_sample::UNASSOCIATED_ALPHA => return Some((index, Alpha::Straight)),
            _ => {}
        }
    }
    None
}
