//! Each row of the table of parameters reaches both twins of its operators.

use super::{Backend, Engine};
use crate::base::Size;
use crate::image::Image;
use crate::look::{Look, LookSettings, PARAMETERS};

fn codes(backend: Backend, look: &Look) -> Vec<u8> {
    let size = Size::new(64, 48).unwrap();
    let ramp = Image::from_fn(size, |x, y| {
        let light = (x as f32 / 5.0 - 8.0).exp2();
        [light, light * (y + 1) as f32 / 48.0, light / 2.0]
    });
    let shown = Engine::new(backend).unwrap().tone_map(&ramp.unwrap(), look);
    shown.unwrap().pixels().as_flattened().to_vec()
}

fn largest_difference(a: &[u8], b: &[u8]) -> u8 {
    let differences = a.iter().zip(b).map(|(a, b)| a.abs_diff(*b));
    differences.max().unwrap()
}

#[test]
fn every_parameter_changes_the_picture_alike_on_every_backend() {
    for row in PARAMETERS {
        let Some(parameter) = &row.of_operators else {
            continue;
        };
        for &operator in parameter.operators {
            let case = format!("--{} of {operator}", row.name);
            let default = Look::default().with_operator(operator);
            let mut settings = LookSettings::default();
            let lowest = parameter.slider_range.start();
            settings.set(row.name, &lowest.to_string()).unwrap();
            let changed = settings.apply(default).unwrap();

            let expected = codes(Backend::Reference, &changed);
            let unchanged = codes(Backend::Reference, &default);
            assert!(largest_difference(&expected, &unchanged) > 2, "{case}");
            for backend in [Backend::Gpu, Backend::Cpu] {
                let difference = largest_difference(&expected, &codes(backend, &changed));
                assert!(
                    difference <= 1,
                    "{case} is off by {difference} on {backend}"
                );
            }
        }
    }
}
