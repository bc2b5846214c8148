//! The line of text over the picture.

use crate::base::text::printable;
use std::time::Instant;

/// How much a notice matters. `Info` fades; the others stay until the next action.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Severity {
    Info,
    Warning,
    Error,
}

/// A line of text over the picture.
pub(crate) struct Notice {
    /// Safe to show.
    pub text: String,
    pub severity: Severity,
    pub since: Instant,
}

impl Notice {
    /// A notice that starts now.
    pub fn new(severity: Severity, text: impl ToString) -> Self {
        Self {
            text: printable(&text.to_string()),
            severity,
            since: Instant::now(),
        }
    }
}
