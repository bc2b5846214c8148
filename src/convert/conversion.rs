//! One conversion: what is asked for, and carrying it out.

use super::display::{self, DisplayOptions};
use super::dropped::{self, Dropped, Holds};
use super::engine::Engine;
use crate::error::Result;
use crate::formats::Source;
use crate::formats::exr::{Edits, Reshape};
use crate::formats::rgbm::{self, Packing, Range};
use crate::formats::{AlphaHandling, Document, Format, HdrStorage, ReadOptions, Saved, Target};
use crate::geometry::Geometry;
use crate::image::{Image, ImageSpec, PixelFormat};
use crate::look::data::DataLook;
use crate::look::operator::Anchor;
use crate::look::{Channel, Look, LookSettings, Pipeline, Stops};
use crate::tone::AlphaUse;
use crate::tone::levels::Histograms;
use std::borrow::Cow;

/// What is to be done to a picture on its way to a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conversion {
    /// Turns depth, vectors or IDs into a picture, first of all. A high-range target takes none.
    pub data: Option<DataLook>,
    /// It comes before the look.
    pub geometry: Geometry,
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
    pub dropped: Dropped,
    /// What was asked for and could not be done, one line each.
    pub warnings: Vec<String>,
}

impl Converted {
    fn linear(look: Look, saved: Saved, dropped: Dropped) -> Self {
        Self {
            pipeline: look.into(),
            histograms: None,
            saved,
            dropped,
            warnings: Vec::new(),
        }
    }
}

impl Conversion {
    /// Writes a decoded picture: its linear values if the target holds those, else under the look.
    pub fn run(
        &self,
        engine: &Engine,
        source: Source<'_>,
        target: &Target<'_>,
    ) -> Result<Converted> {
        let picture;
        let source = match self.data {
            Some(data) if data.applies_to(source.spec()) && !target.is_high_range() => {
                let numbers = source.into_image()?;
                picture = data.mapping_for(&numbers).picture(&numbers)?;
                Source::Whole(&picture)
            }
            _ => source,
        };
        self.with_geometry(source, |source, dropped| {
            if target.is_high_range() {
                self.write_linear(engine, source, target, dropped)
            } else {
                self.write_display(engine, source, target, dropped)
            }
        })
    }

    /// Writes a document: all of it from OpenEXR to OpenEXR, else as [`Self::run`] does a layer.
    pub fn run_document(
        &self,
        engine: &Engine,
        document: &Document,
        options: &ReadOptions,
        target: &Target<'_>,
    ) -> Result<Converted> {
        if !document.is_copied_to(target) {
            return self.run(engine, Source::Whole(&document.read(options)?), target);
        }
        let look = if self.settings.wants_auto_exposure() {
            let image = self.geometry.apply(&document.read(options)?)?;
            self.exposure_look(engine, &image)?
        } else {
            self.exposure_only().apply(Look::default())?
        };
        let is_exposed = look.exposure != Stops::default();
        let is_reshaped = !self.geometry.is_identity();
        let edits = Edits {
            layer: options.wanted_layer(),
            input_space: options.input_space,
            gain: is_exposed.then(|| look.exposure.get().exp2()),
            reshape: is_reshaped.then_some(&self.geometry as &dyn Reshape),
        };
        let copied = document.copy(&edits, target)?;
        Ok(Converted {
            warnings: copied.warnings,
            ..Converted::linear(look, copied.saved, Dropped(copied.dropped))
        })
    }

    /// Writes a picture's linear values packed into 8-bit PNG.
    pub fn run_packed(
        &self,
        engine: &Engine,
        source: Source<'_>,
        packing: Packing,
        range: Option<Range>,
        target: &Target<'_>,
    ) -> Result<Converted> {
        self.with_geometry(source, |source, mut dropped| {
            let image = source.into_image()?;
            dropped.add_unheld(Source::Whole(&image), Holds::default());
            let (image, look) = self.exposed(engine, &image)?;
            rgbm::write(&image, packing, range, target)?;
            Ok(Converted::linear(look, Saved::default(), dropped))
        })
    }

