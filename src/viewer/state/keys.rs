//! The one table of keys. It drives key handling and the help, and a test holds the manual to it.

use super::actions::Action::{self, *};
use super::actions::CopyTarget;
use super::dialog::FileAction;
use super::layout::SidePanel;

/// One row of the help: related keys, each with its action.
struct Binding {
    keys: &'static [(&'static str, Action)],
    help: &'static str,
}

const fn bind(keys: &'static [(&'static str, Action)], help: &'static str) -> Binding {
    Binding { keys, help }
}

/// The inputs that serve one kind of work.
pub(crate) struct Task {
    pub title: &'static str,
    /// What is done with the mouse, and what that does.
    mouse: &'static [(&'static str, &'static str)],
    bindings: &'static [Binding],
}

/// Every key, in the order of the help.
pub(crate) const TASKS: &[Task] = &[
    Task {
        title: "Move around",
        mouse: &[("Wheel, drag", "Zoom about the cursor, pan")],
        bindings: &[
            bind(&[("F", Fit), ("1", ActualSize)], "Fit, 100%"),
            bind(&[("-", Zoom(-1)), ("+", Zoom(1))], "Zoom out, in"),
            bind(&[("P", Panorama), ("Shift+P", Lens)], "Panorama, next lens"),
            bind(&[("G", Relight)], "Spheres lit by the panorama"),
        ],
    },
    Task {
        title: "Change the look",
        mouse: &[],
        bindings: &[
            bind(
                &[("Left", Exposure(-1)), ("Right", Exposure(1))],
                "Exposure down, up by 0.1 stop",
            ),
            bind(
                &[("Shift+Left", Exposure(-10)), ("Shift+Right", Exposure(10))],
                "The same by a whole stop",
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
            bind(&[("W", Hdr)], "HDR or SDR on the display"),
        ],
    },
    Task {
        title: "Compare",
        mouse: &[],
        bindings: &[
            bind(&[("X", SetReference)], "Make this the reference"),
            bind(&[("Space", Flip)], "Flip to the reference and back"),
            bind(
                &[("D", Comparison(1)), ("Shift+D", Comparison(-1))],
                "Next, previous comparison",
            ),
        ],
    },
    Task {
        title: "Inspect",
        mouse: &[("Shift+drag", "Measure a rectangle")],
        bindings: &[
            bind(
                &[("C", Channel(1)), ("Shift+C", Channel(-1))],
                "Next, previous channel",
            ),
            bind(&[("M", Marks)], "Mark clipped and odd pixels"),
            bind(&[("J", NextNan)], "Jump to the next NaN"),
            bind(
                &[("H", Histograms), ("Shift+H", Waveform)],
                "Histograms, waveform",
            ),
            bind(&[("N", Readout)], "Linear or stored numbers"),
            bind(&[("U", LegendUnit)], "Legend in stops or cd/m²"),
            bind(&[("B", Checkerboard)], "Checkerboard behind alpha"),
            bind(&[("O", Overscan)], "Show or hide the overscan"),
            bind(&[("I", Metadata)], "The file's metadata"),
        ],
    },
    Task {
        title: "Pick a picture",
        mouse: &[],
        bindings: &[
            bind(
                &[("Up", Picture(-1)), ("Down", Picture(1))],
                "Previous, next picture",
            ),
            bind(&[("Home", End(-1)), ("End", End(1))], "First, last picture"),
            bind(
                &[("PageUp", Layer(-1)), ("PageDown", Layer(1))],
                "Previous, next layer",
            ),
            bind(&[("Ctrl+F", Filter)], "Filter the list"),
            bind(&[("Enter", Play)], "Play or pause numbered frames"),
            bind(
                &[("F5", Reload), ("Ctrl+W", Close)],
                "Reload, close the picture",
            ),
        ],
    },
    Task {
        title: "Files and clipboard",
        mouse: &[],
        bindings: &[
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
            bind(&[("Ctrl+V", Paste)], "Open a copied picture or path"),
            bind(&[("Ctrl+C", Copy(CopyTarget::Picture))], "Copy the picture"),
            bind(
                &[("Ctrl+Shift+C", Copy(CopyTarget::Pixel))],
                "Copy the pixel's value",
            ),
            bind(
                &[("Ctrl+K", Copy(CopyTarget::Command))],
                "Copy the command for this view",
            ),
        ],
    },
    Task {
        title: "The window",
        mouse: &[],
        bindings: &[
            bind(&[("Tab", Panels)], "Show or hide all panels"),
            bind(
                &[
                    ("[", Panel(SidePanel::Pictures)),
                    ("]", Panel(SidePanel::Controls)),
                ],
                "The left one, the right one",
            ),
            bind(&[("?", Help)], "List the keys"),
            bind(&[("Escape", Escape)], "Back out, or else quit"),
            bind(&[("Q", Quit)], "Quit"),
        ],
    },
];

impl Task {
    /// Its rows of the help: the inputs, and what they do.
    pub fn rows(&self) -> Vec<(String, &'static str)> {
        let mut rows = Vec::new();
        for &(input, help) in self.mouse {
            rows.push((input.to_owned(), help));
        }
        for binding in self.bindings {
            let names: Vec<_> = binding.keys.iter().map(|(name, _)| *name).collect();
            rows.push((names.join(", "), binding.help));
        }
        rows
    }
}

/// Every key, with its action.
pub(crate) fn all() -> impl Iterator<Item = (&'static str, Action)> {
    let bindings = TASKS.iter().flat_map(|task| task.bindings);
    bindings.flat_map(|binding| binding.keys).cloned()
}

/// A tooltip: what a control does, and the key that does the same if there is one.
pub(crate) fn with_key(hint: &str, action: &Action) -> String {
    match all().find(|(_, bound)| bound == action) {
        Some((key, _)) => format!("{hint} ({key})"),
        None => hint.to_owned(),
    }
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
    let (_, action) = all().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Some(action)
}
