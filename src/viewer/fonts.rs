//! The system's fonts, for the scripts that the built-in ones lack.

use ab_glyph::{Font, FontRef};
use egui::{FallbackRequest, FontData, FontInsert, FontProvider};
use fontdb::{Database, FaceInfo, Stretch, Style, Weight};
use std::sync::OnceLock;

/// Finds a font for a character. Nothing is read until the first one is missed.
#[derive(Default)]
pub(super) struct SystemFonts {
    database: OnceLock<Database>,
}

/// Lower for a face that goes better with the panels: upright, regular and without serifs.
fn oddness(face: &FaceInfo) -> impl Ord {
    let name = &face.post_script_name;
    let has_serifs = !["Sans", "Gothic", "UI", "Hei"]
        .iter()
        .any(|word| name.contains(word));
    let is_distorted = face.style != Style::Normal || face.stretch != Stretch::Normal;
    let weight = face.weight.0.abs_diff(Weight::NORMAL.0);
    (
        is_distorted,
        weight,
        has_serifs,
        face.monospaced,
        name.clone(),
    )
}

/// Whether a font has an outline for a character. Colour emoji are bitmaps, which egui cannot draw.
fn draws(bytes: &[u8], index: u32, character: char) -> bool {
    let Ok(font) = FontRef::try_from_slice_and_index(bytes, index) else {
        return false;
    };
    let glyph = font.glyph_id(character);
    glyph.0 != 0 && (character.is_whitespace() || font.outline(glyph).is_some())
}

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        let character = request.cluster.chars().next()?;
        if character.is_control() {
            return None;
        }
        let database = self.database.get_or_init(|| {
            let mut database = Database::new();
            database.load_system_fonts();
            database
        });
        let mut faces: Vec<_> = database.faces().collect();
        faces.sort_by_cached_key(|face| oddness(face));
        faces.into_iter().find_map(|face| {
            let data = database.with_face_data(face.id, |bytes, index| {
                draws(bytes, index, character).then(|| FontData {
                    index,
                    ..FontData::from_owned(bytes.to_vec())
                })
            })??;
            Some(FontInsert::new(&face.post_script_name, data, Vec::new()))
        })
    }
}
