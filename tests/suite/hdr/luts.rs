//! `.cube` LUTs: where they apply, on both backends, and in look files.

use super::{assert_backends_agree, by_reference, pipeline};
use crate::support::{Folder, check_each, hash, look, photograph, public_samples, size};
use hdrvis::{Image, Look, Lut, LutInput, Output, Pipeline};

const IDENTITY: &str = "LUT_1D_SIZE 2\n0 0 0\n1 1 1\n";

/// A cube whose entries come from a function of the three indices.
fn cube_rows(side: u32, entry: impl Fn([u32; 3]) -> [f32; 3]) -> String {
    let row = |index: u32| {
        let [r, g, b] = entry([index % side, index / side % side, index / side / side]);
        format!("{r} {g} {b}\n")
    };
    (0..side.pow(3)).map(row).collect()
}

/// A shaper and a cube whose entries lie a little off the identity, at random.
fn uneven() -> String {
    let entry = |[r, g, b]: [u32; 3]| {
        [(r, 0), (g, 1), (b, 2)].map(|(index, channel)| {
            index as f32 / 5.0 + (hash(r + 8 * g + 64 * b + 512 * channel) % 100) as f32 / 500.0
        })
    };
    let header =
        "LUT_1D_SIZE 3\nLUT_1D_INPUT_RANGE -0.1 2\nLUT_3D_SIZE 5\n0 0 0\n.7 .6 .8\n1 1 1\n";
    header.to_owned() + &cube_rows(5, entry)
}

fn with_lut(mut pipeline: Pipeline, text: &str, input: LutInput) -> Pipeline {
    let folder = Folder::new();
    folder.write("a.cube", text);
    pipeline.lut = Some(Lut::load(folder.join("a.cube")).unwrap());
    pipeline.lut_input = input;
    pipeline
}

fn through(pipeline: &Pipeline, colour: [f32; 3]) -> [f32; 3] {
    let [r, g, b, _] = by_reference(
        &Image::from_fn(size(1, 1), |_, _| colour).unwrap(),
        pipeline,
    )[0];
    [r, g, b].map(|value| (value * 1e3).round() / 1e3)
}

#[test]
fn each_input_gets_what_it_names() {
    let sixteen_bits = pipeline(
        look("operator = 'reinhard', gamma = 2, exposure = 1"),
        1.0,
        Output::Srgb16,
    );
    let inverting = "LUT_1D_SIZE 2\n1 1 1\n0 0 0\n";
    let wide = "LUT_1D_SIZE 2\nDOMAIN_MIN 0 0 -4\nDOMAIN_MAX 2 4 4\n0 0 0\n1 1 1\n";
    let cases = [
        // Reinhard takes 1/3 to 1/4, whose root is 1/2.
        (
            LutInput::Display,
            inverting,
            [0.0, 1.0 / 6.0, 1e9],
            [1.0, 0.5, 0.0],
        ),
        (LutInput::Linear, wide, [0.5, 0.5, -0.5], [0.5, 0.25, 0.375]),
        // The Academy gives 0.4136 for middle grey.
        (LutInput::AcesCct, IDENTITY, [0.09; 3], [0.414; 3]),
    ];
    check_each(cases, |(input, text, colour, expected)| {
        assert_eq!(
            through(&with_lut(sixteen_bits.clone(), text, input), colour),
            expected
        );
    });
}

#[test]
fn a_cube_is_interpolated_tetrahedrally_with_red_fastest() {
    // Green is 1 at the white corner alone. A trilinear blend would give 0.2 × 0.5 × 0.8.
    let rows = cube_rows(2, |[r, g, b]| [r as f32, (r * g * b) as f32, b as f32]);
    let plain = pipeline(Look::default(), 1.0, Output::Srgb16);
    let pipeline = with_lut(plain, &format!("LUT_3D_SIZE 2\n{rows}"), LutInput::Linear);
    assert_eq!(through(&pipeline, [0.2, 0.5, 0.8]), [0.2, 0.2, 0.8]);
}

#[test]
fn a_display_lut_keeps_the_highlights_of_hdr() {
    let hdr = pipeline(look("operator = 'clamp'"), 5.0, Output::Linear);
    assert_eq!(
        through(
            &with_lut(hdr, IDENTITY, LutInput::Display),
            [4.0, 2.0, 0.25]
        ),
        [4.0, 2.0, 0.25]
    );
}

#[test]
fn the_gpu_agrees_within_a_code() {
    let outputs = [Output::Srgb8, Output::Pq16];
    let cases = LutInput::ALL
        .iter()
        .flat_map(|&input| outputs.map(|output| (input, output)));
    check_each(cases, |(input, output)| {
        let pipeline = with_lut(pipeline(Look::default(), 4.0, output), &uneven(), input);
        assert_backends_agree(&photograph(97, 61), &pipeline);
        let greys = Image::from_fn(size(64, 1), |x, _| [x as f32 / 32.0; 3]).unwrap();
        assert_backends_agree(&greys, &pipeline);
    });
}

