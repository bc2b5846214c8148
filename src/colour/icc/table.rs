//! A profile's table from device values to colours: its `A2B` tag.

use super::curve::{Curve, cie_cube};
use super::tags::{Bytes, TYPE_BYTES};
use crate::colour::model::ColourModel;
use crate::colour::primaries::Primaries;
use crate::error::{Error, Result};
use glam::{DMat3, DVec3, Vec3, Vec4};

/// How a table's three outputs, each from 0 to 1, stand for a colour.
#[derive(Clone, Copy)]
enum Connection {
    Xyz,
    Lab,
    /// Lab as a `lut16Type` has it, with white at 0xff00 rather than 0xffff.
    LegacyLab,
}

/// The stages of a table, in the order in which they apply. An empty list of curves is skipped.
pub(in crate::colour) struct Table {
    input_curves: Vec<Curve>,
    grid: Option<Grid>,
    matrix_curves: Vec<Curve>,
    matrix: DMat3,
    offset: DVec3,
    output_curves: Vec<Curve>,
    connection: Connection,
    xyz_to_rgb: DMat3,
}

/// Colours at evenly spaced device values. The last channel varies fastest.
struct Grid {
    /// Nodes along each channel.
    sides: Vec<usize>,
    nodes: Vec<Vec3>,
}

fn damaged() -> Error {
    Error::invalid("its table is damaged")
}

/// So many curves, one after the other from an offset. There are none at offset 0.
fn curves_at(tag: Bytes<'_>, mut offset: usize, count: usize) -> Result<Vec<Curve>> {
    let mut curves = Vec::new();
    while offset != 0 && curves.len() < count {
        // Writers pad a curve to four bytes of its own, or of the profile, or not at all.
        let mut starts = offset..offset + 4;
        let start = starts
            .find(|&start| matches!(&tag.array(start), Ok(b) if b == b"curv" || b == b"para"));
        let start = start.ok_or_else(damaged)?;
        let (curve, length) = Curve::parse(tag.from(start)?)?;
        curves.push(curve);
        offset = start + length;
    }
    Ok(curves)
}

impl Table {
    /// From the tag of a profile for these channels. `is_lab` tells the connection space.
    pub(super) fn new(tag: Bytes<'_>, model: ColourModel, is_lab: bool) -> Result<Self> {
        let mut table = Self {
            input_curves: Vec::new(),
            grid: None,
            matrix_curves: Vec::new(),
            matrix: DMat3::IDENTITY,
            offset: DVec3::ZERO,
            output_curves: Vec::new(),
            connection: if is_lab {
                Connection::Lab
            } else {
                Connection::Xyz
            },
            xyz_to_rgb: Primaries::PROPHOTO.to_xyz().inverse(),
        };
        let channels = model.channels();
        if tag.array(TYPE_BYTES)?.map(usize::from) != [channels, 3] {
            return Err(damaged());
        }
        match &tag.array(0)? {
            b"mft1" => table.fill_from_version_2(tag, channels, 1)?,
            b"mft2" => table.fill_from_version_2(tag, channels, 2)?,
            b"mAB " => table.fill_from_version_4(tag, channels)?,
            _ => return Err(damaged()),
        }
        Ok(table)
    }

    /// From a `lut8Type` or `lut16Type`. Its matrix is only for XYZ input, which no picture has.
    fn fill_from_version_2(
        &mut self,
        tag: Bytes<'_>,
        channels: usize,
        sample_bytes: usize,
    ) -> Result<()> {
        const GRID_SIDE_OFFSET: usize = 10;
        const AFTER_MATRIX: usize = 48;

        let (lengths, start) = match sample_bytes {
            1 => ([256; 2], AFTER_MATRIX),
            _ => (
                [tag.u16(AFTER_MATRIX)?, tag.u16(AFTER_MATRIX + 2)?],
                AFTER_MATRIX + 4,
            ),
        };
        let curves = |offset: usize, length: usize, count: usize| {
            if length < 2 {
                return Err(damaged());
            }
            let samples = tag.samples(offset, length * count, sample_bytes)?;
            let parts = samples.chunks(length);
            Ok(parts.map(|part| Curve::Sampled(part.to_vec())).collect())
        };
        self.input_curves = curves(start, lengths[0], channels)?;
        let grid_start = start + lengths[0] * channels * sample_bytes;
        let [side] = tag.array(GRID_SIDE_OFFSET)?;
        let grid = Grid::new(&vec![side; channels], tag.from(grid_start)?, sample_bytes)?;
        let grid_end = grid_start + 3 * grid.nodes.len() * sample_bytes;
        self.grid = Some(grid);
        self.output_curves = curves(grid_end, lengths[1], 3)?;
        if matches!((self.connection, sample_bytes), (Connection::Lab, 2)) {
            self.connection = Connection::LegacyLab;
        }
        Ok(())
    }

