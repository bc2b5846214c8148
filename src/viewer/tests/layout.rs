//! What is in view: in a small window, in the status bar and in the histograms.

use super::harness::{Offscreen, assert_has, difference, folder_of_frames, opening, size};
use crate::environment::Projection;
use crate::image::Image;
use crate::viewer::options::Options;
use crate::viewer::state::layout::Section;
use egui::{Key, Rect, pos2};

fn showing(image: Image) -> Offscreen {
    Offscreen::new(Options {
        image: Some(("picture".into(), image)),
        ..Options::default()
    })
}

#[test]
fn at_500_by_400_the_readout_the_toolbar_and_the_help_fit() {
    let long = |_, _| [-1.2345e-7, 12345.678, 0.012345];
    let mut window = showing(Image::from_fn(size(1200, 900), long).unwrap());
    window.resize(500, 400);
    window.wait_for_figures();
    window.move_to(window.find("Canvas").center());
    let screen = Rect::from_min_max(pos2(0.0, 0.0), pos2(500.0, 400.0));
    let bounds = window.bounds();
    for start in [
        "B 0.01", "8-bit", "max ", "neg ", "Play", "Keys", "Controls", "Channel",
    ] {
        let found = bounds.iter().find(|(name, _)| name.starts_with(start));
        assert!(
            found.is_some_and(|(_, rect)| screen.contains_rect(*rect)),
            "{start}: {found:?}"
        );
    }
    assert!(window.find("Play").right() <= window.find("Keys").left());

    window.press("?");
    window.settle();
    assert!(screen.contains_rect(window.find("Close")));
    for (name, rect) in window.bounds() {
        assert!(rect.left() >= 0.0 && rect.right() <= 500.0, "{name}");
    }
}

#[test]
fn on_a_laptop_controls_and_histograms_are_all_in_view_and_sections_fold() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    window.resize(1280, 648);
    window.press("X Down D D");
    window
        .viewer
        .run_until(|session| difference(session).is_some());
    window.settle();
    assert!(window.find("Adjusted histogram").bottom() <= window.find("Canvas").bottom());
    window.click("Look section");
    assert!(!window.controls().contains(&"Exposure"));
    assert!(window.state().layout.folded.contains(&Section::Look));
}

#[test]
fn tab_goes_to_the_next_number_and_a_comma_is_a_decimal_point() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    window.click("Exposure");
    window.type_then("1,5", Key::Tab);
    assert!(window.interface.egui.text_edit_focused());
    window.type_then("1,8", Key::Tab);
    window.enter("7");
    let look = window.state().look();
    assert_eq!([look.exposure.get(), look.gamma.get()], [1.5, 1.8]);
    assert_eq!(look.levels.black(), 7);
}

#[test]
fn a_nan_is_announced_counted_marked_when_zoomed_out_and_jumped_to() {
    let colour = |x, y| match (x, y) {
        (700, 20) | (5, 900) => [f32::NAN, 0.25, 0.25],
        (9, 9) => [f32::INFINITY, -1.0, 1.5],
        _ => [0.25; 3],
    };
    let mut window = showing(Image::from_fn(size(1200, 1000), colour).unwrap());
    window.wait_for_figures();
    for part in [
        "2 samples are NaN",
        "min -1\nmean 0.25\nmax 1.5",
        "NaN 2",
        "inf 1",
        "negative 1",
    ] {
        assert!(
            part.lines().all(|line| window.text().contains(line)),
            "{part}"
        );
    }
    window.press("M");
    window.state().show_notice("");
    window.settle();
    let frame = window.pixels::<[u8; 4]>();
    let legend_pixels = 100;
    let marked = frame
        .iter()
        .filter(|&&pixel| pixel == [255, 0, 255, 255])
        .count();
    assert!(marked >= legend_pixels + 2 * 20, "{marked}");

    for expected in ["NaN at 700, 20", "NaN at 5, 900", "NaN at 700, 20"] {
        window.press("J");
        assert_has(&window.text(), expected);
        let middle = window.find("Canvas").center();
        assert_eq!(
            window.pixel_at(&window.pixels::<[u8; 4]>(), middle),
            [255, 0, 255, 255]
        );
    }
}

#[test]
fn the_black_around_a_fisheye_is_not_counted() {
    let mut window = showing(Image::from_fn(size(64, 32), |_, _| [1.0; 3]).unwrap());
    window.press("P");
    window
        .state()
        .panorama
        .as_mut()
        .unwrap()
        .set_lens(Projection::Fisheye);
    window.settle();
    let recorder = window.viewer.session.gpu.recorder();
    let counts = window
        .interface
        .histograms()
        .read(recorder)
        .unwrap()
        .original;
    let diameter = window.find("Canvas").size().min_elem();
    let disc = std::f32::consts::FRAC_PI_4 * diameter * diameter;
    assert!(counts[0] < 20, "{}", counts[0]);
    assert!((counts.iter().sum::<u32>() as f32 / disc - 1.0).abs() < 0.01);
}
