//! Ordinary pictures under every operator and setting.

use super::*;
use hdrvis::Alpha;

/// Asserts every operator on every path, with these other settings.
fn assert_operators_match(image: &Image, settings: &str) {
    check_each(operators(), |operator| {
        let look = look(&format!("operator = '{operator}', {settings}"));
        assert_all_paths_match(image, look, share_for(operator));
    });
}

#[test]
fn every_operator_matches_over_a_grid_of_looks() {
    let image = through("hdr", &photograph(301, 203));
    let cases = [
        "exposure = 0",
        "exposure = -2.5, gamma = 1.6, black = 20, white = 200",
        "exposure = 3, gamma = 2.6, quantize = 'round', white = 128",
    ];
    check_each(cases, |settings| assert_operators_match(&image, settings));
}

#[test]
fn transfers_quantizers_channels_and_parameters_match() {
    let image = photograph(301, 203);
    let cases = [
        "transfer = 'srgb', quantize = 'dither', black = 1",
        "transfer = 'drago', gamma = 2.0, black = 254",
        "operator = 'drago', bias = 0.6, display-max = 250, white = 1",
        "operator = 'photographic', key = 0.5, white-point = 3",
        "channel = 'green'",
        "channel = 'luminance'",
        "channel = 'signed'",
    ];
    check_each(cases, |settings| {
        assert_all_paths_match(&image, look(settings), PHOTOGRAPH_SHARE);
    });
}

#[test]
fn generated_photographs_in_rgbe_and_half_match() {
    check_each(["hdf", "exr"], |extension| {
        assert_operators_match(&through(extension, &photograph(512, 384)), "black = 9");
    });
}

#[test]
#[ignore = "needs HDRVIS_CORPUS"]
fn the_corpus_photographs_match() {
    let corpus = public_corpus();
    check_each(["hdf/memorial.hdf", "exr/ScanLines/Desk.exr"], |file| {
        assert_operators_match(&Image::load(corpus.join(file)).unwrap(), "black = 9");
    });
}

#[test]
fn xyze_pixels_match() {
    let folder = Folder::new();
    folder.save("in.pfm", &photograph(200, 100));
    folder.succeed("convert in.pfm -o xyz.hdr --xyze");
    assert_all_paths_match(&folder.load("xyz.hdr"), Look::default(), PHOTOGRAPH_SHARE);
}

#[test]
fn odd_sizes_and_small_bands_match() {
    let small_bands = Engine::from(GPU.clone().with_band_bytes(2000));
    let sizes = [(1, 1), (1, 777), (777, 1), (67, 131), (8193, 3)];
    // Beside each operator is how far bands may move a code. They change the order in which a
    // picture's statistics are summed, and nothing else.
    let operators = [
        (Operator::Aces, 0),
        (Operator::Drago, 1),
        (Operator::Local, 1),
    ];
    check_each(sizes, |(width, height)| {
        let image = through("hdr", &photograph(width, height));
        check_each(operators, |(operator, allowed)| {
            let plain = Look::default().with_operator(operator);
            let mut levelled = plain;
            levelled.levels = Levels::new(30, 220).unwrap();
            let share = 5.0 * share_for(operator);
            assert_matches(&small_bands, Backend::Gpu, &image, levelled, share);

            let banded = small_bands.tone_map(&image, &plain).unwrap();
            let whole = gpu_engine().tone_map(&image, &plain).unwrap();
            let largest = largest_difference(
                banded.pixels().as_flattened(),
                whole.pixels().as_flattened(),
            );
            assert!(largest <= allowed, "bands move a code by {largest}");
        });
    });
}

#[test]
fn sixteen_bit_and_kept_alpha_match() {
    /// Two 16-bit codes, where they are widest in linear light.
    const TOLERANCE: f32 = 8e-5;

    let folder = Folder::new();
    let ramp = |x| x as f32 / 89.0;
    let image = with_alpha(&photograph(90, 70), Alpha::Premultiplied, ramp);
    folder.save("in.exr", &image);
    let converted = |backend: &str| {
        let flags = "--depth 16 --keep-alpha --black 10 --white 240";
        folder.succeed(&format!(
            "convert in.exr -o out.png {flags} --backend {backend}"
        ));
        folder.load("out.png")
    };
    let expected = converted("reference");
    let actual = converted("gpu");
    assert_eq!(expected.alpha(), Alpha::Straight);
    for (expected, actual) in expected.pixels().flatten().zip(actual.pixels().flatten()) {
        assert!((expected - actual).abs() < TOLERANCE, "{expected} {actual}");
    }
}
