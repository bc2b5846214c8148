//! Layers from picture to picture, and comparing with a reference.

use super::harness::{
    Headless, Offscreen, assert_has, current_layer, difference, folder_of_frames, opening,
    write_channels, write_passes,
};
use crate::viewer::state::command::command_line;
use crate::viewer::state::{Comparison, Selection};
use glam::UVec2;

/// `a.exr` and `b.exr` have the same three layers, and `c.exr` has only colour.
fn folder_of_passes() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_passes(&folder.path().join("a.exr"), 0.5);
    write_passes(&folder.path().join("b.exr"), 0.5);
    let grey = |_, _| 0.25;
    let channels: [(_, &dyn Fn(_, _) -> _); 3] = [("R", &grey), ("G", &grey), ("B", &grey)];
    write_channels(&folder.path().join("c.exr"), &channels);
    folder
}

fn rmse(viewer: &mut Headless) -> f64 {
    viewer.run_until(|session| difference(session).is_some());
    difference(&viewer.session).unwrap().as_ref().unwrap().rmse
}

#[test]
fn identical_files_do_not_differ_in_any_layer() {
    let folder = folder_of_passes();
    let mut viewer = Headless::new(opening(folder.path()));
    // The keys after Down come before its picture does.
    viewer.press("X Down PageDown PageDown D D D D");
    assert_eq!(current_layer(&viewer.session), "Normal");
    assert_eq!(rmse(&mut viewer), 0.0);
    let command = command_line(&viewer.session.state).unwrap();
    assert_has(&command, "a.exr --layer=Normal --map absolute");
}

#[test]
fn a_reference_without_the_layer_is_not_compared_and_the_window_says_so() {
    let folder = folder_of_passes();
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("Up X Down D D D D");
    // Each file's main layer is compared, whatever it is called.
    assert_eq!(rmse(&mut window.viewer), 0.25);

    window.press("PageUp");
    assert_has(&window.text(), "The reference has no layer Normal.");
    assert!(difference(&window.viewer.session).is_none());
    assert_eq!(window.state().active_comparison(), Comparison::Off);

    window.press("PageDown");
    assert_eq!(rmse(&mut window.viewer), 0.25);
}

#[test]
fn the_layer_follows_from_frame_to_frame_and_past_one_that_lacks_it() {
    let folder = folder_of_passes();
    let mut viewer = Headless::new(opening(folder.path()));
    let mut layers = Vec::new();
    for keys in ["PageDown", "Down", "Down", "Down", "PageDown", "Down"] {
        viewer.press(keys);
        layers.push(current_layer(&viewer.session).to_owned());
    }
    assert_eq!(
        layers.join(" "),
        "Depth.V Depth.V RGB Depth.V Normal Normal"
    );
}

#[test]
fn the_reference_goes_back_to_colour_for_a_frame_that_has_no_other_layer() {
    let folder = folder_of_passes();
    let mut viewer = Headless::new(opening(folder.path()));
    viewer.press("X PageUp");
    viewer.press("Up");
    assert_eq!(rmse(&mut viewer), 0.25);
    viewer.press("Down");
    assert_eq!(current_layer(&viewer.session), "Normal");
}

#[test]
fn on_an_error_map_the_rectangle_and_the_bar_both_measure_the_error_and_say_so() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("X Up D D D D");
    window.state().selection = Some(Selection::spanning(UVec2::splat(8), UVec2::splat(20)));
    window.viewer.run_until(|session| {
        session
            .measurements
            .selection_figures(session.on_screen())
            .is_some()
    });
    window.settle();
    window.move_to(window.find("Canvas").center());
    let text = window.text();
    assert_has(&text, "Of the absolute error");
    assert_has(&text, "R 10        10        10");
    assert!(text.lines().any(|line| line == "absolute error"), "{text}");
    assert!(text.lines().any(|line| line.trim() == "R 10"), "{text}");
}

#[test]
fn flip_is_shown_in_magma_whatever_the_look_and_reads_as_a_number() {
    let folder = folder_of_passes();
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("Shift+Right X Up Shift+D");
    window.viewer.run_until(|session| {
        session
            .measurements
            .mean_flip(session.on_screen())
            .is_some()
            && difference(session).is_some()
    });
    window.settle();
    let mean = window
        .viewer
        .session
        .measurements
        .mean_flip(window.viewer.session.on_screen())
        .unwrap();
    assert!(mean > 0.1, "{mean}");
    let expected = colorous::MAGMA.eval_rational((255.0 * mean).round() as usize, 256);
    let shown = window.pixel_at(&window.pixels::<[u8; 4]>(), window.find("Canvas").center());
    assert_eq!(shown[..3], expected.as_array());
    assert_has(
        &command_line(window.state()).unwrap(),
        "--map flip -o view.png",
    );
}
