//! Short ways to say the commonest conversions.

use super::backend::Backend;
use super::conversion::Conversion;
use super::destination::Destination;
use super::engine::Engine;
use super::input::Input;
use crate::error::Result;
use crate::formats::{Document, SaveOptions, Saved, Target};
use crate::image::Image;
use crate::image::metadata::Depth;
use crate::look::{LookFile, OrAuto, Output, Pipeline};
use std::path::Path;

/// Writes linear values as they are. The path `-` is stdout.
fn save(input: Input<'_>, path: &Path, options: SaveOptions) -> Result<Saved> {
    Target::new(path, options)?.require_linear()?;
    let conversion = Conversion {
        output: options,
        ..Conversion::default()
    };
    let engine = Engine::new(Backend::Cpu)?;
    let report = engine.convert(input, &conversion, Destination::argument(path))?;
    Ok(report.saved())
}

impl Image {
    /// Writes the linear values in the format of the path's extension, such as OpenEXR or Radiance.
    ///
    /// # Errors
    /// The extension names no format for linear values, or the file cannot be written. An older
    /// file of that name then stays whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Saved> {
        self.save_with(path, SaveOptions::default())
    }

    /// As [`Image::save`], with options.
    ///
    /// # Errors
    /// As [`Image::save`], or the format does not have the depth.
    pub fn save_with(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<Saved> {
        save(self.into(), path.as_ref(), options)
    }
}

impl Document {
    /// Writes it in the format of the path's extension.
    ///
    /// From OpenEXR to OpenEXR, every part, level, channel and attribute is kept, and deep parts
    /// are flattened. Otherwise it is [`Image::save`] of the layer that [`Image::load`] gives.
    ///
    /// # Errors
    /// As [`Document::read_layer`] and [`Image::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Saved> {
        self.save_with(path, SaveOptions::default())
    }

    /// As [`Document::save`], with options. In OpenEXR a depth acts only on colour layers.
    ///
    /// # Errors
    /// As [`Document::read_layer`] and [`Image::save_with`].
    pub fn save_with(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<Saved> {
        save(self.into(), path.as_ref(), options)
    }
}

impl Engine {
    /// [`Engine::convert`] with a pipeline for its conversion, and no report.
    ///
    /// # Errors
    /// As [`Engine::convert`].
    #[doc(hidden)]
    pub fn export(
        &self,
        image: &Image,
        pipeline: &Pipeline,
        path: impl AsRef<Path>,
        mut options: SaveOptions,
    ) -> Result<()> {
        options.depth = options.depth.or(match pipeline.output {
            Output::Srgb8 => Some(Depth::Eight),
            Output::Srgb16 => Some(Depth::Sixteen),
            Output::Pq16 | Output::Linear => None,
        });
        let mut conversion = Conversion {
            hdr: pipeline
                .output
                .is_hdr()
                .then_some(OrAuto::Value(pipeline.headroom.into())),
            output: options,
            ..Conversion::default()
        };
        conversion.set_look(LookFile::from(pipeline));
        self.convert(image, &conversion, Destination::argument(path.as_ref()))?;
        Ok(())
    }
}
