//! The device, pictures in bands, and recording passes. It knows no particular pass.
//!
//! Each file uses only those listed before it.

mod shader_struct;

mod pass;

mod kernel_cache;

mod device;

mod adapters;

mod pipelines;

mod recorder;

mod bands;

mod image;

mod renditions;

mod timing;

pub(crate) use adapters::{
    adapter_label, candidates, first_working, instance, on_skipped_adapter, prefer_adapter,
    warn_of_adapter,
};
pub(crate) use bands::{
    Bands, PIXEL, PixelLayout, SPAN, area_groups, rows_within, span_groups, split,
};
pub use device::Gpu;
pub(crate) use image::Derived;
pub use image::GpuImage;
#[cfg(test)]
pub(crate) use pass::BindingKind;
pub(crate) use pass::{Binding, Kernel, Pass, Resource, Wgsl, wgsl};
pub(crate) use recorder::Recorder;
pub(crate) use shader_struct::{Field, ShaderType, Shape, padded_matrix, shader_struct};
