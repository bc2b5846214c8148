//! Colour, data, chroma, deep samples and compression, on the way in.

use super::files::*;
use crate::support::*;
use hdrvis::{ChannelValues, Document, ErrorKind, Image, InputSpace};

/// 0.6, 0.2, 0.05 of Rec. 709 in ACEScg.
const ORANGE_IN_ACESCG: [f64; 3] = [0.43813, 0.22606, 0.07777];
const ORANGE: [f32; 3] = [0.6, 0.2, 0.05];

fn first_pixel(document: &Document, layer: &str) -> [f32; 4] {
    document.read_layer(layer).unwrap().pixel(0, 0).unwrap()
}

fn orange() -> Part {
    Part::new(2, 2).flat("R G B", Kind::Float, &ORANGE_IN_ACESCG)
}

#[test]
fn chromaticities_come_before_the_interop_id() {
    let parts = [
        orange().acescg(),
        orange().text("colorInteropID", "lin_ap1_scene"),
        orange()
            .acescg()
            .text("colorInteropID", "lin_rec2020_scene"),
    ];
    check_each(parts.map(Part::file), |file| {
        let image = Image::from_bytes(file).unwrap();
        assert_near(&image.pixel(0, 0).unwrap(), &ORANGE, 1e-3);
        assert_eq!(image.colour_space(), "ACEScg");
    });
}

#[test]
fn an_unknown_interop_id_is_warned_of() {
    let image = Image::from_bytes(orange().text("colorInteropID", "log_mine").file()).unwrap();
    assert_near(&image.pixel(0, 0).unwrap(), &[0.43813], 1e-6);
    assert!(image.warnings().any(|warning| warning.contains("log_mine")));
}

#[test]
fn a_chosen_space_replaces_the_files_curve() {
    let folder = Folder::new();
    let part = Part::new(2, 2).flat("R G B", Kind::Half, &[0.5; 3]);
    folder.write(
        "a.exr",
        part.text("colorInteropID", "srgb_rec709_scene").file(),
    );
    let as_space = |space| {
        Image::load_as(folder.join("a.exr"), space)
            .unwrap()
            .pixel(0, 0)
    };
    assert_near(&folder.load("a.exr").pixel(0, 0).unwrap(), &[0.214], 1e-3);
    assert_near(&as_space(InputSpace::Srgb).unwrap(), &[0.214], 1e-3);
    assert_near(&as_space(InputSpace::Linear).unwrap(), &[0.5], 0.0);
}

#[test]
fn data_goes_through_no_matrix() {
    let up = |names| {
        Part::new(2, 2)
            .acescg()
            .flat(names, Kind::Half, &[0.0, 0.0, 1.0])
    };
    let cases = [
        ("by name", up("normal.R normal.G normal.B")),
        ("by its channels", up("foo.X foo.Y foo.Z")),
        (
            "by its part's name",
            up("R G B").text("name", "WorldPosition"),
        ),
        ("by its tag", up("R G B").text("colorInteropID", "data")),
        (
            "by Cryptomatte's attribute",
            up("things00.R things00.G things00.B").text("cryptomatte/abc1234/name", "things"),
        ),
    ];
    check_each(
        cases.map(|(name, part)| (name, part.file())),
        |(_, file)| {
            let document = Document::from_bytes(file).unwrap();
            assert_eq!(first_pixel(&document, ""), [0.0, 0.0, 1.0, 1.0]);
            assert!(document.layers().unwrap()[0].is_data);
        },
    );
}

#[test]
fn subsampled_chroma_is_rebuilt() {
    let luminance = 0.2126 * 0.6 + 0.7152 * 0.2 + 0.0722 * 0.05;
    let part = Part::new(8, 6)
        .data_window([-2, -4, 9, 7])
        .flat("Y", Kind::Half, &[luminance])
        .subsampled("RY", move |_, _| 0.6 / luminance - 1.0)
        .subsampled("BY", move |_, _| 0.05 / luminance - 1.0);
    for pixel in Image::from_bytes(part.file()).unwrap().pixels() {
        assert_near(&pixel, &ORANGE, 1e-3);
    }
    // Between two samples of a slope, the filter gives their mean.
    let document = Document::from_bytes(luminance_chroma().file()).unwrap();
    let [red, ..] = document.read_layer("").unwrap().pixel(21, 20).unwrap();
    let [luminance, ..] = document.read_layer("Y").unwrap().pixel(21, 20).unwrap();
    assert_near(&[red / luminance], &[1.21], 1e-3);
}

#[test]
fn deep_samples_are_flattened_front_to_back() {
    let folder = Folder::new();
    folder.write("none.exr", deep().file());
    folder.oiiotool("none.exr --compression zips -o zips.exr");
    folder.oiiotool("none.exr --compression rle -o rle.exr");
    folder.oiiotool("none.exr --tile 16 4 --compression zips -o tiles.exr");
    folder.oiiotool("none.exr --tile 16 4 --compression none -o plain_tiles.exr");
    assert!(
        folder
            .oiiotool("--info -v tiles.exr")
            .contains("tile size: 16 x 4")
    );
    check_each(folder.names(), |name| {
        let document = Document::open(folder.join(name)).unwrap();
        let image = document.read_layer("").unwrap();
        assert_eq!(image.pixel(3, 0), Some([0.0; 4]));
        assert_eq!(image.pixel(23, 5), Some([0.5, 0.0, 1.0, 1.0]));
        assert_eq!(
            document.read_layer("Z").unwrap().pixel(23, 5).unwrap()[0],
            4.0
        );
    });
    let depth = Image::load_layer(folder.join("none.exr"), "far.Z").unwrap();
    assert_eq!(depth.pixel(0, 1).unwrap()[0], 4.0);
    let ids = Document::open(folder.join("none.exr"))
        .unwrap()
        .read_channels("id")
        .unwrap();
    let expected = [vec![0; 24], vec![3_000_000_001; 5 * 24]].concat();
    assert_eq!(ids, [ChannelValues::Integers(expected)]);
}

#[test]
fn zstd_gives_the_samples_that_the_openexr_library_wrote() {
    let open = |name| Document::open(in_repository("tests/fixtures/exr").join(name)).unwrap();
    let pairs = [
        ("zstd.exr", "zip.exr"),
        ("zstd_tiles.exr", "zip.exr"),
        ("deep_zstd.exr", "deep_zips.exr"),
    ];
    check_each(pairs, |(name, reference)| {
        for layer in open(reference).layers().unwrap() {
            let channels = |name| open(name).read_channels(&layer.name).unwrap();
            assert_eq!(channels(name), channels(reference));
        }
    });
}

#[test]
fn a_compression_that_is_not_read_is_refused_by_its_name() {
    let cases = [
        (10, "HTJ2K"),
        (11, "HTJ2K"),
        (12, "LJ2K"),
        (99, "method 99"),
    ];
    check_each(cases, |(code, name)| {
        let part = orange().attribute("compression", "compression", [code]);
        let error = Image::from_bytes(part.file()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.cause().contains(name), "{error}");
    });
}

#[test]
fn a_part_is_read_beside_one_that_cannot_be() {
    let unread = orange().attribute("compression", "compression", [10]);
    let parts = [unread.text("name", "new"), orange().text("name", "old")];
    let document = Document::from_bytes(file(&parts)).unwrap();
    assert_near(&first_pixel(&document, "old"), &[0.43813], 1e-6);
    assert!(document.read_layer("new").is_err());
}
