//! OpenEXR as a document: reading it, copying it, comparing it, and changing its size.

mod comparing;
mod copying;
mod damage;
mod dropping;
pub mod files;
mod geometry;
mod library;
mod reading;
