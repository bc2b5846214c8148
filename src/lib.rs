//! Load high-dynamic-range pictures, tone-map them on the CPU or in wgpu compute
//! passes, and save or draw them.
//!
//! [`Engine::convert`] does all that the command `convert` does, from and to files or memory:
//!
//! ```
//! use hdrvis::{Backend, Conversion, Engine, Operator, OrAuto};
//! # let folder = tempfile::tempdir()?;
//! # let input = folder.path().join("in.exr");
//! # let output = folder.path().join("out.jpg");
//! # hdrvis::Image::from_fn(hdrvis::Size::new(4, 4)?, |_, _| [2.0, 1.0, 0.5])?.save(&input)?;
//!
//! let mut conversion = Conversion::default();
//! conversion.look.operator = Some(Operator::Agx);
//! conversion.look.exposure = Some(OrAuto::Auto);
//!
//! let report = Engine::new(Backend::Auto)?.convert(&input, &conversion, &output)?;
//! for loss in &report.losses {
//!     eprintln!("dropped {loss}");
//! }
//! # assert!(output.is_file());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Engine::tone_map`] gives the pixels instead, here on the GPU:
//!
//! ```
//! use hdrvis::{Backend, Engine, Image, Look, Size};
//!
//! let image = Image::from_fn(Size::new(64, 64)?, |_, _| [1.0, 0.5, 0.25])?;
//! let display = Engine::new(Backend::Gpu)?.tone_map(&image, &Look::default())?;
//! assert_eq!(display.pixels()[0], [213, 175, 126, 255]);
//! assert_eq!(display.histograms().original[180], 64 * 64);
//! # Ok::<(), hdrvis::Error>(())
//! ```
//!
//! To draw into a texture of your own, see [`Gpu::from_device`] and [`Compositor`].
//! The features `viewer` and `cli` are on by default; without them there is no winit, egui or clap.

#![cfg_attr(
    not(all(feature = "cli", feature = "viewer")),
    allow(
        dead_code,
        unused_imports,
        reason = "some internals serve only the commands or the window"
    )
)]

// Each module uses only those above it; tests/suite/layout holds them to that.
mod error;

mod base;

mod colour;

mod description;

mod image;

mod look;

mod formats;

mod gpu;

mod analysis;

mod geometry;

mod tone;

mod present;

mod convert;

mod capture;

mod environment;

mod checks;

#[cfg(feature = "viewer")]
mod viewer;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod pass_checks;

#[cfg(fuzzing)]
#[path = "../tests/fuzz/entry_points.rs"]
pub mod fuzzing;

pub use analysis::difference::{Difference, ErrorMap};
pub use analysis::flip::{Flip, PixelsPerDegree};
pub use base::Size;
pub use capture::{Bracket, BracketOptions, Frame, MergeOptions, Response};
pub use colour::{InputSpace, Lut, OutputSpace, Primaries};
pub use convert::{Backend, DisplayImage, Engine, Rendered};
pub use convert::{Conversion, Destination, Input, Report, Route};
pub use description::MetadataScope;
pub use environment::prefilter::{CubeMap, FaceSize, PrefilterOptions, Prefiltered};
pub use environment::{Camera, Coefficient, Degrees, Environment, FieldOfView, Projection};
pub use error::{Error, ErrorKind, Result};
pub use formats::rgbm::{Packing, PackingRange};
pub use formats::{Attribute, AttributeValue, ChannelValues, Document, LayerInfo, SampleType};
pub use formats::{ExrCompression, Format, Loss, Quality, SaveOptions, Saved, Texel, Warning};
pub use geometry::{Crop, Percent, Resize};
pub use gpu::{Gpu, GpuImage};
/// The half float of [`RawPixels`].
pub use half::f16;
pub use image::metadata::Depth;
pub use image::{Alpha, Image, RawPixels, Sample};
pub use look::OrAuto;
pub use look::data::{DataRange, DataView};
pub use look::parameter_types::*;
pub use look::{
    Channel, FilePeak, Gamma, Headroom, Levels, Look, LookSettings, LutInput, Operator, Output,
    Peak, Pipeline, Quantize, Stops, Transfer,
};
pub use present::cards::LegendUnit;
pub use present::{Compositor, SdrWhite, Signal};
pub use tone::levels::Histograms;
#[cfg(feature = "viewer")]
pub use viewer::show;
/// The version of wgpu that [`Gpu::from_device`] and [`Compositor`] take.
pub use wgpu;
