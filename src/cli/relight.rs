//! `hdrvis relight`

use super::console;
use super::environment_flags::{CameraFlags, EnvironmentInput};
use super::flags::some_choices;
use super::remap::run_remap;
use super::writer::PictureOutput;
use crate::environment::relight::Relight;
use crate::environment::remap::Remap;
use crate::environment::scene::{Albedo, MAX_SPHERES, Material, Scene};
use crate::environment::{Environment, Lighting, Projection, alpha};
use crate::error::{Error, Result};
use crate::image::PixelFormat;

const EXAMPLES: &str = "Examples:
  hdrvis relight sky.hdr -o spheres.png
  hdrvis relight sky.hdr -o sides.exr --to quad --objects diffuse,mirror --samples 256";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: EnvironmentInput,
    /// The lens
    #[arg(
        long,
        value_name = "LENS",
        default_value = "perspective",
        ignore_case = true
    )]
    #[arg(value_parser = some_choices(Projection::is_lens))]
    to: Projection,
    /// Samples for each pixel. On a sphere each is eight paths; the ground needs fewer than one
    #[arg(long, value_name = "N", default_value_t = 64)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=65536))]
    samples: u32,
    /// The same seed gives the same picture
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,
    /// The spheres, from left to right: up to 8 of diffuse, glossy, mirror and glass, or `none`
    #[arg(
        long,
        value_name = "NAME,...",
        default_value = "diffuse,glossy,mirror,glass"
    )]
    #[arg(value_delimiter = ',', value_parser = material_or_none)]
    objects: Vec<Option<Material>>,
    /// The albedo of diffuse spheres [default: 0.5]
    #[arg(long, value_name = "A")]
    albedo: Option<Albedo>,
    /// Let the spheres float, with nothing to catch their shadows
    #[arg(long)]
    no_ground: bool,
    #[command(flatten)]
    output: PictureOutput,
    #[command(flatten)]
    camera: CameraFlags,
}

fn material_or_none(name: &str) -> Result<Option<Material>> {
    if name.eq_ignore_ascii_case("none") {
        return Ok(None);
    }
    Ok(Some(name.parse()?))
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let scene = self.scene()?;
        let writer = self.output.prepare()?;
        let camera = self.camera.camera(Scene::default_camera(self.to))?;

        let environment = self.input.read(std::slice::from_ref(&self.output.output))?;
        let output = self.camera.rays(camera, &environment)?;
        let Environment {
            image,
            rays: source,
        } = environment;
        let plain = run_remap(
            Remap { source, output },
            &image,
            PixelFormat::Float,
            &writer,
        )?;
        let lighting = Lighting::new(&image, source)?;
        let source_spec = image.spec.clone();
        drop(image);

        let relight = Relight {
            rays: &output,
            scene: &scene,
            lighting: &lighting,
            samples: self.samples,
        };
        let mut relit = writer.engine.run(relight.core_seconds(), |processor| {
            relight.run(&plain, processor.gpu(), &console::progress("Tracing"))
        })?;
        alpha::restore(&mut relit, &source_spec);
        writer.write(&relit)
    }

    fn scene(&self) -> Result<Scene> {
        let spheres: Vec<_> = self.objects.iter().flatten().copied().collect();
        if spheres.len() > MAX_SPHERES {
            let cause = format!("--objects takes at most {MAX_SPHERES} spheres");
            return Err(Error::usage(cause));
        }
        Ok(Scene {
            spheres,
            albedo: self.albedo.unwrap_or_default(),
            has_ground: !self.no_ground,
            seed: self.seed,
        })
    }
}
