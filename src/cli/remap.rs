//! `hdrvis remap`, and the flags that `relight` shares with it.

use super::batch::refuse_clashes;
use super::console;
use super::flags::{LayerFlag, choice, some_choices};
use super::writer::{PictureOutput, Writer};
use crate::base::Size;
use crate::convert::strips::Source;
use crate::environment::faces;
use crate::environment::projection::Map;
use crate::environment::remap::Remap;
use crate::environment::view::{Coefficient, Degrees, FieldOfView, Projection, View};
use crate::error::{Error, InFile, Result};
use crate::formats::{self, is_standard_stream};
use crate::image::Image;
use crate::image::metadata::RadianceVariables;
use crate::tone::AlphaUse;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct EnvironmentInput {
    /// The map. Six faces are given as right, left, up, down, front, back, or as one name with {face} in it
    #[arg(value_name = "ENVIRONMENT", required = true, num_args = 1..=6)]
    inputs: Vec<PathBuf>,
    /// Its layout [default: by the EXR attribute or the shape]
    #[arg(long, value_name = "LAYOUT", value_parser = some_choices(|layout: Projection| !layout.is_lens()), ignore_case = true)]
    from: Option<Projection>,
    #[command(flatten)]
    layer: LayerFlag,
}

impl EnvironmentInput {
    pub fn read(&self, outputs: &[PathBuf]) -> Result<(Image, Map)> {
        let may_be_faces = self.from.is_none_or(|layout| layout == Projection::Faces);
        let face_paths = match &self.inputs[..] {
            [pattern]
                if self.from == Some(Projection::Faces)
                    || (may_be_faces && pattern.to_string_lossy().contains("{face}")) =>
            {
                Some(faces::paths(pattern))
            }
            [_] => None,
            several => Some(
                faces::in_order(several)
                    .filter(|_| may_be_faces)
                    .ok_or_else(|| Error::usage("give one map, or the six faces of a cube"))?,
            ),
        };
        refuse_clashes(
            face_paths.as_ref().map_or(&self.inputs, |paths| paths),
            outputs.iter().map(|output| (output.as_path(), "".as_ref())),
        )?;
        let (image, layout) = match &face_paths {
            Some(paths) => (
                faces::read(paths, &self.layer.options())?,
                Some(Projection::Faces),
            ),
            None => (
                formats::read(&self.inputs[0], &self.layer.options())?,
                self.from,
            ),
        };
        let map = Map::of_source(&image.spec, layout).in_file(&self.inputs[0])?;
        Ok((image, map))
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "View")]
pub(super) struct ViewFlags {
    /// The output's size; for `faces`, that of one face [default: the source's detail; 1280x720 for most lenses]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// Turn to the right
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    yaw: Option<Degrees>,
    /// Look up
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    pitch: Option<Degrees>,
    /// Tilt the camera clockwise
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    roll: Option<Degrees>,
    /// A lens's field of view, from side to side [default: 90; 70 in relight; 180 for fisheye]
    #[arg(long, value_name = "DEGREES")]
    fov: Option<FieldOfView>,
    /// For pincushion: the coefficient of r^2 [default: 0.3]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    k1: Option<Coefficient>,
    /// For pincushion: the coefficient of r^4 [default: 0]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    k2: Option<Coefficient>,
    /// For swirl: the turn at the frame's side [default: 6]
    #[arg(long, value_name = "RADIANS", allow_negative_numbers = true)]
    amount: Option<Coefficient>,
}

impl ViewFlags {
    pub fn view(&self, base: View) -> Result<View> {
        let view = View {
            projection: base.projection,
            yaw: self.yaw.unwrap_or(base.yaw),
            pitch: self.pitch.unwrap_or(base.pitch),
            roll: self.roll.unwrap_or(base.roll),
            fov: self.fov.or(base.fov),
            k1: self.k1.unwrap_or(base.k1),
            k2: self.k2.unwrap_or(base.k2),
            amount: self.amount.unwrap_or(base.amount),
        };
        match self.fov {
            Some(_) if !view.projection.is_lens() => Err(Error::usage(format!(
                "--fov is for a lens, and {} is a layout",
                view.projection
            ))),
            Some(fov) if fov.get() > view.widest_fov() => Err(Error::usage(format!(
                "--fov is at most {} for {}",
                view.widest_fov(),
                view.projection
            ))),
            _ => Ok(view),
        }
    }

    pub fn map(&self, view: View, source: &Map) -> Result<Map> {
        let size = match self.size {
            Some(face) if view.projection == Projection::Faces && face.width() == face.height() => {
                Size::new(face.width(), 6 * face.height())?
            }
            Some(size) => size,
            None => view
                .projection
                .default_size(source.view.projection.pixels_around(source.size))?,
        };
        Map::of_output(view, size).map_err(|error| Error::usage(format!("--size: {error}")))
    }
}

pub(super) fn remap(image: &Image, remap: Remap, writer: &Writer<'_>) -> Result<Image> {
    remap.run(
        image,
        writer.engine.gpu_for(remap.core_seconds()).as_ref(),
        &console::progress("Remapping"),
    )
}

const EXAMPLES: &str = "Examples:
  hdrvis remap probe.hdr --from angular --to latlong -o sky.exr
  hdrvis remap sky.exr --to faces --size 512x512 -o 'sky_{face}.hdr'
  hdrvis remap sky.exr --to perspective --yaw 40 --fov 70 -o view.jpg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: EnvironmentInput,
    /// The layout or lens to write
    #[arg(long, value_name = "LAYOUT|LENS", value_parser = choice::<Projection>(), ignore_case = true)]
    to: Projection,
    #[command(flatten)]
    output: PictureOutput,
    #[command(flatten)]
    view: ViewFlags,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (mut writer, view) = (self.output.prepare()?, self.view.view(View::new(self.to))?);
        let outputs = match self.to {
            Projection::Faces if is_standard_stream(writer.target.path) => {
                return Err(Error::usage("six faces cannot go to stdout"));
            }
            Projection::Faces => faces::paths(writer.target.path).to_vec(),
            _ => vec![writer.target.path.to_owned()],
        };
        let (image, source) = self.input.read(&outputs)?;
        let mut remapped = remap(
            &image,
            Remap {
                source,
                output: self.view.map(view, &source)?,
            },
            &writer,
        )?;
        // A panorama that came as a JPEG keeps the look that shows it unchanged.
        remapped.spec.metadata.display_depth = image.spec.metadata.display_depth;
        // The stored values keep their scale, so EXPOSURE still holds; the view and the pixels' shape do not.
        let variables = image.spec.metadata.radiance.clone();
        remapped.spec.metadata.radiance = variables.map(|variables| RadianceVariables {
            view: None,
            pixel_aspect: None,
            ..variables
        });
        drop(image);
        if self.to != Projection::Faces {
            return writer.write(&remapped);
        }
        // Automatic values are measured on all faces together, or they would not match at the edges.
        writer.conversion.settings = writer
            .engine
            .tone_mapper(Source::Whole(&remapped))?
            .resolve(&writer.conversion.settings, AlphaUse::Opaque)?
            .into();
        for (index, path) in outputs.iter().enumerate() {
            writer.target.path = path;
            writer.write(&faces::face(&remapped, index)?)?;
        }
        Ok(())
    }
}
