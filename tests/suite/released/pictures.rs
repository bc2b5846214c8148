//! Each released operator's 8-bit output. Being stored, it shows a change that is made to both twins.

use super::releases;
use crate::support::{codes, gpu_engine};
use hdrvis::{Backend, Engine, Image, Look, Operator};

/// The largest difference, and the share of the samples that differ.
fn compare(actual: &[[u8; 4]], expected: &[[u8; 4]]) -> (u8, f64) {
    let pairs = actual.as_flattened().iter().zip(expected.as_flattened());
    let differences: Vec<u8> = pairs.map(|(a, b)| a.abs_diff(*b)).collect();
    let differing = differences
        .iter()
        .filter(|&&difference| difference > 0)
        .count();
    let largest = differences.iter().copied().max().unwrap();
    (largest, differing as f64 / (3 * expected.len()) as f64)
}

#[test]
fn each_operator_still_gives_its_picture() {
    let engines = [
        ("reference", Engine::new(Backend::Reference).unwrap(), 0.0),
        ("cpu", Engine::new(Backend::Cpu).unwrap(), 0.001),
        ("gpu", gpu_engine(), 0.005),
    ];
    let mut failures = Vec::new();
    for release in releases() {
        let input = Image::load(release.join("input.hdr")).unwrap();
        let pictures: Vec<_> = release.join("operators").read_dir().unwrap().collect();
        assert!(pictures.len() >= 10);
        for path in pictures.into_iter().map(|entry| entry.unwrap().path()) {
            let operator: Operator = path.file_stem().unwrap().to_str().unwrap().parse().unwrap();
            let look = Look::default().with_operator(operator);
            let expected = codes(&Image::load(&path).unwrap());
            for (name, engine, allowed_share) in &engines {
                let actual = engine.tone_map(&input, &look).unwrap();
                let (largest, share) = compare(actual.pixels(), &expected);
                if largest > 1 || share > *allowed_share {
                    failures.push(format!("{operator} on {name}: up to {largest}, in {share}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
