//! A picture that is about to be tone-mapped, on either backend.

use super::strips::Source;
use crate::analysis::statistics::Statistics;
use crate::analysis::statistics::fast;
use crate::base::Simd;
use crate::base::zeroed;
use crate::error::Result;
use crate::gpu::GpuImage;
use crate::image::{ImageSpec, Rows};
use crate::look::operator::Anchor;
use crate::look::{Look, LookSettings, Operator};
use crate::present::cards::Card;
use crate::present::reference::{draw_card, over_checkerboard};
use crate::tone::auto::{auto_exposure, auto_levels};
use crate::tone::fast::FastTone;
use crate::tone::grid::{Grid, Lattice};
use crate::tone::levels::Histograms;
use crate::tone::{AlphaUse, TonePlan};
use glam::UVec2;
use std::sync::Arc;

pub(crate) enum ToneMapper<'a> {
    Cpu(CpuMapper<'a>),
    Gpu(Arc<GpuImage>),
}

impl ToneMapper<'_> {
    pub fn spec(&self) -> &ImageSpec {
        match self {
            Self::Cpu(subject) => subject.source.spec(),
            Self::Gpu(image) => &image.spec,
        }
    }

    pub fn computed_by(&self, look: &Look) -> super::Backend {
        let Self::Cpu(mapper) = self else {
            return super::Backend::Gpu;
        };
        let plan = TonePlan::new(*look, AlphaUse::Opaque, &Statistics::default());
        let is_fast = mapper.is_fast
            && self.spec().size.pixels() >= FastTone::WORTHWHILE_PIXELS
            && FastTone::new(&plan, self.spec().pixel_format, Simd::detect()).is_some();
        if is_fast {
            super::Backend::Cpu
        } else {
            super::Backend::Reference
        }
    }

    /// The look that the settings give for this picture, with the automatic values measured.
    pub fn resolve(&mut self, settings: &LookSettings, alpha_use: AlphaUse) -> Result<Look> {
        let mut look = settings.apply(Look::for_spec(self.spec()))?;
        if settings.wants_auto_exposure() {
            let statistics = match self {
                Self::Cpu(subject) => Arc::new(subject.measure(Statistics::measure)?),
                Self::Gpu(image) => image.statistics()?,
            };
            look.exposure = auto_exposure(&statistics, look.operator);
        }
        if settings.wants_auto_levels() {
            let histograms = match self {
                Self::Cpu(subject) => subject.tone_strips(
                    ToneRequest {
                        look,
                        alpha_use,
                        is_deep: false,
                        is_counted: true,
                    },
                    |_, _| Ok(()),
                    |_| Ok(()),
                )?,
                Self::Gpu(image) => image.tone_map(look, alpha_use, 0)?.1,
            };
            look.levels = settings.levels_with(look.levels, auto_levels(&histograms.original));
        }
        Ok(look)
    }

    /// The whole picture as RGBA.
    pub fn tone_map(&mut self, request: ToneRequest) -> Result<(Vec<u32>, Histograms)> {
        let (size, words) = (self.spec().size, request.words());
        let subject = match self {
            Self::Cpu(subject) => subject,
            Self::Gpu(image) => return image.tone_map(request.look, request.alpha_use, words),
        };
        let (mut pixels, mut filled) = (zeroed::<u32>(size.pixels() * words)?, 0);
        let copy = |rgba: &[u8], strip: &mut Vec<u8>| {
            rgba.clone_into(strip);
            Ok(())
        };
        let histograms = subject.tone_strips(request, copy, |strip| {
            bytemuck::cast_slice_mut(&mut pixels)[filled..][..strip.len()].copy_from_slice(strip);
            filled += strip.len();
            Ok(())
        })?;
        Ok((pixels, histograms))
    }

    /// What the render pass composites: the opaque picture with cards on top.
    pub fn overlay(&mut self, look: Look, cards: &[Card]) -> Result<(Vec<u32>, Histograms)> {
        if let Self::Gpu(image) = self {
            return image.overlay(look, cards);
        }
        let (size, alpha_use) = (self.spec().size, AlphaUse::new(self.spec().alpha, false));
        let (mut words, histograms) = self.tone_map(ToneRequest {
            look,
            alpha_use,
            is_deep: false,
            is_counted: true,
        })?;
        let pixels = bytemuck::cast_slice_mut::<_, [u8; 4]>(&mut words);
        for (index, pixel) in (0..).zip(&mut *pixels).filter(|(_, pixel)| pixel[3] < 255) {
            *pixel = over_checkerboard(
                *pixel,
                UVec2::new(index % size.width(), index / size.width()),
            );
        }
        cards
            .iter()
            .for_each(|card| draw_card(card, &histograms, size, pixels));
        Ok((words, histograms))
    }
}

