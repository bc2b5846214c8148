//! A profile's table from device values to colours: its `A2B` tag.

use super::curve::{Curve, cie_cube};
use crate::colour::model::ColourModel;
use crate::colour::primaries::Primaries;
use crate::error::{Error, Result};
use glam::{DMat3, DVec3, Vec3, Vec4};
use moxcms::{
    LutDataType, LutMultidimensionalType, LutStore, LutType, LutWarehouse, ToneReprCurve,
};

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

fn scaled(store: &LutStore) -> Vec<f32> {
    match store {
        LutStore::Store8(codes) => codes.iter().map(|&code| f32::from(code) / 255.0).collect(),
        LutStore::Store16(codes) => codes
            .iter()
            .map(|&code| f32::from(code) / 65535.0)
            .collect(),
    }
}

impl Table {
    /// From the tag of a profile for these channels. `is_lab` tells the connection space.
    pub fn new(tag: &LutWarehouse, model: ColourModel, is_lab: bool) -> Result<Self> {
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
        let counts = match tag {
            LutWarehouse::Lut(tag) => [tag.num_input_channels, tag.num_output_channels],
            LutWarehouse::Multidimensional(tag) => {
                [tag.num_input_channels, tag.num_output_channels]
            }
        };
        if counts.map(usize::from) != [model.channels(), 3] {
            return Err(damaged());
        }
        match tag {
            LutWarehouse::Lut(tag) => table.fill_from_version_2(tag, model.channels())?,
            LutWarehouse::Multidimensional(tag) => {
                table.fill_from_version_4(tag, model.channels())?
            }
        }
        Ok(table)
    }

    /// From a `lut8Type` or `lut16Type`. Its matrix is only for XYZ input, which no picture has.
    fn fill_from_version_2(&mut self, tag: &LutDataType, channels: usize) -> Result<()> {
        let curves = |store: &LutStore, length: u16, count: usize| {
            let samples = scaled(store);
            let length = usize::from(length);
            if length < 2 || samples.len() != length * count {
                return Err(damaged());
            }
            Ok(samples
                .chunks(length)
                .map(|part| Curve::Sampled(part.to_vec()))
                .collect())
        };
        self.input_curves = curves(&tag.input_table, tag.num_input_table_entries, channels)?;
        self.grid = Some(Grid::new(
            &vec![tag.num_clut_grid_points; channels],
            &tag.clut_table,
        )?);
        self.output_curves = curves(&tag.output_table, tag.num_output_table_entries, 3)?;
        if matches!(
            (self.connection, tag.lut_type),
            (Connection::Lab, LutType::Lut16)
        ) {
            self.connection = Connection::LegacyLab;
        }
        Ok(())
    }

    /// From a `lutAToBType`.
    fn fill_from_version_4(
        &mut self,
        tag: &LutMultidimensionalType,
        channels: usize,
    ) -> Result<()> {
        let curves = |tags: &[ToneReprCurve], count: usize| {
            if !tags.is_empty() && tags.len() != count {
                return Err(damaged());
            }
            tags.iter().map(Curve::new).collect()
        };
        self.input_curves = curves(&tag.a_curves, channels)?;
        self.grid = match &tag.clut {
            Some(store) => Some(Grid::new(&tag.grid_points[..channels], store)?),
            None if channels == 3 => None,
            None => return Err(damaged()),
        };
        self.matrix_curves = curves(&tag.m_curves, 3)?;
        if !self.matrix_curves.is_empty() {
            self.matrix = DMat3::from_cols_array_2d(&tag.matrix.v).transpose();
            self.offset = tag.bias.v.into();
        }
        self.output_curves = curves(&tag.b_curves, 3)?;
        Ok(())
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
    fn new(sides: &[u8], store: &LutStore) -> Result<Self> {
        let sides: Vec<_> = sides.iter().copied().map(usize::from).collect();
        let values = scaled(store);
        let node_count: u64 = sides.iter().map(|&side| side as u64).product();
        if sides.iter().any(|&side| side < 2) || values.len() as u64 != 3 * node_count {
            return Err(damaged());
        }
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
