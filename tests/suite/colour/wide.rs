//! Colours outside Rec. 709, and pictures that were graded for HDR, on their way to the screen.

use super::files::{cicp, png};
use super::info;
use crate::support::*;
use hdrvis::{Backend, Difference, Engine, ErrorMap, Image, InputSpace, Look};

/// A picture whose own numbers are read as being in another space.
fn read_as(space: InputSpace, extension: &str, image: &Image) -> Image {
    let folder = Folder::new();
    let name = format!("in.{extension}");
    folder.save(&name, image);
    Image::load_as(folder.join(name), space).unwrap()
}

fn green_2020() -> Image {
    let green = Image::from_fn(size(4, 4), |_, _| [0.0, 1.0, 0.0]).unwrap();
    read_as(InputSpace::Rec2020, "exr", &green)
}

#[test]
fn a_wide_colour_has_its_true_luminance_and_is_no_error() {
    let as_luminance =
        look("operator = 'clamp', gamma = 1, quantize = 'round', channel = 'luminance'");
    for engine in [reference_engine(), gpu_engine()] {
        // Rec. 2020 gives green 0.678 of white's luminance.
        assert_eq!(
            engine
                .tone_map(&green_2020(), &as_luminance)
                .unwrap()
                .pixels()[0][1],
            173
        );
    }
    let (report, _) = info(&png(&[0.0, 1.0, 0.0], &[cicp(9, 8, true)]), "");
    assert!(report["pixel"]["values"][0].as_f64().unwrap() < -0.58);
    assert_eq!(report["negative"], 0);
}

#[test]
fn every_backend_applies_the_matrix_alike() {
    let cases = operators().flat_map(|operator| [("exr", operator), ("pfm", operator)]);
    check_each(cases, |(extension, operator)| {
        let image = read_as(InputSpace::Aces2065, extension, &photograph(131, 67));
        let look = Look::default().with_operator(operator);
        let expected = reference_engine().tone_map(&image, &look).unwrap();
        for engine in [cpu_engine(), gpu_engine()] {
            let toned = engine.tone_map(&image, &look).unwrap();
            let differences = code_differences(
                toned.pixels().as_flattened(),
                expected.pixels().as_flattened(),
            );
            assert!(
                differences.iter().all(|&difference| difference <= 1),
                "{engine:?}"
            );
        }
        let path = cpu_engine().tone_map(&image, &look).unwrap().computed_by();
        assert_eq!(path, Backend::Cpu);
    });
}

#[test]
fn pictures_in_different_primaries_are_compared_as_colours() {
    let wide = green_2020();
    let converted = through("pfm", &wide);
    assert!(
        Difference::between(&wide, &converted)
            .unwrap()
            .max_abs_error
            < 1e-6
    );
    for engine in [reference_engine(), gpu_engine()] {
        let errors = engine
            .error_map(&wide, &converted, ErrorMap::Absolute)
            .unwrap();
        assert!(
            errors.pixels().all(|[r, g, b, _]| r + g + b < 1e-5),
            "{engine:?}"
        );
    }
}

#[test]
fn a_pq_picture_keeps_its_mid_tones_and_rolls_its_highlights_off() {
    // 18% grey, SDR white, 600 and 1000 cd/m².
    let signals = [0.41089, 0.58069, 0.69629, 0.75183];
    let ramp = Image::from_fn(size(4, 1), |x, _| [signals[x as usize]; 3]).unwrap();
    let greens: Vec<_> = codes(&read_as(InputSpace::Pq, "pfm", &ramp))
        .iter()
        .map(|pixel| pixel[1])
        .collect();
    assert_eq!([greens[0], greens[3]], [118, 255]);
    assert!(
        greens[1] > 215 && greens.is_sorted_by(|a, b| a < b),
        "{greens:?}"
    );

    // Where the display can show the picture's peak, nothing changes.
    let dim = Image::from_fn(size(2, 1), |x, _| [signals[x as usize]; 3]).unwrap();
    assert_eq!(
        codes(&read_as(InputSpace::Pq, "pfm", &dim)),
        [[118, 118, 118, 255], [255; 4]]
    );
}

#[test]
fn a_colour_with_no_positive_channel_is_graded_as_it_is_clamped() {
    let colours = [[0.0, -1.0, -1.0], [0.0, -1.0, -0.001], [-0.001, -1.0, -1.0]];
    let stored = Image::from_fn(size(3, 1), |x, _| colours[x as usize]).unwrap();
    let image = read_as(InputSpace::AcesCg, "pfm", &stored);
    let shown = |backend, operator| {
        let look = look(&format!(
            "operator = '{operator}', transfer = 'srgb', quantize = 'round'"
        ));
        let display = Engine::new(backend).unwrap().tone_map(&image, &look);
        display.unwrap().pixels().to_vec()
    };
    check_each(
        [Backend::Reference, Backend::Cpu, Backend::Gpu],
        |backend| {
            assert_eq!(shown(backend, "graded"), shown(backend, "clamp"));
        },
    );
}
