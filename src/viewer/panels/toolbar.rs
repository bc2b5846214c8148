//! The bar along the top: a control for each way of looking, with its key in its tooltip.

use super::controls::{MenuItem, bare_menu, choice_items};
use crate::look::Channel;
use crate::viewer::dispatch::Actions;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::dialog::FileAction;
use crate::viewer::state::keys::with_key;
use crate::viewer::state::layout::SidePanel;
use crate::viewer::state::{Comparison, State};
use egui::{Align, Button, Layout, Ui, vec2};

/// These are in points.
const ROW_HEIGHT: f32 = 22.0;
const GAP: f32 = 4.0;

/// In points.
pub(super) fn height(is_narrow: bool) -> f32 {
    if is_narrow {
        2.0 * ROW_HEIGHT + GAP
    } else {
        ROW_HEIGHT
    }
}

/// Shows the bar, in two rows if the window is narrow.
pub(super) fn show(ui: &mut Ui, state: &State, actions: &mut Actions) {
    ui.spacing_mut().item_spacing = vec2(GAP - 1.0, GAP);
    ui.spacing_mut().interact_size.y = ROW_HEIGHT;
    let is_narrow = state.layout.is_narrow;
    ui.horizontal(|ui| {
        let mut bar = Bar { ui, state, actions };
        bar.files();
        if !is_narrow {
            bar.views();
            bar.ui.separator();
        }
        bar.switches();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            Bar { ui, state, actions }.right_end()
        });
    });
    if is_narrow {
        ui.horizontal(|ui| Bar { ui, state, actions }.views());
    }
}

struct Bar<'a> {
    ui: &'a mut Ui,
    state: &'a State,
    actions: &'a mut Actions,
}

impl Bar<'_> {
    /// A button that is lit while `is_on`.
    fn tool(&mut self, label: &str, is_on: bool, action: Action, hint: &str) {
        let button = self.ui.add(Button::selectable(is_on, label));
        if button.on_hover_text(with_key(hint, &action)).clicked() {
            self.actions.push(action);
        }
    }

    fn panel(&mut self, label: &str, panel: SidePanel, hint: &str) {
        let is_shown = self.state.shows_panel(panel) && !self.state.pictures.entries.is_empty();
        self.tool(label, is_shown, Action::Panel(panel), hint);
    }

    fn files(&mut self) {
        self.panel(
            "Pictures",
            SidePanel::Pictures,
            "The list of pictures and layers",
        );
        self.tool(
            "Open…",
            false,
            Action::AskForPath(FileAction::Open),
            "Open pictures",
        );
        self.tool(
            "Export…",
            false,
            Action::AskForPath(FileAction::Export),
            "Write this view",
        );
        self.ui.separator();
    }

    fn views(&mut self) {
        let pictures = &self.state.pictures;
        let is_reference =
            pictures.reference_id.is_some() && pictures.reference_id == pictures.current_id();
        self.tool(
            "Reference",
            is_reference,
            Action::SetReference,
            "Compare the others with this",
        );
        self.comparison_menu();
        self.ui.separator();
        let panorama = self.state.panorama;
        let is_relit = panorama.is_some_and(|panorama| panorama.is_relit);
        self.tool(
            "Panorama",
            panorama.is_some(),
            Action::Panorama,
            "Look around inside it",
        );
        self.tool(
            "Spheres",
            is_relit,
            Action::Relight,
            "Light spheres with it",
        );
        self.ui.separator();
        self.channel_menu();
    }

    fn comparison_menu(&mut self) {
        let current = self.state.comparison;
        let items = Comparison::all().map(|comparison| MenuItem {
            value: comparison,
            name: comparison.to_string(),
            hint: comparison.help().to_owned(),
            is_selected: comparison == current,
        });
        let has_reference = self.state.pictures.reference_id.is_some();
        let shown = self.ui.add_enabled_ui(has_reference, |ui| {
            bare_menu(ui, "Show", &current.to_string(), 116.0, items)
        });
        let (chosen, menu) = shown.inner;
        menu.on_hover_text(with_key("How the two are compared", &Action::Comparison(1)))
            .on_disabled_hover_text(with_key("First pick a reference", &Action::SetReference));
        if let Some(comparison) = chosen {
            self.actions.edit(Edit::Comparison(comparison));
        }
    }

    fn channel_menu(&mut self) {
        let current: Channel = self.state.look().channel;
        let items = choice_items(current);
        let (chosen, menu) = bare_menu(self.ui, "Channel", &current.to_string(), 90.0, items);
        menu.on_hover_text(with_key("The channel to show", &Action::Channel(1)));
        if let Some(channel) = chosen {
            self.actions.edit(Edit::Channel(channel));
        }
    }

    fn switches(&mut self) {
        let hint = "Mark clipped, NaN, infinite and negative pixels";
        self.tool("Marks", self.state.shows_marks, Action::Marks, hint);
        let mode = self.state.display.mode();
        self.tool("HDR", mode.is_hdr(), Action::Hdr, &mode.to_string());
        self.tool(
            "Play",
            self.state.is_playing(),
            Action::Play,
            "Play numbered frames",
        );
    }

    /// From right to left.
    fn right_end(&mut self) {
        self.panel(
            "Controls",
            SidePanel::Controls,
            "The look and the histograms",
        );
        self.tool("Keys", false, Action::Help, "List the keys");
    }
}
