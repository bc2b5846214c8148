//! Colour, data and IDs through every route and backend.

use super::{DARK_LUT, in_memory, with_look};
use crate::documents::files::{Kind, Part};
use crate::support::*;
use hdrvis::{Backend, Conversion, DataView, Depth, Document, Engine, Format, Image, Input};
use hdrvis::{InputSpace, Look, Operator, Pipeline, Route, SaveOptions, Stops, Texel, Warning};

const LAYERS: [&str; 3] = ["RGB", "Z", "id"];
const BACKENDS: [&str; 4] = ["auto", "cpu", "reference", "gpu"];

fn engines() -> [Engine; 4] {
    let auto = Engine::new(Backend::Auto).unwrap();
    [auto, cpu_engine(), reference_engine(), gpu_engine()]
}

/// A panorama that is just large enough to stream, in `in.exr`. It has pixels only in its middle.
fn folder_with_render() -> Folder {
    let part = Part::new(768, 384)
        .data_window([101, 51, 600, 300])
        .varied("R G B", Kind::Float)
        .channel("Z", Kind::Float, |x, _| 10.0 + f64::from(x / 300))
        .channel("id", Kind::Uint, |x, y| f64::from(7 + x / 50 + y / 50));
    let folder = Folder::new();
    folder.write("in.exr", part.file());
    folder
}

fn colours(image: &Image) -> Vec<[f32; 3]> {
    image.pixels().map(|[r, g, b, _]| [r, g, b]).collect()
}

/// Each way to give the library one layer of a file.
fn inputs<'a>(
    folder: &Folder,
    (document, image): &'a (Document, Image),
    layer: &str,
) -> [Input<'a>; 4] {
    [
        Input::path(folder.join("in.exr")).with_layer(layer),
        Input::bytes(folder.read("in.exr")).with_layer(layer),
        Input::from(document).with_layer(layer),
        Input::from(image),
    ]
}

fn opened(folder: &Folder, layer: &str) -> (Document, Image) {
    let document = Document::open(folder.join("in.exr")).unwrap();
    let image = document.read_layer(layer).unwrap();
    (document, image)
}

#[test]
fn every_high_range_route_exposes_colour_and_leaves_data_and_ids() {
    let folder = folder_with_render();
    let mut conversion = with_look(&["exposure 1"]);
    conversion.output.depth = Some(Depth::ThirtyTwo);
    conversion.output.texel = Some(Texel::Rgba32f);
    check_each(LAYERS, |layer| {
        let opened = opened(&folder, layer);
        let gain = if layer == "RGB" { 2.0 } else { 1.0 };
        let mut expected = colours(&opened.1);
        expected
            .as_flattened_mut()
            .iter_mut()
            .for_each(|value| *value *= gain);

        check_each(
            [Format::Exr, Format::Tiff, Format::Pfm, Format::Ktx2],
            |format| {
                let ways = inputs(&folder, &opened, layer).into_iter().zip(engines());
                check_each(ways, |(input, engine)| {
                    let (bytes, report) = in_memory(&engine, input, &conversion, format);
                    assert!(colours(&Image::from_bytes(bytes).unwrap()) == expected);
                    assert_eq!(report.warnings.len(), usize::from(layer != "RGB"));
                });
            },
        );
        let commands = ["convert in.exr", "remap in.exr --to latlong"];
        check_each(commands, |command| {
            check_each(BACKENDS, |backend| {
                let flags = format!("--layer {layer} --exposure 1 --backend {backend}");
                folder.succeed(&format!("{command} {flags} -o out.pfm"));
                let written = colours(&folder.load("out.pfm"));
                let pairs = written.as_flattened().iter().zip(expected.as_flattened());
                // A remap finds each pixel's centre by its angles.
                let tolerance = if command == commands[0] { 0.0 } else { 0.01 };
                assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() <= tolerance));
            });
        });
    });
}

#[test]
fn a_crop_and_a_resize_are_the_same_in_a_copy_and_in_one_layer() {
    let folder = folder_with_render();
    let geometries = [
        "--resize 30%",
        "--resize 150%",
        "--crop 400x200+20+10",
        "--crop 400x200+20+10 --resize 25%",
        "--crop 60x40+0+0 --resize 50%",
    ];
    check_each(geometries, |geometry| {
        folder.succeed(&format!("convert in.exr -o copy.exr {geometry}"));
        check_each(LAYERS, |layer| {
            folder.succeed(&format!(
                "convert in.exr -o out.tif --layer {layer} {geometry}"
            ));
            let copied = Image::load_layer(folder.join("copy.exr"), layer).unwrap();
            let alone = colours(&folder.load("out.tif"));
            assert!(colours(&copied) == alone);
            if layer == "Z" {
                let is_depth = |[z, ..]: &[f32; 3]| *z == 0.0 || (9.999..12.001).contains(z);
                assert!(alone.iter().all(is_depth), "depth is mixed with the void");
            }
        });
    });
}

#[test]
fn every_display_route_gives_the_same_codes() {
    let folder = folder_with_render();
    let mut conversion = with_look(&["operator agx", "exposure auto", "white auto"]);
    conversion.data_view = Some(DataView::Auto);
    let flags = "--operator agx --exposure auto --white auto --data auto";
    check_each(LAYERS, |layer| {
        let opened = opened(&folder, layer);
        let (expected, _) = in_memory(&reference_engine(), &opened.1, &conversion, Format::Ppm);
        check_each(engines().into_iter().zip(BACKENDS), |(engine, backend)| {
            let command = format!("convert in.exr --layer {layer} {flags} --backend {backend}");
            folder.succeed(&format!("{command} -o out.ppm"));
            let of_command = folder.read("out.ppm");
            // Levels stretch a difference of one code.
            assert!(largest_difference(&of_command, &expected) <= 2);
            check_each(inputs(&folder, &opened, layer), |input| {
                assert!(in_memory(&engine, input, &conversion, Format::Ppm).0 == of_command);
            });
        });
    });
}

