//! Comparing two OpenEXR files by the numbers that they store, overscan included.

use super::errors::Errors;
use super::finding::{Finding, Mismatch, Role};
use super::scope::{Scope, pair_layers};
use crate::base::Rect;
use crate::error::Result;
use crate::formats::Document;
use crate::formats::exr::{Plane, Reader};
use crate::formats::layers::{ALPHA_SLOT, Group, Model, split};
use crate::image::Content;
use glam::IVec2;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// About how many samples of each file are in memory at once.
const BAND_SAMPLES: usize = 16 << 20;
/// The rows in any block of scanlines divide this, so none is decoded twice.
const BAND_ROWS: usize = 256;

/// One of the two files.
pub(super) struct Side<'a> {
    pub document: &'a Document,
    pub reader: &'a Reader,
    /// The name of the layer that the usual figures measure.
    pub measured: &'a str,
}

impl Side<'_> {
    /// Where the picture's top left pixel is in a part's coordinates.
    fn origin(&self, part: usize) -> IVec2 {
        self.reader.windows(part).display.corner
    }

    /// A part's data window, from the picture's top left pixel.
    fn data_window(&self, part: usize) -> Rect {
        self.reader
            .windows(part)
            .data
            .relative_to(self.origin(part))
    }

    fn read(&self, part: usize, channels: &[usize], band: Rect) -> Result<Vec<Plane>> {
        let region = band.relative_to(-self.origin(part));
        let planes = self.reader.read_channels(part, channels, region);
        planes.map_err(|error| self.document.named(error))
    }
}

/// A channel that both files have.
struct Pair {
    /// Its position in the list of all channels.
    number: usize,
    channels: [usize; 2],
}

/// A layer's channels by their slots, each with its position in the part and its full name.
fn channels_of(group: &Group, is_multi_part: bool) -> [Option<(usize, String)>; 4] {
    let mut slots = [None, None, None, None];
    for ((slot, channel), name) in group
        .slots_and_channels()
        .into_iter()
        .zip(&group.layer.channels)
    {
        let layer = &group.layer.name;
        let name = match group.model {
            _ if !is_multi_part => name.clone(),
            Model::Grey if slot != ALPHA_SLOT => layer.clone(),
            _ => format!("{layer}.{}", split(name).1),
        };
        slots[slot] = Some((channel, name));
    }
    slots
}

/// The channels that differ, in A's order.
pub(super) fn compare(sides: [Side<'_>; 2], scope: Scope) -> Result<Vec<Finding>> {
    let groups = sides.each_ref().map(|side| side.reader.groups());
    let is_multi_part = groups
        .each_ref()
        .map(|groups| groups.iter().any(|group| group.part > 0));
    let names = groups.each_ref().map(|groups| {
        let names = groups.iter().map(|group| group.layer.name.as_str());
        names.collect::<Vec<_>>()
    });
    let measured = sides.each_ref().map(|side| side.measured);

    let mut findings = Vec::new();
    let mut pairs_by_parts = BTreeMap::<[usize; 2], Vec<Pair>>::new();
    for layers in pair_layers(&names, measured, scope) {
        let layer = [0, 1].map(|side| Some(&groups[side][layers.indices[side]?]));
        let [slots_a, slots_b] = [0, 1].map(|side| match layer[side] {
            Some(group) => channels_of(group, is_multi_part[side]),
            None => Default::default(),
        });
        let holds_ids = layer
            .iter()
            .flatten()
            .any(|group| group.content == Content::Ids);
        for (slot, channels) in slots_a.into_iter().zip(slots_b).enumerate() {
            let role = layers.role(slot);
            // The figures are of floats, in which large IDs run together.
            if role == Role::MeasuredColour && scope != Scope::Everything && !holds_ids {
                continue;
            }
            let (channel, mismatch) = match (channels, layer) {
                ((Some((index_a, name)), Some((index_b, _))), [Some(a), Some(b)]) => {
                    pairs_by_parts
                        .entry([a.part, b.part])
                        .or_default()
                        .push(Pair {
                            number: findings.len(),
                            channels: [index_a, index_b],
                        });
                    let kind = if holds_ids {
                        Mismatch::Ids
                    } else {
                        Mismatch::Values
                    };
                    (name, kind(Errors::default()))
                }
                ((Some((_, name)), _), _) => (name, Mismatch::OnlyInA),
                ((_, Some((_, name))), _) => (name, Mismatch::OnlyInB),
                ((None, None), _) => continue,
            };
            findings.push(Finding {
                layer: layers.name.to_owned(),
                channel,
                role,
                mismatch,
            });
        }
    }
    for (parts, pairs) in pairs_by_parts {
        for (pair, found) in pairs.iter().zip(measure(&sides, parts, &pairs)?) {
            if let Mismatch::Values(errors) | Mismatch::Ids(errors) =
                &mut findings[pair.number].mismatch
            {
                *errors = found;
            }
        }
    }
    Ok(findings)
}

/// The errors of channels that are in one part of each file, wherever either part has pixels.
fn measure(sides: &[Side<'_>; 2], parts: [usize; 2], pairs: &[Pair]) -> Result<Vec<Errors>> {
    let windows = [0, 1].map(|side| sides[side].data_window(parts[side]));
    let channels = [0, 1].map(|side| {
        let channels = pairs.iter().map(|pair| pair.channels[side]);
        channels.collect::<Vec<_>>()
    });
    let mut errors = vec![Errors::default(); pairs.len()];
    for region in [windows[0]]
        .into_iter()
        .chain(outside(windows[1], windows[0]))
    {
        let row_samples = region.size.x as usize * pairs.len();
        let rows = (BAND_SAMPLES / row_samples)
            .max(1)
            .next_multiple_of(BAND_ROWS);
        for top in region.rows().step_by(rows) {
            let end = IVec2::new(region.end().x, top.saturating_add(rows as i32));
            let band = Rect::between(region.corner.with_y(top), end).intersection(region);
            let planes = sides[0].read(parts[0], &channels[0], band)?;
            let references = sides[1].read(parts[1], &channels[1], band)?;
            let planes = planes.par_iter().zip(&references).zip(&mut errors);
            planes.for_each(|((plane, reference), errors)| add_plane(errors, plane, reference));
        }
    }
    Ok(errors)
}

/// The pieces of a rectangle that another does not cover.
fn outside(whole: Rect, covered: Rect) -> Vec<Rect> {
    let common = whole.intersection(covered);
    if common.pixels() == 0 {
        return vec![whole];
    }
    let above = Rect::between(whole.corner, whole.end().with_y(common.corner.y));
    let below = Rect::between(whole.corner.with_y(common.end().y), whole.end());
    let left = Rect::between(
        common.corner.with_x(whole.corner.x),
        common.end().with_x(common.corner.x),
    );
    let right = Rect::between(
        common.corner.with_x(common.end().x),
        common.end().with_x(whole.end().x),
    );
    let pieces = [above, below, left, right].into_iter();
    pieces.filter(|piece| piece.pixels() > 0).collect()
}

/// Counts two planes of the same size.
fn add_plane(errors: &mut Errors, plane: &Plane, reference: &Plane) {
    if plane.sample_type == reference.sample_type && plane.bytes() == reference.bytes() {
        errors.add_equal(plane.area.pixels());
        return;
    }
    for (sample, reference) in plane.samples().zip(reference.samples()) {
        errors.add(sample, reference);
    }
}
