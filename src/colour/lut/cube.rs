//! The `.cube` file: a few keywords, then one colour on each line.
//!
//! The parser is ours because it takes Adobe's and Resolve's keywords alike, and its errors give
//! the line and the cause. `colorbox` has a reader for each dialect, and one error for all faults.

use super::table::{Table, Tables};
use crate::error::{Error, Result};
use glam::{DVec3, Vec4};

const MAX_SHAPER_SIDE: u32 = 1 << 20;
/// A larger cube would not fit one storage buffer with room to spare.
const MAX_CUBE_SIDE: u32 = 129;
/// Entries and domains stay within this, so that sums of them fit an f32.
const MAX_MAGNITUDE: f64 = 1e30;

type Domain = [DVec3; 2];

/// What the lines have said so far.
#[derive(Default)]
struct Parser {
    shaper_side: Option<u32>,
    cube_side: Option<u32>,
    /// Adobe's keywords. They are for the table that comes first.
    domain_min: Option<DVec3>,
    domain_max: Option<DVec3>,
    /// Resolve's keywords.
    shaper_range: Option<Domain>,
    cube_range: Option<Domain>,
    takes_video_range: bool,
    gives_video_range: bool,
    entries: Vec<Vec4>,
}

/// The tables of a file's text. An error starts with the number of its line.
pub(crate) fn parse(text: &str) -> Result<Tables> {
    let mut parser = Parser::default();
    let mut last_line = 1;
    for (number, line) in crate::base::text::content_lines(text) {
        last_line = number;
        parser
            .take_line(line)
            .map_err(|cause| at_line(number, &cause))?;
    }
    parser.finish().map_err(|cause| at_line(last_line, &cause))
}

fn at_line(number: usize, cause: &str) -> Error {
    Error::invalid(format!("line {number}: {cause}"))
}

impl Parser {
    fn take_line(&mut self, line: &str) -> Result<(), String> {
        let content = line.split('#').next().unwrap_or_default().trim();
        if !content.starts_with(|first: char| first.is_ascii_alphabetic()) {
            return self.take_entry(content);
        }
        let (keyword, values) = content
            .split_once(char::is_whitespace)
            .unwrap_or((content, ""));
        let keyword = keyword.to_ascii_uppercase();
        let range = || numbers::<2>(values).map(|ends| ends.map(DVec3::splat));
        let is_new = match keyword.as_str() {
            _ if keyword.starts_with("TITLE") => true,
            "NAN" | "INF" | "INFINITY" => return self.take_entry(content),
            "LUT_1D_SIZE" => self
                .shaper_side
                .replace(side(values, MAX_SHAPER_SIDE)?)
                .is_none(),
            "LUT_3D_SIZE" => self
                .cube_side
                .replace(side(values, MAX_CUBE_SIDE)?)
                .is_none(),
            "DOMAIN_MIN" => self.domain_min.replace(numbers(values)?.into()).is_none(),
            "DOMAIN_MAX" => self.domain_max.replace(numbers(values)?.into()).is_none(),
            "LUT_1D_INPUT_RANGE" => self.shaper_range.replace(range()?).is_none(),
            "LUT_3D_INPUT_RANGE" => self.cube_range.replace(range()?).is_none(),
            "LUT_IN_VIDEO_RANGE" => !std::mem::replace(&mut self.takes_video_range, true),
            "LUT_OUT_VIDEO_RANGE" => !std::mem::replace(&mut self.gives_video_range, true),
            _ => {
                return Err(format!(
                    "'{}' is no keyword that hdrvis reads",
                    start_of(&keyword)
                ));
            }
        };
        if !is_new {
            return Err(format!("{keyword} is given twice"));
        }
        if self.entries.is_empty() || keyword.starts_with("TITLE") {
            return Ok(());
        }
        Err(format!("{keyword} must come before the table"))
    }

    fn shaper_length(&self) -> usize {
        self.shaper_side.unwrap_or(0) as usize
    }

    fn expected_entries(&self) -> usize {
        self.shaper_length() + self.cube_side.unwrap_or(0).pow(3) as usize
    }

    fn take_entry(&mut self, line: &str) -> Result<(), String> {
        match self.expected_entries() {
            0 => return Err("the table comes before any LUT_1D_SIZE or LUT_3D_SIZE".to_owned()),
            1.. if self.entries.is_empty() => drop(self.domains()?),
            expected if self.entries.len() == expected => {
                return Err(format!(
                    "the table goes on beyond the {expected} entries of its size"
                ));
            }
            _ => {}
        }
        self.entries
            .push(DVec3::from(numbers(line)?).as_vec3().extend(0.0));
        Ok(())
    }

    /// The shaper's domain and the cube's.
    fn domains(&self) -> Result<[Domain; 2], String> {
        let unit = [DVec3::ZERO, DVec3::ONE];
        let first = [
            self.domain_min.unwrap_or(unit[0]),
            self.domain_max.unwrap_or(unit[1]),
        ];
        let cube_default = if self.shaper_side.is_some() {
            unit
        } else {
            first
        };
        let domains = [
            self.shaper_range.unwrap_or(first),
            self.cube_range.unwrap_or(cube_default),
        ];
        if domains
            .iter()
            .any(|&[min, max]| (max - min).min_element() < MAX_MAGNITUDE.recip())
        {
            return Err(
                "the input range above is empty: its minimum is not below its maximum".to_owned(),
            );
        }
        Ok(domains)
    }

