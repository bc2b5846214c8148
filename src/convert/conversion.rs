//! What is asked of a conversion.

use crate::colour::{Lut, OutputSpace};
use crate::description::{Credits, MetadataScope};
use crate::error::{Error, Result};
use crate::formats::rgbm::{Packing, PackingRange};
use crate::formats::{Format, SaveOptions, Target};
use crate::geometry::{Crop, Geometry, Resize};
use crate::image::ImageSpec;
use crate::image::metadata::Depth;
use crate::look::data::{DataLook, DataRange, DataView};
use crate::look::{FilePeak, Look, LookFile, LookSettings, LutInput, Operator, OrAuto, Pipeline};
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
    /// Makes a picture of depth, vectors or IDs.
    ///
    /// With `None`, data that came as codes keeps them, and other data gets [`DataView::Auto`].
    /// But if the look or a LUT says how to tone, the numbers are then taken as light.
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
    /// Writes for an HDR display with this peak: a PQ PNG, or a JPEG with a gain map.
    ///
    /// An automatic peak is the default one, or the picture's own if it was graded for more.
    pub hdr: Option<OrAuto<FilePeak>>,
    /// `None` is sRGB, Rec. 2020 for PQ, and for linear values what the format usually has.
    pub output_space: Option<OutputSpace>,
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
    /// `None` is [`MetadataScope::Public`], but from OpenEXR to OpenEXR it keeps everything.
    pub metadata: Option<MetadataScope>,
    /// Names the artist. An empty name removes the input's.
    pub artist: Option<String>,
    /// The same for the copyright notice.
    pub copyright: Option<String>,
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

    /// The artist and the copyright notice.
    pub(super) fn credits(&self) -> Credits<'_> {
        Credits {
            artist: self.artist.as_deref(),
            copyright: self.copyright.as_deref(),
        }
    }

    /// Whether its look gives no colour beyond sRGB, in any output space.
    pub(crate) fn stays_within_srgb(&self) -> bool {
        let operator = self.look.operator;
        self.lut.is_some() || matches!(operator, Some(Operator::Neutral | Operator::Local))
    }

    /// Whether it says how to tone. Picking a channel or a rounding does not.
    pub(super) fn has_look(&self) -> bool {
        let mut names = self.look.entries().into_iter().map(|(name, _)| name);
        self.lut.is_some() || names.any(|name| !["channel", "quantize"].contains(&name))
    }

    /// The data view that was given, or else the one that a range or the lack of a look implies.
    pub(super) fn view(&self) -> Option<DataView> {
        let implied = self.data_range.map(|_| DataView::Range);
        let default = (!self.has_look()).then_some(DataView::Auto);
        self.data_view.or(implied).or(default)
    }

    /// How a picture's numbers are to be shown, if not as light.
    pub(super) fn data_look(&self, spec: &ImageSpec) -> Option<DataLook> {
        let look = DataLook {
            view: self.view()?,
            range: self.data_range,
        };
        look.applies_to(spec).then_some(look)
    }

    /// A pipeline with the LUT, and so far with the default look and output.
    pub(super) fn pipeline(&self) -> Pipeline {
        Pipeline {
            lut: self.lut.clone(),
            lut_input: self.lut_input,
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
        self.check_output_space(target)?;
        match self.contradiction(target) {
            Some(cause) => Err(Error::usage(cause).in_file(target.path)),
            None => Ok(()),
        }
    }

    /// Fails if the file cannot be in the output space.
    pub(crate) fn check_output_space(&self, target: &Target<'_>) -> Result<()> {
        if let Some(space) = self.output_space
            && let Some(reason) = self.obstacle_to(space, target)
        {
            let cause = format!("the output space cannot be {space}: {reason}");
            return Err(Error::usage(cause).in_file(target.path));
        }
        Ok(())
    }

    /// Why the file cannot be in a space.
    fn obstacle_to(&self, space: OutputSpace, target: &Target<'_>) -> Option<&'static str> {
        let is_pq = self.hdr.is_some() && target.format == Format::Png;
        Some(match (self.is_linear(target), space) {
            (true, _) if !space.suits_linear() => {
                "this file holds linear values; for sRGB's primaries, choose linear"
            }
            (true, _) if target.options.extension == "xyze" => "this file holds X, Y and Z",
            (true, _) | (false, OutputSpace::Srgb) => return None,
            _ if !space.suits_display() => "that is for high-range files, such as OpenEXR",
            _ if !target.names_space() => "only JPEG, PNG and TIFF can say so",
            _ if self.overlay.is_some() => "an overlay is sRGB",
            (_, OutputSpace::AdobeRgb) if is_pq => "PQ has no tag for its primaries",
            _ => return None,
        })
    }

    /// The first thing that is asked for and that only a file of display values can have.
    fn first_for_display(&self) -> Option<&'static str> {
        let mut settings = self.look.entries().into_iter().map(|(name, _)| name);
        let has_view = self.data_view.is_some_and(|view| view != DataView::Off);
        let others = [
            ("data view", has_view || self.data_range.is_some()),
            ("LUT", self.lut.is_some()),
            ("peak", self.hdr.is_some()),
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