#[test]
fn streaming_holding_and_the_released_export_give_the_same_bytes() {
    let folder = folder_with_render();
    let mut look = Look::default().with_operator(Operator::Drago);
    look.exposure = Stops::new(-1.0).unwrap();
    let mut conversion = Conversion::default();
    conversion.look = look.into();
    check_each(LAYERS, |layer| {
        let opened = opened(&folder, layer);
        check_each(engines(), |engine| {
            let path = folder.join("out.png");
            let pipeline = Pipeline::from(look);
            engine
                .export(&opened.1, &pipeline, path, SaveOptions::default())
                .unwrap();
            let input = Input::path(folder.join("in.exr")).with_layer(layer);
            let (bytes, report) = in_memory(&engine, input, &conversion, Format::Png);
            assert_eq!(report.route == Route::Hold, report.backend == Backend::Gpu);
            assert!(bytes == folder.read("out.png"));
        });
    });
}

#[test]
fn a_command_that_makes_a_picture_writes_it_as_convert_would() {
    let folder = Folder::with_picture(128, 64);
    folder.write("dark.cube", DARK_LUT);
    folder.succeed("convert in.hdr -o a.png --operator clamp");
    folder.succeed("convert in.hdr -o b.png --operator clamp --exposure 2");
    let look = "--operator photographic --lut dark.cube --levels auto --exposure auto";
    let commands = [
        "remap in.hdr --to angular",
        "relight in.hdr --size 32x16 --samples 1",
        "merge a.png b.png --stops 0,2 --no-align --response srgb",
        "diff a.png b.png",
    ];
    check_each(commands, |command| {
        check_each(["cpu", "reference", "gpu"], |backend| {
            let command = format!("{command} --backend {backend}");
            folder.succeed(&format!("{command} -o made.tif"));
            folder.succeed(&format!("{command} -o direct.ppm {look}"));
            folder.succeed(&format!(
                "convert made.tif -o later.ppm {look} --backend {backend}"
            ));
            assert!(folder.read("direct.ppm") == folder.read("later.ppm"));
        });
    });
}

#[test]
fn every_input_space_and_a_crop_stream_and_give_what_holding_gives() {
    let folder = Folder::new();
    let signal =
        |x: u32, y: u32| [0, 1, 2].map(|c| (hash(3 * (y * 999 + x) + c) % 700) as f32 / 1000.0);
    let image = Image::from_fn(size(768, 400), signal).unwrap();
    check_each(["in.hdr", "in.exr", "in.pfm"], |name| {
        folder.save(name, &image);
        let held = folder.load(name);
        check_each(InputSpace::ALL, |&space| {
            let mut conversion = Conversion::default();
            conversion.data_view = Some(DataView::Off);
            conversion.crop = Some("700x300+9+77".parse().unwrap());
            check_each([Format::Ppm, Format::Hdf], |format| {
                let [streamed, held] =
                    [Input::path(folder.join(name)), Input::from(&held)].map(|input| {
                        in_memory(
                            &cpu_engine(),
                            input.with_input_space(space),
                            &conversion,
                            format,
                        )
                    });
                assert_eq!(
                    (streamed.1.route, held.1.route),
                    (Route::Stream, Route::Hold)
                );
                assert!(streamed.0 == held.0);
                assert_eq!(streamed.1.losses, held.1.losses);
            });
        });
    });
}

#[test]
fn an_operator_that_a_lut_replaces_has_no_say_in_the_exposure() {
    let image = photograph(128, 96);
    check_each(engines(), |engine| {
        let exposure = |operator: Operator| {
            let mut conversion = with_look(&["exposure auto"]);
            conversion.look.operator = Some(operator);
            conversion.lut = Some(DARK_LUT.parse().unwrap());
            conversion.lut_input = hdrvis::LutInput::Linear;
            let (_, report) = in_memory(&engine, &image, &conversion, Format::Ppm);
            report.pipeline.look.exposure
        };
        check_each(operators(), |operator| {
            assert_eq!(exposure(operator), exposure(Operator::Aces));
        });
    });
}

#[test]
fn the_reference_backend_runs_the_reference_in_remap_and_prefilter() {
    let folder = Folder::with_picture(128, 64);
    let commands = [
        "remap in.hdr --to faces --yaw 10 --size 24x24",
        "prefilter in.hdr --size 16",
    ];
    check_each(commands, |command| {
        let [fast, reference] = ["cpu", "reference"].map(|backend| {
            folder.succeed(&format!(
                "{command} --backend {backend} --texel rgba32f -o out.ktx2"
            ));
            colours(&folder.load("out.ktx2"))
        });
        // The two round differently, so the same bits would mean the same code.
        assert!(fast != reference);
        for (fast, reference) in fast.as_flattened().iter().zip(reference.as_flattened()) {
            assert!(
                (fast - reference).abs() <= 0.01 * reference,
                "{fast} for {reference}"
            );
        }
    });
}

#[test]
fn data_that_is_not_exposed_is_warned_of() {
    let folder = folder_with_render();
    let input = Input::path(folder.join("in.exr")).with_layer("Z");
    let conversion = with_look(&["exposure auto"]);
    let (_, report) = in_memory(&cpu_engine(), input, &conversion, Format::Radiance);
    assert_eq!(report.warnings, [Warning::DataNotExposed]);
    assert_eq!(report.pipeline.look.exposure, Stops::default());
    let outcome = folder.run("remap in.exr --layer id --to angular -o out.exr");
    outcome.expect(0, &["IDs", "blends"]);
}
