//! A conversion that is ready to run, and the steps that all its routes share.

use super::engine::Processor;
use super::mapper::ToneMapper;
use super::plan::Request;
use super::report::{Report, Route};
use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::{Picture, Source, Target};
use crate::geometry::{Crop, Cropping, Resizing};
use crate::image::{Image, Stage};
use crate::look::{Look, Pipeline, Stops};
use crate::tone::AlphaUse;

/// A conversion that is ready to run.
pub(super) struct Job<'a> {
    pub request: Request<'a>,
    /// One, or one for each face of a cube.
    pub targets: &'a [Target<'a>],
    pub processor: Processor<'a>,
}

impl Job<'_> {
    /// A report with nothing in it yet.
    pub fn report(&self, route: Route, pipeline: Pipeline) -> Report {
        Report {
            pipeline,
            histograms: None,
            losses: Vec::new(),
            warnings: Vec::new(),
            route,
            backend: self.request.backend,
        }
    }

    /// The picture cropped, and then resized.
    pub fn reshaped<'p>(&self, mut picture: Picture<'p>) -> Result<Picture<'p>> {
        let conversion = self.request.conversion;
        if let Some(crop) = conversion.crop {
            let stage: Box<dyn Stage> = Box::new(Cropping::new(picture.spec(), crop)?);
            picture = picture.then(stage)?;
        }
        if let Some(resize) = conversion.resize
            && let Some(resizing) = Resizing::new(picture.spec(), resize)?
        {
            let stage: Box<dyn Stage> = Box::new(resizing);
            picture = picture.then(stage)?;
        }
        Ok(picture)
    }

    /// A look that has the exposure of a file of linear values, measured if it is automatic.
    pub fn exposure(&self, source: Source<'_>) -> Result<Look> {
        let settings = &self.request.conversion.look;
        if !settings.wants_auto_exposure() {
            return settings.apply(Look::default());
        }
        let mut mapper = ToneMapper::new(source, self.processor)?;
        let pipeline = mapper.resolve(Pipeline::default(), settings, AlphaUse::Opaque)?;
        Ok(pipeline.look)
    }
}

/// What an exposure multiplies by, unless that is 1.
pub(super) fn gain(exposure: Stops) -> Option<f64> {
    (exposure != Stops::default()).then(|| exposure.get().exp2())
}

/// One face of a strip.
pub(super) fn face(strip: &Image, index: u32) -> Result<Image> {
    let size = strip.size();
    let side = size.width();
    if size.height() != 6 * side {
        let cause = format!("a picture of {size} is no strip of six square faces");
        return Err(Error::usage(cause));
    }
    strip.crop(Crop::new(0, index * side, Size::new(side, side)?))
}
