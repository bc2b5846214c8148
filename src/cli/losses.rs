//! Telling what written files lack, with the flags that would keep it.

use super::console;
use crate::colour::OutputSpace;
use crate::convert::{Conversion, Report};
use crate::formats::{Format, Loss, Target, Warning};

/// What a batch has to tell, each thing once.
#[derive(Default)]
pub(super) struct Tally {
    losses: Vec<Counted<Loss>>,
    warnings: Vec<Counted<String>>,
}

/// Something that holds for some files.
struct Counted<T> {
    what: T,
    files: usize,
    /// The first by name.
    example: String,
}

impl<T> Counted<T> {
    /// Counts a file for the entry that takes something in, or else for a new one.
    fn count(entries: &mut Vec<Self>, what: T, file: &str, takes_in: fn(&mut T, &T) -> bool) {
        for entry in entries.iter_mut() {
            if takes_in(&mut entry.what, &what) {
                entry.files += 1;
                entry.example = file.min(&entry.example).to_owned();
                return;
            }
        }
        entries.push(Self {
            what,
            files: 1,
            example: file.to_owned(),
        });
    }

    fn line(&self, text: &str) -> (String, String) {
        let files = match self.files {
            1 => self.example.clone(),
            count => format!("{count} files, such as {}", self.example),
        };
        (files, text.to_owned())
    }
}

impl Tally {
    /// Takes in a written file's report. The input's own warnings are not counted.
    pub fn add(&mut self, report: &Report, file: &str) {
        for loss in &report.losses {
            Counted::count(&mut self.losses, loss.clone(), file, Loss::absorb);
        }
        for warning in &report.warnings {
            if !matches!(warning, Warning::Input(_)) {
                let text = warning.to_string();
                Counted::count(&mut self.warnings, text, file, |a, b| a == b);
            }
        }
    }

    /// Prints it all. What holds for the same files is on one line.
    pub fn print(self, conversion: &Conversion, target: &Target<'_>) {
        let warnings = self.warnings.iter();
        let mut lines: Vec<_> = warnings.map(|entry| entry.line(&entry.what)).collect();
        let mut dropped: Vec<(String, String)> = Vec::new();
        for entry in &self.losses {
            if let Loss::Clamped(count) = entry.what {
                lines.push(entry.line(&format!("{count} values {}", clamping(target))));
                continue;
            }
            let (files, text) = entry.line(&with_remedy(&entry.what, conversion, target));
            match dropped.iter_mut().find(|(same, _)| *same == files) {
                Some((_, earlier)) => earlier.extend(["; ", &text]),
                None => dropped.push((files, format!("dropped {text}"))),
            }
        }
        for (files, text) in dropped.into_iter().chain(lines) {
            console::warn(files.as_ref(), &text);
        }
    }
}

fn with_remedy(loss: &Loss, conversion: &Conversion, target: &Target<'_>) -> String {
    let remedy = match loss {
        Loss::Location => "--metadata all keeps it where the format can",
        Loss::Precision => "--depth 32 keeps them",
        Loss::GainMap if target.is_high_range() => "its gain is in the values",
        Loss::WideColours if conversion.stays_within_srgb() => "this look works in sRGB",
        Loss::WideColours if conversion.output_space == Some(OutputSpace::Source) => {
            "a high-range file keeps them"
        }
        Loss::WideColours if target.names_space() => "--output-space source keeps them",
        Loss::WideColours => "--output-space source keeps them in JPEG, PNG or TIFF",
        _ => return loss.to_string(),
    };
    format!("{loss} ({remedy})")
}

/// What became of the values that a target cannot hold, and how to keep them.
fn clamping(target: &Target<'_>) -> &'static str {
    match target.format {
        Format::Exr if target.options.compression.is_dwa() => {
            "were too large for half or not finite, and DWA replaces them; \
             --compression zip with --depth 32 keeps them"
        }
        Format::Exr => "were too large for half and are clamped to 65504; --depth 32 keeps them",
        format if format.is_texture() => {
            "were too large for the texel and are clamped to its largest; \
             --texel rgba32f keeps them"
        }
        _ => "were too large for half and are clamped to 65504; a file of 32-bit floats keeps them",
    }
}
