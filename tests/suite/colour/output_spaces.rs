//! `--output-space`, and the warning about colours that sRGB lacks.

use super::files::{P3, flat_jpeg, matrix_tags, profile, srgb_curve, with_profile};
use super::{ORANGE, assert_close};
use crate::support::{Folder, check_each, largest_difference, size};
use hdrvis::{Image, InputSpace};

/// Display P3's red, in linear Rec. 709.
const P3_RED: [f32; 3] = [1.2249, -0.0421, -0.0196];

/// A folder with that red in `wide.jpg`, and [`ORANGE`] in `orange.pfm`.
fn folder() -> Folder {
    let folder = Folder::new();
    let p3 = profile("P3", b"RGB XYZ ", &matrix_tags(P3, &srgb_curve()));
    folder.write("wide.jpg", with_profile(&flat_jpeg(&[255, 0, 0]), &p3));
    folder.save(
        "orange.pfm",
        &Image::from_fn(size(16, 16), |_, _| ORANGE).unwrap(),
    );
    folder
}

/// The numbers of a file's first pixel as it stores them, by OpenImageIO.
fn stored(folder: &Folder, name: &str) -> [f32; 4] {
    let dump = folder.oiiotool(&format!("{name} -d float -o dump.exr"));
    let dump = dump + &folder.oiiotool("--dumpdata dump.exr");
    let (_, after) = dump.split_once("Pixel (0, 0):").unwrap();
    let mut numbers = after.split_whitespace().map(|word| word.parse().unwrap());
    let [r, g, b] = [(); 3].map(|()| numbers.next().unwrap());
    [r, g, b, 1.0]
}

#[test]
fn each_space_has_its_numbers_and_its_tag() {
    // By OpenColorIO's matrices and the standards' curves.
    let display = [
        ("srgb", [0.7977, 0.4845, 0.2478]),
        ("p3", [0.7541, 0.4992, 0.2939]),
        ("adobe-rgb", [0.7204, 0.4810, 0.2700]),
    ];
    let linear = [
        ("linear", ORANGE),
        ("rec2020", [0.4445, 0.2259, 0.0722]),
        ("acescg", [0.4381, 0.2261, 0.0778]),
        ("aces2065", [0.3492, 0.2214, 0.0764]),
    ];
    let toned = ["png", "jpg", "tif --depth 16"]
        .map(|output| format!("{output} --operator clamp --transfer srgb"));
    let toned = toned
        .iter()
        .flat_map(|output| display.map(|space| (output.as_str(), space)));
    let floats = ["exr", "tif"].map(|output| linear.map(|space| (output, space)));
    let folder = folder();
    check_each(
        toned.chain(floats.concat()),
        |(output, (space, numbers))| {
            let outcome = folder.succeed(&format!(
                "convert orange.pfm --output-space {space} -o out.{output}"
            ));
            assert_eq!(outcome.stderr, "");
            let name = format!("out.{}", &output[..3]);
            assert_close(stored(&folder, &name), numbers, 0.006);
            assert_close(folder.load(&name).pixel(0, 0).unwrap(), ORANGE, 0.008);
        },
    );
}

#[test]
fn a_wide_colour_is_kept_in_any_space_that_holds_it() {
    let folder = folder();
    let outputs = [
        "out.jpg",
        "out.png",
        "out.tif --depth 8",
        "out.jpg --hdr",
        "out.png --hdr",
    ];
    let spaces = ["source", "p3", "rec2020"];
    check_each(
        outputs
            .map(|output| spaces.map(|space| (output, space)))
            .concat(),
        |(output, space)| {
            let outcome = folder.succeed(&format!(
                "convert wide.jpg --output-space {space} -o {output}"
            ));
            assert_eq!(outcome.stderr, "");
            assert_close(folder.load(&output[..7]).pixel(8, 8).unwrap(), P3_RED, 0.03);
        },
    );
}

#[test]
fn colours_that_srgb_cuts_are_told_with_the_flag() {
    let folder = folder();
    check_each(
        ["out.jpg", "out.png --backend gpu", "out.jpg --hdr"],
        |output| {
            let outcome = folder.run(&format!("convert wide.jpg -o {output}"));
            outcome.expect(0, &["gamut", "--output-space source"]);
        },
    );
    let outcome =
        folder.run("convert wide.jpg -o out.png --operator neutral --output-space source");
    outcome.expect(0, &["gamut", "works in sRGB"]);
    folder.succeed("convert orange.pfm -o tame.png --output-space p3");
    assert_eq!(folder.succeed("convert tame.png -o out.jpg").stderr, "");
}

#[test]
fn every_backend_writes_the_same_codes() {
    let folder = Folder::with_picture(160, 120);
    let looks = [
        "",
        "--operator agx",
        "--operator aces2",
        "--operator clamp --gamma 1.8",
    ];
    let spaces = ["p3", "adobe-rgb", "rec2020"];
    check_each(
        looks.map(|look| spaces.map(|space| (look, space))).concat(),
        |(look, space)| {
            let [reference, others @ ..] = ["reference", "cpu", "gpu"].map(|backend| {
                let flags =
                    format!("--input-space rec2020 --output-space {space} --backend {backend}");
                folder.succeed(&format!("convert in.hdr -o out.png {flags} {look}"));
                let image = Image::load_as(folder.join("out.png"), InputSpace::Data).unwrap();
                let samples = image.pixels().flatten();
                samples
                    .map(|value| (255.0 * value).round() as u8)
                    .collect::<Vec<_>>()
            });
            for other in others {
                assert!(largest_difference(&reference, &other) <= 1);
            }
        },
    );
}

#[test]
fn a_space_that_does_not_suit_the_file_is_refused_or_warned_of() {
    let folder = folder();
    let cases = [
        ("out.png --output-space acescg", 2, "high-range"),
        ("out.exr --output-space srgb", 2, "linear"),
        ("out.pfm --output-space acescg", 0, "cannot name"),
        (
            "out.exr --output-space acescg --input-space data",
            0,
            "data",
        ),
    ];
    check_each(cases, |(flags, status, word)| {
        folder
            .run(&format!("convert orange.pfm -o {flags}"))
            .expect(status, &[word]);
    });
}

#[test]
fn an_exr_copy_converts_its_colour_and_leaves_its_data() {
    use crate::documents::files::{Contents, Kind, Part};

    let folder = Folder::new();
    let values = [0.6, 0.2, 0.05, 0.6, 0.2, 0.05];
    folder.write(
        "in.exr",
        Part::new(2, 2)
            .flat("R G B N.X N.Y N.Z", Kind::Float, &values)
            .file(),
    );
    folder.succeed("convert in.exr -o out.exr --output-space acescg");
    assert_close(folder.load("out.exr").pixel(0, 0).unwrap(), ORANGE, 1e-4);
    let contents = Contents::of(&folder.read("out.exr"));
    assert!((contents.channel("R").1[0] - 0.4381).abs() < 1e-4);
    assert_eq!(contents.channel("N.X").1[0] as f32, 0.6);
}

#[test]
fn adobe_rgb_is_an_input_space() {
    let folder = Folder::new();
    folder.write("in.ppm", "P3 1 1 10000 7204 4810 2700");
    folder.succeed("convert in.ppm --input-space adobe-rgb -o out.pfm");
    assert_close(folder.load("out.pfm").pixel(0, 0).unwrap(), ORANGE, 1e-3);
}
