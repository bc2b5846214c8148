//! SGI's LogL, LogLuv32 and LogLuv24.
//!
//! They are from Ward Larson, "LogLuv Encoding for Full-Gamut, High-Dynamic Range Images" (1998).
//! A code has the logarithm of the luminance and, for colour, the CIE chromaticity u', v'.

use crate::colour::XYZ_TO_RADIANCE;
use crate::error::{Error, Result};
use glam::DVec3;

/// A run's header from this on stands for a repeated byte, and below it for so many literal ones.
const FIRST_REPEAT: usize = 128;
const SHORTEST_REPEAT: usize = 2;

/// Expands the run lengths of LogL or LogLuv32 into rows of big-endian codes.
///
/// Each row is stored as the highest byte of every code, then the next byte of every code, and so
/// on.
pub(super) fn expand_runs(
    mut runs: &[u8],
    rows: &mut [u8],
    row_bytes: usize,
    code_bytes: usize,
) -> Result<()> {
    let mut plane = vec![0; row_bytes / code_bytes];
    for row in rows.chunks_exact_mut(row_bytes) {
        for byte_index in 0..code_bytes {
            expand_plane(&mut runs, &mut plane)?;
            for (code, &byte) in row.chunks_exact_mut(code_bytes).zip(&plane) {
                code[byte_index] = byte;
            }
        }
    }
    Ok(())
}

fn expand_plane(runs: &mut &[u8], mut plane: &mut [u8]) -> Result<()> {
    let too_long = || Error::invalid("a LogLuv run goes past the end of its line");
    while !plane.is_empty() {
        let header = usize::from(*runs.split_off_first().ok_or_else(Error::cut_off)?);
        if header >= FIRST_REPEAT {
            let count = header - FIRST_REPEAT + SHORTEST_REPEAT;
            let byte = *runs.split_off_first().ok_or_else(Error::cut_off)?;
            plane
                .split_off_mut(..count)
                .ok_or_else(too_long)?
                .fill(byte);
        } else {
            let literals = runs.split_off(..header).ok_or_else(Error::cut_off)?;
            let run = plane.split_off_mut(..header).ok_or_else(too_long)?;
            run.copy_from_slice(literals);
        }
    }
    Ok(())
}

/// The luminance of a 16-bit code: a sign, and 256 steps to a stop from 2^-64.
pub(super) fn from_log_l(code: u32) -> f64 {
    let magnitude = match code & 0x7fff {
        0 => 0.0,
        steps => ((f64::from(steps) + 0.5) / 256.0 - 64.0).exp2(),
    };
    let is_negative = code & 0x8000 != 0;
    if is_negative { -magnitude } else { magnitude }
}

/// The colour of a 32-bit code: a LogL code, and a byte each for u' and v'.
pub(super) fn from_log_luv_32(code: u32) -> DVec3 {
    const STEPS_PER_UNIT: f64 = 410.0;

    let luminance = from_log_l(code >> 16).max(0.0);
    let [u, v] = [code >> 8, code].map(|byte| (f64::from(byte as u8) + 0.5) / STEPS_PER_UNIT);
    to_rgb(luminance, u, v)
}

/// The colour of a 24-bit code: 10 bits of 64 steps to a stop from 2^-12, and a cell of the grid.
pub(super) fn from_log_luv_24(code: u32) -> DVec3 {
    let luminance = match code >> 14 {
        0 => 0.0,
        steps => ((f64::from(steps) + 0.5) / 64.0 - 12.0).exp2(),
    };
    let [u, v] = centre_of_cell((code & 0x3fff) as u16);
    to_rgb(luminance, u, v)
}

fn to_rgb(luminance: f64, u: f64, v: f64) -> DVec3 {
    let proportional_xyz = DVec3::new(9.0 * u, 4.0 * v, 12.0 - 3.0 * u - 20.0 * v);
    *XYZ_TO_RADIANCE * proportional_xyz * (luminance / (4.0 * v))
}

/// LogLuv24 covers the visible chromaticities with square cells, numbered row by row from the least
/// v'. A number beyond the last is equal-energy white.
fn centre_of_cell(cell: u16) -> [f64; 2] {
    const CELLS: u16 = 16289;
    const CELL_SIDE: f64 = 0.0035;
    const LEAST_V: f64 = 0.01694;

    if cell >= CELLS {
        return [4.0 / 19.0, 9.0 / 19.0];
    }
    let row = FIRST_CELL_OF_ROW.partition_point(|&first| first <= cell) - 1;
    let column = cell - FIRST_CELL_OF_ROW[row];
    [
        LEAST_U_OF_ROW[row] + (f64::from(column) + 0.5) * CELL_SIDE,
        LEAST_V + (row as f64 + 0.5) * CELL_SIDE,
    ]
}

