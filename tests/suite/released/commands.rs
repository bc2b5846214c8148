//! Every released command, flag, choice and JSON key.

use super::releases;
use crate::support::Folder;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;

/// The rows of a table: a command line, and the words that it must still give.
fn rows(table: &Path) -> Vec<(String, Vec<String>)> {
    let text = std::fs::read_to_string(table).unwrap();
    let mut rows = Vec::new();
    for line in text.lines() {
        let (command, words) = line.split_once('\t').unwrap();
        rows.push((
            command.to_owned(),
            words.split(' ').map(String::from).collect(),
        ));
    }
    assert!(!rows.is_empty());
    rows
}

/// The flags in a help text, and each flag's choices as `--flag=choice`.
fn flags_in(help: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut flag = "";
    for line in help.lines() {
        let indent = line.len() - line.trim_start().len();
        let text = line.trim();
        if indent <= 6 && text.starts_with('-') {
            for name in text.split([' ', ',']).filter(|word| word.starts_with('-')) {
                found.insert(name.to_owned());
                flag = name;
            }
        } else if let Some((choice, _)) = text
            .strip_prefix("- ")
            .and_then(|rest| rest.split_once(':'))
        {
            found.insert(format!("{flag}={choice}"));
        }
    }
    found
}

/// Every key of a value, as a path such as `pixel.values`.
fn add_keys(value: &Value, prefix: &str, keys: &mut BTreeSet<String>) {
    match value {
        Value::Array(items) => {
            for item in items {
                add_keys(item, prefix, keys);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                keys.insert(format!("{prefix}{name}"));
                add_keys(field, &format!("{prefix}{name}."), keys);
            }
        }
        _ => {}
    }
}

fn assert_all_found(table: &str, find: impl Fn(&Folder, &str) -> BTreeSet<String>) {
    let mut missing = Vec::new();
    for release in releases() {
        let folder = Folder::new();
        std::fs::copy(release.join("input.hdr"), folder.join("input.hdr")).unwrap();
        for (command, words) in rows(&release.join(table)) {
            let found = find(&folder, &command);
            for word in words.iter().filter(|word| !found.contains(*word)) {
                missing.push(format!("hdrvis {command}: {word}"));
            }
        }
    }
    assert!(missing.is_empty(), "{missing:#?}");
}

#[test]
fn every_flag_and_choice_is_still_offered() {
    assert_all_found("flags.tsv", |folder, command| {
        flags_in(&folder.succeed(command).text())
    });
}

#[test]
fn every_json_key_is_still_given() {
    assert_all_found("json.tsv", |folder, command| {
        let mut keys = BTreeSet::new();
        add_keys(&folder.run(command).json(), "", &mut keys);
        keys
    });
}

#[test]
fn every_generator_still_runs() {
    for what in [
        "bash",
        "zsh",
        "fish",
        "elvish",
        "powershell",
        "man",
        "desktop",
    ] {
        let text = Folder::new().succeed(&format!("generate {what}")).text();
        assert!(text.contains("hdrvis"), "{what}");
    }
}
