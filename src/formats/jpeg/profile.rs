//! A JPEG's ICC profile, which comes in numbered pieces.

use super::segments::{ICC, Segments, marker};
use crate::colour::ColourTag;

/// The profile, if there is a whole one. Of one with missing pieces there is a warning.
pub(super) fn colour_tag(segments: &Segments<'_>, warnings: &mut Vec<String>) -> ColourTag {
    // Each piece starts with its number, from 1, and the number of pieces.
    let mut pieces: Vec<_> = segments.payloads(marker::APP2, ICC).collect();
    if pieces.is_empty() {
        return ColourTag::None;
    }
    pieces.sort_by_key(|piece| piece.first());
    // Editors sometimes leave the same profile in twice.
    pieces.dedup();
    let mut profile = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        match piece {
            [number, count, bytes @ ..]
                if [index + 1, pieces.len()] == [*number, *count].map(usize::from) =>
            {
                profile.extend_from_slice(bytes);
            }
            _ => {
                let warning = "the ICC profile is not used (its pieces do not fit together); \
                               the picture is read as sRGB";
                warnings.push(warning.to_owned());
                return ColourTag::None;
            }
        }
    }
    ColourTag::Icc(profile)
}
