//! Depth, vectors and IDs, each under a look of its own.

use super::harness::{Offscreen, assert_has, opening, write_channels, write_passes};
use crate::viewer::state::command::command_line;
use egui::vec2;

/// The colour on screen of a column of a picture that is 16 wide. The readout must agree.
fn colour_at(window: &mut Offscreen, column: u32) -> [u8; 3] {
    let point = window
        .find("Canvas")
        .lerp_inside(vec2((column as f32 + 0.5) / 16.0, 0.45));
    window.move_to(point);
    let [red, green, blue, _] = window.pixel_at(&window.pixels::<[u8; 4]>(), point);
    let reading = window
        .viewer
        .session
        .probe()
        .unwrap()
        .under_cursor()
        .unwrap();
    assert!(reading.codes.unwrap()[0].abs_diff(red) <= 1);
    [red, green, blue]
}

#[test]
fn depth_is_normalised_and_vectors_are_about_grey_and_the_colour_look_stays() {
    let folder = tempfile::tempdir().unwrap();
    write_passes(&folder.path().join("a.exr"), 0.5);
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("Right T");
    let colour_look = window.state().look();

    window.click("Depth.V");
    let depths = [0, 3, 11, 15].map(|column| colour_at(&mut window, column)[0]);
    assert_eq!(depths, [0, 70, 255, 255]);
    assert_has(
        &command_line(window.state()).unwrap(),
        "--layer=Depth.V --data-range=5,16 -o",
    );
    window.click("Becomes white");
    window.enter("20");
    assert_eq!(colour_at(&mut window, 3), [51; 3]);

    window.press("Shift+Left PageDown");
    assert!(matches!(colour_at(&mut window, 3), [0, 127 | 128, 255]));
    window.press("PageDown");
    assert_eq!(window.state().look(), colour_look);
    window.press("PageDown");
    assert_eq!(window.state().look().exposure.get(), -1.0);
}

#[test]
fn the_reference_is_shown_over_the_pictures_range() {
    let folder = tempfile::tempdir().unwrap();
    write_passes(&folder.path().join("a.exr"), 0.8);
    write_passes(&folder.path().join("b.exr"), 0.5);
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("X Down");
    window.press("PageDown");
    assert_eq!(colour_at(&mut window, 0), [0; 3]);
    window.press("Space");
    assert_eq!(colour_at(&mut window, 0), [70; 3]);
}

#[test]
fn a_cryptomatte_has_a_colour_for_each_id_and_mixes_them_by_coverage() {
    let folder = tempfile::tempdir().unwrap();
    let ids = [1e-30, -4e20, 1e-30, 0.0];
    let coverage = [1.0, 1.0, 0.5, 0.0];
    write_channels(
        &folder.path().join("a.exr"),
        &[
            ("CryptoObject00.R", &|x, _| ids[x % 4]),
            ("CryptoObject00.G", &|x, _| coverage[x % 4]),
            ("CryptoObject00.B", &|_, _| ids[1]),
            ("CryptoObject00.A", &|x, _| if x == 2 { 0.5 } else { 0.0 }),
        ],
    );
    let mut window = Offscreen::new(opening(folder.path()));
    let [first, second, mixed, background] = [0, 1, 2, 3].map(|x| colour_at(&mut window, x));
    assert!((0..3).any(|channel| first[channel].abs_diff(second[channel]) > 30));
    assert!(
        (0..3)
            .all(|channel| mixed[channel].abs_diff(first[channel].midpoint(second[channel])) <= 1)
    );
    assert_eq!(background, [0; 3]);
    assert_has(&command_line(window.state()).unwrap(), "--data ids -o");
}

#[test]
fn a_panorama_of_data_is_not_exported_as_if_it_were_the_numbers() {
    let folder = tempfile::tempdir().unwrap();
    write_passes(&folder.path().join("a.exr"), 0.5);
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("PageDown");
    window.press("P Ctrl+S");
    let output = folder.path().join("view.exr");
    assert_has(&window.enter_path(&output), "only a picture of the data");
    assert!(!output.exists());
}
