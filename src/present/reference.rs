//! Drawing cards and the checkerboard on the CPU.
//!
//! The twins are `wgsl/present/card.wgsl` and `behind` in `wgsl/present/picture.wgsl`. Colours are
//! sRGB-encoded and premultiplied. A distance in pixels, saturated, is an edge's coverage.

use super::cards::{Card, CardShape, Scope};
use super::pane::CHECKER_SIZE;
use super::scopes::{glow_colour, line_glow, waveform_glow};
use crate::analysis::scopes::Scopes;
use crate::base::Size;
use crate::tone::levels::Histograms;
use glam::{UVec2, Vec2, Vec3, Vec4};

/// Lays a colour of some opacity over what is there.
fn over(below: Vec4, colour: Vec3, opacity: f32) -> Vec4 {
    below * (1.0 - opacity) + colour.extend(1.0) * opacity
}

fn saturate(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}

/// A dark rounded rectangle with a light rim.
fn backdrop(card: &CardShape, position: Vec2) -> Vec4 {
    let radius = 6.0 * card.scale;
    let half_size = card.size / 2.0;
    let from_inner_rect = (position - half_size).abs() - half_size + radius;
    let outside = from_inner_rect.max(Vec2::ZERO).length() - radius;
    let fill = over(Vec4::ZERO, Vec3::new(0.063, 0.07, 0.086), 0.88);
    let rim = saturate(outside + card.scale + 0.5);
    over(fill, Vec3::ONE, 0.14 * rim) * saturate(0.5 - outside)
}

/// The height of the tallest bin that a column of pixels touches, so that no spike is lost.
fn bar_height(card: &CardShape, bins: &[u32], x: f32) -> f32 {
    let bin_at = |x: f32| ((x / card.plot_size.x * bins.len() as f32) as usize).min(bins.len() - 1);
    let highest = |bins: &[u32]| bins.iter().copied().max().unwrap_or(0);
    let count = highest(&bins[bin_at(x - 0.49)..=bin_at(x + 0.49)]);
    if count == 0 {
        return 0.0;
    }
    (count as f32 / highest(bins) as f32 * card.plot_size.y).max(1.0)
}

/// What a card's plot shows.
#[derive(Clone, Copy)]
struct Counts<'a> {
    bins: &'a [u32],
    scope: Option<(Scope, &'a Scopes)>,
}

/// The bars, which fade towards their feet, and a scope. `position` is from the plot's corner.
fn plot(card: &CardShape, counts: Counts<'_>, position: Vec2, below: Vec4) -> Vec4 {
    if position.cmplt(Vec2::ZERO).any() || position.cmpgt(card.plot_size).any() {
        return below;
    }
    let height = card.plot_size.y - position.y;
    let along = match counts.scope {
        Some((Scope::Waveform, _)) => height,
        _ => position.x,
    };
    let is_between_markers = (card.markers.x..=card.markers.y).contains(&along);
    let emphasis: f32 = if is_between_markers { 1.0 } else { 0.35 };
    let ground = over(below, Vec3::ONE, 0.06 * emphasis);
    let coverage = saturate(bar_height(card, counts.bins, position.x) - height + 0.5);
    let fade = 0.62 + 0.38 * height / card.plot_size.y;
    let bars = over(ground, card.tint.truncate(), coverage * fade * emphasis);
    let (behind, glow) = match counts.scope {
        None => return bars,
        Some((Scope::Histogram, scopes)) => (bars, line_glow(card, scopes, position)),
        Some((Scope::Waveform, scopes)) => (ground, waveform_glow(card, scopes, position)),
    };
    let (colour, opacity) = glow_colour(glow);
    over(behind, colour, opacity * emphasis.sqrt())
}

/// A line through the plot at `x`, and under it a triangular handle that is filled with a grey.
fn marker(card: &CardShape, position: Vec2, x: f32, grey: f32, below: Vec4) -> Vec4 {
    let aside = (position.x - x).abs();
    let under_plot = position.y - card.plot_size.y;
    let across_line = saturate(0.5 * card.scale + 0.5 - aside);
    let line = across_line * saturate(position.y + 0.5) * saturate(0.5 - under_plot + card.scale);
    let inside_handle = (0.6 * under_plot - aside).min(9.0 * card.scale - under_plot);
    let with_line = over(below, Vec3::ONE, 0.6 * line);
    let outlined = over(with_line, Vec3::splat(0.92), saturate(inside_handle + 0.5));
    let fill = saturate(inside_handle + 0.5 - 1.2 * card.scale);
    over(outlined, Vec3::splat(grey), fill)
}

fn card_colour(card: &CardShape, counts: Counts<'_>, label: [u8; 4], position: Vec2) -> Vec4 {
    let in_plot = position - card.plot_corner;
    let mut colour = backdrop(card, position);
    if card.bin_count > 0 {
        colour = plot(card, counts, in_plot, colour);
    }
    let label = to_floats(label) / 255.0;
    colour = over(colour, label.truncate(), label.w);
    if card.has_handles != 0 {
        colour = marker(card, in_plot, card.markers.x, 0.0, colour);
        colour = marker(card, in_plot, card.markers.y, 1.0, colour);
    }
    colour
}

fn to_floats(codes: [u8; 4]) -> Vec4 {
    Vec4::from(codes.map(f32::from))
}

fn to_codes(floats: Vec4) -> [u8; 4] {
    floats.round().to_array().map(|value| value as u8)
}

/// Draws a card of the 8-bit histograms, or a legend, into opaque pixels.
pub(crate) fn draw_card(card: &Card, histograms: &Histograms, size: Size, pixels: &mut [[u8; 4]]) {
    let shape = &card.shape;
    let all_bins = [histograms.original, histograms.adjusted].concat();
    let bins = &all_bins[shape.first_bin as usize..][..shape.bin_count as usize];
    draw(card, Counts { bins, scope: None }, size, pixels);
}

/// Draws a Scene card without its bars of luminance.
pub(crate) fn draw_scene_card(card: &Card, scopes: &Scopes, size: Size, pixels: &mut [[u8; 4]]) {
    let counts = Counts {
        bins: &[0],
        scope: card.scope.map(|scope| (scope, scopes)),
    };
    draw(card, counts, size, pixels);
}

fn draw(card: &Card, counts: Counts<'_>, size: Size, pixels: &mut [[u8; 4]]) {
    let shape = &card.shape;
    let width = shape.size.x as u32;
    for (index, &label) in (0..).zip(&card.labels) {
        let in_card = UVec2::new(index % width, index / width);
        let position = shape.corner.as_uvec2() + in_card;
        if position.cmplt(size.uvec2()).all() {
            let colour = card_colour(shape, counts, label, in_card.as_vec2() + 0.5);
            let pixel = &mut pixels[size.index(position.x, position.y)];
            *pixel = to_codes(to_floats(*pixel) * (1.0 - colour.w) + colour * 255.0);
        }
    }
}

/// A pixel of straight alpha, over the checkerboard.
pub(crate) fn over_checkerboard(pixel: [u8; 4], position: UVec2) -> [u8; 4] {
    let square = position / CHECKER_SIZE;
    let grey = if (square.x + square.y).is_multiple_of(2) {
        0.16
    } else {
        0.24
    };
    let colour = to_floats(pixel) / 255.0;
    let behind = Vec3::splat(grey).extend(1.0);
    to_codes(over(behind, colour.truncate(), colour.w) * 255.0)
}
