//! What keys do to the state.

use super::harness::{press, size};
use crate::look::{Look, Operator, Transfer};
use crate::viewer::state::keys::{self, TASKS};
use crate::viewer::state::navigation::{Extents, Navigation};
use crate::viewer::state::{Request, Selection, State};
use glam::{DVec2, UVec2};
use std::collections::HashSet;

#[test]
fn the_manual_has_the_table_of_keys() {
    let mut table = String::new();
    for task in TASKS {
        table += &format!("| **{}** | |\n", task.title);
        for (keys, help) in task.rows() {
            table += &format!("| {keys} | {help} |\n");
        }
    }
    let manual = include_str!("../../../docs/reference/window/keys.md");
    assert!(
        manual.contains(&table),
        "docs/reference/window/keys.md should have:\n{table}"
    );
}

#[test]
fn no_key_has_two_actions() {
    let mut seen = HashSet::new();
    for (name, _) in keys::all() {
        assert!(seen.insert(name), "{name} is bound twice");
    }
}

#[test]
fn keys_change_the_look_and_reset_it() {
    let mut state = State::default();
    press(&mut state, "Right Right Right Left S S K");
    assert_eq!(state.look().exposure.get(), 0.2);
    assert_eq!(state.look().levels.black(), 2);
    assert_eq!(state.look().levels.white(), 254);
    press(&mut state, "Shift+Left Shift+Left Shift+Right");
    assert_eq!(state.look().exposure.get(), -0.8);
    press(&mut state, "R");
    assert_eq!(state.look(), Look::default());
}

#[test]
fn stepping_through_drago_takes_its_transfer_along() {
    let mut state = State::default();
    state.set_operator(Operator::Local);
    press(&mut state, "Shift+T");
    assert_eq!(state.look().operator, Operator::Drago);
    assert_eq!(state.look().transfer, Transfer::Drago);
    press(&mut state, "T");
    assert_eq!(state.look().transfer, Transfer::Power);
}

#[test]
fn black_never_reaches_white() {
    let mut state = State::default();
    for _ in 0..300 {
        press(&mut state, "S S K");
    }
    let levels = state.look().levels;
    assert_eq!(levels.white() - levels.black(), 1);
}

#[test]
fn escape_closes_the_help_before_it_quits() {
    let mut state = State::default();
    press(&mut state, "Shift+? Escape");
    assert!(state.dialog.is_none());
    assert_eq!(state.requests, []);
    press(&mut state, "Escape");
    assert_eq!(state.requests, [Request::Quit]);
}

#[test]
fn zooming_keeps_the_point_under_the_cursor_and_panning_keeps_the_picture() {
    let extents = Extents {
        picture: size(4000, 3000),
        pixel_shape: DVec2::ONE,
        canvas: size(800, 600),
    };
    let cursor = DVec2::new(100.0, 450.0);
    let under_cursor = |navigation: Navigation| {
        let placement = navigation.placement(extents);
        (cursor - placement.corner) / placement.zoom
    };
    let mut navigation = Navigation::Fit;
    let before = under_cursor(navigation);
    navigation.zoom_by(20.0, Some(cursor), extents);
    assert!(under_cursor(navigation).abs_diff_eq(before, 0.2));

    navigation.pan(DVec2::splat(1e9), extents);
    assert_eq!(
        navigation.placement(extents).corner,
        DVec2::new(400.0, 300.0)
    );
}

#[test]
fn escape_leaves_the_panorama_and_clears_the_rectangle_before_it_quits() {
    let mut state = State::default();
    state.selection = Some(Selection::spanning(UVec2::ZERO, UVec2::ONE));
    press(&mut state, "G Escape");
    assert!(state.panorama.is_none() && state.selection.is_some());
    press(&mut state, "Escape");
    assert_eq!(state.selection, None);
    assert_eq!(state.requests, []);
    press(&mut state, "Escape");
    assert_eq!(state.requests, [Request::Quit]);
}
