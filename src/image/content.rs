//! Colour, data and IDs, and the one rule for what each stage of a conversion does to them.

/// What a layer's numbers are. Where two signs disagree, the later variant wins.
///
/// | Stage | Colour | Data | IDs |
/// |---|---|---|---|
/// | Input space, matrix, exposure, weighing by alpha | Applied | Left out | Left out |
/// | Crop | Exact | Exact | Exact |
/// | Resize | Averaged | Averaged within the data window | Picked |
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Content {
    Colour,
    /// Depths, normals and the like, which never go through a matrix or a curve.
    Data,
    /// Data that cannot be averaged either.
    Ids,
}

/// How a layer is brought to another size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resampling {
    /// Beyond the data window there is black, which counts in an average.
    Average,
    /// Beyond the data window a value is unknown rather than 0.
    AverageWithinDataWindow,
    /// Each new pixel takes the value under its centre.
    Nearest,
}

impl Content {
    /// Whether the numbers are amounts of light, which exposure multiplies.
    pub fn is_light(self) -> bool {
        self == Self::Colour
    }

    /// How they are brought to another size.
    pub fn resampling(self) -> Resampling {
        match self {
            Self::Colour => Resampling::Average,
            Self::Data => Resampling::AverageWithinDataWindow,
            Self::Ids => Resampling::Nearest,
        }
    }
}
