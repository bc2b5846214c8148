//! Choosing where pixels are computed.

use super::mapper::{CpuMapper, ToneMapper, ToneRequest};
use super::strips::Source;
use crate::analysis::difference::{self, ErrorMap};
use crate::base::Size;
use crate::base::choices;
use crate::error::Result;
use crate::formats::SaveOptions;
use crate::formats::Target;
use crate::gpu::Gpu;
use crate::image::Image;
use crate::image::metadata::Depth;
use crate::look::Look;
use crate::present::cards::{Card, Slot};
use crate::tone::AlphaUse;
use crate::tone::levels::Histograms;
use std::path::Path;

choices! {
    /// Where pixels are computed.
    #[derive(Default)]
    pub enum Backend {
        #[default] Auto "auto" "Whatever finishes soonest; needs no graphics driver",
        Gpu "gpu" "The compute passes, on any adapter",
        Cpu "cpu" "Tables and SIMD, on all cores",
        Reference "reference" "The plain scalar definition",
    }
}

/// A backend that is ready to work.
#[derive(Clone, Debug)]
pub struct Engine {
    backend: Backend,
    gpu: Option<Gpu>,
}

impl From<Gpu> for Engine {
    fn from(gpu: Gpu) -> Self {
        Self {
            backend: Backend::Gpu,
            gpu: Some(gpu),
        }
    }
}

impl Engine {
    /// Only [`Backend::Gpu`] starts a driver here, and only it can fail.
    pub fn new(backend: Backend) -> Result<Self> {
        Ok(Self {
            backend,
            gpu: (backend == Backend::Gpu).then(Gpu::new).transpose()?,
        })
    }

    /// The device for a job with little arithmetic for each pixel. There `auto` has none: the CPU keeps up with
    /// the disk, and is done before a driver has started and the pixels have made their round trip.
    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_ref()
    }

    /// The device for a job of about this many seconds on one core. `auto` takes real hardware if that is long enough.
    pub(crate) fn gpu_for(&self, core_seconds: f64) -> Option<Gpu> {
        let is_worth_a_driver =
            self.backend == Backend::Auto && core_seconds > rayon::current_num_threads() as f64;
        self.gpu.clone().or_else(|| {
            is_worth_a_driver
                .then(Gpu::new)?
                .ok()
                .filter(|gpu| !gpu.is_software())
        })
    }

    pub(crate) fn tone_mapper<'a>(&self, source: Source<'a>) -> Result<ToneMapper<'a>> {
        Ok(match (self.gpu(), source) {
            (Some(gpu), Source::Whole(image)) => ToneMapper::Gpu(gpu.upload(image)?.into()),
            (Some(gpu), Source::Streamed(reader)) => {
                ToneMapper::Gpu(gpu.upload(&reader.read_whole()?)?.into())
            }
            (None, source) => ToneMapper::Cpu(CpuMapper {
                source,
                is_fast: self.backend != Backend::Reference,
            }),
        })
    }

    /// Applies a look, giving 8-bit pixels and both histograms.
    pub fn tone_map(&self, image: &Image, look: &Look) -> Result<DisplayImage> {
        let alpha_use = AlphaUse::new(image.alpha(), false);
        let request = ToneRequest {
            look: *look,
            alpha_use,
            is_deep: false,
            is_counted: true,
        };
        let mut mapper = self.tone_mapper(Source::Whole(image))?;
        let (words, histograms) = mapper.tone_map(request)?;
        Ok(DisplayImage {
            computed_by: mapper.computed_by(look),
            size: image.size(),
            has_alpha: alpha_use != AlphaUse::Opaque,
            words,
            histograms,
        })
    }

    /// What the render pass composites: the opaque picture, its histograms, and a legend if the operator has one.
    pub fn overlay(&self, image: &Image, look: &Look) -> Result<DisplayImage> {
        let mut mapper = self.tone_mapper(Source::Whole(image))?;
        let (words, histograms) =
            mapper.overlay(*look, &overlay_cards(image.size(), look, None))?;
        Ok(DisplayImage {
            computed_by: mapper.computed_by(look),
            size: image.size(),
            has_alpha: false,
            words,
            histograms,
        })
    }

    /// Each pixel's error against a reference of the same size, as linear values.
    pub fn error_map(&self, image: &Image, reference: &Image, map: ErrorMap) -> Result<Image> {
        match self.gpu() {
            Some(gpu) => gpu
                .upload(image)?
                .error_map(&gpu.upload(reference)?, map)?
                .download(),
            None => difference::error_map(image, reference, map),
        }
    }
}

/// The cards grow with a large picture, which will be looked at scaled down.
pub(super) fn overlay_cards(size: Size, look: &Look, nits_per_unit: Option<f64>) -> Vec<Card> {
    let scale = (size.vec2() / glam::Vec2::new(1280.0, 640.0))
        .min_element()
        .clamp(1.0, 12.0);
    Slot {
        corner: glam::Vec2::ZERO,
        size: size.vec2(),
        scale,
    }
    .floating_cards(look, true, nits_per_unit)
}

/// A tone-mapped picture: 8-bit RGBA with straight alpha.
#[derive(Clone)]
pub struct DisplayImage {
    size: Size,
    has_alpha: bool,
    computed_by: Backend,
    words: Vec<u32>,
    histograms: Histograms,
}

impl std::fmt::Debug for DisplayImage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("DisplayImage").field(&self.size).finish()
    }
}

impl DisplayImage {
    /// Width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The pixels, top row first.
    pub fn pixels(&self) -> &[[u8; 4]] {
        bytemuck::cast_slice(&self.words)
    }

    /// The path that really ran. The fast one leaves small pictures and some looks to the reference.
    pub fn computed_by(&self) -> Backend {
        self.computed_by
    }

    /// The intensities before and after levels.
    pub fn histograms(&self) -> &Histograms {
        &self.histograms
    }

    /// Writes an 8-bit PNG, JPEG, TIFF, BMP or PPM, by the path's extension.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, SaveOptions::default())
    }

    /// As [`DisplayImage::save`], with options. The depth is always 8.
    pub fn save_with(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<()> {
        let mut target = Target::new(path.as_ref(), options)?;
        target.options.depth = Some(Depth::Eight);
        let file = target.display_file(self.size, self.has_alpha, None)?;
        file.write_pixels(bytemuck::cast_slice(&self.words))
    }
}
