//! All that changes the state: what each action does, and what the session reports.

use super::State;
use super::actions::{Action, Edit};
use super::comparison::Comparison;
use super::dialog::{Answer, Dialog, FileAction};
use super::layout::{Section, SidePanel};
use super::look::ChosenLook;
use super::navigation::Navigation;
use super::notice::{Notice, Severity};
use super::panorama::Panorama;
use super::playback::Run;
use super::request::Request;
use crate::base::{Bounded, Choice};
use crate::error::Error;
use crate::look::{Channel, LookFile, LookSettings, Operator, OrAuto, Stops};
use crate::present::cards::{LegendUnit, Scope};
use glam::DVec2;
use std::path::Path;

/// One step of exposure, in stops.
const EXPOSURE_STEP: f64 = 0.1;

impl State {
    /// Carries out an action. One that needs more than the state becomes a [`Request`].
    pub fn apply(&mut self, action: Action) {
        let look = self.look();
        // An error or a warning stays on screen until the user does something.
        if !matches!(action, Action::Edit(_)) {
            self.notice
                .take_if(|notice| notice.severity != Severity::Info);
        }
        if let Action::Layer(_) | Action::NextNan = action
            && let Some(entry) = self.pictures.current()
            && entry.loaded.is_none()
            && entry.error.is_none()
        {
            self.deferred.push((entry.id, action));
            return;
        }
        match action {
            Action::Exposure(step) => {
                self.set_exposure(look.exposure.get() + EXPOSURE_STEP * f64::from(step));
            }
            Action::Black(step) => self.set_black(i32::from(look.levels.black()) + i32::from(step)),
            Action::White(step) => self.set_white(i32::from(look.levels.white()) + i32::from(step)),
            Action::Operator(step) => self.set_operator(look.operator.step(step.into())),
            Action::AutoExposure => self.chosen_mut().wants_auto_exposure = true,
            Action::AutoLevels => {
                self.chosen_mut().settings.black = None;
                self.chosen_mut().settings.white = None;
                self.chosen_mut().wants_auto_levels = true;
            }
            Action::ResetLook => *self.chosen_mut() = Default::default(),
            Action::Channel(step) => {
                let channel = self.chosen().settings.channel.unwrap_or(Channel::Rgb);
                self.chosen_mut().settings.channel = Some(channel.step(step.into()));
            }

            Action::Fit => self.navigation = Navigation::Fit,
            Action::ActualSize => {
                let extents = self.extents();
                self.navigation.actual_size(extents);
            }
            Action::Zoom(step) => self.zoom_by(f64::from(step).exp2(), None),

            Action::Histograms if self.shows_histograms() => self.hides_histograms = true,
            Action::Histograms => self.reveal_histograms(),
            Action::Waveform => {
                self.layout.scope = match self.layout.scope {
                    Scope::Histogram => Scope::Waveform,
                    Scope::Waveform => Scope::Histogram,
                };
                self.reveal_histograms();
            }
            Action::Panel(panel) if self.shows_panel(panel) => self.layout.set_shown(panel, false),
            Action::Panel(panel) => self.reveal(panel),
            Action::NextNan => self.requests.push(Request::NextNan),
            Action::Panels => self.hides_panels = !self.hides_panels,
            Action::Checkerboard => self.hides_checkerboard = !self.hides_checkerboard,
            Action::Marks => self.shows_marks = !self.shows_marks,
            Action::LegendUnit => self.step_legend_unit(),
            Action::Hdr => match self.display.toggle_hdr() {
                Ok(()) => self.show_notice(self.display.mode()),
                Err(_) => self.show_error(self.display.mode()),
            },
            Action::Overscan => self.toggle_overscan(),
            Action::Readout => self.readout = self.readout.step(1),
            Action::Metadata => {
                let is_on_screen = self.shows_metadata && self.shows_panel(SidePanel::Controls);
                self.shows_metadata = !is_on_screen;
                self.reveal(SidePanel::Controls);
            }

            Action::Picture(_) | Action::End(_) | Action::Play
                if self.pictures.lone_file().is_some() =>
            {
                self.requests.push(Request::ListNeighbours(Some(action)));
            }
            Action::Picture(step) => {
                self.playback.run = None;
                self.pictures.step(step.into());
            }
            Action::End(step) => self.pictures.jump(step.into()),
            Action::Filter => {
                self.reveal(SidePanel::Pictures);
                self.wants_filter = true;
            }
            Action::Play => self.toggle_playing(),
            Action::Layer(step) => self.pictures.step_layer(step.into()),
            Action::Reload => {
                if let Some(entry) = self.pictures.current_mut() {
                    entry.mark_file_changed();
                }
            }
            Action::Close => {
                if let Some(id) = self.pictures.current_id() {
                    self.pictures.remove(id);
                }
            }

            Action::SetReference => {
                if let Some(id) = self.pictures.current_id() {
                    self.pictures.toggle_reference(id);
                }
            }
            Action::Flip | Action::Comparison(_) if self.pictures.reference_id.is_none() => {
                self.show_error("There is no reference yet: X makes this picture the reference.");
            }
            Action::Flip => {
                self.comparison = match self.comparison {
                    Comparison::Reference => Comparison::Off,
                    _ => Comparison::Reference,
                };
            }
            Action::Comparison(step) => self.comparison = self.comparison.step(step.into()),

            Action::Panorama => {
                self.panorama = match self.panorama {
                    Some(_) => None,
                    None => Some(Panorama::default()),
                };
            }
            Action::Lens => self.panorama.get_or_insert_default().next_lens(),
            Action::Relight => self.panorama.get_or_insert_default().toggle_relighting(),

            Action::AskForPath(action) => self.requests.push(Request::AskForPath(action)),
            Action::Copy(target) => self.requests.push(Request::Copy(target)),
            Action::Paste => self.requests.push(Request::Paste),
            Action::Help => {
                self.dialog = match self.dialog {
                    Some(_) => None,
                    None => Some(Dialog::Help),
                };
            }
            Action::Escape => self.back_out(),
            Action::Quit => self.requests.push(Request::Quit),
            Action::Edit(edit) => self.edit(edit),
        }
    }

