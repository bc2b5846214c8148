//! The tables of a LUT, and looking colours up in them.

use glam::{DVec3, UVec3, Vec4};

/// The two stages of a LUT. At least one is there.
#[derive(Debug, PartialEq)]
pub(crate) struct Tables {
    pub shaper: Option<Table>,
    pub cube: Option<Table>,
}

/// Colours at evenly spaced inputs. An input beyond the domain is clamped to it.
#[derive(Debug, PartialEq)]
pub(crate) struct Table {
    /// Entries along one axis: at least 2.
    pub side: u32,
    pub domain_min: DVec3,
    pub domain_max: DVec3,
    /// In a cube, red varies fastest. The fourth value only pads an entry for the GPU.
    pub entries: Vec<Vec4>,
}

impl Table {
    /// For each channel: the entry at or below the input, and the fraction of the way to the next.
    fn locate(&self, colour: DVec3) -> (UVec3, DVec3) {
        let normalised = (colour - self.domain_min) / (self.domain_max - self.domain_min);
        let position = normalised.clamp(DVec3::ZERO, DVec3::ONE) * f64::from(self.side - 1);
        let cell = position.as_uvec3().min(UVec3::splat(self.side - 2));
        (cell, position - cell.as_dvec3())
    }

    fn entry(&self, index: u32) -> DVec3 {
        self.entries[index as usize].truncate().as_dvec3()
    }

    /// Each channel through its own column.
    pub(super) fn linear(&self, colour: DVec3) -> DVec3 {
        let (cell, fraction) = self.locate(colour);
        DVec3::from([0, 1, 2].map(|channel| {
            let below = self.entry(cell[channel]);
            let above = self.entry(cell[channel] + 1);
            below.lerp(above, fraction[channel])[channel]
        }))
    }

    /// Walks from the cell's first corner to its last, along the axis with the largest
    /// fraction first.
    pub(super) fn tetrahedral(&self, colour: DVec3) -> DVec3 {
        let (cell, fraction) = self.locate(colour);
        let strides = UVec3::new(1, self.side, self.side * self.side);
        let mut axes = [0, 1, 2];
        axes.sort_unstable_by(|&a, &b| fraction[b].total_cmp(&fraction[a]));
        let mut index = cell.dot(strides);
        let mut result = self.entry(index);
        for axis in axes {
            let next = index + strides[axis];
            result += fraction[axis] * (self.entry(next) - self.entry(index));
            index = next;
        }
        result
    }
}
