//! How a channel differs between a file A and its reference B.

use super::errors::Errors;

/// A channel that is not the same in both files.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub layer: String,
    /// A name that picks it in the file. It is not yet safe to print, and nor is the layer's.
    pub channel: String,
    pub role: Role,
    pub mismatch: Mismatch,
}

/// What a channel is to the comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The colour of the layer that the usual figures measure.
    MeasuredColour,
    /// That layer's alpha.
    MeasuredAlpha,
    Other,
}

/// What is wrong with a channel.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mismatch {
    OnlyInA,
    OnlyInB,
    /// Its layer has another size on each side.
    Size,
    /// Amounts, which may be near enough.
    Values(Errors),
    /// IDs, which are the same or not.
    Ids(Errors),
}
