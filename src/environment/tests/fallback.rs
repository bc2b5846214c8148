//! What an engine does when its device fails.

use super::{largest_difference, latlong, paint};
use crate::analysis::flip::PixelsPerDegree;
use crate::convert::{Backend, Engine, Processor, Workload};
use crate::environment::prefilter::{FaceSize, PrefilterOptions};
use crate::environment::{Camera, Environment, Projection};
use crate::error::{ErrorKind, Result};
use crate::gpu::Gpu;
use crate::image::Image;

type Job<'a> = &'a dyn Fn(&Engine) -> Result<Image>;

fn sky() -> Environment {
    Environment::new(paint(&latlong(64), |direction| direction.abs() + 0.1)).unwrap()
}

/// The last mip of a prefiltered sky. `meddle` is called whenever there is progress.
fn prefiltered(engine: &Engine, meddle: impl Fn() + Sync) -> Result<Image> {
    let options = PrefilterOptions {
        size: FaceSize::new(32)?,
        ..PrefilterOptions::default()
    };
    let lighting = engine.prefilter_with_progress(&sky(), options, &|_| meddle())?;
    Ok(lighting.specular.mips().last().unwrap().clone())
}

fn cpu() -> Engine {
    Engine::new(Backend::Cpu).unwrap()
}

fn takes_gpu(engine: &Engine) -> bool {
    matches!(
        engine.processor(Workload::CoreSeconds(1.0)),
        Processor::Gpu(_)
    )
}

#[test]
fn auto_finishes_on_the_cpu_when_the_device_is_lost_in_mid_job() {
    let gpu = Gpu::new().unwrap();
    let engine = Engine::automatic_on(gpu.clone());
    assert!(takes_gpu(&engine));
    let result = prefiltered(&engine, || gpu.device.destroy()).unwrap();
    let expected = prefiltered(&cpu(), || ()).unwrap();
    assert_eq!(largest_difference(&result, &expected), 0.0);
    assert!(!takes_gpu(&engine));
}

#[test]
fn auto_finishes_on_the_cpu_whichever_buffer_the_device_has_no_memory_for() {
    let sky = sky();
    let darker = paint(&latlong(64), |direction| direction.abs());
    let camera = Camera::new(Projection::Angular);
    let jobs: [Job<'_>; 3] = [
        &|engine| engine.remap(&sky, camera, None),
        &|engine| prefiltered(engine, || ()),
        &|engine| {
            engine
                .flip(&darker, sky.image(), PixelsPerDegree::default())?
                .to_image()
        },
    ];
    let gpu = Gpu::new().unwrap();
    let engine = Engine::automatic_on(gpu.clone());
    for job in jobs {
        let expected = job(&cpu()).unwrap();
        for buffers in [0, 1, 3] {
            gpu.run_out_of_memory_after(buffers);
            assert!(job(&gpu.clone().into()).unwrap_err().is_out_of_memory());
            gpu.run_out_of_memory_after(buffers);
            assert_eq!(largest_difference(&job(&engine).unwrap(), &expected), 0.0);
        }
    }
    // Memory may come back, so the device is tried again.
    assert!(takes_gpu(&engine));
}

#[test]
fn a_device_that_was_asked_for_is_not_replaced() {
    let gpu = Gpu::new().unwrap();
    let outcome = prefiltered(&gpu.clone().into(), || gpu.device.destroy());
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Gpu);
}
