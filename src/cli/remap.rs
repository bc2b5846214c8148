//! `hdrvis remap`

use super::console;
use super::environment_flags::{CameraFlags, EnvironmentInput};
use super::flags::choice;
use super::writer::{PictureOutput, Writer};
use crate::convert::Destination;
use crate::environment::remap::Remap;
use crate::environment::{Camera, Projection, alpha, faces};
use crate::error::{Error, Result};
use crate::formats::{Format, is_standard_stream};
use crate::image::{Content, Image, PixelFormat};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  hdrvis remap probe.hdr --from angular --to latlong -o sky.exr
  hdrvis remap sky.exr --to faces --size 512x512 -o \"sky_{face}.hdr\"
  hdrvis remap sky.exr --to faces --mips -o sky.ktx2
  hdrvis remap sky.exr --to perspective --yaw 40 --fov 70 -o view.jpg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: EnvironmentInput,
    /// The layout or lens to write
    #[arg(long, value_name = "LAYOUT|LENS", ignore_case = true)]
    #[arg(value_parser = choice::<Projection>())]
    to: Projection,
    #[command(flatten)]
    output: PictureOutput,
    #[command(flatten)]
    camera: CameraFlags,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let mut writer = self.output.prepare()?;
        let camera = self.camera.camera(Camera::new(self.to))?;
        let is_cube_map = self.to == Projection::Faces
            && writer.target.format.is_texture()
            && !faces::has_placeholder(&self.output.output);
        writer.conversion.output.cube_map = is_cube_map;
        let is_six_files = self.to == Projection::Faces && !is_cube_map;
        let outputs = self.output_paths(is_six_files)?;

        let environment = self.input.read(&outputs)?;
        if environment.image.spec.content() == Content::Ids {
            let warning = "this layer holds IDs, which a remap blends where they meet";
            console::warn(self.input.first(), warning);
        }
        let remap = Remap {
            source: environment.rays,
            output: self.camera.rays(camera, &environment)?,
        };
        let remapped = environment.image.map_renditions(|rendition| {
            let pixel_format = smallest_pixel_format(&writer, rendition);
            let mut remapped = run_remap(remap, rendition, pixel_format, &writer)?;
            alpha::restore(&mut remapped, &rendition.spec);
            Ok(remapped)
        })?;
        drop(environment);

        if is_six_files {
            let pattern = &self.output.output;
            writer.write_to(
                &remapped,
                Destination::faces(faces::paths(pattern)),
                pattern,
            )
        } else {
            writer.write(&remapped)
        }
    }

    fn output_paths(&self, is_six_files: bool) -> Result<Vec<PathBuf>> {
        let path = &self.output.output;
        if !is_six_files {
            return Ok(vec![path.clone()]);
        }
        if is_standard_stream(path) {
            return Err(Error::usage("six faces cannot go to stdout"));
        }
        Ok(faces::paths(path).to_vec())
    }
}

/// Remaps on the backend that the flags chose, and shows the progress.
pub(super) fn run_remap(
    remap: Remap,
    image: &Image,
    pixel_format: PixelFormat,
    writer: &Writer<'_>,
) -> Result<Image> {
    writer.engine.run(remap.core_seconds(), |processor| {
        remap.run_into(
            pixel_format,
            image,
            processor,
            &console::progress("Remapping"),
        )
    })
}

/// Radiance's own pixel format, if nothing more is done to the values on their way to such a file.
fn smallest_pixel_format(writer: &Writer<'_>, image: &Image) -> PixelFormat {
    let target = &writer.target;
    let is_rgbe = target.format == Format::Radiance && target.options.extension != "xyze";
    let is_final =
        writer.conversion.look.exposure.is_none() && image.spec.colour.matrix().is_none();
    // Other sources may hold alpha or negative values, whose loss the writer must see to report.
    if is_rgbe && is_final && image.spec.pixel_format.is_rgbe() {
        PixelFormat::Radiance
    } else {
        PixelFormat::Float
    }
}
