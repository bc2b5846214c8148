//! The table of the split-sum approximation, from Karis, "Real Shading in Unreal Engine 4" (2013).
//!
//! The twin is `wgsl/environment/brdf.wgsl`. The normal is +Z, and the view lies in the XZ plane.

use crate::base::Size;
use crate::error::Result;
use crate::gpu::{
    Binding, Gpu, GpuImage, Kernel, Pass, Resource, area_groups, shader_struct, wgsl,
};
use crate::image::{Image, ImageSpec, PixelFormat};
use glam::{UVec2, Vec2, Vec4};
use std::f32::consts::PI;

pub(super) const SIDE: u32 = 128;
const SAMPLES: u32 = 1024;

/// Fills some rows of the table.
pub(in crate::environment) static INTEGRATE_BRDF: Pass = Pass {
    entry_point: "integrate_brdf",
    sources: &[&wgsl!("environment/brdf.wgsl", SAMPLES = SAMPLES)],
    bindings: &[
        Binding::uniform::<BrdfParams>("params"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// The twin of `BrdfParams` in `wgsl/environment/brdf.wgsl`.
    struct BrdfParams {
        /// The start and end of the output's band.
        rows: UVec2,
        side: u32,
    }
}

/// The table with so many texels a side, made on the GPU if there is one.
pub(crate) fn table(side: u32, gpu: Option<&Gpu>) -> Result<Image> {
    let spec = ImageSpec::new(Size::new(side, side)?, PixelFormat::Float);
    if let Some(gpu) = gpu {
        return table_on_gpu(gpu, spec);
    }
    let value_at = |texel: u32| (texel as f32 + 0.5) / side as f32;
    let mut rows = Vec::new();
    for y in 0..side {
        let alpha = value_at(y).powi(2);
        let draws: Vec<_> = (0..SAMPLES)
            .map(|index| draw_halfway(index, alpha))
            .collect();
        rows.push((alpha, draws));
    }
    Image::generate(spec, |x, y| {
        let (alpha, draws) = &rows[y as usize];
        let cos_view = value_at(x);
        let view = Vec2::new((1.0 - cos_view * cos_view).sqrt(), cos_view);
        let terms = draws
            .iter()
            .map(|draw| draw.weight * scale_and_bias(view, draw.halfway, *alpha));
        let mean = terms.sum::<Vec2>() / SAMPLES as f32;
        Vec4::new(mean.x, mean.y, 0.0, 1.0)
    })
}

/// A halfway vector that was drawn from GGX.
#[derive(Clone, Copy)]
struct Draw {
    /// Its X and Z.
    halfway: Vec2,
    weight: f32,
}

/// Draws with a Hammersley point. By symmetry, half a turn is enough.
fn draw_halfway(index: u32, alpha: f32) -> Draw {
    // The share of the distribution that is steeper is the square of this. That gives more samples
    // to the tail, where a grazing view finds its light.
    let root = (index as f32 + 0.5) / SAMPLES as f32;
    let turn = (index.reverse_bits() >> 8) as f32 / 16_777_216.0 + 0.5 / SAMPLES as f32;
    let tangent = alpha * (1.0 - root * root).sqrt() / root;
    Draw {
        halfway: Vec2::new(tangent * (PI * turn).cos(), 1.0) / (1.0 + tangent * tangent).sqrt(),
        weight: 2.0 * root,
    }
}

/// One sample's term of the factor of F0, and of what is added to that.
#[inline]
fn scale_and_bias(view: Vec2, halfway: Vec2, alpha: f32) -> Vec2 {
    let cos_between = view.dot(halfway).max(0.0);
    let cos_light = (2.0 * cos_between * halfway.y - view.y).max(0.0);
    // Schlick's masking, with k = alpha / 2.
    let masking_divisor = |cosine: f32| cosine + 0.5 * alpha * (1.0 - cosine);
    let divisor = masking_divisor(view.y) * masking_divisor(cos_light) * halfway.y;
    let visibility = cos_light * cos_between / divisor;
    let fresnel = (1.0 - cos_between).powi(5);
    visibility * Vec2::new(1.0 - fresnel, fresnel)
}

fn table_on_gpu(gpu: &Gpu, spec: ImageSpec) -> Result<Image> {
    let side = spec.size.width();
    let output = GpuImage::zeroed(gpu, spec)?;
    let mut recorder = gpu.recorder();
    for (rows, band) in output.bands.iter() {
        let params = BrdfParams {
            rows: UVec2::new(rows.start, rows.end),
            side,
        };
        let resources = [Resource::uniform(&params), Resource::Buffer(band)];
        let groups = area_groups(UVec2::new(side, rows.len() as u32));
        recorder.dispatch(&Kernel::new(&INTEGRATE_BRDF), &resources, groups)?;
    }
    recorder.finish()?;
    output.download()
}
