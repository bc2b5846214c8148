//! Where each cube layout puts its faces, and which way up.

use super::projection::Projection;
use crate::gpu::shader_struct;
use glam::{Vec2, Vec3, Vec4};

shader_struct! {
    /// A cube's face as seen from inside. Its twin is in `wgsl/environment/ray_grid.wgsl`.
    pub(super) struct Face {
        /// The direction of its centre.
        axis: Vec4,
        /// The direction of its picture's x. The fourth value is its tile's column.
        right: Vec4,
        /// The direction of its picture's y. The fourth value is its tile's row.
        down: Vec4,
    }
}

/// A face's axis, and the direction to the right in its picture.
type Facing = (Vec3, Vec3);

const FRONT: Facing = (Vec3::NEG_Z, Vec3::X);
const BACK: Facing = (Vec3::Z, Vec3::NEG_X);
const RIGHT: Facing = (Vec3::X, Vec3::Z);
const LEFT: Facing = (Vec3::NEG_X, Vec3::NEG_Z);
const UP: Facing = (Vec3::Y, Vec3::X);
const DOWN: Facing = (Vec3::NEG_Y, Vec3::X);

/// A graphics API's +X, -X, +Y, -Y, +Z and -Z.
const API_ORDER: [Facing; 6] = [RIGHT, LEFT, UP, DOWN, FRONT, BACK];

fn upside_down((axis, right): Facing) -> Facing {
    (axis, -right)
}

impl Face {
    fn new((axis, right): Facing, column: u8, row: u8) -> Self {
        Self {
            axis: axis.extend(0.0),
            right: right.extend(column.into()),
            down: axis.cross(right).extend(row.into()),
        }
    }

    /// The faces of a cube layout. Other projections never read theirs.
    pub fn all_of(projection: Projection) -> [Self; 6] {
        match projection {
            Projection::Cross => [
                Self::new(UP, 1, 0),
                Self::new(LEFT, 0, 1),
                Self::new(FRONT, 1, 1),
                Self::new(RIGHT, 2, 1),
                Self::new(DOWN, 1, 2),
                Self::new(upside_down(BACK), 1, 3),
            ],
            Projection::CrossBackUpright => {
                let mut faces = Self::all_of(Projection::Cross);
                faces[5] = Self::new(BACK, 1, 3);
                faces
            }
            Projection::HorizontalCross => [
                Self::new(UP, 1, 0),
                Self::new(LEFT, 0, 1),
                Self::new(FRONT, 1, 1),
                Self::new(RIGHT, 2, 1),
                Self::new(BACK, 3, 1),
                Self::new(DOWN, 1, 2),
            ],
            // OpenEXR's +X, -X, +Y, -Y, +Z, -Z. Its X points left and its Z forward.
            Projection::Cube => [
                Self::new(LEFT, 0, 0),
                Self::new(RIGHT, 0, 1),
                Self::new(upside_down(UP), 0, 2),
                Self::new(upside_down(DOWN), 0, 3),
                Self::new(FRONT, 0, 4),
                Self::new(BACK, 0, 5),
            ],
            Projection::HorizontalStrip => {
                std::array::from_fn(|index| Self::new(API_ORDER[index], index as u8, 0))
            }
            _ => std::array::from_fn(|index| Self::new(API_ORDER[index], 0, index as u8)),
        }
    }

    /// The column and row of its tile.
    pub fn tile(&self) -> Vec2 {
        Vec2::new(self.right.w, self.down.w)
    }

    /// The point of the cube at a position on the face, given from -1 to 1.
    pub fn point(&self, unit: Vec2) -> Vec3 {
        (self.axis + self.right * unit.x + self.down * unit.y).truncate()
    }

    /// How far a direction reaches along the face's axis.
    pub fn depth(&self, direction: Vec3) -> f32 {
        self.axis.truncate().dot(direction)
    }

    /// Where a direction meets the face, from -1 to 1.
    pub fn project(&self, direction: Vec3) -> Vec2 {
        let x = self.right.truncate().dot(direction);
        let y = self.down.truncate().dot(direction);
        Vec2::new(x, y) / self.depth(direction)
    }
}
