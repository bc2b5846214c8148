//! OpenImageIO reads what we write, and writes what we read. `oiiotool` must be installed.

use crate::support::*;
use hdrvis::{Alpha, Image};

fn oiiotool(folder: &Folder, arguments: &str) -> String {
    Outcome::of(&mut folder.command("oiiotool", arguments))
        .expect(0, &[])
        .text()
}

fn with_alpha() -> Image {
    let pixels: Vec<_> = (0..)
        .zip(photograph(37, 21).pixels())
        .map(|(index, [r, g, b, _])| [r, g, b, (index % 5) as f32 / 4.0])
        .collect();
    Image::from_rgba(size(37, 21), Alpha::Premultiplied, &pixels).unwrap()
}

#[track_caller]
fn assert_near(
    what: &str,
    expected: &Image,
    actual: impl Iterator<Item = Vec<f32>>,
    tolerance: f32,
) {
    let actual: Vec<_> = actual.collect();
    assert_eq!(actual.len(), expected.size().pixels(), "{what}");
    for (expected, actual) in expected.pixels().zip(actual) {
        let limit = tolerance * expected[0].max(expected[1]).max(expected[2]) + 1e-8;
        assert!(
            expected
                .iter()
                .zip(&actual)
                .all(|(a, b)| (a - b).abs() <= limit),
            "{what}: {expected:?} and {actual:?}"
        );
    }
}

#[test]
fn openimageio_reads_our_files() {
    let (folder, image) = (Folder::new(), with_alpha());
    image.save(folder.join("in.tif")).unwrap();
    let compressions = ["none", "rle", "zips", "zip", "piz", "pxr24"]
        .map(|name| (format!("a.exr --compression {name}"), 4, 1e-3));
    let others = [
        ("a.exr --depth 32", 4, 1e-6),
        ("a.tif", 4, 1e-6),
        ("a.pfm", 3, 1e-6),
        ("a.hdr", 3, 1.0 / 128.0),
        ("a.exr --compression b44", 4, 30.0),
    ];
    for (output, channels, tolerance) in compressions
        .into_iter()
        .chain(others.map(|(output, channels, tolerance)| (output.to_owned(), channels, tolerance)))
    {
        folder.succeed(&format!("convert in.tif -o {output}"));
        let dump = oiiotool(&folder, &format!("--dumpdata {}", &output[..5]));
        let values = |line: &str| {
            Some(
                line.split_once("): ")?
                    .1
                    .split_whitespace()
                    .map(|word| word.parse().unwrap())
                    .collect::<Vec<f32>>(),
            )
        };
        let mut pixels: Vec<_> = dump.lines().filter_map(values).collect();
        assert_eq!(pixels[0].len(), channels, "{output}");
        // Before version 2.5, OpenImageIO leaves PFM's rows bottom to top.
        if output == "a.pfm" && (pixels[0][0] - image.pixel(0, 0).unwrap()[0]).abs() > 1e-6 {
            pixels = pixels.rchunks(37).flatten().cloned().collect();
        }
        assert_near(&output, &image, pixels.into_iter(), tolerance);
    }
}

#[test]
fn we_read_openimageios_files() {
    let (folder, image) = (Folder::new(), with_alpha());
    image.save(folder.join("in.tif")).unwrap();
    for (arguments, tolerance) in [
        ("--tile 16 16 -o a.tif", 0.0),
        ("--planarconfig separate --compression lzw -o a.tif", 0.0),
        (
            "--planarconfig separate --tile 16 16 --compression none -o a.tif",
            0.0,
        ),
        ("--attrib tiff:bigtiff 1 -d double -o a.tif", 0.0),
        ("--attrib tiff:half 1 -d half -o a.tif", 1e-3),
        ("--rotate90 --attrib Orientation 8 -o a.tif", 0.0),
        ("--transpose --attrib Orientation 5 -o a.tif", 0.0),
        ("--tile 16 16 --origin -9-4 --fullpixels -o a.exr", 0.0),
        (
            "--chnames beauty.red,beauty.green,beauty.blue,beauty.alpha -o a.exr",
            0.0,
        ),
        ("-d half --compression piz -otex a.exr", 1e-3),
    ] {
        oiiotool(&folder, &format!("in.tif {arguments}"));
        assert_near(
            arguments,
            &image,
            folder
                .load(&arguments[arguments.len() - 5..])
                .pixels()
                .map(Vec::from),
            tolerance,
        );
    }
}

#[test]
fn layers_are_listed_and_chosen() {
    let folder = Folder::new();
    oiiotool(
        &folder,
        "--pattern constant:color=1,2,3,4,5,6,7 4x4 7 --chnames L.AO.R,L.AO.G,L.AO.B,L.Combined.R,L.Combined.G,L.Combined.B,L.Depth.Z -o a.exr",
    );
    let first = |flags: &str| {
        folder.succeed(&format!("info a.exr --json {flags}")).json()["min"].to_string()
    };
    assert_eq!(
        [first(""), first("--layer L.AO"), first("--layer L.Depth.Z")],
        ["[4.0,5.0,6.0]", "[1.0,2.0,3.0]", "[7.0,7.0,7.0]"]
    );
    folder.succeed("convert a.exr --layer L.AO -o plain.pfm");
    folder.succeed("diff a.exr plain.pfm --layer L.AO --fail-above 0");
    folder
        .run("convert a.exr -o a.png --layer Albedo")
        .expect(1, &["a.exr", "L.AO, L.Combined, L.Depth.Z"]);
}

#[test]
fn a_dwa_block_that_claims_too_much_is_refused() {
    let folder = Folder::new();
    oiiotool(
        &folder,
        "--pattern fill:top=0,0,0:bottom=1,2,3 64x32 3 -d half --compression dwab -o a.exr",
    );
    assert!((folder.load("a.exr").pixel(9, 31).unwrap()[2] - 3.0).abs() < 0.05);
    let mut bytes = folder.read("a.exr");
    // The only block's offset stands right before it. The block has a row, a length, and then DWA's numbers.
    let block = (8..bytes.len())
        .find(|&at| bytes[at - 8..at] == (at as u64).to_le_bytes())
        .unwrap();
    for number in 1..10 {
        bytes[block + 8 + 8 * number + 7] ^= 1;
        assert!(
            Image::from_bytes(bytes.clone())
                .unwrap_err()
                .cause()
                .contains("DWA")
        );
        bytes[block + 8 + 8 * number + 7] ^= 1;
    }
}
