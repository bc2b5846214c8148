//! Seeded properties.

use crate::support::*;
use hdrvis::{Engine, ErrorKind, Image, Look, Operator, Stops};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

/// HDF files with runs of equal pixels, in widths on both sides of Radiance's run-length limits.
fn hdf_files() -> impl Strategy<Value = Vec<u8>> {
    let pixel = (128..=255_u8, any::<u8>(), 0..3_u8, 1..=255_u8).prop_map(<[u8; 4]>::from);
    let run_length = prop_oneof![Just(1), 100..200_usize];
    let runs = vec((pixel, run_length), 1..20);
    let width = prop_oneof![1..12_u32, 120..300_u32, 32766..32770_u32];
    (width, 1..4_u32, runs).prop_map(|(width, height, runs)| {
        let mut pattern = Vec::new();
        for (pixel, length) in runs {
            pattern.extend(std::iter::repeat_n(pixel, length));
        }
        let count = (width * height) as usize;
        let pixels: Vec<_> = pattern.into_iter().cycle().take(count).collect();
        hdf(width, height, &pixels)
    })
}

/// Asserts that a damaged file is either read or refused for a stated cause. It goes through the
/// binary too, since only stderr shows a panic that the library caught.
fn assert_read_or_refused(folder: &Folder, bytes: Vec<u8>) {
    folder.write("damaged", &bytes);
    let outcome = folder.run("info damaged --json");
    match Image::from_bytes(bytes) {
        Ok(image) => {
            let info = outcome.expect(0, &[]).json();
            assert_eq!(info["width"], image.size().width());
            assert_eq!(info["height"], image.size().height());
            assert_eq!(image.pixels().count(), image.size().pixels());
        }
        Err(error) => {
            let kinds = [ErrorKind::Invalid, ErrorKind::Unsupported, ErrorKind::Limit];
            assert!(kinds.contains(&error.kind()), "{error:?}");
            assert!(!error.cause().is_empty());
            assert!(!error.cause().contains(char::is_control), "{error:?}");
            outcome.expect(1, &["damaged: "]);
        }
    }
}

/// Asserts that greys stay grey, and that more exposure darkens none of them.
fn assert_grey_and_rising(engine: &Engine, operator: Operator, greys: &Image, stops: [f64; 2]) {
    let [dim, bright] = stops.map(|exposure| {
        let mut look = Look::default().with_operator(operator);
        look.exposure = Stops::new(exposure).unwrap();
        engine.tone_map(greys, &look).unwrap()
    });
    for (dim, bright) in dim.pixels().iter().zip(bright.pixels()) {
        let [red, green, blue, _] = *dim;
        let tint = red.abs_diff(green).max(blue.abs_diff(green));
        assert!(tint <= 1, "{dim:?} is not grey");
        let darkening = green.saturating_sub(bright[1]);
        assert!(darkening <= 1, "{dim:?} darkens to {bright:?}");
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn hdf_and_radiance_keep_their_bytes(original in hdf_files()) {
        let folder = Folder::new();
        let image = Image::from_bytes(original.clone())?;
        folder.save("back.hdf", &through("hdr", &image));
        prop_assert!(folder.read("back.hdf") == original);
    }

    #[test]
    fn float_formats_keep_every_value(width in 1..20_u32, bits in vec(any::<[u32; 3]>(), 60)) {
        let colour = |x, y| bits[(y * width + x) as usize].map(f32::from_bits);
        let image = Image::from_fn(size(width, 3), colour)?;
        for extension in ["pfm", "tiff"] {
            let back = through(extension, &image);
            prop_assert_eq!(back.size(), image.size(), "{}", extension);
            for (before, after) in image.pixels().flatten().zip(back.pixels().flatten()) {
                if before.is_nan() {
                    prop_assert!(after.is_nan(), "{}", extension);
                } else {
                    prop_assert_eq!(before.to_bits(), after.to_bits(), "{}", extension);
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_damaged_file_is_read_or_refused(changes in vec(any::<(Index, u8)>(), 1..4)) {
        let folder = Folder::with_picture(9, 4);
        check_each(written_extensions(), |extension| {
            let name = format!("whole.{extension}");
            folder.succeed(&format!("convert in.hdr -o {name}"));
            let mut bytes = folder.read(&name);
            for (place, byte) in &changes {
                *place.get_mut(&mut bytes) = *byte;
            }
            assert_read_or_refused(&folder, bytes);
        });
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn grey_stays_grey_and_never_darkens_as_exposure_rises(
        patch_stops in vec(-16.0..16.0_f32, 256),
        exposure in -8.0..8.0_f64,
        rise in 0.0..3.0_f64,
    ) {
        let grey = |x, y| [patch_stops[(x / 8 + y / 4 * 16) as usize].exp2(); 3];
        let greys = Image::from_fn(size(128, 64), grey)?;
        check_each([("gpu", gpu_engine()), ("cpu", cpu_engine())], |(_, engine)| {
            check_each(pictorial_operators(), |operator| {
                assert_grey_and_rising(&engine, operator, &greys, [exposure, exposure + rise]);
            });
        });
    }
}
