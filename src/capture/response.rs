//! A camera's response curve, and its file.

use crate::base::text::{content_lines, parse_decimal, read_text};
use crate::colour::srgb_to_linear;
use crate::error::{Error, InFile, Result};
use crate::formats::atomic;
use std::path::Path;

const SIGNATURE: &str = "hdrvis-response";
const VERSION: &str = "1";

/// The number of 8-bit codes.
pub(super) const CODES: usize = 256;
/// A curve in a file stays within this of 0.
pub(super) const LARGEST_LOG_EXPOSURE: f64 = 40.0;
/// Stands in for an exposure of 0, which has no logarithm.
const LEAST_EXPOSURE: f64 = 1e-9;

/// For one channel: the natural logarithm of the exposure that gives each 8-bit code.
pub(crate) type Curve = [f64; CODES];

/// How a camera turns exposure into codes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Response {
    /// Codes are in proportion to the light, as a raw converter can write them.
    Linear,
    /// The sRGB curve.
    Srgb,
    /// A curve each for red, green and blue, from [`Bracket::response`](crate::Bracket::response)
    /// or a file.
    #[non_exhaustive]
    Measured(Box<[Curve; 3]>),
}

/// The whole code at or below a fractional one, and how far that is on the way to the next.
pub(super) fn split_code(code: f64) -> (usize, f64) {
    let below = (code as usize).min(CODES - 2);
    (below, code - below as f64)
}

/// A curve's value between two codes.
pub(super) fn interpolate(curve: &Curve, code: f64) -> f64 {
    let (below, fraction) = split_code(code);
    curve[below] + (curve[below + 1] - curve[below]) * fraction
}

impl Response {
    /// The paper's `g(z)`, for a code from 0 to 255 that need not be whole.
    pub(crate) fn log_exposure(&self, channel: usize, code: f64) -> f64 {
        match self {
            Self::Linear => (code / 255.0).max(LEAST_EXPOSURE).ln(),
            Self::Srgb => srgb_to_linear(code / 255.0).max(LEAST_EXPOSURE).ln(),
            Self::Measured(curves) => interpolate(&curves[channel], code),
        }
    }

    /// Reads a file that [`Self::save`] or `hdrvis merge` wrote.
    ///
    /// # Errors
    /// The file cannot be read, or holds no rising curve.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&read_text(path)?).in_file(path)
    }

    /// Writes the three curves as text.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write_bytes(path.as_ref(), self.to_text().as_bytes())
    }

    /// Reads a file's text. An error names its line.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let mut lines = content_lines(text);
        let (mut last_line, header) = lines.next().unwrap_or((1, ""));
        check_header(last_line, header)?;

        let mut curves = Box::new([[0.0; CODES]; 3]);
        let mut previous = [-LARGEST_LOG_EXPOSURE; 3];
        for code in 0..CODES {
            let Some((line, text)) = lines.next() else {
                return Err(fault(
                    last_line,
                    format!("the curve ends before code {code}"),
                ));
            };
            let Some(values) = parse_row(code, text) else {
                return Err(fault(
                    line,
                    format!("expected the code {code} and three numbers"),
                ));
            };
            for channel in 0..3 {
                if !(previous[channel]..=LARGEST_LOG_EXPOSURE).contains(&values[channel]) {
                    let cause = "a curve must not fall, and must stay between -40 and 40";
                    return Err(fault(line, cause));
                }
                curves[channel][code] = values[channel];
            }
            previous = values;
            last_line = line;
        }
        if let Some((line, _)) = lines.next() {
            return Err(fault(line, "the curve has more than 256 codes"));
        }
        Ok(Self::Measured(curves))
    }

    /// The text of its file.
    pub(crate) fn to_text(&self) -> String {
        let mut text = format!("{SIGNATURE} {VERSION}\n");
        text += "# code, then ln exposure for red, green and blue\n";
        for code in 0..CODES {
            let [r, g, b] = [0, 1, 2].map(|channel| self.log_exposure(channel, code as f64));
            text += &format!("{code} {r} {g} {b}\n");
        }
        text
    }
}

fn fault(line: usize, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("line {line}: {cause}"))
}

/// A line's words, up to its comment.
fn words(text: &str) -> Vec<&str> {
    let content = text.split('#').next().unwrap_or_default();
    content.split_whitespace().collect()
}

fn check_header(line: usize, text: &str) -> Result<()> {
    let cause = match words(&text.to_ascii_lowercase())[..] {
        [SIGNATURE, VERSION] => return Ok(()),
        [SIGNATURE, version] => {
            format!("this is a version {version} curve, and this hdrvis reads version {VERSION}")
        }
        _ => format!("a response curve starts with '{SIGNATURE} {VERSION}'"),
    };
    Err(fault(line, cause))
}

/// The three values on the line of a code.
fn parse_row(code: usize, text: &str) -> Option<[f64; 3]> {
    let [stated_code, r, g, b] = words(text)[..] else {
        return None;
    };
    if parse_decimal(stated_code)? != code as f64 {
        return None;
    }
    Some([parse_decimal(r)?, parse_decimal(g)?, parse_decimal(b)?])
}
