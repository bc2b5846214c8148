//! Draws a picture and its histograms with a device and a texture view that the program made itself.
//! It needs none of hdrvis's features: `cargo run --no-default-features --example own_device`

use hdrvis::{Compositor, Gpu, Image, Look, Size, wgpu};

const SIDE: u32 = 512;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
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
    });

    // These four lines are all of hdrvis.
    let gpu = Gpu::from_device(device.clone(), queue.clone());
    let picture = gpu.upload(&Image::from_fn(Size::new(SIDE, SIDE)?, |_, y| {
        [1.0, 0.5, 0.25].map(|value| value * (y as f32 / -64.0).exp2())
    })?)?;
    let mut compositor = Compositor::new(&gpu, texture.format())?;
    compositor.draw_with_histograms(
        &picture,
        &Look::default(),
        &texture.create_view(&Default::default()),
    )?;

    // A real program would present the texture. This one reads its first pixel.
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 4,
        usage,
        mapped_at_creation: false,
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo {
            buffer: &buffer,
            layout: Default::default(),
        },
        Default::default(),
    );
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., drop);
    queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    println!("The first pixel is {:?}", &buffer.get_mapped_range(..)?[..]);
    Ok(())
}
