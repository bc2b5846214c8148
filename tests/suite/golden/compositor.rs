//! The render pass: overlays, and drawing into a caller's texture.

use super::*;
use hdrvis::{Alpha, Compositor, Gpu, wgpu};
use wgpu::TextureFormat::{Rgba8Unorm, Rgba8UnormSrgb};

/// The side of the texture that is drawn into. Its rows need no padding in a copy.
const SIDE: u32 = 64;

#[test]
fn the_overlay_matches_a_cpu_drawn_one() {
    let translucent = with_alpha(&photograph(500, 300), Alpha::Straight, |x| x as f32 / 400.0);
    let cases = [
        (
            "two tiles",
            photograph(1100, 640),
            "operator = 'false-color', quantize = 'dither'",
        ),
        (
            "markers",
            through("hdf", &photograph(500, 300)),
            "black = 40, white = 190",
        ),
        ("alpha", translucent, "exposure = 1"),
        ("tiny", photograph(20, 9), "exposure = 0"),
    ];
    let engine = Engine::from(GPU.clone().with_band_bytes(1 << 20));
    check_each(cases, |(_, image, settings)| {
        let look = look(settings);
        let bare = reference_engine().tone_map(&image, &look).unwrap();
        let expected = reference_engine().overlay(&image, &look).unwrap();
        assert!(expected.pixels() != bare.pixels(), "nothing was drawn");

        let actual = engine.overlay(&image, &look).unwrap();
        if expected.histograms() == actual.histograms() {
            // A driver may round a card's colour to 8 bits before it blends it.
            assert_close(&expected, &actual, ANY_SHARE);
            return;
        }
        // One pixel in another bin moves the tip of a bar.
        let pairs = expected.pixels().iter().zip(actual.pixels());
        let far_off = pairs
            .filter(|(a, b)| largest_difference(*a, *b) > 1)
            .count();
        assert!(far_off < image.size().pixels() / 1000, "{far_off} differ");
    });
}

/// What a compositor draws into a texture on the caller's own device.
fn drawn(format: wgpu::TextureFormat, band_bytes: u64, image: &Image, look: &Look) -> Vec<[u8; 4]> {
    let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance = wgpu::Instance::new(descriptor);
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: SIDE,
            height: SIDE,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let view = texture.create_view(&Default::default());

    let gpu = Gpu::from_device(device.clone(), queue.clone()).with_band_bytes(band_bytes);
    let uploaded = gpu.upload(image).unwrap();
    let mut compositor = Compositor::new(&gpu, format).unwrap();
    compositor.draw(&uploaded, look, &view).unwrap();
    read_back(&device, &queue, &texture)
}

fn read_back(device: &wgpu::Device, queue: &wgpu::Queue, texture: &wgpu::Texture) -> Vec<[u8; 4]> {
    let bytes_per_row = 4 * SIDE;
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(SIDE * bytes_per_row),
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let destination = wgpu::TexelCopyBufferInfo {
        buffer: &buffer,
        layout: wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(bytes_per_row),
            ..Default::default()
        },
    };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., Result::unwrap);
    queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    buffer.get_mapped_range(..).unwrap().as_chunks().0.to_vec()
}

#[test]
fn an_srgb_target_is_not_encoded_twice() {
    let image = photograph(SIDE, SIDE);
    let look = Look::default();
    let expected = gpu_engine().tone_map(&image, &look).unwrap();
    // Drivers approximate the sRGB curve.
    check_each([(Rgba8Unorm, 0), (Rgba8UnormSrgb, 1)], |(format, limit)| {
        let actual = drawn(format, u64::MAX, &image, &look);
        let largest = largest_difference(actual.as_flattened(), expected.pixels().as_flattened());
        assert!(largest <= limit, "off by {largest}");
    });
}

/// The red codes of a black and white chequerboard that is drawn to fit, row by row.
fn drawn_chequerboard(side: u32) -> Vec<u8> {
    let board = Image::from_fn(size(side, side), |x, y| [((x + y) % 2) as f32; 3]).unwrap();
    let pixels = drawn(Rgba8Unorm, 4096, &board, &look("operator = 'clamp'"));
    pixels.iter().map(|pixel| pixel[0]).collect()
}

#[test]
fn zoomed_in_pixels_are_squares() {
    let square = SIDE / 4;
    for (index, code) in (0..).zip(drawn_chequerboard(4)) {
        let x = index % SIDE;
        let y = index / SIDE;
        let is_white = (x / square + y / square) % 2 == 1;
        assert_eq!(code, if is_white { 255 } else { 0 }, "at {x},{y}");
    }
}

#[test]
fn zoomed_out_detail_averages_in_linear_light() {
    const HALF_OF_THE_LIGHT: u8 = 186;

    check_each([100, 333, 1000], |side| {
        let codes = drawn_chequerboard(side);
        // The outermost pixels repeat the picture's edge.
        for y in 1..SIDE - 1 {
            for x in 1..SIDE - 1 {
                let code = codes[(y * SIDE + x) as usize];
                assert!(code.abs_diff(HALF_OF_THE_LIGHT) <= 2, "{code} at {x},{y}");
            }
        }
    });
}
