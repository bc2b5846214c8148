//! Every row of the corpus's `expected.tsv`. Without `HDRVIS_CORPUS`, the same check runs on generated files.

use crate::support::*;
use hdrvis::Image;
use std::path::Path;

/// For each quarter and channel, the mean of `log2(1 + v)`.
fn fingerprint(image: &Image) -> Vec<f64> {
    let halves = |side: u32| {
        if side == 1 {
            [0..1, 0..1]
        } else {
            [0..side / 2, side / 2..side]
        }
    };
    let mut means = Vec::new();
    for rows in halves(image.size().height()) {
        for columns in halves(image.size().width()) {
            let pixels: Vec<_> = rows
                .clone()
                .flat_map(|y| columns.clone().map(move |x| image.pixel(x, y).unwrap()))
                .collect();
            let level = |value: f32| {
                if value.is_nan() {
                    0.0
                } else {
                    (1.0 + f64::from(value.clamp(0.0, 65504.0))).log2()
                }
            };
            means.extend([0, 1, 2].map(|channel| {
                pixels
                    .iter()
                    .map(|pixel| level(pixel[channel]))
                    .sum::<f64>()
                    / pixels.len() as f64
            }));
        }
    }
    means
}

fn check_row(root: &Path, row: &str) -> Result<(), String> {
    let [file, width, height, check, expected] = row.split('\t').collect::<Vec<_>>()[..] else {
        return Err(format!("odd row: {row}"));
    };
    let folder = Folder::new();
    let outcome = Outcome::of(
        folder
            .command("hdrvis", "convert -o out.pfm")
            .arg(root.join(file)),
    );
    if outcome.status != Some(0) {
        let names_feature = ["subsampled", "deep", "24-bit"]
            .iter()
            .any(|feature| outcome.stderr.contains(feature));
        return if check == "may-refuse" && outcome.status == Some(1) && names_feature {
            Ok(())
        } else {
            Err(outcome.stderr)
        };
    }
    let image = folder.load("out.pfm");
    if check != "may-refuse" && image.size().to_string() != format!("{width}x{height}") {
        return Err(format!("{file} is {}", image.size()));
    }
    let Ok(tolerance) = check.parse::<f64>() else {
        return Ok(());
    };
    let (actual, expected): (_, Vec<f64>) = (
        fingerprint(&image),
        expected
            .split([' ', ','])
            .map(|number| number.parse().unwrap())
            .collect(),
    );
    let matches = expected.len() == 12
        && actual.iter().zip(&expected).all(|(actual, expected)| {
            (actual - expected).abs() <= tolerance * expected + tolerance / 10.0
        });
    if matches {
        Ok(())
    } else {
        Err(format!("{file}: {actual:.4?} instead of {expected:?}"))
    }
}

fn generated_corpus() -> Folder {
    let (folder, image) = (Folder::new(), photograph(61, 40));
    let expected = fingerprint(&image)
        .iter()
        .map(f64::to_string)
        .collect::<Vec<_>>()
        .join(" ");
    let rows = ["a.hdr", "a.hdf", "a.exr", "a.pfm", "a.tif"].map(|name| {
        image
            .save(folder.join(name))
            .map(|_| format!("{name}\t61\t40\t0.02\t{expected}\n"))
            .unwrap()
    });
    folder.write("expected.tsv", format!("header\n{}", rows.concat()));
    folder
}

#[test]
fn every_expected_row_passes() {
    let generated = generated_corpus();
    let root = corpus().unwrap_or_else(|| generated.join(""));
    let table = std::fs::read_to_string(root.join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 5);
    let failures: Vec<_> = table
        .lines()
        .skip(1)
        .filter_map(|row| check_row(&root, row).err())
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn correlation(pairs: &[(f64, f64)]) -> f64 {
    let mean = |value: &dyn Fn(&(f64, f64)) -> f64| {
        pairs.iter().map(value).sum::<f64>() / pairs.len() as f64
    };
    let (a, b) = (mean(&|pair| pair.0), mean(&|pair| pair.1));
    mean(&|pair| (pair.0 - a) * (pair.1 - b))
        / (mean(&|pair| (pair.0 - a).powi(2)) * mean(&|pair| (pair.1 - b).powi(2))).sqrt()
}

#[test]
fn remapped_maps_match_their_other_layout() {
    let (cross, strip) = (
        [(1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (1, 3)],
        [0, 1, 2, 3, 4, 5].map(|row| (0, row)),
    );
    let folder = Folder::with_picture(256, 128);
    folder.succeed("remap in.hdr --to angular --size 512x512 -o probe.hdr");
    folder.succeed("remap in.hdr --to cross -o cross.hdr");
    let mut cases = vec![(
        folder.join("probe.hdr"),
        "--from angular --to cross",
        folder.join("cross.hdr"),
        cross,
        0.98,
    )];
    cases.extend(corpus().into_iter().flat_map(|root| {
        let exr = |name: &str| root.join("exr/MultiResolution").join(name);
        [
            (
                root.join("radiance/debevec_grace_probe.hdr"),
                "--from angular --to cross",
                root.join("radiance/debevec_grace_cross.hdr"),
                cross,
                0.99,
            ),
            (
                exr("KernerEnvLatLong.exr"),
                "--to cube",
                exr("KernerEnvCube.exr"),
                strip,
                0.99,
            ),
            (
                exr("OrientationLatLong.exr"),
                "--to cube",
                exr("OrientationCube.exr"),
                strip,
                0.9,
            ),
        ]
    }));
    for (source, flags, expected, faces, least) in cases {
        let expected = Image::load(expected).unwrap();
        Outcome::of(
            folder
                .command(
                    "hdrvis",
                    &format!("remap -o out.pfm {flags} --size {}", expected.size()),
                )
                .arg(&source),
        )
        .expect(0, &[]);
        let (actual, side) = (
            folder.load("out.pfm"),
            expected.size().height() / (faces[5].1 + 1),
        );
        for (column, row) in faces {
            // The offset gives black a logarithm.
            let level = |image: &Image, index: u32| {
                (f64::from(
                    image
                        .pixel(
                            column * side + index / 3 % side,
                            row * side + index / 3 / side,
                        )
                        .unwrap()[index as usize % 3],
                ) + 0.001)
                    .ln()
            };
            let found = correlation(
                &(0..3 * side * side)
                    .map(|index| (level(&actual, index), level(&expected, index)))
                    .collect::<Vec<_>>(),
            );
            println!("{} face {column},{row}: {found:.4}", source.display());
            assert!(
                found >= least,
                "{} face {column},{row}: {found}",
                source.display()
            );
        }
    }
}
