//! Apple's gain maps, after its article "Applying Apple HDR effect to your photos".
//!
//! There the HDR picture is `sdr * (1 + (headroom - 1) * map)`, with the map under Rec.
//! 709's curve.

use super::directory::Structure;
use super::xmp::Xmp;
use crate::base::zeroed;
use crate::colour::gain_map::GainMapParameters;
use crate::colour::{ColourTag, Eotf};
use crate::description::exif::{Exif, Tag};
use crate::error::{Error, Result};
use crate::image::raster::{GainMap, Raster, Samples};
use glam::Vec3;

pub(super) const NAMESPACE: &str = "http://ns.apple.com/HDRGainMap/1.0/";
/// The type of the auxiliary picture, which older files name in place of the namespace.
pub(super) const AUXILIARY_TYPE: &str = "urn:com:apple:photo:2020:aux:hdrgainmap";
/// The maker note's two numbers from which the headroom follows.
const HEADROOM_TAG: u16 = 33;
const GAIN_TAG: u16 = 48;

/// Apple's map, as one whose codes are linear in stops.
pub(super) fn gain_map(map: &Raster, xmp: &Xmp, base_exif: &Exif) -> Result<GainMap> {
    let headroom = match xmp.numbers(NAMESPACE, "HDRGainMapHeadroom")? {
        Some(stated) => f64::from(stated.x),
        None => headroom_by_maker_note(base_exif).ok_or_else(|| {
            Error::invalid("neither its XMP nor the maker note gives its headroom")
        })?,
    };
    let headroom = headroom.max(1.0);
    let stops = headroom.log2();
    let table: Vec<u16> = (0..=255)
        .map(|code| {
            let gain = 1.0 + (headroom - 1.0) * Eotf::Rec709.to_linear(f64::from(code) / 255.0);
            (65535.0 * gain.log2() / stops).round() as u16
        })
        .collect();
    let mut codes = zeroed(map.size.pixels())?;
    for (index, code) in codes.iter_mut().enumerate() {
        *code = table[map.sample(index * map.channels) as usize];
    }
    let parameters = GainMapParameters {
        min_stops: Vec3::ZERO,
        max_stops: Vec3::splat(stops as f32),
        gamma: Vec3::ONE,
        base_offset: Vec3::ZERO,
        alternate_offset: Vec3::ZERO,
        base_headroom_stops: 0.0,
        alternate_headroom_stops: stops as f32,
        uses_base_primaries: true,
    };
    Ok(GainMap {
        map: Raster::new(map.size, 1, Samples::U16(codes)),
        parameters: parameters.checked()?,
        alternate: ColourTag::None,
    })
}

/// The note is `Apple iOS`, a zero and a version, then a byte order and a directory.
fn headroom_by_maker_note(exif: &Exif) -> Option<f64> {
    let note = &exif.get(Tag::MakerNote)?.bytes;
    let structure = Structure::new(note, note.strip_prefix(b"Apple iOS\0")?.get(2..4)?)?;
    let fraction = |tag| {
        let offset = structure.entry(14, tag)?.offset;
        let numerator = structure.u32_at(offset)?.cast_signed();
        let denominator = structure.u32_at(offset + 4)?.cast_signed();
        Some(f64::from(numerator) / f64::from(denominator))
    };
    let is_bright = fraction(HEADROOM_TAG)? >= 1.0;
    let gain = fraction(GAIN_TAG).unwrap_or(0.0);
    let stops = match (is_bright, gain <= 0.01) {
        (false, true) => 1.8 - 20.0 * gain,
        (false, false) => 1.601 - 0.101 * gain,
        (true, true) => 3.0 - 70.0 * gain,
        (true, false) => 2.303 - 0.303 * gain,
    };
    Some(stops.exp2())
}

/// Whether the picture's maker note speaks of a gain map.
pub(super) fn has_headroom(exif: &Exif) -> bool {
    headroom_by_maker_note(exif).is_some()
}
