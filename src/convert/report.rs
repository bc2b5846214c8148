//! What came of a conversion.

use super::backend::Backend;
use crate::error::Result;
use crate::formats::{Loss, Saved, Warning, atomic};
use crate::look::{LookFile, Pipeline};
use crate::tone::levels::Histograms;
use std::path::Path;

/// The way that a picture's pixels take from the input to the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// From OpenEXR to OpenEXR, with every part, channel and attribute.
    Copy,
    /// A few rows at a time, so that memory does not grow with the picture.
    Stream,
    /// With the whole picture in memory.
    Hold,
}

/// What came of a conversion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The look that was used, with its automatic values filled in.
    /// For a file of linear values, only its exposure counts.
    pub pipeline: Pipeline,
    /// Those of the SDR rendition, if the conversion asked for them.
    pub histograms: Option<Histograms>,
    /// What the input has and the file has not.
    pub losses: Vec<Loss>,
    /// What the input says, or the conversion asked for, that was not honoured.
    pub warnings: Vec<Warning>,
    /// The way that the pixels took.
    pub route: Route,
    /// Where they were measured and toned. It is never [`Backend::Auto`].
    pub backend: Backend,
}

impl Report {
    /// Writes the look that was used as a look file, which names any LUT.
    ///
    /// # Errors
    /// The file cannot be written, or the LUT came from no file.
    pub fn save_look(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = crate::formats::literal_path(path.as_ref());
        atomic::write_bytes(&path, self.look_file(&path)?.as_bytes())
    }

    /// The text of a look file that is to be saved at a path.
    pub(crate) fn look_file(&self, path: &Path) -> Result<String> {
        LookFile::from(&self.pipeline).to_toml(path)
    }

    /// The counts of values that the file could not hold.
    pub(crate) fn saved(&self) -> Saved {
        let mut saved = Saved::default();
        for loss in &self.losses {
            match *loss {
                Loss::Clamped(count) => saved.clamped += count,
                Loss::NegativeValues(count) => saved.zeroed += count,
                _ => {}
            }
        }
        saved
    }

    /// One line for all losses but clamping, whose remedy each interface words for itself.
    pub(crate) fn dropped(&self) -> Option<String> {
        let mut dropped = Vec::new();
        for loss in &self.losses {
            if !matches!(loss, Loss::Clamped(_)) {
                dropped.push(loss.to_string());
            }
        }
        (!dropped.is_empty()).then(|| format!("dropped {}", dropped.join("; ")))
    }
}
