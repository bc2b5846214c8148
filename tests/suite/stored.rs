//! One file of each format of ours, as the release that brought it wrote it.
//!
//! Never change those files: every later version must open them.

use crate::support::*;
use hdrvis::{Levels, Look, Operator, Quantize, WhitePoint};

fn fixtures() -> Folder {
    Folder::with_files_of(&in_repository("tests/fixtures/v1"))
}

#[test]
fn a_version_1_look_opens() {
    let look = Look::load(fixtures().join("look.toml")).unwrap();
    assert_eq!(look.exposure.get(), -1.5);
    assert_eq!(look.operator, Operator::Photographic);
    assert_eq!(look.quantize, Quantize::Dither);
    assert_eq!(look.gamma.get(), 2.4);
    assert_eq!(look.levels, Levels::new(4, 250).unwrap());
    assert_eq!(look.key.get(), 0.25);
    assert_eq!(look.white_point.map(WhitePoint::get), Some(6.0));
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
    let [red, ..] = folder.load("out.pfm").pixel(0, 0).unwrap();
    assert!((red - 0.251).abs() < 0.001, "{red}");
}

#[test]
fn version_1_packed_pngs_open() {
    let folder = fixtures();
    let expected = [0.2, 0.4, 0.6, 1.0, 16.0, 4.0, 1.0, 1.0];
    check_each(["rgbm.png", "split.png"], |name| {
        folder.succeed(&format!("convert {name} -o out.pfm --decode"));
        let values: Vec<_> = folder.load("out.pfm").pixels().flatten().collect();
        assert_eq!(values.len(), expected.len());
        for (value, expected) in values.iter().zip(expected) {
            assert!((value - expected).abs() < 0.032, "{values:?}");
        }
    });
}

#[test]
fn a_version_2_look_opens_with_its_lut() {
    let pipeline = hdrvis::Pipeline::load(in_repository("tests/fixtures/v2/look.toml")).unwrap();
    let image = hdrvis::Image::from_fn(size(1, 1), |_, _| [0.0, 1.0, 2.0]).unwrap();
    // One stop down, then the LUT turns the scene's values over.
    let rendered = reference_engine().render(&image, &pipeline).unwrap();
    assert_eq!(rendered.bytes(), [255, 127, 0, 255]);
}
