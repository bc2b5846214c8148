//! What numbers mean as colours: primaries, transfer functions, and the tags that name them.
//!
//! A decoder reports a [`ColourTag`]. That resolves to a [`Decoding`], which makes the samples
//! linear. The picture then keeps its primaries, as a [`ColourSpace`].

mod cicp;
mod encoding;
pub(crate) mod gain_map;
pub(crate) mod icc;
mod luminance;
pub(crate) mod lut;
mod model;
mod output_space;
mod primaries;
mod space;
mod tag;
mod transfer;

pub(crate) use cicp::Cicp;
pub(crate) use encoding::Encoding;
pub use encoding::InputSpace;
pub(crate) use luminance::{HUGE, LUMINANCE, displayable, displayable_colour, luminance};
pub use lut::Lut;
pub(crate) use model::ColourModel;
pub use output_space::OutputSpace;
pub use primaries::Primaries;
pub(crate) use primaries::{
    RADIANCE_TO_XYZ, REC_709_TO_2020, REC_709_TO_AP1, REC_2020_TO_709, XYZ_TO_RADIANCE,
};
pub(crate) use space::{ColourSpace, ImageState, Origin, transformed};
pub(crate) use tag::{ColourTag, Decoding};
pub(crate) use transfer::{
    Eotf, PQ_PEAK_NITS, PowerCurve, SDR_WHITE_NITS, linear_to_pq, linear_to_srgb, pq_to_linear,
    srgb_to_linear,
};
