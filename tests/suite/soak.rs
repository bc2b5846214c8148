//! The window's memory stays level, however long it is used.
//!
//! Each test reads the resident memory of a viewer of its own. Most leaks that they guard against
//! are the driver's, and show only on the lavapipe of Mesa 22: see `wgsl/present/card.wgsl`.

use crate::support::{Folder, check_each, operators, photograph, with_alpha};
use crate::xvfb::{Viewer, wait_until};
use hdrvis::Alpha;

const MEGABYTE: u64 = 1_000_000;
/// The length of the sequence that is played. It does not fit its memory budget.
const FRAME_COUNT: u32 = 40;

/// A limit on a viewer's memory.
struct Ceiling {
    start: u64,
    allowance: u64,
}

impl Ceiling {
    /// So many megabytes above what the viewer has now.
    fn above(viewer: &Viewer, megabytes: u64) -> Self {
        Self {
            start: viewer.resident_bytes(),
            allowance: megabytes * MEGABYTE,
        }
    }

    /// It is checked at every step, so that a leak ends the test before it fills the machine.
    #[track_caller]
    fn check(&self, viewer: &Viewer) {
        let now = viewer.resident_bytes();
        assert!(
            now < self.start + self.allowance,
            "memory grew from {} to {} MB",
            self.start / MEGABYTE,
            now / MEGABYTE
        );
    }
}

/// Presses a key, and waits for the redraw that changes the title.
fn press_and_wait(viewer: &Viewer, key: &str) {
    let before = viewer.wait_for_title("hdrvis");
    viewer.press(key);
    wait_until("a new title", || viewer.wait_for_title("hdrvis") != before);
}

/// Changes the exposure so many times: up by thirty steps, then down again.
fn change_exposure(viewer: &Viewer, count: u32, after_each: impl Fn()) {
    for step in 0..count {
        press_and_wait(viewer, if step % 60 < 30 { "Right" } else { "Left" });
        after_each();
    }
}

/// Plays at least so many frames, and pauses. The viewer drops none.
fn play(viewer: &Viewer, count: u32, meanwhile: impl Fn()) {
    let frame_number = || viewer.wait_for_title(".hdr")[..2].parse::<u32>().unwrap();
    let mut last = frame_number();
    let mut played = 0;
    press_and_wait(viewer, "Return");
    while played < count {
        wait_until("the next frame", || frame_number() != last);
        let number = frame_number();
        played += (number + FRAME_COUNT - last) % FRAME_COUNT;
        last = number;
        meanwhile();
    }
    viewer.press("Return");
    wait_until("the pause", || {
        !viewer.wait_for_title(".hdr").contains("playing")
    });
}

#[test]
fn three_hundred_looks_and_three_hundred_frames_add_under_30_mb() {
    let folder = Folder::new();
    for number in 0..FRAME_COUNT {
        folder.save(&format!("{number:02}.hdr"), &photograph(160, 80));
    }
    let viewer = Viewer::start(&folder, ". --memory-budget 2");
    change_exposure(&viewer, 10, || ());
    play(&viewer, FRAME_COUNT, || ());

    let ceiling = Ceiling::above(&viewer, 30);
    change_exposure(&viewer, 300, || ceiling.check(&viewer));
    play(&viewer, 300, || ceiling.check(&viewer));
}

/// The views have different shaders, any of which a driver might compile again and again.
#[test]
fn no_view_grows_as_it_is_redrawn() {
    let folder = Folder::with_picture(160, 80);
    let translucent = with_alpha(&photograph(160, 80), Alpha::Straight, |x| x as f32 / 160.0);
    folder.save("alpha.exr", &translucent);
    folder.write("line.cube", "LUT_1D_SIZE 2\n1 1 1\n0 0 0\n");
    folder.write(
        "cube.cube",
        format!("LUT_3D_SIZE 2\n{}", "0 0.5 1\n".repeat(8)),
    );
    let cases = [
        ("alpha.exr --operator false-color", "shift+h"),
        ("alpha.exr --lut line.cube", "m"),
        ("in.hdr --lut cube.cube --operator local", "Tab"),
        ("in.hdr --reference alpha.exr --operator graded", "d d"),
    ];
    check_each(cases, |(arguments, keys)| {
        let viewer = Viewer::start(&folder, arguments);
        viewer.wait_for_title("exposure");
        viewer.press(keys);
        change_exposure(&viewer, 5, || ());
        let ceiling = Ceiling::above(&viewer, 10);
        change_exposure(&viewer, 25, || ceiling.check(&viewer));
    });
}

#[test]
fn turning_in_a_panorama_does_not_grow_with_spheres_or_without() {
    let folder = Folder::with_picture(160, 80);
    let viewer = Viewer::start(&folder, "in.hdr");
    viewer.wait_for_title("exposure");
    // A small canvas keeps the path tracer quick.
    viewer.xdotool("windowsize --sync WINDOW 500 300");
    // Each change of the field of view renders the view anew.
    let zoom = |step: u32| {
        viewer.press(if step.is_multiple_of(2) {
            "plus"
        } else {
            "minus"
        });
        change_exposure(&viewer, 1, || ());
    };
    for key in ["p", "g"] {
        press_and_wait(&viewer, key);
        (0..10).for_each(zoom);
        let ceiling = Ceiling::above(&viewer, 30);
        for step in 0..30 {
            zoom(step);
            ceiling.check(&viewer);
        }
    }
}

/// Each operator and channel is a kernel of its own, which takes megabytes in a software driver.
#[test]
fn trying_ever_more_looks_does_not_keep_all_their_kernels() {
    let folder = Folder::with_picture(160, 80);
    let viewer = Viewer::start(&folder, "in.hdr");
    let try_a_channel = |after_each: &dyn Fn()| {
        press_and_wait(&viewer, "c");
        for _ in operators() {
            press_and_wait(&viewer, "t");
            after_each();
        }
    };
    try_a_channel(&|| ());
    try_a_channel(&|| ());
    let ceiling = Ceiling::above(&viewer, 50);
    try_a_channel(&|| ceiling.check(&viewer));
    try_a_channel(&|| ceiling.check(&viewer));
}
