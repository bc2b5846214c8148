//! `hdrvis --help`.

use crate::support::*;

#[test]
fn the_help_has_every_command_and_examples_on_one_screen() {
    let folder = Folder::new();
    let help = folder.succeed("--help").text();
    assert!(help.lines().count() <= 24, "{help}");
    assert!(help.lines().all(|line| line.len() <= 80), "{help}");
    let commands = "view convert info diff merge remap prefilter relight bench adapters generate";
    for command in commands.split(' ') {
        assert!(help.contains(&format!("\n  {command} ")), "{command}");
    }
    assert!(help.contains("hdrvis convert sky.hdr"));
    assert!(!help.contains("--operator"));
    assert!(folder.succeed("view --help").text().contains("--operator"));
}
