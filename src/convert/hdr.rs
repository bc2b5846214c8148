//! Writing the HDR rendition: as PQ, or as the SDR picture with a gain map.

use super::mapper::ToneMapper;
use crate::colour::{SDR_WHITE_NITS, pq_to_linear};
use crate::error::Result;
use crate::formats::display::{LightLevels, Rendition, Signal, StripVisitor, map_strips};
use crate::formats::{DisplayFile, HdrStorage};
use crate::look::{Output, Pipeline};
use crate::tone::AlphaUse;
use rayon::prelude::*;

/// Tone-maps for the pipeline's headroom, and writes the file in its format's way.
pub(super) fn write(
    mapper: &mut ToneMapper<'_>,
    pipeline: &Pipeline,
    alpha_use: AlphaUse,
    mut file: DisplayFile<'_>,
) -> Result<()> {
    let in_output = |output| Pipeline {
        output,
        ..pipeline.clone()
    };
    match file.hdr_storage() {
        HdrStorage::GainMap(write) => {
            let mut renditions = |rendition, visitor: StripVisitor<'_>| {
                let pipeline = match rendition {
                    Rendition::Sdr => pipeline.sdr(),
                    Rendition::Hdr => in_output(Output::Linear),
                };
                mapper.visit_strips(&pipeline, alpha_use, visitor)
            };
            file.write_with(|layout, out| write(layout, &mut renditions, out))
        }
        HdrStorage::Pq | HdrStorage::None => {
            // The light levels come first in the file, so the encoded strips wait for them.
            let meter = LightMeter::new();
            let pipeline = in_output(Output::Pq16);
            let (strips, readings): (Vec<_>, Vec<_>) = map_strips(
                |visitor| mapper.visit_strips(&pipeline, alpha_use, visitor),
                |rgba| {
                    let mut encoded = Vec::new();
                    file.encode_strip(rgba, &mut encoded)?;
                    encoded.shrink_to_fit();
                    Ok((encoded, meter.read(bytemuck::cast_slice(rgba))))
                },
            )?
            .into_iter()
            .unzip();
            let total_nits: f64 = readings.iter().map(|reading| reading.total_nits).sum();
            file.layout.signal = Signal::Pq(LightLevels {
                max_nits: readings
                    .iter()
                    .map(|reading| reading.max_nits)
                    .fold(0.0, f64::max),
                mean_nits: total_nits / file.layout.size.pixels() as f64,
            });
            file.write_strips(&mut |sink| strips.iter().try_for_each(|strip| sink(strip)))
        }
    }
}

/// Measures for MaxCLL and MaxFALL, which CTA-861.3 defines over each pixel's largest channel.
struct LightMeter {
    nits_of_code: Vec<f64>,
}

/// What the meter finds in some pixels.
struct Reading {
    max_nits: f64,
    total_nits: f64,
}

impl LightMeter {
    fn new() -> Self {
        let nits = |code| SDR_WHITE_NITS * pq_to_linear(f64::from(code) / 65535.0);
        let codes = (0..=u16::MAX).into_par_iter();
        Self {
            nits_of_code: codes.map(nits).collect(),
        }
    }

    fn read(&self, pq_pixels: &[[u16; 4]]) -> Reading {
        let mut largest = 0;
        let mut total_nits = 0.0;
        for &[r, g, b, _] in pq_pixels {
            let code = usize::from(r.max(g).max(b));
            largest = largest.max(code);
            total_nits += self.nits_of_code[code];
        }
        Reading {
            max_nits: self.nits_of_code[largest],
            total_nits,
        }
    }
}
