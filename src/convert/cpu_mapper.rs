//! Tone-mapping on the CPU, strip by strip, by the fast path where there is one.

use super::backend::Backend;
use crate::analysis::statistics::Statistics;
use crate::analysis::statistics::fast::{self, SceneHistogram};
use crate::base::Simd;
use crate::error::Result;
use crate::formats::Source;
use crate::formats::display::strip_rows;
use crate::image::Rows;
use crate::look::operator::Anchor;
use crate::look::{Operator, Pipeline};
use crate::tone::fast::FastTone;
use crate::tone::grid::{Grid, GridLayout, Splat};
use crate::tone::levels::Histograms;
use crate::tone::{AlphaUse, TonePlan};
use std::sync::Arc;

/// A picture that will be tone-mapped on the CPU.
pub(crate) struct CpuMapper<'a> {
    pub(super) source: Source<'a>,
    /// Otherwise only the reference runs.
    is_fast: bool,
    /// What an operator adapts to, if not to this picture.
    pub(super) adapted_to: Option<Statistics>,
}

/// What one tone-mapping is to give.
#[derive(Clone, Copy)]
pub(crate) struct ToneRequest<'a> {
    pub pipeline: &'a Pipeline,
    pub alpha_use: AlphaUse,
    /// Otherwise the histograms may come back empty.
    pub is_counted: bool,
}

/// One strip's result.
struct Strip {
    bytes: Vec<u8>,
    counts: [u32; 256],
}

impl Default for Strip {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            counts: [0; 256],
        }
    }
}

impl<'a> CpuMapper<'a> {
    /// For the fast path, where there is one.
    pub fn fast(source: Source<'a>) -> Self {
        Self {
            source,
            is_fast: true,
            adapted_to: None,
        }
    }

    /// For the reference alone.
    pub fn reference(source: Source<'a>) -> Self {
        Self {
            is_fast: false,
            ..Self::fast(source)
        }
    }

