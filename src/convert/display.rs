//! From a picture, through a look, to a file of display values.

use super::census::Census;
use super::conversion::Conversion;
use super::cpu_mapper::ToneRequest;
use super::hdr;
use super::job::{Job, face};
use super::mapper::ToneMapper;
use super::plan::Plan;
use super::report::Report;
use crate::base::{Bounded, Size};
use crate::colour::{Encoding, Eotf, Primaries, SDR_WHITE_NITS};
use crate::error::Result;
use crate::formats::display::{DisplayEncoding, SampleFormat};
use crate::formats::{DisplayFile, HdrStorage, Picture, Sink, Source, Target};
use crate::image::ImageSpec;
use crate::image::metadata::Depth;
use crate::look::{Headroom, Look, LookSettings, Output, Pipeline};
use crate::present::cards::{Card, Slot};
use crate::tone::AlphaUse;
use crate::tone::levels::Histograms;
use glam::Vec2;

/// Settles the look on the whole picture, and then tones and writes it, or each of its faces.
pub(super) fn write(
    job: &Job<'_>,
    mut picture: Picture<'_>,
    plan: &Plan,
    sink: &mut Sink<'_>,
) -> Result<Report> {
    let conversion = job.request.conversion;
    let target = &job.request.target;
    let census = Census::of(&mut picture, plan, target);
    let mut mapper = ToneMapper::new(picture.source(), job.processor)?;
    let toning = Toning::settle(picture.source(), &mut mapper, conversion, plan, target)?;

    let mut histograms = None;
    if let [only] = job.targets {
        histograms = toning.write(&mut mapper, only, sink)?;
    } else {
        let strip = picture.source().into_image()?;
        let statistics = mapper.anchoring_statistics(&toning.pipeline)?;
        for (index, target) in (0..).zip(job.targets) {
            let face = face(&strip, index)?;
            let mut face_mapper = ToneMapper::new(Source::Whole(&face), job.processor)?;
            face_mapper.adapt_to(&statistics);
            toning.write(&mut face_mapper, target, sink)?;
        }
    }
    if conversion.histograms && histograms.is_none() {
        histograms = Some(mapper.count(&toning.pipeline, toning.alpha_use)?);
    }
    Ok(Report {
        histograms: histograms.filter(|_| conversion.histograms),
        losses: census.confirmed(plan.losses.clone()),
        warnings: hdr::warnings(&toning.pipeline, picture.spec(), target),
        ..job.report(plan.route, toning.pipeline)
    })
}

/// How a picture is toned for a kind of file, with nothing left to measure.
struct Toning<'a> {
    conversion: &'a Conversion,
    plan: &'a Plan,
    pipeline: Pipeline,
    alpha_use: AlphaUse,
}

/// The file for a picture, with its tags and its description.
fn file_for<'t>(
    spec: &ImageSpec,
    conversion: &Conversion,
    plan: &Plan,
    target: &Target<'t>,
) -> Result<DisplayFile<'t>> {
    let wants_alpha = AlphaUse::new(spec.alpha, conversion.keep_alpha).keeps_alpha();
    let mut file = match (conversion.hdr, conversion.overlay) {
        (Some(_), _) => target.hdr_file(spec.size, wants_alpha),
        (None, Some(_)) => target.display_file(spec.size, false, Some(Depth::Eight)),
        (None, None) => target.display_file(spec.size, wants_alpha, spec.metadata.display_depth),
    }?;
    file.layout.description = plan.description.clone();
    file.layout.encoding = match file.hdr_storage() {
        _ if plan.keeps_codes => DisplayEncoding::Untagged,
        HdrStorage::Pq(_) if conversion.hdr.is_some() => {
            let space = plan.output_space;
            let primaries = space.map_or(Primaries::REC_2020, |space| space.primaries);
            DisplayEncoding::Colour(Encoding::new(primaries, Eotf::Pq))
        }
        _ => DisplayEncoding::Colour(plan.output_space.unwrap_or(Encoding::SRGB)),
    };
    Ok(file)
}

impl<'a> Toning<'a> {
    /// Settles the output's encoding, what becomes of alpha, and the automatic values.
    fn settle(
        source: Source<'_>,
        mapper: &mut ToneMapper<'_>,
        conversion: &'a Conversion,
        plan: &'a Plan,
        target: &Target<'_>,
    ) -> Result<Self> {
        let spec = source.spec();
        let layout = file_for(spec, conversion, plan, target)?.layout;
        // An overlay has its own checkerboard to put behind the picture.
        let alpha_use = if layout.has_alpha || conversion.overlay.is_some() {
            AlphaUse::new(spec.alpha, conversion.keep_alpha)
        } else if plan.keeps_codes {
            AlphaUse::Opaque
        } else {
            AlphaUse::flattening(spec.alpha)
        };
        let mut pipeline = conversion.pipeline();
        pipeline.output = match (conversion.hdr, layout.sample_format) {
            (Some(_), _) => Output::Pq16,
            (None, SampleFormat::U8) => Output::Srgb8,
            (None, SampleFormat::U16) => Output::Srgb16,
        };
        pipeline.output_space = plan.output_space;
        if let Some(peak) = conversion.hdr {
            let peak = peak
                .value()
                .unwrap_or_else(|| hdr::own_peak(source, target));
            pipeline.headroom = Headroom::nearest(peak.get() / SDR_WHITE_NITS);
            pipeline.file_peak = Some(peak);
        }
        let mut settings = conversion.look;
        if plan.keeps_codes {
            settings = settings.over(LookSettings::from(Look::default().without_curves()));
        }
        Ok(Self {
            conversion,
            plan,
            pipeline: mapper.resolve(pipeline, &settings, alpha_use)?,
            alpha_use,
        })
    }

    /// Tones and writes. Gives the histograms if they were wanted and could be counted on the way.
    fn write(
        &self,
        mapper: &mut ToneMapper<'_>,
        target: &Target<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Option<Histograms>> {
        let conversion = self.conversion;
        let spec = mapper.spec();
        let file = file_for(spec, conversion, self.plan, target)?;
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