    fn edit(&mut self, edit: Edit) {
        match edit {
            Edit::Operator(operator) => self.set_operator(operator),
            Edit::Exposure(stops) => self.set_exposure(stops),
            Edit::Black(level) => self.set_black(level),
            Edit::White(level) => self.set_white(level),
            Edit::Gamma(gamma) => self.chosen_mut().settings.gamma = Some(gamma),
            Edit::Transfer(transfer) => self.chosen_mut().settings.transfer = Some(transfer),
            Edit::Quantize(quantize) => self.chosen_mut().settings.quantize = Some(quantize),
            Edit::Channel(channel) => self.chosen_mut().settings.channel = Some(channel),
            Edit::Parameter(name, value) => {
                if let Err(error) = self.chosen_mut().settings.set(name, &value.to_string()) {
                    self.show_error(error);
                }
            }
            Edit::RemoveLut => self.chosen_mut().lut = None,
            Edit::LutInput(input) => self.chosen_mut().lut_input = input,
            Edit::DataLook(look) => self.chosen_mut().data = look,

            Edit::ZoomAtCursor(factor) => self.zoom_by(factor, self.cursor),
            Edit::Drag(pixels) => self.drag(pixels),
            Edit::Selection(selection) => self.selection = selection,
            // A field that loses the focus to the Leave button must not bring the view back.
            Edit::Panorama(panorama) => self.panorama = self.panorama.and(Some(panorama)),
            Edit::Comparison(comparison) => self.comparison = comparison,
            Edit::Wipe(position) => self.wipe = position,
            Edit::LegendUnit(unit) => self.legend = unit,
            Edit::Readout(readout) => self.readout = readout,
            Edit::ShowCheckerboard(is_shown) => self.hides_checkerboard = !is_shown,

            Edit::Select(id) => self.pictures.select(id),
            Edit::SelectFirst => self.pictures.jump(-1),
            Edit::ToggleReference(id) => self.pictures.toggle_reference(id),
            Edit::Layer(name) => self.pictures.pick_layer(name),
            Edit::InputSpace(space) => {
                if let Some(entry) = self.pictures.current_mut() {
                    entry.set_input_space(space);
                }
            }
            Edit::Filter(words) => self.pictures.filter = words,
            Edit::ListNeighbours => self.requests.push(Request::ListNeighbours(None)),
            Edit::IncludeSubfolders(is_on) => self.requests.push(Request::Subfolders(is_on)),

            Edit::Scrub(index) => {
                self.playback.run = None;
                self.pictures.select_index(index);
            }
            Edit::FrameRate(rate) => self.playback.rate = rate,
            Edit::Loop(is_on) => self.playback.plays_once = !is_on,

            Edit::TypePath(typed) => {
                if let Some(Dialog::Path { text, error, .. }) = &mut self.dialog {
                    *text = typed;
                    *error = None;
                }
            }
            Edit::PickPath(picked) => {
                if let Some(Dialog::Path { text, .. }) = &mut self.dialog {
                    *text = picked;
                }
            }
            Edit::HdrExport(hdr) => self.hdr_export = hdr,
            Edit::Answer(answer) => self.answer(answer),

            Edit::OpenSection(section, is_open) => {
                self.layout.set_open(section, is_open);
                self.hides_histograms &= section != Section::Histograms;
            }
            Edit::ShowMetadata(is_shown) => self.shows_metadata = is_shown,
            Edit::ListWidth(width) => self.layout.list_width = width,
            Edit::Narrow(is_narrow) => self.layout.is_narrow = is_narrow,
            Edit::CanvasSize(size) => self.canvas = size,
            Edit::Cursor(position) => self.cursor = position,
            Edit::FilterFocusServed => self.wants_filter = false,
            Edit::NoticeExpired => self.notice = None,
        }
    }

