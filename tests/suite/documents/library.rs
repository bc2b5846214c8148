//! `Document`.

use super::files::*;
use crate::support::*;
use hdrvis::{AttributeValue, ChannelValues, Depth, Document, Format, SampleType, SaveOptions};

#[test]
fn a_document_lists_and_reads_its_layers_without_its_file() {
    let folder = Folder::new();
    folder.write(
        "in.exr",
        render().flat("id", Kind::Uint, &[3_000_000_001.0]).file(),
    );
    let document = Document::open(folder.join("in.exr")).unwrap();
    drop(folder);
    let layers = std::thread::scope(|scope| scope.spawn(|| document.layers()).join());
    let layers = layers.unwrap().unwrap();
    let listed: Vec<_> = layers
        .iter()
        .map(|layer| (&layer.name[..], layer.is_data))
        .collect();
    let expected = [
        ("RGB", false),
        ("Z", true),
        ("id", true),
        ("N", true),
        ("crypto00", true),
    ];
    assert_eq!(listed, expected);
    assert_eq!(layers[0].channels, ["R", "G", "B", "A"]);
    assert_eq!(layers[2].sample_types, [SampleType::Uint]);
    assert_eq!(document.read_layer("N").unwrap().size(), size(40, 36));
    let ids = ChannelValues::Integers(vec![3_000_000_001; 40 * 36]);
    assert_eq!(document.read_channels("id").unwrap(), [ids]);
    let error = document.read_layer("none").unwrap_err();
    assert!(error.path().unwrap().ends_with("in.exr"));
}

#[test]
fn attributes_have_their_types() {
    let attributes = Document::from_bytes(render().file())
        .unwrap()
        .attributes("")
        .unwrap();
    let cases = [
        ("comments", AttributeValue::Text("a plate".into())),
        ("chromaticities", AttributeValue::Floats(ACES_AP1.into())),
        ("dataWindow", AttributeValue::Integers(vec![-3, -2, 44, 38])),
        ("studio:secret", AttributeValue::Bytes(vec![1, 2, 3, 255])),
    ];
    check_each(cases, |(name, value)| {
        let found = attributes.iter().find(|attribute| attribute.name == name);
        assert_eq!(found.unwrap().value, value);
    });
}

#[test]
fn a_document_is_saved_whole_or_as_its_picture() {
    let folder = Folder::new();
    let file = render().file();
    let document = Document::from_bytes(file.clone()).unwrap();
    document.save(folder.join("copy.exr")).unwrap();
    assert!(Contents::of(&folder.read("copy.exr")) == Contents::of(&file));

    let mut options = SaveOptions::default();
    options.depth = Some(Depth::ThirtyTwo);
    document
        .save_with(folder.join("float.exr"), options)
        .unwrap();
    assert_eq!(
        Contents::of(&folder.read("float.exr")).channel("R").0,
        Kind::Float
    );

    document.save(folder.join("picture.pfm")).unwrap();
    let other = Document::open(folder.join("picture.pfm")).unwrap();
    assert_eq!(other.format(), Format::Pfm);
    assert_eq!(other.layers().unwrap()[0].channels, ["R", "G", "B"]);
    let expected = document.read_layer("").unwrap().pixel(3, 4).unwrap();
    let cropped = other.crop("2x2+3+4".parse().unwrap()).unwrap();
    cropped.save(folder.join("cropped.tif")).unwrap();
    assert_near(
        &folder.load("cropped.tif").pixel(0, 0).unwrap(),
        &expected[..3],
        0.0,
    );
}
