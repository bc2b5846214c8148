//! The DDS and KTX2 files that hdrvis writes.

use crate::support::*;
use hdrvis::{Alpha, Image, SaveOptions, Texel};

const EXTENSIONS: [&str; 2] = ["dds", "ktx2"];

fn options(texel: Texel) -> SaveOptions {
    let mut options = SaveOptions::default();
    options.texel = Some(texel);
    options.mips = true;
    options
}

/// The mean error of a sample, as a fraction of its pixel's largest.
fn mean_error(image: &Image, original: &Image) -> f32 {
    assert_eq!(image.size(), original.size());
    let mut sum = 0.0;
    for (pixel, wanted) in image.pixels().zip(original.pixels()) {
        let largest = wanted[0].max(wanted[1]).max(wanted[2]);
        for channel in 0..3 {
            sum += (pixel[channel] - wanted[channel]).abs() / largest;
        }
    }
    sum / (3 * image.size().pixels()) as f32
}

fn mean(image: &Image) -> f32 {
    image.pixels().map(|pixel| pixel[1]).sum::<f32>() / image.size().pixels() as f32
}

#[test]
fn each_texel_keeps_the_picture_as_well_as_it_can() {
    let original = photograph(101, 67);
    let cases = [
        (Texel::Rgba32f, 0.0),
        (Texel::Rgba16f, 0.0002),
        (Texel::Rgb9e5, 0.001),
        (Texel::Bc6h, 0.03),
    ];
    check_each(cases, |(texel, tolerance)| {
        let folder = Folder::new();
        let mut options = options(texel);
        original.save_with(folder.join("a.dds"), options).unwrap();
        original.save_with(folder.join("a.ktx2"), options).unwrap();
        options.zstd = true;
        original.save_with(folder.join("z.ktx2"), options).unwrap();
        assert_ne!(folder.read("a.ktx2"), folder.read("z.ktx2"));
        for name in folder.names() {
            let error = mean_error(&folder.load(&name), &original);
            assert!(error <= tolerance, "{name}: {error}");
        }
    });
}

#[test]
fn openimageio_reads_the_same_bc6h_and_mips() {
    let folder = Folder::with_picture(64, 36);
    folder.succeed("convert in.hdr -o a.dds --texel bc6h --mips");
    check_each([0, 2, 6], |mip| {
        folder.oiiotool(&format!("a.dds --selectmip {mip} -d float -o theirs.exr"));
        let ours = Image::load_layer(folder.join("a.dds"), &format!("mip{mip}")).unwrap();
        assert_eq!(mean_error(&ours, &folder.load("theirs.exr")), 0.0);
    });
}

#[test]
fn mips_have_the_sizes_of_a_graphics_api_and_keep_the_light() {
    let sun = |x, y| [if (x, y) == (20, 6) { 5000.0 } else { 0.1 }; 3];
    let original = Image::from_fn(size(21, 7), sun).unwrap();
    check_each(EXTENSIONS, |extension| {
        let folder = Folder::new();
        let path = folder.join(format!("a.{extension}"));
        original.save_with(&path, options(Texel::Rgba32f)).unwrap();
        let sizes = [(21, 7), (10, 3), (5, 1), (2, 1), (1, 1)];
        for (mip, (width, height)) in sizes.into_iter().enumerate() {
            let image = Image::load_layer(&path, &format!("mip{mip}")).unwrap();
            assert_eq!(image.layers().count(), sizes.len());
            assert_eq!(image.size(), size(width, height));
            assert!((mean(&image) / mean(&original) - 1.0).abs() < 1e-5);
        }
    });
}

