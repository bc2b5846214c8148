//! Text files that list frames.
//!
//! Each line has a name and an inverse time. HDR Shop follows them with the f-number, the gain and
//! the ND filter, and starts the file with the number of frames. A spreadsheet's CSV has the same
//! columns, and may start with their titles.

use super::exposure::{SECONDS, equivalent_seconds, parse_positive};
use crate::base::text::{content_lines, parse_decimal, read_text};
use crate::error::{Error, InFile, Result};
use crate::image::raster::CameraSettings;
use std::path::{Path, PathBuf};

/// HDR Shop's gain doubles the exposure every so many decibels.
const DECIBELS_PER_STOP: f64 = 3.0;

/// One frame's line.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    line: usize,
    name: String,
    camera: CameraSettings,
}

impl Row {
    fn new(line: usize, (name, numbers): NameAndNumbers) -> Result<Self> {
        let fault = |cause: &str| Err(Error::invalid(format!("line {line}: {cause}")));
        let [inverse_time, f_number, gain, filter] = match numbers[..] {
            [inverse_time] => [inverse_time, 1.0, 0.0, 0.0],
            [inverse_time, f_number, gain, filter] => [inverse_time, f_number, gain, filter],
            _ => {
                return fault(
                    "expected a name and an inverse time, or a name and HDR Shop's four numbers",
                );
            }
        };
        if !SECONDS.contains(&inverse_time)
            || !(0.1..=1e3).contains(&f_number)
            || !(-100.0..=100.0).contains(&gain)
        {
            return fault(
                "the inverse time and the f-number must be above 0, and the gain within 100 dB",
            );
        }
        if filter != 0.0 {
            return fault("an ND filter is not understood; work it into the time and put 0");
        }
        Ok(Self {
            line,
            name: name.replace('\\', "/"),
            camera: CameraSettings {
                seconds: Some(1.0 / inverse_time),
                f_number: Some(f_number),
                iso: Some((gain / DECIBELS_PER_STOP).exp2()),
                ..CameraSettings::default()
            },
        })
    }

    /// Whether it has the frame's file name, in any folder and letter case.
    fn names(&self, frame: &Path) -> bool {
        match (Path::new(&self.name).file_name(), frame.file_name()) {
            (Some(listed), Some(given)) => listed.eq_ignore_ascii_case(given),
            _ => false,
        }
    }
}

/// What a line has.
type NameAndNumbers = (String, Vec<f64>);

fn number(word: &str) -> Option<f64> {
    parse_positive(word).or_else(|| parse_decimal(word))
}

/// A line of words. A name may hold spaces, so the numbers are taken from the right.
fn split_words(text: &str) -> NameAndNumbers {
    let mut name = text;
    let mut numbers = Vec::new();
    while let Some((rest, word)) = name.rsplit_once(char::is_whitespace)
        && let Some(number) = number(word)
    {
        numbers.insert(0, number);
        name = rest.trim_end();
    }
    (name.trim_matches('"').to_owned(), numbers)
}

/// The cells of a line of CSV, without the empty ones at its end.
fn cells(text: &str, separator: char) -> Vec<String> {
    let mut cells = Vec::new();
    let mut cell = String::new();
    let mut is_quoted = false;
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' if is_quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' => is_quoted = !is_quoted,
            _ if character == separator && !is_quoted => cells.push(std::mem::take(&mut cell)),
            _ => cell.push(character),
        }
    }
    cells.push(cell);
    while cells.pop_if(|last| last.trim().is_empty()).is_some() {}
    cells
}

/// A line of CSV. It has no numbers unless all cells after the name are numbers.
fn split_cells(text: &str, separator: char) -> NameAndNumbers {
    let cells = cells(text, separator);
    let Some((name, others)) = cells.split_first() else {
        return NameAndNumbers::default();
    };
    let numbers: Option<Vec<_>> = others.iter().map(|cell| number(cell)).collect();
    (name.trim().to_owned(), numbers.unwrap_or_default())
}

/// What stands between the cells, if a list is CSV. Its last frame's line tells.
fn separator(lines: &[(usize, String)]) -> Option<char> {
    let (_, last) = lines
        .iter()
        .rfind(|(_, text)| text.contains(char::is_numeric))?;
    let is_at_end = |name: &str, separator| name.ends_with(separator) || name.is_empty();
    [';', ','].into_iter().find(|&separator| {
        // A comma in a line of words is a decimal one, or part of a name.
        let (name, numbers) = split_words(last);
        let is_words = !numbers.is_empty() && !is_at_end(&name, separator);
        !is_words && !split_cells(last, separator).1.is_empty()
    })
}

/// Fails if the title of the numbers' column says that they are times, rather than their inverses.
fn check_titles(line: usize, titles: &[String]) -> Result<()> {
    let title = titles
        .get(1)
        .map_or(String::new(), |title| title.to_lowercase());
    let says_inverse = ["1/", "1 /", "inv", "speed", "recip"];
    if says_inverse.iter().any(|word| title.contains(word)) {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "line {line}: a list has inverse times, such as 250 for 1/250 s; \
         if these are, call their column 1/time"
    )))
}

/// A `#` starts a comment only after white space, since a name may hold one.
fn without_comment(text: &str) -> String {
    let spaced = text.replace('\t', " ");
    let content = spaced.split(" #").next().unwrap_or_default();
    content.trim().to_owned()
}

