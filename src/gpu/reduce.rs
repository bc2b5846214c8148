//! The pass that makes ever smaller copies of a picture, for viewing it zoomed out.

use super::Gpu;
use super::bands::{Bands, Texel, area_groups, split};
use super::shaders::Shader;
use super::work::{Bind, Work};
use crate::error::Result;
use crate::image::Size;
use glam::UVec2;

/// Mirrors `Job` in `wgsl/reduce.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Job {
    source_size: UVec2,
    source_first_row: u32,
    output_first_row: u32,
    start: UVec2,
    end: UVec2,
}
const _: () = assert!(size_of::<Job>() == 32);

/// Down to one pixel. Together they take 2.7 bytes for each of the picture's pixels.
pub(super) fn allocate(gpu: &Gpu, size: Size) -> Result<Vec<Bands>> {
    let sizes = std::iter::successors(Some(size), |size| {
        (size.pixels() > 1).then(|| size.halved())
    });
    sizes
        .skip(1)
        .map(|size| Bands::new(gpu, size, Texel::Reduced))
        .collect()
}

/// Recomputes what depends on one rectangle of the picture.
pub(super) fn refresh(
    work: &mut Work<'_>,
    picture: &Bands,
    reduced: &[Bands],
    mut start: UVec2,
    mut end: UVec2,
) -> Result<()> {
    for (source, output) in std::iter::once(picture).chain(reduced).zip(reduced) {
        (start, end) = (start / 2, (end + 1) / 2);
        for rows in split(start.y..end.y, output.band_rows.min(source.band_rows / 2)) {
            let job = Job {
                source_size: source.size.uvec2(),
                source_first_row: source.first_row(2 * rows.start),
                output_first_row: output.first_row(rows.start),
                start: start.with_y(rows.start),
                end: end.with_y(rows.end),
            };
            let binds = [
                Bind::Read(source.buffer(2 * rows.start)),
                Bind::uniform(&job),
                Bind::Write(output.buffer(rows.start)),
            ];
            work.dispatch(
                &source.kernel(Shader::Reduce, "reduce"),
                &binds,
                area_groups(job.end - job.start),
            )?;
        }
    }
    Ok(())
}
