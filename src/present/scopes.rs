//! Drawing the scopes on the CPU. The twin is `wgsl/present/scopes.wgsl`.
//!
//! A glow is how strongly R, G and B each show in a pixel, from 0 to 1. Positions are from the
//! plot's corner.

use super::cards::CardShape;
use crate::analysis::scopes::{Scopes, WAVEFORM_COLUMNS, WAVEFORM_ROWS};
use glam::{UVec3, Vec2, Vec3};

/// Where the scene histogram starts among a card's bins.
const FIRST_SCENE_BIN: u32 = 512;
/// A cell of the waveform with so many times its even share of a column glows half.
const HALF_GLOW_DENSITY: f32 = 3.0;

fn counts_at(scopes: &Scopes, index: usize) -> Vec3 {
    UVec3::from_slice(&scopes.words[index..]).as_vec3()
}

/// The colour of a glow, and its opacity. Where all three channels meet, it is white.
pub(super) fn glow_colour(glow: Vec3) -> (Vec3, f32) {
    let strongest = glow.max_element();
    let hue = glow / strongest.max(1e-6);
    let colour = hue.x * Vec3::new(1.0, 0.3, 0.28)
        + hue.y * Vec3::new(0.2, 0.85, 0.3)
        + hue.z * Vec3::new(0.28, 0.5, 1.0);
    (colour.min(Vec3::splat(0.95)), strongest)
}

/// The heights of the three lines, which run straight from the middle of one bin to the next.
fn line_heights(card: &CardShape, scopes: &Scopes, x: f32) -> Vec3 {
    let last = (card.bin_count - 1) as f32;
    let position = (x / card.plot_size.x * card.bin_count as f32 - 0.5).clamp(0.0, last);
    let start = Scopes::HISTOGRAMS + 3 * (card.first_bin - FIRST_SCENE_BIN) as usize;
    let left = counts_at(scopes, start + 3 * position as usize);
    let right = counts_at(scopes, start + 3 * (position + 1.0).min(last) as usize);
    let scale = (card.plot_size.y - card.scale) / scopes.words[Scopes::PEAK].max(1) as f32;
    left.lerp(right, position.fract()) * scale
}

/// The three lines. One that lies on the plot's floor fades out.
pub(super) fn line_glow(card: &CardShape, scopes: &Scopes, position: Vec2) -> Vec3 {
    let left = line_heights(card, scopes, position.x - 0.5);
    let right = line_heights(card, scopes, position.x + 0.5);
    let slope = right - left;
    let middle = 0.5 * (left + right);
    let aside =
        (card.plot_size.y - position.y - middle).abs() / (1.0 + slope * slope).map(f32::sqrt);
    let saturate = |values: Vec3| values.clamp(Vec3::ZERO, Vec3::ONE);
    saturate(0.6 * card.scale + 0.5 - aside) * saturate(2.0 * middle)
}

/// The waveform, averaged over the rows that a pixel covers.
pub(super) fn waveform_glow(card: &CardShape, scopes: &Scopes, position: Vec2) -> Vec3 {
    let rows_per_pixel = WAVEFORM_ROWS as f32 / card.plot_size.y;
    let bottom = (card.plot_size.y - position.y - 0.5) * rows_per_pixel;
    let top = bottom + rows_per_pixel;
    let column = (position.x / card.plot_size.x * WAVEFORM_COLUMNS as f32) as u32;
    let mut sum = Vec3::ZERO;
    for level in bottom as u32..(top.ceil() as u32).min(WAVEFORM_ROWS) {
        let overlap = top.min(level as f32 + 1.0) - bottom.max(level as f32);
        sum += overlap
            * counts_at(
                scopes,
                Scopes::cell(column.min(WAVEFORM_COLUMNS - 1), level),
            );
    }
    let sampled_rows = scopes.words[Scopes::SAMPLED_ROWS].max(1) as f32;
    let density = sum / rows_per_pixel * WAVEFORM_ROWS as f32 / sampled_rows;
    density / (density + HALF_GLOW_DENSITY)
}