    /// Gives `write` the cropped and resized picture, and what is dropped so far.
    fn with_geometry(
        &self,
        source: Source<'_>,
        write: impl FnOnce(Source<'_>, Dropped) -> Result<Converted>,
    ) -> Result<Converted> {
        let dropped = Dropped::beside(source.spec(), self.geometry.crop.is_some());
        if self.geometry.is_identity() {
            return write(source, dropped);
        }
        let image = self.geometry.apply(&*source.into_image()?)?;
        write(Source::Whole(&image), dropped)
    }

    fn write_linear(
        &self,
        engine: &Engine,
        source: Source<'_>,
        target: &Target<'_>,
        mut dropped: Dropped,
    ) -> Result<Converted> {
        let image = source.into_image()?;
        let holds = Holds {
            alpha: target.alpha_handling() == Some(AlphaHandling::Kept),
            gain_map: false,
            pixel_aspect: matches!(target.format, Format::Exr | Format::Radiance | Format::Tiff),
        };
        dropped.add_unheld(Source::Whole(&image), holds);
        dropped.add_unsigned(&image, target);
        if image.spec.metadata.holds_ids {
            dropped.add("the exactness of large IDs (a copy to OpenEXR keeps them)");
        }
        let (image, look) = self.exposed(engine, &image)?;
        let saved = target.write_linear(&image)?;
        if saved.zeroed > 0 {
            let count = saved.zeroed;
            dropped.add(format!(
                "{count} negative or NaN values (they become 0; the texel rgba16f keeps them)"
            ));
        }
        Ok(Converted::linear(look, saved, dropped))
    }

    fn write_display(
        &self,
        engine: &Engine,
        source: Source<'_>,
        target: &Target<'_>,
        mut dropped: Dropped,
    ) -> Result<Converted> {
        let spec = source.spec();
        let is_grey_file = target.options.extension == "pgm";
        if let Source::Streamed(reader) = source
            && (engine.gpu().is_some()
                || is_grey_file
                || spec.alpha != crate::image::Alpha::None
                || !reader.access().suits_passes(self.passes(spec, target)?))
        {
            let image = reader.read_whole()?;
            return self.write_display(engine, Source::Whole(&image), target, dropped);
        }
        let writer = target.format.codec().display.as_ref();
        let writes_alpha = writer.is_some_and(|writer| writer.holds_alpha)
            && AlphaUse::new(spec.alpha, self.display.keep_alpha).keeps_alpha();
        let shows_alpha =
            self.display.overlay.is_some() || self.settings.channel == Some(Channel::Alpha);
        let holds = Holds {
            alpha: writes_alpha || shows_alpha,
            gain_map: self.display.hdr.is_some(),
            pixel_aspect: false,
        };
        let mapper = engine.tone_mapper(source)?;
        let written = display::write(mapper, &self.settings, &self.display, target)?;
        dropped.add_unheld(source, holds);
        if is_grey_file && !matches!(source, Source::Whole(image) if dropped::is_grey(image)) {
            dropped.add("colour");
        }
        Ok(Converted {
            pipeline: written.pipeline,
            histograms: written.histograms,
            saved: Saved::default(),
            dropped,
            warnings: Vec::new(),
        })
    }

    /// About how often a file of display values has the picture gone through.
    fn passes(&self, spec: &ImageSpec, target: &Target<'_>) -> Result<u32> {
        let operator = self.settings.apply(Look::for_spec(spec))?.operator;
        let further_passes = [
            self.settings.wants_auto_exposure(),
            self.settings.wants_auto_levels(),
            operator.anchor() == Anchor::GeometricMean,
            self.display.hdr.is_some()
                && matches!(target.format.hdr_storage(), HdrStorage::GainMap(_)),
        ];
        Ok(1 + further_passes.into_iter().map(u32::from).sum::<u32>())
    }

    fn exposure_only(&self) -> LookSettings {
        LookSettings {
            exposure: self.settings.exposure,
            ..LookSettings::default()
        }
    }

    /// A look that has the exposure, measured if it is automatic.
    fn exposure_look(&self, engine: &Engine, image: &Image) -> Result<Look> {
        let mut mapper = engine.tone_mapper(Source::Whole(image))?;
        mapper.resolve(&self.exposure_only(), AlphaUse::Opaque)
    }

    /// The linear values times `2^exposure`, and a look that has that exposure.
    fn exposed<'a>(&self, engine: &Engine, image: &'a Image) -> Result<(Cow<'a, Image>, Look)> {
        let look = self.exposure_look(engine, image)?;
        if look.exposure == Stops::default() {
            return Ok((Cow::Borrowed(image), look));
        }
        Ok((Cow::Owned(scaled(image, look.exposure)?), look))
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
