//! From OpenEXR to OpenEXR.

use super::files::*;
use crate::support::*;
use hdrvis::{Document, Image};

const LOSSLESS: [&str; 5] = ["none", "rle", "zips", "zip", "piz"];
const DATA_CHANNELS: &str = "N.X N.Y N.Z Z crypto00.R crypto00.G crypto00.B crypto00.A id";

/// The file that `convert` makes with these flags, and what it said.
fn converted(file: &[u8], flags: &str) -> (Vec<u8>, String) {
    let folder = Folder::new();
    folder.write("in.exr", file);
    let outcome = folder.succeed(&format!("convert in.exr -o out.exr {flags}"));
    // It must suit the OpenEXR library too, though oiiotool refuses subsampled channels.
    let channels = &headers(file)[0].channels.list;
    if channels.iter().all(|channel| channel.sampling.area() == 1) {
        folder.oiiotool("-a out.exr --printstats");
    }
    (folder.read("out.exr"), outcome.stderr)
}

fn assert_data_is_exact(source: &Contents, copy: &Contents) {
    for name in DATA_CHANNELS.split(' ') {
        assert!(copy.channel(name) == source.channel(name), "{name} changed");
    }
}

#[test]
fn a_lossless_copy_keeps_every_part_channel_and_attribute() {
    let second = Part::new(40, 36)
        .data_window([5, 7, 20, 30])
        .acescg()
        .attribute("pixelAspectRatio", "float", floats(&[2.0]))
        .varied("R G B", Kind::Float);
    let files = [
        render().file(),
        file(&[render().text("name", "left"), second.text("name", "right")]),
        render().attribute("lineOrder", "lineOrder", [1]).file(),
    ];
    check_each(LOSSLESS, |compression| {
        for file in &files {
            let (copy, stderr) = converted(file, &format!("--compression {compression}"));
            assert!(Contents::of(&copy) == Contents::of(file));
            assert_eq!(stderr, "");
        }
    });
}

#[test]
fn every_bit_of_a_nan_survives() {
    let mut file = Part::new(1, 1).flat("R G", Kind::Half, &[0.0; 2]).file();
    let signalling_nans = [0x01, 0x7c, 0x55, 0xfd];
    file.splice(file.len() - 4.., signalling_nans);
    let (copy, _) = converted(&file, "--compression none");
    assert!(copy.ends_with(&signalling_nans));
}

#[test]
fn tiles_and_mip_levels_are_kept() {
    let folder = Folder::with_picture(75, 41);
    folder.oiiotool("in.hdr -d half --tile 16 16 -otex mips.exr");
    let source = folder.read("mips.exr");
    assert!(Contents::of(&source).channel("R").1.len() > 75 * 41);
    check_each(LOSSLESS, |compression| {
        let (copy, _) = converted(&source, &format!("--compression {compression}"));
        assert!(Contents::of(&copy) == Contents::of(&source));
    });
}

#[test]
fn subsampled_channels_stay_so_under_every_compression() {
    let file = luminance_chroma().file();
    let source = Document::from_bytes(file.clone()).unwrap();
    check_each(hdrvis::ExrCompression::ALL, |compression| {
        let folder = Folder::new();
        folder.write("in.exr", &file);
        folder.succeed(&format!(
            "convert in.exr -o out.exr --compression {compression}"
        ));
        let copy = Document::open(folder.join("out.exr")).unwrap();
        let name = compression.to_string();
        assert_eq!(folder.read("out.exr").len() < file.len(), name != "none");
        if LOSSLESS.contains(&name.as_str()) {
            assert_eq!(
                copy.read_channels("").unwrap(),
                source.read_channels("").unwrap()
            );
        }
        let expected = source.read_layer("").unwrap();
        let actual = copy.read_layer("").unwrap();
        assert_eq!(actual.size(), expected.size());
        for (pixel, expected) in actual.pixels().zip(expected.pixels()) {
            assert_near(&pixel, &expected, 0.03);
        }
    });
}

