//! The Panorama section, which is there in the panorama view.

use crate::base::Bounded;
use crate::environment::{Camera, Coefficient, FieldOfView, Projection};
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::{action_button, filtered_choice_menu, row, section, slider};
use crate::viewer::session::Session;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::layout::Section;
use egui::Ui;

/// Shows the section, if it applies.
pub(super) fn show(ui: &mut Ui, session: &Session, actions: &mut Actions) {
    let state = &session.state;
    let leave = |ui: &mut Ui, actions: &mut Actions| {
        action_button(
            ui,
            actions,
            "Leave",
            "Show the picture flat",
            Action::Panorama,
        );
    };
    let Some(mut panorama) = state.panorama else {
        return;
    };
    if !section(ui, state, actions, Section::Panorama, leave) {
        return;
    }
    let layout = match state.source_rays() {
        Some(Ok(map)) => map.camera.projection,
        _ => panorama.layout.unwrap_or(Projection::LatLong),
    };
    // Only a texture has six faces in one file, and then it says so.
    let is_layout = |layout: Projection| !layout.is_lens() && layout != Projection::Faces;
    if layout == Projection::Faces {
        row(ui, "Layout", |ui| ui.label("cube map"));
    } else if let Some(layout) = filtered_choice_menu(ui, "Layout", layout, is_layout) {
        panorama.layout = Some(layout);
    }
    let lens = panorama.camera.projection;
    if let Some(lens) = filtered_choice_menu(ui, "Lens", lens, Projection::is_lens) {
        panorama.set_lens(lens);
    }
    lens_sliders(ui, &mut panorama.camera);
    if state.panorama != Some(panorama) {
        actions.edit(Edit::Panorama(panorama));
    }
    if panorama.is_relit {
        let samples = session.panorama.samples();
        row(ui, "Samples", |ui| ui.monospace(samples.to_string()));
    }
}

fn lens_sliders(ui: &mut Ui, camera: &mut Camera) {
    let widest = camera.widest_fov();
    if let Some(degrees) = slider(ui, "Field of view", camera.fov_degrees(), 10.0..=widest, 0) {
        camera.fov = Some(FieldOfView::nearest(degrees.min(widest)));
    }
    if camera.projection == Projection::Pincushion {
        coefficient_slider(ui, "k1", &mut camera.k1, 1.0);
        coefficient_slider(ui, "k2", &mut camera.k2, 1.0);
    }
    if camera.projection == Projection::Swirl {
        coefficient_slider(ui, "Amount", &mut camera.amount, 12.0);
    }
}

fn coefficient_slider(ui: &mut Ui, label: &str, coefficient: &mut Coefficient, largest: f64) {
    if let Some(value) = slider(ui, label, coefficient.get(), -largest..=largest, 2) {
        *coefficient = Coefficient::nearest(value);
    }
}
