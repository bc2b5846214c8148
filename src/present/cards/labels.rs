//! The text and colour bars of a card, as a small RGBA picture that both backends lay over it.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use glam::{UVec2, Vec2};
use std::sync::LazyLock;

/// The greys of text.
pub(super) const BRIGHT_TEXT: u8 = 228;
pub(super) const QUIET_TEXT: u8 = 168;

/// Thickens the strokes a little: light text on a dark card looks thin otherwise.
const COVERAGE_EXPONENT: f32 = 0.8;

/// A monospaced font.
static FONT: LazyLock<Option<FontRef<'static>>> =
    LazyLock::new(|| FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).ok());

/// A number of stops with its sign, which 0 does not have.
pub(super) fn signed(stops: i32) -> String {
    match stops {
        0 => "0".to_owned(),
        _ => format!("{stops:+}"),
    }
}

/// A picture of a card's size, to draw on. Positions are in pixels from the card's corner.
pub(super) struct Labels {
    size: UVec2,
    text_height: f32,
    /// Straight alpha.
    pub pixels: Vec<[u8; 4]>,
}

impl Labels {
    /// A transparent picture.
    pub fn new(size: UVec2, text_height: f32) -> Self {
        Self {
            size,
            text_height,
            pixels: vec![[0; 4]; size.element_product() as usize],
        }
    }

    /// Sets a pixel, unless it is outside or a more opaque one is there.
    fn put(&mut self, position: Vec2, pixel: [u8; 4]) {
        let whole = position.as_uvec2();
        if position.cmpge(Vec2::ZERO).all() && whole.cmplt(self.size).all() {
            let old = &mut self.pixels[(whole.y * self.size.x + whole.x) as usize];
            if pixel[3] >= old[3] {
                *old = pixel;
            }
        }
    }

    /// Draws a line of text. `anchor` is on its baseline, with the fraction `align` to the left.
    pub fn text(&mut self, text: &str, anchor: Vec2, align: f32, grey: u8) {
        let Some(font) = FONT.as_ref() else { return };
        let font = font.as_scaled(self.text_height);
        let advance = font.h_advance(font.glyph_id('0')).round();
        let left = (anchor.x - align * advance * text.chars().count() as f32).round();
        for (index, character) in text.chars().enumerate() {
            let mut glyph = font.scaled_glyph(character);
            glyph.position = point(left + advance * index as f32, anchor.y.round());
            let Some(outline) = font.outline_glyph(glyph) else {
                continue;
            };
            let corner = Vec2::new(outline.px_bounds().min.x, outline.px_bounds().min.y);
            outline.draw(|x, y, coverage| {
                let alpha = (coverage.powf(COVERAGE_EXPONENT) * 255.0) as u8;
                self.put(
                    corner + UVec2::new(x, y).as_vec2(),
                    [grey, grey, grey, alpha],
                );
            });
        }
    }

    /// Draws bright text on a dark ground, which can be read over a plot. It ends at `anchor`.
    pub fn tag(&mut self, text: &str, anchor: Vec2) {
        const GROUND: u8 = 20;
        let mut glyphs = Self::new(self.size, self.text_height);
        glyphs.text(text, anchor, 1.0, BRIGHT_TEXT);
        // A glyph is about half as wide as the text is high.
        let width = 0.5 * text.chars().count() as f32 + 0.2;
        let start = anchor - self.text_height * Vec2::new(width, 0.8);
        let end = anchor + self.text_height * Vec2::new(0.2, 0.2);
        let start = start.as_uvec2();
        let end = end.as_uvec2().min(self.size);
        for y in start.y..end.y {
            for x in start.x..end.x {
                let index = (y * self.size.x + x) as usize;
                let coverage = f32::from(glyphs.pixels[index][3]) / 255.0;
                let grey = GROUND + (coverage * f32::from(BRIGHT_TEXT - GROUND)) as u8;
                self.pixels[index] = [grey, grey, grey, 255];
            }
        }
    }

    /// Fills a rectangle with a colour that depends on the fraction of the way across it.
    pub fn bar(&mut self, corner: Vec2, size: Vec2, colour_at: impl Fn(f32) -> [u8; 4]) {
        for x in 0..size.x.max(1.0) as u32 {
            let pixel = colour_at((x as f32 + 0.5) / size.x);
            for y in 0..size.y.max(1.0) as u32 {
                self.put(corner + UVec2::new(x, y).as_vec2(), pixel);
            }
        }
    }
}
