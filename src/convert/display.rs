//! From a picture, through a look, to a file of display values.

use super::cpu_mapper::ToneRequest;
use super::hdr;
use super::mapper::ToneMapper;
use crate::base::Size;
use crate::colour::Lut;
use crate::error::Result;
use crate::formats::display::SampleFormat;
use crate::formats::{DisplayFile, Target};
use crate::image::metadata::Depth;
use crate::look::{Headroom, Look, LookSettings, LutInput, Output, Pipeline};
use crate::present::cards::{Card, LegendUnit, Slot};
use crate::tone::AlphaUse;
use crate::tone::levels::Histograms;
use glam::Vec2;

/// What is asked of a file of display values, beyond its look.
#[derive(Clone, Debug, Default)]
pub(crate) struct DisplayOptions {
    pub lut: Option<Lut>,
    pub lut_input: LutInput,
    /// Write an HDR file with this headroom.
    pub hdr: Option<Headroom>,
    /// Write a premultiplied picture with straight alpha, rather than over black.
    pub keep_alpha: bool,
    /// Draw the cards on the picture, with false colour's legend in this unit.
    pub overlay: Option<LegendUnit>,
    pub wants_histograms: bool,
}

/// What a file of display values was made with.
pub(crate) struct Written {
    /// With the automatic values filled in.
    pub pipeline: Pipeline,
    /// Always there if they were wanted.
    pub histograms: Option<Histograms>,
}

/// Settles the file and the look, tone-maps, and writes.
pub(super) fn write(
    mut mapper: ToneMapper<'_>,
    settings: &LookSettings,
    options: &DisplayOptions,
    target: &Target<'_>,
) -> Result<Written> {
    let spec = mapper.spec().clone();
    let wanted_use = AlphaUse::new(spec.alpha, options.keep_alpha);
    let file = match (options.hdr, options.overlay) {
        (Some(_), _) => target.hdr_file(spec.size, wanted_use.keeps_alpha())?,
        (None, Some(_)) => target.display_file(spec.size, false, Some(Depth::Eight))?,
        (None, None) => target.display_file(
            spec.size,
            wanted_use.keeps_alpha(),
            spec.metadata.display_depth,
        )?,
    };
    // An overlay has its own checkerboard to put behind the picture.
    let alpha_use = if file.layout.has_alpha || options.overlay.is_some() {
        wanted_use
    } else {
        AlphaUse::flattening(spec.alpha)
    };
    let pipeline = mapper.resolve_in(options.pipeline(&file), settings, alpha_use)?;

    let histograms = if options.hdr.is_some() {
        hdr::write(&mut mapper, &pipeline, alpha_use, &file)?;
        options
            .wants_histograms
            .then(|| mapper.count(&pipeline, alpha_use))
            .transpose()?
    } else if let Some(unit) = options.overlay {
        let cards = overlay_cards(spec.size, &pipeline.look, unit.nits_per_unit(&spec)?);
        let toned = mapper.overlay(&pipeline, &cards)?;
        file.write_pixels(bytemuck::cast_slice(&toned.words))?;
        Some(toned.histograms)
    } else {
        let request = ToneRequest {
            pipeline: &pipeline,
            alpha_use,
            is_counted: options.wants_histograms,
        };
        let mut histograms = None;
        file.write_strips(&mut |sink| {
            histograms = Some(mapper.encode_strips(request, &file, |_| (), sink)?);
            Ok(())
        })?;
        histograms
    };
    Ok(Written {
        pipeline,
        histograms,
    })
}

impl DisplayOptions {
    /// The pipeline for a file, so far with the default look.
    fn pipeline(&self, file: &DisplayFile<'_>) -> Pipeline {
        let output = match (self.hdr, file.layout.sample_format) {
            (Some(_), _) => Output::Pq16,
            (None, SampleFormat::U8) => Output::Srgb8,
            (None, SampleFormat::U16) => Output::Srgb16,
        };
        Pipeline {
            look: Look::default(),
            lut: self.lut.clone(),
            lut_input: self.lut_input,
            headroom: self.hdr.unwrap_or_default(),
            output,
        }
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
