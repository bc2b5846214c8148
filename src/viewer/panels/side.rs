//! The side panel.

use super::controls::{heading, menu, row, slider};
use super::{ERROR, list};
use crate::base::Bounded;
use crate::base::text::printable;
use crate::environment::view::{Coefficient, FieldOfView, Projection};
use crate::look::settings::OrAuto;
use crate::look::{Operator, Transfer};
use crate::present::cards::LegendUnit;
use crate::viewer::actions::{Action, Errand};
use crate::viewer::paint::{Content, Places, slot};
use crate::viewer::session::Session;
use crate::viewer::state::State;
use egui::{Label, RichText, Sense, Ui, vec2};

pub(super) fn show(ui: &mut Ui, session: &mut Session, places: &mut Places) {
    list::show(ui, &mut session.state);
    if session.state.subject().is_none() {
        return;
    }
    ui.separator();
    ui.horizontal(|ui| {
        ui.selectable_value(&mut session.state.shows_metadata, false, "View");
        ui.selectable_value(&mut session.state.shows_metadata, true, "Metadata");
    });
    egui::ScrollArea::vertical()
        .id_salt(session.state.shows_metadata)
        .auto_shrink(false)
        .show(ui, |ui| {
            if session.state.shows_metadata {
                return metadata(ui, &session.state);
            }
            panorama(ui, session);
            comparison(ui, session);
            look(ui, &mut session.state);
            histograms(ui, &mut session.state, places);
            output(ui, &mut session.state);
        });
}

fn buttons(ui: &mut Ui, state: &mut State, actions: &[(&str, Action)]) {
    for &(label, action) in actions.iter().rev() {
        if ui.small_button(label).clicked() {
            state.apply(action);
        }
    }
}

/// A slider for one of the look's bounded numbers.
fn number<T: Bounded>(
    ui: &mut Ui,
    label: &str,
    setting: &mut Option<T>,
    value: f64,
    range: std::ops::RangeInclusive<f64>,
    decimals: usize,
) {
    *setting = slider(ui, label, value, range, decimals)
        .map(T::nearest)
        .or(*setting);
}

fn look(ui: &mut Ui, state: &mut State) {
    heading(ui, "Look", |ui| {
        buttons(
            ui,
            state,
            &[
                ("Auto exposure", Action::AutoExposure),
                ("Auto levels", Action::AutoLevels),
                ("Reset", Action::ResetLook),
            ],
        )
    });
    let look = state.look();
    menu(ui, "Operator", look.operator, |_| true)
        .into_iter()
        .for_each(|operator| state.set_operator(operator));
    slider(ui, "Exposure", look.exposure.get(), -10.0..=10.0, 2)
        .into_iter()
        .for_each(|stops| state.set_exposure(stops));
    let settings = &mut state.settings;
    match look.operator {
        Operator::Drago => {
            number(
                ui,
                "Bias",
                &mut settings.bias,
                look.bias.get(),
                0.5..=1.0,
                2,
            );
            number(
                ui,
                "Display max",
                &mut settings.display_max,
                look.display_max.get(),
                10.0..=400.0,
                0,
            );
        }
        Operator::Photographic => {
            number(ui, "Key", &mut settings.key, look.key.get(), 0.01..=1.0, 3);
            let brightest = state
                .pictures
                .shown()
                .and_then(|loaded| loaded.on_gpu.statistics().ok())
                .map_or(1.0, |statistics| look.key.get() * statistics.range());
            let white = slider(
                ui,
                "White point",
                look.white_point.map_or(brightest, |white| white.get()),
                0.5..=1000.0,
                1,
            );
            settings.white_point = white
                .map(|white| OrAuto::Value(Bounded::nearest(white)))
                .or(settings.white_point);
        }
        Operator::Local => {
            number(ui, "Key", &mut settings.key, look.key.get(), 0.01..=1.0, 3);
            number(
                ui,
                "Strength",
                &mut settings.strength,
                look.strength.get(),
                0.0..=1.0,
                2,
            );
        }
        Operator::FalseColor => {
            let has_scale = state
                .pictures
                .shown()
                .is_some_and(|loaded| LegendUnit::Nits.nits_per_unit(&loaded.image.spec).is_ok());
            state.legend = menu(ui, "Legend", state.legend, |unit| {
                has_scale || unit == LegendUnit::Stops
            })
            .unwrap_or(state.legend);
        }
        _ => {}
    }
    ui.add_enabled_ui(
        look.transfer != Transfer::Srgb || settings.transfer.is_none(),
        |ui| {
            number(
                ui,
                "Gamma",
                &mut settings.gamma,
                look.gamma.get(),
                1.0..=3.0,
                2,
            )
        },
    );
    slider(ui, "Black", look.levels.black().into(), 0.0..=255.0, 0)
        .into_iter()
        .for_each(|level| state.set_black(level.round() as i32));
    slider(ui, "White", look.levels.white().into(), 0.0..=255.0, 0)
        .into_iter()
        .for_each(|level| state.set_white(level.round() as i32));
}

