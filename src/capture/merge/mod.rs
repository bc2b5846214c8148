//! Merging a bracket's frames into one picture.

pub(super) mod gpu;
mod pixel;

use super::bracket::Bracket;
use super::frame::GREEN;
use super::gather::FramePixel;
use super::response::Response;
use crate::base::fast_math::exp2;
use crate::base::{Progress, Simd, vectorised};
use crate::colour::srgb_to_linear;
use crate::convert::{Engine, Workload};
use crate::error::Result;
use crate::gpu::{Gpu, rows_within, split};
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use gpu::GpuMerger;
use pixel::PixelMerger;
use rayon::prelude::*;
use std::f32::consts::LOG2_E;
use std::ops::Range;

/// The frames' pixels are gathered at most this many bytes at a time.
const STRIP_BYTES: u64 = 32 << 20;

/// What a user chooses about a merge.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MergeOptions {
    /// Show moving things only where the reference frame has them.
    pub deghost: bool,
    /// Give exposure per second. Otherwise the result opens about as bright as the reference frame.
    pub is_absolute: bool,
}

impl Engine {
    /// Merges a bracket into one picture of linear light, in the primaries of its frames.
    ///
    /// The frames' memory is freed as the picture grows. [`Bracket`] has an example.
    ///
    /// # Errors
    /// Memory runs out, or the device fails.
    pub fn merge(
        &self,
        bracket: Bracket,
        response: &Response,
        options: MergeOptions,
    ) -> Result<Image> {
        Merge::new(&bracket, response, options).run(
            bracket,
            self.processor(Workload::Light).gpu(),
            PixelFormat::Float,
            &|_| (),
        )
    }
}

/// A merge that is ready to run.
pub(crate) struct Merge {
    merger: PixelMerger,
}

impl Merge {
    pub fn new(bracket: &Bracket, response: &Response, options: MergeOptions) -> Self {
        let scale = if options.is_absolute {
            1.0
        } else {
            bracket.frames[bracket.reference].exposure * scale_to_srgb(response)
        };
        let frames = bracket.frames.iter();
        let times: Vec<_> = frames.map(|frame| frame.exposure / scale).collect();
        let merger = PixelMerger::new(response, &times, bracket.reference, options.deghost);
        Self { merger }
    }

    /// No pixel is brighter than this.
    pub fn brightest(&self) -> f32 {
        self.merger.brightest()
    }

    /// Merges on the GPU if there is one. A float picture would be the largest thing in memory, so
    /// the pixel format should be the one that the result is saved in.
    pub fn run(
        &self,
        mut bracket: Bracket,
        gpu: Option<&Gpu>,
        pixel_format: PixelFormat,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let size = bracket.size();
        let mut metadata = FileMetadata::with_channels("RGB");
        metadata.description = bracket.frames[bracket.reference].description.clone();
        let frames = bracket.frames.iter().map(|frame| &*frame.description);
        metadata.description_mut().merge(frames);
        let mut image = Image::zeroed(ImageSpec {
            colour: bracket.colour().clone(),
            metadata,
            ..ImageSpec::new(size, pixel_format)
        })?;
        let mut strip_bytes = STRIP_BYTES;
        let mut gpu_merger = None;
        if let Some(gpu) = gpu {
            strip_bytes = strip_bytes.min(gpu.band_bytes);
            gpu_merger = Some(GpuMerger::new(gpu, &self.merger)?);
        }
        let row_bytes = (bracket.gathered_row_length() * size_of::<FramePixel>()) as u64;
        let row_words = image.spec.row_words();
        let strips: Vec<_> = split(0..size.height(), rows_within(strip_bytes, row_bytes)).collect();
        // From the bottom up, since a vector can give back only its end.
        for rows in strips.into_iter().rev() {
            let top = rows.start;
            let strip = &mut image.words[rows.start as usize * row_words..];
            let strip = &mut strip[..rows.len() * row_words];
            match &gpu_merger {
                Some(merger) => bracket.merge_on_gpu(merger, rows, pixel_format, strip)?,
                None => bracket.merge_on_cpu(&self.merger, rows, pixel_format, strip),
            }
            for frame in &mut bracket.frames {
                frame.free_rows_from(top);
            }
            progress(1.0 - top as f32 / size.height() as f32);
        }
        Ok(image)
    }
}

impl Bracket {
    fn gathered_row_length(&self) -> usize {
        self.size().width() as usize * self.frames.len()
    }

    /// Gives every frame's first pixel of a row, then every frame's second pixel, and so on.
    fn gather_row(&self, y: u32, gathered: &mut [FramePixel]) {
        let frames = &self.frames;
        for (index, frame) in frames.iter().enumerate() {
            frame.gather_row(y, gathered[index..].iter_mut().step_by(frames.len()));
        }
    }

    fn merge_on_cpu(
        &self,
        merger: &PixelMerger,
        rows: Range<u32>,
        pixel_format: PixelFormat,
        strip: &mut [u32],
    ) {
        let row_words = strip.len() / rows.len();
        strip.par_chunks_mut(row_words).zip(rows).for_each_init(
            || {
                let gathered = vec![FramePixel::default(); self.gathered_row_length()];
                (gathered, vec![[0.0; 4]; self.size().width() as usize])
            },
            |(gathered, pixels), (row, y)| {
                self.gather_row(y, gathered);
                let inputs = gathered.chunks_exact(self.frames.len());
                for (frames, pixel) in inputs.zip(&mut *pixels) {
                    *pixel = merger.log_radiance(frames).extend(0.0).into();
                }
                exponentiate(pixels.as_flattened_mut());
                pixel_format.pack_all(pixels, row);
            },
        );
    }

    fn merge_on_gpu(
        &self,
        merger: &GpuMerger<'_>,
        rows: Range<u32>,
        pixel_format: PixelFormat,
        strip: &mut [u32],
    ) -> Result<()> {
        let row_length = self.gathered_row_length();
        let mut gathered = vec![FramePixel::default(); rows.len() * row_length];
        gathered
            .par_chunks_mut(row_length)
            .zip(rows)
            .for_each(|(row, y)| self.gather_row(y, row));
        let merged = merger.merge(&gathered)?;
        pixel_format.pack_all(bytemuck::cast_slice(&merged), strip);
        Ok(())
    }
}

/// Undoes natural logarithms.
fn exponentiate(values: &mut [f32]) {
    vectorised!(Simd::detect(), {
        for value in values {
            let power = exp2(*value * LOG2_E);
            *value = if *value > f32::MIN { power } else { 0.0 };
        }
    });
}

/// A measured curve has no scale of its own. This one gives its middle code the light of sRGB's.
fn scale_to_srgb(response: &Response) -> f64 {
    match response {
        Response::Measured(_) => {
            srgb_to_linear(128.0 / 255.0) / response.log_exposure(GREEN, 128.0).exp()
        }
        Response::Linear | Response::Srgb => 1.0,
    }
}
