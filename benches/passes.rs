//! Decoding, the CPU paths and the GPU passes, on a generated picture: `cargo bench`

#![allow(missing_docs, reason = "criterion's macros declare public items")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hdrvis::{Backend, Compositor, Engine, Gpu, Image, Look, Operator, Size, Stops, wgpu};

const PIXELS: Throughput = Throughput::Elements(2048 * 1024);

/// The bytes of a file with smooth colour and a little grain.
fn file(extension: &str) -> Vec<u8> {
    let colour = |x: u32, y: u32| {
        [x, y, x + y].map(|wave| {
            ((wave as f32 / 150.0).sin() * 5.0).exp2()
                * (1.0 + ((x * 31) ^ (y * 17)) as f32 % 13.0 / 100.0)
        })
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture").with_extension(extension);
    Image::from_fn(Size::new(2048, 1024).unwrap(), colour)
        .unwrap()
        .save(&path)
        .unwrap();
    std::fs::read(path).unwrap()
}

fn decode(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("decode");
    for extension in ["hdr", "hdf", "exr", "pfm", "tiff"] {
        let bytes = file(extension);
        group
            .throughput(PIXELS)
            .bench_function(extension, |bencher| {
                bencher.iter(|| Image::from_bytes(bytes.clone()).unwrap())
            });
    }
}

fn cpu(criterion: &mut Criterion) {
    let (image, mut group) = (
        Image::from_bytes(file("hdr")).unwrap(),
        criterion.benchmark_group("cpu"),
    );
    for (backend, operator) in [
        (Backend::Cpu, Operator::Aces),
        (Backend::Cpu, Operator::Drago),
        (Backend::Cpu, Operator::Local),
        (Backend::Reference, Operator::Aces),
    ] {
        let (engine, look) = (
            Engine::new(backend).unwrap(),
            Look::default().with_operator(operator),
        );
        group
            .throughput(PIXELS)
            .bench_function(format!("{backend}/{operator}"), |bencher| {
                bencher.iter(|| engine.tone_map(&image, &look).unwrap())
            });
    }
}

fn gpu(criterion: &mut Criterion) {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let (gpu, image) = (
        Gpu::from_device(device.clone(), queue),
        Image::from_bytes(file("hdr")).unwrap(),
    );
    let mut group = criterion.benchmark_group("gpu");
    let engine = Engine::from(gpu.clone());
    group
        .throughput(PIXELS)
        .bench_function("upload, tone, read back", |bencher| {
            bencher.iter(|| engine.tone_map(&image, &Look::default()).unwrap())
        });

    let format = wgpu::TextureFormat::Rgba8Unorm;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: 1280,
            height: 720,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    let (picture, view, mut compositor) = (
        gpu.upload(&image).unwrap(),
        texture.create_view(&Default::default()),
        Compositor::new(&gpu, format).unwrap(),
    );
    for operator in [Operator::Aces, Operator::Agx, Operator::Local] {
        let mut look = Look::default().with_operator(operator);
        group.bench_function(format!("frame/{operator}"), |bencher| {
            bencher.iter(|| {
                look.exposure = Stops::new(0.1 - look.exposure.get()).unwrap();
                compositor
                    .draw_with_histograms(&picture, &look, &view)
                    .unwrap();
                device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            })
        });
    }
}

criterion_group! { name = benches; config = Criterion::default().sample_size(20); targets = decode, cpu, gpu }
criterion_main!(benches);
