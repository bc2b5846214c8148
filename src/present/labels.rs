//! The text and colour bars of a card, as a small RGBA picture that both backends lay over it.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use glam::{UVec2, Vec2};
use std::sync::LazyLock;

static FONT: LazyLock<Option<FontRef<'static>>> =
    LazyLock::new(|| FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).ok());

pub(super) struct Labels {
    size: UVec2,
    text_height: f32,
    /// Straight alpha.
    pub pixels: Vec<[u8; 4]>,
}

impl Labels {
    pub fn new(size: UVec2, text_height: f32) -> Self {
        Self {
            size,
            text_height,
            pixels: vec![[0; 4]; size.element_product() as usize],
        }
    }

    fn put(&mut self, at: Vec2, pixel: [u8; 4]) {
        if at.cmpge(Vec2::ZERO).all() && at.as_uvec2().cmplt(self.size).all() {
            let slot = &mut self.pixels[(at.y as u32 * self.size.x + at.x as u32) as usize];
            if pixel[3] >= slot[3] {
                *slot = pixel;
            }
        }
    }

    /// `align` is the share of the text that lies left of `anchor`, which is on the baseline.
    pub fn text(&mut self, text: &str, anchor: Vec2, align: f32, grey: u8) {
        let Some(font) = FONT.as_ref().map(|font| font.as_scaled(self.text_height)) else {
            return;
        };
        let advance = font.h_advance(font.glyph_id('0')).round();
        let left = (anchor.x - align * advance * text.chars().count() as f32).round();
        for (index, character) in text.chars().enumerate() {
            let mut glyph = font.scaled_glyph(character);
            glyph.position = point(left + advance * index as f32, anchor.y.round());
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = Vec2::new(outline.px_bounds().min.x, outline.px_bounds().min.y);
                outline.draw(|x, y, coverage| {
                    self.put(
                        corner + UVec2::new(x, y).as_vec2(),
                        [grey, grey, grey, (coverage.powf(0.8) * 255.0) as u8],
                    )
                });
            }
        }
    }

    /// Fills a rectangle with a colour that depends on the place across it, from 0 to 1.
    pub fn bar(&mut self, corner: Vec2, size: Vec2, colour: impl Fn(f32) -> [u8; 4]) {
        for x in 0..size.x.max(1.0) as u32 {
            let pixel = colour((x as f32 + 0.5) / size.x);
            (0..size.y.max(1.0) as u32)
                .for_each(|y| self.put(corner + UVec2::new(x, y).as_vec2(), pixel));
        }
    }
}
