//! LUTs in the window: opening one, and where it goes from there.

use super::harness::{Offscreen, assert_has, opening, size};
use crate::image::Image;
use crate::look::{LookFile, LutInput};
use crate::viewer::state::command::command_line;
use std::path::{Path, PathBuf};

/// A LUT that inverts.
const NEGATIVE: &str = "LUT_1D_SIZE 2\n1 1 1\n0 0 0\n";

/// A window on a white picture, onto which a file with this text has been dropped.
fn window_with_lut(folder: &Path, text: &str) -> (Offscreen, PathBuf) {
    let picture = folder.join("white.pfm");
    Image::from_fn(size(8, 8), |_, _| [1.0; 3])
        .unwrap()
        .save(&picture)
        .unwrap();
    let lut = folder.join("film.CUBE");
    std::fs::write(&lut, text).unwrap();
    let mut window = Offscreen::new(opening(&picture));
    window.viewer.session.open(std::slice::from_ref(&lut));
    (window, lut)
}

/// The red code in the middle of the canvas. The readout must agree with the screen.
fn shown_code(window: &mut Offscreen) -> u8 {
    let middle = window.find("Canvas").center();
    window.move_to(middle);
    let code = window.pixel_at(&window.pixels::<[u8; 4]>(), middle)[0];
    let reading = window.viewer.session.probe().unwrap().under_cursor();
    assert_eq!(reading.unwrap().codes.unwrap()[0], code);
    code
}

#[test]
fn a_dropped_lut_reaches_the_screen_the_export_the_look_and_the_command() {
    let folder = tempfile::tempdir().unwrap();
    let (mut window, lut) = window_with_lut(folder.path(), NEGATIVE);
    assert_eq!(window.wait_for_notice(), "Loaded film.CUBE");
    assert_eq!(window.state().pictures.entries.len(), 1);
    // Without it, white is a little above 213.
    assert_eq!(shown_code(&mut window), 41);

    window.choose("LUT input", "linear");
    assert_eq!(shown_code(&mut window), 0);
    assert_has(
        &command_line(window.state()).unwrap(),
        " --lut-input linear",
    );
    assert_has(
        &command_line(window.state()).unwrap(),
        lut.to_str().unwrap(),
    );

    let exported = folder.path().join("out.png");
    window.press("Ctrl+S");
    window.enter_path(&exported);
    assert_eq!(Image::load(&exported).unwrap().pixel(0, 0).unwrap()[0], 0.0);

    let look = folder.path().join("look.toml");
    window.press("Ctrl+Shift+S");
    window.enter_path(&look);
    let saved = LookFile::load(&look).unwrap();
    assert_eq!(saved.lut.unwrap().path(), lut);
    assert_eq!(saved.lut_input, LutInput::Linear);

    window.click("Remove");
    assert_eq!(shown_code(&mut window), 213);
}

#[test]
fn a_broken_lut_names_its_line_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (mut window, _) = window_with_lut(folder.path(), "LUT_1D_SIZE 2\n1 1 1\n0 x 0\n");
    assert_has(&window.wait_for_notice(), "line 3");
    assert_eq!(shown_code(&mut window), 213);
}
