//! Merging the frames pixel by pixel. The twin of `merge_pixel` is in `wgsl/capture/merge.wgsl`.

use super::response::Response;
use super::{Bracket, Frame};
use crate::base::Progress;
use crate::colour::srgb_to_linear;
use crate::error::Result;
use crate::gpu::{Binding, Gpu, Kernel, Pass, Resource, rows_within, shader_struct, split, wgsl};
use crate::image::raster::Samples;
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use glam::{UVec2, Vec3A, Vec4};
use rayon::prelude::*;

/// Codes, on the 8-bit scale, from which a frame counts as clipped or black.
const CLIPPED: f32 = 250.0;
const BLACK: f32 = 3.0;
/// Up to this code a frame silences the next shorter one, and from twice this it does not.
const DARK: f32 = 28.0;
/// Deghosting lets frames differ by this much in ln exposure, and by this many codes of noise.
const TOLERANCE: f32 = 0.15;
const NOISE: f32 = 4.0;

/// A frame's red, green and blue on a 16-bit scale, and 1 unless the frame was shifted off this pixel.
type Codes = [u16; 4];

/// Merges a run of pixels.
pub(super) static MERGE: Pass = Pass {
    entry_point: "merge",
    sources: &[&wgsl!("capture/merge.wgsl")],
    bindings: &[
        Binding::read("frames"),
        Binding::uniform::<Params>("params"),
        Binding::read("tables"),
        Binding::read("log_times"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// Mirrors `Params` in `wgsl/capture/merge.wgsl`.
    struct Params {
        pixels: u32,
        frames: u32,
        reference: u32,
        deghost: u32,
    }
}

pub(crate) struct Merge<'a> {
    bracket: &'a Bracket,
    /// For each channel and 16-bit code: `g` and the weight.
    tables: Vec<[f32; 2]>,
    log_times: Vec<f32>,
    deghost: bool,
}

/// The inverse variance of `g` under even noise in the codes, fading out towards both ends.
fn weight(response: &Response, channel: usize, code: f64) -> f64 {
    let (low, high) = ((code - 3.0).max(code / 2.0), (code + 3.0).min(255.0));
    let slope =
        (response.log_exposure(channel, high) - response.log_exposure(channel, low)) / (high - low);
    let fade = ((f64::from(CLIPPED) + 2.0 - code) / 24.0).clamp(0.0, 1.0) * (code / 8.0).min(1.0);
    (fade / slope.max(0.5 / code.max(0.5))).powi(2)
}

/// On the 8-bit scale.
#[inline(always)]
fn level([r, g, b, _]: Codes) -> Vec3A {
    Vec3A::new(r.into(), g.into(), b.into()) * (1.0 / 257.0)
}

/// One row of a frame, shifted onto the reference frame's.
fn gather_frame<'a, T: Copy + Into<u16>>(
    frame: &Frame,
    y: u32,
    samples: &[T],
    scale: u16,
    columns: impl Iterator<Item = &'a mut Codes>,
) {
    let (channels, row_length) = (
        frame.image.channels,
        frame.image.size.width() as usize * frame.image.channels,
    );
    let row = y
        .checked_add_signed(frame.shift.y)
        .and_then(|y| samples.chunks_exact(row_length).nth(y as usize))
        .unwrap_or_default();
    let (green, blue) = if channels < 3 { (0, 0) } else { (1, 2) };
    for (x, codes) in (frame.shift.x..).zip(columns) {
        let pixel = usize::try_from(x)
            .ok()
            .and_then(|x| row.get(x * channels..(x + 1) * channels));
        *codes = pixel.map_or([0; 4], |pixel| {
            [
                pixel[0].into() * scale,
                pixel[green].into() * scale,
                pixel[blue].into() * scale,
                1,
            ]
        });
    }
}

