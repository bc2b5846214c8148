//! Writing the HDR rendition: as PQ, or as the SDR picture with a gain map.

use super::mapper::ToneMapper;
use crate::colour::{SDR_WHITE_NITS, pq_to_linear};
use crate::error::Result;
use crate::formats::display::{LightLevels, Signal};
use crate::formats::{DisplayFile, HdrStorage};
use crate::image::{Image, ImageSpec, PixelFormat};
use crate::look::{Output, Pipeline};
use crate::tone::AlphaUse;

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
            let base = mapper.tone_map(&pipeline.sdr(), alpha_use)?.words;
            let halves = mapper
                .tone_map(&in_output(Output::Linear), alpha_use)?
                .words;
            let hdr =
                Image::from_words(ImageSpec::new(file.layout.size, PixelFormat::Half), halves);
            file.write_with(|layout, out| write(layout, bytemuck::cast_slice(&base), &hdr, out))
        }
        HdrStorage::Pq | HdrStorage::None => {
            let words = mapper.tone_map(&in_output(Output::Pq16), alpha_use)?.words;
            file.layout.signal = Signal::Pq(light_levels(bytemuck::cast_slice(&words)));
            file.write_pixels(bytemuck::cast_slice(&words))
        }
    }
}

/// MaxCLL and MaxFALL as CTA-861.3 defines them: over each pixel's largest channel.
fn light_levels(pq_pixels: &[[u16; 4]]) -> LightLevels {
    let mut counts = vec![0_u32; 1 << 16];
    for &[r, g, b, _] in pq_pixels {
        counts[usize::from(r.max(g).max(b))] += 1;
    }
    let mut levels = LightLevels {
        max_nits: 0.0,
        mean_nits: 0.0,
    };
    for (code, count) in (0..=u16::MAX).zip(counts).filter(|&(_, count)| count > 0) {
        let nits = SDR_WHITE_NITS * pq_to_linear(f64::from(code) / 65535.0);
        levels.max_nits = nits;
        levels.mean_nits += nits * f64::from(count) / pq_pixels.len() as f64;
    }
    levels
}
