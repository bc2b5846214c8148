//! From a file's samples to linear light in the file's own primaries.

use super::metadata::{Alpha, Depth};
use super::raster::{Raster, to_rgba};
use super::samples::{Sample, Samples, Stored};
use super::{Image, ImageSpec, PixelFormat, Rows, Stage};
use crate::colour::{ColourModel, ColourTag, Decoding, ImageState};
use crate::error::Result;
use glam::Vec4;
use half::f16;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

const SAMPLES_ARE_CUT: &str =
    "the ICC profile's table covers 0 to 1, and samples beyond that are cut";

impl Raster {
    /// The linear picture. With `keeps_stored` it carries the file's own numbers too.
    pub fn linearise(mut self, keeps_stored: bool) -> Result<Image> {
        let is_float = self.is_float();
        let decoding = self
            .colour
            .decoding(self.model, is_float, &mut self.metadata.warnings);
        if decoding.cuts_samples() && self.has_colour_beyond_unit_range() {
            self.metadata.warnings.push(SAMPLES_ARE_CUT.to_owned());
        }
        let spec = self.linear_spec(&decoding);
        let mut image = match &self.samples {
            Samples::U8(codes)
                if self.is_plain(&decoding) && spec.pixel_format == PixelFormat::Half =>
            {
                Converter::new(&self, &decoding).halves_of_bytes(spec, codes)?
            }
            _ => {
                let converter = Converter::new(&self, &decoding);
                Image::generate(spec, |x, y| converter.pixel(self.size.index(x, y)))?
            }
        };
        image.measure_peak();
        if let Some(gain_map) = self.gain_map.take() {
            image = image.with_gain_map(&gain_map)?;
        }
        if keeps_stored {
            image.stored = Some(Arc::new(Stored::Interleaved {
                channels: self.channels,
                samples: self.into_file_samples(),
            }));
        }
        Ok(image)
    }

    /// Whether each channel's curve is all that there is to do.
    fn is_plain(&self, decoding: &Decoding) -> bool {
        !decoding.mixes_channels(self.model) && self.alpha != Alpha::Premultiplied
    }

    fn linear_spec(&self, decoding: &Decoding) -> ImageSpec {
        let mut colour = decoding.space.clone();
        colour.state = decoding.state(self.is_float());
        let mut metadata = self.metadata.clone();
        metadata.display_depth = match self.bits {
            _ if self.is_float() => None,
            ..=8 => Some(Depth::Eight),
            _ => Some(Depth::Sixteen),
        };
        // Half floats tell all 8-bit codes apart, but not all deeper ones.
        let fits_half = self.bits <= 8 && !colour.is_data;
        ImageSpec {
            size: self.size,
            pixel_format: if fits_half {
                PixelFormat::Half
            } else {
                PixelFormat::Float
            },
            alpha: self.alpha,
            colour,
            metadata,
        }
    }
}

/// Makes a raster's pixels linear.
struct Converter<'a> {
    raster: &'a Raster,
    decoding: &'a Decoding,
    /// The sample that stands for 0, and the distance from it to the one for 1.
    black: f64,
    range: f64,
    /// For samples of up to 16 bits: each colour channel's curve, at every code.
    tables: Vec<Vec<f32>>,
    full_scale: f64,
    mixes_channels: bool,
}

impl<'a> Converter<'a> {
    fn new(raster: &'a Raster, decoding: &'a Decoding) -> Self {
        let full_scale = raster.full_scale();
        let mut converter = Self {
            raster,
            decoding,
            black: 0.0,
            range: full_scale,
            tables: Vec::new(),
            full_scale,
            mixes_channels: decoding.mixes_channels(raster.model),
        };
        if decoding.is_narrow_range && !raster.is_float() {
            let step = (full_scale + 1.0) / 256.0;
            converter.black = 16.0 * step;
            converter.range = 219.0 * step;
        }
        if raster.bits <= 16 && !raster.is_float() {
            let table = |channel| {
                let curve = |code: u32| converter.curve(channel, converter.encoded(code.into()));
                (0..full_scale as u32 + 1)
                    .into_par_iter()
                    .with_min_len(4096)
                    .map(curve)
                    .collect()
            };
            converter.tables = (0..raster.model.channels().max(3)).map(table).collect();
        }
        converter
    }

