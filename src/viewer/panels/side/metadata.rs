//! The Metadata tab.

use crate::base::text::{printable, significant};
use crate::viewer::state::State;
use crate::viewer::state::entry::Entry;
use egui::{Label, RichText, Ui};

/// A header can be megabytes long; `hdrvis info` prints all of it.
const MAX_ROWS: usize = 400;
const MAX_CHARACTERS: usize = 600;

/// Shows what the visible picture's file says about itself.
pub(super) fn show(ui: &mut Ui, state: &State) {
    let Some(picture) = state.visible_picture() else {
        return;
    };
    let spec = &picture.image.spec;
    let mut rows = Vec::new();
    if let Some(path) = state.visible_entry().and_then(Entry::path) {
        rows.push(("file".to_owned(), path.display().to_string()));
    }
    rows.push(("format".to_owned(), spec.metadata.format.clone()));
    rows.push(("size".to_owned(), spec.size.to_string()));
    rows.push(("alpha".to_owned(), spec.alpha.to_string()));
    rows.push(("colour space".to_owned(), spec.colour.to_string()));
    if let Some(aspect) = spec.metadata.pixel_aspect {
        rows.push(("pixel aspect".to_owned(), significant(aspect, 5)));
    }
    for warning in &spec.metadata.warnings {
        rows.push(("warning".to_owned(), warning.clone()));
    }
    for layer in &spec.metadata.layers {
        rows.push((format!("layer {}", layer.name), layer.channels.join(" ")));
    }
    rows.extend(spec.metadata.entries());
    rows.retain(|(_, value)| !value.is_empty());
    rows.truncate(MAX_ROWS);

    ui.spacing_mut().item_spacing.y = 1.0;
    for (name, value) in rows {
        ui.add_space(5.0);
        ui.label(RichText::new(shortened(&name)).small().weak());
        let value = RichText::new(shortened(&value)).monospace();
        ui.add(Label::new(value).selectable(true).wrap());
    }
}

fn shortened(text: &str) -> String {
    let start: String = text.trim().chars().take(MAX_CHARACTERS).collect();
    printable(&start)
}