#[test]
fn exposure_and_depth_act_on_colour_alone() {
    let file = render().file();
    let source = Contents::of(&file);
    let copy = Contents::of(&converted(&file, "--exposure 1 --depth 32").0);
    let doubled = source.channel("G").1.iter().map(|value| 2.0 * value);
    assert!(*copy.channel("G") == (Kind::Float, doubled.collect()));
    assert!(*copy.channel("A") == (Kind::Float, source.channel("A").1.clone()));
    assert_data_is_exact(&source, &copy);

    let file = render().varied("R G B", Kind::Float).file();
    let copy = Contents::of(&converted(&file, "--depth 16").0);
    assert_eq!(copy.channel("R").0, Kind::Half);
    assert_data_is_exact(&Contents::of(&file), &copy);
}

#[test]
fn exposure_leaves_chroma_and_warns_where_all_is_data() {
    let file = luminance_chroma().file();
    let pixel = |file| Image::from_bytes(file).unwrap().pixel(9, 9).unwrap();
    let brighter = pixel(converted(&file, "--exposure 1").0);
    assert_near(&brighter.map(|value| value / 2.0), &pixel(file)[..3], 1e-6);

    let (_, stderr) = converted(&render().file(), "--layer Z --exposure 1");
    assert!(stderr.contains("all data"), "{stderr}");
}

#[test]
fn a_layer_alone_keeps_its_types_and_attributes() {
    let file = render().varied("key.R key.G key.B", Kind::Float).file();
    let source = Contents::of(&file);
    let cases = [
        ("key", "B G R", "key.R", "R", false),
        ("key.G", "Y", "key.G", "Y", false),
        ("Z", "Z", "Z", "Z", true),
        ("id", "id", "id", "id", true),
        ("N", "N.X N.Y N.Z", "N.Y", "N.Y", true),
    ];
    check_each(cases, |(layer, names, old_name, new_name, is_data)| {
        let (bytes, stderr) = converted(&file, &format!("--layer {layer}"));
        let copy = Contents::of(&bytes);
        assert_eq!(copy.names(), names);
        assert!(copy.channel(new_name) == source.channel(old_name));
        for name in [
            "0/comments",
            "0/dataWindow",
            "0/studio:secret",
            "0/chromaticities",
        ] {
            assert_eq!(copy.attributes[name], source.attributes[name]);
        }
        assert_eq!(
            Document::from_bytes(bytes).unwrap().layers().unwrap()[0].is_data,
            is_data
        );
        assert_eq!(stderr, "");
    });
}

#[test]
fn an_input_space_changes_the_tags_and_only_a_curve_changes_numbers() {
    let file = render().file();
    let source = Contents::of(&file);
    let cases = [
        ("rec2020", "linear Rec. 2020"),
        ("linear", "linear Rec. 709"),
        ("data", "data"),
    ];
    check_each(cases, |(space, name)| {
        let (copy, _) = converted(&file, &format!("--input-space {space}"));
        assert!(Contents::of(&copy).channels == source.channels);
        assert_eq!(Image::from_bytes(copy).unwrap().colour_space(), name);
    });

    let grey = render()
        .flat("R G B A", Kind::Half, &[0.5, 0.5, 0.5, 1.0])
        .file();
    let (copy, _) = converted(&grey, "--input-space srgb");
    assert_data_is_exact(&Contents::of(&grey), &Contents::of(&copy));
    assert_near(
        &Image::from_bytes(copy).unwrap().pixel(0, 0).unwrap(),
        &[0.214; 3],
        1e-3,
    );
}

#[test]
fn exposure_is_of_light_in_a_file_with_a_curve() {
    let part = Part::new(2, 2).flat("R G B", Kind::Float, &[0.5; 3]);
    let file = part.text("colorInteropID", "srgb_p3d65_scene").file();
    let image = Image::from_bytes(converted(&file, "--exposure 1").0).unwrap();
    assert_near(&image.pixel(0, 0).unwrap(), &[0.428; 3], 1e-3);
    assert_eq!(image.colour_space(), "linear Display P3");
}

