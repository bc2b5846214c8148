//! The surfaces of a texture, and the layer names by which they are reached.

use crate::base::Size;
use crate::error::{Error, Result};

/// Each surface is listed as a layer. This is six times Direct3D's longest array, with mips.
const MAX_SURFACES: u64 = 6 * 2048 * 16;

/// How many of each kind of surface a texture has.
pub(crate) struct Shape {
    /// Of the largest mip.
    pub size: Size,
    pub mips: u32,
    /// 1 unless it is an array.
    pub layers: u32,
    /// The names of a cube map's faces. Other textures have none.
    pub faces: Vec<&'static str>,
    /// The slices of the largest mip: 1 unless it is a volume.
    pub depth: u32,
}

/// One picture of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Surface {
    pub mip: u32,
    pub layer: u32,
    pub face: u32,
    pub slice: u32,
}

/// The size of a mip. Graphics APIs round each halving down.
pub(crate) fn mip_size(size: Size, mip: u32) -> Result<Size> {
    Size::new(mip_side(size.width(), mip), mip_side(size.height(), mip))
}

/// How many mips lead from a side of this length down to one pixel.
pub(crate) fn full_mip_count(longest_side: u32) -> u32 {
    longest_side.max(1).ilog2() + 1
}

fn mip_side(side: u32, mip: u32) -> u32 {
    side.unbounded_shr(mip).max(1)
}

impl Shape {
    /// Refuses numbers that no texture has.
    pub fn checked(self) -> Result<Self> {
        let size = self.size;
        if self.mips > full_mip_count(size.uvec2().max_element().max(self.depth)) {
            let mips = self.mips;
            return Err(Error::invalid(format!(
                "a texture of {size} cannot have {mips} mips"
            )));
        }
        if !self.faces.is_empty() && size.width() != size.height() {
            return Err(Error::invalid(format!(
                "the faces of this cube map are {size}, and so not square"
            )));
        }
        let slices: u64 = (0..self.mips).map(|mip| u64::from(self.slices(mip))).sum();
        let per_slice = u64::from(self.layers) * u64::from(self.face_count());
        if slices.saturating_mul(per_slice) > MAX_SURFACES {
            return Err(Error::limit(format!(
                "this texture has more than the limit of {MAX_SURFACES} surfaces"
            )));
        }
        Ok(self)
    }

    /// The faces in a layer: 1 unless it is a cube map.
    pub fn face_count(&self) -> u32 {
        self.faces.len().max(1) as u32
    }

    /// The slices in a mip.
    pub fn slices(&self, mip: u32) -> u32 {
        mip_side(self.depth, mip)
    }

    /// Every surface, the largest first.
    pub fn surfaces(&self) -> Vec<Surface> {
        let mut surfaces = Vec::new();
        for mip in 0..self.mips {
            for layer in 0..self.layers {
                for face in 0..self.face_count() {
                    surfaces.extend((0..self.slices(mip)).map(|slice| Surface {
                        mip,
                        layer,
                        face,
                        slice,
                    }));
                }
            }
        }
        surfaces
    }

    /// A surface's name, such as `layer2.up.mip1`. A texture's only surface has none.
    pub fn name(&self, surface: Surface) -> Option<String> {
        let mut parts = Vec::new();
        if self.layers > 1 {
            parts.push(format!("layer{}", surface.layer));
        }
        if let Some(&face) = self.faces.get(surface.face as usize) {
            parts.push(face.to_owned());
        }
        if self.depth > 1 {
            parts.push(format!("slice{}", surface.slice));
        }
        if surface.mip > 0 || (parts.is_empty() && self.mips > 1) {
            parts.push(format!("mip{}", surface.mip));
        }
        (!parts.is_empty()).then(|| parts.join("."))
    }
}
