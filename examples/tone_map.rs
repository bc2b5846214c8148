//! Loads a picture, sets a look, tone-maps on the CPU and on the GPU, and saves.
//!
//! `cargo run --example tone_map -- IN OUT.png`

use hdrvis::{Backend, Engine, Image, Look, Operator, Stops};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else {
        return Err("give a picture and the PNG to write".into());
    };

    let image = Image::load(input)?;
    let mut look = Look::for_image(&image).with_operator(Operator::Agx);
    look.exposure = Stops::new(0.5)?;

    let on_cpu = Engine::new(Backend::Cpu)?.tone_map(&image, &look)?;
    on_cpu.save(output)?;

    let on_gpu = Engine::new(Backend::Gpu)?.tone_map(&image, &look)?;
    let pairs = on_cpu.pixels().iter().zip(on_gpu.pixels());
    let differing = pairs.filter(|(a, b)| a != b).count();
    let total = image.size().pixels();
    println!("{differing} of {total} pixels differ between the CPU and the GPU");
    Ok(())
}