    /// From a `lutAToBType`.
    fn fill_from_version_4(&mut self, tag: Bytes<'_>, channels: usize) -> Result<()> {
        /// The grid has room for the sides of sixteen channels, then its precision, then padding.
        const PRECISION_OFFSET: usize = 16;
        const NODES_OFFSET: usize = 20;

        let [output, matrix, before_matrix, grid, input] =
            [12, 16, 20, 24, 28].map(|at| tag.u32(at));
        self.input_curves = curves_at(tag, input?, channels)?;
        self.grid = match grid? {
            0 if channels == 3 => None,
            0 => return Err(damaged()),
            offset => {
                let grid = tag.from(offset)?;
                let [sample_bytes] = grid.array(PRECISION_OFFSET)?;
                let sides = grid.slice(0, channels)?;
                Some(Grid::new(
                    sides,
                    grid.from(NODES_OFFSET)?,
                    sample_bytes.into(),
                )?)
            }
        };
        self.matrix_curves = curves_at(tag, before_matrix?, 3)?;
        if let offset @ 1.. = matrix? {
            let numbers = tag.fixed_points(offset, 12)?;
            self.matrix = DMat3::from_cols_slice(&numbers).transpose();
            self.offset = DVec3::from_slice(&numbers[9..]);
        }
        self.output_curves = curves_at(tag, output?, 3)?;
        Ok(())
    }

    /// The light of a grey, as far as a table for RGB gives it.
    pub fn grey(&self, encoded: f64) -> f64 {
        let curved = [0, 1, 2, 3].map(|channel| self.input_curve(channel, encoded) as f32);
        self.colour(curved.into()).y.into()
    }

    /// The first stage, which each channel takes alone.
    pub fn input_curve(&self, channel: usize, encoded: f64) -> f64 {
        let encoded = encoded.clamp(0.0, 1.0);
        match self.input_curves.get(channel).or(self.input_curves.first()) {
            Some(curve) => curve.at(encoded),
            None => encoded,
        }
    }

    /// All later stages: from what the input curves gave to linear ProPhoto.
    pub fn colour(&self, curved: Vec4) -> Vec3 {
        let through = |curves: &[Curve], values: DVec3| match curves {
            [first, second, third] => {
                DVec3::new(first.at(values.x), second.at(values.y), third.at(values.z))
            }
            _ => values,
        };
        let looked_up = match &self.grid {
            Some(grid) => grid.look_up(curved),
            None => curved.truncate(),
        };
        let mixed = self.matrix * through(&self.matrix_curves, looked_up.as_dvec3()) + self.offset;
        let outputs = through(&self.output_curves, mixed);
        let xyz = match self.connection {
            Connection::Xyz => outputs * (65535.0 / 32768.0),
            Connection::Lab => lab_to_xyz(outputs),
            Connection::LegacyLab => lab_to_xyz(outputs * (65535.0 / 65280.0)),
        };
        (self.xyz_to_rgb * xyz).as_vec3()
    }
}

/// From Lab, with each part scaled to 0..1, to XYZ under D50.
fn lab_to_xyz(scaled: DVec3) -> DVec3 {
    let lightness = 100.0 * scaled.x;
    let a = 255.0 * scaled.y - 128.0;
    let b = 255.0 * scaled.z - 128.0;
    let root_y = (lightness + 16.0) / 116.0;
    let roots = DVec3::new(root_y + a / 500.0, root_y, root_y - b / 200.0);
    roots.map(cie_cube) * Primaries::PROPHOTO.white()
}

impl Grid {
    fn new(sides: &[u8], samples: Bytes<'_>, sample_bytes: usize) -> Result<Self> {
        let sides: Vec<_> = sides.iter().copied().map(usize::from).collect();
        if sides.iter().any(|&side| side < 2) {
            return Err(damaged());
        }
        let count = sides.iter().copied().fold(3, usize::saturating_mul);
        let values = samples.samples(0, count, sample_bytes)?;
        let nodes = values.chunks_exact(3).map(Vec3::from_slice).collect();
        Ok(Self { sides, nodes })
    }

    /// Interpolates within a simplex: from the cell's first corner, one step along each axis, the
    /// axis with the largest fraction first. In three dimensions that is tetrahedral interpolation.
    fn look_up(&self, values: Vec4) -> Vec3 {
        let mut index = 0;
        let mut stride = 1;
        let mut steps = [(0.0_f32, 0); 4];
        for (channel, &side) in self.sides.iter().enumerate().rev() {
            let position = values[channel].clamp(0.0, 1.0) * (side - 1) as f32;
            let cell = (position as usize).min(side - 2);
            index += cell * stride;
            steps[channel] = (position - cell as f32, stride);
            stride *= side;
        }
        steps.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut colour = self.nodes[index];
        for (fraction, stride) in steps {
            colour += fraction * (self.nodes[index + stride] - self.nodes[index]);
            index += stride;
        }
        colour
    }
}