fn histograms(ui: &mut Ui, state: &mut State, places: &mut Places) {
    let toggle = if state.hides_histograms {
        "Show"
    } else {
        "Hide"
    };
    heading(ui, "Histograms", |ui| {
        buttons(ui, state, &[(toggle, Action::Histograms)])
    });
    if state.hides_histograms {
        return;
    }
    let height = (ui.ctx().content_rect().height() / 9.0)
        .clamp(68.0, 140.0)
        .round();
    for content in [
        Content::SceneHistogram,
        Content::OriginalHistogram,
        Content::AdjustedHistogram,
    ] {
        let is_draggable = content == Content::OriginalHistogram;
        let (rect, response) = ui.allocate_exact_size(
            vec2(ui.available_width(), height),
            if is_draggable {
                Sense::drag()
            } else {
                Sense::hover()
            },
        );
        places.reserve(ui, rect, content);
        if is_draggable {
            drag_markers(
                ui,
                state,
                &response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal),
            );
        }
    }
}

/// The marker nearer to where the drag began follows the pointer.
fn drag_markers(ui: &Ui, state: &mut State, response: &egui::Response) {
    let (corner, size) = slot(response.rect, 1.0).plot(0.0);
    let level_at =
        |at: egui::Pos2| ((at.x - response.rect.left() - corner.x) / size.x * 256.0) as i32;
    let Some((pointer, origin)) = response
        .interact_pointer_pos()
        .zip(ui.input(|input| input.pointer.press_origin()))
    else {
        return;
    };
    if response.drag_started() {
        let levels = state.look().levels;
        ui.data_mut(|data| {
            data.insert_temp(
                response.id,
                2 * level_at(origin) <= i32::from(levels.black()) + i32::from(levels.white()),
            )
        });
    }
    match ui.data(|data| data.get_temp(response.id)) {
        Some(true) => state.set_black(level_at(pointer)),
        _ => state.set_white(level_at(pointer)),
    }
}

fn output(ui: &mut Ui, state: &mut State) {
    heading(ui, "Display", |ui| {
        buttons(
            ui,
            state,
            &[
                ("Load look…", Action::Ask(Errand::LoadLook)),
                ("Save look…", Action::Ask(Errand::SaveLook)),
            ],
        )
    });
    let (look, settings) = (state.look(), &mut state.settings);
    settings.channel = menu(ui, "Channel", look.channel, |_| true).or(settings.channel);
    settings.transfer = menu(ui, "Transfer", look.transfer, |_| true).or(settings.transfer);
    settings.quantize = menu(ui, "Quantize", look.quantize, |_| true).or(settings.quantize);
    ui.horizontal(|ui| {
        state.hides_checkerboard ^= ui
            .checkbox(&mut !state.hides_checkerboard, "Checkerboard")
            .changed();
        ui.checkbox(&mut state.shows_marks, "Mark odd pixels");
    });
}

