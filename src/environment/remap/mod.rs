//! Resampling an environment map into another layout or through a lens.

mod fast;
pub(super) mod job;
mod patch;

pub(crate) use job::Remap;

use super::poles::Texels;
use crate::base::Progress;
use crate::convert::Processor;
use crate::error::Result;
use crate::image::{Image, PixelFormat};

/// Evening out the poles copies pixels as floats. A tenth of a degree is not worth gigabytes.
const MOST_TO_EVEN_OUT: usize = 8192 * 4096;

impl Remap {
    /// The result is as `RayGrid::output_spec` says.
    pub fn run(
        &self,
        image: &Image,
        processor: Processor<'_>,
        progress: Progress<'_>,
    ) -> Result<Image> {
        self.run_into(PixelFormat::Float, image, processor, progress)
    }

    /// As [`Self::run`]. On the CPU the result has this pixel format, which may save memory.
    pub fn run_into(
        &self,
        pixel_format: PixelFormat,
        image: &Image,
        processor: Processor<'_>,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let mut spec = self.output.output_spec(&image.spec);
        let (image, remap) = self.shrunk(image)?;
        let texels = if self.needs_even_poles() && remap.source.size.pixels() <= MOST_TO_EVEN_OUT {
            Texels::with_even_poles(&image, &remap.source)?
        } else {
            Texels::plain(&image)
        };
        if let Processor::Gpu(gpu) = processor {
            return remap.run_on_gpu(gpu, &*texels.to_image()?, spec, progress);
        }
        spec.pixel_format = pixel_format;
        // Only the reference places a sample exactly on a pixel's centre.
        if matches!(processor, Processor::Reference) || remap.is_aligned() {
            remap.run_reference(&texels, spec, progress)
        } else {
            fast::run(&remap, &texels, spec, progress)
        }
    }
}
