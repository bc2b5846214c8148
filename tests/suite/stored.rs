//! One file of each format of ours, as the first release wrote it. Never change these: every later version must open them.

use crate::support::*;
use hdrvis::{Look, Operator, Quantize};
use std::path::Path;

fn fixtures() -> Folder {
    let folder = Folder::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/v1")
        .read_dir()
        .unwrap()
        .flatten()
    {
        std::fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
    folder
}

#[test]
fn a_version_1_look_opens() {
    let look = Look::load(fixtures().join("look.toml")).unwrap();
    assert_eq!(
        (
            look.exposure.get(),
            look.operator,
            look.quantize,
            look.gamma.get()
        ),
        (-1.5, Operator::Photographic, Quantize::Dither, 2.4)
    );
    assert_eq!(
        (
            look.levels.black(),
            look.levels.white(),
            look.key.get(),
            look.white_point.map(|white| white.get())
        ),
        (4, 250, 0.25, Some(6.0))
    );
}

#[test]
fn a_version_1_response_curve_opens() {
    let folder = fixtures();
    folder.write("dark.pgm", "P2 1 1 255 137");
    folder.write("bright.pgm", "P2 1 1 255 188");
    folder.succeed(
        "merge dark.pgm bright.pgm --times 1,2 --absolute --response response.txt -o out.pfm",
    );
    // The curve is sRGB's.
    assert!((folder.load("out.pfm").pixel(0, 0).unwrap()[0] - 0.251).abs() < 0.001);
}

#[test]
fn version_1_packed_pngs_open() {
    let folder = fixtures();
    for name in ["rgbm.png", "split.png"] {
        folder.succeed(&format!("convert {name} -o out.pfm --decode"));
        let values: Vec<_> = folder.load("out.pfm").pixels().flatten().collect();
        assert!(
            values.len() == 8
                && values
                    .iter()
                    .zip([0.2, 0.4, 0.6, 1.0, 16.0, 4.0, 1.0, 1.0])
                    .all(|(a, b)| (a - b).abs() < 0.032),
            "{values:?}"
        );
    }
}