fn comparison(ui: &mut Ui, session: &mut Session) {
    let Some(reference) = session
        .state
        .pictures
        .get(session.state.pictures.reference)
        .filter(|_| session.state.panorama.is_none())
    else {
        return;
    };
    let (name, problem) = (reference.name.clone(), reference.error.clone());
    heading(ui, "Compare", |ui| {
        drop(ui.add(Label::new(RichText::new(format!("with {name}")).small().weak()).truncate()))
    });
    session.state.comparison =
        menu(ui, "Show", session.state.comparison, |_| true).unwrap_or(session.state.comparison);
    match (problem.as_ref(), session.difference()) {
        (Some(error), _) | (None, Some(Err(error))) => drop(ui.colored_label(ERROR, error.cause())),
        (None, Some(Ok(difference))) => {
            ui.scope(|ui| {
                (
                    ui.spacing_mut().item_spacing.y,
                    ui.spacing_mut().interact_size.y,
                ) = (0.0, 14.0);
                difference
                    .rows()
                    .into_iter()
                    .for_each(|(name, value)| drop(row(ui, name, |ui| ui.monospace(value))));
            });
        }
        (None, None) => drop(ui.weak("Measuring…")),
    }
}

fn panorama(ui: &mut Ui, session: &mut Session) {
    let state = &mut session.state;
    if state.panorama.is_some() {
        heading(ui, "Panorama", |ui| {
            buttons(
                ui,
                state,
                &[("Spheres", Action::Relight), ("Leave", Action::Panorama)],
            )
        });
    }
    let Some(mut panorama) = state.panorama else {
        return;
    };
    let layout = state
        .source_map()
        .and_then(Result::ok)
        .map(|map| map.view.projection)
        .or(panorama.layout)
        .unwrap_or(Projection::LatLong);
    panorama.layout = menu(ui, "Layout", layout, |layout| {
        !layout.is_lens() && layout != Projection::Faces
    })
    .or(panorama.layout);
    menu(ui, "Lens", panorama.view.projection, Projection::is_lens)
        .into_iter()
        .for_each(|lens| panorama.set_lens(lens));
    let view = &mut panorama.view;
    view.fov = slider(
        ui,
        "Field of view",
        view.fov_degrees(),
        10.0..=view.widest_fov(),
        0,
    )
    .map(|fov| FieldOfView::nearest(fov.min(view.widest_fov())))
    .or(view.fov);
    let mut coefficient = |label, value: &mut Coefficient, reach: f64| {
        *value =
            slider(ui, label, value.get(), -reach..=reach, 2).map_or(*value, Coefficient::nearest)
    };
    if view.projection == Projection::Pincushion {
        coefficient("k1", &mut view.k1, 1.0);
        coefficient("k2", &mut view.k2, 1.0);
    } else if view.projection == Projection::Swirl {
        coefficient("Amount", &mut view.amount, 12.0);
    }
    if panorama.is_relit {
        row(ui, "Samples", |ui| {
            ui.monospace(session.environment.samples().to_string())
        });
    }
    state.panorama = Some(panorama);
}

fn metadata(ui: &mut Ui, state: &State) {
    let Some(spec) = state.subject().map(|loaded| &loaded.image.spec) else {
        return;
    };
    let metadata = &spec.metadata;
    let path = state
        .pictures
        .current()
        .and_then(|entry| entry.path())
        .map(|path| ("file".to_owned(), path.display().to_string()));
    let summary = [
        ("format", metadata.format.clone()),
        ("size", spec.size.to_string()),
        ("alpha", spec.alpha.to_string()),
    ];
    let layers = metadata
        .layers
        .iter()
        .map(|layer| (format!("layer {}", layer.name), layer.channels.join(" ")));
    let entries = path
        .into_iter()
        .chain(summary.map(|(name, value)| (name.to_owned(), value)))
        .chain(layers)
        .chain(metadata.entries());
    ui.spacing_mut().item_spacing.y = 1.0;
    // A header can be megabytes long; `hdrvis info` prints all of it.
    for (name, value) in entries.filter(|entry| !entry.1.is_empty()).take(400) {
        let shortened = |text: &str| printable(&text.trim().chars().take(600).collect::<String>());
        ui.add_space(5.0);
        ui.label(RichText::new(shortened(&name)).small().weak());
        ui.add(
            Label::new(RichText::new(shortened(&value)).monospace())
                .selectable(true)
                .wrap(),
        );
    }
}
