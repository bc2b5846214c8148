//! What is asked of a conversion.

use crate::colour::Lut;
use crate::error::{Error, Result};
use crate::formats::rgbm::{Packing, PackingRange};
use crate::formats::{Format, SaveOptions, Target};
use crate::geometry::{Crop, Geometry, Resize};
use crate::image::ImageSpec;
use crate::image::metadata::Depth;
use crate::look::data::{DataLook, DataRange, DataView};
use crate::look::{Headroom, Look, LookFile, LookSettings, LutInput, Pipeline};
use crate::present::cards::LegendUnit;
use std::path::Path;

/// What is done to a picture on its way to a file, in the order of the fields.
///
/// Start from [`Conversion::default`], which changes nothing but the format, then set fields.
///
/// An 8- or 16-bit file gets the look. A high-range or packed file gets the linear values times
/// `2^exposure`, and refuses whatever else is for a display.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conversion {
    /// Makes a picture of depth, vectors or IDs. `None` takes the numbers as light.
    pub data_view: Option<DataView>,
    /// The values that become black and white. `None` measures them.
    /// Without a view, it means [`DataView::Range`].
    pub data_range: Option<DataRange>,
    /// Keeps only this rectangle.
    pub crop: Option<Crop>,
    /// Gives the picture another size.
    pub resize: Option<Resize>,
    /// Laid over the look that the picture opens with. Exposure and levels may be automatic.
    pub look: LookSettings,
    /// Applied where `lut_input` says.
    pub lut: Option<Lut>,
    /// Where the LUT applies.
    pub lut_input: LutInput,
    /// Writes for an HDR display with this headroom: a PQ PNG, or a JPEG with a gain map.
    /// A [`Peak`](crate::Peak) converts into one.
    pub hdr: Option<Headroom>,
    /// Writes a premultiplied picture with straight alpha, rather than over black.
    pub keep_alpha: bool,
    /// Draws the histograms on the picture, and false colour's legend in this unit.
    pub overlay: Option<LegendUnit>,
    /// Counts both histograms, for the report.
    pub histograms: bool,
    /// Packs the linear values into 8-bit PNG, for an engine without float textures.
    pub packing: Option<Packing>,
    /// The largest value that packing keeps. `None` takes the picture's largest.
    pub packing_range: Option<PackingRange>,
    /// The file's format, depth and compression.
    pub output: SaveOptions,
}

impl Conversion {
    /// Takes the look and the LUT from a look file, whose values may be automatic.
    ///
    /// # Errors
    /// The file or its LUT cannot be read, or is broken. The error names the line.
    pub fn load_look(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.set_look(LookFile::load(path.as_ref())?);
        Ok(())
    }

    /// Takes the look and the LUT.
    pub(crate) fn set_look(&mut self, file: LookFile) {
        self.look = file.settings;
        self.lut = file.lut;
        self.lut_input = file.lut_input;
    }

    /// The crop and the resize.
    pub(super) fn geometry(&self) -> Geometry {
        Geometry {
            crop: self.crop,
            resize: self.resize,
        }
    }

    /// How a picture's numbers are to be shown, if not as light.
    pub(super) fn data_look(&self, spec: &ImageSpec) -> Option<DataLook> {
        let implied = self.data_range.map(|_| DataView::Range);
        let look = DataLook {
            view: self.data_view.or(implied)?,
            range: self.data_range,
        };
        look.applies_to(spec).then_some(look)
    }

    /// A pipeline with the LUT, and so far with the default look and output.
    pub(super) fn pipeline(&self) -> Pipeline {
        Pipeline {
            lut: self.lut.clone(),
            lut_input: self.lut_input,
            headroom: self.hdr.unwrap_or_default(),
            ..Pipeline::default()
        }
    }

    /// Whether the file gets linear values rather than the look.
    pub(super) fn is_linear(&self, target: &Target<'_>) -> bool {
        target.is_high_range() || self.packing.is_some()
    }

    /// Fails unless the fields fit together, and fit the file.
    pub(super) fn check(&self, target: &Target<'_>) -> Result<()> {
        self.look.apply(Look::default())?;
        if self.hdr.is_some() {
            target.require_hdr()?;
        }
        if self.is_linear(target)
            && let Some(name) = self.first_for_display()
        {
            let cause = format!(
                "this kind of {} holds linear values, not display values, so it takes no {name}",
                target.format
            );
            return Err(Error::usage(cause).in_file(target.path));
        }
        match self.contradiction(target) {
            Some(cause) => Err(Error::usage(cause).in_file(target.path)),
            None => Ok(()),
        }
    }

    /// The first thing that is asked for and that only a file of display values can have.
    fn first_for_display(&self) -> Option<&'static str> {
        let mut settings = self.look.entries().into_iter().map(|(name, _)| name);
        let has_view = self.data_view.is_some_and(|view| view != DataView::Off);
        let others = [
            ("data view", has_view || self.data_range.is_some()),
            ("LUT", self.lut.is_some()),
            ("headroom", self.hdr.is_some()),
            ("straight alpha", self.keep_alpha),
            ("overlay", self.overlay.is_some()),
            ("histograms", self.histograms),
        ];
        let other = others.into_iter().find(|&(_, is_asked)| is_asked);
        let setting = settings.find(|&name| name != "exposure");
        setting.or(other.map(|(name, _)| name))
    }

    fn contradiction(&self, target: &Target<'_>) -> Option<&'static str> {
        let has_no_range = matches!(self.data_view, Some(DataView::Ids | DataView::Off));
        if has_no_range && self.data_range.is_some() {
            return Some("this data view takes no range");
        }
        if self.overlay.is_some() && (self.hdr.is_some() || self.keep_alpha) {
            return Some("an overlay is opaque and SDR");
        }
        let has_eight_bits = self.overlay.is_some() || self.packing.is_some();
        if has_eight_bits && target.options.depth == Some(Depth::Sixteen) {
            return Some("an overlay or a packed picture has 8 bits, not 16");
        }
        if self.packing.is_some() && target.format != Format::Png {
            return Some("a packed picture is a PNG");
        }
        if self.packing.is_none() && self.packing_range.is_some() {
            return Some("a range for packing needs a packing");
        }
        None
    }
}
