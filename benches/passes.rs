//! Decoding, the CPU paths and the GPU passes, on a generated picture: `cargo bench`
//!
//! `cargo bench -- gpu` runs only the rows with that word in their name.

use hdrvis::{Backend, Compositor, Engine, Gpu, Image, Look, Operator, Size, Stops, wgpu};
use std::hint::black_box;
use std::time::Instant;

const WIDTH: u32 = 2048;
const HEIGHT: u32 = 1024;
const RUNS: usize = 21;
const WINDOW_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// Prints the median time of a job and the range of its middle half, after a run to warm up.
fn time<T>(name: &str, mut job: impl FnMut() -> T) {
    let mut words = std::env::args().skip(1);
    let wanted = words.find(|word| !word.starts_with('-'));
    if wanted.is_some_and(|word| !name.contains(&word)) {
        return;
    }
    black_box(job());
    let mut milliseconds = [0.0; RUNS].map(|_| {
        let start = Instant::now();
        black_box(job());
        1000.0 * start.elapsed().as_secs_f64()
    });
    milliseconds.sort_by(f64::total_cmp);
    let [low, median, high] = [1, 2, 3].map(|quartile| milliseconds[quartile * RUNS / 4]);
    let rate = f64::from(WIDTH * HEIGHT) / median / 1000.0;
    println!("{name:28} {median:7.2} ms ({low:.2} to {high:.2}), {rate:.0} megapixels a second");
}

/// Smooth waves over ten stops, with a little grain.
fn colour(x: u32, y: u32) -> [f32; 3] {
    let grain = 1.0 + ((x * 31) ^ (y * 17)) as f32 % 13.0 / 100.0;
    [x, y, x + y].map(|distance| {
        let stops = (distance as f32 / 150.0).sin() * 5.0;
        stops.exp2() * grain
    })
}

/// The bytes of the picture's file.
fn file(extension: &str) -> Vec<u8> {
    let image = Image::from_fn(Size::new(WIDTH, HEIGHT).unwrap(), colour).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture").with_extension(extension);
    image.save(&path).unwrap();
    std::fs::read(path).unwrap()
}

fn decode() {
    for extension in ["hdr", "hdf", "exr", "pfm", "tiff"] {
        let bytes = file(extension);
        time(&format!("decode/{extension}"), || {
            Image::from_bytes(bytes.clone()).unwrap()
        });
    }
}

fn cpu() {
    let image = Image::from_bytes(file("hdr")).unwrap();
    let cases = [
        (Backend::Cpu, Operator::Aces),
        (Backend::Cpu, Operator::Drago),
        (Backend::Cpu, Operator::Local),
        (Backend::Reference, Operator::Aces),
    ];
    for (backend, operator) in cases {
        let engine = Engine::new(backend).unwrap();
        let look = Look::default().with_operator(operator);
        time(&format!("{backend}/{operator}"), || {
            engine.tone_map(&image, &look).unwrap()
        });
    }
}

fn open_device() -> (wgpu::Device, wgpu::Queue) {
    let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance = wgpu::Instance::new(descriptor);
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    pollster::block_on(adapter.request_device(&Default::default())).unwrap()
}

/// A texture that stands in for a window.
fn window_view(device: &wgpu::Device) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("window"),
        size: wgpu::Extent3d {
            width: 1280,
            height: 720,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: WINDOW_FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

fn gpu() {
    let (device, queue) = open_device();
    let gpu = Gpu::from_device(device.clone(), queue);
    let image = Image::from_bytes(file("hdr")).unwrap();

    let engine = Engine::from(gpu.clone());
    time("gpu/upload, tone, read back", || {
        engine.tone_map(&image, &Look::default()).unwrap()
    });

    let picture = gpu.upload(&image).unwrap();
    let view = window_view(&device);
    let mut compositor = Compositor::new(&gpu, WINDOW_FORMAT).unwrap();
    for operator in [Operator::Aces, Operator::Agx, Operator::Local] {
        let mut look = Look::default().with_operator(operator);
        time(&format!("gpu/frame/{operator}"), || {
            // The exposure alternates, or the compositor would keep its last frame.
            look.exposure = Stops::new(0.1 - look.exposure.get()).unwrap();
            compositor
                .draw_with_histograms(&picture, &look, &view)
                .unwrap();
            device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        });
    }
}

fn main() {
    decode();
    cpu();
    gpu();
}
