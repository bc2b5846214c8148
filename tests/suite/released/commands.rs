//! Every released command, flag, choice and JSON key.

use super::{releases, rows};
use crate::support::{Folder, check_each};
use hdrvis::Format;
use serde_json::Value;
use std::collections::BTreeSet;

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

/// Asserts that each command of each release's table still gives all of its words.
fn assert_all_found(table: &str, find: impl Fn(&Folder, &str) -> BTreeSet<String>) {
    check_each(releases(), |release| {
        let folder = Folder::with_files_of(&release);
        check_each(rows(&release.join(table)), |(command, words)| {
            let found = find(&folder, &command);
            let words = words.split(' ');
            let missing: Vec<_> = words.filter(|word| !found.contains(*word)).collect();
            assert!(missing.is_empty(), "missing: {missing:?}");
        });
    });
}

#[test]
fn every_flag_and_choice_is_still_offered() {
    assert_all_found("flags.tsv", |folder, command| match command {
        "--help" => flags_without_a_command(folder),
        _ => flags_in(&folder.succeed(command).text()),
    });
}

/// The flags of `view`, and of `hdrvis` itself, that are taken without a command.
fn flags_without_a_command(folder: &Folder) -> BTreeSet<String> {
    let mut flags = flags_in(&folder.succeed("view --help").text());
    flags.extend(["-V", "--version"].map(String::from));
    flags.retain(|flag| {
        // A flag that is known fails only for want of a value, and the message then names that.
        let outcome = folder.run(&format!("{flag} --version"));
        outcome.status == Some(0) || outcome.stderr.contains(&format!("for '{flag} <"))
    });
    flags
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
    let kinds = "bash zsh fish elvish powershell man desktop";
    check_each(kinds.split(' '), |kind| {
        let text = Folder::new().succeed(&format!("generate {kind}")).text();
        assert!(text.contains("hdrvis"));
    });
}

#[test]
fn every_extension_keeps_its_format() {
    let cases = [
        (Format::Exr, "exr sxr mxr"),
        (Format::Radiance, "hdr pic rgbe xyze radiance"),
        (Format::Hdf, "hdf"),
        (Format::Pfm, "pfm phm"),
        (Format::Tiff, "tiff tif"),
        (Format::Png, "png"),
        (Format::Jpeg, "jpeg jpg jpe"),
        (Format::Bmp, "bmp"),
        (Format::Ppm, "ppm pgm pnm"),
    ];
    let folder = Folder::with_picture(16, 8);
    check_each(cases, |(format, extensions)| {
        check_each(extensions.split(' '), |extension| {
            assert_eq!(Format::from_path(format!("a.{extension}")), Some(format));
            folder.succeed(&format!("convert in.hdr -o out --format {extension}"));
            let info = folder.succeed("info out --json").json();
            assert_eq!(info["format"], format.to_string());
        });
    });
}

#[test]
fn values_that_help_lists_only_in_prose_are_still_taken() {
    let folder = Folder::with_picture(16, 8);
    folder.succeed("convert in.hdr -o dark.png --exposure -2");
    folder.succeed("convert in.hdr -o bright.png");
    let merge = "merge dark.png bright.png -o a.exr";
    let relight = "relight in.hdr -o a.exr --size 4x4 --samples 1";
    let cases = [
        ("convert in.hdr -o a.tif", "--depth 8"),
        ("convert in.hdr -o a.tif", "--depth 16"),
        ("convert in.hdr -o a.tif", "--depth 32"),
        ("convert in.hdr -o a.png", "--exposure auto --levels auto"),
        ("convert in.hdr -o a.png", "--operator ACES"),
        ("convert in.hdr -o a.png", "--encode rgbm --range 100"),
        (merge, "--times 1/4,1 --response srgb"),
        (merge, "--times 0.25,1 --response linear"),
        (merge, "--stops -2,0 --response srgb --deghost --absolute"),
        (relight, "--objects diffuse,glossy,mirror,glass"),
        (relight, "--objects none --no-ground --albedo 0.5 --seed 3"),
    ];
    check_each(cases, |(command, flags)| {
        folder.succeed(&format!("{command} {flags}"));
    });
}
