//! Deciding what a conversion does. It goes by the header and the request, and touches no pixel.

mod losses;
mod request;

pub(super) use request::{Header, Request};

use super::backend::Backend;
use super::report::Route;
use crate::colour::{Cicp, Encoding, Eotf, Primaries};
use crate::description::Description;
use crate::error::Result;
use crate::formats::exr::Reshape;
use crate::formats::{HdrStorage, Loss, Warning};
use crate::image::ImageSpec;
use crate::look::data::DataLook;
use crate::look::operator::Anchor;
use crate::look::{Channel, Look, OrAuto, Pipeline, Stops};
use std::sync::Arc;

/// What is done to one layer.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Plan {
    /// [`Route::Stream`] or [`Route::Hold`].
    pub route: Route,
    /// Makes a picture of the numbers, before all else.
    pub data_look: Option<DataLook>,
    /// The layer is data that came as codes, and a file of display values gets those.
    pub keeps_codes: bool,
    /// Whether a file of linear values gets them times `2^exposure`.
    pub is_exposed: bool,
    /// The space that was chosen, with its curve for SDR. Other files take only its primaries.
    pub output_space: Option<Encoding>,
    /// The primaries beyond which a file of display values has no colours.
    pub gamut: Primaries,
    /// The least memory that is still needed, beyond what the header's picture takes already.
    pub bytes: usize,
    /// What the file gets of the input's.
    pub description: Arc<Description>,
    /// What the file cannot hold. The census strikes out what the pixels turn out not to have.
    pub losses: Vec<Loss>,
    pub warnings: Vec<Warning>,
}