#[test]
fn neither_hidden_colour_nor_nan_reaches_a_mip() {
    let pixels = [
        [1.0, 2.0, 3.0, 0.75],
        [900.0, 900.0, 900.0, 0.0],
        [f32::NAN, 0.0, 0.0, 1.0],
    ];
    let original = Image::from_rgba(size(3, 1), Alpha::Straight, &pixels).unwrap();
    let folder = Folder::new();
    let path = folder.join("a.ktx2");
    original.save_with(&path, options(Texel::Rgba16f)).unwrap();
    let mip = Image::load_layer(&path, "mip1").unwrap();
    assert_eq!(mip.pixel(0, 0), Some([1.0, 2.0, 3.0, 0.375]));
}

#[test]
fn alpha_keeps_its_kind_or_is_laid_over_black() {
    let cases = [
        (Alpha::Straight, Texel::Rgba16f, Alpha::Straight, 2.0),
        (Alpha::Straight, Texel::Rgb9e5, Alpha::None, 0.5),
        (
            Alpha::Premultiplied,
            Texel::Rgba32f,
            Alpha::Premultiplied,
            2.0,
        ),
        (Alpha::Premultiplied, Texel::Rgb9e5, Alpha::None, 2.0),
    ];
    check_each(cases, |(alpha, texel, read_alpha, value)| {
        let original = Image::from_rgba(size(1, 1), alpha, &[[2.0, 2.0, 2.0, 0.25]]).unwrap();
        let folder = Folder::new();
        for name in ["a.dds", "a.ktx2"] {
            original
                .save_with(folder.join(name), options(texel))
                .unwrap();
            let image = folder.load(name);
            assert_eq!(image.alpha(), read_alpha, "{name}");
            assert_eq!(image.pixel(0, 0).unwrap()[0], value, "{name}");
        }
    });
}

#[test]
fn values_that_a_texel_cannot_hold_are_counted() {
    let original = Image::from_fn(size(1, 1), |_, _| [-3.0, 1e9, f32::NAN]).unwrap();
    let cases = [
        (Texel::Rgba32f, [0, 0], [-3.0, 1e9]),
        (Texel::Rgba16f, [1, 0], [-3.0, 65504.0]),
        (Texel::Rgb9e5, [1, 2], [0.0, 65408.0]),
        (Texel::Bc6h, [1, 2], [0.0, 65504.0]),
    ];
    check_each(cases, |(texel, counts, values)| {
        let folder = Folder::new();
        let saved = original.save_with(folder.join("a.dds"), options(texel));
        let saved = saved.unwrap();
        assert_eq!([saved.clamped, saved.zeroed], counts);
        assert_eq!(folder.load("a.dds").pixel(0, 0).unwrap()[..2], values);
    });
}

#[test]
fn ktx2_names_wide_primaries_and_dds_gets_rec_709() {
    let folder = Folder::with_picture(8, 8);
    check_each(
        [("ktx2", "ACEScg"), ("dds", "709")],
        |(extension, space)| {
            let flags = "--input-space acescg --depth 32";
            folder.succeed(&format!("convert in.hdr -o a.exr {flags}"));
            folder.succeed(&format!("convert in.hdr -o a.{extension} {flags}"));
            let image = folder.load(&format!("a.{extension}"));
            assert!(image.colour_space().contains(space), "{image:?}");
            assert!(mean_error(&image, &folder.load("a.exr")) < 1e-5);
        },
    );
}

#[test]
fn options_that_do_not_fit_are_refused_or_warned_of() {
    let folder = Folder::with_picture(8, 8);
    let cases = [
        ("a.dds --texel bc6h --depth 32", 2, "bc6h"),
        ("a.dds --zstd", 0, "--zstd is for ktx2"),
        ("a.exr --mips", 0, "--mips is for dds and ktx2"),
    ];
    check_each(cases, |(flags, status, words)| {
        let outcome = folder.run(&format!("convert in.hdr -o {flags}"));
        outcome.expect(status, &[words]);
    });
    let mut options = SaveOptions::default();
    options.cube_map = true;
    let refusal = photograph(8, 8).save_with(folder.join("a.ktx2"), options);
    assert!(refusal.unwrap_err().cause().contains("six square faces"));
}
