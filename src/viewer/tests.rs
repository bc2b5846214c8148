//! State changes, without a window.

use super::actions::{self, Action, BINDINGS, Errand};
use super::jobs::{Jobs, Message};
use super::navigation::{Extents, Navigation};
use super::probe::Probe;
use super::session::Session;
use super::state::{Dialog, Request, State};
use super::{Options, export};
use crate::look::{LookSettings, Operator, Transfer};
use crate::{Gpu, Image, Look, Size};
use glam::DVec2;
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};

fn press(state: &mut State, keys: &str) {
    for key in keys.split(' ') {
        let name = key.rsplit_once('+').map_or(key, |(_, name)| name);
        state.apply(actions::for_key(name, key.contains("Ctrl+"), key.contains("Shift+")).unwrap());
    }
}

#[test]
fn the_manual_has_the_table_of_keys() {
    let table: String = actions::help_rows()
        .map(|(keys, help)| format!("| {keys} | {help} |\n"))
        .collect();
    assert!(
        include_str!("../../docs/viewer.md").contains(&table),
        "docs/viewer.md should have:\n{table}"
    );
    let mut keys: Vec<_> = BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .map(|key| key.0)
        .collect();
    let count = keys.len();
    keys.sort_unstable();
    keys.dedup();
    assert_eq!(keys.len(), count);
}

#[test]
fn keys_change_the_look_and_reset_it() {
    let mut state = State::default();
    press(&mut state, "Right Right Right Left S S K");
    let look = state.look();
    assert_eq!(
        (
            look.exposure.get(),
            look.levels.black(),
            look.levels.white()
        ),
        (0.2, 2, 254)
    );
    press(&mut state, "Shift+T Shift+T Shift+T");
    assert_eq!(
        (state.look().operator, state.look().transfer),
        (Operator::Drago, Transfer::Drago)
    );
    press(&mut state, "T");
    assert_eq!(state.look().transfer, Transfer::Power);
    press(&mut state, "R");
    assert_eq!(state.look(), Look::default());
}

#[test]
fn black_never_reaches_white() {
    let mut state = State::default();
    (0..300).for_each(|_| press(&mut state, "S S K"));
    assert_eq!(state.look().levels.white() - state.look().levels.black(), 1);
}

#[test]
fn escape_closes_the_help_before_it_quits() {
    let mut state = State::default();
    press(&mut state, "Shift+? Escape");
    assert!(state.dialog.is_none() && state.requests.is_empty());
    press(&mut state, "Escape");
    assert_eq!(state.requests, [Request::Quit]);
}

#[test]
fn zooming_keeps_the_point_under_the_cursor() {
    let extents = Extents {
        picture: Size::new(4000, 3000).unwrap(),
        canvas: Size::new(800, 600).unwrap(),
    };
    let (mut navigation, cursor) = (Navigation::Fit, DVec2::new(100.0, 450.0));
    let under_cursor = |navigation: Navigation| {
        (cursor - navigation.placement(extents).corner) / navigation.placement(extents).zoom
    };
    let before = under_cursor(navigation);
    navigation.zoom_by(20.0, Some(cursor), extents);
    assert!(under_cursor(navigation).abs_diff_eq(before, 0.2));
    navigation.pan(DVec2::splat(1e9), extents);
    assert_eq!(
        navigation.placement(extents).corner,
        DVec2::new(400.0, 300.0)
    );
}

struct Headless {
    session: Session,
    messages: Receiver<Message>,
}

impl Headless {
    fn open(folder: &Path, memory_budget: u64) -> Self {
        let (sender, messages) = channel();
        let options = Options {
            paths: vec![folder.into()],
            layer: None,
            settings: LookSettings::default(),
            reference: None,
            watch: false,
            listener: None,
            memory_budget,
            image: None,
        };
        let mut session = Session::new(
            options,
            Gpu::new().unwrap(),
            Jobs::new(move |message| drop(sender.send(message))),
        )
        .unwrap();
        session.state.canvas = Size::new(64, 64).ok();
        Self { session, messages }
    }

    fn until(&mut self, is_done: impl Fn(&Session) -> bool) {
        self.session.tick();
        while !is_done(&self.session) {
            self.messages
                .recv_timeout(std::time::Duration::from_secs(120))
                .unwrap()(&mut self.session);
            self.session.tick();
        }
    }

    fn press(&mut self, keys: &str) {
        press(&mut self.session.state, keys);
        self.until(|session| session.loading.is_none());
    }
}

