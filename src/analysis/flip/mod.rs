//! FLIP: how different two pictures look to someone who flips between them.
//!
//! LDR-FLIP is from Andersson et al., "FLIP: A Difference Evaluator for Alternating Images" (2020).
//! HDR-FLIP, from "Visualizing Errors in Rendered High Dynamic Range Images" (2021), is its
//! largest value over a range of exposures. `docs/reference/commands/flip.md` has the steps.

mod exposures;
mod fast;
mod filters;
pub(crate) mod gpu;
mod pixel;
mod power;
mod reference;
#[cfg(test)]
mod tests;

use super::difference::{error_map_spec, same_size};
use crate::base::{Simd, Size, bounded};
use crate::colour::{ColourSpace, Encoding, Grading, Origin, srgb_to_linear};
use crate::error::Result;
use crate::gpu::GpuImage;
use crate::image::{Image, ImageSpec, PixelFormat};
pub(crate) use exposures::Exposures;
use filters::Tap;
use glam::Vec3;
use pixel::View;

bounded! {
    /// The pixels in one degree of the viewer's field of view.
    ///
    /// The default is a 4K monitor, 0.7 m wide, from 0.7 m away.
    pub struct PixelsPerDegree(1.0..=1000.0, default 67.0);
}

/// The FLIP error of a picture against its reference: for each pixel, from 0 to 1.
///
/// [`Engine::flip`](crate::Engine::flip) makes one.
#[derive(Clone)]
pub struct Flip {
    size: Size,
    errors: Vec<f32>,
    mean: f64,
    exposures: Option<Exposures>,
}

impl std::fmt::Debug for Flip {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Flip({}, mean {})", self.size, self.mean)
    }
}

/// What the reference, the fast path and the GPU all read.
struct FlipPlan {
    size: Size,
    /// From the leftmost to the rightmost; their number is odd.
    taps: Vec<Tap>,
    /// `None` for LDR-FLIP.
    exposures: Option<Exposures>,
}

impl FlipPlan {
    fn new(picture: &ImageSpec, reference: &Image, ppd: PixelsPerDegree) -> Result<Self> {
        same_size(picture.size, reference.size())?;
        let specs = [picture, &reference.spec];
        let are_sdr = specs.iter().all(|spec| spec.colour.grading == Grading::Sdr);
        let exposures = (!are_sdr).then(|| Exposures::of(reference));
        Ok(Self {
            size: picture.size,
            taps: filters::taps(ppd.get()),
            exposures: exposures.transpose()?,
        })
    }

    /// How many pixels the filters reach each way.
    fn radius(&self) -> usize {
        self.taps.len() / 2
    }

    /// Each way in which the two pictures are put on a display.
    fn views(&self) -> Vec<View> {
        match self.exposures {
            Some(exposures) => exposures.gains().map(View::ToneMapped).collect(),
            None => vec![View::Direct],
        }
    }

    fn finish(self, errors: Vec<f32>) -> Flip {
        let sum: f64 = errors.iter().copied().map(f64::from).sum();
        Flip {
            size: self.size,
            mean: sum / errors.len() as f64,
            errors,
            exposures: self.exposures,
        }
    }
}

impl Flip {
    /// By the fast path, on all cores.
    pub(crate) fn on_cpu(picture: &Image, reference: &Image, ppd: PixelsPerDegree) -> Result<Self> {
        let plan = FlipPlan::new(&picture.spec, reference, ppd)?;
        let errors = fast::errors(&plan, [picture, reference], Simd::detect())?;
        Ok(plan.finish(errors))
    }

    /// By the scalar twin of the compute passes.
    pub(crate) fn by_reference(
        picture: &Image,
        reference: &Image,
        ppd: PixelsPerDegree,
    ) -> Result<Self> {
        let plan = FlipPlan::new(&picture.spec, reference, ppd)?;
        let errors = reference::errors(&plan, [picture, reference])?;
        Ok(plan.finish(errors))
    }

    /// By the compute passes. Blocks.
    ///
    /// The exposures depend on an exact median, which is taken from `reference_in_memory`.
    pub(crate) fn on_gpu(
        picture: &GpuImage,
        reference: &GpuImage,
        reference_in_memory: &Image,
        ppd: PixelsPerDegree,
    ) -> Result<Self> {
        same_size(picture.size(), reference.size())?;
        let plan = FlipPlan::new(&picture.spec, reference_in_memory, ppd)?;
        let errors = gpu::errors(&plan, [picture, reference])?;
        Ok(plan.finish(errors))
    }

    /// The mean error, which is the figure that papers report.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Each pixel's error, row by row.
    pub fn errors(&self) -> &[f32] {
        &self.errors
    }

    /// Whether this is HDR-FLIP. It is, unless both pictures were made for an SDR display.
    pub fn is_hdr(&self) -> bool {
        self.exposures.is_some()
    }

    /// The exposures that HDR-FLIP went through.
    pub(crate) fn exposures(&self) -> Option<Exposures> {
        self.exposures
    }

    /// The errors as a grey picture.
    ///
    /// # Errors
    /// There is not enough memory.
    pub fn to_image(&self) -> Result<Image> {
        Image::generate(error_map_spec(self.size, self.size)?, |x, y| {
            Vec3::splat(self.errors[self.size.index(x, y)]).extend(1.0)
        })
    }

    /// The errors in the magma colour map, as papers show them: an SDR picture.
    ///
    /// # Errors
    /// There is not enough memory.
    pub fn to_magma(&self) -> Result<Image> {
        let colours: [Vec3; 256] = std::array::from_fn(|step| {
            let codes = colorous::MAGMA.eval_rational(step, 256).as_array();
            Vec3::from(codes.map(|code| srgb_to_linear(f64::from(code) / 255.0) as f32))
        });
        let mut spec = error_map_spec(self.size, self.size)?;
        spec.pixel_format = PixelFormat::Half;
        spec.colour = ColourSpace::new(Encoding::SRGB, Origin::Assumed);
        spec.colour.grading = Grading::Sdr;
        Image::generate(spec, |x, y| {
            let step = (255.0 * self.errors[self.size.index(x, y)] + 0.5) as u8;
            colours[usize::from(step)].extend(1.0)
        })
    }
}
