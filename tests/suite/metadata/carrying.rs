//! Metadata from each format that has it to each that can hold it.

use super::*;
use crate::support::{check_each, in_repository};

/// A name, and the flags that choose among its format's kinds.
const HOLDERS: [&str; 8] = [
    "out.jpg",
    "out.jpg --hdr",
    "out.png",
    "out.png --hdr",
    "out.png --encode rgbm",
    "out.tif",
    "out.tif --depth 8",
    "out.exr",
];

fn assert_is_described(tags: &Tags) {
    tags.assert_credited();
    tags.assert_has("ExposureTime", "1/250");
    tags.assert_has("Title", "Tom & <Jerry> à midi");
    tags.assert_has("Subject", r#"["sky","sea"]"#);
}

#[test]
fn each_format_with_room_gets_it_all_and_is_valid() {
    let folder = photograph_with(&[]);
    check_each(HOLDERS, |output| {
        let outcome = folder.succeed(&format!("convert in.jpg -o {output}"));
        assert_eq!(outcome.stderr, "");
        let name = &output[..7];
        assert_is_described(&Tags::of(&folder, name));
        assert_valid(&folder, name);
    });
}

#[test]
fn it_is_read_back_from_each_of_them_on_any_route() {
    let folder = photograph_with(&[]);
    check_each(HOLDERS, |output| {
        folder.succeed(&format!("convert in.jpg -o {output}"));
        for flags in ["", "--resize 50% --backend gpu"] {
            folder.succeed(&format!("convert {} -o back.jpg {flags}", &output[..7]));
            let tags = Tags::of(&folder, "back.jpg");
            assert_is_described(&tags);
            tags.assert_has("XResolution", "300");
        }
    });
}

#[test]
fn it_is_read_from_files_that_other_programs_tagged() {
    let folder = Folder::with_picture(8, 8);
    folder.oiiotool("in.hdr -d uint8 -o in.png -d uint16 -o in.tif");
    for (fixture, name) in [
        ("lossy.webp", "in.webp"),
        ("lossy.jxl", "in.jxl"),
        ("identity.avif", "in.avif"),
    ] {
        let path = in_repository("tests/fixtures/photo_formats").join(fixture);
        folder.write(name, std::fs::read(path).unwrap());
    }
    check_each(["png", "tif", "webp", "jxl", "avif"], |extension| {
        let name = format!("in.{extension}");
        tag(&folder, &name, &TAGS);
        folder.succeed(&format!("convert {name} -o out.tif --depth 8"));
        assert_is_described(&Tags::of(&folder, "out.tif"));
        assert_valid(&folder, "out.tif");
    });
}

#[test]
fn a_compositor_finds_the_standard_attributes_in_an_exr() {
    let folder = photograph_with(&[]);
    folder.succeed("convert in.jpg -o out.exr");
    let header = folder.oiiotool("--info -v out.exr");
    let lines = [
        "Copyright: \"© 2026 Example Studio\"",
        "2026:03:04 05:06:07",
        "cameraModel: \"Model One\"",
        "ExposureTime: 0.004",
    ];
    check_each(lines, |line| assert!(header.contains(line), "{header}"));
}

#[test]
fn the_camera_is_read_from_an_exr_that_openimageio_made() {
    let folder = photograph_with(&["-FocalLength=35"]);
    folder.oiiotool("in.jpg -d half -o in.exr");
    folder.succeed("convert in.exr -o out.jpg");
    let tags = Tags::of(&folder, "out.jpg");
    tags.assert_has("Model", "Model One");
    tags.assert_has("LensModel", "Lens 35");
    tags.assert_has("FocalLength", "35.0 mm");
    tags.assert_has("ISO", "200");
    tags.assert_has("DateTimeOriginal", "2026:03:04 05:06:07");
}

#[test]
fn the_resolution_goes_between_tiff_png_jpeg_and_bmp() {
    let folder = photograph_with(&[]);
    let extensions = ["tif", "png", "jpg", "bmp"];
    for extension in extensions {
        folder.succeed(&format!("convert in.jpg -o first.{extension}"));
    }
    let pairs = extensions.map(|from| extensions.map(|to| (from, to)));
    check_each(pairs.concat(), |(from, to)| {
        folder.succeed(&format!("convert first.{from} -o out.{to}"));
        let tags = Tags::of(&folder, &format!("out.{to}"));
        match to {
            "png" => tags.assert_has("PixelsPerUnitY", "11811"),
            "bmp" => tags.assert_has("PixelsPerMeterY", "11811"),
            _ => {
                tags.assert_has("YResolution", "300");
                tags.assert_has("ResolutionUnit", "inches");
            }
        }
    });
}

#[test]
fn a_tiff_of_any_size_has_its_offsets_on_even_bytes() {
    check_each([(1, 1), (7, 3), (33, 5)], |(width, height)| {
        let folder = Folder::with_picture(width, height);
        for flags in ["--depth 8", "--depth 16", "--artist Even"] {
            folder.succeed(&format!("convert in.hdr -o out.tif {flags}"));
            assert_valid(&folder, "out.tif");
        }
    });
}

#[test]
fn info_shows_it_readably() {
    let folder = photograph_with(&["-GPSLatitude=48.5", "-GPSLatitudeRef=N"]);
    let text = folder.succeed("info in.jpg").text();
    let words = [
        "1/250 s",
        "f/2.8",
        "Tom & <Jerry> à midi",
        "sky; sea",
        "300",
        "48",
    ];
    check_each(words, |word| assert!(text.contains(word), "{text}"));
    let report = folder.succeed("info in.jpg --json").json();
    assert_eq!(report["metadata"]["Artist"], "Example Studio");
}

#[test]
fn what_has_no_room_is_named() {
    let folder = photograph_with(&["-IPTC:Keywords=old", "-Comment=a note"]);
    let cases: [(_, &[_]); 4] = [
        (
            "out.pfm",
            &["EXIF (Artist, Copyright", "XMP (", "dc:title", "resolution"],
        ),
        ("out.ktx2", &["EXIF (Artist", "Comment"]),
        ("out.hdr", &["EXIF (", "Model"]),
        ("out.png", &["IPTC"]),
    ];
    check_each(cases, |(output, words)| {
        let outcome = folder.run(&format!("convert in.jpg -o {output}"));
        assert_eq!(outcome.expect(0, words).stderr.lines().count(), 1);
    });
    Tags::of(&folder, "out.png").assert_has("Comment", "a note");
}

#[test]
fn xmp_that_is_too_long_for_a_jpeg_keeps_what_fits_and_names_the_rest() {
    let folder = photograph_with(&[]);
    folder.succeed("convert in.jpg -o long.png");
    folder.write("long.txt", "word ".repeat(20_000));
    tag(&folder, "long.png", &["-XMP-dc:Source<=long.txt"]);
    let outcome = folder.run("convert long.png -o out.jpg");
    outcome.expect(0, &["XMP (dc:source)"]);
    assert_is_described(&Tags::of(&folder, "out.jpg"));
    assert_valid(&folder, "out.jpg");
}

#[test]
fn a_batch_says_each_loss_once_with_a_count() {
    let folder = photograph_with(&["-GPSLatitude=48.5", "-GPSLatitudeRef=N"]);
    for name in ["b.jpg", "c.jpg"] {
        folder.write(name, folder.read("in.jpg"));
    }
    folder.succeed("convert in.hdr -o plain.jpg");
    let outcome = folder.succeed("convert in.jpg b.jpg c.jpg plain.jpg -o {stem}.png");
    let lines = outcome.stderr.lines();
    let warnings: Vec<_> = lines.filter(|line| line.contains("dropped")).collect();
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert!(warnings[0].contains("3 files") && warnings[0].contains("location"));
}

#[test]
fn damaged_metadata_never_costs_the_picture() {
    use crate::support::hash;

    let folder = photograph_with(&["-GPSLatitude=48.5", "-GPSLatitudeRef=N"]);
    let whole = folder.read("in.jpg");
    let start_of = |text: &[u8]| whole.windows(text.len()).position(|it| it == text).unwrap();
    let exif = start_of(b"Exif\0\0") + 6..start_of(b"http://ns.adobe.com/xap") - 4;
    let xmp = start_of(b"<?xpacket")..start_of(b"</x:xmpmeta>");
    for seed in 0..400 {
        let part = if seed % 2 == 0 { &exif } else { &xmp };
        let mut damaged = whole.clone();
        damaged[part.start + hash(seed) as usize % part.len()] ^= 1 << (hash(!seed) % 8);
        let image = hdrvis::Image::from_bytes(damaged).unwrap();
        let name = format!("out.{}", ["tif", "exr", "hdr"][seed as usize % 3]);
        folder.save(&name, &image);
        assert_eq!(folder.load(&name).size(), image.size(), "seed {seed}");
    }
}