#[test]
fn a_file_as_people_save_it_gives_the_same_picture() {
    let folder = Folder::with_picture(40, 24);
    let saved = format!(
        "\u{feff}# graded\ntitle \"A look\"\n\n{}",
        uneven().to_lowercase()
    );
    folder.write("plain.cube", uneven());
    folder.write(
        "saved.CUBE",
        saved.replace(' ', "\t").replace('\n', " \r\n"),
    );
    folder.succeed("convert in.hdr -o plain.png --lut plain.cube");
    folder.succeed("convert in.hdr -o saved.png --lut saved.CUBE");
    assert_eq!(folder.read("plain.png"), folder.read("saved.png"));

    folder.write("short.cube", "LUT_3D_SIZE 2\n0 0 0\n");
    folder
        .run("convert in.hdr -o no.png --lut short.cube")
        .expect(1, &["short.cube", "line 2", "1 of 8"]);
    folder
        .run("convert in.hdr -o no.exr --lut plain.cube")
        .expect(2, &["--lut"]);
    folder
        .run("convert in.hdr -o no.png --lut-input linear")
        .expect(2, &["--lut"]);
}

#[test]
fn a_look_file_carries_its_lut_along() {
    let folder = Folder::with_picture(40, 24);
    std::fs::create_dir(folder.join("looks")).unwrap();
    folder.write("looks/a 'b'.cube", uneven());
    let mut save = folder.command(
        "hdrvis",
        "convert in.hdr -o first.png --save-look looks/look.toml --lut-input acescct --lut",
    );
    crate::support::Outcome::of(save.arg("looks/a 'b'.cube")).expect(0, &[]);
    std::fs::rename(folder.join("looks"), folder.join("moved")).unwrap();
    folder.succeed("convert in.hdr -o second.png --look moved/look.toml");
    assert_eq!(folder.read("first.png"), folder.read("second.png"));

    let path = folder.join("moved/look.toml");
    assert_eq!(Pipeline::load(&path).unwrap().lut_input, LutInput::AcesCct);
    assert!(Look::load(&path).unwrap_err().cause().contains("LUT"));
}

#[test]
fn damaged_text_gives_a_table_or_an_error_with_its_line() {
    let folder = Folder::new();
    let mut refused = 0;
    for seed in 0..400 {
        let mut text = uneven().into_bytes();
        let position = hash(seed) as usize % if seed % 2 == 0 { 60 } else { text.len() };
        text[position] = b"0 \n-e9.#x"[hash(!seed) as usize % 9];
        folder.write("a.cube", text);
        match Lut::load(folder.join("a.cube")) {
            Ok(lut) => {
                let mut pipeline = Pipeline::default();
                pipeline.lut = Some(lut);
                assert!(
                    through(&pipeline, [0.9, 0.1, 5.0])
                        .iter()
                        .all(|value| value.is_finite())
                );
            }
            Err(error) => {
                assert!(error.cause().starts_with("line "), "seed {seed}: {error}");
                refused += 1;
            }
        }
    }
    assert!((100..390).contains(&refused), "{refused} were refused");
}

#[test]
fn an_identity_lut_on_linear_light_keeps_middle_grey() {
    let plain = pipeline(Look::default(), 1.0, Output::Srgb16);
    let identity = with_lut(plain, IDENTITY, LutInput::Linear);
    assert_eq!(through(&identity, [0.18; 3]), [0.18; 3]);
}

/// The values are OpenColorIO's, clamped as a display would.
#[test]
#[ignore = "needs HDRVIS_SAMPLES"]
fn public_luts_match_opencolorio() {
    let cases = [
        ("Colour_Correct", [0.189, 0.484, 0.773]),
        ("iridas_1d", [0.472, 0.0, 1.0]),
        ("iridas_3d", [0.18, 0.0, 1.0]),
        ("resolve_1d3d", [0.345, 0.4, 0.425]),
        ("Demo", [0.18, 0.5, 0.8]),
    ];
    let plain = pipeline(Look::default(), 1.0, Output::Srgb16);
    let samples = public_samples();
    check_each(cases, |(name, expected)| {
        let text = std::fs::read_to_string(samples.join(format!("lut/{name}.cube"))).unwrap();
        assert_eq!(
            through(
                &with_lut(plain.clone(), &text, LutInput::Linear),
                [0.18, 0.5, 0.8]
            ),
            expected
        );
    });
}

#[test]
fn resolves_video_range_is_honoured_on_either_side() {
    let plain = pipeline(look("operator = 'clamp', gamma = 1"), 1.0, Output::Srgb16);
    // Black is 64 of 1023 there, and white 940.
    let cases = [
        ("LUT_IN_VIDEO_RANGE", [0.063, 0.491, 0.919]),
        ("LUT_OUT_VIDEO_RANGE", [0.0, 0.511, 1.0]),
        ("LUT_IN_VIDEO_RANGE\nLUT_OUT_VIDEO_RANGE", [0.0, 0.5, 1.0]),
    ];
    check_each(cases, |(keywords, expected)| {
        let text = format!("{keywords}\n{IDENTITY}");
        let pipeline = with_lut(plain.clone(), &text, LutInput::Display);
        assert_eq!(through(&pipeline, [0.0, 0.5, 1.0]), expected);
    });
}
