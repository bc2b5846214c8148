//! Copying the picture, a pixel's values or the command line.

use super::Session;
use super::probe::Probe;
use crate::convert::{Backend, Engine, Rendered};
use crate::error::{Error, Result};
use crate::viewer::executor::Job;
use crate::viewer::state::actions::CopyTarget;
use crate::viewer::state::command::command_line;

/// Clipboards do not take pictures much larger.
const MAX_COPIED_PIXELS: usize = 1 << 26;

/// What goes on the clipboard.
pub(in crate::viewer) enum Copied {
    Text(String),
    /// In 8 bits.
    Picture(Box<Rendered>),
}

/// The way to the system's clipboard, which only the window can reach.
#[derive(Default)]
pub(in crate::viewer) struct Clipboard {
    /// The next frame takes this.
    pub pending: Option<Copied>,
    /// The picture being tone-mapped for it.
    job: Option<Job<Rendered>>,
}

impl Session {
    /// Copies text at once, and a picture when it has been tone-mapped.
    pub(super) fn copy(&mut self, target: CopyTarget) -> Result<()> {
        let text = match target {
            CopyTarget::Picture => return self.copy_picture(),
            CopyTarget::Pixel => Probe::new(self)
                .and_then(|probe| probe.under_cursor())
                .ok_or_else(|| Error::usage("The cursor is not over a pixel."))?
                .text(),
            CopyTarget::Command if self.state.overscan_windows().is_some() => {
                return Err(Error::usage(
                    "No command writes this view: O hides the overscan.",
                ));
            }
            CopyTarget::Command if self.shows_data_in_panorama() => {
                return Err(Error::usage(
                    "No command writes this view: P shows the data flat.",
                ));
            }
            CopyTarget::Command if self.compares_input_spaces() => {
                return Err(Error::usage(
                    "No command writes this view: the two pictures have different input spaces.",
                ));
            }
            CopyTarget::Command => command_line(&self.state)
                .ok_or_else(|| Error::usage("Only a picture from a file has a command."))?,
        };
        self.state.show_notice(format!("Copied: {text}"));
        self.clipboard.pending = Some(Copied::Text(text));
        Ok(())
    }

    /// `diff` has one `--input-space` for both files.
    fn compares_input_spaces(&self) -> bool {
        let pictures = &self.state.pictures;
        let [own, other] = [pictures.current(), pictures.reference()]
            .map(|entry| entry.and_then(|entry| entry.choices.input_space));
        own != other && self.state.active_comparison().error_map().is_some()
    }

    /// Whether the panorama view is of a data layer's picture, rather than of its numbers.
    pub(super) fn shows_data_in_panorama(&self) -> bool {
        let is_data = self
            .state
            .visible_picture()
            .is_some_and(|picture| picture.data.is_some());
        is_data
            && self
                .state
                .panorama
                .is_some_and(|panorama| !panorama.is_relit)
    }

    fn copy_picture(&mut self) -> Result<()> {
        let snapshot = self.snapshot(true)?;
        let pipeline = self.state.pipeline();
        let mapping = self.data_mapping();
        self.clipboard.job = Some(self.executor.spawn(move || {
            let mut image = snapshot.fetch()?;
            if image.size().pixels() > MAX_COPIED_PIXELS {
                let cause = "This picture is too large for the clipboard; export it instead.";
                return Err(Error::limit(cause));
            }
            if let Some(mapping) = mapping {
                image = mapping.picture(&image)?.into();
            }
            Engine::new(Backend::Auto)?.render(&image, &pipeline)
        }));
        Ok(())
    }

    /// Hands on a picture that has been tone-mapped for the clipboard.
    pub(super) fn poll_clipboard(&mut self) {
        let Some(outcome) = self.clipboard.job.as_ref().and_then(Job::poll) else {
            return;
        };
        self.clipboard.job = None;
        match outcome {
            Ok(picture) => {
                self.clipboard.pending = Some(Copied::Picture(Box::new(picture)));
                self.state.show_notice("Copied the picture");
            }
            Err(error) => self.state.show_error(error),
        }
    }
}
