//! The shape of the repository: the order of modules in `docs/architecture.md`, and a single package.

use std::path::{Path, PathBuf};

const ORDER: [&str; 13] = [
    "error",
    "text",
    "values",
    "image",
    "look",
    "formats",
    "cpu",
    "gpu",
    "convert",
    "capture",
    "environment",
    "viewer",
    "cli",
];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries
            .flat_map(|entry| sources(entry.unwrap().path()))
            .collect(),
        Err(_) => vec![if path.exists() {
            path
        } else {
            path.with_extension("rs")
        }],
    }
}

#[test]
fn no_module_uses_one_below_it() {
    for (index, module) in ORDER.iter().enumerate() {
        for file in sources(
            Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("src")
                .join(module),
        ) {
            let text = std::fs::read_to_string(&file).unwrap();
            let below: Vec<_> = ORDER[index + 1..]
                .iter()
                .filter(|later| text.contains(&format!("crate::{later}::")))
                .collect();
            assert!(below.is_empty(), "{} uses {below:?}", file.display());
        }
    }
}

#[test]
fn cargo_install_from_git_finds_no_second_package() {
    let folders = ["src", "tests", "benches", "examples"];
    let files = folders
        .into_iter()
        .flat_map(|folder| sources(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)));
    let manifests: Vec<_> = files.filter(|file| file.ends_with("Cargo.toml")).collect();
    assert!(manifests.is_empty(), "{manifests:?}");
}
