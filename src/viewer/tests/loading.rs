//! Loading, the cache, and jobs that fail.

use super::harness::{Headless, folder_of_frames, opening, size};
use crate::error::{Error, ErrorKind, Result};
use crate::viewer::executor::{BackgroundValue, Executor};
use crate::viewer::interface::go_on_without_picture;
use crate::viewer::options::Options;
use crate::viewer::remote::packet::{Command, Packet};
use crate::viewer::session::packets::PacketHandler;
use crate::viewer::state::entry::Origin;
use crate::viewer::state::title::title;

/// The names on the list, with `*` for a loaded picture and `!` for an error.
fn listing(viewer: &Headless) -> String {
    let mut names = Vec::new();
    for entry in &viewer.session.state.pictures.entries {
        let mark = match (&entry.error, &entry.loaded) {
            (Some(_), _) => "!",
            (None, Some(_)) => "*",
            (None, None) => "",
        };
        names.push(format!("{}{mark}", entry.name));
    }
    names.join(" ")
}

#[test]
fn a_folder_loads_on_demand_within_the_budget_and_past_a_bad_file() {
    let folder = folder_of_frames();
    let mut viewer = Headless::new(Options {
        memory_budget: 300_000,
        ..opening(folder.path())
    });
    viewer.press("Right");
    assert_eq!(
        listing(&viewer),
        "frame1.pfm* frame2.pfm frame3.hdr frame10.pfm frame11.pfm"
    );
    for _ in 0..3 {
        viewer.press("Down");
    }
    assert_eq!(
        listing(&viewer),
        "frame1.pfm frame2.pfm* frame3.hdr! frame10.pfm* frame11.pfm"
    );
    let title = title(&viewer.session.state);
    assert!(
        title.starts_with("frame10.pfm - hdrvis | exposure +0.10"),
        "{title}"
    );
}

#[test]
fn an_oversized_header_leaves_the_cache_alone() {
    let folder = folder_of_frames();
    let header = "#?RADIANCE\n\n-Y 900000 +X 900000\n";
    std::fs::write(folder.path().join("frame3.hdr"), header).unwrap();
    let mut viewer = Headless::new(opening(folder.path()));
    viewer.press("Down");
    viewer.press("Down");
    assert_eq!(
        viewer.session.on_screen().error().unwrap().kind(),
        ErrorKind::Limit
    );
    assert_eq!(
        listing(&viewer),
        "frame1.pfm* frame2.pfm* frame3.hdr! frame10.pfm frame11.pfm"
    );
}

#[test]
fn a_load_that_runs_out_of_memory_makes_room_and_is_tried_again() {
    let folder = folder_of_frames();
    let mut viewer = Headless::new(opening(folder.path()));
    let pictures = &mut viewer.session.state.pictures;
    pictures.step(1);
    let id = pictures.current_id().unwrap();
    let session = &mut viewer.session;
    let outcome = Err(Error::out_of_memory("no memory"));
    session.loader.finish(&mut session.state, id, outcome);
    viewer.finish_loading();
    assert!(listing(&viewer).starts_with("frame1.pfm frame2.pfm* "));
}

#[test]
fn drawing_empties_the_cache_only_when_memory_ran_out() {
    let folder = folder_of_frames();
    let mut viewer = Headless::new(opening(folder.path()));
    viewer.press("Down");
    go_on_without_picture(&mut viewer.session.state, Error::limit("too wide"));
    assert!(listing(&viewer).starts_with("frame1.pfm* frame2.pfm* "));
    go_on_without_picture(&mut viewer.session.state, Error::out_of_memory("no memory"));
    assert!(listing(&viewer).starts_with("frame1.pfm frame2.pfm* "));
}

#[test]
fn a_panic_in_a_load_becomes_its_error_and_loading_goes_on() {
    let folder = folder_of_frames();
    let mut viewer = Headless::new(opening(folder.path()));
    let session = &mut viewer.session;
    session.state.pictures.step(1);
    let id = session.state.pictures.current_id().unwrap();
    session.loader.start_panicking(id, "row 7 is missing");
    viewer.finish_loading();
    let error = viewer.session.on_screen().error().unwrap();
    assert!(error.cause().contains("row 7 is missing"), "{error}");
    viewer.press("Down Down");
    assert_eq!(
        listing(&viewer),
        "frame1.pfm* frame2.pfm! frame3.hdr frame10.pfm* frame11.pfm"
    );
}

#[test]
fn a_panic_in_a_measurement_does_not_block_the_next() {
    let (sender, wakes) = std::sync::mpsc::channel();
    let executor = Executor::new(move || sender.send(()).unwrap());
    let mut value = BackgroundValue::default();
    let mut compute = |key: u32| -> Result<u32> {
        let work = move || Ok(12 / key);
        value.update(key, &executor, work);
        wakes.recv().unwrap();
        value.update(key, &executor, work);
        value.get(key).unwrap().clone()
    };
    assert!(compute(0).unwrap_err().cause().contains("divide by zero"));
    assert_eq!(compute(3).unwrap(), 4);
}

#[test]
fn a_measurement_that_is_turned_off_and_on_runs_one_job_at_a_time() {
    let (sender, wakes) = std::sync::mpsc::channel();
    let executor = Executor::new(move || sender.send(()).unwrap());
    let (release, gate) = std::sync::mpsc::channel();
    let mut value = BackgroundValue::default();
    value.update(1, &executor, move || Ok(gate.recv().unwrap()));
    value.clear();
    value.update(2, &executor, || Ok("too early"));
    release.send("unwanted").unwrap();
    wakes.recv().unwrap();

    value.update(2, &executor, || Ok("wanted"));
    assert!(value.latest().is_none());
    wakes.recv().unwrap();
    value.update(2, &executor, || Ok("again"));
    assert_eq!(value.get(2).unwrap().clone().unwrap(), "wanted");
}

#[test]
fn renderers_cannot_grow_the_list_without_end() {
    let mut session = Headless::new(Options::default()).session;
    for _ in 0..10_000 {
        session.state.pictures.add("old", Origin::Memory);
    }
    let packet = Packet {
        name: "new".into(),
        takes_focus: false,
        command: Command::Create {
            size: size(1, 1),
            channels: vec!["Y".into()],
        },
    };
    let mut handler = PacketHandler {
        state: &mut session.state,
        loader: &mut session.loader,
        files: &mut session.files,
    };
    assert_eq!(handler.handle(packet).unwrap_err().kind(), ErrorKind::Limit);
}
