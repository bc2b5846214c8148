//! The fast path of a convolution. It lists a tile's cells once, and weighs them a row at a time.

use super::cells::{Cell, Cells};
use super::convolve::{Convolution, TILE_SIDE};
use crate::base::{self, Progress};
use crate::error::Result;
use crate::image::{Image, ImageSpec};
use fearless_simd::{Simd, SimdBase, SimdFloat, dispatch, f32x8};
use glam::{UVec2, Vec3};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering};

const LANES: usize = TILE_SIDE as usize;

/// Convolves on all cores.
pub(super) fn run(
    level: &Convolution,
    cells: &Cells,
    spec: ImageSpec,
    progress: Progress<'_>,
) -> Result<Image> {
    let size = spec.size;
    let width = size.width() as usize;
    let simd = base::Simd::detect();
    let rows_done = AtomicU32::new(0);
    let mut image = Image::zeroed(spec)?;
    let texels = bytemuck::cast_slice_mut::<_, [f32; 4]>(&mut image.words);
    let strips = texels.par_chunks_mut(width * LANES).enumerate();
    strips.for_each(|(index, strip)| {
        let mut listed = Vec::new();
        for left in (0..width).step_by(LANES) {
            let corner = UVec2::new(left as u32, (index * LANES) as u32);
            listed.clear();
            level.visit_cells(cells, corner, |cell| listed.push(*cell));
            for (y, row) in (0..).zip(strip.chunks_exact_mut(width)) {
                let normals =
                    std::array::from_fn(|x| level.direction(corner + UVec2::new(x as u32, y)));
                let sharpness = level.lobe.sharpness;
                let means = dispatch!(simd.0, simd => weigh(simd, &listed, normals, sharpness));
                row[left..left + LANES].copy_from_slice(&means);
            }
        }
        let done = rows_done.fetch_add(TILE_SIDE, Ordering::Relaxed) + TILE_SIDE;
        progress(done as f32 / size.height() as f32);
    });
    Ok(image)
}

/// The cells' weighted mean around each normal.
#[inline(always)]
fn weigh<S: Simd>(
    simd: S,
    cells: &[Cell],
    normals: [Vec3; LANES],
    sharpness: f32,
) -> [[f32; 4]; LANES] {
    let x = f32x8::load_array(simd, normals.map(|normal| normal.x));
    let y = f32x8::load_array(simd, normals.map(|normal| normal.y));
    let z = f32x8::load_array(simd, normals.map(|normal| normal.z));
    let zero = f32x8::splat(simd, 0.0);
    let mut sums = [zero; 4];
    for cell in cells {
        let [towards_x, towards_y, towards_z, _] = cell.centroid.as_ref();
        let cosine = x.mul_add(*towards_x, y.mul_add(*towards_y, z * *towards_z));
        let cosine = cosine.max(zero);
        let spread = cosine.mul_add(-sharpness, 1.0 + sharpness);
        let weight = cosine / (spread * spread);
        let light: &[f32; 4] = cell.light.as_ref();
        for (sum, &value) in sums.iter_mut().zip(light) {
            *sum = weight.mul_add(value, *sum);
        }
    }
    std::array::from_fn(|lane| sums.map(|sum| sum[lane] / sums[3][lane]))
}
