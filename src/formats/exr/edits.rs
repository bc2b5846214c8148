//! What can be changed on the way from one OpenEXR file to another.

use super::plane::Plane;
use crate::base::Size;
use crate::colour::{InputSpace, Primaries};
use crate::description::{Credits, Description, MetadataScope};
use crate::error::Result;
use crate::formats::losses::{Loss, Warning};
use crate::image::Content;
use crate::image::metadata::Windows;

/// A change of the picture's size or extent, such as a crop.
pub(crate) trait Reshape: Sync {
    /// Whether it mixes pixels, and so needs linear light.
    fn mixes_pixels(&self) -> bool;

    /// Whether some of the display window is cut away.
    fn cuts(&self) -> bool;

    /// Corrects the description of a picture of this size.
    fn describe(&self, description: &mut Description, source: Size) -> Result<()>;

    /// The windows that a part with these comes to have.
    fn windows(&self, source: Windows) -> Result<Windows>;

    /// A channel over its new data window, from the channel over the source's.
    fn plane(&self, plane: &Plane, source: Windows, content: Content) -> Result<Plane>;
}

/// What differs between a file and its copy, apart from the options for writing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Edits<'a> {
    /// Write this layer alone.
    pub layer: Option<&'a str>,
    /// What the colour layers are in, whatever the file says.
    pub input_space: Option<InputSpace>,
    /// What the colour layers are multiplied by.
    pub gain: Option<f64>,
    pub reshape: Option<&'a dyn Reshape>,
    /// What the colour layers are brought to.
    pub primaries: Option<Primaries>,
    /// `None` keeps every attribute.
    pub metadata: Option<MetadataScope>,
    pub credits: Credits<'a>,
}

/// What came of writing a copy.
#[derive(Default)]
pub(crate) struct Copied {
    pub losses: Vec<Loss>,
    pub warnings: Vec<Warning>,
}
