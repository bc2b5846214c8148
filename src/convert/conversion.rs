//! One conversion: what is asked for, and carrying it out.

use super::display::{self, DisplayOptions};
use super::engine::Engine;
use super::strips::Source;
use crate::error::Result;
use crate::formats::{Saved, Target};
use crate::image::{Image, PixelFormat};
use crate::look::{Look, LookSettings, Pipeline, Stops};
use crate::tone::AlphaUse;
use crate::tone::levels::Histograms;
use std::borrow::Cow;

/// What is to be done to a picture on its way to a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conversion {
    /// A high-range target takes only the exposure.
    pub settings: LookSettings,
    /// A high-range target takes none of these.
    pub display: DisplayOptions,
}

/// What came of a conversion.
pub(crate) struct Converted {
    /// With the automatic values filled in.
    pub pipeline: Pipeline,
    pub histograms: Option<Histograms>,
    pub saved: Saved,
}

impl Conversion {
    /// Writes a decoded picture: its linear values if the target holds those, else under the look.
    pub fn run(
        &self,
        engine: &Engine,
        source: Source<'_>,
        target: &Target<'_>,
    ) -> Result<Converted> {
        if target.is_high_range() {
            let (image, look) = self.exposed(engine, source)?;
            return Ok(Converted {
                pipeline: look.into(),
                histograms: None,
                saved: target.write_linear(&image)?,
            });
        }
        let mapper = engine.tone_mapper(source)?;
        let written = display::write(mapper, &self.settings, &self.display, target)?;
        Ok(Converted {
            pipeline: written.pipeline,
            histograms: written.histograms,
            saved: Saved::default(),
        })
    }

    /// The linear values times `2^exposure`, and a look that has that exposure.
    pub fn exposed<'a>(
        &self,
        engine: &Engine,
        source: Source<'a>,
    ) -> Result<(Cow<'a, Image>, Look)> {
        let image = source.into_image()?;
        let exposure_only = LookSettings {
            exposure: self.settings.exposure,
            ..LookSettings::default()
        };
        let mut mapper = engine.tone_mapper(Source::Whole(&image))?;
        let look = mapper.resolve(&exposure_only, AlphaUse::Opaque)?;
        if look.exposure == Stops::default() {
            return Ok((image, look));
        }
        Ok((Cow::Owned(scaled(&image, look.exposure)?), look))
    }
}

fn scaled(image: &Image, exposure: Stops) -> Result<Image> {
    let factor = exposure.get().exp2();
    let mut spec = image.spec.clone();
    spec.pixel_format = PixelFormat::Float;
    // A Radiance header records what its pixels were multiplied by, so the original stays known.
    if let Some(variables) = &mut spec.metadata.radiance {
        variables.exposure = Some(variables.exposure.unwrap_or(1.0) * factor);
    }
    let scale = |value: f32| {
        if !value.is_finite() {
            return value;
        }
        (f64::from(value) * factor).clamp(f32::MIN.into(), f32::MAX.into()) as f32
    };
    Image::generate(spec, |x, y| {
        let pixel = image.at(x, y);
        pixel.truncate().map(scale).extend(pixel.w)
    })
}
