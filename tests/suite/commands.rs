//! Each command, as a user runs it.

use crate::support::*;
use hdrvis::{Backend, Engine, Image};
use serde_json::json;

#[test]
fn convert_streams_the_same_bytes_that_the_library_gives() {
    let folder = Folder::with_picture(700, 500);
    for operator in ["aces", "drago", "local"] {
        folder.succeed(&format!(
            "convert in.hdr -o out.png --operator {operator} --exposure -1.5 --black 5 --histogram h.json"
        ));
        let look = look(&format!(
            "operator = '{operator}', exposure = -1.5, black = 5"
        ));
        let expected = Engine::new(Backend::Auto)
            .unwrap()
            .tone_map(&folder.load("in.hdr"), &look)
            .unwrap();
        assert!(codes(&folder.load("out.png")) == expected.pixels());
        let histograms: serde_json::Value = serde_json::from_slice(&folder.read("h.json")).unwrap();
        assert_eq!(
            histograms,
            json!({ "original": expected.histograms().original[..], "adjusted": expected.histograms().adjusted[..] })
        );
    }
}

#[test]
fn a_saved_look_gives_the_same_bytes_and_flags_override_it() {
    let folder = Folder::with_picture(200, 100);
    folder.succeed("convert in.hdr -o a.png --exposure auto --levels auto --operator reinhard --save-look look.toml");
    let saved = String::from_utf8(folder.read("look.toml")).unwrap();
    assert!(!saved.contains("exposure = 0\n") && !saved.contains("black = 0\n"));
    folder.write(
        "edited.toml",
        format!("\u{feff}{}", saved.replace('\n', "\r\n").to_uppercase()),
    );
    folder.succeed("convert in.hdr -o b.png --look edited.toml");
    assert!(folder.read("a.png") == folder.read("b.png"));
    folder.succeed("convert in.hdr -o a.png --look look.toml --operator drago --exposure 0 --black 0 --white 255");
    folder.succeed("convert in.hdr -o b.png --operator drago");
    assert!(folder.read("a.png") == folder.read("b.png"));
    folder.write("bad.toml", "version = 1\nexposur = 2");
    folder
        .run("convert in.hdr -o a.png --look bad.toml")
        .expect(1, &["bad.toml", "line 2", "exposur"]);
}

#[test]
fn the_legend_reads_in_nits_only_for_radiance() {
    let folder = Folder::with_picture(500, 300);
    let overlay = |input: &str, unit: &str| {
        folder.run(&format!(
            "convert {input} -o {unit}.png --operator false-color --overlay --legend {unit}"
        ))
    };
    ["stops", "nits"]
        .into_iter()
        .for_each(|unit| drop(overlay("in.hdr", unit).expect(0, &[])));
    assert!(folder.read("stops.png") != folder.read("nits.png"));
    overlay("stops.png", "nits").expect(1, &["only a Radiance file"]);
}

fn save_row(folder: &Folder, name: &str, greys: &[f32]) {
    Image::from_fn(size(greys.len() as u32, 1), |x, _| [greys[x as usize]; 3])
        .unwrap()
        .save(folder.join(name))
        .unwrap();
}

#[test]
fn info_gives_true_figures() {
    let folder = Folder::new();
    save_row(
        &folder,
        "a.pfm",
        &[0.25, 4.0, -1.25, f32::NAN, f32::INFINITY],
    );
    let info = folder.succeed("info a.pfm --json --pixel 3,0").json();
    let expected = json!({
        "file": "a.pfm", "format": "pfm", "width": 5, "height": 1, "alpha": "none", "layer": "RGB",
        "layers": [{ "name": "RGB", "channels": ["R", "G", "B"] }], "metadata": { "scale": "-1" }, "dynamic_range_stops": 4.0,
        "min": [-1.25, -1.25, -1.25], "mean": [1.0, 1.0, 1.0], "max": [4.0, 4.0, 4.0], "nan": 3, "infinite": 3, "negative": 3,
        "pixel": { "x": 3, "y": 0, "values": ["NaN", "NaN", "NaN"], "luminance": "NaN" },
    });
    assert_eq!(info, expected);
    assert!(
        folder
            .succeed("info a.pfm")
            .text()
            .contains("3 NaN, 3 infinite, 3 negative")
    );
    folder.run("info a.pfm --pixel 5,0").expect(1, &["outside"]);
    assert_eq!(
        folder
            .run("info a.pfm missing.exr --json")
            .expect(1, &["missing.exr"])
            .json()[0]["width"],
        5
    );
}

#[test]
fn diff_measures_and_judges() {
    let folder = Folder::new();
    save_row(&folder, "a.pfm", &[1.0, 3.0, f32::NAN]);
    save_row(&folder, "b.pfm", &[1.0, 1.0, f32::NAN]);
    save_row(&folder, "finite.pfm", &[1.0, 1.0, 1.0]);
    save_row(&folder, "short.pfm", &[1.0]);
    let expected = json!({
        "max_abs_error": 2.0, "mean_abs_error": 1.0, "rmse": 2_f64.sqrt(), "non_finite_a": 1, "non_finite_b": 1, "non_finite_mismatches": 0, "passed": true,
    });
    let mut figures = folder.succeed("diff a.pfm b.pfm --json -o map.pfm").json();
    for (name, value) in [("relative_mse", 2.0 / 1.01), ("psnr", -3.0103)] {
        assert!(
            (figures
                .as_object_mut()
                .unwrap()
                .remove(name)
                .unwrap()
                .as_f64()
                .unwrap()
                - value)
                .abs()
                < 1e-4
        );
    }
    assert_eq!(figures, expected);
    assert_eq!(
        folder
            .load("map.pfm")
            .pixels()
            .map(|pixel| pixel[0])
            .collect::<Vec<_>>(),
        [0.0, 2.0, 0.0]
    );
    folder.succeed("diff a.pfm b.pfm --fail-above 1.5");
    folder
        .run("diff a.pfm b.pfm --fail-above 1.5 --metric max")
        .expect(1, &["max is 2"]);
    folder
        .run("diff b.pfm finite.pfm --fail-above 1e9")
        .expect(1, &["one side only"]);
    folder
        .run("diff a.pfm short.pfm")
        .expect(1, &["3x1", "1x1"]);
}

