//! Making a small ICC version 4 display profile, to tag the files that we write.
//!
//! `moxcms` stamps a profile with the time, so with its writer the same picture would not give the
//! same file twice.

use crate::colour::encoding::Encoding;
use glam::DVec3;

const HEADER_BYTES: usize = 128;
/// The connection space's white, which the ICC fixes to the last bit.
const ICC_D50: DVec3 = DVec3::new(0.964_202_88, 1.0, 0.824_905_4);

/// The profile of an encoding for SDR, or of linear values.
pub(crate) fn profile_bytes(encoding: Encoding) -> Vec<u8> {
    let colorants = encoding.primaries.to_xyz_d50();
    let adaptation = encoding.primaries.adaptation_to_d50();
    let adaptation_by_rows = adaptation.transpose().to_cols_array();
    let curve = match encoding.eotf.power_curve() {
        Some(curve) if curve.toe_end > 0.0 => {
            let scale = 1.0 + curve.offset;
            let parameters = [
                curve.exponent,
                scale.recip(),
                curve.offset / scale,
                curve.toe_slope.recip(),
                curve.toe_end * curve.toe_slope,
            ];
            parametric_curve(3, &parameters)
        }
        plain => parametric_curve(0, &[plain.map_or(1.0, |curve| curve.exponent)]),
    };
    let tags = [
        (b"desc", text(&encoding.to_string())),
        (b"cprt", text("CC0")),
        (b"wtpt", xyz(ICC_D50)),
        (b"chad", typed(b"sf32", &fixed_point(&adaptation_by_rows))),
        (b"rXYZ", xyz(colorants.x_axis)),
        (b"gXYZ", xyz(colorants.y_axis)),
        (b"bXYZ", xyz(colorants.z_axis)),
        (b"rTRC", curve.clone()),
        (b"gTRC", curve.clone()),
        (b"bTRC", curve),
    ];

    let mut directory = (tags.len() as u32).to_be_bytes().to_vec();
    let data_start = HEADER_BYTES + directory.len() + 12 * tags.len();
    let mut data = Vec::new();
    for (signature, bytes) in tags {
        directory.extend(signature);
        directory.extend(((data_start + data.len()) as u32).to_be_bytes());
        directory.extend((bytes.len() as u32).to_be_bytes());
        data.extend(bytes);
        data.resize(data.len().next_multiple_of(4), 0);
    }
    [header(data_start + data.len()), directory, data].concat()
}

fn header(profile_bytes: usize) -> Vec<u8> {
    let mut header = vec![0; HEADER_BYTES];
    let mut put =
        |offset: usize, bytes: &[u8]| header[offset..][..bytes.len()].copy_from_slice(bytes);
    put(0, &(profile_bytes as u32).to_be_bytes());
    // Version 4.3, for a monitor, from RGB to XYZ.
    put(8, b"\x04\x30\0\0mntrRGB XYZ ");
    // A fixed date, so that the same picture gives the same file.
    put(24, &[2026_u16, 1, 1].map(u16::to_be_bytes).concat());
    put(36, b"acsp");
    put(68, &fixed_point(&ICC_D50.to_array()));
    header
}

/// A tag's data: its type, four reserved bytes, and its body.
fn typed(signature: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [signature, &[0; 4], body].concat()
}

/// Numbers with 16 bits of fraction.
fn fixed_point(values: &[f64]) -> Vec<u8> {
    let bytes = |value: &f64| ((value * 65536.0).round() as i32).to_be_bytes();
    values.iter().flat_map(bytes).collect()
}

fn xyz(colour: DVec3) -> Vec<u8> {
    typed(b"XYZ ", &fixed_point(&colour.to_array()))
}

fn parametric_curve(function_type: u8, parameters: &[f64]) -> Vec<u8> {
    typed(
        b"para",
        &[&[0, function_type, 0, 0], &fixed_point(parameters)[..]].concat(),
    )
}

/// A text with one translation, in English.
fn text(text: &str) -> Vec<u8> {
    const RECORD_BYTES: u32 = 12;
    const TEXT_OFFSET: u32 = 28;
    let units: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let fields = [
        1_u32.to_be_bytes(),
        RECORD_BYTES.to_be_bytes(),
        *b"enUS",
        (units.len() as u32).to_be_bytes(),
        TEXT_OFFSET.to_be_bytes(),
    ];
    typed(b"mluc", &[fields.as_flattened(), &units].concat())
}
