//! The fuzz targets: one for each parser of ours.
//!
//! This is part of the library, under `--cfg fuzzing` only.

#[path = "../../src/viewer/remote/packet.rs"]
mod packet;

use crate::base::text::decode_text;
use crate::capture::list;
use crate::capture::response::Response;
use crate::colour::lut::cube;
use crate::colour::{ColourModel, ColourTag};
use crate::convert::{Backend, Conversion, Destination, Engine};
use crate::description::MetadataScope;
use crate::formats::{Document, Format};
use crate::geometry::Resize;
use crate::image::Image;
use crate::look::LookSettings;
use std::io::Cursor;

/// Input that has lost its signature is ignored, so that each target stays with its own parser.
fn picture(bytes: &[u8], signatures: &[&[u8]]) {
    if signatures
        .iter()
        .any(|signature| bytes.starts_with(signature))
        && let Ok(image) = Image::from_bytes(bytes)
    {
        assert!(
            image
                .pixel(image.size().width() - 1, image.size().height() - 1)
                .is_some()
        );
    }
}

/// Lists, reads and copies every layer of an OpenEXR file, unless its windows are large.
fn document(bytes: &[u8]) {
    const MOST_PIXELS: usize = 1 << 16;
    let Ok(document) = Document::from_bytes(bytes) else {
        return;
    };
    let Ok(Some(reader)) = document.exr() else {
        return;
    };
    for group in reader.groups() {
        let windows = reader.windows(group.part);
        if windows.display.pixels().max(windows.data.pixels()) > MOST_PIXELS {
            return;
        }
        document.attributes(&group.layer.name).ok();
        document.read_channels(&group.layer.name).ok();
    }
    if let Ok(smaller) = document.resize(Resize::Scale("70".parse().unwrap())) {
        smaller.read_layer("").unwrap();
    }
}

fn profile(bytes: &[u8]) {
    for model in [ColourModel::Grey, ColourModel::Rgb, ColourModel::Cmyk] {
        let decoding = ColourTag::Icc(bytes.to_vec()).decoding(model, false, &mut Vec::new());
        for encoded in [-0.5, 0.0, 0.3, 1.0, 2.0] {
            let curved = [0, 1, 2, 3].map(|channel| decoding.curve(model, channel, encoded));
            std::hint::black_box(decoding.mix(model, curved.into()));
        }
    }
}

/// Puts EXIF or XMP into a JPEG, and takes that through each format that can hold them.
fn description(bytes: &[u8]) {
    const JPEG: &[u8] = include_bytes!("gain_map.jpg");

    let signature: &[u8] = match bytes.first() {
        Some(b'<') => b"http://ns.adobe.com/xap/1.0/\0",
        _ => b"Exif\0\0",
    };
    let length = ((2 + signature.len() + bytes.len()) as u16).to_be_bytes();
    let mut file = [
        b"\xff\xd8\xff\xe1",
        &length[..],
        signature,
        bytes,
        &JPEG[2..],
    ]
    .concat();
    let engine = Engine::new(Backend::Reference).unwrap();
    let mut conversion = Conversion {
        crop: "4x4".parse().ok(),
        metadata: Some(MetadataScope::All),
        ..Conversion::default()
    };
    for format in [Format::Tiff, Format::Exr, Format::Png, Format::Jpeg] {
        let image = Image::from_bytes(file).unwrap();
        std::hint::black_box(image.spec.metadata.entries().count());
        conversion.output.format = Some(format);
        let mut written = Cursor::new(Vec::new());
        let destination = Destination::writer(&mut written);
        engine.convert(&image, &conversion, destination).unwrap();
        file = written.into_inner();
    }
}

fn packets(mut bytes: &[u8]) {
    while let Ok(Some(packet)) = packet::read(&mut bytes) {
        if let packet::Command::Update(tile) = packet.command {
            for (_, value) in tile.channels() {
                std::hint::black_box([value(0), value(tile.size.pixels() - 1)]);
            }
        }
    }
}

/// Feeds the bytes to the named target.
pub fn run(target: &str, bytes: &[u8]) {
    match target {
        "hdf" => picture(bytes, &[b"HDF"]),
        "radiance" => picture(bytes, &[b"#?", b"FORMAT"]),
        "pfm" => picture(bytes, &[b"P"]),
        "tiff" => picture(bytes, &[b"II", b"MM"]),
        "avif" if bytes.get(4..8) == Some(b"ftyp") => picture(bytes, &[b"\0"]),
        "avif" => {}
        "jxl" => picture(bytes, &[b"\0\0\0\x0cJXL "]),
        "dds" => picture(bytes, &[b"DDS "]),
        "ktx2" => picture(bytes, &[b"\xabKTX"]),
        "exr" => document(bytes),
        "png" => picture(bytes, &[b"\x89PNG"]),
        "jpeg" => picture(bytes, &[b"\xff\xd8\xff"]),
        "descriptions" => description(bytes),
        "profiles" => profile(bytes),
        "luts" => drop(cube::parse(&decode_text(bytes))),
        "packets" => packets(bytes),
        "lists" => drop(list::parse(&decode_text(bytes))),
        "curves" => {
            if let Ok(response) = Response::parse(&decode_text(bytes)) {
                assert_eq!(Response::parse(&response.to_text()).ok(), Some(response));
            }
        }
        "looks" => {
            if let Ok(settings) = LookSettings::from_toml(&decode_text(bytes)) {
                assert_eq!(
                    LookSettings::from_toml(&settings.to_toml()).ok(),
                    Some(settings)
                );
            }
        }
        _ => panic!("there is no target '{target}'"),
    }
}
