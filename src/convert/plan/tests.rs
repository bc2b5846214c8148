//! The table that pins the plan.

use super::*;
use crate::base::Size;
use crate::colour::{ColourSpace, Origin};
use crate::convert::Conversion;
use crate::formats::SaveOptions;
use crate::formats::rgbm::Packing;
use crate::formats::{RowAccess, Target};
use crate::image::Alpha;
use crate::image::PixelFormat;
use crate::look::LutInput;
use crate::look::data::DataView;

/// A layer's header and a request, each in words, and the name of the file to write.
fn plan(input: &str, asked: &str, output: &str) -> Plan {
    let mut spec = ImageSpec::new(Size::new(64, 64).unwrap(), PixelFormat::Radiance);
    let mut rows = Some(RowAccess {
        has_few_blocks: input.contains("one-block"),
        is_slow: input.contains("zip"),
    });
    for word in input.split_whitespace() {
        match word {
            "held" | "gain-map" => rows = None,
            "half" => spec.pixel_format = PixelFormat::Half,
            "alpha" => spec.alpha = Alpha::Premultiplied,
            "deep" => spec.metadata.is_deep = true,
            "wide-pixels" => spec.metadata.pixel_aspect = Some(2.0),
            "data" => spec.colour = ColourSpace::data(Origin::Chosen),
            "ids" => spec.metadata.holds_ids = true,
            "rows" | "zip" | "one-block" => {}
            _ => panic!("{word}"),
        }
    }
    let mut conversion = Conversion::default();
    for word in asked.split_whitespace() {
        match word {
            "crop" => conversion.crop = "8x8".parse().ok(),
            "resize" => conversion.resize = "50%".parse().ok(),
            "hdr" => conversion.hdr = Some(OrAuto::Auto),
            "keep-alpha" => conversion.keep_alpha = true,
            "rgbm" => conversion.packing = Some(Packing::Rgbm),
            "data-view" => conversion.data_view = Some(DataView::Auto),
            "scene-lut" => {
                conversion.lut = "LUT_1D_SIZE 2\n0 0 0\n1 1 1".parse().ok();
                conversion.lut_input = LutInput::Linear;
            }
            "gpu" | "faces" => {}
            setting => {
                let (name, text) = setting.split_once('=').unwrap();
                conversion.look.set(name, text).unwrap();
            }
        }
    }
    let request = Request {
        conversion: &conversion,
        target: Target::new(output.as_ref(), SaveOptions::default()).unwrap(),
        has_faces: asked.contains("faces"),
        backend: if asked.contains("gpu") {
            Backend::Gpu
        } else {
            Backend::Cpu
        },
    };
    let header = Header {
        spec: &spec,
        has_gain_map: input.contains("gain-map"),
        keeps_mips: false,
        rows,
    };
    request.plan(header).unwrap()
}

#[test]
fn all_that_can_stream_does() {
    use Route::{Hold, Stream};
    let cases = [
        ("rows", "", "a.jpg", Stream),
        (
            "rows",
            "crop exposure=auto black=auto operator=local",
            "a.png",
            Stream,
        ),
        ("rows", "hdr", "a.jpg", Stream),
        ("rows", "", "a.pgm", Stream),
        ("rows", "data-view", "a.png", Stream),
        ("rows", "exposure=auto", "a.hdr", Stream),
        ("rows", "gpu exposure=1", "a.hdr", Stream),
        ("zip", "hdr", "a.png", Stream),
        ("zip", "operator=drago scene-lut", "a.png", Stream),
        ("zip data", "exposure=auto", "a.hdr", Stream),
        ("zip", "hdr", "a.jpg", Hold),
        ("zip", "operator=drago", "a.png", Hold),
        ("zip", "exposure=auto", "a.hdr", Hold),
        ("zip", "white=auto", "a.png", Hold),
        ("one-block", "", "a.png", Hold),
        ("held", "", "a.png", Hold),
        ("rows", "gpu", "a.png", Hold),
        ("rows", "gpu exposure=auto", "a.hdr", Hold),
        ("rows", "resize", "a.png", Hold),
        ("rows", "faces", "a.png", Hold),
        ("rows", "rgbm", "a.png", Hold),
        ("rows data", "data-view", "a.png", Hold),
        ("rows", "", "a.exr", Hold),
    ];
    for (input, asked, output, route) in cases {
        assert_eq!(
            plan(input, asked, output).route,
            route,
            "{input}, {asked}, {output}"
        );
    }
}

#[test]
fn what_a_file_cannot_hold_is_listed() {
    let cases: [(_, _, _, &[Loss]); _] = [
        ("rows", "", "a.hdr", &[]),
        ("half", "", "a.hdr", &[Loss::NegativePixels(0)]),
        ("alpha", "", "a.exr", &[]),
        ("alpha", "", "a.pfm", &[Loss::Alpha]),
        ("alpha", "", "a.png", &[Loss::Alpha]),
        ("alpha", "keep-alpha", "a.png", &[]),
        ("alpha", "keep-alpha", "a.jpg", &[Loss::Alpha]),
        ("alpha", "channel=alpha", "a.jpg", &[]),
        ("alpha data", "data-view", "a.jpg", &[]),
        ("gain-map", "", "a.jpg", &[Loss::GainMap]),
        ("gain-map", "hdr", "a.jpg", &[]),
        ("wide-pixels", "", "a.tif", &[]),
        (
            "deep wide-pixels",
            "",
            "a.png",
            &[Loss::DeepSamples, Loss::PixelAspect(2.0)],
        ),
        ("data ids", "", "a.tif", &[Loss::ExactIds]),
        ("rows", "", "a.pgm", &[Loss::Colour]),
    ];
    for (input, asked, output, losses) in cases {
        assert_eq!(
            plan(input, asked, output).losses,
            losses,
            "{input}, {asked}, {output}"
        );
    }
}

#[test]
fn only_light_is_exposed() {
    for (input, is_exposed) in [("rows", true), ("data", false), ("data ids", false)] {
        for (asked, output) in [("exposure=1", "a.tif"), ("exposure=1 rgbm", "a.png")] {
            let plan = plan(input, asked, output);
            assert_eq!(plan.is_exposed, is_exposed, "{input}, {asked}");
            assert_eq!(plan.warnings.is_empty(), is_exposed, "{input}, {asked}");
        }
        assert_eq!(plan(input, "exposure=0", "a.tif").warnings, []);
    }
}
