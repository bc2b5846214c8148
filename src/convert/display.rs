//! From a picture, through a look, to a file of display values.

use super::conversion::Conversion;
use super::cpu_mapper::ToneRequest;
use super::hdr;
use super::mapper::ToneMapper;
use crate::base::Size;
use crate::error::Result;
use crate::formats::display::SampleFormat;
use crate::formats::{DisplayFile, Sink, Target};
use crate::image::ImageSpec;
use crate::image::metadata::Depth;
use crate::look::{Look, Output, Pipeline};
use crate::present::cards::{Card, Slot};
use crate::tone::AlphaUse;
use crate::tone::levels::Histograms;
use glam::Vec2;

/// How a picture is toned for a kind of file, with nothing left to measure.
pub(super) struct Toning<'a> {
    conversion: &'a Conversion,
    pub pipeline: Pipeline,
    pub alpha_use: AlphaUse,
}

/// Settles the output's encoding, what becomes of alpha, and the look's automatic values.
pub(super) fn settle<'a>(
    mapper: &mut ToneMapper<'_>,
    conversion: &'a Conversion,
    target: &Target<'_>,
) -> Result<Toning<'a>> {
    let spec = mapper.spec();
    let layout = file_for(spec, conversion, target)?.layout;
    // An overlay has its own checkerboard to put behind the picture.
    let alpha_use = if layout.has_alpha || conversion.overlay.is_some() {
        AlphaUse::new(spec.alpha, conversion.keep_alpha)
    } else {
        AlphaUse::flattening(spec.alpha)
    };
    let mut pipeline = conversion.pipeline();
    pipeline.output = match (conversion.hdr, layout.sample_format) {
        (Some(_), _) => Output::Pq16,
        (None, SampleFormat::U8) => Output::Srgb8,
        (None, SampleFormat::U16) => Output::Srgb16,
    };
    Ok(Toning {
        conversion,
        pipeline: mapper.resolve(pipeline, &conversion.look, alpha_use)?,
        alpha_use,
    })
}

fn file_for<'t>(
    spec: &ImageSpec,
    conversion: &Conversion,
    target: &Target<'t>,
) -> Result<DisplayFile<'t>> {
    let wants_alpha = AlphaUse::new(spec.alpha, conversion.keep_alpha).keeps_alpha();
    match (conversion.hdr, conversion.overlay) {
        (Some(_), _) => target.hdr_file(spec.size, wants_alpha),
        (None, Some(_)) => target.display_file(spec.size, false, Some(Depth::Eight)),
        (None, None) => target.display_file(spec.size, wants_alpha, spec.metadata.display_depth),
    }
}

impl Toning<'_> {
    /// Tones and writes. Gives the histograms if they were wanted and could be counted on the way.
    pub fn write(
        &self,
        mapper: &mut ToneMapper<'_>,
        target: &Target<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Option<Histograms>> {
        let conversion = self.conversion;
        let spec = mapper.spec();
        let file = file_for(spec, conversion, target)?;
        if conversion.hdr.is_some() {
            hdr::write(mapper, &self.pipeline, self.alpha_use, &file, sink)?;
            return Ok(None);
        }
        if let Some(unit) = conversion.overlay {
            let cards = overlay_cards(spec.size, &self.pipeline.look, unit.nits_per_unit(spec)?);
            let toned = mapper.overlay(&self.pipeline, &cards)?;
            file.write_pixels(sink, bytemuck::cast_slice(&toned.words))?;
            return Ok(Some(toned.histograms));
        }
        let request = ToneRequest {
            pipeline: &self.pipeline,
            alpha_use: self.alpha_use,
            is_counted: conversion.histograms,
        };
        let mut histograms = None;
        file.write_strips(sink, &mut |strips| {
            histograms = Some(mapper.encode_strips(request, &file, |_| (), strips)?);
            Ok(())
        })?;
        Ok(histograms.filter(|_| conversion.histograms))
    }
}

/// The cards of an overlay. They grow with a large picture, which will be looked at scaled down.
pub(super) fn overlay_cards(size: Size, look: &Look, nits_per_unit: Option<f64>) -> Vec<Card> {
    const UNSCALED_SIZE: Vec2 = Vec2::new(1280.0, 640.0);
    let slot = Slot {
        corner: Vec2::ZERO,
        size: size.vec2(),
        scale: (size.vec2() / UNSCALED_SIZE).min_element().clamp(1.0, 12.0),
    };
    slot.floating_cards(look, true, nits_per_unit)
}
