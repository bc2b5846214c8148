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

#[test]
fn the_desktops_files_name_the_picture_types() {
    let cases = [
        ("mime", "<glob pattern=\"*.hdr\"/>"),
        ("plist", "<string>exr</string>"),
    ];
    check_each(cases, |(kind, part)| {
        let text = Folder::new().succeed(&format!("generate {kind}")).text();
        assert!(text.contains(part), "{text}");
        roxmltree::Document::parse(&text).unwrap();
    });
}

#[test]
fn the_thumbnailers_command_makes_a_small_png() {
    let folder = Folder::new();
    folder.save("in.exr", &photograph(300, 200));
    let entry = folder.succeed("generate thumbnailer").text();
    assert!(entry.contains("MimeType=") && entry.contains("image/x-exr;"));
    let command = entry
        .lines()
        .find_map(|line| line.strip_prefix("Exec=hdrvis "));
    let command = command.unwrap().replace("%i", "in.exr");
    folder.succeed(&command.replace("%o", "preview").replace("%s", "96"));
    assert!(folder.read("preview").starts_with(b"\x89PNG"));
    assert_eq!(folder.load("preview").size(), size(96, 64));
}
