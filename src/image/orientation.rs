//! Turning stored pixels upright.

use crate::base::{Size, zeroed};
use crate::error::Result;
use rayon::prelude::*;

/// How stored rows relate to the upright picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Orientation {
    /// Stored rows are the upright picture's columns.
    pub transposed: bool,
    /// The upright picture's columns are stored from the right.
    pub right_to_left: bool,
    /// Its rows are stored from the bottom.
    pub bottom_to_top: bool,
}

impl Orientation {
    /// From the tag that TIFF and EXIF share. Unknown values mean upright.
    pub fn from_tag(tag: u32) -> Self {
        Self {
            transposed: matches!(tag, 5..=8),
            right_to_left: matches!(tag, 2 | 3 | 6 | 7),
            bottom_to_top: matches!(tag, 3 | 4 | 7 | 8),
        }
    }

    /// Reorders pixels of any number of elements each, and updates their size.
    pub fn make_upright<T: bytemuck::Pod + Send + Sync>(
        self,
        size: &mut Size,
        elements: &mut Vec<T>,
    ) -> Result<()> {
        if self == Self::default() {
            return Ok(());
        }
        let stored = *size;
        let per_pixel = elements.len() / stored.pixels();
        let upright = if self.transposed {
            stored.transposed()
        } else {
            stored
        };
        let mut turned = zeroed(elements.len())?;
        turned
            .par_chunks_mut(upright.width() as usize * per_pixel)
            .enumerate()
            .for_each(|(y, row)| {
                let y = if self.bottom_to_top {
                    upright.height() - 1 - y as u32
                } else {
                    y as u32
                };
                for (x, pixel) in (0..).zip(row.chunks_exact_mut(per_pixel)) {
                    let x = if self.right_to_left {
                        upright.width() - 1 - x
                    } else {
                        x
                    };
                    let index = if self.transposed {
                        stored.index(y, x)
                    } else {
                        stored.index(x, y)
                    };
                    pixel.copy_from_slice(&elements[index * per_pixel..][..per_pixel]);
                }
            });
        *size = upright;
        *elements = turned;
        Ok(())
    }
}
