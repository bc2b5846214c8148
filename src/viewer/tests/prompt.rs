//! The dialog that asks for a path.

use super::harness::{Offscreen, assert_has, folder_of_frames, opening};
use crate::viewer::state::dialog::{Dialog, FileAction};
use crate::viewer::state::title::title;

#[test]
fn an_error_stays_in_the_prompt_with_the_path_to_mend() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    for (name, expected) in [("none/out.png", "no folder"), ("out.pn", "pn")] {
        window.press("Ctrl+S");
        let path = folder.path().join(name);
        let error = window.enter_path(&path);
        assert_has(&error, expected);
        assert_has(&window.text(), &error);
        assert_eq!(window.value_of("Path"), path.to_str().unwrap());
        if name.contains('/') {
            window.click("Cancel");
        }
    }
    window.enter("g");
    assert_has(&window.wait_for_notice(), "Exported");
    assert!(folder.path().join("out.png").exists());
}

#[test]
fn without_a_desktop_dialog_the_prompt_lists_folders_and_files() {
    let folder = folder_of_frames();
    let inner = folder.path().join("inner");
    std::fs::create_dir(&inner).unwrap();
    std::fs::rename(folder.path().join("frame2.pfm"), inner.join("moved.pfm")).unwrap();
    let mut window = Offscreen::new(Default::default());
    window.state().dialog = Some(Dialog::Path {
        action: FileAction::Open,
        text: folder.path().to_str().unwrap().to_owned(),
        error: None,
        is_browsing: true,
    });
    window.settle();
    window.click("inner");
    assert!(!window.controls().contains(&"frame1.pfm"));
    window.click("moved.pfm");
    window.click("Open");
    assert!(title(window.state()).starts_with("moved.pfm"));
}
