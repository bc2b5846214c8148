//! Decoding one picture for the window.

use crate::error::Result;
use crate::formats::{self, Document, ReadOptions};
use crate::image::Image;
use crate::viewer::state::entry::is_rereadable;
use crate::viewer::state::layer::LayerChoice;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

/// A picture, and its file's bytes if they are worth keeping.
pub(super) type Decoded = (Image, Option<Document>);

/// The options of every read for the window. Its progress goes to `percent`.
pub(super) fn reporting_to(percent: &Arc<AtomicU8>) -> ReadOptions {
    let percent = percent.clone();
    ReadOptions {
        keeps_stored: true,
        progress: Some(Arc::new(move |fraction| {
            percent.store((fraction * 100.0) as u8, Ordering::Relaxed);
        })),
        ..ReadOptions::default()
    }
}

/// Decodes a picture, from `kept` if there is one. A file is kept only up to `most_kept_bytes`.
pub(super) fn read(
    path: &Path,
    kept: Option<Document>,
    layer: &LayerChoice,
    mut options: ReadOptions,
    most_kept_bytes: u64,
) -> Result<Decoded> {
    let document = match kept {
        None if !is_rereadable(path) => Some(Document::open_with(path, &options)?),
        kept => kept,
    };
    let image = layer.read(|name| {
        options.layer = name.map(String::from);
        match &document {
            Some(document) => document.read(&options),
            // Most files have one picture. Straight from the file, that takes less memory.
            None => formats::read(path, &options),
        }
    })?;
    if document.is_some() {
        return Ok((image, document));
    }
    let metadata = &image.spec.metadata;
    let has_more = metadata.layers.len() > 1 || metadata.windows.is_some();
    let fits = path
        .metadata()
        .is_ok_and(|file| file.len() <= most_kept_bytes);
    let document = if has_more && fits {
        Document::open(path).ok()
    } else {
        None
    };
    Ok((image, document))
}
