//! Many inputs: finding them, naming their outputs safely, and working through them.

use super::console;
use super::writer::Writer;
use crate::base::text::{file_name, printable};
use crate::convert::batch::{self, Resources};
use crate::error::{Error, Result};
use crate::formats::survey::survey;
use crate::formats::{is_standard_stream, pictures_in};
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

const STEM: &str = "{stem}";

/// Replaces each folder with the pictures in it.
pub(super) fn expand(inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for input in inputs {
        let found = if input.is_dir() {
            pictures_in(input)?
        } else {
            vec![input.clone()]
        };
        if found.is_empty() {
            return Err(Error::invalid("there are no pictures in this folder").in_file(input));
        }
        files.extend(found);
    }
    Ok(files)
}

/// Whether an output's path has `{stem}` in it.
pub(super) fn is_pattern(path: &Path) -> bool {
    path.to_string_lossy().contains(STEM)
}

/// An input's name without its extension.
fn stem(input: &Path) -> &OsStr {
    match input.file_stem() {
        _ if is_standard_stream(input) => "stdin".as_ref(),
        Some(stem) if stem != "." && stem != ".." => stem,
        // A file called `...hdr` must not lead out of the output's folder.
        _ => input.file_name().unwrap_or_default(),
    }
}

/// Puts the input's stem in place of `{stem}`. A name that is not UTF-8 keeps its bytes.
pub(super) fn named_after(pattern: &Path, input: &Path) -> PathBuf {
    let fill = |component: &OsStr| {
        let Some(text) = component.to_str() else {
            return component.to_owned();
        };
        let around_stems: Vec<_> = text.split(STEM).map(OsString::from).collect();
        around_stems.join(stem(input))
    };
    pattern.iter().map(fill).collect()
}

/// One spelling for every way to reach a file, whether or not it exists yet.
pub(super) fn identity(path: &Path) -> PathBuf {
    let mut resolved = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for ancestor in resolved.clone().ancestors() {
        if let (Ok(existing), Ok(rest)) = (ancestor.canonicalize(), resolved.strip_prefix(ancestor))
        {
            resolved = existing.join(rest).components().collect();
            break;
        }
    }
    // These systems usually take names in any letter case.
    if cfg!(any(windows, target_os = "macos")) {
        return resolved.as_os_str().to_ascii_lowercase().into();
    }
    resolved
}

/// Fails if an output is also an input, or would be written twice.
///
/// Each output comes with the input that it is made from.
pub(super) fn refuse_clashes<'a>(
    inputs: &[PathBuf],
    outputs: impl IntoIterator<Item = (&'a Path, &'a Path)>,
) -> Result<()> {
    let files = inputs.iter().filter(|input| !is_standard_stream(input));
    // For each path: the input that it is made from, or `None` if it is an input itself.
    let mut taken: HashMap<_, Option<&Path>> = files.map(|input| (identity(input), None)).collect();
    for (output, source) in outputs {
        let cause = match taken.insert(identity(output), Some(source)) {
            None => continue,
            Some(None) => "this output is also an input; choose another name".to_owned(),
            Some(Some(other)) if other == source => "this file would be written twice".to_owned(),
            Some(Some(other)) => {
                let [first, second] =
                    [other, source].map(|path| printable(&path.to_string_lossy()));
                format!(
                    "both {first} and {second} would be written here; \
                     each input needs an output of its own, as in -o \"out/{STEM}.jpg\""
                )
            }
        };
        return Err(Error::usage(cause).in_file(output));
    }
    Ok(())
}

/// Runs the job for every input, in parallel. One that fails does not stop the rest.
pub(super) fn run(
    inputs: &[&PathBuf],
    skipped: usize,
    writer: &Writer<'_>,
    budget: Resources,
    job: impl Fn(&Path) -> Result<()> + Sync,
) -> Result<()> {
    let bar = console::bar("Converting", inputs.len() as u64);
    let (report, failures) = std::sync::mpsc::channel();
    let needs = |input: &&PathBuf| {
        let file = survey(input)?;
        Some(Resources::to_convert(
            file,
            &writer.conversion,
            &writer.target,
        ))
    };
    let work = |input: &&PathBuf| {
        if let Err(error) = job(input) {
            bar.suspend(|| console::note(error.in_file(input)));
            report.send(file_name(input)).ok();
        }
        bar.inc(1);
    };
    writer.as_batch(|| {
        batch::run(inputs, budget, needs, work);
        bar.finish_and_clear();
    });
    let mut failed: Vec<_> = failures.try_iter().collect();
    failed.sort();
    let summary = format!(
        "{} converted, {skipped} skipped",
        inputs.len() - failed.len()
    );
    if !failed.is_empty() {
        return Err(Error::invalid(format!(
            "{summary}, {} failed: {}",
            failed.len(),
            failed.join(", ")
        )));
    }
    console::note(summary);
    Ok(())
}
