//! Pages, extra channels, colour tags and the pixels' shape.

use super::*;
use crate::support::*;

const NEW_SUBFILE_TYPE: u16 = 254;
const X_RESOLUTION: u16 = 282;
const Y_RESOLUTION: u16 = 283;
const WHITE_POINT: u16 = 318;
const PRIMARY_CHROMATICITIES: u16 = 319;

#[test]
fn pages_and_extra_samples_are_layers() {
    let pages = [
        Page::new(1, &[255, 0, 0, 51, 102])
            .rgb(5)
            .with(EXTRA_SAMPLES, &[0, 2]),
        Page::new(1, &[9]).with(NEW_SUBFILE_TYPE, &[1]),
        Page::new(2, &[0, 255]),
        Page::new(1, &[0]).with(PHOTOMETRIC, &[8]),
    ];
    let folder = Folder::new();
    folder.write("in.tif", file_of(&pages));
    let layer = |name| Image::load_layer(folder.join("in.tif"), name);

    let first = folder.load("in.tif");
    let names: Vec<_> = first.layers().collect();
    assert_eq!(names, ["RGB", "channel4", "page2", "page3"]);
    assert_eq!(codes(&first), [[255, 0, 0, 102]]);
    assert_colour(&layer("channel4").unwrap(), 0, [0.2; 3], 1e-6);
    assert_eq!(codes(&layer("page2").unwrap()), [[0, 0, 0, 255], [255; 4]]);
    assert!(layer("page3").unwrap_err().cause().contains("Lab"));
}

#[test]
fn a_broken_chain_of_pages_leaves_the_first() {
    let mut file = file_of(&[Page::new(1, &[255])]);
    let link = file.len() - 4;
    let folder = Folder::new();

    file.copy_within(4..8, link);
    folder.write("circle.tif", &file);
    assert_eq!(folder.load("circle.tif").layers().count(), 1);

    file[link] = 0x7f;
    folder.write("beyond.tif", &file);
    folder
        .run("convert beyond.tif -o out.png")
        .expect(0, &["warning", "page 1"]);
}

#[test]
fn chromaticities_are_honoured() {
    let rec_2020 = [0.708, 0.292, 0.17, 0.797, 0.131, 0.046];
    let page = Page::new(1, &[0, 255, 0]).rgb(3);
    let page = page.with_fractions(PRIMARY_CHROMATICITIES, &rec_2020);
    let image = page.with_fractions(WHITE_POINT, &[0.3127, 0.329]).decoded();
    assert_colour(&image, 0, [-0.5876, 1.1329, -0.1006], 1e-3);
}

#[test]
fn a_profile_applies_to_floats_too() {
    let folder = Folder::new();
    folder.write("in.pgm", "P2 1 1 255 188");
    folder.succeed("convert in.pgm -o srgb.tif --depth 8");
    // OpenImageIO changes the type, and copies the codes and the profile as they are.
    folder.oiiotool("srgb.tif -d float -o float.tif");
    assert_colour(&folder.load("float.tif"), 0, [0.5029; 3], 1e-3);
}

#[test]
fn what_we_write_has_a_profile() {
    let folder = Folder::with_picture(8, 8);
    check_each([8, 16, 32], |depth| {
        folder.succeed(&format!("convert in.hdr -o out.tif --depth {depth}"));
        assert!(folder.oiiotool("--info -v out.tif").contains("ICCProfile"));
    });
}

#[test]
fn the_pixels_shape_survives() {
    let page = Page::new(1, &[9]).with_fractions(X_RESOLUTION, &[100.0]);
    let folder = Folder::new();
    folder.write(
        "in.tif",
        file_of(&[page.with_fractions(Y_RESOLUTION, &[200.0])]),
    );
    folder.succeed("convert in.tif -o out.tif");
    let header = folder.oiiotool("--info -v out.tif");
    assert!(header.contains("PixelAspectRatio: 2\n"), "{header}");
}

#[test]
fn a_preview_that_comes_first_is_not_the_picture() {
    let preview = Page::new(1, &[0]).with(NEW_SUBFILE_TYPE, &[1]);
    let image = Image::from_bytes(file_of(&[preview, Page::new(2, &[200; 2])])).unwrap();
    assert_eq!(codes(&image), [[200, 200, 200, 255]; 2]);
    assert_eq!(image.layers().count(), 1);
}

#[test]
fn a_raw_file_never_opens_as_its_preview() {
    const MAKE: u16 = 271;
    const SUB_IFDS: u16 = 330;
    const DNG_VERSION: u16 = 50706;
    const COLOUR_FILTER_ARRAY: u32 = 32803;

    let unmarked = || Page::new(1, &[0]);
    let marked = || unmarked().with(NEW_SUBFILE_TYPE, &[1]);
    let sensor = || Page::new(2, &[9; 2]).with(PHOTOMETRIC, &[COLOUR_FILTER_ARRAY]);
    let with_child = |parent: Page, child: Page| {
        let parent = |offset| parent.clone().with(SUB_IFDS, &[offset]);
        let link = file_of(&[parent(0)]).len() - 4;
        let chained = file_of(&[parent(0), child.clone()]);
        let offset = u32::from_be_bytes(chained[link..][..4].try_into().unwrap());
        let mut file = file_of(&[parent(offset), child]);
        file[link..][..4].fill(0);
        file
    };
    let cases = [
        ("DNG", file_of(&[unmarked().with(DNG_VERSION, &[1])])),
        ("chained", file_of(&[unmarked(), sensor()])),
        ("child of a preview", with_child(marked(), sensor())),
        ("child of a page", with_child(unmarked(), sensor())),
        (
            "a camera's larger child",
            with_child(unmarked().with(MAKE, &[0]), Page::new(2, &[9; 2])),
        ),
    ];
    check_each(cases, |(_, file)| {
        let error = Image::from_bytes(file).unwrap_err();
        assert!(error.cause().contains("raw"), "{error}");
    });
}
