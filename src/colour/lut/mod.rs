//! Lookup tables (LUTs): a curve for each channel, a cube of colours, or both in that order.
//!
//! The twin is `wgsl/tone/lut.wgsl`.

pub(crate) mod cube;

use crate::base::text::{decode_text, read_text_within};
use crate::error::{Error, InFile, Result};
use glam::{DVec3, UVec3, Vec4};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

/// The largest file that is read. The largest cube takes about 65 MB as text.
const MAX_FILE_BYTES: u64 = 128 << 20;

/// A colour lookup table from a `.cube` file: 1D, 3D, or a 1D shaper and then a 3D table.
///
/// The text of such a file parses into one. Clones share the table, and are equal.
#[derive(Clone)]
pub struct Lut(Arc<Loaded>);

struct Loaded {
    path: PathBuf,
    tables: Tables,
}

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

impl Lut {
    /// Reads a `.cube` file, as Adobe or Resolve define it.
    ///
    /// # Errors
    /// The file cannot be read, is larger than 128 MiB, or is broken. The error names the line.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = read_text_within(path, MAX_FILE_BYTES, "LUTs")?;
        let tables = cube::parse(&text).in_file(path)?;
        Ok(Self::from_tables(path, tables))
    }

    /// A LUT of these stages, which is known by this path.
    pub(crate) fn from_tables(path: &Path, tables: Tables) -> Self {
        let path = path.to_owned();
        Self(Arc::new(Loaded { path, tables }))
    }

    /// The file that it was read from. It is empty for a LUT that was parsed from text.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// Its stages.
    pub(crate) fn tables(&self) -> &Tables {
        &self.0.tables
    }

    /// A colour through both stages.
    pub(crate) fn apply(&self, mut colour: DVec3) -> DVec3 {
        if let Some(shaper) = &self.tables().shaper {
            colour = shaper.linear(colour);
        }
        if let Some(cube) = &self.tables().cube {
            colour = cube.tetrahedral(colour);
        }
        colour
    }
}

impl FromStr for Lut {
    type Err = Error;

    /// From the text of a `.cube` file.
    fn from_str(text: &str) -> Result<Self> {
        let tables = cube::parse(&decode_text(text.as_bytes()))?;
        Ok(Self::from_tables(Path::new(""), tables))
    }
}

impl PartialEq for Lut {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Lut {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Lut").field(&self.path()).finish()
    }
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
    fn linear(&self, colour: DVec3) -> DVec3 {
        let (cell, fraction) = self.locate(colour);
        DVec3::from([0, 1, 2].map(|channel| {
            let below = self.entry(cell[channel]);
            let above = self.entry(cell[channel] + 1);
            below.lerp(above, fraction[channel])[channel]
        }))
    }

    /// Walks from the cell's first corner to its last, along the axis with the largest
    /// fraction first.
    fn tetrahedral(&self, colour: DVec3) -> DVec3 {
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
