//! Deciding what a conversion does. It goes by the header and the request, and touches no pixel.

use super::backend::Backend;
use super::conversion::Conversion;
use super::report::Route;
use crate::base::Rect;
use crate::error::Result;
use crate::formats::{AlphaHandling, Format, HdrStorage, Loss, ReadOptions, RowAccess, Target};
use crate::formats::{Source, Warning};
use crate::image::{Alpha, Content, ImageSpec};
use crate::look::data::{DataLook, DataView};
use crate::look::operator::Anchor;
use crate::look::{Channel, Look, OrAuto, Pipeline, Stops};
use crate::tone::AlphaUse;

/// What is known of a layer before its pixels are looked at.
#[derive(Clone, Copy)]
pub(super) struct Header<'a> {
    pub spec: &'a ImageSpec,
    pub has_gain_map: bool,
    /// `None` if the picture is in memory already.
    pub rows: Option<RowAccess>,
}

impl<'a> From<Source<'a>> for Header<'a> {
    fn from(source: Source<'a>) -> Self {
        let (has_gain_map, rows) = match source {
            Source::Whole(image) => (image.sdr_rendition.is_some(), None),
            Source::Streamed(reader) => (false, Some(reader.access())),
        };
        Self {
            spec: source.spec(),
            has_gain_map,
            rows,
        }
    }
}

/// What is asked for, with the file and the backend settled.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub conversion: &'a Conversion,
    pub target: Target<'a>,
    /// The picture is cut into six faces, each for a file of its own.
    pub has_faces: bool,
    /// Never [`Backend::Auto`].
    pub backend: Backend,
}

/// What is done to one layer.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Plan {
    /// [`Route::Stream`] or [`Route::Hold`].
    pub route: Route,
    /// Makes a picture of the numbers, before all else.
    pub data_look: Option<DataLook>,
    /// Whether a file of linear values gets them times `2^exposure`.
    pub is_exposed: bool,
    /// What the file cannot hold. The census strikes out what the pixels turn out not to have.
    pub losses: Vec<Loss>,
    pub warnings: Vec<Warning>,
}

