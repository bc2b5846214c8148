//! Drawing histogram cards over a picture. The twin is `wgsl/present/card.wgsl`.

use crate::base::Size;
use crate::present::cards::{Card, CardShape};
use crate::tone::levels::Histograms;
use glam::{UVec2, Vec2, Vec3, Vec4};

/// Lays premultiplied colour of some opacity over what is there.
fn over(below: Vec4, colour: Vec3, opacity: f32) -> Vec4 {
    below * (1.0 - opacity) + colour.extend(1.0) * opacity
}

fn ramp(distance: f32) -> f32 {
    distance.clamp(0.0, 1.0)
}

fn backdrop(card: &CardShape, at: Vec2) -> Vec4 {
    let radius = 6.0 * card.scale;
    let outside = ((at - card.size / 2.0).abs() - card.size / 2.0 + radius)
        .max(Vec2::ZERO)
        .length()
        - radius;
    let fill = over(Vec4::ZERO, Vec3::new(0.063, 0.07, 0.086), 0.88);
    over(fill, Vec3::ONE, 0.14 * ramp(outside + card.scale + 0.5)) * ramp(0.5 - outside)
}

/// The tallest bin that a column of pixels touches, so that no spike is lost.
fn bar_height(card: &CardShape, bins: &[u32], x: f32) -> f32 {
    let bin_at = |x: f32| {
        ((x / card.plot_size.x * card.bin_count as f32) as usize).min(card.bin_count as usize - 1)
    };
    let tallest = bins[bin_at(x - 0.49)..=bin_at(x + 0.49)]
        .iter()
        .copied()
        .max()
        .unwrap_or(0);
    let peak = bins.iter().copied().max().unwrap_or(0).max(1);
    if tallest == 0 {
        0.0
    } else {
        (tallest as f32 / peak as f32 * card.plot_size.y).max(1.0)
    }
}

fn plot(card: &CardShape, bins: &[u32], at: Vec2, below: Vec4) -> Vec4 {
    if at.cmplt(Vec2::ZERO).any() || at.cmpgt(card.plot_size).any() {
        return below;
    }
    let up = card.plot_size.y - at.y;
    let emphasis = if at.x >= card.markers.x && at.x <= card.markers.y {
        1.0
    } else {
        0.35
    };
    let bar = ramp(bar_height(card, bins, at.x) - up + 0.5) * (0.62 + 0.38 * up / card.plot_size.y);
    over(
        over(below, Vec3::ONE, 0.06 * emphasis),
        card.tint.truncate(),
        bar * emphasis,
    )
}

/// A line through the plot, and a triangular handle under it.
fn marker(card: &CardShape, at: Vec2, x: f32, fill: f32, below: Vec4) -> Vec4 {
    let (aside, down) = ((at.x - x).abs(), at.y - card.plot_size.y);
    let line =
        ramp(0.5 * card.scale + 0.5 - aside) * ramp(at.y + 0.5) * ramp(0.5 - down + card.scale);
    let inside = (0.6 * down - aside).min(9.0 * card.scale - down);
    let outlined = over(
        over(below, Vec3::ONE, 0.6 * line),
        Vec3::splat(0.92),
        ramp(inside + 0.5),
    );
    over(
        outlined,
        Vec3::splat(fill),
        ramp(inside + 0.5 - 1.2 * card.scale),
    )
}

fn card_colour(card: &CardShape, bins: &[u32], label: [u8; 4], at: Vec2) -> Vec4 {
    let in_plot = at - card.plot_corner;
    let mut colour = backdrop(card, at);
    if card.bin_count > 0 {
        colour = plot(card, bins, in_plot, colour);
    }
    let label = Vec4::from(label.map(f32::from)) / 255.0;
    colour = over(colour, label.truncate(), label.w);
    if card.has_handles != 0 {
        colour = marker(
            card,
            in_plot,
            card.markers.y,
            1.0,
            marker(card, in_plot, card.markers.x, 0.0, colour),
        );
    }
    colour
}

/// Draws a card of the 8-bit histograms, or a legend, into opaque pixels.
pub(crate) fn draw_card(card: &Card, histograms: &Histograms, size: Size, pixels: &mut [[u8; 4]]) {
    let shape = &card.shape;
    let all_bins = [histograms.original, histograms.adjusted].concat();
    let bins = &all_bins[shape.first_bin as usize..][..shape.bin_count as usize];
    for (index, &label) in (0..).zip(&card.labels) {
        let within = UVec2::new(index % shape.size.x as u32, index / shape.size.x as u32);
        let at = shape.corner.as_uvec2() + within;
        if at.cmplt(size.uvec2()).all() {
            let colour = card_colour(shape, bins, label, within.as_vec2() + 0.5);
            let pixel = &mut pixels[size.index(at.x, at.y)];
            *pixel = (Vec4::from(pixel.map(f32::from)) * (1.0 - colour.w) + colour * 255.0)
                .round()
                .to_array()
                .map(|value| value as u8);
        }
    }
}

/// The twin of `behind` in `wgsl/present/picture.wgsl`: a checkerboard shows through a pixel that is not opaque.
pub(crate) fn over_checkerboard(pixel: [u8; 4], at: UVec2) -> [u8; 4] {
    let square = if (at.x / 8 + at.y / 8).is_multiple_of(2) {
        0.16
    } else {
        0.24
    };
    let colour = Vec4::from(pixel.map(f32::from)) / 255.0;
    (over(Vec3::splat(square).extend(1.0), colour.truncate(), colour.w) * 255.0)
        .round()
        .to_array()
        .map(|value| value as u8)
}
