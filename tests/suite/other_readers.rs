//! OpenImageIO reads what we write, and writes what we read. `oiiotool` must be installed.

use crate::support::*;
use hdrvis::{Alpha, Image};

const WIDTH: u32 = 37;
const HEIGHT: u32 = 21;

/// Tolerances, as shares of a pixel's largest colour value.
const EXACT: f32 = 0.0;
/// `oiiotool` prints nine decimals.
const PRINTED: f32 = 1e-6;
const HALF: f32 = 1e-3;
const RGBE: f32 = 1.0 / 128.0;

fn translucent_photograph() -> Image {
    let steps = |x| (x % 5) as f32 / 4.0;
    with_alpha(&photograph(WIDTH, HEIGHT), Alpha::Premultiplied, steps)
}

/// Each pixel's channels, as OpenImageIO reads them.
fn dumped_pixels(folder: &Folder, name: &str) -> Vec<Vec<f32>> {
    let mut pixels = Vec::new();
    for line in folder.oiiotool(&format!("--dumpdata {name}")).lines() {
        if let Some((_, values)) = line.split_once("): ") {
            let words = values.split_whitespace();
            pixels.push(words.map(|word| word.parse().unwrap()).collect());
        }
    }
    pixels
}

/// Whether OpenImageIO leaves a PFM's rows bottom to top, as it does before version 2.5.
fn openimageio_keeps_pfm_row_order() -> bool {
    const BOTTOM: f32 = 1.0;
    const TOP: f32 = 2.0;
    let mut file = b"Pf\n1 2\n-1.0\n".to_vec();
    file.extend(BOTTOM.to_le_bytes());
    file.extend(TOP.to_le_bytes());
    let folder = Folder::new();
    folder.write("rows.pfm", file);
    match dumped_pixels(&folder, "rows.pfm").concat()[..] {
        [BOTTOM, TOP] => true,
        [TOP, BOTTOM] => false,
        ref other => panic!("OpenImageIO reads {other:?}"),
    }
}

#[track_caller]
fn assert_near(expected: &Image, actual: &[impl AsRef<[f32]>], tolerance: f32) {
    assert_eq!(actual.len(), expected.size().pixels());
    for (expected, actual) in expected.pixels().zip(actual) {
        let actual = actual.as_ref();
        let limit = tolerance * expected[0].max(expected[1]).max(expected[2]) + 1e-8;
        for (a, b) in expected.iter().zip(actual) {
            assert!((a - b).abs() <= limit, "{actual:?} for {expected:?}");
        }
    }
}

#[test]
fn openimageio_reads_our_files() {
    let folder = Folder::new();
    let image = translucent_photograph();
    folder.save("in.tif", &image);
    let cases = [
        ("a.exr", "--compression none", 4, HALF),
        ("a.exr", "--compression rle", 4, HALF),
        ("a.exr", "--compression zips", 4, HALF),
        ("a.exr", "--compression zip", 4, HALF),
        ("a.exr", "--compression piz", 4, HALF),
        ("a.exr", "--compression pxr24", 4, HALF),
        ("a.exr", "--depth 32", 4, PRINTED),
        ("a.tif", "", 4, PRINTED),
        ("a.pfm", "", 3, PRINTED),
        ("a.hdr", "", 3, RGBE),
    ];
    check_each(cases, |(name, flags, channels, tolerance)| {
        folder.succeed(&format!("convert in.tif -o {name} {flags}"));
        let mut pixels = dumped_pixels(&folder, name);
        assert_eq!(pixels[0].len(), channels);
        if name == "a.pfm" && openimageio_keeps_pfm_row_order() {
            pixels = pixels.rchunks(WIDTH as usize).flatten().cloned().collect();
        }
        assert_near(&image, &pixels, tolerance);
    });
}

