//! A backend that is ready to work, and what the library offers on it.

use super::backend::Backend;
use super::cpu_mapper::CpuMapper;
use super::display::{self, DisplayOptions, overlay_cards};
use super::mapper::ToneMapper;
use super::rendered::{DisplayImage, Rendered};
use crate::analysis::difference::{self, ErrorMap};
use crate::error::Result;
use crate::formats::Source;
use crate::formats::{SaveOptions, Target};
use crate::gpu::{self, Gpu};
use crate::image::Image;
use crate::image::metadata::Depth;
use crate::look::{Look, Output, Pipeline};
use crate::tone::AlphaUse;
use crate::tone::proof::prove;
use std::path::Path;

/// A backend that is ready to work.
#[derive(Clone, Debug)]
pub struct Engine {
    pub(super) backend: Backend,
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
    /// Makes a backend ready. Only [`Backend::Gpu`] starts a driver here.
    ///
    /// # Errors
    /// That backend was asked for, and there is no driver or the adapter cannot be opened.
    pub fn new(backend: Backend) -> Result<Self> {
        let gpu = if backend == Backend::Gpu {
            Some(Gpu::new()?)
        } else {
            None
        };
        Ok(Self { backend, gpu })
    }

    /// The device for a job with little arithmetic for each pixel.
    ///
    /// There `auto` has none: the CPU keeps up with the disk, and is done before a driver has
    /// started and the pixels have made their round trip.
    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_ref()
    }

    /// The device for a job of about this many seconds on one core.
    ///
    /// `auto` takes real hardware if the CPU would need over a second.
    pub(crate) fn gpu_for(&self, core_seconds: f64) -> Option<Gpu> {
        let is_long = core_seconds > rayon::current_num_threads() as f64;
        if self.backend == Backend::Auto && is_long {
            return hardware_gpu();
        }
        self.gpu.clone()
    }

    /// Brings a picture to where it will be tone-mapped.
    pub(crate) fn tone_mapper<'a>(&self, source: Source<'a>) -> Result<ToneMapper<'a>> {
        let Some(gpu) = self.gpu() else {
            let is_fast = self.backend != Backend::Reference;
            return Ok(ToneMapper::Cpu(CpuMapper { source, is_fast }));
        };
        Ok(ToneMapper::Gpu(gpu.upload(&*source.into_image()?)?.into()))
    }

    /// Applies a look, giving 8-bit pixels and both histograms.
    ///
    /// # Errors
    /// Memory runs out, or the device fails.
    pub fn tone_map(&self, image: &Image, look: &Look) -> Result<DisplayImage> {
        let alpha_use = AlphaUse::new(image.alpha(), false);
        let mut mapper = self.tone_mapper(Source::Whole(image))?;
        let toned = mapper.tone_map(&(*look).into(), alpha_use)?;
        Ok(DisplayImage::new(
            image.size(),
            alpha_use.keeps_alpha(),
            toned,
        ))
    }

    /// Applies a pipeline: a look, with a LUT or an output other than 8-bit SDR.
    ///
    /// # Errors
    /// As [`Engine::tone_map`].
    pub fn render(&self, image: &Image, pipeline: &Pipeline) -> Result<Rendered> {
        let mut mapper = self.tone_mapper(Source::Whole(image))?;
        let toned = mapper.tone_map(pipeline, AlphaUse::new(image.alpha(), false))?;
        Ok(Rendered::new(image.size(), pipeline.output, toned.words))
    }

    /// Applies a pipeline and writes the result, in the format of the path's extension.
    ///
    /// With an HDR output that is a PQ PNG or a gain-map JPEG:
    ///
    /// ```
    /// use hdrvis::{Backend, Engine, Image, Look, Peak, Pipeline, SaveOptions, Size};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("out.png");
    ///
    /// let image = Image::from_fn(Size::new(8, 8)?, |_, _| [100.0; 3])?;
    /// let pipeline = Pipeline::hdr(Look::default(), Peak::new(1000.0)?);
    /// Engine::new(Backend::Auto)?.export(&image, &pipeline, &path, SaveOptions::default())?;
    /// assert!(Image::load(&path)?.pixels().all(|[red, ..]| red > 4.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Engine::tone_map`]; or the format cannot hold the output; or the file
    /// cannot be written.
    pub fn export(
        &self,
        image: &Image,
        pipeline: &Pipeline,
        path: impl AsRef<Path>,
        mut options: SaveOptions,
    ) -> Result<()> {
        if options.depth.is_none() && !pipeline.output.is_hdr() {
            let is_16_bit = pipeline.output == Output::Srgb16;
            options.depth = Some(if is_16_bit {
                Depth::Sixteen
            } else {
                Depth::Eight
            });
        }
        let display_options = DisplayOptions {
            lut: pipeline.lut.clone(),
            lut_input: pipeline.lut_input,
            hdr: pipeline.output.is_hdr().then_some(pipeline.headroom),
            ..DisplayOptions::default()
        };
        let target = Target::new(path.as_ref(), options)?;
        let mapper = self.tone_mapper(Source::Whole(image))?;
        display::write(mapper, &pipeline.look.into(), &display_options, &target).map(drop)
    }

    /// What the render pass composites: the opaque picture, its histograms, and any legend.
    ///
    /// # Errors
    /// As [`Engine::tone_map`].
    pub fn overlay(&self, image: &Image, look: &Look) -> Result<DisplayImage> {
        let cards = overlay_cards(image.size(), look, None);
        let mut mapper = self.tone_mapper(Source::Whole(image))?;
        Ok(DisplayImage::new(
            image.size(),
            false,
            mapper.overlay(&(*look).into(), &cards)?,
        ))
    }

    /// Each pixel's error against a reference, as linear values.
    ///
    /// # Errors
    /// The sizes differ, memory runs out, or the device fails.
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

/// The first adapter that is real hardware and works. One that does not is warned of.
fn hardware_gpu() -> Option<Gpu> {
    let mut adapters = gpu::candidates(&gpu::instance()).ok()?;
    adapters.retain(|adapter| adapter.get_info().device_type != wgpu::DeviceType::Cpu);
    if adapters.is_empty() {
        return None;
    }
    match gpu::first_working(adapters, prove, gpu::warn_of_adapter) {
        Ok((_, gpu)) => Some(gpu),
        Err(error) => {
            gpu::warn_of_adapter(&format!("{error}. Using the CPU"));
            None
        }
    }
}
