//! What a user can ask for with a key or a button, and what each request does to the state.

use super::layout::{Section, SidePanel};
use super::navigation::Navigation;
use super::notice::Severity;
use super::panorama::Panorama;
use super::{Comparison, Dialog, Request, State};
use crate::base::Choice;
use crate::look::Channel;
use crate::present::cards::{LegendUnit, Scope};

/// One step of exposure, in stops.
const EXPOSURE_STEP: f64 = 0.1;

/// What a key or a button does. A number is the direction of a step: -1 or 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// So many tenths of a stop.
    Exposure(i8),
    Black(i8),
    White(i8),
    Operator(i8),
    AutoExposure,
    AutoLevels,
    ResetLook,
    Fit,
    ActualSize,
    Zoom(i8),
    Histograms,
    Waveform,
    Panels,
    Panel(SidePanel),
    Channel(i8),
    Checkerboard,
    Marks,
    NextNan,
    LegendUnit,
    Metadata,
    Hdr,
    Overscan,
    Readout,
    Picture(i8),
    /// To the first picture or the last.
    End(i8),
    Filter,
    Play,
    Layer(i8),
    Reload,
    Close,
    SetReference,
    Flip,
    Comparison(i8),
    Panorama,
    Lens,
    Relight,
    AskForPath(FileAction),
    Copy(CopyTarget),
    Paste,
    Help,
    Escape,
    Quit,
}

/// An action that needs a path from the user.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FileAction {
    Open,
    Export,
    /// Export the measured rectangle.
    ExportSelection,
    LoadLook,
    SaveLook,
    LoadLut,
}

/// What is copied to the clipboard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CopyTarget {
    Picture,
    /// The values of the pixel under the cursor.
    Pixel,
    /// The command line that writes what is on screen.
    Command,
}

impl Action {
    /// Whether holding its key goes on doing it.
    pub fn repeats(self) -> bool {
        matches!(
            self,
            Self::Exposure(_) | Self::Black(_) | Self::White(_) | Self::Zoom(_) | Self::Picture(_)
        )
    }
}

impl FileAction {
    /// Whether it writes to the path, and so could destroy a file.
    pub fn writes(self) -> bool {
        match self {
            Self::Export | Self::ExportSelection | Self::SaveLook => true,
            Self::Open | Self::LoadLook | Self::LoadLut => false,
        }
    }
}

impl State {
    /// Carries out an action. One that needs more than the state becomes a [`Request`].
    pub fn apply(&mut self, action: Action) {
        let look = self.look();
        // An error or a warning stays on screen until the user does something.
        self.notice
            .take_if(|notice| notice.severity != Severity::Info);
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

    /// Whether a side panel is on screen.
    pub fn shows_panel(&self, panel: SidePanel) -> bool {
        !self.hides_panels && self.layout.shows(panel)
    }

    fn reveal(&mut self, panel: SidePanel) {
        self.hides_panels = false;
        self.layout.set_shown(panel, true);
    }

    /// Whether the histograms are wanted, in their section or over the picture.
    pub fn shows_histograms(&self) -> bool {
        !self.hides_histograms && !self.layout.folded.contains(&Section::Histograms)
    }

    /// Undoes both the key that hides the histograms and the folding of their section.
    pub fn reveal_histograms(&mut self) {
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
}
