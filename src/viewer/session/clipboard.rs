//! Copying the picture, a pixel's values or the command line.

use super::on_screen::OnScreen;
use super::probe::Probe;
use crate::convert::{Backend, Engine, Rendered};
use crate::error::{Error, Result};
use crate::viewer::executor::{Executor, Job};
use crate::viewer::state::State;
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

impl Clipboard {
    /// Copies text, and says so.
    pub fn copy_text(&mut self, state: &mut State, text: String) {
        state.show_notice(format!("Copied: {text}"));
        self.pending = Some(Copied::Text(text));
    }

    /// Starts tone-mapping what is on screen. [`Self::poll`] hands it on.
    pub fn copy_picture(&mut self, on_screen: OnScreen<'_>, executor: &Executor) -> Result<()> {
        let snapshot = on_screen.snapshot(true)?;
        let pipeline = on_screen.state.pipeline();
        let mapping = on_screen.data_mapping();
        self.job = Some(executor.spawn(move || {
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
    pub fn poll(&mut self, state: &mut State) {
        let Some(outcome) = self.job.as_ref().and_then(Job::poll) else {
            return;
        };
        self.job = None;
        match outcome {
            Ok(picture) => {
                self.pending = Some(Copied::Picture(Box::new(picture)));
                state.show_notice("Copied the picture");
            }
            Err(error) => state.show_error(error),
        }
    }
}

/// The values of the pixel under the cursor, as text.
pub(super) fn pixel_text(probe: Option<Probe<'_>>) -> Result<String> {
    match probe.and_then(|probe| probe.under_cursor()) {
        Some(reading) => Ok(reading.text()),
        None => Err(Error::usage("The cursor is not over a pixel.")),
    }
}

/// The command line that writes what is on screen, or why there is none.
pub(super) fn command_text(state: &State) -> Result<String> {
    let refuse = |cause: &str| {
        Err(Error::usage(format!(
            "No command writes this view: {cause}."
        )))
    };
    if state.overscan_windows().is_some() {
        return refuse("O hides the overscan");
    }
    if state.shows_data_in_panorama() {
        return refuse("P shows the data flat");
    }
    if compares_input_spaces(state) {
        return refuse("the two pictures have different input spaces");
    }
    command_line(state).ok_or_else(|| Error::usage("Only a picture from a file has a command."))
}

/// `diff` has one `--input-space` for both files.
fn compares_input_spaces(state: &State) -> bool {
    let pictures = &state.pictures;
    let [own, other] = [pictures.current(), pictures.reference()]
        .map(|entry| entry.and_then(|entry| entry.choices.input_space));
    own != other && state.active_comparison().error_map().is_some()
}