// The format defines the grid only by these numbers. They were measured by having libtiff decode a
// picture with every cell in it.
const LEAST_U_OF_ROW: [f64; 163] = [
    0.247663, 0.243779, 0.241684, 0.237874, 0.235906, 0.232153, 0.228352, 0.226259, 0.222371,
    0.220410, 0.214710, 0.212714, 0.210721, 0.204976, 0.202986, 0.199245, 0.195525, 0.193560,
    0.189878, 0.186216, 0.186216, 0.182592, 0.179003, 0.175466, 0.172001, 0.172001, 0.168612,
    0.168612, 0.163575, 0.158642, 0.158642, 0.158642, 0.153815, 0.153815, 0.149097, 0.149097,
    0.142746, 0.142746, 0.142746, 0.138270, 0.138270, 0.138270, 0.132166, 0.132166, 0.126204,
    0.126204, 0.126204, 0.120381, 0.120381, 0.120381, 0.120381, 0.112962, 0.112962, 0.112962,
    0.107450, 0.107450, 0.107450, 0.107450, 0.100343, 0.100343, 0.100343, 0.095126, 0.095126,
    0.095126, 0.095126, 0.088276, 0.088276, 0.088276, 0.088276, 0.081523, 0.081523, 0.081523,
    0.081523, 0.074861, 0.074861, 0.074861, 0.074861, 0.068290, 0.068290, 0.068290, 0.068290,
    0.063573, 0.063573, 0.063573, 0.063573, 0.057219, 0.057219, 0.057219, 0.057219, 0.050985,
    0.050985, 0.050985, 0.050985, 0.050985, 0.044859, 0.044859, 0.044859, 0.044859, 0.040571,
    0.040571, 0.040571, 0.040571, 0.036339, 0.036339, 0.036339, 0.036339, 0.032139, 0.032139,
    0.032139, 0.032139, 0.027947, 0.027947, 0.027947, 0.023739, 0.023739, 0.023739, 0.023739,
    0.019504, 0.019504, 0.019504, 0.016976, 0.016976, 0.016976, 0.016976, 0.012639, 0.012639,
    0.012639, 0.009991, 0.009991, 0.009991, 0.009016, 0.009016, 0.009016, 0.006217, 0.006217,
    0.005097, 0.005097, 0.005097, 0.003909, 0.003909, 0.002340, 0.002389, 0.001068, 0.001653,
    0.000717, 0.001614, 0.000270, 0.000484, 0.001103, 0.001242, 0.001188, 0.001011, 0.000709,
    0.000301, 0.002416, 0.003251, 0.003246, 0.004141, 0.005963, 0.008839, 0.010490, 0.016994,
    0.023659,
];
const FIRST_CELL_OF_ROW: [u16; 163] = [
    0, 4, 10, 17, 26, 36, 48, 62, 77, 94, 112, 133, 155, 178, 204, 231, 260, 291, 323, 357, 393,
    429, 467, 507, 549, 593, 637, 683, 729, 778, 830, 882, 934, 989, 1044, 1102, 1160, 1222, 1284,
    1346, 1411, 1476, 1541, 1610, 1679, 1752, 1825, 1898, 1975, 2052, 2129, 2206, 2288, 2370, 2452,
    2538, 2624, 2710, 2796, 2887, 2978, 3069, 3164, 3259, 3354, 3449, 3549, 3649, 3749, 3849, 3954,
    4059, 4164, 4269, 4379, 4489, 4599, 4709, 4824, 4939, 5054, 5169, 5288, 5407, 5526, 5645, 5769,
    5893, 6017, 6141, 6270, 6399, 6528, 6657, 6786, 6920, 7054, 7188, 7322, 7460, 7598, 7736, 7874,
    8016, 8158, 8300, 8442, 8588, 8734, 8880, 9026, 9176, 9326, 9476, 9630, 9784, 9938, 10092,
    10250, 10408, 10566, 10727, 10888, 11049, 11210, 11375, 11540, 11705, 11873, 12041, 12209,
    12379, 12549, 12719, 12892, 13065, 13240, 13415, 13590, 13767, 13944, 14121, 14291, 14455,
    14612, 14762, 14905, 15041, 15170, 15293, 15408, 15517, 15620, 15717, 15806, 15888, 15964,
    16033, 16095, 16150, 16197, 16237, 16268,
];
