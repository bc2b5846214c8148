//! Opening a device that has proved itself: a broken driver can write noise and report no error.

use super::levels::{Histograms, intensity};
use super::plan::{AlphaUse, TonePlan};
use crate::analysis::statistics::Statistics;
use crate::base::Size;
use crate::error::{Error, Result};
use crate::gpu::{self, Gpu};
use crate::image::{Image, ImageSpec, PixelFormat};
use crate::look::{Levels, Pipeline};
use glam::Vec3;

impl Gpu {
    /// Opens the fastest adapter that tones a small picture as the CPU reference does.
    ///
    /// That may be a software one. `WGPU_ADAPTER_NAME` narrows the choice to the adapters with
    /// that text in their name.
    ///
    /// # Errors
    /// There is no graphics driver, no adapter has that name, or none opens and passes.
    pub fn new() -> Result<Self> {
        let adapters = gpu::candidates(&gpu::instance())?;
        let (_, gpu) = gpu::first_working(adapters, prove, gpu::warn_of_adapter)?;
        Ok(gpu)
    }
}

/// Runs the tone and histogram passes on 1,024 pixels, and fails unless they match the reference.
pub(crate) fn prove(gpu: &Gpu) -> Result<()> {
    let image = ramps()?;
    let pipeline = Pipeline::default();
    let (words, histograms) = gpu.upload(&image)?.tone_map(&pipeline, AlphaUse::Opaque)?;
    judge(&image, bytemuck::cast_slice(&words), &histograms)
}

/// Sixteen stops of changing colour, as RGBE.
fn ramps() -> Result<Image> {
    let spec = ImageSpec::new(Size::new(32, 32)?, PixelFormat::Radiance);
    Image::generate(spec, |x, y| {
        let colour = Vec3::new(y as f32, 16.0, 31.0 - y as f32) / 16.0;
        (colour * (x as f32 / 2.0 - 10.0).exp2()).extend(1.0)
    })
}

/// Fails unless these are the picture's pixels and histograms under the default pipeline.
fn judge(image: &Image, pixels: &[[u8; 4]], histograms: &Histograms) -> Result<()> {
    let plan = TonePlan::new(
        &Pipeline::default(),
        &image.spec.colour,
        AlphaUse::Opaque,
        &Statistics::default(),
    );
    let mut expected = vec![0_u32; image.size().pixels()];
    let rows = image.rows(0..image.size().height());
    plan.tone_rows(rows, &mut expected, &mut [0; 256]);

    let expected: &[u8] = bytemuck::cast_slice(&expected);
    let mut pairs = expected.iter().zip(pixels.as_flattened());
    if pairs.any(|(expected, actual)| expected.abs_diff(*actual) > 1) {
        return Err(Error::gpu("its pixels differ from the CPU reference"));
    }
    if count_intensities(pixels, Levels::default()) != *histograms {
        return Err(Error::gpu("its histograms differ from the CPU reference"));
    }
    Ok(())
}

/// The histograms of pixels that have not been through levels.
pub(crate) fn count_intensities(pixels: &[[u8; 4]], levels: Levels) -> Histograms {
    let mut counts = [0; 256];
    for &[r, g, b, _] in pixels {
        counts[usize::from(intensity([r, g, b]))] += 1;
    }
    Histograms::new(counts, levels)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_sample_or_count_fails_the_proof() {
        let image = ramps().unwrap();
        let uploaded = Gpu::new().unwrap().upload(&image).unwrap();
        let toned = uploaded.tone_map(&Pipeline::default(), AlphaUse::Opaque);
        let (words, histograms) = toned.unwrap();
        let pixels: Vec<[u8; 4]> = bytemuck::cast_slice(&words).to_vec();
        assert!(judge(&image, &pixels, &histograms).is_ok());

        let mut noisy = pixels.clone();
        noisy[700][2] ^= 4;
        let its_own_counts = count_intensities(&noisy, Levels::default());
        assert!(judge(&image, &noisy, &its_own_counts).is_err());

        let mut miscounted = histograms;
        miscounted.adjusted[9] = u32::MAX;
        assert!(judge(&image, &pixels, &miscounted).is_err());
    }
}
