//! Writing the HDR rendition: as PQ, or as the SDR picture with a gain map.

use super::cpu_mapper::ToneRequest;
use super::mapper::ToneMapper;
use crate::base::{Bounded, Size};
use crate::colour::{ImageState, PQ_PEAK_NITS, SDR_WHITE_NITS, pq_to_linear};
use crate::error::{Error, Result};
use crate::formats::display::{LightLevels, Rendition, StripSink, StripVisitor};
use crate::formats::{DisplayFile, HdrStorage, Sink, Source, Target, Warning};
use crate::image::ImageSpec;
use crate::look::{FilePeak, Output, Pipeline};
use crate::tone::AlphaUse;
use std::sync::atomic::{AtomicU16, AtomicU64, Ordering};

/// The default peak, or the picture's own if it was graded for more and the file can hold that.
pub(super) fn own_peak(source: Source<'_>, target: &Target<'_>) -> FilePeak {
    let ImageState::Hdr { mut peak } = source.spec().colour.state else {
        return FilePeak::default();
    };
    // A gain map may lead beyond the headroom that it names.
    if let Source::Whole(image) = source
        && image.sdr_rendition.is_some()
    {
        peak = peak.max(image.largest_value());
    }
    // Rounding up keeps the peak itself from being rolled off.
    let mut nits = (f64::from(peak) * SDR_WHITE_NITS).ceil();
    if matches!(target.format.hdr_storage(), HdrStorage::Pq(_)) {
        nits = nits.min(PQ_PEAK_NITS);
    }
    FilePeak::nearest(nits.max(FilePeak::default().get()))
}

/// Where an HDR file's luminance is not what the input or the pipeline says.
pub(super) fn warnings(pipeline: &Pipeline, spec: &ImageSpec, target: &Target<'_>) -> Vec<Warning> {
    /// An exposure this near to the right one was meant to be that.
    const TOLERATED_STOPS: f64 = 0.01;

    let mut warnings = Vec::new();
    let Some(peak) = pipeline.file_peak else {
        return warnings;
    };
    if let Some(nits) = spec.metadata.white_nits
        && ((nits / SDR_WHITE_NITS).log2() - pipeline.look.exposure.get()).abs() > TOLERATED_STOPS
    {
        warnings.push(Warning::WhiteLuminance(nits));
    }
    if peak.get() > PQ_PEAK_NITS && matches!(target.format.hdr_storage(), HdrStorage::Pq(_)) {
        warnings.push(Warning::PeakBeyondPq);
    }
    warnings
}

/// Tone-maps for the pipeline's headroom, and writes the file in its format's way.
pub(super) fn write(
    mapper: &mut ToneMapper<'_>,
    pipeline: &Pipeline,
    alpha_use: AlphaUse,
    file: &DisplayFile<'_>,
    sink: &mut Sink<'_>,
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
            file.write_with(sink, |layout, out| write(layout, &mut renditions, out))
        }
        HdrStorage::Pq(fill_in_levels) => {
            let meter = LightMeter::new();
            let request = ToneRequest {
                pipeline: &in_output(Output::Pq16),
                alpha_use,
                is_counted: false,
            };
            let mut strips = |sink: StripSink<'_>| {
                let measure = |rgba: &[u8]| meter.measure(rgba);
                mapper.encode_strips(request, file, measure, sink).map(drop)
            };
            file.write_strips_and_amend(sink, &mut strips, |out| {
                fill_in_levels(meter.levels(file.layout.size), out)
            })
        }
        HdrStorage::None => Err(Error::usage("this format cannot hold an HDR rendition")),
    }
}

/// The meter's table has one entry for so many PQ codes.
const CODES_PER_ENTRY: usize = 64;
/// It counts in whole numbers, so that the order of the strips cannot change the sum.
const UNITS_PER_NIT: f64 = 10_000.0;

/// Measures for MaxCLL and MaxFALL, which CTA-861.3 defines over each pixel's largest channel.
struct LightMeter {
    units: [u32; 65_536 / CODES_PER_ENTRY + 1],
    largest_code: AtomicU16,
    /// In units, times [`CODES_PER_ENTRY`].
    total: AtomicU64,
}

fn nits_of_code(code: usize) -> f64 {
    SDR_WHITE_NITS * pq_to_linear(code as f64 / 65535.0)
}

impl LightMeter {
    fn new() -> Self {
        let units = |entry| (UNITS_PER_NIT * nits_of_code(entry * CODES_PER_ENTRY)).round() as u32;
        Self {
            units: std::array::from_fn(units),
            largest_code: AtomicU16::new(0),
            total: AtomicU64::new(0),
        }
    }

    /// Adds pixels of 16-bit PQ.
    fn measure(&self, rgba: &[u8]) {
        let mut largest = 0;
        let mut total = 0;
        for &[r, g, b, _] in bytemuck::cast_slice::<_, [u16; 4]>(rgba) {
            let code = r.max(g).max(b);
            largest = largest.max(code);
            let entry = usize::from(code) / CODES_PER_ENTRY;
            let beyond = usize::from(code) % CODES_PER_ENTRY;
            total += u64::from(self.units[entry]) * (CODES_PER_ENTRY - beyond) as u64;
            total += u64::from(self.units[entry + 1]) * beyond as u64;
        }
        self.largest_code.fetch_max(largest, Ordering::Relaxed);
        self.total.fetch_add(total, Ordering::Relaxed);
    }

    /// Those of a picture that was measured whole.
    fn levels(&self, size: Size) -> LightLevels {
        let total_units = self.total.load(Ordering::Relaxed) as f64 / CODES_PER_ENTRY as f64;
        LightLevels {
            max_nits: nits_of_code(self.largest_code.load(Ordering::Relaxed).into()),
            mean_nits: total_units / UNITS_PER_NIT / size.pixels() as f64,
        }
    }
}
