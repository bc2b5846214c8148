//! `generate`.

use crate::support::*;

#[test]
fn completions_and_the_man_page_know_the_flags() {
    let kinds = ["bash", "zsh", "fish", "elvish", "powershell", "man"];
    check_each(kinds, |kind| {
        let text = Folder::new().succeed(&format!("generate {kind}")).text();
        assert!(text.contains("deghost"));
    });
}

#[test]
fn the_desktop_entry_has_mime_types() {
    let text = Folder::new().succeed("generate desktop").text();
    assert!(text.contains("image/x-exr"), "{text}");
}
