//! Mips: ever smaller copies of a picture, for viewing it zoomed out.

use crate::error::Result;
use crate::gpu::{
    Bands, Binding, Derived, GpuImage, PIXEL, Pass, PixelLayout, Recorder, Resource, area_groups,
    shader_struct, split, wgsl,
};
use crate::image::{Alpha, Image};
use glam::UVec2;
use std::ops::Range;
use std::sync::Arc;

/// Makes a rectangle of one mip from the level before it.
pub(crate) static HALVE: Pass = Pass {
    entry_point: "halve",
    sources: &[&PIXEL, &wgsl!("geometry/mips.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<HalveParams>("params"),
        Binding::write("output"),
    ],
};

shader_struct! {
    struct HalveParams {
        source_size: UVec2,
        source_first_row: u32,
        output_first_row: u32,
        /// The rectangle to make, in the output's pixels.
        start: UVec2,
        end: UVec2,
    }
}

/// A picture's mips, from half its size down to one pixel.
///
/// Together they take 2.7 bytes for each of the picture's pixels.
pub(crate) struct Mips(Vec<Bands>);

impl Derived for Mips {
    const SURVIVES_EDITS: bool = true;
}

impl std::ops::Deref for Mips {
    type Target = [Bands];

    fn deref(&self) -> &[Bands] {
        &self.0
    }
}

impl Mips {
    fn zeroed(image: &GpuImage) -> Result<Self> {
        let mut levels = Vec::new();
        let mut size = image.size();
        while size.pixels() > 1 {
            size = size.halved();
            levels.push(Bands::new(&image.gpu, "mip", size, PixelLayout::Mip)?);
        }
        Ok(Self(levels))
    }

    /// Recomputes what depends on the picture's rectangle from `start` up to `end`.
    fn refresh(
        &self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        mut start: UVec2,
        mut end: UVec2,
    ) -> Result<()> {
        let is_straight = image.spec.alpha == Alpha::Straight;
        let mut source = &image.bands;
        for output in self.iter() {
            start /= 2;
            end = (end + 1) / 2;
            let kernel = source
                .kernel(&HALVE)
                .with("STRAIGHT_ALPHA", is_straight.into());
            let step = output.band_rows.min(source.band_rows / 2);
            for rows in split(start.y..end.y, step) {
                let params = HalveParams {
                    source_size: source.size.uvec2(),
                    source_first_row: source.first_row(2 * rows.start),
                    output_first_row: output.first_row(rows.start),
                    start: start.with_y(rows.start),
                    end: end.with_y(rows.end),
                };
                let resources = [
                    Resource::Buffer(source.buffer(2 * rows.start)),
                    Resource::uniform(&params),
                    Resource::Buffer(output.buffer(rows.start)),
                ];
                recorder.dispatch(&kernel, &resources, area_groups(params.end - params.start))?;
            }
            source = output;
        }
        Ok(())
    }
}

impl GpuImage {
    /// The picture's mips, made the first time.
    pub(crate) fn mips(&self) -> Result<Arc<Mips>> {
        self.derived(|| {
            let mips = Mips::zeroed(self)?;
            let mut recorder = self.gpu.recorder();
            mips.refresh(&mut recorder, self, UVec2::ZERO, self.size().uvec2())?;
            recorder.submit()?;
            Ok(mips)
        })
    }

    /// Uploads the rectangles of a picture that have changed, and refreshes its mips once.
    ///
    /// Whole rows are sent, so that a rectangle is one write for each band that it reaches into.
    /// The statistics stay as they were until [`Self::measure`].
    pub(crate) fn update(&self, image: &Image, changes: &[Range<UVec2>]) -> Result<()> {
        let Some(mut bounds) = changes.first().cloned() else {
            return Ok(());
        };
        for area in changes {
            for rows in split(area.start.y..area.end.y, self.bands.band_rows) {
                let position = UVec2::new(0, rows.start);
                self.bands
                    .write(&self.gpu, position, image.rows(rows).words);
            }
            bounds = bounds.start.min(area.start)..bounds.end.max(area.end);
        }
        let mut recorder = self.gpu.recorder();
        self.mips()?
            .refresh(&mut recorder, self, bounds.start, bounds.end)?;
        recorder.submit()?;
        self.mark_edited();
        Ok(())
    }
}
