//! `merge` on the brackets that go wrong: hand-held, masked, and with wrong or odd tags.

use crate::support::*;
use hdrvis::{Bracket, BracketOptions, Image, MergeOptions};

const WIDTH: u32 = 256;
const HEIGHT: u32 = 192;
const STOPS: [f64; 4] = [-4.0, -2.0, 0.0, 2.0];
const FRAMES: &str = "0.png 1.png 2.png 3.png";

/// Light at a point, in pixels from the picture's centre.
type Scene = fn(f64, f64) -> f64;

/// Random values from -1 to 1 on a grid, smoothly joined.
fn blotches(x: f64, y: f64) -> f64 {
    let corner = |right: f64, down: f64| {
        let key = (x.floor() + right + 500.0) + 1000.0 * (y.floor() + down + 500.0);
        f64::from(hash(key as u32) % 2001) / 1000.0 - 1.0
    };
    let blend = |from: f64, to: f64, position: f64| {
        let t = position - position.floor();
        from + (to - from) * t * t * (3.0 - 2.0 * t)
    };
    let row = |down| blend(corner(0.0, down), corner(1.0, down), x);
    blend(row(0.0), row(1.0), y)
}

/// Six stops from left to right, with detail at two scales.
fn wall(x: f64, y: f64) -> f64 {
    (x / 42.0 - 1.0 + blotches(x / 19.0, y / 19.0) + blotches(x / 5.0, y / 5.0)).exp2()
}

/// A disc in a black sky, which the longest frame burns out.
fn moon(x: f64, y: f64) -> f64 {
    let cover = f64::from(x.hypot(y) < 30.0);
    cover * 0.7 * blotches(x / 6.0, y / 6.0).exp2()
}

/// How one frame is taken.
#[derive(Clone, Copy, Debug, Default)]
struct Shot {
    stops: f64,
    shift: [f64; 2],
    degrees: f64,
    /// So many columns on the left are transparent, and black.
    masked_columns: u32,
}

fn tripod() -> [Shot; 4] {
    STOPS.map(|stops| Shot {
        stops,
        ..Shot::default()
    })
}

fn from_centre(x: u32, y: u32) -> (f64, f64) {
    let offset = |position: u32, length: u32| f64::from(position) - f64::from(length - 1) / 2.0;
    (offset(x, WIDTH), offset(y, HEIGHT))
}

/// A PNG through a gamma of 2.2, with a code of noise.
fn photograph_of(scene: Scene, shot: Shot, seed: u32) -> Vec<u8> {
    let (sin, cos) = shot.degrees.to_radians().sin_cos();
    let mut samples = Vec::new();
    for index in 0..WIDTH * HEIGHT {
        let (x, y) = from_centre(index % WIDTH, index / WIDTH);
        let (x, y) = (x - shot.shift[0], y - shot.shift[1]);
        let light = scene(cos * x + sin * y, cos * y - sin * x) * shot.stops.exp2();
        let noise = f64::from(hash(index ^ seed << 20) % 200) / 100.0 - 1.0;
        let code = (255.0 * light.powf(1.0 / 2.2) + noise).round() as u8;
        if index % WIDTH < shot.masked_columns {
            samples.extend([0; 4]);
        } else {
            samples.extend([code, code, code, u8::MAX]);
        }
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, WIDTH, HEIGHT);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&samples).unwrap();
    writer.finish().unwrap();
    file
}

/// A folder with `0.png` and so on.
fn shoot(scene: Scene, shots: &[Shot]) -> Folder {
    let folder = Folder::new();
    for (index, &shot) in (0..).zip(shots) {
        folder.write(format!("{index}.png"), photograph_of(scene, shot, index));
    }
    folder
}

fn load(folder: &Folder) -> Bracket {
    let mut options = BracketOptions::default();
    options.seconds = Some(STOPS.map(f64::exp2).into());
    let paths: Vec<_> = FRAMES.split(' ').map(|name| folder.join(name)).collect();
    Bracket::load(&paths, &options).unwrap()
}

/// The error in stops at a percentile, after one global scale. `seen` is how the picture was taken.
fn error(merged: &Image, seen: Shot, percentile: usize) -> f64 {
    assert_eq!(merged.size(), size(WIDTH, HEIGHT));
    let (sin, cos) = seen.degrees.to_radians().sin_cos();
    let mut stops = Vec::new();
    for (index, pixel) in (0..).zip(merged.pixels()) {
        let (x, y) = from_centre(index % WIDTH, index / WIDTH);
        let (x, y) = (x - seen.shift[0], y - seen.shift[1]);
        stops.push((f64::from(pixel[1]) / wall(cos * x + sin * y, cos * y - sin * x)).log2());
    }
    stops.sort_by(f64::total_cmp);
    let median = stops[stops.len() / 2];
    let mut errors: Vec<_> = stops.iter().map(|off| (off - median).abs()).collect();
    errors.sort_by(f64::total_cmp);
    errors[errors.len() * percentile / 100]
}

