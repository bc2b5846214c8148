//! HDR on the way out: each operator's rendition, ACES 2.0, HDR files and LUTs.

mod aces2;
mod files;
mod luts;
mod peaks;
mod renditions;

use crate::support::{gpu_engine, reference_engine};
use hdrvis::{Headroom, Image, Look, Output, Pipeline};

fn pipeline(look: Look, headroom: f64, output: Output) -> Pipeline {
    let mut pipeline = Pipeline::from(look);
    pipeline.headroom = Headroom::new(headroom).unwrap();
    pipeline.output = output;
    pipeline
}

fn by_reference(image: &Image, pipeline: &Pipeline) -> Vec<[f32; 4]> {
    reference_engine()
        .render(image, pipeline)
        .unwrap()
        .pixels()
        .collect()
}

/// Fails unless the GPU is within one code of the reference: of 8 bits, or of 10 for PQ.
#[track_caller]
fn assert_backends_agree(image: &Image, pipeline: &Pipeline) {
    let code = if pipeline.output == Output::Pq16 {
        1.0 / 1023.0
    } else {
        1.001 / 255.0
    };
    let on_gpu = gpu_engine().render(image, pipeline).unwrap();
    for (index, (pixel, expected)) in on_gpu
        .pixels()
        .zip(by_reference(image, pipeline))
        .enumerate()
    {
        let is_close = pixel
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() <= code);
        assert!(
            is_close,
            "pixel {index} is {pixel:?} on the GPU, and should be {expected:?}"
        );
    }
}
