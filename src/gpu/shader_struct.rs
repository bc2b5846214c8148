//! Structs that Rust and WGSL share. Each records its layout, so that a test can compare the two.

use glam::{DMat3, IVec2, Mat4, UVec2, UVec4, Vec2, Vec4};

/// What a value is made of.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(
    not(test),
    expect(dead_code, reason = "only the test of the passes reads it")
)]
pub(crate) enum Shape {
    /// A scalar or vector of `u32` or `i32`.
    Integers,
    /// A scalar, vector or matrix of `f32`.
    Floats,
    Struct(&'static [Field]),
}

/// One field of a shared struct. One whose name starts with `padding` has no twin in WGSL.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(
    not(test),
    expect(dead_code, reason = "only the test of the passes reads it")
)]
pub(crate) struct Field {
    pub name: &'static str,
    pub offset: usize,
    pub bytes: usize,
    pub shape: Shape,
}

/// A type that a shader can read from a uniform buffer.
pub(crate) trait ShaderType: bytemuck::Pod {
    /// For an array, that of its elements.
    const SHAPE: Shape;
}

macro_rules! shapes {
    ($shape:ident: $($kind:ty),+) => {
        $(impl ShaderType for $kind {
            const SHAPE: Shape = Shape::$shape;
        })+
    };
}
shapes!(Integers: u32, UVec2, UVec4, IVec2);
shapes!(Floats: f32, Vec2, Vec4, Mat4);

impl<T: ShaderType, const N: usize> ShaderType for [T; N] {
    const SHAPE: Shape = T::SHAPE;
}

/// A 3×3 matrix as a uniform holds it. `times` in `wgsl/image/pixel.wgsl` applies one.
pub(crate) fn padded_matrix(matrix: DMat3) -> Mat4 {
    Mat4::from_mat3(matrix.as_mat3())
}

/// Declares a struct whose twin in WGSL has the same fields under the same names.
macro_rules! shader_struct {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$field_attribute:meta])* $field_visibility:vis $field:ident: $kind:ty,)+
        }
    ) => {
        $(#[$attribute])*
        #[repr(C)]
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        $visibility struct $name {
            $($(#[$field_attribute])* $field_visibility $field: $kind,)+
        }

        impl $crate::gpu::ShaderType for $name {
            const SHAPE: $crate::gpu::Shape = $crate::gpu::Shape::Struct(&[
                $($crate::gpu::Field {
                    name: stringify!($field),
                    offset: std::mem::offset_of!($name, $field),
                    bytes: size_of::<$kind>(),
                    shape: <$kind as $crate::gpu::ShaderType>::SHAPE,
                },)+
            ]);
        }
    };
}
pub(crate) use shader_struct;
