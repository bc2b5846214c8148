//! FLIP on an engine's backend.

use super::engine::{Engine, Processor};
use crate::analysis::flip::{Flip, PixelsPerDegree};
use crate::error::Result;
use crate::image::Image;

impl Engine {
    /// The FLIP error of a picture against its reference: HDR-FLIP, unless both are SDR.
    ///
    /// ```
    /// use hdrvis::{Backend, Engine, Image, PixelsPerDegree, Size};
    ///
    /// let size = Size::new(16, 16)?;
    /// let reference = Image::from_fn(size, |_, _| [1.0; 3])?;
    /// let firefly = Image::from_fn(size, |x, y| [if (x, y) == (8, 8) { 50.0 } else { 1.0 }; 3])?;
    /// let engine = Engine::new(Backend::Auto)?;
    /// let flip = engine.flip(&firefly, &reference, PixelsPerDegree::default())?;
    /// assert!(flip.mean() > 0.0 && flip.mean() < 0.05);
    /// # Ok::<(), hdrvis::Error>(())
    /// ```
    ///
    /// # Errors
    /// The sizes differ, memory runs out, or the device fails.
    pub fn flip(&self, image: &Image, reference: &Image, ppd: PixelsPerDegree) -> Result<Flip> {
        /// For ten exposures, at the default viewing distance.
        const CORE_SECONDS_PER_PIXEL: f64 = 3e-7;

        let core_seconds = CORE_SECONDS_PER_PIXEL * image.size().pixels() as f64;
        self.run(core_seconds, |processor| match processor {
            Processor::Gpu(gpu) => {
                Flip::on_gpu(&gpu.upload(image)?, &gpu.upload(reference)?, reference, ppd)
            }
            Processor::Cpu => Flip::on_cpu(image, reference, ppd),
            Processor::Reference => Flip::by_reference(image, reference, ppd),
        })
    }
}
