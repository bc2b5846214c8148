//! The pass that brings the visible part of a picture to the screen's pixels.

use super::placement::{MAPPING, Mapping, Placement};
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, GpuImage, PIXEL, Pass, Recorder, Resource, area_groups, shader_struct, split,
    wgsl,
};
use crate::image::Alpha;
use glam::{DVec2, UVec2};

/// The filter reaches two rows beyond a band; one more allows for rounding.
const FILTER_REACH: f64 = 3.0;

/// Adds one band's share to a frame.
pub(crate) static RESAMPLE: Pass = Pass {
    entry_point: "resample",
    sources: &[&PIXEL, &MAPPING, &wgsl!("geometry/resample.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<ResampleParams>("params"),
        Binding::write("frame"),
        Binding::write("frame_marks"),
    ],
};

shader_struct! {
    /// The band that is read, and the rectangle of the frame that is written.
    struct ResampleParams {
        source_size: UVec2,
        source_rows: UVec2,
        start: UVec2,
        end: UVec2,
        mapping: Mapping,
        padding: [u32; 2],
        frame_width: u32,
        frame_first_row: u32,
    }
}

/// Fills `frame` with the picture, and `marks`, which has the same bands, with its odd values.
///
/// What the picture does not cover may keep older values.
/// From 100% up, pixels are rectangles. Below that they are averaged, from the nearest larger mip.
pub(crate) fn resample(
    recorder: &mut Recorder<'_>,
    image: &GpuImage,
    mut placement: Placement,
    frame: &Bands,
    marks: &Bands,
) -> Result<()> {
    for (_, buffer) in marks.iter() {
        recorder.clear(buffer);
    }
    let (start, end) = placement.covered(image.size(), frame.size);
    if start.x >= end.x {
        return Ok(());
    }
    let is_filtered = placement.zoom < 1.0;
    let mips;
    let mut source = &image.bands;
    if placement.zoom <= 0.5 {
        mips = image.mips()?;
        let level = (placement.zoom.recip().log2() as usize).min(mips.len());
        source = mips[..level].last().unwrap_or(source);
        placement = placement.at_mip(level);
    }
    let adds = source.iter().count() > 1;
    for (_, buffer) in frame.iter().filter(|_| adds) {
        recorder.clear(buffer);
    }
    let weighs_by_alpha = is_filtered && image.spec.alpha == Alpha::Straight;
    let kernel = source
        .kernel(&RESAMPLE)
        .with("FILTERED", is_filtered.into())
        .with("WEIGHS_BY_ALPHA", weighs_by_alpha.into())
        .with("ADDS", adds.into());

    let frame_row = |source_row: f64| placement.to_frame(DVec2::new(0.0, source_row)).y as u32;
    for (source_rows, buffer) in source.iter() {
        let top = frame_row(f64::from(source_rows.start) - FILTER_REACH);
        let bottom = frame_row(f64::from(source_rows.end) + FILTER_REACH).saturating_add(1);
        for rows in split(start.y.max(top)..end.y.min(bottom), frame.band_rows) {
            if rows.is_empty() {
                continue;
            }
            let params = ResampleParams {
                source_size: source.size.uvec2(),
                source_rows: UVec2::new(source_rows.start, source_rows.end),
                start: start.with_y(rows.start),
                end: end.with_y(rows.end),
                mapping: placement.mapping(),
                padding: [0; 2],
                frame_width: frame.size.width(),
                frame_first_row: frame.first_row(rows.start),
            };
            let resources = [
                Resource::Buffer(buffer),
                Resource::uniform(&params),
                Resource::Buffer(frame.buffer(rows.start)),
                Resource::Buffer(marks.buffer(rows.start)),
            ];
            recorder.dispatch(&kernel, &resources, area_groups(params.end - params.start))?;
        }
    }
    Ok(())
}
