//! Seeded properties.

use crate::golden::OPERATORS;
use crate::support::*;
use hdrvis::{Backend, Engine, Image, Stops};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Runs of equal pixels, in widths on both sides of the run-length limits.
fn rgbe_pictures() -> impl Strategy<Value = (u32, u32, Vec<[u8; 4]>)> {
    let pixel = (128..=255_u8, any::<u8>(), 0..3_u8, 1..=255_u8).prop_map(<[u8; 4]>::from);
    (
        prop_oneof![1..12_u32, 120..300_u32, 32766..32770_u32],
        1..4_u32,
        prop::collection::vec((pixel, 1..200_usize), 1..20),
    )
        .prop_map(|(width, height, runs)| {
            let pixels = runs
                .iter()
                .flat_map(|&(pixel, length)| {
                    std::iter::repeat_n(pixel, if length < 100 { 1 } else { length })
                })
                .cycle();
            (
                width,
                height,
                pixels.take((width * height) as usize).collect(),
            )
        })
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn hdf_and_radiance_keep_their_bytes((width, height, pixels) in rgbe_pictures()) {
        let (folder, original) = (Folder::new(), hdf(width, height, &pixels));
        through("hdr", &Image::from_bytes(original.clone())?).save(folder.join("back.hdf"))?;
        prop_assert!(folder.read("back.hdf") == original);
    }

    #[test]
    fn float_formats_keep_every_value(width in 1..20_u32, bits in prop::collection::vec(any::<[u32; 3]>(), 60)) {
        let image = Image::from_fn(size(width, 3), |x, y| bits[(y * width + x) as usize].map(f32::from_bits))?;
        for extension in ["pfm", "tiff"] {
            let back = through(extension, &image);
            prop_assert!(image.pixels().flatten().zip(back.pixels().flatten()).all(|(a, b)| a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())));
        }
    }

    #[test]
    fn a_damaged_file_is_read_or_refused(format in 0..5_usize, changes in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..4)) {
        let folder = Folder::new();
        let name = format!("in.{}", ["hdr", "hdf", "pfm", "tiff", "exr"][format]);
        photograph(9, 4).save(folder.join(&name))?;
        let mut bytes = folder.read(&name);
        changes.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        match Image::from_bytes(bytes) {
            Ok(image) => prop_assert!(image.pixel(0, 0).is_some()),
            Err(error) => prop_assert!(!error.cause().is_empty() && !error.cause().contains(char::is_control)),
        }
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn grey_stays_grey_and_never_darkens_as_exposure_rises(stops in prop::collection::vec(-16.0..16.0_f32, 256), exposure in -8.0..8.0_f64, rise in 0.0..3.0_f64) {
        let greys = Image::from_fn(size(128, 64), |x, y| [stops[(x / 8 + y / 4 * 16) as usize].exp2(); 3])?;
        for (operator, engine) in OPERATORS[..9].iter().flat_map(|operator| [(*operator, gpu_engine()), (*operator, Engine::new(Backend::Cpu).unwrap())]) {
            let mut look = look(&format!("operator = '{operator}'"));
            let [dim, bright] = [exposure, exposure + rise].map(|exposure| {
                look.exposure = Stops::new(exposure).unwrap();
                engine.tone_map(&greys, &look).unwrap()
            });
            prop_assert!(dim.pixels().iter().all(|&[r, g, b, _]| r.abs_diff(g) <= 1 && b.abs_diff(g) <= 1), "{operator}");
            let never_darker = dim.pixels().iter().zip(bright.pixels()).all(|(dim, bright)| bright[1] >= dim[1].saturating_sub(1));
            prop_assert!(never_darker || operator == "local" || operator == "drago", "{operator}");
        }
    }
}
