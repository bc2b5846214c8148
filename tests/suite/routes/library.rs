//! What the library does from and to memory.

use super::{DARK_LUT, in_memory, with_look};
use crate::documents::files::{Kind, Part};
use crate::support::*;
use hdrvis::{Alpha, Bracket, BracketOptions, Conversion, Destination, ErrorKind, Format, Image};
use hdrvis::{Input, Loss, Lut, MergeOptions, Packing, Peak, Primaries, RawPixels, Response};
use std::io::{Cursor, Seek, Write};

#[test]
fn a_writer_gets_the_bytes_of_the_file_from_where_it_stands() {
    let folder = Folder::with_picture(40, 24);
    let written = Format::ALL.iter().filter(|format| format.is_written());
    let mut cases: Vec<_> = written.map(|&format| (format, None)).collect();
    let hdr = Some(hdrvis::OrAuto::Value(Peak::default().into()));
    cases.extend([(Format::Png, hdr), (Format::Jpeg, hdr)]);
    check_each(cases, |(format, hdr)| {
        let mut conversion = Conversion::default();
        conversion.hdr = hdr;
        conversion.output.format = Some(format);
        let input = folder.join("in.hdr");
        cpu_engine()
            .convert(&input, &conversion, folder.join("out"))
            .unwrap();

        let mut archive = Cursor::new(Vec::new());
        archive.write_all(b"before").unwrap();
        cpu_engine()
            .convert(&input, &conversion, Destination::writer(&mut archive))
            .unwrap();
        let end = archive.stream_position().unwrap();
        assert_eq!(end, archive.get_ref().len() as u64);
        assert!(archive.into_inner() == [b"before".to_vec(), folder.read("out")].concat());
    });
}

#[test]
fn the_report_has_typed_losses_and_a_look_that_repeats_the_result() {
    let part = Part::new(8, 8).varied("R G B A Z", Kind::Half);
    let file = part.data_window([-1, 0, 7, 7]).file();
    let mut conversion = with_look(&["exposure auto", "black auto"]);
    conversion.histograms = true;
    let (bytes, report) = in_memory(
        &cpu_engine(),
        Input::bytes(&*file),
        &conversion,
        Format::Jpeg,
    );
    let losses = [Loss::Layers(vec!["Z".into()]), Loss::Overscan, Loss::Alpha];
    assert_eq!(report.losses, losses);
    let histograms = report.histograms.as_ref().unwrap();
    assert_eq!(histograms.original.iter().sum::<u32>(), 64);

    let folder = Folder::new();
    report.save_look(folder.join("look.toml")).unwrap();
    let mut again = Conversion::default();
    again.load_look(folder.join("look.toml")).unwrap();
    let (same, report) = in_memory(&cpu_engine(), Input::bytes(file), &again, Format::Jpeg);
    assert!(same == bytes && report.histograms.is_none());
}

#[test]
fn what_does_not_fit_together_is_refused_before_anything_is_written() {
    type Change = fn(&mut Conversion);
    let cases: [(&str, Change, &str); 7] = [
        ("a.exr", |c| c.look.set("gamma", "2").unwrap(), "gamma"),
        ("a.tif", |c| c.lut = DARK_LUT.parse().ok(), "LUT"),
        ("a.hdr", |c| c.histograms = true, "histograms"),
        (
            "a.bmp",
            |c| c.hdr = Some(hdrvis::OrAuto::Value(Peak::default().into())),
            "HDR",
        ),
        ("a.jpg", |c| c.packing = Some(Packing::Rgbm), "PNG"),
        ("a.png", |c| c.output.variant = Some("gif"), "gif"),
        ("-", |_| (), "no format"),
    ];
    let folder = Folder::new();
    check_each(cases, |(name, change, word)| {
        let mut conversion = Conversion::default();
        change(&mut conversion);
        let outcome = cpu_engine().convert(&photograph(8, 8), &conversion, folder.join(name));
        let error = outcome.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Usage && error.cause().contains(word),
            "{error}"
        );
    });
    assert!(folder.names().is_empty());

    let faces =
        Destination::faces([0, 1, 2, 3, 4, 5].map(|face| folder.join(format!("{face}.exr"))));
    let outcome = cpu_engine().convert(&photograph(8, 8), &Conversion::default(), faces);
    assert!(outcome.unwrap_err().cause().contains("no strip"));
}

#[test]
fn a_dash_is_a_files_name_to_the_library() {
    let outcome = cpu_engine().convert("-", &Conversion::default(), "never.png");
    let kind = ErrorKind::Io(std::io::ErrorKind::NotFound);
    assert_eq!(outcome.unwrap_err().kind(), kind);
}

