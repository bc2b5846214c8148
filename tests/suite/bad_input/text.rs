//! Text in a file that is out to drive the terminal.

use crate::support::*;

#[test]
fn text_from_a_file_never_drives_the_terminal() {
    let view = "\x1b]0;title\x07\u{9b}\x7f\"";
    let folder = Folder::new();
    folder.write(
        "in.hdr",
        format!("#?RADIANCE\nVIEW={view}\n\n-Y 1 +X 1\nabcd"),
    );
    check_each(["info in.hdr", "info in.hdr --json"], |arguments| {
        let text = folder.succeed(arguments).text().replace('\n', "");
        assert!(!text.contains(char::is_control), "{text:?}");
    });
    let info = folder.succeed("info in.hdr --json").json();
    assert_eq!(info["metadata"]["VIEW"], view);
}
