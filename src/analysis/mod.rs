//! Measuring pictures: their luminance, their range of values, and how far two are apart.

pub(crate) mod channels;
pub(crate) mod difference;
pub(crate) mod flip;
pub(crate) mod scopes;
pub(crate) mod statistics;
pub(crate) mod summary;