#[test]
fn a_packed_picture_comes_back_from_memory() {
    let image = Image::from_fn(size(4, 4), |_, _| [6.0, 3.0, 1.5]).unwrap();
    let mut conversion = Conversion::default();
    conversion.packing = Some(Packing::Rgbm);
    let (packed, _) = in_memory(&cpu_engine(), &image, &conversion, Format::Png);
    let input = Input::bytes(packed).with_unpacking(None);
    let (floats, _) = in_memory(&cpu_engine(), input, &Conversion::default(), Format::Pfm);
    let [red, green, ..] = Image::from_bytes(floats).unwrap().pixel(1, 1).unwrap();
    assert!(red == 6.0 && (green - 3.0).abs() < 0.02);
}

#[test]
fn a_buffer_goes_in_and_out_of_an_image_without_a_copy() {
    let buffer = vec![0.0, 1.0, 0.0, 0.5];
    let address = buffer.as_ptr();
    let image = Image::from_raw(size(1, 1), Alpha::None, Primaries::AP1, buffer).unwrap();
    assert_eq!(image.as_raw(), RawPixels::Float(&[[0.0, 1.0, 0.0, 1.0]]));
    // ACEScg's green in Rec. 709, under Bradford's adaptation.
    let [red, green, ..] = image.pixel(0, 0).unwrap();
    assert!((red + 0.6218).abs() < 1e-3 && (green - 1.1408).abs() < 1e-3);

    let saved = through("exr", &image);
    assert_eq!(saved.colour_space(), "ACEScg");
    let half = [0.0, 1.0, 0.0, 1.0].map(hdrvis::f16::from_f32);
    assert_eq!(saved.as_raw(), RawPixels::Half(&[half]));
    assert_eq!(saved.into_raw().unwrap(), [0.0, 1.0, 0.0, 1.0]);
    let same_buffer = image.into_raw().unwrap();
    assert_eq!(same_buffer.as_ptr(), address);

    assert!(Image::from_raw(size(2, 1), Alpha::None, Primaries::AP1, same_buffer).is_err());
    assert!(Primaries::new([[0.3, 0.3]; 4]).is_err());
    assert!(Primaries::new([[f64::NAN; 2]; 4]).is_err());
    let p3 = Primaries::DISPLAY_P3;
    assert_eq!(Primaries::new(p3.chromaticities()).unwrap(), p3);
}

#[test]
fn a_lut_comes_from_text_however_it_was_saved() {
    let white = Image::from_fn(size(1, 1), |_, _| [1.0; 3]).unwrap();
    let mut conversion = with_look(&["operator clamp", "quantize round"]);
    let text = format!("\u{feff}{}", DARK_LUT.replace('\n', "\r\n"));
    conversion.lut = Some(text.parse().unwrap());
    let (bytes, report) = in_memory(&cpu_engine(), &white, &conversion, Format::Ppm);
    assert!(bytes.ends_with(&[64; 3]));
    let unsaved = report.save_look(Folder::new().join("look.toml"));
    assert!(unsaved.unwrap_err().cause().contains("no file"));
    let broken = "LUT_1D_SIZE 2\n0 0".parse::<Lut>();
    assert!(broken.unwrap_err().cause().contains("line 2"));
}

#[test]
fn a_bracket_from_memory_merges_as_its_files_do() {
    let folder = Folder::with_picture(96, 64);
    folder.succeed("convert in.hdr -o a.png --operator clamp --transfer srgb");
    folder.succeed("convert in.hdr -o b.png --operator clamp --transfer srgb --exposure 2");
    let mut options = BracketOptions::default();
    options.seconds = Some(vec![1.0, 4.0]);
    options.align = false;
    let merged = |bracket: hdrvis::Result<Bracket>, response| {
        let merged = cpu_engine().merge(bracket.unwrap(), &response, MergeOptions::default());
        merged.unwrap().into_raw().unwrap()
    };
    let names = ["a.png", "b.png"];
    let of_files = merged(
        Bracket::load(&names.map(|name| folder.join(name)), &options),
        Response::Srgb,
    );
    let bytes = names.map(|name| Input::bytes(folder.read(name)));
    assert!(merged(Bracket::from_inputs(bytes, &options), Response::Srgb) == of_files);

    // The brighter frame is clipped in the right half.
    let ramp = |gain: f32| move |x: u32, _| [(gain * x as f32 / 64.0).min(1.0); 3];
    let frames = [0.5, 2.0].map(|gain| Image::from_fn(size(64, 8), ramp(gain)).unwrap());
    options.response = Some(Response::Linear);
    let of_images = merged(Bracket::from_inputs(&frames, &options), Response::Linear);
    let ratio = of_images[4 * 48] / of_images[4 * 12];
    assert!((ratio - 4.0).abs() < 0.01, "{ratio}");

    let broken = [
        Input::bytes(folder.read("a.png")),
        Input::bytes(*b"no picture"),
    ];
    let error = Bracket::from_inputs(broken, &options).unwrap_err();
    assert!(error.to_string().starts_with("frame 2: "), "{error}");
}
