//! The device, pictures in bands, and one file for each pass.

pub(crate) mod bands;
mod compare;
pub(crate) mod composite;
mod device;
mod frame;
mod grid;
pub(crate) mod histogram;
mod overlay;
mod picture;
mod reduce;
pub(crate) mod resample;
pub(crate) mod shaders;
mod statistics;
pub(crate) mod timing;
pub(crate) mod tone;
pub(crate) mod work;

pub use composite::Compositor;
pub use device::Gpu;
pub(crate) use device::instance;
pub use picture::GpuImage;
