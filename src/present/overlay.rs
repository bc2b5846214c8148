//! The composite of a whole picture, read back. It is drawn in tiles, since a texture is limited in size.

use super::compositor::{Compositor, Pane};
use crate::base::Size;
use crate::base::zeroed;
use crate::error::Result;
use crate::geometry::Placement;
use crate::gpu::GpuImage;
use crate::look::Look;
use crate::present::cards::Card;
use crate::tone::levels::Histograms;
use glam::UVec2;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

impl GpuImage {
    pub(crate) fn overlay(&self, look: Look, cards: &[Card]) -> Result<(Vec<u32>, Histograms)> {
        let (gpu, size) = (&self.gpu, self.size());
        // A copied row must be a multiple of 256 bytes.
        let tile = Size::new(
            size.width().next_multiple_of(64).min(1024),
            size.height().min(1024),
        )?;
        let (texture, mut compositor) =
            (gpu.offscreen(tile, FORMAT), Compositor::new(gpu, FORMAT)?);
        let mut recorder = gpu.recorder();
        let tone = Compositor::tone(&mut recorder, self, look)?;
        while !compositor.histograms.step(&mut recorder, self, &tone)? {}
        let histograms = compositor.histograms.shown.read(recorder)?;

        let (mut pixels, mut tile_pixels) = (zeroed(size.pixels())?, vec![0_u32; tile.pixels()]);
        for top in (0..size.height()).step_by(tile.height() as usize) {
            for left in (0..size.width()).step_by(tile.width() as usize) {
                let corner = UVec2::new(left, top);
                let mut recorder = gpu.recorder();
                let pane = Pane::plain(
                    self,
                    tile,
                    Placement {
                        zoom: 1.0,
                        corner: -corner.as_dvec2(),
                    },
                );
                let mut draws = compositor.picture(&mut recorder, self, &tone, pane, tile)?;
                for mut card in cards.iter().cloned() {
                    card.shape.corner -= corner.as_vec2();
                    draws.push(compositor.card(&card, tile)?);
                }
                compositor.begin_pass(
                    &mut recorder,
                    &texture.create_view(&Default::default()),
                    &draws,
                );
                recorder.read_with(&mut tile_pixels, |encoder, buffer| {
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