    /// Does some work on the picture that a pipeline starts from, which a gain map can change.
    fn on_rendition<T>(
        &mut self,
        pipeline: &Pipeline,
        work: impl FnOnce(&mut CpuMapper<'_>) -> Result<T>,
    ) -> Result<T> {
        let Source::Whole(image) = self.source else {
            return work(self);
        };
        let rendition = image.rendition_for(pipeline)?;
        work(&mut CpuMapper {
            source: Source::Whole(&rendition),
            is_fast: self.is_fast,
            adapted_to: self.adapted_to.clone(),
        })
    }

    fn measure(&mut self, of_strip: impl Fn(Rows<'_>) -> Statistics + Sync) -> Result<Statistics> {
        let mut statistics = Statistics::default();
        self.source
            .fold(of_strip, |strip| statistics.merge(strip))?;
        Ok(statistics)
    }

    /// All statistics, the scene histogram included, of what a pipeline starts from.
    pub fn statistics(&mut self, pipeline: &Pipeline) -> Result<Statistics> {
        let of_strip = match self.is_fast {
            true => |rows: Rows<'_>| fast::measure(Simd::detect(), rows, SceneHistogram::Counted),
            false => |rows: Rows<'_>| Statistics::measure(rows),
        };
        self.on_rendition(pipeline, |mapper| mapper.measure(of_strip))
    }

    /// What a pipeline's operator needs to know of the whole picture. Most need nothing.
    pub fn anchoring_statistics(&mut self, pipeline: &Pipeline) -> Result<Statistics> {
        match (pipeline.anchor(), &self.adapted_to) {
            (Anchor::Absolute, _) => Ok(Statistics::default()),
            (Anchor::GeometricMean, Some(statistics)) => Ok(statistics.clone()),
            (Anchor::GeometricMean, None) if self.is_fast => {
                self.measure(|rows| fast::measure(Simd::detect(), rows, SceneHistogram::Skipped))
            }
            (Anchor::GeometricMean, None) => self.measure(Statistics::measure),
        }
    }

    /// The plan, after the passes over the picture that its operator needs beforehand.
    pub fn plan(&mut self, pipeline: &Pipeline, alpha_use: AlphaUse) -> Result<TonePlan> {
        let statistics = self.anchoring_statistics(pipeline)?;
        let mut plan = TonePlan::new(pipeline, &self.source.spec().colour, alpha_use, &statistics);
        if plan.look.operator == Operator::Local {
            plan.grid = Some(Arc::new(self.grid(statistics.geometric_mean())?));
        }
        Ok(plan)
    }

    fn grid(&mut self, geometric_mean: f64) -> Result<Grid> {
        let grid_layout = GridLayout::new(self.source.spec().size);
        let mut sums = vec![[0; 2]; grid_layout.node_count()];
        let add = |splats: &Vec<Splat>| {
            for splat in splats {
                let [offsets, count] = &mut sums[splat.node];
                *offsets += splat.offset;
                *count += 1;
            }
        };
        self.source
            .fold(|rows| grid_layout.splat(rows, geometric_mean), add)?;
        Ok(Grid::blur(grid_layout, &sums))
    }

    /// The histograms of the SDR rendition.
    pub fn count(&mut self, pipeline: &Pipeline, alpha_use: AlphaUse) -> Result<Histograms> {
        let request = ToneRequest {
            pipeline: &pipeline.sdr(),
            alpha_use,
            is_counted: true,
        };
        let (histograms, _) = self.tone_strips(request, |_, _, _| Ok(()), |_| Ok(()))?;
        Ok(histograms)
    }

    /// Fills `out` with the whole picture. Gives what [`Self::tone_strips`] gives.
    pub fn tone_into(
        &mut self,
        pipeline: &Pipeline,
        alpha_use: AlphaUse,
        out: &mut [u32],
    ) -> Result<(Histograms, Backend)> {
        let out = bytemuck::cast_slice_mut::<_, u8>(out);
        let mut filled = 0;
        let copy = |_, rgba: &[u8], strip: &mut Vec<u8>| {
            rgba.clone_into(strip);
            Ok(())
        };
        let request = ToneRequest {
            pipeline,
            alpha_use,
            is_counted: true,
        };
        self.tone_strips(request, copy, |strip| {
            out[filled..][..strip.len()].copy_from_slice(strip);
            filled += strip.len();
            Ok(())
        })
    }

    /// `encode` gets each strip's number and RGBA on some thread. `write` gets what it made, in
    /// order.
    ///
    /// Gives the histograms, and the path that ran.
    pub fn tone_strips(
        &mut self,
        request: ToneRequest<'_>,
        encode: impl Fn(usize, &[u8], &mut Vec<u8>) -> Result<()> + Sync,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<(Histograms, Backend)> {
        let ToneRequest {
            pipeline,
            alpha_use,
            is_counted,
        } = request;
        self.on_rendition(pipeline, |mapper| {
            let plan = mapper.plan(pipeline, alpha_use)?;
            let fast = mapper.fast_path(&plan);
            let compute = |rows: Rows<'_>, rgba: &mut Vec<u32>, strip: &mut Strip| {
                rgba.resize(rows.pixel_count() * pipeline.output.words(), 0);
                strip.counts.fill(0);
                match &fast {
                    Some(fast) => {
                        fast.tone_rows(rows, rgba, is_counted.then_some(&mut strip.counts))
                    }
                    None => plan.tone_rows(rows, rgba, &mut strip.counts),
                }
                let number = rows.first / strip_rows(rows.spec.size);
                encode(
                    number as usize,
                    bytemuck::cast_slice(rgba),
                    &mut strip.bytes,
                )
            };
            let mut counts = [0; 256];
            mapper.source.for_each_strip(compute, |strip| {
                for (sum, count) in counts.iter_mut().zip(strip.counts) {
                    *sum += count;
                }
                write(&strip.bytes)
            })?;
            let path = if fast.is_some() {
                Backend::Cpu
            } else {
                Backend::Reference
            };
            Ok((Histograms::new(counts, pipeline.look.levels), path))
        })
    }

    fn fast_path<'p>(&self, plan: &'p TonePlan) -> Option<FastTone<'p>> {
        let spec = self.source.spec();
        if !self.is_fast || !FastTone::is_worthwhile(spec.size) {
            return None;
        }
        FastTone::new(plan, spec, Simd::detect())
    }
}
