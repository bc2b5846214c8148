//! Reading a picture a few rows at a time, so that a conversion need not hold all of it.

mod blocks;
mod chain;
mod in_order;
mod picture;
mod reader;
mod strips;

pub(super) use blocks::{BlockDecoder, Blocks};
pub(super) use in_order::RowDecoder;
pub(crate) use picture::Picture;
pub(crate) use reader::{RowAccess, RowReader};
pub(crate) use strips::Source;
