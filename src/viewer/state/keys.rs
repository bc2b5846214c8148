//! The one table of keys. It drives key handling and the help, and a test holds the manual to it.

use super::actions::Action::{self, *};
use super::actions::{CopyTarget, FileAction};

/// One row of the help: related keys, each with its action.
pub(crate) struct Binding {
    pub keys: &'static [(&'static str, Action)],
    pub help: &'static str,
}

const fn bind(keys: &'static [(&'static str, Action)], help: &'static str) -> Binding {
    Binding { keys, help }
}

/// Every key, in the order of the help.
pub(crate) const BINDINGS: &[Binding] = &[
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
    bind(&[("W", Hdr)], "HDR or SDR on the display"),
    bind(&[("N", Readout)], "Linear or stored numbers"),
    bind(&[("O", Overscan)], "Show or hide the overscan"),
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
            ("Ctrl+O", AskForPath(FileAction::Open)),
            ("Ctrl+S", AskForPath(FileAction::Export)),
        ],
        "Open, export",
    ),
    bind(
        &[("Ctrl+E", AskForPath(FileAction::ExportSelection))],
        "Export the measured rectangle",
    ),
    bind(
        &[("Ctrl+Shift+O", AskForPath(FileAction::LoadLook))],
        "Load a look",
    ),
    bind(
        &[("Ctrl+Shift+S", AskForPath(FileAction::SaveLook))],
        "Save the look",
    ),
    bind(&[("Ctrl+C", Copy(CopyTarget::Picture))], "Copy the picture"),
    bind(
        &[("Ctrl+Shift+C", Copy(CopyTarget::Pixel))],
        "Copy the pixel's value",
    ),
    bind(
        &[("Ctrl+K", Copy(CopyTarget::Command))],
        "Copy the command for this view",
    ),
    bind(
        &[("F5", Reload), ("Ctrl+W", Close)],
        "Reload, close the picture",
    ),
    bind(&[("?", Help)], "List the keys"),
    bind(&[("Escape", Escape)], "Back out, or else quit"),
    bind(&[("Q", Quit)], "Quit"),
];

const MOUSE_HELP: [(&str, &str); 2] = [
    ("Wheel, drag", "Zoom about the cursor, pan"),
    ("Shift+drag", "Measure a rectangle"),
];

/// The rows of the help: the inputs, and what they do.
pub(crate) fn help_rows() -> Vec<(String, &'static str)> {
    let mut rows = Vec::new();
    for (input, help) in MOUSE_HELP {
        rows.push((input.to_owned(), help));
    }
    for binding in BINDINGS {
        let names: Vec<_> = binding.keys.iter().map(|(name, _)| *name).collect();
        rows.push((names.join(", "), binding.help));
    }
    rows
}

/// The action of a key press.
///
/// Shift counts only where the table gives it a meaning, since keyboard layouts differ in which
/// characters need it.
pub(crate) fn action_for(key: &str, control: bool, shift: bool) -> Option<Action> {
    let prefix = if control { "Ctrl+" } else { "" };
    if shift && let Some(action) = find(&format!("{prefix}Shift+{key}")) {
        return Some(action);
    }
    find(&format!("{prefix}{key}"))
}

fn find(name: &str) -> Option<Action> {
    let mut keys = BINDINGS.iter().flat_map(|binding| binding.keys);
    let (_, action) = keys.find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Some(*action)
}
