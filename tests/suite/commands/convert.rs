//! `convert`, with looks and overlays.

use crate::support::*;
use hdrvis::{Backend, Engine};
use serde_json::{Value, json};

#[test]
fn it_streams_the_same_bytes_that_the_library_gives() {
    let folder = Folder::with_picture(700, 500);
    let image = folder.load("in.hdr");
    let engine = Engine::new(Backend::Auto).unwrap();
    check_each(["aces", "drago", "local"], |operator| {
        let settings = format!("operator = '{operator}', exposure = -1.5, black = 5");
        let expected = engine.tone_map(&image, &look(&settings)).unwrap();

        let flags = format!("--operator {operator} --exposure -1.5 --black 5");
        folder.succeed(&format!(
            "convert in.hdr -o out.png {flags} --histogram h.json"
        ));
        assert!(codes(&folder.load("out.png")) == expected.pixels());
        let histograms: Value = serde_json::from_slice(&folder.read("h.json")).unwrap();
        assert_eq!(
            histograms["original"],
            json!(expected.histograms().original[..])
        );
        assert_eq!(
            histograms["adjusted"],
            json!(expected.histograms().adjusted[..])
        );
    });
}

#[test]
fn a_saved_look_gives_the_same_bytes_and_flags_override_it() {
    let folder = Folder::with_picture(200, 100);
    let converted = |flags: &str| {
        folder.succeed(&format!("convert in.hdr -o out.png {flags}"));
        folder.read("out.png")
    };
    let first = converted("--exposure auto --levels auto --operator reinhard --save-look a.toml");
    let saved = String::from_utf8(folder.read("a.toml")).unwrap();
    assert!(!saved.contains("exposure = 0\n"), "{saved}");
    assert!(!saved.contains("black = 0\n"), "{saved}");

    // A byte-order mark, CRLF and capitals, as an editor or a person might leave them.
    let edited = saved.replace('\n', "\r\n").to_uppercase();
    folder.write("edited.toml", format!("\u{feff}{edited}"));
    assert!(converted("--look edited.toml") == first);

    let overridden = converted("--look a.toml --operator drago --exposure 0 --black 0 --white 255");
    assert!(overridden == converted("--operator drago"));
}

#[test]
fn a_fault_in_a_look_file_names_its_line() {
    let folder = Folder::with_picture(16, 8);
    folder.write("bad.toml", "version = 1\nexposur = 2");
    folder
        .run("convert in.hdr -o a.png --look bad.toml")
        .expect(1, &["bad.toml", "line 2", "exposur"]);
}

#[test]
fn the_legend_reads_in_nits_only_for_a_file_with_a_scale() {
    let folder = Folder::with_picture(500, 300);
    let overlay = |input: &str, unit: &str| {
        folder.run(&format!(
            "convert {input} -o {unit}.png --operator false-color --overlay --legend {unit}"
        ))
    };
    overlay("in.hdr", "stops").expect(0, &[]);
    overlay("in.hdr", "nits").expect(0, &[]);
    assert!(folder.read("stops.png") != folder.read("nits.png"));
    overlay("stops.png", "nits").expect(1, &["does not say", "cd/m²"]);
}
