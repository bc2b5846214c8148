//! `info` and `diff`.

use crate::support::*;
use hdrvis::Image;
use serde_json::{Value, json};

fn save_greys(folder: &Folder, name: &str, greys: &[f32]) {
    let row = Image::from_fn(size(greys.len() as u32, 1), |x, _| [greys[x as usize]; 3]);
    folder.save(name, &row.unwrap());
}

/// Asserts each key of `expected`. Other keys may be there too.
#[track_caller]
fn assert_fields(actual: &Value, expected: &Value) {
    check_each(expected.as_object().unwrap(), |(key, value)| {
        if value.is_object() {
            assert_fields(&actual[key], value);
        } else {
            assert_eq!(actual[key], *value);
        }
    });
}

#[test]
fn info_gives_true_figures() {
    let folder = Folder::new();
    let greys = [0.25, 4.0, -1.25, f32::NAN, f32::INFINITY];
    save_greys(&folder, "a.pfm", &greys);
    let info = folder.succeed("info a.pfm --json --pixel 3,0").json();
    let expected = json!({
        "file": "a.pfm",
        "format": "pfm",
        "width": 5,
        "height": 1,
        "alpha": "none",
        "layer": "RGB",
        "metadata": { "scale": "-1" },
        "dynamic_range_stops": 4.0,
        "min": [-1.25, -1.25, -1.25],
        "mean": [1.0, 1.0, 1.0],
        "max": [4.0, 4.0, 4.0],
        "nan": 3,
        "infinite": 3,
        "negative": 3,
        "pixel": { "x": 3, "y": 0, "values": ["NaN", "NaN", "NaN"], "luminance": "NaN" },
    });
    assert_fields(&info, &expected);
    assert_eq!(info["layers"].as_array().unwrap().len(), 1);
    let layer = json!({ "name": "RGB", "channels": ["R", "G", "B"] });
    assert_fields(&info["layers"][0], &layer);

    let text = folder.succeed("info a.pfm").text();
    assert!(text.contains("3 NaN, 3 infinite, 3 negative"), "{text}");
    folder.run("info a.pfm --pixel 5,0").expect(1, &["outside"]);

    let several = folder.run("info a.pfm missing.exr --json");
    assert_eq!(several.expect(1, &["missing.exr"]).json()[0]["width"], 5);
}

#[test]
fn diff_measures_and_judges() {
    let folder = Folder::new();
    save_greys(&folder, "a.pfm", &[1.0, 3.0, f32::NAN]);
    save_greys(&folder, "b.pfm", &[1.0, 1.0, f32::NAN]);
    save_greys(&folder, "finite.pfm", &[1.0, 1.0, 1.0]);
    save_greys(&folder, "short.pfm", &[1.0]);

    let figures = folder.succeed("diff a.pfm b.pfm --json -o map.pfm").json();
    let exact = json!({
        "max_abs_error": 2.0,
        "mean_abs_error": 1.0,
        "rmse": 2_f64.sqrt(),
        "non_finite_a": 1,
        "non_finite_b": 1,
        "non_finite_mismatches": 0,
        "passed": true,
    });
    assert_fields(&figures, &exact);
    let rounded = [("relative_mse", 2.0 / 1.01), ("psnr", -3.0103)];
    check_each(rounded, |(name, expected)| {
        let actual = figures[name].as_f64().unwrap();
        assert!((actual - expected).abs() < 1e-4, "{actual}");
    });
    let map = folder.load("map.pfm");
    let errors: Vec<_> = map.pixels().map(|pixel| pixel[0]).collect();
    assert_eq!(errors, [0.0, 2.0, 0.0]);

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