impl Request<'_> {
    /// Whether a file of this format takes [`Route::Copy`], and so needs no plan for a layer.
    pub fn copies(&self, format: Format) -> bool {
        format == Format::Exr && self.target.format == Format::Exr && !self.has_faces
    }

    /// The user's choices for reading, with what this request needs besides.
    pub fn read_options(&self, mut options: ReadOptions) -> ReadOptions {
        let conversion = self.conversion;
        // Large IDs are exact only there.
        options.keeps_stored = matches!(conversion.data_view, Some(DataView::Auto | DataView::Ids));
        // A cube map stays one, unless a face is picked, cropped or resized.
        options.joins_faces = (self.has_faces || self.target.format.is_texture())
            && options.wanted_layer().is_none()
            && conversion.geometry().is_identity();
        options
    }

    /// The plan for a layer.
    pub fn plan(&self, header: Header<'_>) -> Result<Plan> {
        let conversion = self.conversion;
        let data_look = conversion.data_look(header.spec);
        let exposure = conversion.look.exposure;
        let wants_exposure = conversion.is_linear(&self.target)
            && exposure.is_some_and(|stops| stops != OrAuto::Value(Stops::default()));
        let is_exposed = wants_exposure && header.spec.content().is_light();
        let mut warnings = Vec::new();
        if wants_exposure && !is_exposed {
            warnings.push(Warning::DataNotExposed);
        }

        let mut losses = self.losses_beside(header.spec);
        if data_look.is_none() {
            losses.extend(self.losses_of_pixels(header));
        }
        if self.target.options.extension == "pgm" {
            losses.push(Loss::Colour);
        }

        let passes = self.passes(header.spec, is_exposed)?;
        let streams = header.rows.is_some_and(|rows| rows.suits_passes(passes))
            && data_look.is_none()
            && !self.needs_whole_picture(is_exposed);
        Ok(Plan {
            route: if streams { Route::Stream } else { Route::Hold },
            data_look,
            is_exposed,
            losses,
            warnings,
        })
    }

    /// Whether some step cannot take the rows as they come.
    fn needs_whole_picture(&self, is_exposed: bool) -> bool {
        let conversion = self.conversion;
        let is_measured = is_exposed && conversion.look.wants_auto_exposure();
        let is_toned = !conversion.is_linear(&self.target);
        let is_uploaded = self.backend == Backend::Gpu && (is_toned || is_measured);
        is_uploaded
            || self.has_faces
            // Its strips overlap, so the same rows would be decoded again and again.
            || conversion.resize.is_some()
            || conversion.packing.is_some()
            || !self.target.takes_rows()
    }

    /// About how often the picture is gone through.
    fn passes(&self, spec: &ImageSpec, is_exposed: bool) -> Result<u32> {
        let conversion = self.conversion;
        let settings = &conversion.look;
        if conversion.is_linear(&self.target) {
            return Ok(1 + u32::from(is_exposed && settings.wants_auto_exposure()));
        }
        let pipeline = Pipeline {
            look: settings.apply(Look::for_spec(spec))?,
            ..conversion.pipeline()
        };
        let has_gain_map = matches!(self.target.format.hdr_storage(), HdrStorage::GainMap(_));
        let further_passes = [
            settings.wants_auto_exposure(),
            settings.wants_auto_levels(),
            pipeline.anchor() == Anchor::GeometricMean,
            conversion.hdr.is_some() && has_gain_map,
        ];
        Ok(1 + further_passes.into_iter().map(u32::from).sum::<u32>())
    }

    /// What the input has beside the layer's pixels, and the file has not.
    fn losses_beside(&self, spec: &ImageSpec) -> Vec<Loss> {
        let metadata = &spec.metadata;
        let mut losses = Vec::new();
        let mut other_layers = Vec::new();
        for (index, layer) in metadata.layers.iter().enumerate() {
            if !metadata.shows_layer(index) && !metadata.is_layer_chosen {
                other_layers.push(layer.name.clone());
            }
        }
        if !other_layers.is_empty() {
            losses.push(Loss::Layers(other_layers));
        }
        // A crop is meant to cut away the overscan.
        if let Some(windows) = metadata.windows
            && windows.data.pixels() > 0
            && !Rect::from(spec.size).contains(windows.data)
            && self.conversion.crop.is_none()
        {
            losses.push(Loss::Overscan);
        }
        if metadata.is_deep {
            losses.push(Loss::DeepSamples);
        }
        if metadata.has_mips {
            losses.push(Loss::MipLevels);
        }
        let holds_pixel_aspect = self.target.is_high_range()
            && matches!(
                self.target.format,
                Format::Exr | Format::Radiance | Format::Tiff
            );
        if let Some(aspect) = metadata.pixel_aspect
            && !holds_pixel_aspect
        {
            losses.push(Loss::PixelAspect(aspect));
        }
        losses
    }

    /// What the layer's pixels have, or may have, and the file has not.
    fn losses_of_pixels(&self, header: Header<'_>) -> Vec<Loss> {
        let spec = header.spec;
        let mut losses = Vec::new();
        if spec.alpha != Alpha::None && !self.keeps_alpha(spec.alpha) {
            losses.push(Loss::Alpha);
        }
        if header.has_gain_map && self.conversion.hdr.is_none() {
            losses.push(Loss::GainMap);
        }
        let is_converted = spec.colour.matrix().is_some() && !self.target.keeps_primaries(spec);
        let has_signs = is_converted || !spec.pixel_format.is_rgbe();
        if has_signs && matches!(self.target.format, Format::Radiance | Format::Hdf) {
            losses.push(Loss::NegativePixels(0));
        }
        if spec.content() == Content::Ids && self.conversion.is_linear(&self.target) {
            losses.push(Loss::ExactIds);
        }
        losses
    }

    /// Whether the file holds a picture's alpha, or shows it.
    fn keeps_alpha(&self, alpha: Alpha) -> bool {
        let conversion = self.conversion;
        if conversion.is_linear(&self.target) {
            return self.target.alpha_handling() == Some(AlphaHandling::Kept);
        }
        let writer = self.target.format.codec().display.as_ref();
        let is_written = writer.is_some_and(|writer| writer.holds_alpha)
            && AlphaUse::new(alpha, conversion.keep_alpha).keeps_alpha();
        let is_shown =
            conversion.overlay.is_some() || conversion.look.channel == Some(Channel::Alpha);
        is_written || is_shown
    }
}

#[cfg(test)]
mod tests;
