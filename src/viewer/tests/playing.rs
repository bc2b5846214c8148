//! Playing numbered frames. The tests bring their own clock.

use super::harness::{Headless, Offscreen, assert_has, opening, size, write_passes};
use crate::analysis::statistics::Statistics;
use crate::image::Image;
use crate::look::{Operator, Pipeline};
use crate::tone::AlphaUse;
use crate::viewer::dispatch::Dispatcher;
use crate::viewer::options::Options;
use crate::viewer::panels;
use crate::viewer::session::Session;
use egui::{PointerButton, Pos2, Rect, pos2, vec2};
use std::time::{Duration, Instant};

/// Frames whose red is their number. From frame 2 on, their left half is a bright light.
fn folder_of(numbers: impl IntoIterator<Item = u32>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for number in numbers {
        let colour = |x, _| {
            if x < 16 && number > 1 {
                [number as f32, 90.0, 90.0]
            } else {
                [0.5; 3]
            }
        };
        let image = Image::from_fn(size(32, 32), colour).unwrap();
        image
            .save(folder.path().join(format!("shot_{number:04}_v2.pfm")))
            .unwrap();
    }
    folder
}

/// The number of the frame on screen.
fn number(viewer: &Headless) -> u64 {
    let sequence = viewer.session.state.pictures.sequence().unwrap();
    sequence.frames[sequence.position].number
}

/// Lets decoding catch up, and the time for a frame pass. Gives the frame that is then on screen.
fn next(viewer: &mut Headless) -> u64 {
    viewer.finish_loading();
    let due = viewer.session.next_frame_time().unwrap();
    viewer.session.advance_playback(due);
    number(viewer)
}

#[test]
fn frames_loop_past_a_missing_and_a_bad_one_or_play_once() {
    let folder = folder_of([1, 2, 4, 5, 6]);
    std::fs::write(folder.path().join("shot_0005_v2.pfm"), "PF\n").unwrap();
    let mut viewer = Headless::new(opening(&folder.path().join("shot_0002_v2.pfm")));
    viewer.press("Enter");
    assert_eq!([(); 5].map(|()| next(&mut viewer)), [4, 6, 1, 2, 4]);
    viewer.session.state.playback.plays_once = true;
    assert_eq!([(); 2].map(|()| next(&mut viewer)), [6, 6]);
    assert!(!viewer.session.state.is_playing());
}

#[test]
fn a_frame_waits_for_its_time_and_the_real_rate_is_measured() {
    let folder = folder_of(1..=4);
    let mut viewer = Headless::new(opening(folder.path()));
    viewer.press("Enter");
    let start = Instant::now();
    let mut numbers = Vec::new();
    for milliseconds in [0, 10, 100, 200] {
        viewer
            .session
            .advance_playback(start + Duration::from_millis(milliseconds));
        numbers.push(number(&viewer));
    }
    assert_eq!(numbers, [2, 2, 3, 4]);
    assert_eq!(
        viewer.session.state.playback.run.unwrap().real_rate(),
        Some(10.0)
    );
}

#[test]
fn a_loop_beyond_the_budget_plays_within_it_and_finds_frames_from_the_last_round() {
    // Loads are as many as cores, and each takes a frame's room.
    let in_flight = rayon::current_num_threads().max(2) as u64 + 3;
    let room = in_flight + 12;
    let count = room + 6;
    let folder = folder_of(1..=count as u32);
    let frame_bytes = Headless::new(opening(folder.path()))
        .session
        .state
        .pictures
        .entries[0]
        .bytes();
    let mut viewer = Headless::new(Options {
        memory_budget: room * frame_bytes,
        ..opening(folder.path())
    });
    viewer.press("Enter");
    let mut seen = std::collections::HashSet::new();
    let mut found_again = 0;
    for step in 1..=2 * count {
        assert_eq!(next(&mut viewer), step % count + 1);
        let pictures = &viewer.session.state.pictures;
        found_again += u64::from(!seen.insert(pictures.shown().unwrap().on_gpu.revision()));
        let bytes: u64 = pictures.entries.iter().map(|entry| entry.bytes()).sum();
        assert!(bytes <= room * frame_bytes);
    }
    // Evicting what was shown longest ago would find none.
    assert!(found_again >= 10, "{found_again}");
}

#[test]
fn pausing_cancels_the_frames_ahead() {
    let folder = folder_of(1..=9);
    let mut viewer = Headless::new(opening(folder.path()));
    super::harness::press(&mut viewer.session.state, "Enter");
    viewer.session.tick();
    assert!(viewer.session.loader.load_count() >= 2);
    viewer.session.state.playback.run = None;
    viewer.session.tick();
    let session = &viewer.session;
    assert!(
        session
            .state
            .pictures
            .entries
            .iter()
            .all(|entry| session.loader.load_of(entry.id).is_none())
    );
}

