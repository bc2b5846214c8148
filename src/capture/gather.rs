//! What a frame has along a row of the reference frame: its own pixels, or resampled ones.

use super::frame::{Channels, Code, Codes, Frame};
use glam::{DVec2, IVec2, IVec4, UVec2, Vec3A};

/// One frame's pixel, as both merges read it.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct FramePixel {
    /// Red, green and blue as 16-bit codes.
    pub codes: [u16; 3],
    /// 1, or 0 where the frame was moved off the pixel or is transparent.
    pub coverage: u16,
}

impl From<Option<[u16; 3]>> for FramePixel {
    #[inline(always)]
    fn from(codes: Option<[u16; 3]>) -> Self {
        Self {
            codes: codes.unwrap_or_default(),
            coverage: codes.is_some().into(),
        }
    }
}

impl Frame {
    /// Fills `pixels` with what this frame has along one row of the reference frame.
    pub(super) fn gather_row<'a>(&self, y: u32, pixels: impl Iterator<Item = &'a mut FramePixel>) {
        // With a constant layout, the usual case compiles to much tighter loops.
        match (&self.codes, self.channels) {
            (Codes::Eight(codes), Channels::RGB) => self.gather(codes, Channels::RGB, y, pixels),
            (Codes::Eight(codes), channels) => self.gather(codes, channels, y, pixels),
            (Codes::Sixteen(codes), channels) => self.gather(codes, channels, y, pixels),
        }
    }

    #[inline(always)]
    fn gather<'a, T: Code>(
        &self,
        samples: &[T],
        channels: Channels,
        y: u32,
        pixels: impl Iterator<Item = &'a mut FramePixel>,
    ) {
        let source = Source {
            samples,
            channels,
            size: self.size.uvec2().as_ivec2(),
        };
        if let Some(shift) = self.motion.whole_pixels() {
            let row = source.row(y as i32 + shift.y);
            for (own_x, pixel) in (shift.x..).zip(pixels) {
                let first = usize::try_from(own_x).ok().map(|x| x * channels.count);
                let stored = first.and_then(|first| row.get(first..first + channels.count));
                *pixel = stored.and_then(|stored| channels.read(stored)).into();
            }
        } else {
            let start = self.own_position(UVec2::new(0, y));
            let step = self.motion.x_axis();
            for (x, pixel) in (0..).zip(pixels) {
                *pixel = source.resampled(start + f64::from(x) * step).into();
            }
        }
    }
}

/// A frame's samples, of a known type.
struct Source<'a, T> {
    samples: &'a [T],
    channels: Channels,
    size: IVec2,
}

impl<T: Code> Source<'_, T> {
    /// Empty beyond the frame.
    #[inline(always)]
    fn row(&self, y: i32) -> &[T] {
        let length = self.size.x as usize * self.channels.count;
        let start = usize::try_from(y).ok().map(|y| y * length);
        let row = start.and_then(|start| self.samples.get(start..start + length));
        row.unwrap_or_default()
    }

    /// Catmull-Rom interpolation of the codes, kept within those of the four nearest pixels so
    /// that it cannot ring. `None` beyond the frame, and beside a transparent pixel.
    #[inline(always)]
    fn resampled(&self, position: DVec2) -> Option<[u16; 3]> {
        let last = self.size - 1;
        if position.min_element() < -0.5 || position.cmpgt(last.as_dvec2() + 0.5).any() {
            return None;
        }
        // Truncating a positive number floors it, and is quicker.
        let cell = (position + 1.0).as_ivec2() - 1;
        let fraction = (position - cell.as_dvec2()).as_vec2();
        let across = catmull_rom(fraction.x);
        let down = catmull_rom(fraction.y);
        let column = |step: i32| (cell.x + step).max(0).min(last.x) as usize * self.channels.count;
        let columns = [column(-1), column(0), column(1), column(2)];

        let mut sum = Vec3A::ZERO;
        let mut lowest = Vec3A::MAX;
        let mut highest = Vec3A::ZERO;
        for (row_index, row_weight) in down.into_iter().enumerate() {
            let row = self.row((cell.y + row_index as i32 - 1).max(0).min(last.y));
            let mut row_sum = Vec3A::ZERO;
            for (index, weight) in across.into_iter().enumerate() {
                let stored = row.get(columns[index]..columns[index] + self.channels.count)?;
                let [red, green, blue] = self.channels.read(stored)?;
                let codes = IVec4::new(red.into(), green.into(), blue.into(), 0);
                let codes = Vec3A::from_vec4(codes.as_vec4());
                row_sum += weight * codes;
                if matches!((row_index, index), (1 | 2, 1 | 2)) {
                    lowest = lowest.min(codes);
                    highest = highest.max(codes);
                }
            }
            sum += row_weight * row_sum;
        }
        Some((sum.max(lowest).min(highest) + 0.5).as_u16vec3().into())
    }
}

/// The weights of four pixels, for a position this far from the second towards the third.
#[inline(always)]
fn catmull_rom(t: f32) -> [f32; 4] {
    [
        t * (-0.5 + t * (1.0 - 0.5 * t)),
        1.0 + t * t * (-2.5 + 1.5 * t),
        t * (0.5 + t * (2.0 - 1.5 * t)),
        t * t * (-0.5 + 0.5 * t),
    ]
}