/// The rows of a list's text. There is at least one.
pub(crate) fn parse(text: &str) -> Result<Vec<Row>> {
    let mut announced = None;
    let mut rows = Vec::new();
    let lines = content_lines(text).map(|(line, text)| (line, without_comment(text)));
    let mut lines: Vec<_> = lines.collect();
    let separator = separator(&lines);
    if let Some(separator) = separator {
        // Excel takes a first line such as `sep=;` for the separator's name.
        lines.retain(|(_, text)| !cells(text, separator).is_empty() && !text.starts_with("sep="));
    }
    for (index, (line, text)) in lines.into_iter().enumerate() {
        let (name, numbers) = match separator {
            Some(separator) => split_cells(&text, separator),
            None => split_words(&text),
        };
        match (name.parse::<usize>(), separator) {
            _ if index > 0 || !numbers.is_empty() => rows.push(Row::new(line, (name, numbers))?),
            (Ok(count), _) => announced = Some((line, count)),
            (Err(_), Some(separator)) if !name.contains('.') => {
                check_titles(line, &cells(&text, separator))?;
            }
            (Err(_), _) => rows.push(Row::new(line, (name, numbers))?),
        }
    }
    if let Some((line, count)) = announced
        && count != rows.len()
    {
        return Err(Error::invalid(format!(
            "line {line}: {count} frames are announced, and {} follow",
            rows.len()
        )));
    }
    if rows.is_empty() {
        return Err(Error::invalid("the list names no frame"));
    }
    Ok(rows)
}

/// A list file that has been read.
pub(crate) struct FrameList<'a> {
    path: &'a Path,
    rows: Vec<Row>,
}

impl<'a> FrameList<'a> {
    pub fn read(path: &'a Path) -> Result<Self> {
        let rows = parse(&read_text(path)?).in_file(path)?;
        Ok(Self { path, rows })
    }

    /// The files that it names, from its own folder.
    ///
    /// # Errors
    /// One of them is not there.
    pub fn frames(&self) -> Result<Vec<PathBuf>> {
        let mut frames = Vec::new();
        for row in &self.rows {
            let frame = self.path.with_file_name(&row.name);
            if !frame.is_file() {
                let cause = format!("line {}: there is no file '{}'", row.line, row.name);
                return Err(Error::invalid(cause).in_file(self.path));
            }
            frames.push(frame);
        }
        Ok(frames)
    }

    /// Each row's exposure in seconds.
    pub fn exposures(&self) -> Vec<f64> {
        let cameras: Vec<_> = self.rows.iter().map(|row| row.camera).collect();
        equivalent_seconds(&cameras)
    }

    /// Keeps one row for each frame, in the frames' order. A list that names none of the frames
    /// stays as it is.
    ///
    /// # Errors
    /// It names some of the frames but not all, or one of them twice.
    pub fn match_to(&mut self, frames: &[PathBuf]) -> Result<()> {
        let is_listed = |frame: &PathBuf| self.rows.iter().any(|row| row.names(frame));
        if frames.iter().any(is_listed) {
            let rows = frames.iter().map(|frame| self.row_of(frame));
            self.rows = rows.collect::<Result<_>>()?;
        }
        Ok(())
    }

    fn row_of(&self, frame: &Path) -> Result<Row> {
        let mut matching = self.rows.iter().filter(|row| row.names(frame));
        let Some(row) = matching.next() else {
            return Err(Error::invalid("the list has no line for this frame").in_file(frame));
        };
        if let Some(again) = matching.next() {
            let cause = format!("line {}: '{}' is listed twice", again.line, again.name);
            return Err(Error::invalid(cause).in_file(self.path));
        }
        Ok(row.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names_and_seconds(text: &str) -> String {
        let rows = parse(text).unwrap();
        let described = |row: &Row| format!("{}: {}; ", row.name, row.camera.seconds.unwrap());
        rows.iter().map(described).collect()
    }

    #[test]
    fn lists_as_people_save_them_agree() {
        let lists = [
            "my a.png 0.5\nb.png 4\n",
            "# times\n\n\"my a.png\"\t0,5\t# long\n  b.png   4",
            "# Number of Images\n2\nmy a.png 1/2 8 0 0\nb.png 4 8 0 0",
            "my a.png,0.5\nb.png,4\n",
            "my a.png, 0.5\nb.png, 4\n",
            "my a.png;0,5;;\n;;;\nb.png;4;;\n",
            "\"my a.png\",\"0,5\"\n\"b.png\",\"4\"",
            "sep=;\nFile;1/time\nmy a.png;1/2\nb.png;4,0",
            "2,,,,\nmy a.png,0.5,8,0,0\nb.png,4,8,0,0",
        ];
        let expected = "my a.png: 2; b.png: 0.25; ";
        assert_eq!(lists.map(names_and_seconds), [expected; 9]);
    }

    #[test]
    fn a_fault_names_its_line() {
        let lists = [
            "a 1\nb",
            "a 1\nb 0",
            "a 1\nb nan",
            "a 1\nb 1 000",
            "\n3\na 1",
            "a 1\nb 1 8 0 2",
            "a.png,1\nb.png,x\nc.png,2",
            "\nFile,Seconds\na.png,0.5",
        ];
        let messages = lists.map(|text| parse(text).unwrap_err().to_string());
        let names_line = |message: &String| message.starts_with("line 2: ");
        assert!(messages.iter().all(names_line), "{messages:#?}");
    }
}
