//! The stages that rows go through as they are read.

use crate::error::{Error, Result};
use crate::image::{Image, ImageSpec, Rows, Stage};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A function that is shown rows, on any thread and in any order.
pub(crate) type Inspector = Box<dyn Fn(Rows<'_>) + Send + Sync>;

/// What is done to rows at one point of their way.
pub(super) enum Action {
    Change(Arc<dyn Stage>),
    Inspect(Inspector),
}

/// An action, and the picture that comes to it.
pub(super) struct Link {
    pub input: ImageSpec,
    pub action: Action,
}

/// The rows that some links need in order to give these.
pub(super) fn input_rows(links: &[Link], mut rows: Range<u32>) -> Range<u32> {
    for link in links.iter().rev() {
        if let Action::Change(stage) = &link.action {
            rows = stage.input_rows(rows);
        }
    }
    rows
}

/// Replaces the [`input_rows`] in `words` with `rows`. `spare` is memory to reuse.
pub(super) fn run(
    links: &[Link],
    rows: Range<u32>,
    words: &mut Vec<u32>,
    spare: &mut Vec<u32>,
) -> Result<()> {
    for (index, link) in links.iter().enumerate() {
        let input = Rows {
            spec: &link.input,
            first: input_rows(&links[index..], rows.clone()).start,
            words,
        };
        match &link.action {
            Action::Inspect(inspect) => inspect(input),
            Action::Change(stage) => {
                let given = input_rows(&links[index + 1..], rows.clone());
                resize(spare, given.len() * stage.spec().row_words())?;
                stage.run(input, given, spare);
                std::mem::swap(words, spare);
            }
        }
    }
    Ok(())
}

/// The same for a whole picture.
pub(super) fn run_whole(links: &[Link], mut image: Image) -> Result<Image> {
    for link in links {
        match &link.action {
            Action::Inspect(inspect) => inspect_whole(&image, inspect),
            Action::Change(stage) => image = image.through(&**stage)?,
        }
    }
    Ok(image)
}

/// Shows every row of a picture to a function, on all cores.
pub(super) fn inspect_whole(image: &Image, inspect: &Inspector) {
    let rows = (0..image.size().height()).into_par_iter();
    rows.for_each(|y| inspect(image.rows(y..y + 1)));
}

/// Gives a buffer of pixels a length. What is added is zeros.
pub(super) fn resize(words: &mut Vec<u32>, length: usize) -> Result<()> {
    let missing = length.saturating_sub(words.len());
    if words.try_reserve(missing).is_err() {
        let cause = "not enough memory for a strip of pixels";
        return Err(Error::out_of_memory(cause));
    }
    words.resize(length, 0);
    Ok(())
}