#[test]
fn an_adaptive_operator_holds_still_while_playing() {
    let folder = folder_of(1..=2);
    let mut viewer = Headless::new(opening(folder.path()));
    for operator in [Operator::Photographic, Operator::Drago, Operator::Local] {
        viewer.session.state.set_operator(operator);
        let pipeline = Pipeline::from(viewer.session.state.look());
        let corner = |viewer: &Headless| {
            let image = viewer.session.on_screen().image().unwrap();
            image.tone_map(&pipeline, AlphaUse::Opaque).unwrap().0[31].to_le_bytes()[1]
        };
        viewer.press("Home Enter");
        let first = corner(&viewer);
        assert_eq!(next(&mut viewer), 2);
        assert!(corner(&viewer).abs_diff(first) <= 1, "{operator}");
        viewer.press("Enter");
        assert!(corner(&viewer).abs_diff(first) > 10, "{operator}");
    }
}

#[test]
fn the_range_of_depth_holds_still_while_playing() {
    let folder = tempfile::tempdir().unwrap();
    for number in 1..=3 {
        write_passes(&folder.path().join(format!("{number}.exr")), number as f32);
    }
    let mut viewer = Headless::new(opening(folder.path()));
    let mapping = |viewer: &Headless| viewer.session.state.pictures.shown().unwrap().mapping();
    viewer.press("PageDown");
    let first = mapping(&viewer);
    viewer.press("Enter");
    while number(&viewer) < 3 {
        next(&mut viewer);
        assert_eq!(mapping(&viewer), first);
    }
    viewer.press("Enter");
    assert_ne!(mapping(&viewer), first);
}

#[test]
fn the_timeline_scrubs_and_counts_what_is_cached_and_missing() {
    let folder = folder_of([1, 2, 4, 5]);
    let mut window = Offscreen::new(opening(folder.path()));
    let track = window.find("Timeline");
    let at = |fraction| track.lerp_inside(vec2(fraction, 0.5));
    window.drag(PointerButton::Primary, at(0.1), at(0.7));
    assert_eq!(number(&window.viewer), 4);
    assert_has(&window.text(), "2/4 cached");
    assert_has(&window.text(), "1 missing");
}

#[test]
fn playing_waits_for_each_frames_error_map() {
    let folder = folder_of(1..=4);
    let mut viewer = Headless::new(opening(folder.path()));
    viewer.press("X Down D D D D Enter");
    for expected in [3, 4] {
        viewer.run_until(|session| session.next_frame_time().is_some());
        assert_eq!(next(&mut viewer), expected);
        assert_eq!(viewer.session.next_frame_time(), None);
        viewer.run_until(|session| session.next_frame_time().is_some());
        let (errors, _) = viewer.session.on_screen().values_at(None).unwrap();
        assert_eq!(errors.image.at(0, 0).x, expected as f32 - 0.5);
    }
}

#[test]
fn asking_for_an_export_pauses() {
    let folder = folder_of(1..=4);
    let mut viewer = Headless::new(opening(folder.path()));
    viewer.press("Enter Ctrl+S");
    assert!(!viewer.session.state.is_playing());
}

#[test]
fn no_panel_measures_a_paused_frame_and_the_background_does() {
    let folder = folder_of(1..=2);
    let mut viewer = Headless::new(opening(folder.path()));
    viewer.press("Enter");
    assert_eq!(next(&mut viewer), 2);
    viewer.press("Enter");
    viewer.session.state.set_operator(Operator::Photographic);
    let is_measured = |session: &Session| {
        let image = session.on_screen().image().unwrap();
        image.cached::<Statistics>().is_some()
    };

    // The White point field and the readout both want the frame's statistics.
    let egui = egui::Context::default();
    for _ in 0..2 {
        let input = egui::RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1024.0, 720.0))),
            events: vec![egui::Event::PointerMoved(pos2(460.0, 340.0))],
            ..Default::default()
        };
        let mut output = egui.run_ui(input, |ui| {
            panels::show(ui, &mut Dispatcher::new(&mut viewer.session));
        });
        output.textures_delta.clear();
    }
    let codes = |session: &Session| session.probe().unwrap().under_cursor().unwrap().codes;
    assert_eq!(codes(&viewer.session), None);
    assert!(!is_measured(&viewer.session));

    viewer.run_until(is_measured);
    assert!(codes(&viewer.session).is_some());
}
