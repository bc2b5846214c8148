//! Getting things out: the readout, the command line and exports.

use super::display::metal;
use super::harness::{
    Headless, Offscreen, assert_has, difference, folder_of_frames, opening, size, write_channels,
};
use crate::convert::{Backend, Conversion, Engine, Input};
use crate::image::Image;
use crate::look::data::DataView;
use crate::look::{Operator, OrAuto, Peak};
use crate::viewer::options::Options;
use crate::viewer::state::command::command_line;
use crate::viewer::state::dialog::FileAction;
use crate::viewer::state::{Request, Selection};
use glam::{DVec2, UVec2};
use std::path::Path;

fn readout(viewer: &Headless) -> String {
    let probe = viewer.session.probe().unwrap();
    probe.under_cursor().unwrap().text()
}

fn first_red(path: &Path) -> f32 {
    Image::load(path).unwrap().pixel(0, 0).unwrap()[0]
}

#[test]
fn the_readout_gives_true_values_and_errors() {
    let folder = folder_of_frames();
    let mut viewer = Headless::new(opening(folder.path()));
    viewer.session.state.cursor = Some(DVec2::new(3.5, 7.0));
    assert_eq!(readout(&viewer), "3,7: 1.0 NaN -0.25 = 213 0 0");

    viewer.press("X Up D D D D");
    viewer.run_until(|session| {
        session.on_screen().image().is_some() && difference(session).is_some()
    });
    let difference = difference(&viewer.session).unwrap().as_ref().unwrap();
    assert_eq!(difference.max_abs_error, 10.0);
    assert!(readout(&viewer).starts_with("3,7: 10.0 0.0 0.0"));
    let command = command_line(&viewer.session.state).unwrap();
    assert!(
        command.ends_with("frame1.pfm --map absolute -o view.png"),
        "{command}"
    );
}

#[test]
fn colour_data_and_ids_are_exported_as_the_library_converts_them() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("render.exr");
    let ramp = |x, y| 0.1 * (x + y) as f32;
    write_channels(
        &source,
        &[
            ("Color.R", &ramp),
            ("Color.G", &ramp),
            ("Color.B", &|_, _| 0.5),
            ("Depth.V", &|x, _| 10.0 + x as f32),
            ("id", &|x, _| (7 + x / 4) as f32),
        ],
    );
    let engine = Engine::new(Backend::Auto).unwrap();
    let mut window = Offscreen::new(opening(&source));
    for layer in ["Depth.V", "id", "Color"] {
        window.click(layer);
        window.viewer.finish_loading();
        window.press("Right");
        let exposure = window.state().look().exposure;
        assert!(exposure.get() > 0.0);
        for extension in ["exr", "tif", "png"] {
            let exported = folder.path().join(format!("{layer}.{extension}"));
            window.press("Ctrl+S");
            assert_has(&window.enter_path(&exported), "Exported");

            let mut conversion = Conversion::default();
            conversion.look.exposure = Some(OrAuto::Value(exposure));
            conversion.data_view = (extension == "png").then_some(DataView::Auto);
            let converted = folder.path().join(format!("converted.{extension}"));
            let input = Input::path(&source).with_layer(layer);
            engine.convert(input, &conversion, &converted).unwrap();
            let [exported, converted] = [exported, converted].map(std::fs::read);
            assert!(
                exported.unwrap() == converted.unwrap(),
                "{layer} as {extension}"
            );
        }
    }
}

#[test]
fn export_asks_before_it_overwrites() {
    let folder = folder_of_frames();
    let path = folder.path().join("frame2.pfm");
    let mut window = Offscreen::new(opening(folder.path()));
    window.click("Export…");
    window.enter(path.to_str().unwrap());
    window.click("Keep it (N)");
    assert!(window.state().dialog.is_none());
    assert_eq!(first_red(&path), 2.0);

    window.click("Export…");
    window.enter(path.to_str().unwrap());
    window.click("Overwrite (Y)");
    window
        .viewer
        .run_until(|session| session.state.notice.is_some());
    assert_eq!(first_red(&path), 1.0);
}

#[test]
fn quitting_waits_for_an_export_whether_or_not_it_has_started() {
    let folder = folder_of_frames();
    for has_started in [false, true] {
        let path = folder.path().join(format!("{has_started}.exr"));
        let mut session = Headless::new(opening(folder.path())).session;
        session
            .state
            .requests
            .push(Request::PathChosen(FileAction::Export, path.clone()));
        if has_started {
            session.tick();
        }
        session.close().unwrap();
        assert_eq!(first_red(&path), 1.0);
    }
}

