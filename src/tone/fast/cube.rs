//! The method for a costly operator on a large picture: a 3D table of codes, behind a log shaper.
//!
//! Where the table bends too much to be interpolated, as at the edge of the gamut, it has NaN. The
//! pixels that meet one are put aside, and computed in full.

use super::colours::Colours;
use super::scene::Scene;
use super::sdr::SdrTone;
use super::{lut, store};
use crate::base::fast_math::log2;
use crate::base::{Simd, Size, vectorised};
use crate::colour::lut::Table;
use crate::image::planes::{RUN, has_nan};
use crate::image::{PixelFormat, Rows};
use crate::look::{Channel, Operator, Output, Transfer};
use crate::tone::plan::TonePlan;
use glam::{DVec3, UVec2, Vec3, Vec4};
use rayon::prelude::*;

const SIDE: usize = 65;
/// The shaper is `log2(value + 2^LOWEST_STOP)`. What is above the last cell is put aside.
const LOWEST_STOP: f32 = -6.0;
const HIGHEST_STOP: f32 = 6.2;
/// The largest second difference at a node that is used. On a smooth slope, interpolation is then
/// off by less than a code.
const MOST_BEND: f32 = 2.5 / 255.0;
/// The same near the edge of the gamut, where a bend may be a kink.
const MOST_BEND_NEAR_EDGE: f32 = 0.8 / 255.0;
/// A colour is near that edge if its least code is under this share of its largest.
const NEAR_EDGE: f32 = 0.3;
/// Under this share it is on the edge, which can turn between two nodes.
const ON_EDGE: f32 = 0.02;
/// A higher gamma is too steep near black.
const HIGHEST_GAMMA: f64 = 2.2;

/// A pixel that the table cannot serve.
pub(super) struct Deferred {
    /// Its position in the output.
    index: usize,
    exposed: Vec3,
    alpha: f32,
    rounding: u32,
}

/// A plan for 8 bits, as a table of everything after the exposure.
pub(super) struct CubeTone {
    scene: Scene,
    keeps_alpha: bool,
    in_full: SdrTone,
    table: Table,
}

impl CubeTone {
    /// Whether the table repays its filling. A LUT could have detail between its nodes.
    pub fn suits(plan: &TonePlan, size: Size) -> bool {
        plan.look.operator == Operator::Aces2
            && plan.look.channel == Channel::Rgb
            && plan.pipeline.output == Output::Srgb8
            && (plan.look.transfer == Transfer::Srgb || plan.look.gamma.get() <= HIGHEST_GAMMA)
            && plan.pipeline.lut.is_none()
            && plan.output_curve.is_none()
            && size.pixels() >= 4 * SIDE.pow(3)
    }

    /// Fills the table, on all cores.
    pub fn new(plan: &TonePlan, pixel_format: PixelFormat, simd: Simd) -> Option<Self> {
        let in_full = SdrTone::new(plan, false)?;
        let mut entries = codes_at_nodes(&in_full, simd);
        let is_smooth = |node| is_smooth(&entries, node);
        let smooth: Vec<_> = (0..entries.len()).into_par_iter().map(is_smooth).collect();
        for (entry, is_smooth) in entries.iter_mut().zip(smooth) {
            if !is_smooth {
                *entry = Vec4::NAN;
            }
        }
        Some(Self {
            scene: Scene::new(plan, pixel_format),
            keeps_alpha: plan.alpha_use.keeps_alpha(),
            in_full,
            table: Table {
                side: SIDE as u32,
                domain_min: DVec3::splat(LOWEST_STOP.into()),
                domain_max: DVec3::splat(HIGHEST_STOP.into()),
                entries,
            },
        })
    }