impl<'a> Merge<'a> {
    /// Unless `is_absolute`, the result is scaled so that it opens about as bright as the reference frame.
    pub fn new(
        bracket: &'a Bracket,
        response: &Response,
        deghost: bool,
        is_absolute: bool,
    ) -> Self {
        let entry = |index: usize| {
            let (channel, code) = (index >> 16, (index & 0xffff) as f64 / 257.0);
            [
                response.log_exposure(channel, code) as f32,
                weight(response, channel, code) as f32,
            ]
        };
        let middle = if matches!(response, Response::Measured(_)) {
            srgb_to_linear(128.0 / 255.0) / response.log_exposure(1, 128.0).exp()
        } else {
            1.0
        };
        let scale = if is_absolute {
            1.0
        } else {
            bracket.frames[bracket.reference].exposure * middle
        };
        let log_times = bracket
            .frames
            .iter()
            .map(|frame| (frame.exposure / scale).ln() as f32)
            .collect();
        Self {
            bracket,
            tables: (0..3 << 16).into_par_iter().map(entry).collect(),
            log_times,
            deghost,
        }
    }

    /// No pixel is brighter than this.
    pub fn brightest(&self) -> f32 {
        (self.estimate([65535; 4], 0).0.max_element()).exp()
    }

    /// Every frame's codes for the first pixel of a row, then for the second, and so on.
    fn gather_row(&self, y: u32, out: &mut [Codes]) {
        for (index, frame) in self.bracket.frames.iter().enumerate() {
            let columns = out[index..].iter_mut().step_by(self.log_times.len());
            match &frame.image.samples {
                Samples::U8(samples) => gather_frame(frame, y, samples, 257, columns),
                Samples::U16(samples) => gather_frame(frame, y, samples, 1, columns),
                // `Bracket::load` refuses these.
                Samples::U32(_) | Samples::F32(_) => {}
            }
        }
    }

    /// One frame's `ln I`, and its weight.
    #[inline(always)]
    fn estimate(&self, codes: Codes, frame: usize) -> (Vec3A, Vec3A) {
        let entry = |channel: usize| self.tables[channel << 16 | usize::from(codes[channel])];
        let (r, g, b) = (entry(0), entry(1), entry(2));
        (
            Vec3A::new(r[0], g[0], b[0]) - self.log_times[frame],
            Vec3A::new(r[1], g[1], b[1]),
        )
    }

    /// Under a frame that is dark already, shorter ones show only the camera's black level.
    #[inline(always)]
    fn weighed(&self, frames: &[Codes], frame: usize) -> (Vec3A, Vec3A) {
        let (value, weight) = self.estimate(frames[frame], frame);
        match frames.get(frame + 1) {
            Some(&longer) if longer[3] != 0 && !self.deghost => (
                value,
                weight * (level(longer) * (1.0 / DARK) - 1.0).clamp(Vec3A::ZERO, Vec3A::ONE),
            ),
            _ => (value, weight),
        }
    }

    #[inline]
    fn merge_pixel(&self, frames: &[Codes]) -> Vec3A {
        let level = |frame: usize| level(frames[frame]);
        let reference = self.bracket.reference;
        let (anchor, anchor_weight) = self.weighed(frames, reference);
        let (is_bright, is_dark) = (
            level(reference).cmpgt(Vec3A::splat(230.5)),
            level(reference).cmplt(Vec3A::splat(20.5)),
        );
        let mut total = anchor_weight + 1e-6;
        let mut sum = anchor * total;
        let (mut shortest, mut longest) = (reference, reference);
        // Outwards from the reference, so that each frame is judged by those nearer to it.
        for turn in 1..frames.len() {
            let frame = if turn <= reference {
                reference - turn
            } else {
                turn
            };
            if frames[frame][3] == 0 {
                continue;
            }
            let (value, mut weight) = self.weighed(frames, frame);
            if self.deghost {
                let own_variance = TOLERANCE * TOLERANCE + NOISE * NOISE / (weight + 1e-6);
                // A clipped or black reference still says which way the truth lies.
                let beyond = Vec3A::select(
                    is_bright,
                    anchor - value,
                    Vec3A::select(is_dark, value - anchor - 1.0, Vec3A::ZERO),
                )
                .max(Vec3A::ZERO);
                let apart = value - sum / total;
                weight *= (-0.5
                    * (apart * apart / (own_variance + NOISE * NOISE / total)
                        + beyond * beyond / own_variance)
                        .max_element())
                .exp();
            }
            (sum, total) = (sum + weight * value, total + weight);
            (shortest, longest) = (shortest.min(frame), longest.max(frame));
        }
        // Where even the shortest frame is clipped, or the longest black, the others hold only noise.
        let (mut clipped, mut black) = (
            level(shortest).cmpgt(Vec3A::splat(CLIPPED - 0.5)),
            level(longest).cmplt(Vec3A::splat(BLACK + 0.5)),
        );
        if self.deghost {
            (clipped, black) = (clipped & is_bright, black & is_dark);
        }
        let merged = Vec3A::select(
            black,
            self.estimate(frames[longest], longest).0,
            sum / total,
        );
        let merged = Vec3A::select(clipped, self.estimate(frames[shortest], shortest).0, merged);
        // The three curves end at different heights, which would tint the sun.
        let whiteness = if clipped.all() {
            ((level(shortest).min_element() - CLIPPED + 1.0) / 3.0).min(1.0)
        } else {
            0.0
        };
        merged
            .lerp(Vec3A::splat(merged.max_element()), whiteness)
            .min(Vec3A::splat(80.0))
            .exp()
    }

