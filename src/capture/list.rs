//! Lists of frames: a name and an inverse time on each line, which HDR Shop follows with f-number, gain and filter.

use super::exposure::{Exposures, effective, parse_positive};
use crate::base::text::{content_lines, read_text};
use crate::error::{Error, InFile, Result};
use crate::image::raster::CameraSettings;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    line: usize,
    name: String,
    camera: CameraSettings,
}

fn number(word: &str) -> Option<f64> {
    parse_positive(word).or_else(|| word.replace(',', ".").parse().ok())
}

fn parse_row(line: usize, text: &str) -> Result<Row> {
    let fault = |cause: &str| Error::invalid(format!("line {line}: {cause}"));
    // A name may hold spaces, so the numbers are taken from the right.
    let (mut name, mut numbers) = (text, Vec::new());
    while let Some((rest, value)) = name
        .rsplit_once(char::is_whitespace)
        .and_then(|(rest, word)| Some((rest.trim_end(), number(word)?)))
    {
        numbers.insert(0, value);
        name = rest;
    }
    let (inverse_time, f_number, gain, filter) = match numbers[..] {
        [inverse_time] => (inverse_time, 1.0, 0.0, 0.0),
        [inverse_time, f_number, gain, filter] => (inverse_time, f_number, gain, filter),
        _ => {
            return Err(fault(
                "expected a name and an inverse time, or a name and HDR Shop's four numbers",
            ));
        }
    };
    if !(1e-12..=1e12).contains(&inverse_time)
        || !(0.1..=1e3).contains(&f_number)
        || !(-100.0..=100.0).contains(&gain)
    {
        return Err(fault(
            "the inverse time and the f-number must be above 0, and the gain within 100 dB",
        ));
    }
    if filter != 0.0 {
        return Err(fault(
            "an ND filter is not understood; work it into the time and put 0",
        ));
    }
    // HDR Shop's gain doubles the exposure every 3 dB.
    let camera = CameraSettings {
        seconds: Some(1.0 / inverse_time),
        f_number: Some(f_number),
        iso: Some((gain / 3.0).exp2()),
    };
    Ok(Row {
        line,
        name: name.trim_matches('"').replace('\\', "/"),
        camera,
    })
}

pub(crate) fn parse(text: &str) -> Result<Vec<Row>> {
    let without_comment = |(line, text): (usize, &'_ str)| {
        (
            line,
            text.replace('\t', " ")
                .split(" #")
                .next()
                .unwrap_or_default()
                .trim()
                .to_owned(),
        )
    };
    let mut lines = content_lines(text).map(without_comment).peekable();
    let count = lines.next_if(|(_, text)| text.parse::<usize>().is_ok());
    let rows = lines
        .map(|(line, text)| parse_row(line, &text))
        .collect::<Result<Vec<_>>>()?;
    match count {
        Some((line, count)) if count.parse() != Ok(rows.len()) => Err(Error::invalid(format!(
            "line {line}: {count} frames are announced, and {} follow",
            rows.len()
        ))),
        _ if rows.is_empty() => Err(Error::invalid("the list names no frame")),
        _ => Ok(rows),
    }
}

/// The frames and their exposures. With no `frames`, those that the list names beside itself.
pub(crate) fn read(list: &Path, frames: &[PathBuf]) -> Result<(Vec<PathBuf>, Exposures)> {
    let mut rows = parse(&read_text(list)?).in_file(list)?;
    let names = |row: &Row, frame: &Path| {
        Path::new(&row.name)
            .file_name()
            .zip(frame.file_name())
            .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
    };
    let mut paths = frames.to_vec();
    if frames.is_empty() {
        paths = rows
            .iter()
            .map(|row| list.with_file_name(&row.name))
            .collect();
        if let Some((row, _)) = rows.iter().zip(&paths).find(|(_, path)| !path.is_file()) {
            let cause = format!(
                "line {}: there is no file '{}'; name the frames on the command line, and they take the rows in order",
                row.line, row.name
            );
            return Err(Error::invalid(cause).in_file(list));
        }
    } else if frames
        .iter()
        .any(|frame| rows.iter().any(|row| names(row, frame)))
    {
        let row_of = |frame: &PathBuf| match rows
            .iter()
            .filter(|row| names(row, frame))
            .collect::<Vec<_>>()[..]
        {
            [row] => Ok(row.clone()),
            [] => Err(
                Error::invalid("the file given to --list has no line for this frame")
                    .in_file(frame),
            ),
            [_, again, ..] => Err(Error::invalid(format!(
                "line {}: '{}' is listed twice",
                again.line, again.name
            ))
            .in_file(list)),
        };
        rows = frames.iter().map(row_of).collect::<Result<_>>()?;
    }
    let cameras: Vec<_> = rows.iter().map(|row| row.camera).collect();
    let seconds: Vec<_> = cameras.iter().filter_map(|camera| camera.seconds).collect();
    Ok((
        paths,
        Exposures::Given(effective(&seconds, &cameras), "--list"),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(text: &str) -> Vec<(String, f64)> {
        parse(text)
            .unwrap()
            .into_iter()
            .map(|row| (row.name, row.camera.seconds.unwrap()))
            .collect()
    }

    #[test]
    fn lists_as_people_save_them_agree() {
        let plain = seconds("my a.png 0.5\nb.png 4\n");
        assert_eq!(
            plain,
            [("my a.png".to_owned(), 2.0), ("b.png".to_owned(), 0.25)]
        );
        assert_eq!(
            seconds("# times\n\n\"my a.png\"\t0,5\t# long\n  b.png   4"),
            plain
        );
        assert_eq!(
            seconds("# Number of Images\n2\nmy a.png 1/2 8 0 0\nb.png 4 8 0 0"),
            plain
        );
    }

    #[test]
    fn a_fault_names_its_line() {
        for text in [
            "a 1\nb",
            "a 1\nb 0",
            "a 1\nb nan",
            "a 1\nb 1 000",
            "\n3\na 1",
            "a 1\nb 1 8 0 2",
        ] {
            assert!(
                parse(text).unwrap_err().to_string().starts_with("line 2: "),
                "{text}"
            );
        }
    }
}
