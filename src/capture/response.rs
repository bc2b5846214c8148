//! A camera's response curve, and its file.

use crate::base::text::{content_lines, read_text};
use crate::colour::srgb_to_linear;
use crate::error::{Error, InFile, Result};
use std::path::Path;

const SIGNATURE: &str = "hdrvis-response";
const VERSION: &str = "1";

/// For one channel: the natural logarithm of the exposure that gives each 8-bit code.
pub(crate) type Curve = [f64; 256];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Response {
    Linear,
    Srgb,
    Measured(Box<[Curve; 3]>),
}

/// A curve's value between two codes.
pub(super) fn interpolate(curve: &Curve, code: f64) -> f64 {
    let below = (code as usize).min(254);
    curve[below] + (curve[below + 1] - curve[below]) * (code - below as f64)
}

impl Response {
    /// `g(z)`, for a code from 0 to 255 that need not be whole.
    pub fn log_exposure(&self, channel: usize, code: f64) -> f64 {
        match self {
            Self::Linear => (code / 255.0).max(1e-9).ln(),
            Self::Srgb => srgb_to_linear(code / 255.0).max(1e-9).ln(),
            Self::Measured(curves) => interpolate(&curves[channel], code),
        }
    }

    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path)?).in_file(path)
    }

    pub fn parse(text: &str) -> Result<Self> {
        let mut lines = content_lines(text)
            .map(|(line, text)| (line, text.split('#').next().unwrap_or_default()));
        let fault = |line: usize, cause: &str| Error::invalid(format!("line {line}: {cause}"));
        let (mut last_line, header) = lines.next().unwrap_or((1, ""));
        match header
            .to_ascii_lowercase()
            .split_whitespace()
            .collect::<Vec<_>>()[..]
        {
            [SIGNATURE, VERSION] => {}
            [SIGNATURE, version] => {
                return Err(fault(
                    last_line,
                    &format!(
                        "this is a version {version} curve, and this hdrvis reads version {VERSION}"
                    ),
                ));
            }
            _ => {
                return Err(fault(
                    last_line,
                    &format!("a response curve starts with '{SIGNATURE} {VERSION}'"),
                ));
            }
        }
        let mut curves = Box::new([[0.0; 256]; 3]);
        for code in 0..256_usize {
            let (line, text) = lines
                .next()
                .ok_or_else(|| fault(last_line, &format!("the curve ends before code {code}")))?;
            let numbers: Option<Vec<f64>> = text
                .split_whitespace()
                .map(|word| word.replace(',', ".").parse().ok())
                .collect();
            let numbers = numbers.filter(|numbers| numbers.len() == 4 && numbers[0] == code as f64);
            let numbers = numbers.ok_or_else(|| {
                fault(line, &format!("expected the code {code} and three numbers"))
            })?;
            for (curve, &value) in curves.iter_mut().zip(&numbers[1..]) {
                if !(code
                    .checked_sub(1)
                    .map_or(-40.0, |previous| curve[previous])..=40.0)
                    .contains(&value)
                {
                    return Err(fault(
                        line,
                        "a curve must not fall, and must stay between -40 and 40",
                    ));
                }
                curve[code] = value;
            }
            last_line = line;
        }
        lines
            .next()
            .map_or(Ok(Self::Measured(curves)), |(line, _)| {
                Err(fault(line, "the curve has more than 256 codes"))
            })
    }

    pub fn to_text(&self) -> String {
        let row = |code: u8| {
            let [r, g, b] = [0, 1, 2].map(|channel| self.log_exposure(channel, code.into()));
            format!("{code} {r} {g} {b}\n")
        };
        format!(
            "{SIGNATURE} {VERSION}\n# code, then ln exposure for red, green and blue\n{}",
            (0..=255).map(row).collect::<String>()
        )
    }
}