#[test]
fn dwa_is_lossy_for_colour_and_exact_for_data() {
    let file = render().file();
    let source = Contents::of(&file);
    check_each(["dwaa", "dwab"], |compression| {
        let folder = Folder::new();
        folder.write("in.exr", &file);
        let outcome = folder.succeed(&format!(
            "convert in.exr -o dwa.exr --compression {compression}"
        ));
        assert_eq!(outcome.stderr, "");
        assert!(folder.oiiotool("--info -v dwa.exr").contains(compression));
        // The OpenEXR library decodes it.
        folder.oiiotool("dwa.exr --compression zip -o zip.exr");
        let decoded = Contents::of(&folder.read("zip.exr"));
        for name in ["N.X", "N.Y", "Z", "crypto00.R", "A"] {
            assert!(
                decoded.channel(name).1 == source.channel(name).1,
                "{name} changed"
            );
        }
        assert_data_is_exact(&source, &Contents::of(&folder.read("dwa.exr")));
        let pairs = decoded.channel("G").1.iter().zip(&source.channel("G").1);
        let largest = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(largest > 0.0 && largest < 0.05, "{largest}");
    });
}

#[test]
fn dwa_stays_exact_where_data_is_named_like_colour() {
    let file = render()
        .varied("normal.R normal.G normal.B", Kind::Half)
        .file();
    let (copy, stderr) = converted(&file, "--compression dwaa");
    assert!(Contents::of(&copy).channels == Contents::of(&file).channels);
    assert!(stderr.contains("both stay exact"), "{stderr}");
}

#[test]
fn a_picture_is_written_in_its_own_primaries_and_data_as_data() {
    let folder = Folder::new();
    folder.write("in.exr", render().file());
    let image = folder.load("in.exr");
    folder.save("colour.exr", &image);
    let saved = folder.load("colour.exr");
    assert_eq!(saved.colour_space(), "ACEScg");
    assert!(saved.pixels().eq(image.pixels()));

    let depth = Image::load_layer(folder.join("in.exr"), "Z").unwrap();
    folder.save("depth.exr", &depth);
    assert_eq!(folder.load("depth.exr").colour_space(), "data");
    assert!(folder.load("depth.exr").pixels().eq(depth.pixels()));

    folder.save("plain.exr", &photograph(4, 4));
    assert!(
        headers(&folder.read("plain.exr"))[0]
            .shared_attributes
            .chromaticities
            .is_none()
    );
}

#[test]
fn radiances_exposure_survives_a_trip_through_openexr() {
    let folder = Folder::new();
    let header = b"#?RADIANCE\nEXPOSURE=2\nEXPOSURE=4\n\n-Y 1 +X 1\n";
    folder.write("in.hdr", [&header[..], &[128, 128, 128, 132]].concat());
    folder.succeed("convert in.hdr -o first.exr");
    folder.succeed("convert first.exr -o second.exr --exposure 1");
    folder.succeed("convert second.exr -o back.hdr");
    check_each(folder.names(), |name| {
        let json = folder
            .succeed(&format!("info {name} --pixel 0,0 --json"))
            .json();
        let original = json["pixel"]["original"][0].as_f64().unwrap();
        assert_near(&[original as f32], &[1.004], 1e-3);
    });
}

#[test]
fn dwa_says_when_it_replaces_a_sun() {
    let folder = Folder::new();
    let sun = Part::new(8, 8).flat("R G B", Kind::Float, &[1e6, 1.0, 1.0]);
    folder.write("in.exr", sun.file());
    folder.succeed("convert in.exr -o in.pfm");
    check_each(["in.exr", "in.pfm --depth 32"], |input| {
        let outcome = folder.run(&format!("convert {input} -o out.exr --compression dwaa"));
        outcome.expect(0, &["64 values", "DWA replaces"]);
    });
}

#[test]
fn a_vector_keeps_its_fourth_component() {
    let folder = Folder::new();
    let names = "R G B Vector.X Vector.Y Vector.Z Vector.W";
    folder.write("in.exr", Part::new(4, 4).varied(names, Kind::Float).file());
    folder.succeed("convert in.exr -o out.exr --layer Vector");
    let names = Contents::of(&folder.read("out.exr")).names();
    assert_eq!(names, "Vector.W Vector.X Vector.Y Vector.Z");
}
