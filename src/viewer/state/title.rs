//! The window's title.

use super::{Comparison, State};
use crate::look::Channel;

/// The picture's name, then the look and the view.
pub(crate) fn title(state: &State) -> String {
    let Some(entry) = state.pictures.current() else {
        return "hdrvis".to_owned();
    };
    let look = state.look();
    let mut parts = vec![
        format!("{} - hdrvis", entry.label),
        format!("exposure {:+.2}", look.exposure.get()),
        look.operator.to_string(),
        format!(
            "black {} white {}",
            look.levels.black(),
            look.levels.white()
        ),
    ];
    if let Some(panorama) = state.panorama {
        let mode = if panorama.is_relit {
            "relit"
        } else {
            "panorama"
        };
        parts.push(format!("{mode} {}", panorama.camera.projection));
    }
    if let Some(placement) = state.placement() {
        parts.push(format!("{:.0}%", 100.0 * placement.zoom));
    }
    if look.channel != Channel::Rgb {
        parts.push(look.channel.to_string());
    }
    if state.active_comparison() != Comparison::Off {
        parts.push(state.comparison.to_string());
    }
    if state.is_playing() {
        parts.push("playing".to_owned());
    }
    if entry.error.is_some() {
        parts.push("error".to_owned());
    } else if entry.loaded.is_none() {
        parts.push("loading".to_owned());
    }
    parts.join(" | ")
}
