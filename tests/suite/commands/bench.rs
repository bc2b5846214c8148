//! `bench` and `adapters`.

use crate::support::*;

#[test]
fn bench_and_adapters_name_the_adapter() {
    let folder = Folder::with_picture(256, 128);
    let adapters = folder.succeed("adapters --json").json();
    let outcome = folder.succeed("bench in.hdr --json --runs 1 --backend gpu");
    let report = outcome.json();
    assert_eq!(report["adapter"], adapters[0]);
    assert!(report["adapter"]["software"].is_boolean());
    assert_eq!(report["verified"], true);
    assert!(report["first_picture_milliseconds"].as_f64().unwrap() > 0.0);

    let passes = report["passes"].as_array().unwrap();
    let names: Vec<_> = passes.iter().map(|pass| &pass["name"]).collect();
    let expected = [
        "upload",
        "statistics",
        "copy",
        "look",
        "flat-look",
        "frame",
        "look",
        "reference",
    ];
    assert_eq!(names, expected);
}
