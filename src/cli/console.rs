//! Results go to stdout; messages and progress go to stderr.
//!
//! Neither panics when its pipe is closed.

use crate::error::{InFile, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::Write;

/// Writes to stdout, and flushes it.
pub(super) fn print_bytes(bytes: &[u8]) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    stdout
        .write_all(bytes)
        .and_then(|()| stdout.flush())
        .in_file("stdout".as_ref())
}

/// Prints one line of a result.
pub(super) fn print(text: impl Display) -> Result<()> {
    print_bytes(format!("{text}\n").as_bytes())
}

/// Prints JSON, with the control characters escaped that JSON itself would let through.
pub(super) fn print_json(value: &serde_json::Value) -> Result<()> {
    let escape = |character: char| match character.to_string() {
        plain if character == '\n' || crate::base::text::printable(&plain) == plain => plain,
        _ => format!("\\u{:04x}", u32::from(character)),
    };
    print(format!("{value:#}").chars().map(escape).collect::<String>())
}

/// A number for JSON. It has no NaN or infinity, so those are the strings "NaN", "inf" and "-inf".
pub(super) fn json_number(value: f64) -> serde_json::Value {
    if value.is_finite() {
        value.into()
    } else {
        value.to_string().into()
    }
}

/// Prints one line to stderr.
pub(super) fn note(message: impl Display) {
    writeln!(std::io::stderr(), "hdrvis: {message}").ok();
}

/// Prints a warning about a file.
pub(super) fn warn(path: &std::path::Path, warning: &str) {
    note(crate::base::text::printable(&format!(
        "warning: {}: {warning}",
        path.display()
    )));
}

/// Prints a warning about a graphics adapter.
pub(super) fn warn_of_adapter(warning: &str) {
    note(format!("warning: {warning}"));
}

/// A progress bar. It is drawn only on a terminal, and cleared when it is dropped.
pub(super) fn bar(what: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:10} {bar:40} {percent:>3}%  {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length)
        .with_style(style)
        .with_message(what)
        .with_finish(ProgressFinish::AndClear)
}

/// A progress bar, as a function that is told the fraction done.
pub(super) fn progress(what: &'static str) -> impl Fn(f32) + Sync {
    let bar = bar(what, 1000);
    move |fraction| bar.set_position((fraction * 1000.0) as u64)
}
