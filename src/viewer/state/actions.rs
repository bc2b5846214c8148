//! What a user can ask for, with a key or in a panel.

use super::comparison::Comparison;
use super::dialog::{Answer, FileAction, HdrExport};
use super::entry::PictureId;
use super::inspection::{Readout, Selection};
use super::layout::{Section, SidePanel};
use super::panorama::Panorama;
use super::playback::FrameRate;
use crate::base::Size;
use crate::colour::InputSpace;
use crate::look::data::DataLook;
use crate::look::{Channel, Gamma, LutInput, Operator, Quantize, Transfer};
use crate::present::cards::LegendUnit;
use glam::DVec2;

/// What a key or a panel does. A number is the direction of a step: -1 or 1.
#[derive(Clone, Debug, PartialEq)]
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
    Edit(Edit),
}

/// An action that has no key. Unlike the others, it leaves an error on screen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Edit {
    Operator(Operator),
    /// In stops.
    Exposure(f64),
    Black(i32),
    White(i32),
    Gamma(Gamma),
    Transfer(Transfer),
    Quantize(Quantize),
    Channel(Channel),
    /// An operator's parameter, by its name in the look's table.
    Parameter(&'static str, f64),
    RemoveLut,
    LutInput(LutInput),
    DataLook(DataLook),

    /// Zooms by a factor, about the cursor.
    ZoomAtCursor(f64),
    /// Pans, or turns the panorama's camera, by so many canvas pixels.
    Drag(DVec2),
    Selection(Option<Selection>),
    Panorama(Panorama),
    Comparison(Comparison),
    /// See [`State::wipe`](super::State::wipe).
    Wipe(f32),
    LegendUnit(LegendUnit),
    Readout(Readout),
    ShowCheckerboard(bool),

    Select(PictureId),
    /// Selects the first picture that passes the filter.
    SelectFirst,
    ToggleReference(PictureId),
    Layer(String),
    /// That of the current picture.
    InputSpace(Option<InputSpace>),
    Filter(String),
    ListNeighbours,
    IncludeSubfolders(bool),

    /// Pauses on the entry at this index of the list.
    Scrub(usize),
    FrameRate(FrameRate),
    Loop(bool),

    /// The text in the dialog that asks for a path.
    TypePath(String),
    /// As [`Self::TypePath`], from the dialog's list of files. An error stays in the dialog.
    PickPath(String),
    HdrExport(HdrExport),
    Answer(Answer),

    OpenSection(Section, bool),
    ShowMetadata(bool),
    /// In points.
    ListWidth(f32),
    /// Whether the window has room for only one side panel.
    Narrow(bool),
    CanvasSize(Option<Size>),
    /// In canvas pixels.
    Cursor(Option<DVec2>),
    /// The filter has been given the keyboard, or there is no filter to give it to.
    FilterFocusServed,
    NoticeExpired,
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
    pub fn repeats(&self) -> bool {
        matches!(
            self,
            Self::Exposure(_) | Self::Black(_) | Self::White(_) | Self::Zoom(_) | Self::Picture(_)
        )
    }
}
