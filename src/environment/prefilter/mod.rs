//! What an engine needs to light a scene with an environment: cube maps, harmonics and a table.
//!
//! The map is remapped to a cube, whose light is gathered into a tree of [`Cells`]. A texel of a
//! rough level is a weighted mean of cells: small ones nearby and large ones further off. Nothing
//! is sampled, so no sun is missed or found by luck, and a face's edge is no different from its
//! middle.

pub(crate) mod brdf;
pub(crate) mod cells;
pub(crate) mod convolve;
mod cube_map;
mod fast;
pub(super) mod filter;
pub(crate) mod harmonics;
mod options;
mod overflow;
mod unfiltered;

pub use cube_map::CubeMap;
pub use options::{FaceSize, PrefilterOptions};

use super::map::Environment;
use crate::base::Progress;
use crate::convert::{Engine, Processor, Workload};
use crate::error::Result;
use crate::image::Image;
use cells::Cells;
use convolve::Convolution;

/// The side of the diffuse map's faces.
const DIFFUSE_SIDE: u32 = 32;
/// The cube that cells are made from is at least this fine, which places a sun to half a degree.
const LEAST_UNFILTERED_SIDE: u32 = 128;
/// About what one core takes for each texel of a full-size face, over all levels.
const SECONDS_PER_TEXEL: f64 = 4e-6;

/// An environment, made ready for image-based lighting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prefiltered {
    /// Radiance under a GGX lobe with N = V = R. Perceptual roughness rises evenly with the mip,
    /// from 0 at full size to 1 at 8×8.
    pub specular: CubeMap,
    /// Irradiance ÷ π, at 32×32.
    pub diffuse: CubeMap,
    /// The radiance's coefficients of the real spherical harmonics, in Rec. 709.
    ///
    /// The basis is orthonormal and has no Condon-Shortley phase. It is in the order 1, y, z, x,
    /// xy, yz, 3z² − 1, xz, x² − y², of the direction that a cube map is sampled with.
    pub harmonics: [[f32; 3]; 9],
    /// What of the environment could not be taken as it is, one line each.
    pub warnings: Vec<String>,
}

impl Engine {
    /// Filters an environment for image-based lighting. It counts as it would look over black.
    ///
    /// ```
    /// use hdrvis::{Backend, Engine, Environment, FaceSize, Image, PrefilterOptions, Size};
    ///
    /// let sky = Image::from_fn(Size::new(64, 32)?, |_, y| [if y < 16 { 2.0 } else { 0.0 }; 3])?;
    /// let mut options = PrefilterOptions::default();
    /// options.size = FaceSize::new(16)?;
    ///
    /// let lighting = Engine::new(Backend::Auto)?.prefilter(&Environment::new(sky)?, options)?;
    /// assert_eq!(lighting.specular.mips().len(), 2);
    /// // Over a black ground, a wall gets half of the sky.
    /// let wall = lighting.diffuse.mips()[0].pixel(16, 16).unwrap();
    /// assert!((wall[0] - 1.0).abs() < 0.05);
    /// # Ok::<(), hdrvis::Error>(())
    /// ```
    ///
    /// # Errors
    /// Memory runs out, or the device fails.
    pub fn prefilter(
        &self,
        environment: &Environment,
        options: PrefilterOptions,
    ) -> Result<Prefiltered> {
        self.prefilter_with_progress(environment, options, &|_| ())
    }

    /// As [`Engine::prefilter`], and reports how far it is.
    pub(crate) fn prefilter_with_progress(
        &self,
        environment: &Environment,
        options: PrefilterOptions,
        progress: Progress<'_>,
    ) -> Result<Prefiltered> {
        let core_seconds = f64::from(options.size.get()).powi(2) * SECONDS_PER_TEXEL;
        self.run(core_seconds, |processor| {
            prefilter(environment, options, processor, progress)
        })
    }

    /// The table of the split-sum approximation (Karis 2013), which is the same for every map.
    ///
    /// It has 128×128 texels. N·V rises from left to right and perceptual roughness from top to
    /// bottom, each from 0 to 1 between the outer edges. Specular light is the prefiltered
    /// radiance times `F0 · red + green`.
    ///
    /// # Errors
    /// Memory runs out, or the device fails.
    pub fn brdf_table(&self) -> Result<Image> {
        brdf::table(brdf::SIDE, self.processor(Workload::Light).gpu())
    }
}

fn prefilter(
    environment: &Environment,
    options: PrefilterOptions,
    processor: Processor<'_>,
    progress: Progress<'_>,
) -> Result<Prefiltered> {
    let side = options.size.get();
    let last_mip = options.size.last_mip();
    let mut rough_levels = Vec::new();
    for mip in 1..=last_mip {
        rough_levels.push(Convolution::new(side >> mip, mip as f32 / last_mip as f32)?);
    }
    let leaf_side = rough_levels[0].finest_cell_side();

    let mut warnings = Vec::new();
    let unfiltered_side = side.max(LEAST_UNFILTERED_SIDE);
    let unfiltered = unfiltered::cube(
        environment,
        options,
        unfiltered_side,
        processor,
        &mut warnings,
    )?;
    let cells = Cells::new(&unfiltered, leaf_side)?;
    let mut mips = vec![unfiltered::reduced(unfiltered, side)?];

    let filter = cells.filter_on(processor)?;
    let mut share_done = 0.0;
    for level in rough_levels {
        // Each level has a quarter of the texels of the one before.
        let share = 0.75 * (1.0 - share_done);
        let report = |fraction: f32| progress(share_done + share * fraction);
        mips.push(filter.run(&level, &mips[0].spec, &report)?);
        share_done += share;
    }
    // At a roughness of 1 the distribution of normals is even, which leaves the cosine.
    let diffuse = filter.run(
        &Convolution::new(DIFFUSE_SIDE, 1.0)?,
        &mips[0].spec,
        &|_| (),
    )?;
    Ok(Prefiltered {
        harmonics: harmonics::project(&cells, &mips[0].spec.colour),
        specular: CubeMap::new(mips),
        diffuse: CubeMap::new(vec![diffuse]),
        warnings,
    })
}
