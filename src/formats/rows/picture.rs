//! A picture on its way through stages, whether it is in memory or still in its file.

use super::chain::{self, Inspector};
use super::reader::RowReader;
use super::strips::Source;
use crate::colour::ImageState;
use crate::error::Result;
use crate::image::{Image, ImageSpec, Stage};
use std::borrow::Cow;

/// A picture on its way through stages.
pub(crate) enum Picture<'a> {
    /// Each stage runs at once, and gives another whole picture.
    Held(Cow<'a, Image>),
    /// The stages run as rows are read.
    Streamed(RowReader),
}

impl<'a> From<&'a Image> for Picture<'a> {
    fn from(image: &'a Image) -> Self {
        Self::Held(Cow::Borrowed(image))
    }
}

impl From<Image> for Picture<'_> {
    fn from(image: Image) -> Self {
        Self::Held(Cow::Owned(image))
    }
}

impl<'a> Picture<'a> {
    /// Its pixels, after the stages so far.
    pub fn source(&self) -> Source<'_> {
        match self {
            Self::Held(image) => Source::Whole(image),
            Self::Streamed(reader) => Source::Streamed(reader),
        }
    }

    /// Everything about it but its pixels, after the stages so far.
    pub fn spec(&self) -> &ImageSpec {
        self.source().spec()
    }

    /// The whole picture, read now if it was to be streamed.
    pub fn into_image(self) -> Result<Cow<'a, Image>> {
        match self {
            Self::Held(image) => Ok(image),
            Self::Streamed(reader) => reader.read_whole().map(Cow::Owned),
        }
    }

    /// The picture after one more stage, if there is one.
    pub fn then(self, stage: impl Into<Option<Box<dyn Stage>>>) -> Result<Self> {
        match (self, stage.into()) {
            (picture, None) => Ok(picture),
            (Self::Held(image), Some(stage)) => Ok(image.through(&*stage)?.into()),
            (Self::Streamed(mut reader), Some(stage)) => {
                reader.then(stage.into());
                Ok(Self::Streamed(reader))
            }
        }
    }

    /// Shows its rows to a function: now if it is held, else whenever they are read.
    pub fn inspect(&mut self, inspector: Inspector) {
        match self {
            Self::Held(image) => chain::inspect_whole(image, &inspector),
            Self::Streamed(reader) => reader.inspect(inspector),
        }
    }

    /// Finds the peak of a streamed picture that was graded for HDR. It comes before any stage.
    pub fn measure_peak(&mut self) -> Result<()> {
        let Self::Streamed(reader) = self else {
            return Ok(());
        };
        if !matches!(reader.spec.colour.state, ImageState::Hdr { .. }) {
            return Ok(());
        }
        let mut peak = 0.0_f32;
        let measured = reader.before_curve(|encoded, curve| {
            let add = |of_strip: &f32| peak = peak.max(*of_strip);
            Source::Streamed(encoded).fold(|rows| curve.peak(rows), add)
        });
        if measured.transpose()?.is_some() {
            reader.spec.colour.state = ImageState::Hdr { peak };
        }
        Ok(())
    }
}
