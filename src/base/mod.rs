//! What every other module builds on: named choices, bounded numbers, sizes, memory, text and SIMD.

mod bounded;
mod choice;
pub(crate) mod fast_math;
pub(crate) mod icon;
mod memory;
mod rect;
mod simd;
mod size;
pub(crate) mod text;

pub(crate) use bounded::{Bounded, bounded};
pub(crate) use choice::{Choice, ChoiceRow, choices};
pub(crate) use memory::{Reservation, require_memory, zeroed};
pub(crate) use rect::Rect;
pub(crate) use simd::{Simd, vectorised};
pub use size::Size;

/// A function that is told what fraction of a long job is done, from 0 to 1.
pub(crate) type Progress<'a> = &'a (dyn Fn(f32) + Sync);
