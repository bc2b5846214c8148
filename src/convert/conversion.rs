//! One conversion: what is asked for, and carrying it out.

use super::Engine;
use super::engine::overlay_cards;
use super::mapper::{ToneMapper, ToneRequest};
use super::strips::Source;
use crate::error::Result;
use crate::formats::{Saved, Target};
use crate::image::metadata::Depth;
use crate::image::{Image, ImageSpec, PixelFormat};
use crate::look::{Look, LookSettings, Stops};
use crate::present::cards::LegendUnit;
use crate::tone::AlphaUse;
use crate::tone::levels::Histograms;
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conversion {
    /// A high-range target takes only the exposure.
    pub settings: LookSettings,
    pub keep_alpha: bool,
    pub overlay: Option<LegendUnit>,
    pub wants_histograms: bool,
}

pub(crate) struct Converted {
    /// With the automatic values filled in.
    pub look: Look,
    pub histograms: Option<Histograms>,
    pub saved: Saved,
}

impl Conversion {
    pub fn run(
        &self,
        engine: &Engine,
        source: Source<'_>,
        target: &Target<'_>,
    ) -> Result<Converted> {
        if !target.is_high_range() {
            return self.write_display(engine.tone_mapper(source)?, target);
        }
        let (image, look) = self.exposed(engine, source)?;
        Ok(Converted {
            look,
            histograms: None,
            saved: target.write_linear(&image)?,
        })
    }

    /// The linear values times `2^exposure`.
    pub fn exposed<'a>(
        &self,
        engine: &Engine,
        source: Source<'a>,
    ) -> Result<(Cow<'a, Image>, Look)> {
        let image = match source {
            Source::Whole(image) => Cow::Borrowed(image),
            Source::Streamed(reader) => Cow::Owned(reader.read_whole()?),
        };
        let exposure_only = LookSettings {
            exposure: self.settings.exposure,
            ..LookSettings::default()
        };
        let look = engine
            .tone_mapper(Source::Whole(&image))?
            .resolve(&exposure_only, AlphaUse::Opaque)?;
        Ok((
            if look.exposure == Stops::default() {
                image
            } else {
                Cow::Owned(scaled(&image, look.exposure)?)
            },
            look,
        ))
    }

    fn write_display(&self, mut subject: ToneMapper<'_>, target: &Target<'_>) -> Result<Converted> {
        let spec = subject.spec().clone();
        let mut alpha_use = AlphaUse::new(spec.alpha, self.keep_alpha);
        let (has_alpha, depth) = match self.overlay {
            Some(_) => (false, Some(Depth::Eight)),
            None => (alpha_use != AlphaUse::Opaque, spec.metadata.display_depth),
        };
        let file = target.display_file(spec.size, has_alpha, depth)?;
        let layout = &file.layout;
        if !layout.has_alpha {
            alpha_use = AlphaUse::Opaque;
        }
        let look = subject.resolve(&self.settings, alpha_use)?;
        let request = ToneRequest {
            look,
            alpha_use,
            is_deep: layout.sample_bytes() == 2,
            is_counted: self.wants_histograms,
        };
        let (pixels, histograms) = match (self.overlay, &mut subject) {
            (Some(unit), _) => subject.overlay(
                look,
                &overlay_cards(spec.size, &look, unit.nits_per_unit(&spec)?),
            )?,
            (None, ToneMapper::Gpu(_)) => subject.tone_map(request)?,
            (None, ToneMapper::Cpu(subject)) => {
                let mut histograms = None;
                file.write_strips(&mut |sink| {
                    histograms = Some(subject.tone_strips(
                        request,
                        |rgba, encoded| file.encode_strip(rgba, encoded),
                        sink,
                    )?);
                    Ok(())
                })?;
                return Ok(Converted {
                    look,
                    histograms,
                    saved: Saved::default(),
                });
            }
        };
        file.write_pixels(bytemuck::cast_slice(&pixels))?;
        Ok(Converted {
            look,
            histograms: Some(histograms),
            saved: Saved::default(),
        })
    }
}

fn scaled(image: &Image, exposure: Stops) -> Result<Image> {
    let factor = exposure.get().exp2();
    let mut spec = ImageSpec {
        pixel_format: PixelFormat::Float,
        ..image.spec.clone()
    };
    // A Radiance header records what its pixels were multiplied by, so the original radiance stays known.
    if let Some(variables) = &mut spec.metadata.radiance {
        variables.exposure = Some(variables.exposure.unwrap_or(1.0) * factor);
    }
    let scale = |value: f32| {
        if value.is_finite() {
            (f64::from(value) * factor).clamp(f32::MIN.into(), f32::MAX.into()) as f32
        } else {
            value
        }
    };
    Image::generate(spec, |x, y| {
        let pixel = image.at(x, y);
        pixel.truncate().map(scale).extend(pixel.w)
    })
}
