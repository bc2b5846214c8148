//! The shape of the repository: which module may use which, and a single package.

mod imports;

use crate::support::{Folder, in_repository};
use imports::{Crate, Import};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

fn describe(import: &Import) -> String {
    format!("{} uses {}", import.from.join("::"), import.path.join("::"))
}

/// The imports that reach a top-level module which `lib.rs` lists after the importer's own.
fn upward_imports(sources: &Crate) -> Vec<String> {
    let rank = |name: &String| sources.top_level.iter().position(|other| other == name);
    let mut found = Vec::new();
    for import in &sources.imports {
        if let Some(importer) = import.from.first()
            && let Some(imported) = import.path.first()
            && rank(imported) > rank(importer)
        {
            found.push(describe(import));
        }
    }
    found
}

/// The imports of something that `lib.rs` re-exports.
fn root_imports(sources: &Crate) -> Vec<String> {
    let mut found = Vec::new();
    for import in &sources.imports {
        let first = import.path.first();
        let names_a_module = first.is_some_and(|name| sources.top_level.contains(name));
        if !import.from.is_empty() && !names_a_module {
            found.push(describe(import));
        }
    }
    found
}

/// The imports between files that are part of a circle.
fn circular_imports(sources: &Crate) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for import in &sources.imports {
        let from = import.from.join("::");
        let to = sources.defining_file(&import.path).join("::");
        if from != to {
            edges.insert((from, to));
        }
    }
    // A file that nothing uses, or that uses nothing, is in no circle. Peel those off.
    loop {
        let before = edges.clone();
        edges.retain(|(from, to)| {
            let is_used = before.iter().any(|(_, other)| other == from);
            let leads_on = before.iter().any(|(other, _)| other == to);
            is_used && leads_on
        });
        if edges.len() == before.len() {
            break;
        }
    }
    let described = edges.iter().map(|(from, to)| format!("{from} uses {to}"));
    described.collect()
}

#[test]
fn no_module_uses_one_below_it_in_lib_rs() {
    let sources = Crate::read(&in_repository("src"));
    assert_eq!(sources.top_level[..2], ["error", "base"]);
    let found = upward_imports(&sources);
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn nothing_imports_from_the_root() {
    let found = root_imports(&Crate::read(&in_repository("src")));
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn no_files_form_a_circle() {
    let sources = Crate::read(&in_repository("src"));
    let mut importers = sources.imports.iter().map(|import| import.from.join("::"));
    assert!(importers.any(|file| file == "formats::registry::exr::header"));
    let found = circular_imports(&sources);
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn each_way_of_writing_a_bad_import_is_seen() {
    let folder = Folder::new();
    std::fs::create_dir(folder.join("low")).unwrap();
    folder.write("lib.rs", "mod low; mod high; pub use low::c::Thing;");
    folder.write("high.rs", "use crate::{low::B, Thing};");
    folder.write("low/mod.rs", "mod a; mod b; mod c; pub use b::B;");
    folder.write("low/a.rs", "use crate::{high::{self, One as Two}, low::B};");
    folder.write(
        "low/b.rs",
        "fn f() { super::a::g(); println!(\"{}\", super::super::high::THREE); }",
    );
    folder.write(
        "low/c.rs",
        "/// [`crate::Thing`]\nuse super::a::A; #[cfg(test)] mod tests { use crate::high::X; }",
    );

    let sources = Crate::read(&folder.join(""));
    let upward = [
        "low::a uses high",
        "low::a uses high::One",
        "low::b uses high::THREE",
    ];
    assert_eq!(upward_imports(&sources), upward);
    assert_eq!(root_imports(&sources), ["high uses Thing"]);
    assert_eq!(
        circular_imports(&sources),
        [
            "high uses low::b",
            "high uses low::c",
            "low::a uses high",
            "low::a uses low::b",
            "low::b uses high",
            "low::b uses low::a",
            "low::c uses low::a"
        ]
    );
}

fn add_manifests(folder: &Path, manifests: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            add_manifests(&path, manifests);
        } else if path.ends_with("Cargo.toml") {
            manifests.push(path);
        }
    }
}

#[test]
fn cargo_install_from_git_finds_no_second_package() {
    let mut manifests = Vec::new();
    for folder in ["src", "tests", "benches", "examples"] {
        add_manifests(&in_repository(folder), &mut manifests);
    }
    assert!(manifests.is_empty(), "{manifests:?}");
}