#[test]
fn bench_and_adapters_name_the_adapter() {
    let folder = Folder::with_picture(256, 128);
    let (report, adapters) = (
        folder
            .succeed("bench in.hdr --json --runs 1 --backend gpu")
            .json(),
        folder.succeed("adapters --json").json(),
    );
    assert_eq!(
        (&report["adapter"], &report["verified"]),
        (&adapters[0], &json!(true))
    );
    assert!(report["adapter"]["software"].is_boolean());
    let names: Vec<_> = report["passes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|pass| pass["name"].as_str().unwrap())
        .collect();
    assert_eq!(
        names,
        [
            "upload",
            "statistics",
            "copy",
            "look",
            "flat-look",
            "frame",
            "look",
            "reference"
        ]
    );
}

#[test]
fn merge_takes_exposures_every_way_and_names_what_is_wrong() {
    let folder = Folder::with_picture(160, 120);
    for (name, stops) in [("a.png", -3), ("b.png", 0), ("c.png --depth 16", 3)] {
        folder.succeed(&format!(
            "convert in.hdr --operator clamp --transfer srgb --quantize round --exposure {stops} -o {name}"
        ));
    }
    folder.succeed("merge a.png b.png c.png --stops -3,0,3 -o recovered.pfm --save-response curve.txt --plot plot.svg");
    assert!(folder.read("plot.svg").starts_with(b"<svg"));
    let list: Vec<u8> = "\u{feff}# times\r\nc.png\t0,125\r\n\r\nA.PNG 8\r\nb.png 1\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    folder.write("list.txt", list);
    folder.write(
        "other.txt",
        "3\nx.ppm 8 8 0 0\ny.ppm 1 8 0 0\nz.ppm 1 4 3 0\n",
    );
    for flags in [
        "c.png a.png b.png --times 8,1/8,1",
        "b.png c.png a.png --list list.txt",
        "a.png b.png c.png --list other.txt --response curve.txt",
    ] {
        folder.succeed(&format!("merge {flags} -o again.pfm"));
        assert!(
            folder.read("again.pfm") == folder.read("recovered.pfm"),
            "{flags}"
        );
    }
    folder
        .succeed("merge a.png b.png c.png --stops -3,0,3 --response srgb --absolute -o known.pfm");
    let (truth, merged) = (folder.load("in.hdr"), folder.load("known.pfm"));
    assert!(
        truth
            .pixels()
            .zip(merged.pixels())
            .filter(|(truth, _)| truth[1] < 7.0)
            .all(|(truth, merged)| (merged[1] / truth[1] - 1.0).abs() < 0.04)
    );

    folder.succeed("remap in.hdr --from latlong --to angular -o small.png");
    for (flags, words) in [
        ("a.png", ["a.png", "two or more"]),
        ("a.png b.png", ["a.png", "--times"]),
        ("a.png b.png c.png --times 1,2", ["c.png", "--times"]),
        ("a.png b.png --times 1,1", ["b.png", "same exposure"]),
        ("a.png small.png --stops 0,1", ["small.png", "160x120"]),
        ("a.png b.png c.png --stops 3,0,-3", ["--stops", "no rising"]),
        ("--list other.txt", ["line 2", "x.ppm"]),
    ] {
        folder
            .run(&format!("merge {flags} -o none.exr"))
            .expect(1, &words);
    }
}

#[test]
fn remap_finds_layouts_and_round_trips_faces() {
    let folder = Folder::with_picture(128, 64);
    folder.succeed("remap in.hdr --to cube -o cube.exr");
    assert_eq!(
        folder.succeed("info cube.exr --json").json()["metadata"]["envmap"],
        "Cube"
    );
    folder.succeed("remap cube.exr --to cross -o cross.pfm");
    folder.succeed("remap cross.pfm --to faces -o sky.pfm");
    for input in [
        "sky_{face}.pfm",
        "sky.pfm --from faces",
        "sky_back.pfm sky_down.pfm sky_front.pfm sky_left.pfm sky_right.pfm sky_up.pfm",
    ] {
        folder.succeed(&format!("remap {input} --to cross -o again.pfm"));
        folder.succeed("diff cross.pfm again.pfm --metric relative-mse --fail-above 1e-9");
    }
    folder
        .run("remap sky_up.pfm --to latlong -o a.exr")
        .expect(1, &["sky_up.pfm", "angular", "mirror-ball"]);
    folder.succeed("relight in.hdr --objects none --size 64x36 --pitch 0 --fov 80 -o empty.pfm");
    folder.succeed("remap in.hdr --to perspective --size 64x36 --fov 80 -o plain.pfm");
    assert!(folder.read("empty.pfm") == folder.read("plain.pfm"));
}

#[test]
fn completions_and_the_man_page_know_the_flags() {
    for what in ["bash", "zsh", "fish", "elvish", "powershell", "man"] {
        assert!(
            Folder::new()
                .succeed(&format!("generate {what}"))
                .text()
                .contains("deghost"),
            "{what}"
        );
    }
    assert!(
        Folder::new()
            .succeed("generate desktop")
            .text()
            .contains("image/x-exr")
    );
}