    /// Carries out the actions whose picture has been loaded since. Says whether there were any.
    pub fn apply_deferred(&mut self) -> bool {
        let waiting = std::mem::take(&mut self.deferred);
        let count = waiting.len();
        for (id, action) in waiting {
            if self.pictures.current_id() == Some(id) {
                self.apply(action);
            }
        }
        self.deferred.len() < count
    }

    /// Leaves the innermost thing that the user is in. The last of those is the viewer itself.
    fn back_out(&mut self) {
        if self.dialog.is_some() {
            self.dialog = None;
        } else if self.panorama.is_some() {
            self.panorama = None;
        } else if self.selection.is_some() {
            self.selection = None;
        } else if self.is_playing() {
            self.playback.run = None;
        } else if !self.pictures.filter.is_empty() {
            self.pictures.filter.clear();
        } else {
            self.requests.push(Request::Quit);
        }
    }

    fn reveal(&mut self, panel: SidePanel) {
        self.hides_panels = false;
        self.layout.set_shown(panel, true);
    }

    /// Undoes both the key that hides the histograms and the folding of their section.
    fn reveal_histograms(&mut self) {
        self.hides_histograms = false;
        self.layout.set_open(Section::Histograms, true);
    }

    fn toggle_overscan(&mut self) {
        self.shows_overscan = !self.shows_overscan;
        match self.visible_picture() {
            // The pixels are about to move under the rectangle.
            Some(picture) if picture.image.spec.metadata.windows.is_some() => self.selection = None,
            _ if self.shows_overscan => self.show_notice("This picture has no overscan."),
            _ => {}
        }
    }

    fn step_legend_unit(&mut self) {
        self.legend = self.legend.step(1);
        if let Some(picture) = self.visible_picture()
            && let Err(error) = self.legend.nits_per_unit(&picture.image.spec)
        {
            self.legend = LegendUnit::Stops;
            self.show_error(error);
        }
    }

    /// Pauses, or plays the current picture's sequence.
    fn toggle_playing(&mut self) {
        if self.playback.run.take().is_some() {
            return;
        }
        let Some(sequence) = self.pictures.sequence() else {
            self.show_error("Only numbered files play, such as shot.0001.exr and shot.0002.exr.");
            return;
        };
        if self.playback.plays_once && sequence.position + 1 == sequence.frames.len() {
            self.pictures.select_index(sequence.frames[0].index);
        }
        self.playback.run = Some(Run::starting_now());
    }

    /// Enters the panorama view for a cube map that has just come up, and leaves it after that.
    pub fn follow_cube_maps(&mut self) {
        let Some(entry) = self.pictures.current() else {
            return;
        };
        let Some(picture) = &entry.loaded else { return };
        if self.last_seen.replace(entry.id) == Some(entry.id) {
            return;
        }
        // Whoever names a face wants to see that face.
        if picture.metadata().cube_part.is_some() && !picture.metadata().is_layer_chosen {
            self.panorama.get_or_insert(Panorama {
                is_automatic: true,
                ..Panorama::default()
            });
        } else {
            self.panorama.take_if(|panorama| panorama.is_automatic);
        }
    }

