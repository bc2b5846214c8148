//! The README and the manual: their links, and their examples in every shell.

use crate::support::*;
use std::path::{Path, PathBuf};

/// The Markdown files in a folder and its subfolders.
fn pages_under(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            pages.extend(pages_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

fn pages() -> Vec<PathBuf> {
    let mut pages = pages_under(&in_repository("docs"));
    pages.push(in_repository("README.md"));
    pages
}

/// The name by which a link reaches a heading.
fn anchor(heading: &str) -> String {
    let mut anchor = heading.trim_start_matches(['#', ' ']).to_lowercase();
    anchor.retain(|character| character.is_alphanumeric() || " -".contains(character));
    anchor.replace(' ', "-")
}

#[test]
fn examples_work_in_cmd_and_powershell_too() {
    check_each(pages(), |page| {
        let text = std::fs::read_to_string(page).unwrap();
        for example in text.lines().filter(|line| line.starts_with("hdrvis ")) {
            // Such a line may also start a sentence.
            if example.contains('`') || example.ends_with('.') {
                continue;
            }
            assert!(!example.contains(['#', '\'', '<', '\\', '$']), "{example}");
            let mut unquoted = example.split('"').step_by(2);
            assert!(!unquoted.any(|part| part.contains('{')), "{example}");
        }
    });
}

#[test]
fn every_link_leads_somewhere() {
    check_each(pages(), |page| {
        let text = std::fs::read_to_string(&page).unwrap();
        for rest in text.split("](").skip(1) {
            let (link, _) = rest.split_once(')').unwrap();
            if link.starts_with("http") {
                continue;
            }
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            assert!(target.exists(), "{link}");
            if !wanted.is_empty() {
                let target = std::fs::read_to_string(target).unwrap();
                let mut headings = target.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|heading| anchor(heading) == wanted), "{link}");
            }
        }
    });
}
