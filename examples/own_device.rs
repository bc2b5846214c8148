//! Draws a picture and its histograms with a device and a texture that the program made itself.
//!
//! It needs none of hdrvis's features: `cargo run --no-default-features --example own_device`

use hdrvis::{Compositor, Gpu, Image, Look, Size, wgpu};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIDE: u32 = 512;

fn main() -> Result<()> {
    let (device, queue) = open_device()?;
    let texture = create_target(&device);
    let view = texture.create_view(&Default::default());

    // These five lines are all of hdrvis.
    let image = Image::from_fn(Size::new(SIDE, SIDE)?, fading_orange)?;
    let gpu = Gpu::from_device(device.clone(), queue.clone());
    let picture = gpu.upload(&image)?;
    let mut compositor = Compositor::new(&gpu, texture.format())?;
    compositor.draw_with_histograms(&picture, &Look::default(), &view)?;

    // A real program would present the texture.
    let pixel = read_first_pixel(&device, &queue, &texture)?;
    println!("The first pixel is {pixel:?}");
    Ok(())
}

/// One stop darker every 64 rows.
fn fading_orange(_x: u32, y: u32) -> [f32; 3] {
    let brightness = (y as f32 / -64.0).exp2();
    [1.0, 0.5, 0.25].map(|value| value * brightness)
}

fn open_device() -> Result<(wgpu::Device, wgpu::Queue)> {
    let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance = wgpu::Instance::new(descriptor);
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    Ok(pollster::block_on(
        adapter.request_device(&Default::default()),
    )?)
}

fn create_target(device: &wgpu::Device) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: Some("the program's own target"),
        size: wgpu::Extent3d {
            width: SIDE,
            height: SIDE,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    })
}

fn read_first_pixel(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    texture: &wgpu::Texture,
) -> Result<Vec<u8>> {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("one pixel"),
        size: 4,
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let destination = wgpu::TexelCopyBufferInfo {
        buffer: &buffer,
        layout: Default::default(),
    };
    let one_pixel = wgpu::Extent3d::default();
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, one_pixel);
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., drop);
    queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(buffer.get_mapped_range(..)?.to_vec())
}