    fn encoded(&self, sample: f64) -> f64 {
        let encoded = (sample - self.black) / self.range;
        // Narrow range has room below black, which no display shows.
        if self.black > 0.0 {
            encoded.max(0.0)
        } else {
            encoded
        }
    }

    fn curve(&self, channel: usize, encoded: f64) -> f32 {
        self.decoding.curve(self.raster.model, channel, encoded)
    }

    fn pixel(&self, index: usize) -> Vec4 {
        let Raster { model, alpha, .. } = *self.raster;
        let start = index * self.raster.channels;
        let coverage = match alpha {
            Alpha::None => 1.0,
            _ => self.raster.sample(start + model.channels()) / self.full_scale,
        };
        // A file's colour was multiplied by alpha after its curve, so that is undone first.
        let is_divided = alpha == Alpha::Premultiplied
            && coverage > 0.0
            && coverage < 1.0
            && !self.decoding.is_identity();
        let mut curved = Vec4::ZERO;
        for channel in 0..model.channels().max(3) {
            let source = if model == ColourModel::Grey {
                0
            } else {
                channel
            };
            let sample = self.raster.sample(start + source);
            curved[channel] = match self.tables.get(channel) {
                _ if is_divided => self.curve(channel, self.encoded(sample) / coverage),
                Some(table) => table[(sample as usize).min(table.len() - 1)],
                None => self.curve(channel, self.encoded(sample)),
            };
        }
        let mut colour = curved.truncate();
        if self.mixes_channels {
            colour = self.decoding.mix(model, curved);
        }
        if is_divided {
            colour *= coverage as f32;
        }
        colour.extend(coverage as f32)
    }

    /// The same as [`Self::pixel`] for a plain 8-bit picture, as nothing but table lookups.
    fn halves_of_bytes(&self, spec: ImageSpec, codes: &[u8]) -> Result<Image> {
        let largest = self.full_scale as usize;
        let table = |channel: usize| -> [f16; 256] {
            std::array::from_fn(|code| match self.tables.get(channel) {
                Some(table) => f16::from_f32(table[code.min(largest)]),
                None => f16::from_f32(code as f32 / largest as f32),
            })
        };
        let tables = [0, 1, 2, 3].map(table);
        let Raster {
            channels,
            model,
            alpha,
            size,
            ..
        } = *self.raster;
        let used_channels = model.channels() + usize::from(alpha != Alpha::None);
        let width = size.width() as usize;

        let mut image = Image::zeroed(spec)?;
        let pixels = bytemuck::cast_slice_mut::<_, [f16; 4]>(&mut image.words);
        let rows = pixels
            .par_chunks_mut(width)
            .zip(codes.par_chunks(width * channels));
        rows.for_each(|(pixels, codes)| {
            for (pixel, codes) in pixels.iter_mut().zip(codes.chunks_exact(channels)) {
                let rgba = to_rgba(&codes[..used_channels], largest as u8);
                *pixel = std::array::from_fn(|channel| tables[channel][usize::from(rgba[channel])]);
            }
        });
        Ok(image)
    }
}

/// The stage that applies a tag's curve to a file's floats.
///
/// The peak of a picture that it finds to be graded for HDR is still to be measured.
pub(crate) struct Linearise {
    spec: ImageSpec,
    decoding: Decoding,
}

impl Linearise {
    pub fn new(source: &ImageSpec, tag: &ColourTag) -> Self {
        let mut spec = source.clone();
        let decoding = tag.decoding(ColourModel::Rgb, true, &mut spec.metadata.warnings);
        spec.pixel_format = PixelFormat::Float;
        spec.colour = decoding.space.clone();
        spec.colour.state = decoding.state(true);
        spec.metadata.display_depth = None;
        Self { spec, decoding }
    }

    /// Some rows as a decoder would have left them.
    fn raster(&self, rows: Rows<'_>) -> Raster {
        let floats: Vec<[f32; 4]> = rows.pixels().map(Into::into).collect();
        let samples = Samples::F32(floats.into_flattened());
        Raster {
            alpha: self.spec.alpha,
            ..Raster::new(self.spec.size, 4, samples)
        }
    }