/// Merges the wall, which must give no warning and the scene back.
#[track_caller]
fn assert_merges_well(folder: &Folder, arguments: &str) {
    let outcome = folder.succeed(&format!("merge {arguments} --metadata none -o out.pfm"));
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    let error = error(&folder.load("out.pfm"), Shot::default(), 95);
    assert!(error < 0.1, "{error} stops: {}", outcome.stderr);
}

#[test]
fn a_degree_between_frames_is_undone_on_both_backends() {
    let mut shots = tripod();
    for (step, shot) in (-2..).map(f64::from).zip(&mut shots) {
        shot.degrees = step;
        shot.shift = [2.3 * step, -1.6 * step];
    }
    let bracket = load(&shoot(wall, &shots));
    let reference = shots[bracket.reference()];
    assert_eq!(bracket.frames().len(), shots.len());
    for (frame, shot) in bracket.frames().iter().zip(shots) {
        let degrees = shot.degrees - reference.degrees;
        assert!((frame.degrees() - degrees).abs() < 0.05, "{frame:?}");
    }
    let response = bracket.response().unwrap();
    check_each([cpu_engine(), gpu_engine()], |engine| {
        let merged = engine.merge(bracket.clone(), &response, MergeOptions::default());
        let error = error(&merged.unwrap(), reference, 95);
        assert!(error < 0.2, "{error} stops");
    });
}

#[test]
fn a_moon_in_a_black_sky_is_aligned_though_one_frame_is_burnt_out() {
    let mut shots = tripod();
    shots[3].shift = [5.0, -2.0];
    let bracket = load(&shoot(moon, &shots));
    let reference = shots[bracket.reference()];
    assert_eq!(bracket.frames().len(), shots.len());
    for (frame, shot) in bracket.frames().iter().zip(shots) {
        for axis in 0..2 {
            let expected = shot.shift[axis] - reference.shift[axis];
            assert!((frame.shift()[axis] - expected).abs() < 0.5, "{frame:?}");
        }
        assert_eq!(frame.warnings().next(), None, "{frame:?}");
    }
}

#[test]
fn transparent_borders_do_not_count() {
    let mut shots = tripod();
    shots[2].masked_columns = 40;
    let folder = shoot(wall, &shots);
    assert_merges_well(&folder, &format!("{FRAMES} --stops -4,-2,0,2"));
}

#[test]
fn swapped_exposures_are_named_with_what_the_pixels_suggest() {
    let folder = shoot(wall, &tripod());
    let arguments = format!("{FRAMES} --stops -4,0,-2,2");
    let outcome = folder.succeed(&format!("merge {arguments} --response srgb -o out.pfm"));
    let lines = outcome.stderr.lines();
    let warnings: Vec<_> = lines.filter(|line| line.contains("warning")).collect();
    let is_named = |name, suggestion| {
        let names_both = |line: &&str| line.contains(name) && line.contains(suggestion);
        warnings.iter().any(names_both)
    };
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert!(is_named("1.png", "suggest 1/4 s"), "{warnings:?}");
    assert!(is_named("2.png", "suggest 1 s"), "{warnings:?}");

    folder.succeed(&format!(
        "merge {arguments} --estimate-exposures -o out.pfm"
    ));
    assert!(error(&folder.load("out.pfm"), Shot::default(), 95) < 0.1);
}

#[test]
fn missing_exposures_are_estimated_on_request() {
    let folder = shoot(wall, &tripod());
    let outcome = folder.run(&format!("merge {FRAMES} -o out.pfm"));
    outcome.expect(1, &["0.png", "--estimate-exposures"]);
    folder.succeed(&format!("merge {FRAMES} --estimate-exposures -o out.pfm"));
    // The camera's contrast is only assumed, so the ends of the range are off.
    assert!(error(&folder.load("out.pfm"), Shot::default(), 95) < 0.4);
}

#[test]
fn an_exposure_may_occur_twice() {
    let [first, second, third, fourth] = tripod();
    let folder = shoot(wall, &[first, second, third, fourth, second]);
    assert_merges_well(&folder, &format!("{FRAMES} 4.png --stops -4,-2,0,2,-2"));
}

/// Makes `N.jpg` of `N.png`, with these attributes for `oiiotool`.
fn tag(folder: &Folder, index: usize, attributes: &[(&str, &str)]) {
    let mut arguments = format!("{index}.png --ch R,G,B --compression jpeg:100");
    for (name, value) in attributes {
        arguments += &format!(" --attrib {name} {value}");
    }
    folder.oiiotool(&format!("{arguments} -o {index}.jpg"));
}