impl Request<'_> {
    /// The plan for a layer.
    pub fn plan(&self, header: Header<'_>) -> Result<Plan> {
        let conversion = self.conversion;
        let spec = header.spec;
        let is_linear = conversion.is_linear(&self.target);
        let keeps_codes = !is_linear && self.keeps_codes(spec);
        let data_look = (conversion.data_look(spec)).filter(|_| !is_linear && !keeps_codes);
        let wants_exposure = is_linear
            && (conversion.look.exposure).is_some_and(|it| it != OrAuto::Value(Stops::default()));
        let is_exposed = wants_exposure && spec.content().is_light();
        let stays_data = !spec.content().is_light() && is_linear;
        let shows_data = keeps_codes || data_look.is_some();
        let shows_alpha = conversion.look.channel == Some(Channel::Alpha);
        let has_colour = !stays_data && !shows_data && !shows_alpha;
        let output_space = self.output_space(spec).filter(|_| has_colour);

        let mut warnings = Vec::new();
        if wants_exposure && !is_exposed {
            warnings.push(Warning::DataNotExposed);
        }
        if conversion.output_space.is_some() && !has_colour {
            warnings.push(Warning::DataNotConverted);
        }
        if spec.colour.is_data && !is_linear && !shows_data && conversion.data_view.is_none() {
            warnings.push(Warning::DataAsLight);
        }
        if conversion.hdr.is_some() && !has_colour {
            warnings.push(Warning::DataInHdr);
        }
        if output_space.is_some_and(|space| is_linear && !self.names_primaries(space.primaries)) {
            warnings.push(Warning::UnnamedPrimaries);
        }

        let (description, of_description) = losses::description(self, &self.reshaped(spec)?);
        let mut losses = losses::beside(self, header, &description);
        if data_look.is_none() {
            losses.extend(losses::of_pixels(self, header));
        }
        if self.target.options.extension == "pgm" {
            losses.push(Loss::Colour);
        }
        for loss in [losses::of_calibration(self, &spec.metadata), of_description].concat() {
            if !losses.iter_mut().any(|known| known.absorb(&loss)) {
                losses.push(loss);
            }
        }

        let passes = self.passes(spec, is_exposed)?;
        let streams = header.rows.is_some_and(|rows| rows.suits_passes(passes))
            && data_look.is_none()
            && !self.needs_whole_picture(is_exposed);
        Ok(Plan {
            route: if streams { Route::Stream } else { Route::Hold },
            data_look,
            keeps_codes,
            is_exposed,
            output_space,
            gamut: self.gamut(output_space),
            bytes: self.bytes(header, streams)?,
            description: description.into(),
            losses,
            warnings,
        })
    }

    /// Whether a layer is data that came as codes, of which nothing else is asked.
    fn keeps_codes(&self, spec: &ImageSpec) -> bool {
        let conversion = self.conversion;
        let has_view = conversion.data_view.is_some() || conversion.data_range.is_some();
        let is_plain = !has_view && !conversion.has_look() && conversion.hdr.is_none();
        is_plain && spec.colour.is_data && spec.metadata.display_depth.is_some()
    }

    /// How the file holds an HDR rendition, if it is to.
    fn hdr_storage(&self) -> HdrStorage {
        match self.conversion.hdr {
            Some(_) => self.target.format.hdr_storage(),
            None => HdrStorage::None,
        }
    }

    fn output_space(&self, spec: &ImageSpec) -> Option<Encoding> {
        let space = self.conversion.output_space?;
        let source = spec.colour.primaries();
        if self.conversion.is_linear(&self.target) {
            return Some(Encoding::new(space.primaries(source), Eotf::Linear));
        }
        let encoding = space.sdr_encoding(source);
        match self.hdr_storage() {
            HdrStorage::None => Some(encoding),
            // Readers of Ultra HDR take the base's primaries from its profile, but not its curve.
            HdrStorage::GainMap(_) => Some(Encoding::new(encoding.primaries, Eotf::Srgb)),
            // A source that no display has gets the usual primaries.
            HdrStorage::Pq(_) => Cicp::for_pq(encoding.primaries).map(|_| encoding),
        }
    }

    fn gamut(&self, output_space: Option<Encoding>) -> Primaries {
        match (output_space, self.hdr_storage()) {
            _ if self.conversion.stays_within_srgb() => Primaries::REC_709,
            (Some(space), _) => space.primaries,
            (None, HdrStorage::Pq(_)) => Primaries::REC_2020,
            (None, _) => Primaries::REC_709,
        }
    }

    /// Whether a file of linear values in these primaries is read in them again.
    fn names_primaries(&self, primaries: Primaries) -> bool {
        let writer = self.target.linear_writer();
        primaries.to_rec_709().is_none()
            || writer.is_some_and(|writer| (writer.names_primaries)(primaries))
    }

    /// The layer's description after the crop and the resize.
    fn reshaped(&self, spec: &ImageSpec) -> Result<Description> {
        let mut description = Description::clone(&spec.metadata.description);
        let geometry = self.conversion.geometry();
        geometry.describe(&mut description, spec.size)?;
        Ok(description)
    }

    /// The least memory that is still needed: for a held picture, and for a gain map.
    fn bytes(&self, header: Header<'_>, streams: bool) -> Result<usize> {
        /// Six for the HDR rendition, and the rest for the two JPEGs and their copies.
        const GAIN_MAP_PIXEL_BYTES: usize = 12;

        let spec = header.spec;
        let mut bytes = 0;
        if header.rows.is_some() && !streams {
            bytes = spec.row_words() * size_of::<u32>() * spec.size.height() as usize;
        }
        if matches!(self.hdr_storage(), HdrStorage::GainMap(_)) {
            let size = self.conversion.geometry().applied_to(spec.size)?;
            bytes += GAIN_MAP_PIXEL_BYTES * size.pixels();
        }
        Ok(bytes)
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
        let further_passes = [
            settings.wants_auto_exposure(),
            settings.wants_auto_levels(),
            pipeline.anchor() == Anchor::GeometricMean,
            matches!(self.hdr_storage(), HdrStorage::GainMap(_)),
        ];
        Ok(1 + further_passes.into_iter().map(u32::from).sum::<u32>())
    }
}

#[cfg(test)]
mod tests;
