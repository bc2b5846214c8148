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
mod plan;
mod power;
mod reference;
#[cfg(test)]
mod tests;

use super::difference::{error_map_spec, same_size};
use crate::base::{Simd, Size};
use crate::colour::{ColourSpace, Encoding, ImageState, Origin, srgb_to_linear};
use crate::error::Result;
use crate::gpu::GpuImage;
use crate::image::{Image, PixelFormat};
pub(crate) use exposures::Exposures;
use glam::Vec3;
use plan::FlipPlan;
pub use plan::PixelsPerDegree;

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

impl Flip {
    fn new(plan: &FlipPlan, errors: Vec<f32>) -> Self {
        let sum: f64 = errors.iter().copied().map(f64::from).sum();
        Self {
            size: plan.size,
            mean: sum / errors.len() as f64,
            errors,
            exposures: plan.exposures,
        }
    }

    /// By the fast path, on all cores.
    pub(crate) fn on_cpu(picture: &Image, reference: &Image, ppd: PixelsPerDegree) -> Result<Self> {
        let plan = FlipPlan::new(&picture.spec, reference, ppd)?;
        let errors = fast::errors(&plan, [picture, reference], Simd::detect())?;
        Ok(Self::new(&plan, errors))
    }

    /// By the scalar twin of the compute passes.
    pub(crate) fn by_reference(
        picture: &Image,
        reference: &Image,
        ppd: PixelsPerDegree,
    ) -> Result<Self> {
        let plan = FlipPlan::new(&picture.spec, reference, ppd)?;
        let errors = reference::errors(&plan, [picture, reference])?;
        Ok(Self::new(&plan, errors))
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
        Ok(Self::new(&plan, errors))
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
        spec.colour.state = ImageState::Sdr;
        Image::generate(spec, |x, y| {
            let step = (255.0 * self.errors[self.size.index(x, y)] + 0.5) as u8;
            colours[usize::from(step)].extend(1.0)
        })
    }
}
