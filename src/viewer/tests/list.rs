//! The list of pictures: names, the filter, neighbours and subfolders.

use super::harness::{Headless, Offscreen, folder_of_frames, opening, write_passes};
use crate::viewer::options::Options;
use crate::viewer::session::Session;
use crate::viewer::state::Request;
use egui::{FontId, PointerButton, vec2};

fn labels(session: &Session) -> Vec<String> {
    let entries = session.state.pictures.entries.iter();
    entries
        .map(|entry| entry.label.replace('\\', "/"))
        .collect()
}

fn current(session: &Session) -> &str {
    &session.state.pictures.current().unwrap().label
}

/// `runA/out.exr` and `runB/out.exr`.
fn folder_of_runs() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for run in ["runA", "runB"] {
        std::fs::create_dir(folder.path().join(run)).unwrap();
        write_passes(&folder.path().join(run).join("out.exr"), 0.5);
    }
    folder
}

#[test]
fn namesakes_show_the_folders_that_differ() {
    let folder = folder_of_runs();
    let mut viewer = Headless::new(Options {
        paths: vec![folder.path().join("runA"), folder.path().join("runB")],
        ..Options::default()
    });
    assert_eq!(labels(&viewer.session), ["runA/out.exr", "runB/out.exr"]);
    viewer.press("Ctrl+W");
    assert_eq!(labels(&viewer.session), ["out.exr"]);
}

#[test]
fn subfolders_are_listed_on_request() {
    let folder = folder_of_runs();
    write_passes(&folder.path().join("top.exr"), 0.5);
    let mut viewer = Headless::new(opening(folder.path()));
    assert_eq!(labels(&viewer.session), ["top.exr"]);
    viewer
        .session
        .state
        .requests
        .push(Request::Subfolders(true));
    viewer.run_until(|session| labels(session).len() > 1);
    assert_eq!(
        labels(&viewer.session),
        ["top.exr", "runA/out.exr", "runB/out.exr"]
    );
    viewer
        .session
        .state
        .requests
        .push(Request::Subfolders(false));
    viewer.session.tick();
    assert_eq!(labels(&viewer.session), ["top.exr"]);
}

#[test]
fn one_file_steps_to_its_neighbours_and_home_and_end_go_to_the_ends() {
    let folder = folder_of_frames();
    let mut viewer = Headless::new(opening(&folder.path().join("frame10.pfm")));
    assert_eq!(labels(&viewer.session), ["frame10.pfm"]);
    for (key, expected) in [
        ("Down", "frame11.pfm"),
        ("Home", "frame1.pfm"),
        ("End", "frame11.pfm"),
    ] {
        viewer.press(key);
        assert_eq!(current(&viewer.session), expected);
    }
}

#[test]
fn the_filter_narrows_the_list_and_the_steps_and_the_list_can_be_widened() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("End Ctrl+F");
    window.enter("PFM e1");
    assert!(!window.controls().contains(&"frame2.pfm"));
    assert_eq!(current(&window.viewer.session), "frame1.pfm");
    window.press("Down");
    assert_eq!(current(&window.viewer.session), "frame10.pfm");
    window.press("Escape");
    assert!(window.controls().contains(&"frame2.pfm"));

    let edge = window.find("Canvas").left_center() - vec2(1.0, 0.0);
    window.drag(PointerButton::Primary, edge, edge + vec2(100.0, 0.0));
    assert!((window.state().layout.list_width - 300.0).abs() < 3.0);
}

/// Any desktop has a font with Arabic; on a bare system, install DejaVu.
#[test]
fn a_script_that_the_built_in_fonts_lack_comes_from_the_system() {
    let folder = tempfile::tempdir().unwrap();
    write_passes(&folder.path().join("غروب الشمس_01.exr"), 0.5);
    let window = Offscreen::new(opening(folder.path()));
    let font = FontId::proportional(13.0);
    assert!(
        window
            .interface
            .egui
            .fonts_mut(|fonts| fonts.has_glyphs(&font, "غروب"))
    );
}
