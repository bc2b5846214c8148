//! `--watch`, through all that renderers and their scripts do to folders.

use super::harness::*;
use crate::image::Image;
use crate::viewer::options::Options;
use crate::viewer::session::Session;
use std::fs;
use std::path::Path;

fn watching(path: &Path) -> Headless {
    Headless::new(Options {
        watch: true,
        ..opening(path)
    })
}

fn write_grey(path: &Path, grey: f32) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let image = Image::from_fn(size(8, 8), |_, _| [grey; 3]).unwrap();
    image.save(path).unwrap();
}

fn shows(grey: f32) -> impl Fn(&Session) -> bool {
    move |session| {
        let picture = session.state.pictures.shown();
        session.on_screen().error().is_none()
            && picture.is_some_and(|picture| picture.image.at(0, 0).x == grey)
    }
}

#[test]
fn a_folder_that_is_made_anew_is_followed_and_a_deleted_file_is_marked() {
    let root = tempfile::tempdir().unwrap();
    let out = root.path().join("out");
    write_grey(&out.join("a.pfm"), 1.0);
    let mut viewer = watching(&out);

    fs::remove_dir_all(&out).unwrap();
    viewer.run_until(|session| session.on_screen().error().is_some());
    assert_has(
        &viewer.session.on_screen().error().unwrap().to_string(),
        "deleted",
    );
    assert!(viewer.session.on_screen().image().is_some());

    write_grey(&out.join("a.pfm"), 2.0);
    viewer.run_until(shows(2.0));
    write_grey(&out.join("b.pfm"), 3.0);
    viewer.run_until(|session| session.state.pictures.entries.len() == 2);
}

#[test]
fn a_folder_that_is_made_later_is_found() {
    for opened in ["out", "out/a.pfm"] {
        let root = tempfile::tempdir().unwrap();
        let mut viewer = watching(&root.path().join(opened));
        write_grey(&root.path().join("out/a.pfm"), 2.0);
        viewer.run_until(shows(2.0));
        assert_eq!(viewer.session.state.pictures.entries.len(), 1, "{opened}");
    }
}

/// No notification tells of this, so it also stands for a network mount.
#[cfg(unix)]
#[test]
fn a_link_that_is_pointed_elsewhere_is_followed() {
    for opened in ["latest", "latest/a.pfm"] {
        let root = tempfile::tempdir().unwrap();
        write_grey(&root.path().join("run1/a.pfm"), 1.0);
        write_grey(&root.path().join("run2/a.pfm"), 2.0);
        let link = root.path().join("latest");
        std::os::unix::fs::symlink("run1", &link).unwrap();
        let mut viewer = watching(&root.path().join(opened));
        viewer.run_until(shows(1.0));

        fs::remove_file(&link).unwrap();
        std::os::unix::fs::symlink("run2", &link).unwrap();
        viewer.run_until(shows(2.0));
        assert_eq!(viewer.session.state.pictures.entries.len(), 1, "{opened}");
    }
}
