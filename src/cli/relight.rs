//! `hdrvis relight`

use super::console;
use super::flags::some_choices;
use super::remap::{EnvironmentInput, ViewFlags, remap};
use super::writer::PictureOutput;
use crate::environment::Lighting;
use crate::environment::relight::relight;
use crate::environment::remap::Remap;
use crate::environment::scene::{Albedo, MAX_SPHERES, Material, Scene};
use crate::environment::view::Projection;
use crate::error::{Error, Result};

const EXAMPLES: &str = "Examples:
  hdrvis relight sky.hdr -o spheres.png
  hdrvis relight sky.hdr -o sides.exr --to quad --objects diffuse,mirror --samples 256";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: EnvironmentInput,
    /// The lens
    #[arg(long, value_name = "LENS", default_value = "perspective", value_parser = some_choices(Projection::is_lens), ignore_case = true)]
    to: Projection,
    /// Paths for each pixel
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = clap::value_parser!(u32).range(1..=65536))]
    samples: u32,
    /// The same seed gives the same picture
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,
    /// The spheres, from left to right: up to 8 of diffuse, glossy, mirror and glass, or `none`
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', default_value = "diffuse,glossy,mirror,glass", value_parser = material_or_none)]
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
    view: ViewFlags,
}

fn material_or_none(name: &str) -> Result<Option<Material>> {
    (!name.eq_ignore_ascii_case("none"))
        .then(|| name.parse())
        .transpose()
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let spheres: Vec<_> = self.objects.iter().flatten().copied().collect();
        if spheres.len() > MAX_SPHERES {
            return Err(Error::usage(format!(
                "--objects takes at most {MAX_SPHERES} spheres"
            )));
        }
        let scene = Scene {
            spheres,
            albedo: self.albedo.unwrap_or_default(),
            has_ground: !self.no_ground,
            seed: self.seed,
        };
        let (writer, view) = (
            self.output.prepare()?,
            self.view.view(Scene::default_view(self.to))?,
        );
        let (image, source) = self.input.read(std::slice::from_ref(&self.output.output))?;
        let camera = self.view.map(view, &source)?;
        let (plain, lighting) = (
            remap(
                &image,
                Remap {
                    source,
                    output: camera,
                },
                &writer,
            )?,
            Lighting::new(&image, source)?,
        );
        drop(image);
        let gpu = writer
            .engine
            .gpu_for(camera.size.pixels() as f64 * f64::from(self.samples) * 2e-7);
        let relit = relight(
            &plain,
            &camera,
            &scene,
            &lighting,
            self.samples,
            gpu.as_ref(),
            &console::progress("Tracing"),
        )?;
        writer.write(&relit)
    }
}
