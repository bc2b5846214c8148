//! Decoding the first picture while the window and the device are still opening.

use super::decode::{Decoded, read, reporting_to};
use crate::formats::{ReadOptions, pictures_in};
use crate::viewer::executor::{Executor, Job};
use crate::viewer::options::{Options, is_lut};
use crate::viewer::state::paths::canonical_path;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU8;

/// A file that is being decoded as the viewer's options say. Its first load takes this over.
pub(in crate::viewer) struct HeadStart {
    pub(super) path: PathBuf,
    pub(super) job: Job<Decoded>,
    pub(super) percent: Arc<AtomicU8>,
}

impl HeadStart {
    /// Starts on the picture that will be shown first, if that is a plain file.
    pub fn new(options: &Options, executor: &Executor) -> Option<Self> {
        // A watcher must look at a file before it is read, or a change could fall in between.
        if options.watch {
            return None;
        }
        let first = options.paths.iter().find(|path| !is_lut(path))?;
        let path = if first.is_dir() {
            canonical_path(pictures_in(first).ok()?.first()?)
        } else {
            canonical_path(first)
        };
        if !path.is_absolute() || !path.is_file() {
            return None;
        }
        let percent = Arc::default();
        let choices = options.read_choices();
        let read_options = ReadOptions {
            input_space: choices.input_space,
            ..reporting_to(&percent)
        };
        let file = path.clone();
        let kept_bytes = options.memory_budget / 2;
        let job =
            executor.spawn(move || read(&file, None, &choices.layer, read_options, kept_bytes));
        Some(Self { path, job, percent })
    }
}
