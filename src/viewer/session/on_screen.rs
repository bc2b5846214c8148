//! What the canvas shows: the picture, the reference, an error map or a view into the panorama.

use super::differences::Differences;
use super::held_statistics::with_held_statistics;
use super::panorama::PanoramaView;
use crate::analysis::difference::ErrorMap;
use crate::error::{Error, Result};
use crate::gpu::GpuImage;
use crate::image::Image;
use crate::look::data::DataMapping;
use crate::viewer::state::picture::LoadedPicture;
use crate::viewer::state::{Comparison, State};
use std::fmt;
use std::sync::Arc;

/// What the values on the canvas are of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Subject {
    Picture,
    Reference,
    Error(ErrorMap),
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Picture => Comparison::Off.fmt(f),
            Self::Reference => Comparison::Reference.fmt(f),
            Self::Error(map) => Comparison::Error(map).fmt(f),
        }
    }
}

/// The linear values on screen, to be fetched on another thread.
pub(super) enum Snapshot {
    InMemory(Arc<Image>),
    /// A view into the panorama.
    OnGpu(Arc<GpuImage>),
}

impl Snapshot {
    /// The pixels. This may block on the GPU.
    pub fn fetch(self) -> Result<Arc<Image>> {
        match self {
            Self::InMemory(image) => Ok(image),
            Self::OnGpu(image) => Ok(Arc::new(image.download()?)),
        }
    }
}

/// The state, with the pictures that are made from it. None of its methods waits.
#[derive(Clone, Copy)]
pub(in crate::viewer) struct OnScreen<'a> {
    pub state: &'a State,
    differences: &'a Differences,
    panorama: &'a PanoramaView,
}

impl<'a> OnScreen<'a> {
    /// What is on screen at this moment.
    pub fn new(state: &'a State, differences: &'a Differences, panorama: &'a PanoramaView) -> Self {
        Self {
            state,
            differences,
            panorama,
        }
    }

    /// What goes through the look.
    pub fn image(self) -> Option<Arc<GpuImage>> {
        let image = if self.state.panorama.is_some() {
            self.panorama.image()?
        } else {
            self.values_at(None)?.0.drawn().clone()
        };
        Some(with_held_statistics(self.state, image))
    }

    /// Why the canvas cannot show what was asked for.
    pub fn error(self) -> Option<Error> {
        if let Some(error) = &self.state.pictures.current()?.error {
            return Some(error.clone());
        }
        if let Some(Err(error)) = self.state.source_rays() {
            return Some(error);
        }
        let (_, error_map) = self.differences.error_map(self.state)?;
        error_map.as_ref().err().cloned()
    }

    /// The values that the canvas shows, or that its panorama is made from.
    ///
    /// A column of the canvas tells the sides of a wipe apart; with none, it is the picture's.
    pub fn values_at(self, canvas_x: Option<f64>) -> Option<(&'a LoadedPicture, Subject)> {
        let state = self.state;
        let is_right_of_wipe = match (state.wipe_column(), canvas_x) {
            (Some(column), Some(x)) => x >= f64::from(column),
            _ => false,
        };
        let comparison = state.active_comparison();
        if comparison.error_map().is_some() {
            let (kind, map) = self.differences.error_map(state)?;
            Some((map.as_ref().ok()?, Subject::Error(kind)))
        } else if comparison == Comparison::Reference || is_right_of_wipe {
            Some((state.reference()?, Subject::Reference))
        } else {
            Some((state.pictures.shown()?, Subject::Picture))
        }
    }

    /// The values that the rectangle measures. In a wipe they are of the side that has its middle.
    pub fn selected_values(self) -> Option<(&'a LoadedPicture, Subject)> {
        let selection = self.state.selection?;
        let middle = (selection.start + selection.end).as_dvec2() / 2.0;
        self.values_at(Some(self.state.placement()?.to_frame(middle).x))
    }

    /// The linear values on screen, for a look or to be kept as they are. Fails if there are none.
    pub(super) fn snapshot(self, is_for_look: bool) -> Result<Snapshot> {
        let no_picture = || Error::usage("There is no picture.");
        if self.state.panorama.is_some() {
            let view = self.image().ok_or_else(no_picture)?;
            return Ok(Snapshot::OnGpu(view));
        }
        let (picture, _) = self.values_at(None).ok_or_else(no_picture)?;
        let image = if is_for_look {
            picture.source_of_look()
        } else {
            &picture.image
        };
        Ok(Snapshot::InMemory(image.clone()))
    }

    /// What makes a picture of the [`Self::snapshot`], if that is data. A panorama is one already.
    pub(super) fn data_mapping(self) -> Option<DataMapping> {
        match self.state.panorama {
            Some(_) => None,
            None => self.values_at(None)?.0.mapping(),
        }
    }
}
