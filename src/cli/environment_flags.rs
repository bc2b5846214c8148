//! The flags that `remap`, `prefilter` and `relight` share.

use super::batch::refuse_clashes;
use super::console;
use super::flags::{LayerFlag, some_choices};
use crate::base::Size;
use crate::base::text::file_name;
use crate::environment::face_names::ordered_by_name;
use crate::environment::{Camera, Coefficient, Degrees, FieldOfView, Projection, RayGrid};
use crate::environment::{Environment, faces, seams};
use crate::error::{Error, InFile, Result};
use crate::formats::{self, Format};
use crate::image::Image;
use std::path::{Path, PathBuf};

/// The environment map to read.
#[derive(clap::Args)]
pub(super) struct EnvironmentInput {
    /// The map, which may be a DDS or KTX2 cube map. Six faces are placed by their names, such as
    /// px, posx, +x or right; else give right, left, up, down, front, back. {face} stands for all
    /// six
    #[arg(value_name = "ENVIRONMENT", required = true, num_args = 1..=6)]
    inputs: Vec<PathBuf>,
    /// Its layout [default: by the EXR attribute or the shape]
    #[arg(long, value_name = "LAYOUT", ignore_case = true)]
    #[arg(value_parser = some_choices(|layout: Projection| !layout.is_lens()))]
    from: Option<Projection>,
    #[command(flatten)]
    layer: LayerFlag,
}

impl EnvironmentInput {
    /// Reads the map and finds its layout, unless one of the outputs would replace it.
    pub fn read(&self, outputs: &[PathBuf]) -> Result<Environment> {
        let outputs = outputs.iter().map(|path| (path.as_path(), Path::new("")));
        let first = self.first();
        let image;
        let layout;
        if let Some(paths) = self.face_paths()? {
            refuse_clashes(&paths, outputs)?;
            image = faces::read(&paths, &self.layer.options())?;
            layout = Projection::Faces;
        } else {
            refuse_clashes(&self.inputs, outputs)?;
            let mut options = self.layer.options();
            options.joins_faces = true;
            image = formats::read(first, &options)?;
            if image
                .spec
                .metadata
                .description
                .is_partial_panorama(image.size())
            {
                let warning = "its GPano tags say that it is only a part of the sphere, \
                               and it is taken for the whole";
                console::warn(first, warning);
            }
            layout = checked_by_seams(&image, self.layout_of(&image).in_file(first)?, first);
        }
        Environment::with_layout(image, layout).in_file(first)
    }

    /// The path by which messages name the map.
    pub fn first(&self) -> &Path {
        &self.inputs[0]
    }

    /// `None` if the map is one file.
    fn face_paths(&self) -> Result<Option<[PathBuf; 6]>> {
        if let [only] = &self.inputs[..] {
            let is_texture =
                only.is_file() && Format::from_path(only).is_some_and(Format::is_texture);
            let is_pattern = match self.from {
                Some(layout) => layout == Projection::Faces && !is_texture,
                None => faces::has_placeholder(only),
            };
            return Ok(is_pattern.then(|| faces::existing_paths(only)));
        }
        match (self.inputs[..].try_into(), self.from) {
            (Ok(six), None | Some(Projection::Faces)) => {
                Ok(Some(ordered_by_name(six).unwrap_or_else(|| {
                    console::note(
                        "the names do not tell all six faces, so they are taken as \
                         right, left, up, down, front, back",
                    );
                    six.clone()
                })))
            }
            _ => Err(Error::usage("give one map, or the six faces of a cube")),
        }
    }

    fn layout_of(&self, image: &Image) -> Result<Projection> {
        if let Some(layout) = self.from {
            if image.spec.metadata.cube_part.is_some() && layout != Projection::Faces {
                let cause = format!("this is a cube map and not {layout}, so leave out --from");
                return Err(Error::usage(cause));
            }
            return Ok(layout);
        }
        let advice = if image.size().width() == image.size().height() {
            "so give --from angular or --from mirror-ball"
        } else {
            "so give --from latlong, angular or mirror-ball"
        };
        Projection::detect(&image.spec).map_err(|error| error.with_advice(advice))
    }
}

/// The layout to read a picture in, with a note if its seams speak for another of the same shape.
fn checked_by_seams(image: &Image, layout: Projection, path: &Path) -> Projection {
    let Some(better) = seams::better_layout(image, layout) else {
        return layout;
    };
    let name = file_name(path);
    if better == Projection::CrossBackUpright {
        console::note(format!(
            "{name}: by its seams the back face is upright, so it is read as {better}"
        ));
        return better;
    }
    console::note(format!(
        "note: {name} is read as {layout}, but its seams say that it is a {better}; \
         if so, give --from {better}"
    ));
    layout
}

/// Which way the output faces.
#[derive(clap::Args)]
pub(super) struct TurnFlags {
    /// Turn to the right
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    pub yaw: Option<Degrees>,
    /// Look up
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    pub pitch: Option<Degrees>,
    /// Tilt the camera clockwise
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    pub roll: Option<Degrees>,
}

/// The output's size, where it looks, and through what lens.
#[derive(clap::Args)]
#[command(next_help_heading = "View")]
pub(super) struct CameraFlags {
    /// The output's size; for `faces`, that of one face [default: the source's detail; 1280x720 for
    /// most lenses]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    #[command(flatten)]
    turn: TurnFlags,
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

impl CameraFlags {
    /// The command's default camera, with what the flags change.
    pub fn camera(&self, default: Camera) -> Result<Camera> {
        let projection = default.projection;
        if let Some(fov) = self.fov {
            if !projection.is_lens() {
                let cause = format!("--fov is for a lens, and {projection} is a layout");
                return Err(Error::usage(cause));
            }
            let widest = default.widest_fov();
            if fov.get() > widest {
                let cause = format!("--fov is at most {widest} for {projection}");
                return Err(Error::usage(cause));
            }
        }
        Ok(Camera {
            projection,
            yaw: self.turn.yaw.unwrap_or(default.yaw),
            pitch: self.turn.pitch.unwrap_or(default.pitch),
            roll: self.turn.roll.unwrap_or(default.roll),
            fov: self.fov.or(default.fov),
            k1: self.k1.unwrap_or(default.k1),
            k2: self.k2.unwrap_or(default.k2),
            amount: self.amount.unwrap_or(default.amount),
        })
    }

    /// The output's ray grid. Without a size, a layout gets the source's detail.
    pub fn rays(&self, camera: Camera, environment: &Environment) -> Result<RayGrid> {
        let rays = environment.output_rays(camera, self.size);
        rays.map_err(|error| Error::usage(format!("--size: {error}")))
    }
}
