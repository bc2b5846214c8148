//! One photograph of a bracket, and reading them.

use crate::base::text::file_name;
use crate::base::{Progress, Size, zeroed};
use crate::colour::{ColourModel, ColourSpace, ColourTag, Encoding, Eotf};
use crate::error::{Error, InFile, Result};
use crate::formats::{self, Decoded, ReadOptions};
use crate::image::raster::{CameraSettings, Raster, Samples};
use glam::IVec2;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

const MAX_FRAMES: usize = 64;

/// An 8-bit code times this is the same level as a 16-bit code.
pub(super) const EIGHT_TO_SIXTEEN_BITS: u16 = 257;

/// One frame's pixel, as both merges read it.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct FramePixel {
    /// Red, green and blue as 16-bit codes.
    pub codes: [u16; 3],
    /// 1, or 0 where the frame was shifted off the pixel.
    pub coverage: u16,
}

/// A frame's interleaved samples.
pub(super) enum Codes {
    Eight(Vec<u8>),
    Sixteen(Vec<u16>),
}

/// One photograph, still in the camera's own codes.
pub(crate) struct Frame {
    pub path: PathBuf,
    pub(super) size: Size,
    pub(super) codes: Codes,
    /// The samples in a pixel, and which of them are red, green and blue.
    pub(super) channels: usize,
    pub(super) rgb_channels: [usize; 3],
    pub(super) camera: CameraSettings,
    /// The space of the linear values. Only its primaries come from the file: the curve is the
    /// camera's response.
    pub colour: ColourSpace,
    /// What the file says that the merge does not honour, one line each.
    pub warnings: Vec<String>,
    /// In seconds, corrected for differences in aperture and ISO.
    pub exposure: f64,
    /// Where this frame has what the reference frame has at 0, 0.
    pub shift: IVec2,
}

fn high_range_already() -> Error {
    Error::invalid(
        "this is a high-range picture already; frames are 8- or 16-bit JPEG, PNG or TIFF",
    )
}

/// Codes of fewer bits than their type, on the 16-bit scale.
fn stretched<T: Copy + Into<f64>>(codes: &[T], full_scale: f64) -> Result<Codes> {
    let mut wide = zeroed::<u16>(codes.len())?;
    for (wide, &code) in wide.iter_mut().zip(codes) {
        *wide = (code.into() / full_scale * f64::from(u16::MAX)).round() as u16;
    }
    Ok(Codes::Sixteen(wide))
}

/// The space in which a frame's codes are linear once the response is undone.
fn linear_space(tag: &ColourTag, model: ColourModel, warnings: &mut Vec<String>) -> ColourSpace {
    let decoding = tag.decoding(model, false, warnings);
    if decoding.mixes_channels(model) {
        let name = &decoding.space.name;
        warnings.push(format!(
            "a merge cannot honour {name}; the frame is taken as Rec. 709"
        ));
        return ColourSpace::default();
    }
    let linear = Encoding::new(decoding.space.primaries(), Eotf::Linear);
    ColourSpace::new(linear, decoding.space.origin)
}

impl Frame {
    /// A frame whose exposure is not yet known.
    ///
    /// # Errors
    /// The picture is not one that a camera would write.
    pub fn new(path: &Path, raster: Raster) -> Result<Self> {
        let rgb_channels = match raster.model {
            ColourModel::Grey => [0, 0, 0],
            ColourModel::Rgb => [0, 1, 2],
            ColourModel::Cmyk => {
                return Err(Error::unsupported("a frame must be RGB or grey, not CMYK"));
            }
        };
        let full_scale = raster.full_scale();
        let codes = match (raster.samples, raster.bits) {
            (Samples::U8(codes), 8) => Codes::Eight(codes),
            (Samples::U16(codes), 16) => Codes::Sixteen(codes),
            (Samples::U8(codes), _) => stretched(&codes, full_scale)?,
            (Samples::U16(codes), _) => stretched(&codes, full_scale)?,
            (Samples::U32(_) | Samples::F32(_), _) => return Err(high_range_already()),
        };
        let mut warnings = raster.metadata.warnings;
        Ok(Self {
            path: path.to_owned(),
            size: raster.size,
            codes,
            channels: raster.channels,
            rgb_channels,
            camera: raster.camera,
            colour: linear_space(&raster.colour, raster.model, &mut warnings),
            warnings,
            exposure: 1.0,
            shift: IVec2::ZERO,
        })
    }

    fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        match formats::open(path, options)? {
            Decoded::Raster(raster) => Self::new(path, raster).in_file(path),
            _ => Err(high_range_already().in_file(path)),
        }
    }

    /// Red, green and blue as 16-bit codes, at a position in the reference frame.
    /// `None` beyond this frame's edge.
    #[inline]
    pub(super) fn codes_at(&self, position: IVec2) -> Option<[u16; 3]> {
        // A negative coordinate wraps around to a large one.
        let own = (position + self.shift).as_uvec2();
        if own.cmpge(self.size.uvec2()).any() {
            return None;
        }
        let first = self.size.index(own.x, own.y) * self.channels;
        Some(self.rgb_channels.map(|channel| match &self.codes {
            Codes::Eight(codes) => u16::from(codes[first + channel]) * EIGHT_TO_SIXTEEN_BITS,
            Codes::Sixteen(codes) => codes[first + channel],
        }))
    }

    /// Fills `pixels` with what this frame has along one row of the reference frame.
    pub(super) fn gather_row<'a>(&self, y: u32, pixels: impl Iterator<Item = &'a mut FramePixel>) {
        match &self.codes {
            Codes::Eight(codes) => self.gather_samples(codes, EIGHT_TO_SIXTEEN_BITS, y, pixels),
            Codes::Sixteen(codes) => self.gather_samples(codes, 1, y, pixels),
        }
    }

    fn gather_samples<'a, T: Copy + Into<u16>>(
        &self,
        samples: &[T],
        scale: u16,
        y: u32,
        pixels: impl Iterator<Item = &'a mut FramePixel>,
    ) {
        let channels = self.channels;
        let mut rows = samples.chunks_exact(self.size.width() as usize * channels);
        let row = match y.checked_add_signed(self.shift.y) {
            Some(own_y) => rows.nth(own_y as usize).unwrap_or_default(),
            None => &[],
        };
        for (own_x, pixel) in (self.shift.x..).zip(pixels) {
            *pixel = FramePixel::default();
            if let Ok(own_x) = usize::try_from(own_x)
                && let Some(stored) = row.get(own_x * channels..(own_x + 1) * channels)
            {
                pixel.codes = self
                    .rgb_channels
                    .map(|channel| stored[channel].into() * scale);
                pixel.coverage = 1;
            }
        }
    }

    /// A score that is the higher the nearer to the middle code a grid of its pixels lies.
    pub(super) fn exposure_quality(&self) -> u64 {
        const GRID: i32 = 64;

        let size = self.size.uvec2().as_ivec2();
        let mut quality = 0;
        for row in 0..GRID {
            for column in 0..GRID {
                if let Some([_, green, _]) = self.codes_at(IVec2::new(column, row) * size / GRID) {
                    quality += u64::from(green.min(u16::MAX - green));
                }
            }
        }
        quality
    }
}

/// Refuses too few frames for a bracket, or too many.
pub(crate) fn check_count(paths: &[PathBuf]) -> Result<()> {
    match paths {
        [] => Err(Error::usage("no frame is named")),
        [only] => Err(Error::invalid("one frame is no bracket: give two or more").in_file(only)),
        _ if paths.len() > MAX_FRAMES => Err(Error::limit(format!(
            "{} frames are beyond the limit of {MAX_FRAMES}",
            paths.len()
        ))),
        _ => Ok(()),
    }
}

/// Reads the frames, which must all have one size.
pub(crate) fn read_all(
    paths: &[PathBuf],
    options: &ReadOptions,
    progress: Progress<'_>,
) -> Result<Vec<Frame>> {
    let finished = AtomicU32::new(0);
    let read = |path: &PathBuf| {
        let frame = Frame::read(path, options)?;
        let count = finished.fetch_add(1, Ordering::Relaxed) + 1;
        progress(count as f32 / paths.len() as f32);
        Ok(frame)
    };
    let frames: Vec<Frame> = paths.par_iter().map(read).collect::<Result<_>>()?;
    for frame in &frames {
        let first = &frames[0];
        if frame.size != first.size {
            let cause = format!(
                "this frame is {}, but {} is {}",
                frame.size,
                file_name(&first.path),
                first.size
            );
            return Err(Error::invalid(cause).in_file(&frame.path));
        }
    }
    Ok(frames)
}
