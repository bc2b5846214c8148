//! The method for every plan: runs of pixels go through the reference's steps as planes of f32.

use super::codes::count_intensities;
use super::colours::Colours;
use super::curve::Curve;
use super::hdr::HdrTone;
use super::scene::Scene;
use super::sdr::{SdrTone, apply_levels_unrounded};
use super::store;
use crate::base::Simd;
use crate::colour::linear_to_pq;
use crate::image::planes::RUN;
use crate::image::{PixelFormat, Rows};
use crate::look::Output;
use crate::tone::plan::TonePlan;
use glam::{UVec2, Vec4};

/// A channel that is less than this share of the largest may be what is left of a difference.
///
/// An f32 does not hold that well, and PQ and a plain gamma are steep enough at black to show it.
/// Such pixels go to the reference. No colour of Rec. 709 is one of them in Rec. 2020.
const FAINT_SHARE: f32 = 1.0 / 512.0;
/// The same share under a plain gamma.
const FAINT_SHARE_OF_CODES: f32 = 1.0 / 16.0;

/// The steps after the exposure, for each [`Output`].
enum Steps<'a> {
    Srgb8(SdrTone),
    Srgb16(SdrTone),
    Pq16(HdrTone<'a>, Curve),
    Linear(HdrTone<'a>),
}

/// A plan as f32 arithmetic and interpolated tables.
pub(super) struct PlanarTone<'a> {
    plan: &'a TonePlan,
    scene: Scene,
    steps: Steps<'a>,
}

impl<'a> PlanarTone<'a> {
    /// `None` for an operator that only the reference computes.
    pub fn new(plan: &'a TonePlan, pixel_format: PixelFormat) -> Option<Self> {
        let scene = Scene::new(plan, pixel_format);
        let steps = match plan.pipeline.output {
            Output::Srgb8 => Steps::Srgb8(SdrTone::new(plan, scene.is_grey())?),
            Output::Srgb16 => Steps::Srgb16(SdrTone::new(plan, scene.is_grey())?),
            Output::Pq16 => Steps::Pq16(HdrTone::new(plan)?, Curve::new(linear_to_pq)),
            Output::Linear => Steps::Linear(HdrTone::new(plan)?),
        };
        Some(Self { plan, scene, steps })
    }

    /// Writes one row. In 8 bits, counting and levels are left to the caller.
    pub fn tone_row(
        &self,
        simd: Simd,
        row: Rows<'_>,
        rounding: &[u32],
        out: &mut [u32],
        mut counts: Option<&mut [u32; 256]>,
    ) {
        let colours = &mut Colours::BLACK.clone();
        let mut coverage = [1.0; RUN];
        let runs = row.words.chunks(RUN * row.spec.pixel_format.words());
        let outputs = out.chunks_mut(RUN * self.plan.pipeline.output.words());
        for ((words, out), x) in runs.zip(outputs).zip((0..).step_by(RUN)) {
            let first = UVec2::new(x as u32, row.first);
            self.scene.expose(simd, words, colours, &mut coverage);
            let keeps_alpha = self.plan.alpha_use.keeps_alpha();
            let alpha = if keeps_alpha { &coverage } else { &[1.0; RUN] };
            let run = Run {
                words,
                pixel_format: row.spec.pixel_format,
                first,
            };
            match &self.steps {
                Steps::Srgb8(sdr) => {
                    sdr.encode(simd, colours, first);
                    store::bytes(simd, colours, alpha, &rounding[x..], out);
                }
                Steps::Srgb16(sdr) => {
                    sdr.encode(simd, colours, first);
                    if let Some(counts) = &mut counts {
                        let bytes = &mut [0; RUN][..out.len() / 2];
                        store::bytes(simd, colours, alpha, &rounding[x..], bytes);
                        count_intensities(bytes, counts);
                    }
                    let has_no_toe = (self.plan.output_curve).is_some_and(|it| it.toe_end == 0.0);
                    let faint = has_no_toe.then(|| colours.with_faint(simd, FAINT_SHARE_OF_CODES));
                    apply_levels_unrounded(simd, colours, self.plan.look.levels);
                    store::sixteen_bits(simd, colours, alpha, out);
                    run.redo(faint.flatten(), out, |pixel, position| {
                        let encoded = self.plan.encode(pixel, position);
                        self.plan.sixteen_bit_pixel(encoded, pixel)
                    });
                }
                Steps::Pq16(hdr, to_pq) => {
                    hdr.light(simd, colours, first);
                    let faint = colours.with_faint(simd, FAINT_SHARE);
                    to_pq.apply_to_each(simd, colours);
                    colours.clamp(simd, 0.0, 1.0);
                    store::sixteen_bits(simd, colours, alpha, out);
                    run.redo(faint, out, |pixel, position| {
                        self.plan.pq_pixel(pixel, position)
                    });
                }
                Steps::Linear(hdr) => {
                    hdr.light(simd, colours, first);
                    colours.transform(simd, self.plan.to_linear_output.as_mat3());
                    store::halves(simd, colours, alpha, out);
                }
            }
        }
    }
}

/// The stored pixels of one run.
struct Run<'a> {
    words: &'a [u32],
    pixel_format: PixelFormat,
    /// The first pixel's position.
    first: UVec2,
}

impl Run<'_> {
    /// Replaces the 16-bit results of the marked pixels with what a function makes of them.
    fn redo(
        &self,
        marks: Option<[bool; RUN]>,
        out: &mut [u32],
        reference: impl Fn(Vec4, UVec2) -> [u16; 4],
    ) {
        let Some(marks) = marks else { return };
        let pixels = self.words.chunks_exact(self.pixel_format.words());
        let results = bytemuck::cast_slice_mut::<_, [u16; 4]>(out);
        for (index, (words, result)) in pixels.zip(results).enumerate() {
            if marks[index] {
                let position = self.first + UVec2::X * index as u32;
                *result = reference(self.pixel_format.unpack(words), position);
            }
        }
    }
}
