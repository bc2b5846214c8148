//! Lookup tables (LUTs): a curve for each channel, a cube of colours, or both in that order.
//!
//! The twin is `wgsl/tone/lut.wgsl`.

pub(crate) mod cube;
mod table;

pub(crate) use table::{Table, Tables};

use crate::base::text::{decode_text, read_text_within};
use crate::error::{Error, InFile, Result};
use glam::DVec3;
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