#[test]
fn openimageio_reads_our_b44_and_b44a() {
    // B44's error grows with the range inside each block of 4x4, so the picture is smooth.
    // Its left half is flat, which only B44A stores in fewer bytes.
    let colour = |x: u32, y: u32| {
        let slope = x.saturating_sub(32) * (y + 20);
        [0.3, 1.0, 7.0].map(|base| base * (1.0 + slope as f32 / 1000.0))
    };
    let image = Image::from_fn(size(67, 37), colour).unwrap();
    let folder = Folder::new();
    folder.save("in.pfm", &image);
    check_each(["b44", "b44a"], |compression| {
        let name = format!("{compression}.exr");
        folder.succeed(&format!(
            "convert in.pfm -o {name} --compression {compression}"
        ));
        let header = folder.oiiotool(&format!("--info -v {name}"));
        assert!(header.contains(&format!("compression: \"{compression}\"")));
        let theirs = dumped_pixels(&folder, &name);
        assert_near(&image, &theirs, 0.005);
        assert_near(&folder.load(&name), &theirs, PRINTED);
    });
    let raw_bytes = image.size().pixels() * 3 * 2;
    assert!(folder.read("b44.exr").len() < raw_bytes * 2 / 3);
    assert!(folder.read("b44a.exr").len() < folder.read("b44.exr").len() * 4 / 5);
}

#[test]
fn we_read_openimageios_files() {
    let folder = Folder::new();
    let image = translucent_photograph();
    folder.save("in.tif", &image);
    let cases = [
        ("--tile 16 16 -o a.tif", EXACT),
        ("--planarconfig separate --compression lzw -o a.tif", EXACT),
        (
            "--planarconfig separate --tile 16 16 --compression none -o a.tif",
            EXACT,
        ),
        ("--attrib tiff:bigtiff 1 -d double -o a.tif", EXACT),
        ("--attrib tiff:half 1 -d half -o a.tif", HALF),
        ("--rotate90 --attrib Orientation 8 -o a.tif", EXACT),
        ("--transpose --attrib Orientation 5 -o a.tif", EXACT),
        ("--tile 16 16 --origin -9-4 --fullpixels -o a.exr", EXACT),
        (
            "--chnames beauty.red,beauty.green,beauty.blue,beauty.alpha -o a.exr",
            EXACT,
        ),
        ("-d half --compression piz -otex a.exr", HALF),
    ];
    check_each(cases, |(arguments, tolerance)| {
        folder.oiiotool(&format!("in.tif {arguments}"));
        let (_, name) = arguments.rsplit_once(' ').unwrap();
        let pixels: Vec<_> = folder.load(name).pixels().collect();
        assert_near(&image, &pixels, tolerance);
    });
}

#[test]
fn layers_are_listed_and_chosen() {
    let folder = Folder::new();
    folder.oiiotool(
        "--pattern constant:color=1,2,3,4,5,6,7 4x4 7 \
         --chnames L.AO.R,L.AO.G,L.AO.B,L.Combined.R,L.Combined.G,L.Combined.B,L.Depth.Z -o a.exr",
    );
    let cases = [
        ("", [4.0, 5.0, 6.0]),
        ("--layer L.AO", [1.0, 2.0, 3.0]),
        ("--layer L.Depth.Z", [7.0, 7.0, 7.0]),
    ];
    check_each(cases, |(flags, colour)| {
        let info = folder.succeed(&format!("info a.exr --json {flags}")).json();
        assert_eq!(info["min"], serde_json::json!(colour));
    });
    folder.succeed("convert a.exr --layer L.AO -o plain.pfm");
    folder.succeed("diff a.exr plain.pfm --layer L.AO --fail-above 0");
    folder
        .run("convert a.exr -o a.png --layer Albedo")
        .expect(1, &["a.exr", "L.AO, L.Combined, L.Depth.Z"]);
}

#[test]
fn a_dwa_block_that_claims_too_much_is_refused() {
    let folder = Folder::new();
    folder.oiiotool(
        "--pattern fill:top=0,0,0:bottom=1,2,3 64x32 3 -d half --compression dwab -o a.exr",
    );
    assert!((folder.load("a.exr").pixel(9, 31).unwrap()[2] - 3.0).abs() < 0.05);

    // The only block's offset stands right before it.
    let bytes = folder.read("a.exr");
    let is_block = |&at: &usize| bytes[at - 8..at] == (at as u64).to_le_bytes();
    let block = (8..bytes.len()).find(is_block).unwrap();
    // After the block's row and length come DWA's version and then its sizes, of 8 bytes each.
    let numbers = block + 8;
    check_each(1..10, |number| {
        let mut damaged = bytes.clone();
        let highest_byte = numbers + 8 * number + 7;
        damaged[highest_byte] ^= 1;
        let error = Image::from_bytes(damaged).unwrap_err();
        assert!(error.cause().contains("DWA"), "{error}");
    });
}
