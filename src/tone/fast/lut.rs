//! A LUT on runs of colours. The twin is `Lut::apply`.

use super::colours::Colours;
use crate::base::fast_math::{locate, max, min};
use crate::base::{Simd, vectorised};
use crate::colour::Lut;
use crate::colour::lut::Table;
use crate::image::planes::RUN;
use glam::{Vec3, Vec4};

/// Puts the colours through both stages.
pub(super) fn apply(lut: &Lut, simd: Simd, colours: &mut Colours) {
    if let Some(shaper) = &lut.tables().shaper {
        linear(shaper, simd, colours);
    }
    if let Some(cube) = &lut.tables().cube {
        tetrahedral(cube, simd, colours);
    }
}

/// Gives each value's cell, and leaves in its place the fraction of the way through that.
fn locate_all(table: &Table, simd: Simd, colours: &mut Colours) -> [[u32; RUN]; 3] {
    let cell_count = (table.side - 1) as f32;
    let mut cells = [[0; RUN]; 3];
    for (channel, (values, cells)) in colours.0.iter_mut().zip(&mut cells).enumerate() {
        let start = table.domain_min[channel] as f32;
        let width = table.domain_max[channel] - table.domain_min[channel];
        let cells_per_unit = (f64::from(cell_count) / width) as f32;
        vectorised!(simd, {
            for (value, cell) in values.iter_mut().zip(cells) {
                (*cell, *value) = locate((*value - start) * cells_per_unit, cell_count);
            }
        });
    }
    cells
}

fn linear(shaper: &Table, simd: Simd, colours: &mut Colours) {
    let cells = locate_all(shaper, simd, colours);
    let entries = bytemuck::cast_slice::<_, [f32; 4]>(&shaper.entries);
    for (channel, (fractions, cells)) in colours.0.iter_mut().zip(&cells).enumerate() {
        for (fraction, &cell) in fractions.iter_mut().zip(cells) {
            let ends = &entries[cell as usize..][..2];
            *fraction = ends[0][channel] + *fraction * (ends[1][channel] - ends[0][channel]);
        }
    }
}

/// Puts the colours through a 3D table.
pub(super) fn tetrahedral(cube: &Table, simd: Simd, colours: &mut Colours) {
    let mut corners = locate_all(cube, simd, colours);
    let side = cube.side;
    let diagonal = 1 + side + side * side;
    // The cells become the walk's first three corners, and the fractions are sorted.
    vectorised!(simd, {
        // A choice between captured values would be one of addresses, which does not vectorise.
        let [red, green, blue] = [1, side, side * side];
        let [first, second, third] = &mut corners;
        for index in 0..RUN {
            let [r, g, b] = colours.get(index).to_array();
            let largest = max(max(r, g), b);
            let middle = max(min(r, g), min(max(r, g), b));
            let smallest = min(min(r, g), b);
            let green_or_blue = if g == largest { green } else { blue };
            let first_step = if r == largest { red } else { green_or_blue };
            let green_or_red = if g == smallest { green } else { red };
            let last_step = if b == smallest { blue } else { green_or_red };
            first[index] += second[index] * green + third[index] * blue;
            second[index] = first[index] + first_step;
            third[index] = first[index] + diagonal - last_step;
            colours.set(index, Vec3::new(largest, middle, smallest));
        }
    });
    let entry = |corner: u32| cube.entries[corner as usize];
    let results: [Vec4; RUN] = std::array::from_fn(|index| {
        let fractions = colours.get(index);
        let a = entry(corners[0][index]);
        let b = entry(corners[1][index]);
        let c = entry(corners[2][index]);
        let d = entry(corners[0][index] + diagonal);
        a + fractions.x * (b - a) + fractions.y * (c - b) + fractions.z * (d - c)
    });
    colours.set_all(simd, &results);
}