    /// Zooms the flat view about `anchor`, in canvas pixels, or narrows the panorama's lens.
    fn zoom_by(&mut self, factor: f64, anchor: Option<DVec2>) {
        if let Some(panorama) = &mut self.panorama {
            // A field of view has far less range than a zoom, so it takes half steps.
            panorama.zoom_by(factor.sqrt());
        } else if let Some(extents) = self.extents() {
            self.navigation.zoom_by(factor, anchor, extents);
        }
    }

    /// Moves the flat view, or turns the panorama's camera, by so many canvas pixels.
    fn drag(&mut self, pixels: DVec2) {
        let Some(extents) = self.extents() else {
            return;
        };
        match &mut self.panorama {
            Some(panorama) => panorama.drag(pixels / f64::from(extents.canvas.width())),
            None => self.navigation.pan(pixels, extents),
        }
    }

    /// As [`Self::chosen`], to change it.
    pub fn chosen_mut(&mut self) -> &mut ChosenLook {
        let name = self.look_name().map(String::from);
        self.looks.get_mut(name)
    }

    /// Takes a whole look. Its automatic values are measured once, for the picture then shown.
    pub fn replace_look(&mut self, look: LookFile) {
        let chosen = self.chosen_mut();
        chosen.lut = look.lut;
        chosen.lut_input = look.lut_input;
        let mut settings = look.settings;
        chosen.wants_auto_exposure = settings.wants_auto_exposure();
        chosen.wants_auto_levels = settings.wants_auto_levels();
        settings.exposure.take_if(|stops| *stops == OrAuto::Auto);
        settings.black.take_if(|level| *level == OrAuto::Auto);
        settings.white.take_if(|level| *level == OrAuto::Auto);
        chosen.settings = settings;
    }

    /// Sets the exposure, rounded so that many small steps leave no stray digits.
    fn set_exposure(&mut self, stops: f64) {
        let rounded = (stops * 1000.0).round() / 1000.0;
        self.chosen_mut().settings.exposure = Some(OrAuto::Value(Stops::nearest(rounded)));
    }

    /// Sets the black level, which stops short of white.
    fn set_black(&mut self, level: i32) {
        let highest = i32::from(self.look().levels.white()) - 1;
        self.chosen_mut().settings.black = Some(OrAuto::Value(level.clamp(0, highest) as u8));
    }

    /// Sets the white level, which stops short of black.
    fn set_white(&mut self, level: i32) {
        let lowest = i32::from(self.look().levels.black()) + 1;
        self.chosen_mut().settings.white = Some(OrAuto::Value(level.clamp(lowest, 255) as u8));
    }

    /// Sets the operator, and the transfer that it brings along.
    pub fn set_operator(&mut self, operator: Operator) {
        let change = LookSettings {
            operator: Some(operator),
            ..LookSettings::default()
        };
        let settings = &mut self.chosen_mut().settings;
        *settings = change.over(*settings);
    }

    /// Shows a line of text for a few seconds.
    pub fn show_notice(&mut self, text: impl ToString) {
        self.notice = Some(Notice::new(Severity::Info, text));
    }

    /// Shows an error until the next action.
    pub fn show_error(&mut self, error: impl ToString) {
        self.notice = Some(Notice::new(Severity::Error, error));
    }

    /// Opens the dialog that asks for a path. See [`Dialog::Path`].
    pub fn prompt(
        &mut self,
        action: FileAction,
        path: &Path,
        error: Option<Error>,
        is_browsing: bool,
    ) {
        self.dialog = Some(Dialog::Path {
            action,
            text: path.to_string_lossy().into_owned(),
            error: error.map(|error| error.cause().to_owned()),
            is_browsing,
        });
    }

    /// Reports that a path from the user failed, in the prompt, so that it can be put right.
    pub fn ask_again(&mut self, action: FileAction, path: &Path, error: Error) {
        if self.exit.is_some() && action.writes() {
            // The window is about to close, and nobody would see it there.
            self.exit = Some(Err(error));
        } else if self.dialog.is_some() {
            self.show_error(error);
        } else {
            self.prompt(action, path, Some(error), false);
        }
    }

    fn answer(&mut self, answer: Answer) {
        self.dialog = None;
        self.requests.push(match answer {
            Answer::Cancel => return,
            Answer::Path(action, path) => Request::PathChosen(action, path),
            Answer::Browse(action, path) => Request::Browse(action, path),
            Answer::Overwrite(action, path) => Request::PathConfirmed(action, path),
        });
    }

    /// Asks for the viewer to close. An error that it was to end with stays.
    pub fn quit(&mut self) {
        self.exit.get_or_insert(Ok(()));
    }
}