    fn finish(mut self) -> Result<Tables, String> {
        let expected = self.expected_entries();
        if expected == 0 {
            return Err(
                "there is no LUT_1D_SIZE or LUT_3D_SIZE, so this is no .cube file".to_owned(),
            );
        }
        if self.entries.len() < expected {
            let found = self.entries.len();
            return Err(format!(
                "the file is cut off: it ends after {found} of {expected} entries"
            ));
        }
        let [shaper_domain, cube_domain] = self.domains()?;
        let cube_entries = self.entries.split_off(self.shaper_length());
        let table = |side: Option<u32>, [domain_min, domain_max]: Domain, entries| {
            Some(Table {
                side: side?,
                domain_min,
                domain_max,
                entries,
            })
        };
        let mut shaper = table(self.shaper_side, shaper_domain, self.entries);
        let mut cube = table(self.cube_side, cube_domain, cube_entries);
        if self.takes_video_range
            && let Some(first) = shaper.as_mut().or(cube.as_mut())
        {
            first.domain_min = in_full_range(first.domain_min);
            first.domain_max = in_full_range(first.domain_max);
        }
        if self.gives_video_range
            && let Some(last) = cube.as_mut().or(shaper.as_mut())
        {
            for entry in &mut last.entries {
                *entry = in_full_range(entry.truncate().as_dvec3())
                    .as_vec3()
                    .extend(0.0);
            }
        }
        Ok(Tables { shaper, cube })
    }
}

/// From video range, where black is 64 and white 940 of 1023.
fn in_full_range(video: DVec3) -> DVec3 {
    (1023.0 * video - 64.0) / (940.0 - 64.0)
}

/// Enough of a word to find it by.
fn start_of(text: &str) -> String {
    text.chars().take(40).collect()
}

fn side(text: &str, largest: u32) -> Result<u32, String> {
    match text.trim().parse() {
        Ok(side) if (2..=largest).contains(&side) => Ok(side),
        _ => Err(format!(
            "the size '{}' is not within the limits of 2 and {largest}",
            start_of(text.trim())
        )),
    }
}

/// Exactly `N` finite numbers.
fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let wrong_count = || format!("expected {N} numbers, not '{}'", start_of(text.trim()));
    let mut words = text.split_whitespace();
    let mut values = [0.0_f64; N];
    for value in &mut values {
        let word = words.next().ok_or_else(wrong_count)?;
        *value = match word.parse::<f64>() {
            Ok(number) if number.abs() <= MAX_MAGNITUDE => number,
            _ => return Err(format!("'{}' is not a finite number", start_of(word))),
        };
    }
    match words.next() {
        None => Ok(values),
        Some(_) => Err(wrong_count()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faults_are_named_with_their_line() {
        for (text, expected) in [
            ("", "line 1: there is no LUT_1D_SIZE"),
            ("0 0 0", "line 1: the table comes before"),
            (
                "LUT_1D_SIZE 2\n0 0 0",
                "line 2: the file is cut off: it ends after 1 of 2",
            ),
            ("LUT_1D_SIZE 2\n0 0 0\n1 1", "line 3: expected 3 numbers"),
            (
                "LUT_1D_SIZE 2\n0 0 0\nnan 1 1",
                "line 3: 'nan' is not a finite number",
            ),
            (
                "LUT_1D_SIZE 2\n0,5 0 0",
                "line 2: '0,5' is not a finite number",
            ),
            (
                "LUT_1D_SIZE 2\n0 0 0\n1 1 1\n2 2 2",
                "line 4: the table goes on",
            ),
            (
                "\nLUT_3D_SIZE 4000",
                "line 2: the size '4000' is not within",
            ),
            (
                "LUT_3D_SIZE 2\nlut_3d_size 3",
                "line 2: LUT_3D_SIZE is given twice",
            ),
            (
                "LUT_1D_SIZE 2\nDOMAIN_MAX 1 0 1\n0 0 0",
                "line 3: the input range above is empty",
            ),
            (
                "LUT_1D_SIZE 2\n0 0 0\nDOMAIN_MAX 2 2 2",
                "line 3: DOMAIN_MAX must come before",
            ),
            ("LUT_4D_SIZE 2", "line 1: 'LUT_4D_SIZE' is no keyword"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{text:?}: {message}");
        }
    }

    #[test]
    fn spelling_makes_no_difference() {
        let plain = parse("LUT_1D_SIZE 2\nDOMAIN_MAX 2 2 2\n0 0 0\n1 0.5 1\n").unwrap();
        let saved = "# Made by hand\ntitle \"Look #2\"\n\nlut_1d_size\t2 # two\n\
                     Lut_1D_Input_Range 0.0 2.0\n  0\t0\t0  \n+1.0 5e-1 1.";
        assert_eq!(parse(saved).unwrap(), plain);
    }
}