    /// Writes one row, which is `offset` pixels into the output, but for the pixels that it defers.
    pub fn tone_row(
        &self,
        simd: Simd,
        row: Rows<'_>,
        rounding: &[u32],
        (offset, out): (usize, &mut [u32]),
        deferred: &mut Vec<Deferred>,
    ) {
        let exposed = &mut Colours::BLACK.clone();
        let codes = &mut Colours::BLACK.clone();
        let mut coverage = [1.0; RUN];
        let runs = row.words.chunks(RUN * row.spec.pixel_format.words());
        for ((words, out), x) in runs.zip(out.chunks_mut(RUN)).zip((0..).step_by(RUN)) {
            self.scene.expose(simd, words, exposed, &mut coverage);
            let alpha = if self.keeps_alpha {
                &coverage
            } else {
                &[1.0; RUN]
            };
            shape(simd, exposed, codes);
            lut::tetrahedral(&self.table, simd, codes);
            if vectorised!(simd, { has_nan(&codes.0[0]) }) {
                for index in (0..out.len()).filter(|&index| codes.0[0][index].is_nan()) {
                    deferred.push(Deferred {
                        index: offset + x + index,
                        exposed: exposed.get(index),
                        alpha: alpha[index],
                        rounding: rounding[x + index],
                    });
                }
                codes.clamp(simd, 0.0, 1.0);
            }
            store::bytes(simd, codes, alpha, &rounding[x..], out);
        }
    }

    /// Writes the pixels that were deferred.
    pub fn finish(&self, simd: Simd, deferred: &[Deferred], out: &mut [u32]) {
        for pixels in deferred.chunks(RUN) {
            let mut colours = Colours::BLACK;
            let mut alpha = [1.0; RUN];
            let mut rounding = [0; RUN];
            for (index, pixel) in pixels.iter().enumerate() {
                colours.set(index, pixel.exposed);
                alpha[index] = pixel.alpha;
                rounding[index] = pixel.rounding;
            }
            self.in_full.encode(simd, &mut colours, UVec2::ZERO);
            let mut words = [0; RUN];
            store::bytes(simd, &colours, &alpha, &rounding, &mut words);
            for (pixel, word) in pixels.iter().zip(words) {
                out[pixel.index] = word;
            }
        }
    }
}

/// A negative value, which is part of a wide colour, is sent beyond the table's end.
fn shape(simd: Simd, exposed: &Colours, shaped: &mut Colours) {
    let offset = LOWEST_STOP.exp2();
    vectorised!(simd, {
        for (shaped, &value) in shaped.values().iter_mut().zip(exposed.0.as_flattened()) {
            let stops = log2(value + offset);
            *shaped = if value < 0.0 { HIGHEST_STOP } else { stops };
        }
    });
}

/// A node's position along red, green and blue.
fn coordinates(node: usize) -> [usize; 3] {
    [node % SIDE, node / SIDE % SIDE, node / (SIDE * SIDE) % SIDE]
}

fn codes_at_nodes(tone: &SdrTone, simd: Simd) -> Vec<Vec4> {
    let axis: [f32; SIDE] = std::array::from_fn(|step| {
        let fraction = step as f32 / (SIDE - 1) as f32;
        (LOWEST_STOP + fraction * (HIGHEST_STOP - LOWEST_STOP)).exp2() - LOWEST_STOP.exp2()
    });
    let mut entries = vec![Vec4::ZERO; SIDE.pow(3)];
    let runs = entries.par_chunks_mut(RUN).enumerate();
    runs.for_each(|(run, entries)| {
        let mut colours = Colours::BLACK;
        for index in 0..RUN {
            let [r, g, b] = coordinates(run * RUN + index);
            colours.set(index, Vec3::new(axis[r], axis[g], axis[b]));
        }
        tone.encode(simd, &mut colours, UVec2::ZERO);
        for (index, entry) in entries.iter_mut().enumerate() {
            *entry = colours.get(index).extend(0.0);
        }
    });
    entries
}

/// Whether the table may be interpolated around a node.
fn is_smooth(entries: &[Vec4], node: usize) -> bool {
    let own = entries[node];
    let mut bend = Vec4::ZERO;
    for (position, stride) in coordinates(node).into_iter().zip([1, SIDE, SIDE * SIDE]) {
        if position == SIDE - 1 {
            return false;
        }
        if position > 0 {
            bend = bend.max((entries[node - stride] + entries[node + stride] - 2.0 * own).abs());
        }
    }
    let codes = own.truncate();
    if codes.min_element() < ON_EDGE * codes.max_element() && codes.max_element() > ON_EDGE {
        false
    } else if codes.min_element() < NEAR_EDGE * codes.max_element() {
        bend.max_element() <= MOST_BEND_NEAR_EDGE
    } else {
        bend.max_element() <= MOST_BEND
    }
}
