//! One channel's samples over a rectangle, in the type that the file has.

use crate::base::{Rect, zeroed};
use crate::error::Result;
use crate::formats::contents::SampleType;
use crate::image::{Sample, Samples};
use glam::IVec2;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

/// One channel's samples over a rectangle, row by row. They are held as bytes, so a copy is exact.
#[derive(Clone)]
pub(crate) struct Plane {
    pub sample_type: SampleType,
    /// In the file's coordinates; for a subsampled channel, those divided by its sampling.
    pub area: Rect,
    bytes: Vec<u8>,
}

impl Plane {
    /// A plane of zeros.
    pub fn zeroed(sample_type: SampleType, area: Rect) -> Result<Self> {
        Ok(Self {
            sample_type,
            area,
            bytes: zeroed(area.pixels() * sample_type.byte_count())?,
        })
    }

    /// A plane of floats from a function of column and row, which runs on all cores.
    pub fn from_fn(area: Rect, value: impl Fn(IVec2) -> f32 + Sync) -> Result<Self> {
        let mut plane = Self::zeroed(SampleType::Float, area)?;
        plane.fill(|position, out| out.copy_from_slice(&value(position).to_le_bytes()));
        Ok(plane)
    }

    /// A plane of floats from a function that gives a row's, and runs on all cores.
    pub fn from_rows(area: Rect, row: impl Fn(i32) -> Vec<f32> + Sync) -> Result<Self> {
        let mut plane = Self::zeroed(SampleType::Float, area)?;
        let row_bytes = plane.row_byte_count().max(1);
        let rows = plane.bytes.par_chunks_mut(row_bytes).zip(area.rows());
        rows.for_each(|(out, y)| {
            store_floats(&mut row(y), SampleType::Float, out);
        });
        Ok(plane)
    }

    fn fill(&mut self, sample: impl Fn(IVec2, &mut [u8]) + Sync) {
        let corner = self.area.corner;
        let sample_bytes = self.sample_type.byte_count();
        let row_bytes = self.row_byte_count().max(1);
        let rows = self.bytes.par_chunks_mut(row_bytes).zip(self.area.rows());
        rows.for_each(|(row, y)| {
            for (x, out) in (corner.x..).zip(row.chunks_exact_mut(sample_bytes)) {
                sample(IVec2::new(x, y), out);
            }
        });
    }

    /// A plane each of whose samples is one of these, bit for bit.
    pub fn picked(&self, area: Rect, source: impl Fn(IVec2) -> IVec2 + Sync) -> Result<Self> {
        let mut plane = Self::zeroed(self.sample_type, area)?;
        plane.fill(|position, out| out.copy_from_slice(self.sample_bytes(source(position))));
        Ok(plane)
    }