/// What one tone-mapping is to give.
#[derive(Clone, Copy)]
pub(crate) struct ToneRequest {
    pub look: Look,
    pub alpha_use: AlphaUse,
    /// 16 bits a sample.
    pub is_deep: bool,
    /// Otherwise the histograms may come back empty.
    pub is_counted: bool,
}

impl ToneRequest {
    fn words(self) -> usize {
        if self.is_deep { 2 } else { 1 }
    }
}

pub(crate) struct CpuMapper<'a> {
    pub source: Source<'a>,
    /// Otherwise only the reference runs.
    pub is_fast: bool,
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

impl CpuMapper<'_> {
    fn fold<T: Default + Send>(
        &mut self,
        of_strip: impl Fn(Rows<'_>) -> T + Sync,
        mut add: impl FnMut(&T),
    ) -> Result<()> {
        let compute = |rows: Rows<'_>, _: &mut _, result: &mut T| {
            *result = of_strip(rows);
            Ok(())
        };
        self.source.for_each_strip(compute, |result| {
            add(result);
            Ok(())
        })
    }

    fn measure(&mut self, of_strip: impl Fn(Rows<'_>) -> Statistics + Sync) -> Result<Statistics> {
        let mut statistics = Statistics::default();
        self.fold(of_strip, |strip| statistics.merge(strip))?;
        Ok(statistics)
    }

    /// Makes the passes over the picture that the operator needs beforehand.
    pub fn tone(&mut self, look: Look, alpha_use: AlphaUse) -> Result<TonePlan> {
        let statistics = match look.operator.anchor() {
            Anchor::Absolute => Statistics::default(),
            Anchor::GeometricMean if self.is_fast => {
                self.measure(|rows| fast::measure(Simd::detect(), rows))?
            }
            Anchor::GeometricMean => self.measure(Statistics::measure)?,
        };
        let mut tone = TonePlan::new(look, alpha_use, &statistics);
        if look.operator == Operator::Local {
            let lattice = Lattice::new(self.source.spec().size);
            let mut sums = vec![[0; 2]; lattice.node_count()];
            let add = |samples: &Vec<(usize, u32)>| {
                samples.iter().for_each(|&(node, offset)| {
                    sums[node] = [sums[node][0] + offset, sums[node][1] + 1]
                })
            };
            self.fold(|rows| lattice.splat(rows, statistics.geometric_mean()), add)?;
            tone.grid = Some(Arc::new(Grid::blur(lattice, &sums)));
        }
        Ok(tone)
    }

    /// `encode` gets each strip's RGBA on some thread; `write` gets what it made, in order.
    pub fn tone_strips(
        &mut self,
        request: ToneRequest,
        encode: impl Fn(&[u8], &mut Vec<u8>) -> Result<()> + Sync,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Histograms> {
        let tone = self.tone(request.look, request.alpha_use)?;
        let spec = self.source.spec();
        let may_be_fast =
            self.is_fast && !request.is_deep && spec.size.pixels() >= FastTone::WORTHWHILE_PIXELS;
        let fast = may_be_fast
            .then(|| FastTone::new(&tone, spec.pixel_format, Simd::detect()))
            .flatten();
        let mut counts = [0; 256];
        self.source.for_each_strip(
            |rows, rgba, strip: &mut Strip| {
                rgba.resize(rows.pixel_count() * request.words(), 0);
                strip.counts.fill(0);
                match &fast {
                    Some(fast) => {
                        fast.tone_rows(rows, rgba, request.is_counted.then_some(&mut strip.counts))
                    }
                    None if request.is_deep => {
                        tone.tone_rows_deep(rows, bytemuck::cast_slice_mut(rgba), &mut strip.counts)
                    }
                    None => tone.tone_rows(rows, bytemuck::cast_slice_mut(rgba), &mut strip.counts),
                }
                encode(bytemuck::cast_slice(rgba), &mut strip.bytes)
            },
            |strip| {
                counts
                    .iter_mut()
                    .zip(strip.counts)
                    .for_each(|(sum, count)| *sum += count);
                write(&strip.bytes)
            },
        )?;
        Ok(Histograms::new(counts, request.look.levels))
    }
}
