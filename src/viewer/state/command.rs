//! The command line that writes what is on screen.

use super::State;
use super::entry::Entry;
use super::layer::shown_layer;
use super::panorama::Panorama;
use super::shell::Shell;
use crate::base::Bounded;
use crate::base::text::significant;
use crate::colour::SDR_WHITE_NITS;
use crate::environment::Projection;
use crate::look::data::{DataMapping, DataView};
use crate::look::{Look, LookSettings, LutInput, Peak};
use std::ffi::OsString;

/// A command line, as the words after `hdrvis`.
struct CommandLine(Vec<OsString>);

impl CommandLine {
    /// `None` if one of the inputs has no file.
    fn new(subcommand: &str, inputs: &[&Entry]) -> Option<Self> {
        let mut words = vec![subcommand.into()];
        for input in inputs {
            words.push(input.path()?.into());
        }
        let choices = &inputs.first()?.choices;
        if let Some(layer) = layer_flag(inputs) {
            // With `=`, a name that starts with a dash is not taken for a flag.
            words.push(format!("--layer={layer}").into());
        }
        let mut command = Self(words);
        if let Some(space) = choices.input_space {
            command.flag("input-space", space);
        }
        Some(command)
    }

    fn flag(&mut self, name: &str, value: impl ToString) {
        self.0.push(format!("--{name}").into());
        self.0.push(value.to_string().into());
    }

    fn camera_flags(&mut self, state: &State, panorama: Panorama) -> Option<()> {
        let camera = panorama.camera;
        let layout = state.source_rays()?.ok()?.camera.projection;
        // A texture says itself that it is a cube map.
        if layout != Projection::Faces {
            self.flag("from", layout);
        }
        self.flag("to", camera.projection);
        self.flag("size", state.canvas?);
        self.flag("yaw", significant(camera.yaw.get(), 6));
        self.flag("pitch", significant(camera.pitch.get(), 6));
        self.flag("fov", significant(camera.fov_degrees(), 6));
        if camera.projection == Projection::Pincushion {
            self.flag("k1", camera.k1);
            self.flag("k2", camera.k2);
        }
        if camera.projection == Projection::Swirl {
            self.flag("amount", camera.amount);
        }
        Some(())
    }

    /// Adds the flags that turn `base`, the look that the command starts from, into `look`.
    fn look_flags(&mut self, look: Look, base: Look) {
        let defaults = LookSettings::from(base).entries();
        // An operator or a gamma may bring a transfer along, so beside those it is spelled out.
        let needs_transfer = look.operator != base.operator || look.gamma != base.gamma;
        for entry in LookSettings::from(look).entries() {
            let is_changed = !defaults.contains(&entry);
            let (name, value) = entry;
            if is_changed || (name == "transfer" && needs_transfer) {
                self.flag(name, value);
            }
        }
    }
}

/// The command line that writes what is on screen. Only pictures from files have one.
pub(crate) fn command_line(state: &State) -> Option<String> {
    let entry = state.visible_entry()?;
    let mut command;
    // `relight` and `diff` make new pictures, which open with the default look, but for FLIP's
    // magma.
    let mut base = Look::default();
    if let Some(panorama) = state.panorama {
        if panorama.is_relit {
            command = CommandLine::new("relight", &[entry])?;
        } else {
            command = CommandLine::new("remap", &[entry])?;
            base = state.base_look();
        }
        command.camera_flags(state, panorama)?;
    } else if let Some(map) = state.active_comparison().error_map() {
        command = CommandLine::new("diff", &[entry, state.pictures.reference()?])?;
        command.flag("map", map);
        if state.shows_flip() {
            base = state.base_look();
        }
    } else {
        command = CommandLine::new("convert", &[entry])?;
        let picture = state.visible_picture()?;
        match picture.mapping() {
            Some(DataMapping::Range(range)) => {
                command.0.push(format!("--data-range={range}").into())
            }
            Some(DataMapping::Ids) => command.flag("data", DataView::Ids),
            None if picture.image.spec.colour.is_data => command.flag("data", DataView::Off),
            None => {}
        }
        base = state.base_look();
    }
    command.look_flags(state.look(), base);
    if let Some(lut) = &state.chosen().lut {
        // The command may be run in another folder.
        command.0.push("--lut".into());
        command.0.push(std::path::absolute(lut.path()).ok()?.into());
        if state.chosen().lut_input != LutInput::default() {
            command.flag("lut-input", state.chosen().lut_input);
        }
    }
    // `diff` writes no HDR file.
    let headroom = state.display.mode().headroom.get();
    if headroom > 1.0 && state.active_comparison().error_map().is_none() {
        command.0.push("--hdr".into());
        command.flag("peak", Peak::nearest((headroom * SDR_WHITE_NITS).round()));
    }
    let quoted = |word: &OsString| Shell::NATIVE.quoted(word);
    let words: Vec<_> = command.0.iter().map(quoted).collect();
    Some(format!("hdrvis {} -o view.png", words.join(" ")))
}

/// The layer to name so that each input is read as it is on screen.
fn layer_flag<'a>(inputs: &[&'a Entry]) -> Option<&'a str> {
    let shown = |entry: &'a Entry| Some(shown_layer(entry.loaded.as_ref()?.metadata()));
    match inputs {
        // Layers of two names are alike only as their files' main ones.
        [picture, reference] if shown(picture) != shown(reference) => None,
        _ => inputs.iter().find_map(|entry| entry.chosen_layer()),
    }
}