    /// The bytes of all samples, row by row.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn row_byte_count(&self) -> usize {
        self.area.size.x as usize * self.sample_type.byte_count()
    }

    /// Where a position within the area is among the bytes.
    fn offset(&self, position: IVec2) -> usize {
        let inside = (position - self.area.corner).as_usizevec2();
        inside.y * self.row_byte_count() + inside.x * self.sample_type.byte_count()
    }

    /// The bytes from a position within the area onwards.
    pub(super) fn bytes_from(&self, position: IVec2) -> &[u8] {
        &self.bytes[self.offset(position)..]
    }

    /// The bytes of the sample at a position. Outside the area they are zero.
    fn sample_bytes(&self, position: IVec2) -> &[u8] {
        let is_inside =
            position.cmpge(self.area.corner).all() && position.cmplt(self.area.end()).all();
        let bytes = if is_inside {
            self.bytes_from(position)
        } else {
            &[0; 4]
        };
        &bytes[..self.sample_type.byte_count()]
    }

    /// The samples, row by row.
    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let samples = self.bytes.chunks_exact(self.sample_type.byte_count());
        samples.map(|bytes| sample(self.sample_type, bytes))
    }

    /// The sample at a position, as a float. Outside the area it is zero.
    pub fn value(&self, position: IVec2) -> f32 {
        value(self.sample_type, self.sample_bytes(position))
    }

    /// Stores a row's samples from `start` on, as far as they lie within the area.
    pub(super) fn put_line(&mut self, start: IVec2, bytes: &[u8]) {
        let sample_bytes = self.sample_type.byte_count();
        let end = start + IVec2::new((bytes.len() / sample_bytes) as i32, 1);
        let common = Rect::between(start, end).intersection(self.area);
        if common.pixels() == 0 {
            return;
        }
        let count = common.pixels() * sample_bytes;
        let from = (common.corner.x - start.x) as usize * sample_bytes;
        let to = self.offset(common.corner);
        self.bytes[to..][..count].copy_from_slice(&bytes[from..][..count]);
    }

    /// The samples row by row, as floats.
    fn floats(&self) -> Result<Vec<f32>> {
        let mut floats = zeroed(self.area.pixels())?;
        let samples = self.bytes.chunks_exact(self.sample_type.byte_count());
        for (float, bytes) in floats.iter_mut().zip(samples) {
            *float = value(self.sample_type, bytes);
        }
        Ok(floats)
    }

    /// The samples row by row. Halves become floats, which hold them exactly.
    pub(super) fn to_samples(&self) -> Result<Samples> {
        if self.sample_type != SampleType::Uint {
            return self.floats().map(Samples::F32);
        }
        let mut integers = zeroed(self.area.pixels())?;
        for (integer, &bytes) in integers.iter_mut().zip(self.bytes.as_chunks().0) {
            *integer = u32::from_le_bytes(bytes);
        }
        Ok(Samples::U32(integers))
    }

    /// Multiplies a plane of halves or floats, and stores it as either.
    ///
    /// Gives the number of values that were too large for half.
    pub(super) fn convert(&mut self, sample_type: SampleType, factor: f64) -> Result<u64> {
        let mut floats = self.floats()?;
        for value in &mut floats {
            if value.is_finite() {
                let scaled = f64::from(*value) * factor;
                *value = scaled.clamp(f32::MIN.into(), f32::MAX.into()) as f32;
            }
        }
        let mut converted = Self::zeroed(sample_type, self.area)?;
        let clamped = store_floats(&mut floats, sample_type, &mut converted.bytes);
        *self = converted;
        Ok(clamped)
    }
}

/// The sample that some bytes start with.
#[inline]
fn sample(sample_type: SampleType, bytes: &[u8]) -> Sample {
    let word = || [bytes[0], bytes[1], bytes[2], bytes[3]];
    match sample_type {
        SampleType::Uint => Sample::Integer(u32::from_le_bytes(word())),
        SampleType::Half => Sample::Float(f16::from_le_bytes([bytes[0], bytes[1]]).to_f32()),
        SampleType::Float => Sample::Float(f32::from_le_bytes(word())),
    }
}

/// The sample that some bytes start with, as a float.
#[inline]
pub(super) fn value(sample_type: SampleType, bytes: &[u8]) -> f32 {
    match sample(sample_type, bytes) {
        Sample::Integer(value) => value as f32,
        Sample::Float(value) => value,
    }
}

/// Stores floats as halves or floats, and gives the number that were too large for half.
///
/// Those become the largest half, in `floats` too.
pub(super) fn store_floats(floats: &mut [f32], sample_type: SampleType, out: &mut [u8]) -> u64 {
    const HALVES_AT_ONCE: usize = 1024;
    if sample_type != SampleType::Half {
        for (bytes, value) in out.as_chunks_mut().0.iter_mut().zip(floats) {
            *bytes = value.to_le_bytes();
        }
        return 0;
    }
    let largest = f16::MAX.to_f32();
    let mut clamped = 0;
    for value in &mut *floats {
        if value.abs() > largest && value.is_finite() {
            *value = largest.copysign(*value);
            clamped += 1;
        }
    }
    // Converting a slice uses the processor's vector instructions.
    let mut halves = [f16::ZERO; HALVES_AT_ONCE];
    let runs = out.as_chunks_mut().0.chunks_mut(HALVES_AT_ONCE);
    for (floats, out) in floats.chunks(HALVES_AT_ONCE).zip(runs) {
        halves[..floats.len()].convert_from_f32_slice(floats);
        for (bytes, half) in out.iter_mut().zip(&halves) {
            *bytes = half.to_le_bytes();
        }
    }
    clamped
}