    /// The largest finite value that it makes of some rows.
    pub fn peak(&self, rows: Rows<'_>) -> f32 {
        let raster = self.raster(rows);
        let converter = Converter::new(&raster, &self.decoding);
        let mut peak = 0.0;
        // The curves rise, so no pixel is brighter than one that exceeds it in every channel.
        let mut outshone = f32::NEG_INFINITY;
        for (index, encoded) in rows.pixels().enumerate() {
            let colour = encoded.truncate();
            let is_plain = encoded.w == 1.0 && colour.is_finite();
            if is_plain && colour.max_element() <= outshone {
                continue;
            }
            let largest = converter.pixel(index).truncate().max_element();
            if largest.is_finite() {
                peak = largest.max(peak);
                if is_plain {
                    outshone = outshone.max(colour.min_element());
                }
            }
        }
        peak
    }
}

impl Stage for Linearise {
    fn spec(&self) -> &ImageSpec {
        &self.spec
    }

    fn run(&self, input: Rows<'_>, _: Range<u32>, output: &mut [u32]) {
        let raster = self.raster(input);
        let converter = Converter::new(&raster, &self.decoding);
        let output = bytemuck::cast_slice_mut::<_, [f32; 4]>(output);
        for (index, pixel) in output.iter_mut().enumerate() {
            *pixel = converter.pixel(index).into();
        }
    }
}

impl ImageSpec {
    /// Takes the primaries of a tag on floats, unless it has a curve too. Says whether it did.
    pub(crate) fn adopt_if_linear(&mut self, tag: &ColourTag) -> bool {
        let mut warnings = Vec::new();
        let decoding = tag.decoding(ColourModel::Rgb, true, &mut warnings);
        let is_linear = decoding.is_identity();
        if is_linear {
            self.colour = decoding.space;
            self.metadata.warnings.extend(warnings);
        }
        is_linear
    }
}

impl Image {
    /// Reads a picture that holds a file's floats as they are under a tag: takes its primaries, and
    /// applies its curve if it has one. With `keeps_stored` the floats stay known.
    pub(crate) fn interpreted(mut self, tag: &ColourTag, keeps_stored: bool) -> Result<Self> {
        if self.spec.adopt_if_linear(tag) {
            return Ok(self);
        }
        let stage = Linearise::new(&self.spec, tag);
        let mut linear = self.through(&stage)?;
        linear.measure_peak();
        let is_cut = |row| stage.raster(row).has_colour_beyond_unit_range();
        if stage.decoding.cuts_samples() && self.rows(0..self.size().height()).each().any(is_cut) {
            let warnings = &mut linear.spec.metadata.warnings;
            warnings.push(SAMPLES_ARE_CUT.to_owned());
        }
        if keeps_stored {
            linear.stored = Some(self.stored_apart());
        }
        Ok(linear)
    }

    /// The file's numbers, in a form that does not depend on this picture's pixels.
    fn stored_apart(&self) -> Arc<Stored> {
        if let Some(stored) = &self.stored
            && !matches!(**stored, Stored::Slots(_))
        {
            return stored.clone();
        }
        let mut floats = Vec::new();
        for y in 0..self.size().height() {
            for x in 0..self.size().width() {
                floats.extend(self.stored_at(x, y).into_iter().map(|sample| match sample {
                    Sample::Float(value) => value,
                    Sample::Integer(value) => value as f32,
                }));
            }
        }
        Arc::new(Stored::Interleaved {
            channels: floats.len() / self.size().pixels(),
            samples: Samples::F32(floats),
        })
    }

    /// Finds the largest value of a picture that was graded for HDR.
    pub(crate) fn measure_peak(&mut self) {
        if !matches!(self.spec.colour.state, ImageState::Hdr { .. }) {
            return;
        }
        let peak = self.largest_value();
        self.spec.colour.state = ImageState::Hdr { peak };
    }

    /// The largest finite value of any colour channel.
    pub(crate) fn largest_value(&self) -> f32 {
        let peak_of_row = |y| {
            let peaks = self
                .rows(y..y + 1)
                .pixels()
                .map(|pixel| pixel.truncate().max_element());
            peaks.filter(|peak| peak.is_finite()).fold(0.0, f32::max)
        };
        let rows = (0..self.size().height()).into_par_iter();
        rows.map(peak_of_row).reduce(|| 0.0, f32::max)
    }
}
