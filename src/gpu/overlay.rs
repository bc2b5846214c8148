//! The composite of a whole picture, read back. It is drawn in tiles, since a texture is limited in size.

use super::composite::Pane;
use super::resample::Placement;
use super::{Compositor, Gpu, GpuImage};
use crate::cpu::overlay::Card;
use crate::cpu::reference::levels::Histograms;
use crate::error::Result;
use crate::image::Size;
use crate::image::size::zeroed;
use crate::look::Look;
use glam::UVec2;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

impl Gpu {
    /// A texture that the composite can draw into and that can be read back.
    pub(crate) fn offscreen(&self, size: Size) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width: size.width(),
                height: size.height(),
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: FORMAT,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    }
}

impl GpuImage {
    pub(crate) fn overlay(&self, look: Look, cards: &[Card]) -> Result<(Vec<u32>, Histograms)> {
        let (gpu, size) = (&self.gpu, self.size());
        // A copied row must be a multiple of 256 bytes.
        let tile = Size::new(
            size.width().next_multiple_of(64).min(1024),
            size.height().min(1024),
        )?;
        let (texture, mut compositor) = (gpu.offscreen(tile), Compositor::new(gpu, FORMAT)?);
        let mut work = gpu.work();
        let tone = Compositor::tone(&mut work, self, look)?;
        while !compositor.histograms.step(&mut work, self, &tone)? {}
        let histograms = compositor.histograms.shown.read(work)?;

        let (mut pixels, mut tile_pixels) = (zeroed(size.pixels())?, vec![0_u32; tile.pixels()]);
        for top in (0..size.height()).step_by(tile.height() as usize) {
            for left in (0..size.width()).step_by(tile.width() as usize) {
                let corner = UVec2::new(left, top);
                let mut work = gpu.work();
                let pane = Pane::plain(
                    self,
                    tile,
                    Placement {
                        zoom: 1.0,
                        corner: -corner.as_dvec2(),
                    },
                );
                let mut draws = compositor.picture(&mut work, self, &tone, pane, tile)?;
                for mut card in cards.iter().cloned() {
                    card.shape.corner -= corner.as_vec2();
                    draws.push(compositor.card(&card, tile)?);
                }
                compositor.begin_pass(&mut work, &texture.create_view(&Default::default()), &draws);
                work.read_with(&mut tile_pixels, |encoder, buffer| {
                    let layout = wgpu::TexelCopyBufferLayout {
                        bytes_per_row: Some(tile.width() * 4),
                        ..Default::default()
                    };
                    encoder.copy_texture_to_buffer(
                        texture.as_image_copy(),
                        wgpu::TexelCopyBufferInfo { buffer, layout },
                        texture.size(),
                    );
                })?;
                let width = tile.width().min(size.width() - left) as usize;
                for (y, row) in
                    (top..size.height()).zip(tile_pixels.chunks_exact(tile.width() as usize))
                {
                    pixels[size.index(left, y)..][..width].copy_from_slice(&row[..width]);
                }
            }
        }
        Ok((pixels, histograms))
    }
}