#[test]
fn an_export_that_fails_after_quitting_is_the_viewers_error() {
    let folder = folder_of_frames();
    let path = folder.path().join("no such folder/out.png");
    let mut session = Headless::new(opening(folder.path())).session;
    session.state.requests = vec![
        Request::PathChosen(FileAction::Export, path.clone()),
        Request::Quit,
    ];
    session.tick();
    assert_eq!(session.close().unwrap_err().path(), Some(&*path));
}

#[test]
fn the_measured_rectangle_can_be_exported() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("Ctrl+E");
    assert_has(&window.wait_for_notice(), "There is no rectangle");

    window.state().selection = Some(Selection::spanning(UVec2::new(2, 60), UVec2::new(6, 99)));
    window.press("Ctrl+E");
    let path = folder.path().join("part.pfm");
    window.enter_path(&path);
    let part = Image::load(&path).unwrap();
    assert_eq!(part.size(), size(5, 4));
    assert!(part.pixel(1, 0).unwrap()[1].is_nan());
}

#[test]
fn an_hdr_export_reaches_its_peak_and_needs_a_format_that_holds_it() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(&folder.path().join("frame11.pfm")));
    window.state().set_operator(Operator::Clamp);
    window.state().hdr_export.peak = Peak::new(812.0).ok();
    window.press("Ctrl+S");
    window.click("HDR file");
    let path = folder.path().join("out.png");
    window.enter_path(&path);
    let red = first_red(&path);
    assert!((red - 812.0 / 203.0).abs() < 0.05, "{red}");

    window.press("Ctrl+S");
    let refusal = window.enter_path(&folder.path().join("out.bmp"));
    assert_has(&refusal.to_lowercase(), "png");
    assert!(!folder.path().join("out.bmp").exists());
}

#[test]
fn a_gain_map_picture_follows_the_display_and_its_readout_agrees_with_the_screen() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("photo.jpg");
    let image = Image::from_fn(size(32, 32), |_, _| [3.0; 3]).unwrap();
    let mut window = Offscreen::new(Options {
        image: Some(("bright".into(), image)),
        ..Options::default()
    });
    let middle = window.find("Canvas").center();
    let sdr_code = window.pixel_at(&window.pixels::<[u8; 4]>(), middle)[0];
    window.state().hdr_export.is_on = true;
    window.press("Ctrl+S");
    window.enter_path(&path);

    let mut window = Offscreen::new(opening(&path));
    window.move_to(middle);
    let code = window.pixel_at(&window.pixels::<[u8; 4]>(), middle)[0];
    assert!(code.abs_diff(sdr_code) <= 1, "{code} for {sdr_code}");
    assert_has(&readout(&window.viewer), &format!("= {code} {code} {code}"));

    let window = Offscreen::on_display(opening(&path), metal(8.0, 16.0));
    let light = window.pixel_at(&window.pixels::<[half::f16; 4]>(), middle)[0].to_f32();
    let full = first_red(&path);
    assert!(
        full > 1.2 && (light / full - 1.0).abs() < 0.01,
        "{light} for {full}"
    );
}

#[test]
fn an_export_keeps_the_credits() {
    let folder = folder_of_frames();
    let source = folder.path().join("credited.jpg");
    let conversion = Conversion {
        artist: Some("Example Studio".to_owned()),
        ..Conversion::default()
    };
    let engine = Engine::new(Backend::Cpu).unwrap();
    let input = Input::path(folder.path().join("frame1.pfm"));
    engine.convert(input, &conversion, &source).unwrap();

    let mut window = Offscreen::new(opening(&source));
    for extension in ["png", "jpg", "tif", "exr"] {
        let exported = folder.path().join(format!("out.{extension}"));
        window.press("Ctrl+S");
        assert_has(&window.enter_path(&exported), "Exported");
        let metadata = Image::load(&exported).unwrap().spec.metadata;
        let entries: Vec<_> = metadata.entries().collect();
        let credit = ("Artist".to_owned(), "Example Studio".to_owned());
        assert!(entries.contains(&credit), "{extension}: {entries:?}");
    }
}