fn folder_of_frames() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for number in [1, 2, 10, 11] {
        let image = Image::from_fn(Size::new(64, 64).unwrap(), |x, _| {
            [number as f32, if x == 3 { f32::NAN } else { 0.5 }, -0.25]
        })
        .unwrap();
        image
            .save(folder.path().join(format!("frame{number}.pfm")))
            .unwrap();
    }
    std::fs::write(folder.path().join("frame3.hdr"), "#?RADIANCE\n").unwrap();
    folder
}

#[test]
fn a_folder_loads_on_demand_within_the_budget_and_past_a_bad_file() {
    let folder = folder_of_frames();
    let mut viewer = Headless::open(folder.path(), 300_000);
    let listed = |viewer: &Headless| {
        let describe = |entry: &super::pictures::Entry| {
            format!(
                "{}{}",
                entry.name,
                if entry.error.is_some() {
                    "!"
                } else if entry.loaded.is_some() {
                    "*"
                } else {
                    ""
                }
            )
        };
        viewer
            .session
            .state
            .pictures
            .entries
            .iter()
            .map(describe)
            .collect::<Vec<_>>()
            .join(" ")
    };
    viewer.press("Right");
    assert_eq!(
        listed(&viewer),
        "frame1.pfm* frame2.pfm frame3.hdr frame10.pfm frame11.pfm"
    );
    (0..3).for_each(|_| viewer.press("Down"));
    assert_eq!(
        listed(&viewer),
        "frame1.pfm frame2.pfm* frame3.hdr! frame10.pfm* frame11.pfm"
    );
    assert!(
        viewer
            .session
            .state
            .title()
            .starts_with("frame10.pfm - hdrvis | exposure +0.10")
    );
}

#[test]
fn the_readout_gives_true_values_and_errors() {
    let folder = folder_of_frames();
    let mut viewer = Headless::open(folder.path(), 1 << 30);
    viewer.session.state.cursor = Some(DVec2::new(3.5, 7.0));
    let reading = |viewer: &Headless| {
        Probe::new(&viewer.session)
            .unwrap()
            .under_cursor()
            .unwrap()
            .text()
    };
    viewer.press("X");
    assert_eq!(reading(&viewer), "3,7: 1.0 NaN -0.25 = 213 0 0");
    viewer.press("Up D D D D");
    viewer.until(|session| session.displayed().is_some() && session.difference().is_some());
    assert_eq!(
        viewer
            .session
            .difference()
            .unwrap()
            .as_ref()
            .unwrap()
            .max_abs_error,
        10.0
    );
    assert!(reading(&viewer).starts_with("3,7: 10.0 0.0 0.0"));
    assert!(
        export::command(&viewer.session.state)
            .unwrap()
            .ends_with("frame1.pfm --map absolute -o view.png")
    );
}

#[test]
fn export_asks_before_it_overwrites() {
    let folder = folder_of_frames();
    let mut viewer = Headless::open(folder.path(), 1 << 30);
    let path = folder.path().join("frame2.pfm");
    viewer.press("F");
    viewer
        .session
        .serve(Request::Chose(Errand::Export, path.clone()));
    assert!(matches!(
        viewer.session.state.dialog,
        Some(Dialog::Overwrite { .. })
    ));
    assert_eq!(Image::load(&path).unwrap().at(0, 0).x, 2.0);
    viewer
        .session
        .serve(Request::Confirmed(Errand::Export, path.clone()));
    viewer.until(|session| session.state.notice.is_some());
    assert_eq!(Image::load(&path).unwrap().at(0, 0).x, 1.0);
    viewer.session.state.apply(Action::Close);
    assert_eq!(
        viewer.session.state.pictures.current().unwrap().name,
        "frame2.pfm"
    );
}

#[test]
fn renderers_cannot_grow_the_list_without_end() {
    use super::remote::packet::{Command, Packet};
    let folder = tempfile::tempdir().unwrap();
    let mut session = Headless::open(folder.path(), 1 << 30).session;
    (0..10_000).for_each(|_| {
        _ = session
            .state
            .pictures
            .add("old", super::pictures::Origin::Memory, None)
    });
    let command = Command::Create {
        size: Size::new(1, 1).unwrap(),
        channels: vec!["Y".into()],
    };
    let refusal = session
        .obey(Packet {
            name: "new".into(),
            takes_focus: false,
            command,
        })
        .unwrap_err();
    assert_eq!(refusal.kind(), crate::ErrorKind::Limit);
}
