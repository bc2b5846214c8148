//! `convert --data` and `--data-range`.

use crate::support::*;
use exr::prelude::*;

/// A row of four pixels: colour, a depth with a far background, and IDs that no float tells apart.
fn folder_with_passes() -> Folder {
    let floats = |name, values: [f32; 4]| AnyChannel::new(name, FlatSamples::F32(values.into()));
    let ids = vec![0, 3_000_000_000, 3_000_000_001, 3_000_000_000];
    let channels = vec![
        floats("Y", [1.0; 4]),
        floats("Z", [10.0, 12.0, 20.0, 1e10]),
        AnyChannel::new("id", FlatSamples::U32(ids)),
    ];
    let channels = AnyChannels::sort(channels.into());
    let layer = Layer::new(
        (4, 1),
        LayerAttributes::default(),
        Encoding::UNCOMPRESSED,
        channels,
    );
    let folder = Folder::new();
    Image::from_layer(layer)
        .write()
        .to_file(folder.join("in.exr"))
        .unwrap();
    folder
}

#[test]
fn data_is_shown_as_data_unless_a_look_says_otherwise() {
    let folder = folder_with_passes();
    let cases = [
        ("--layer Z", [0, 51, 255, 255]),
        ("--layer Z --data off", [254, 254, 255, 255]),
        ("--layer Z --operator aces", [254, 254, 255, 255]),
        ("--layer Z --data auto", [0, 51, 255, 255]),
        (
            "--layer Z --data auto --crop 4x1+0+0 --backend gpu",
            [0, 51, 255, 255],
        ),
        ("--layer Z --data-range 20,10", [255, 204, 0, 0]),
        ("--layer Z --data signed", [191, 204, 255, 255]),
        ("--layer Y --data auto", [213; 4]),
        ("--layer Y --data-range -4,1", [255; 4]),
    ];
    check_each(cases, |(flags, expected)| {
        folder.succeed(&format!("convert in.exr -o out.png {flags}"));
        let greens: Vec<_> = codes(&folder.load("out.png"))
            .iter()
            .map(|pixel| pixel[1])
            .collect();
        assert_eq!(greens, expected);
    });

    let outcome = folder.run("convert in.exr -o out.png --layer Z --exposure -3");
    outcome.expect(0, &["this is data", "as if it were light"]);

    check_each(["--data auto", ""], |flags| {
        folder.succeed(&format!("convert in.exr -o out.png --layer id {flags}"));
        let colours = codes(&folder.load("out.png"));
        assert_eq!(colours[0], [0, 0, 0, 255]);
        assert_ne!(colours[1], colours[2]);
        assert_eq!(colours[1], colours[3]);
    });
}

#[test]
fn flags_that_make_no_sense_are_refused() {
    let folder = folder_with_passes();
    let cases = [
        ("-o out.exr --data auto", "high-range"),
        ("-o out.png --data ids --data-range 0,1", "does not apply"),
        ("-o out.png --data-range 1,1", "differ"),
    ];
    check_each(cases, |(flags, cause)| {
        folder
            .run(&format!("convert in.exr {flags}"))
            .expect(2, &[cause]);
    });
}

#[test]
fn an_exposure_leaves_data_as_it_is_in_every_format() {
    let folder = folder_with_passes();
    check_each(["exr", "tif", "pfm", "hdr", "ktx2"], |extension| {
        let output = format!("out.{extension}");
        let outcome = folder.run(&format!(
            "convert in.exr --layer Z --exposure 1 -o {output}"
        ));
        outcome.expect(0, &["only on colour"]);
        let depth = folder.load(&output).pixel(0, 0).unwrap()[1];
        assert!((depth - 10.0).abs() < 0.05, "{depth}");
    });
}

#[test]
fn a_height_map_keeps_its_sixteen_bit_codes() {
    let folder = Folder::new();
    let samples = b"\x00\x07\x30\x39\x80\x00\xc3\x50";
    folder.write("in.pgm", [b"P5 4 1 65535\n", &samples[..]].concat());
    folder.succeed("convert in.pgm --input-space data -o out.png --depth 16");
    folder.succeed("convert out.png --input-space data -o out.pgm --depth 16");
    assert!(folder.read("out.pgm").ends_with(samples));
}

#[test]
fn a_fourth_channel_of_data_weighs_nothing() {
    let texel = |index: u32| [[28, 50, 90, 0], [228, 50, 90, 255]][index as usize % 2];
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 64, 32);
    encoder.set_color(png::ColorType::Rgba);
    let samples: Vec<u8> = (0..64 * 32).flat_map(texel).collect();
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&samples).unwrap();
    writer.finish().unwrap();
    let folder = Folder::new();
    folder.write("in.png", file);
    let cases = [
        ("convert in.png --resize 50% -o out.tif", "", 128.0),
        ("convert in.png --mips -o out.ktx2", "mip1", 128.0),
        (
            "remap in.png --to latlong --size 64x32 -o out.tif",
            "",
            28.0,
        ),
        (
            "remap in.png --to latlong --size 64x32 --backend gpu -o out.tif",
            "",
            28.0,
        ),
        ("convert in.png -o out.hdr", "", 28.0),
    ];
    check_each(cases, |(command, layer, code)| {
        folder.succeed(&format!("{command} --input-space data"));
        let (_, output) = command.rsplit_once(' ').unwrap();
        let image = hdrvis::Image::load_layer(folder.join(output), layer).unwrap();
        let red = 255.0 * image.pixel(8, 4).unwrap()[0];
        assert!((red - code).abs() < 3.0, "{red}");
    });
}

#[test]
fn a_matte_is_not_stretched_and_an_hdr_file_of_it_is_warned_of() {
    use crate::documents::files::{Kind, Part};

    let folder = Folder::new();
    let part = Part::new(2, 1).flat("R G B", Kind::Half, &[0.1; 3]);
    let part = part.channel("A", Kind::Half, |x, _| [0.25, 0.5][x as usize]);
    folder.write("in.exr", part.file());
    check_each(["--layer A", "--channel alpha"], |flags| {
        folder.succeed(&format!("convert in.exr -o out.png {flags}"));
        let row = codes(&folder.load("out.png"));
        assert_eq!([row[0][1], row[1][1]], [64, 128]);
        let outcome = folder.run(&format!("convert in.exr -o out.png {flags} --hdr"));
        outcome.expect(0, &["does not keep their numbers"]);
    });
}
