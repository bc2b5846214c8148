//! The composite of a whole picture and its cards, read back.
//!
//! It is drawn in tiles, since a texture is limited in size.

use super::cards::Card;
use super::compositor::Compositor;
use super::pane::Pane;
use crate::base::{Size, zeroed};
use crate::error::Result;
use crate::geometry::Placement;
use crate::gpu::GpuImage;
use crate::look::Pipeline;
use crate::tone::levels::Histograms;
use glam::UVec2;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const MAX_TILE_SIDE: u32 = 1024;
/// A row that is copied out of a texture must be a multiple of so many pixels.
const ROW_ALIGNMENT: u32 = wgpu::COPY_BYTES_PER_ROW_ALIGNMENT / 4;

/// Draws the tiles of one composite.
struct TileRenderer<'a> {
    image: &'a GpuImage,
    pipeline: &'a Pipeline,
    cards: &'a [Card],
    compositor: Compositor,
    size: Size,
    texture: wgpu::Texture,
}

impl TileRenderer<'_> {
    /// Fills `pixels` with the tile that starts at `corner` of the picture.
    fn read(&mut self, corner: UVec2, pixels: &mut [u32]) -> Result<()> {
        let Self {
            image,
            pipeline,
            compositor,
            ..
        } = self;
        let mut recorder = image.gpu.recorder();
        let placement = Placement {
            corner: -corner.as_dvec2(),
            ..Placement::EXACT
        };
        let pane = Pane::plain(image, self.size, placement);
        let mut draws = compositor.picture(&mut recorder, image, pipeline, pane, self.size)?;
        for mut card in self.cards.iter().cloned() {
            card.shape.corner -= corner.as_vec2();
            draws.push(compositor.card(&card, self.size)?);
        }
        let view = self.texture.create_view(&Default::default());
        compositor.render(&mut recorder, &view, |pass| {
            for draw in &draws {
                draw.record(pass);
            }
        })?;
        recorder.read_texture(&self.texture, pixels)
    }
}

impl GpuImage {
    /// The toned picture with cards over it, as 8-bit RGBA, and its exact histograms.
    pub(crate) fn overlay(
        &self,
        pipeline: &Pipeline,
        cards: &[Card],
    ) -> Result<(Vec<u32>, Histograms)> {
        let mut compositor = Compositor::new(&self.gpu, FORMAT)?;
        let mut recorder = self.gpu.recorder();
        // Each step counts more of the picture, until the histograms are exact.
        while !compositor.step_histograms(&mut recorder, self, pipeline)? {}
        let histograms = compositor.histograms.shown.read(recorder)?;

        let size = self.size();
        let tile = Size::new(
            size.width()
                .next_multiple_of(ROW_ALIGNMENT)
                .min(MAX_TILE_SIDE),
            size.height().min(MAX_TILE_SIDE),
        )?;
        let mut renderer = TileRenderer {
            image: self,
            pipeline,
            cards,
            compositor,
            size: tile,
            texture: self.gpu.offscreen(tile, FORMAT),
        };
        let mut pixels = zeroed(size.pixels())?;
        let mut tile_pixels = vec![0; tile.pixels()];
        for top in (0..size.height()).step_by(tile.height() as usize) {
            for left in (0..size.width()).step_by(tile.width() as usize) {
                renderer.read(UVec2::new(left, top), &mut tile_pixels)?;
                let width = tile.width().min(size.width() - left) as usize;
                let rows = tile_pixels.chunks_exact(tile.width() as usize);
                for (y, row) in (top..size.height()).zip(rows) {
                    pixels[size.index(left, y)..][..width].copy_from_slice(&row[..width]);
                }
            }
        }
        Ok((pixels, histograms))
    }
}
