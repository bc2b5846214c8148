//! A frame's green channel at ever coarser scales.

use crate::base::Size;
use crate::capture::frame::{Channels, Code, Codes, EIGHT_TO_SIXTEEN_BITS, Frame, GREEN};
use glam::{DVec2, IVec2, Vec2, Vec4};

/// A level with a shorter side is not halved again.
const SMALLEST_SIDE: u32 = 64;
/// A larger frame starts at half size, which still places it to a tenth of a pixel.
const LARGEST_FULL_SIZE: usize = 8 << 20;
/// Stands for a transparent pixel. Black is one more.
const MISSING: u16 = 0;

/// A frame's green channel at one scale.
pub(super) struct Level {
    pub size: Size,
    /// The side of a pixel, in the frame's pixels.
    pub scale: f64,
    /// The frame's centre, in this level's pixels. Whole numbers are pixels' centres.
    centre: DVec2,
    green: Vec<u16>,
}

/// A frame's levels, from the finest to the coarsest.
pub(super) fn pyramid(frame: &Frame) -> Vec<Level> {
    let mut levels = vec![Level::finest(frame)];
    while let Some(last) = levels.last()
        && last.size.uvec2().min_element() >= SMALLEST_SIDE
    {
        let width = last.size.width() as usize;
        let read_row = |y, row: &mut [u16]| row.copy_from_slice(&last.green[y * width..][..width]);
        levels.push(last.halved(read_row));
    }
    levels
}

#[inline(always)]
fn read_green<T: Code>(samples: &[T], channels: Channels, first: usize, green: &mut [u16]) {
    let pixels = samples[first * channels.count..].chunks_exact(channels.count);
    for (green, pixel) in green.iter_mut().zip(pixels) {
        *green = match channels.read(pixel) {
            Some(codes) => codes[GREEN].max(MISSING + 1),
            None => MISSING,
        };
    }
}

/// The mean of those that are not missing.
#[inline(always)]
fn mean(codes: [u16; 4]) -> u16 {
    let sum: u32 = codes.into_iter().map(u32::from).sum();
    let count: u32 = codes
        .into_iter()
        .map(|code| u32::from(code != MISSING))
        .sum();
    if count == 4 {
        (sum / 4) as u16
    } else {
        (sum / count.max(1)) as u16
    }
}

/// The weights of four pixels in a cubic B-spline, at `t` from the second towards the third.
///
/// It blurs nearly alike at every `t`, so noise favours no fraction of a pixel.
#[inline(always)]
fn b_spline(t: f32) -> Vec4 {
    let s = 1.0 - t;
    let inner = |t: f32| 4.0 + t * t * (3.0 * t - 6.0);
    Vec4::new(s * s * s, inner(t), inner(s), t * t * t) / 6.0
}

impl Level {
    fn finest(frame: &Frame) -> Self {
        let width = frame.size.width() as usize;
        let read_row = |y: usize, row: &mut [u16]| match (&frame.codes, frame.channels) {
            (Codes::Eight(codes), Channels::RGB) => {
                read_green(codes, Channels::RGB, y * width, row)
            }
            (Codes::Eight(codes), channels) => read_green(codes, channels, y * width, row),
            (Codes::Sixteen(codes), channels) => read_green(codes, channels, y * width, row),
        };
        let mut full = Self {
            size: frame.size,
            scale: 1.0,
            centre: (frame.size.uvec2().as_dvec2() - 1.0) / 2.0,
            green: Vec::new(),
        };
        if frame.size.pixels() > LARGEST_FULL_SIZE {
            return full.halved(read_row);
        }
        full.green = vec![MISSING; frame.size.pixels()];
        read_row(0, &mut full.green);
        full
    }

    /// An odd last row or column is paired with itself.
    fn halved(&self, read_row: impl Fn(usize, &mut [u16])) -> Self {
        let size = self.size.halved();
        let width = self.size.width() as usize;
        let last_row = self.size.height() as usize - 1;
        let mut rows = [(); 2].map(|()| vec![MISSING; width + 1]);
        let mut green = Vec::with_capacity(size.pixels());
        for y in 0..size.height() as usize {
            for (own_y, row) in (2 * y..).zip(&mut rows) {
                read_row(own_y.min(last_row), &mut row[..width]);
                row[width] = row[width - 1];
            }
            let [upper, lower] = rows.each_ref().map(|row| row.as_chunks::<2>().0);
            let squares = upper.iter().zip(lower).take(size.width() as usize);
            green.extend(squares.map(|(&[a, b], &[c, d])| mean([a, b, c, d])));
        }
        Self {
            size,
            scale: 2.0 * self.scale,
            centre: (self.centre - 0.5) / 2.0,
            green,
        }
    }

    /// A position in this level as a point of a `Motion`.
    pub fn point(&self, position: DVec2) -> DVec2 {
        (position - self.centre) * self.scale
    }

    /// The inverse of [`Self::point`].
    pub fn position(&self, point: DVec2) -> DVec2 {
        point / self.scale + self.centre
    }

    /// Some pixels of a row, unless they reach beyond the level.
    #[inline(always)]
    fn run(&self, start: IVec2, length: usize) -> Option<&[u16]> {
        let start = start.as_uvec2();
        let is_inside = start.cmplt(self.size.uvec2()).all()
            && start.x as usize + length <= self.size.width() as usize;
        is_inside.then(|| &self.green[self.size.index(start.x, start.y)..][..length])
    }

    /// A pixel's code, from 0 to 255.
    pub fn code(&self, position: IVec2) -> Option<f32> {
        let code = self.run(position, 1)?[0];
        (code != MISSING).then(|| f32::from(code) / f32::from(EIGHT_TO_SIXTEEN_BITS))
    }

    /// The range of the codes in every other row of a square, unless a part of that is missing.
    pub fn contrast(&self, corner: IVec2, side: usize) -> Option<u16> {
        let mut lowest = u16::MAX;
        let mut highest = 0;
        for y in (0..side as i32).step_by(2) {
            for &code in self.run(corner + IVec2::new(0, y), side)? {
                lowest = lowest.min(code);
                highest = highest.max(code);
            }
        }
        (lowest != MISSING).then_some(highest - lowest)
    }

    /// The code between pixels, from 0 to 255, with each pixel first cut to a ceiling.
    #[inline]
    pub fn smooth_code(&self, position: Vec2, ceiling: f32) -> Option<f32> {
        let scale = f32::from(EIGHT_TO_SIXTEEN_BITS);
        // Truncating floors all positions that are inside.
        let cell = position.as_ivec2();
        let fraction = position - cell.as_vec2();
        let mut sum = Vec4::ZERO;
        for (y, weight) in (-1..).zip(b_spline(fraction.y).to_array()) {
            let &[a, b, c, d] = self.run(cell + IVec2::new(-1, y), 4)? else {
                return None;
            };
            if a.min(b).min(c).min(d) == MISSING {
                return None;
            }
            let codes = Vec4::new(a.into(), b.into(), c.into(), d.into());
            sum += weight * codes.min(Vec4::splat(ceiling * scale));
        }
        Some(sum.dot(b_spline(fraction.x)) / scale)
    }
}