#[test]
fn an_iso_beyond_its_tag_is_read_from_the_exposure_index() {
    let folder = shoot(wall, &tripod());
    for (index, iso) in [3200, 12_800, 51_200, 204_800].into_iter().enumerate() {
        let attributes = [
            ("ExposureTime", "0.01"),
            ("Exif:ISOSpeedRatings", &iso.min(65_535).to_string()),
            ("Exif:RecommendedExposureIndex", &iso.to_string()),
        ];
        tag(&folder, index, &attributes);
    }
    assert_merges_well(&folder, "0.jpg 1.jpg 2.jpg 3.jpg");
}

#[test]
fn an_orientation_tag_that_flipped_by_itself_is_passed_over() {
    let folder = shoot(wall, &tripod());
    for index in [0, 1, 3] {
        tag(&folder, index, &[("Orientation", "1")]);
    }
    check_each(["3", "6", "8"], |orientation| {
        tag(&folder, 2, &[("Orientation", orientation)]);
        assert_merges_well(&folder, "0.jpg 1.jpg 2.jpg 3.jpg --stops -4,-2,0,2");
    });
}

#[test]
fn a_shoot_is_merged_in_groups_with_one_response() {
    let folder = shoot(wall, &[tripod(), tripod()].concat());
    let frames = format!("{FRAMES} 4.png 5.png 6.png 7.png --stops -4,-2,0,2");
    folder.succeed(&format!(
        "merge {frames} --group 4 -o merged/{{stem}}.pfm --save-response curve.txt"
    ));
    folder.succeed("merge 4.png 5.png 6.png 7.png --stops -4,-2,0,2 --response curve.txt -o 4.pfm");
    assert!(folder.read("4.pfm") == folder.read("merged/4.pfm"));
    assert!(error(&folder.load("merged/0.pfm"), Shot::default(), 95) < 0.1);

    let outcome = folder.run(&format!("merge {frames} --group 3 -o {{stem}}.pfm"));
    outcome.expect(1, &["6.png", "left over"]);
    let outcome = folder.run(&format!("merge {frames} --group 4 -o one.pfm"));
    outcome.expect(2, &["{stem}"]);
}

#[test]
fn a_sound_bracket_from_a_tripod_gets_no_warning() {
    let folder = shoot(wall, &tripod());
    assert_merges_well(&folder, &format!("{FRAMES} --stops -4,-2,0,2"));
}

#[test]
#[ignore = "needs HDRVIS_CORPUS"]
fn sound_public_brackets_get_no_warning() {
    let corpus = public_corpus();
    let cases = ["alignment", "ghost", "room", "--list memorial/list.txt"];
    check_each(cases, |arguments| {
        let folder = Folder::new();
        let mut command =
            folder.command("hdrvis", &format!("merge {arguments} --metadata none -o"));
        command.arg(folder.join("out.hdr"));
        let outcome = Outcome::of(command.current_dir(corpus.join("brackets"))).expect(0, &[]);
        assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    });
}

/// A folder with `0.tif` and so on, linear in light up to a white level.
fn raw_converted(white: f64, sample_type: &str) -> Folder {
    let folder = Folder::new();
    for (index, stops) in STOPS.into_iter().enumerate() {
        let sample = |x, y| {
            let (x, y) = from_centre(x, y);
            [(white * (wall(x, y) * stops.exp2()).min(1.0)) as f32; 3]
        };
        let frame = Image::from_fn(size(WIDTH, HEIGHT), sample).unwrap();
        folder.save("frame.exr", &frame);
        folder.oiiotool(&format!("frame.exr -d {sample_type} -o {index}.tif"));
    }
    folder
}

#[test]
fn linear_frames_may_be_floats_or_clip_below_full_scale() {
    let cases = [(1.0, "float"), (0.9, "uint16"), (0.25, "uint16")];
    check_each(cases, |(white, sample_type)| {
        let folder = raw_converted(white, sample_type);
        assert_merges_well(&folder, "0.tif 1.tif 2.tif 3.tif --stops -4,-2,0,2");
    });
}

#[test]
fn a_blank_frame_is_named_and_the_others_are_not() {
    let folder = shoot(wall, &tripod());
    folder.oiiotool("3.png --mulc 0,0,0,1 -o 3.png");
    let bracket = load(&folder);
    let counts = bracket
        .frames()
        .iter()
        .map(|frame| frame.warnings().count());
    assert_eq!(counts.collect::<Vec<_>>(), [0, 0, 0, 1]);
}

#[test]
fn a_missing_iso_is_named_even_of_two_frames() {
    let folder = shoot(wall, &tripod());
    tag(
        &folder,
        1,
        &[("ExposureTime", "0.01"), ("Exif:ISOSpeedRatings", "100")],
    );
    tag(&folder, 3, &[("ExposureTime", "0.04")]);
    let outcome = folder.run("merge 1.jpg 3.jpg -o out.pfm");
    outcome.expect(0, &["warning: 3.jpg", "no ISO"]);
}