    /// The encoding should be the one that the result is saved in: a float picture is the largest thing here.
    pub fn run(
        &self,
        gpu: Option<&Gpu>,
        pixel_format: PixelFormat,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let (size, frames) = (self.bracket.size(), self.log_times.len());
        let mut image = Image::zeroed(ImageSpec {
            metadata: FileMetadata::with_channels("RGB"),
            ..ImageSpec::new(size, pixel_format)
        })?;
        let (row_words, row_codes) = (image.spec.row_words(), size.width() as usize * frames);
        let budget = gpu.map_or(u64::MAX, |gpu| gpu.band_bytes).min(32 << 20);
        let buffers = gpu
            .map(|gpu| {
                Ok::<_, crate::error::Error>((
                    gpu,
                    gpu.storage_with("response tables", &self.tables)?,
                    gpu.storage_with("log times", &self.log_times)?,
                ))
            })
            .transpose()?;
        for rows in split(0..size.height(), rows_within(budget, row_codes as u64 * 8)) {
            let out =
                &mut image.words[rows.start as usize * row_words..rows.end as usize * row_words];
            if let Some((gpu, tables, log_times)) = &buffers {
                let mut codes = vec![[0; 4]; rows.len() * row_codes];
                codes
                    .par_chunks_mut(row_codes)
                    .zip(rows.clone())
                    .for_each(|(codes, y)| self.gather_row(y, codes));
                let merged = self.dispatch(gpu, &codes, tables, log_times)?;
                merged
                    .into_iter()
                    .zip(out.chunks_exact_mut(pixel_format.words()))
                    .for_each(|(pixel, words)| pixel_format.pack(pixel, words));
            } else {
                out.par_chunks_mut(row_words)
                    .zip(rows.clone())
                    .for_each_init(
                        || vec![[0; 4]; row_codes],
                        |codes, (out, y)| {
                            self.gather_row(y, codes);
                            for (pixel, words) in codes
                                .chunks_exact(frames)
                                .zip(out.chunks_exact_mut(pixel_format.words()))
                            {
                                pixel_format.pack(self.merge_pixel(pixel).extend(1.0), words);
                            }
                        },
                    );
            }
            progress(rows.end as f32 / size.height() as f32);
        }
        Ok(image)
    }

    fn dispatch(
        &self,
        gpu: &Gpu,
        codes: &[Codes],
        tables: &wgpu::Buffer,
        log_times: &wgpu::Buffer,
    ) -> Result<Vec<Vec4>> {
        let frames = self.log_times.len();
        let mut merged = vec![Vec4::ZERO; codes.len() / frames];
        let params = Params {
            pixels: merged.len() as u32,
            frames: frames as u32,
            reference: self.bracket.reference as u32,
            deghost: self.deghost.into(),
        };
        let (input, output) = (
            gpu.storage_with("frames", codes)?,
            gpu.storage("merged", size_of_val(&merged[..]))?,
        );
        let resources = [
            Resource::Buffer(&input),
            Resource::uniform(&params),
            Resource::Buffer(tables),
            Resource::Buffer(log_times),
            Resource::Buffer(&output),
        ];
        let mut recorder = gpu.recorder();
        recorder.dispatch(
            &Kernel::new(&MERGE),
            &resources,
            UVec2::new(params.pixels.div_ceil(64), 1),
        )?;
        recorder.read(&output, &mut merged)?;
        Ok(merged)
    }
}
