//! The one table of keys. It drives key handling and the help, and a test holds `docs/viewer.md` to it.

/// A number is the direction of a step: -1 or 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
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
    Panels,
    Channel(i8),
    Checkerboard,
    Marks,
    LegendUnit,
    Metadata,
    Picture(i8),
    Layer(i8),
    Reload,
    Close,
    SetReference,
    Flip,
    Comparison(i8),
    Panorama,
    Lens,
    Relight,
    Ask(Errand),
    Copy(Clipping),
    Help,
    Escape,
    Quit,
}

/// What a path is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Errand {
    Open,
    Export,
    LoadLook,
    SaveLook,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Clipping {
    Picture,
    Pixel,
    Command,
}

pub(super) struct Binding {
    pub keys: &'static [(&'static str, Action)],
    pub help: &'static str,
}

const fn bind(keys: &'static [(&'static str, Action)], help: &'static str) -> Binding {
    Binding { keys, help }
}

use Action::*;

pub(super) const BINDINGS: &[Binding] = &[
    bind(
        &[("Left", Exposure(-1)), ("Right", Exposure(1))],
        "Exposure down, up by 0.1 stop",
    ),
    bind(&[("A", Black(-1)), ("S", Black(1))], "Black level down, up"),
    bind(&[("K", White(-1)), ("L", White(1))], "White level down, up"),
    bind(
        &[("T", Operator(1)), ("Shift+T", Operator(-1))],
        "Next, previous operator",
    ),
    bind(
        &[("E", AutoExposure), ("V", AutoLevels)],
        "Automatic exposure, levels",
    ),
    bind(&[("R", ResetLook)], "Reset the look"),
    bind(&[("F", Fit), ("1", ActualSize)], "Fit, 100%"),
    bind(&[("-", Zoom(-1)), ("+", Zoom(1))], "Zoom out, in"),
    bind(&[("H", Histograms)], "Show or hide the histograms"),
    bind(&[("Tab", Panels)], "Show or hide the panels"),
    bind(
        &[("C", Channel(1)), ("Shift+C", Channel(-1))],
        "Next, previous channel",
    ),
    bind(&[("B", Checkerboard)], "Checkerboard behind alpha"),
    bind(&[("M", Marks)], "Mark clipped and odd pixels"),
    bind(&[("U", LegendUnit)], "Legend in stops or cd/m²"),
    bind(&[("I", Metadata)], "The file's metadata"),
    bind(
        &[("Up", Picture(-1)), ("Down", Picture(1))],
        "Previous, next picture",
    ),
    bind(
        &[("PageUp", Layer(-1)), ("PageDown", Layer(1))],
        "Previous, next layer",
    ),
    bind(&[("X", SetReference)], "Make this the reference"),
    bind(&[("Space", Flip)], "Flip to the reference and back"),
    bind(
        &[("D", Comparison(1)), ("Shift+D", Comparison(-1))],
        "Next, previous comparison",
    ),
    bind(&[("P", Panorama), ("Shift+P", Lens)], "Panorama, next lens"),
    bind(&[("G", Relight)], "Spheres lit by the panorama"),
    bind(
        &[
            ("Ctrl+O", Ask(Errand::Open)),
            ("Ctrl+S", Ask(Errand::Export)),
        ],
        "Open, export",
    ),
    bind(&[("Ctrl+Shift+O", Ask(Errand::LoadLook))], "Load a look"),
    bind(&[("Ctrl+Shift+S", Ask(Errand::SaveLook))], "Save the look"),
    bind(&[("Ctrl+C", Copy(Clipping::Picture))], "Copy the picture"),
    bind(
        &[("Ctrl+Shift+C", Copy(Clipping::Pixel))],
        "Copy the pixel's value",
    ),
    bind(
        &[("Ctrl+K", Copy(Clipping::Command))],
        "Copy the command for this view",
    ),
    bind(
        &[("F5", Reload), ("Ctrl+W", Close)],
        "Reload, close the picture",
    ),
    bind(&[("?", Help)], "List the keys"),
    bind(&[("Escape", Escape), ("Q", Quit)], "Quit"),
];

const MOUSE: [(&str, &str); 2] = [
    ("Wheel, drag", "Zoom about the cursor, pan"),
    ("Shift+drag", "Measure a rectangle"),
];

/// Each row's keys and what they do.
pub(super) fn help_rows() -> impl Iterator<Item = (String, &'static str)> {
    let keys = |binding: &Binding| {
        binding
            .keys
            .iter()
            .map(|key| key.0)
            .collect::<Vec<_>>()
            .join(", ")
    };
    MOUSE
        .into_iter()
        .map(|(input, help)| (input.to_owned(), help))
        .chain(
            BINDINGS
                .iter()
                .map(move |binding| (keys(binding), binding.help)),
        )
}

/// Shift counts only where the table gives it a meaning, since layouts differ in which characters need it.
pub(super) fn for_key(key: &str, control: bool, shift: bool) -> Option<Action> {
    let find = |shift: bool| {
        let name = format!(
            "{}{}{key}",
            if control { "Ctrl+" } else { "" },
            if shift { "Shift+" } else { "" }
        );
        BINDINGS
            .iter()
            .flat_map(|binding| binding.keys)
            .find(|(known, _)| known.eq_ignore_ascii_case(&name))
            .map(|key| key.1)
    };
    find(shift).or_else(|| find(false))
}

impl Action {
    /// Whether holding its key goes on doing it.
    pub fn repeats(self) -> bool {
        matches!(
            self,
            Exposure(_) | Black(_) | White(_) | Zoom(_) | Picture(_)
        )
    }
}
