//! `hdrvis prefilter`

use super::console;
use super::environment_flags::{EnvironmentInput, TurnFlags};
use super::flags::{BackendFlag, choice};
use crate::convert::Engine;
use crate::description::Description;
use crate::environment::prefilter::harmonics::BASIS;
use crate::environment::prefilter::{CubeMap, FaceSize, PrefilterOptions};
use crate::error::{Error, Result};
use crate::formats::{Format, SaveOptions, Sink, Target, Texel, atomic};
use crate::look::Stops;
use serde_json::json;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  hdrvis prefilter sky.hdr -o specular.ktx2
  hdrvis prefilter sky.hdr -o specular.ktx2 --diffuse diffuse.ktx2 --sh sky.json --brdf brdf.exr
  hdrvis prefilter sky.exr -o specular.dds --size 512 --texel bc6h --yaw 90";

const CONVENTION: &str = "Real spherical harmonics, orthonormal, without the Condon-Shortley \
    phase, by band l and then m from -l to l. Radiance is the sum of coefficients[i] * basis[i], \
    and irradiance / pi is the sum of diffuse[i] * basis[i].";
const AXES: &str = "+x right, +y up, +z forward: the direction that samples the cube maps";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group(clap::ArgGroup::new("outputs").required(true).multiple(true)))]
pub(super) struct Arguments {
    #[command(flatten)]
    input: EnvironmentInput,
    /// The specular cube map to write, as KTX2 or DDS. Its mips go from a roughness of 0 at full
    /// size to 1 at 8x8
    #[arg(short, long, value_name = "FILE", group = "outputs")]
    output: Option<PathBuf>,
    /// The side of its faces: a power of two from 16 to 4096
    #[arg(long, value_name = "N", default_value_t)]
    size: FaceSize,
    /// Write the diffuse cube map, irradiance / pi at 32x32, as KTX2 or DDS
    #[arg(long, value_name = "FILE", group = "outputs")]
    diffuse: Option<PathBuf>,
    /// Write nine spherical-harmonic coefficients as JSON; `-` is stdout
    #[arg(long, value_name = "FILE", group = "outputs")]
    sh: Option<PathBuf>,
    /// Write the split-sum table, in a format of linear values such as EXR or KTX2
    #[arg(long, value_name = "FILE", group = "outputs")]
    brdf: Option<PathBuf>,
    /// Multiply all light by 2^STOPS [default: 0]
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    exposure: Option<Stops>,
    #[command(flatten)]
    turn: TurnFlags,
    /// How the cube maps' texels are stored [default: rgba16f]
    #[arg(long, value_name = "NAME", value_parser = choice::<Texel>(), ignore_case = true)]
    texel: Option<Texel>,
    /// Continue the cube maps' mips down to 1x1, for an API that wants a whole chain
    #[arg(long)]
    mips: bool,
    /// For KTX2: supercompress with Zstandard
    #[arg(long)]
    zstd: bool,
    #[command(flatten)]
    backend: BackendFlag,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let specular = self.cube_map_target(self.output.as_deref())?;
        let diffuse = self.cube_map_target(self.diffuse.as_deref())?;
        let brdf = self.table_target()?;
        let is_ktx2 = |target: &Target<'_>| target.format == Format::Ktx2;
        if self.zstd && ![specular, diffuse, brdf].iter().flatten().any(is_ktx2) {
            console::note("warning: --zstd is for ktx2 files, and does nothing here");
        }
        let engine = Engine::new(self.backend.backend)?;
        let outputs = [&self.output, &self.diffuse, &self.sh, &self.brdf];
        let outputs: Vec<_> = outputs.into_iter().flatten().cloned().collect();
        let environment = self.input.read(&outputs)?;

        let options = PrefilterOptions {
            size: self.size,
            yaw: self.turn.yaw.unwrap_or_default(),
            pitch: self.turn.pitch.unwrap_or_default(),
            roll: self.turn.roll.unwrap_or_default(),
            exposure: self.exposure.unwrap_or_default(),
        };
        let lighting = engine.prefilter_with_progress(
            &environment,
            options,
            &console::progress("Filtering"),
        )?;
        drop(environment);
        for warning in &lighting.warnings {
            console::warn(self.input.first(), warning);
        }

        atomic::replace_together(|files| {
            let cube_maps = [(&lighting.specular, specular), (&lighting.diffuse, diffuse)];
            for (cube_map, target) in cube_maps {
                if let Some(target) = target {
                    write_cube_map(cube_map, &target, &mut Sink::Files(files))?;
                }
            }
            if let Some(path) = &self.sh {
                let text = format!("{:#}\n", harmonics_json(&lighting.harmonics));
                files.write_bytes(path, text.as_bytes())?;
            }
            if let Some(target) = brdf {
                let table = engine.brdf_table()?.into();
                target.write_linear(table, &Description::default(), &mut Sink::Files(files))?;
            }
            Ok(())
        })
    }

    fn cube_map_target<'a>(&self, path: Option<&'a Path>) -> Result<Option<Target<'a>>> {
        let Some(path) = path else {
            return Ok(None);
        };
        if !Format::from_path(path).is_some_and(Format::is_texture) {
            let cause = "a cube map needs a name that ends with .ktx2 or .dds";
            return Err(Error::usage(cause).in_file(path));
        }
        let options = SaveOptions {
            texel: self.texel,
            mips: self.mips,
            zstd: self.zstd,
            ..SaveOptions::default()
        };
        Target::new(path, options).map(Some)
    }

    fn table_target(&self) -> Result<Option<Target<'_>>> {
        let Some(path) = &self.brdf else {
            return Ok(None);
        };
        let options = SaveOptions {
            zstd: self.zstd,
            ..SaveOptions::default()
        };
        let target = Target::new(path, options)?;
        if !target.is_high_range() {
            let cause = "the table holds linear values; write EXR, PFM, TIFF, KTX2 or DDS";
            return Err(Error::usage(cause).in_file(path));
        }
        Ok(Some(target))
    }
}

/// Writes it, and warns of what its texels could not hold.
fn write_cube_map(cube_map: &CubeMap, target: &Target<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let written = cube_map.write(target, sink)?;
    let losses = [
        (
            written.overflowing_texels as u64,
            "texels were too large for the file, and their neighbours took the excess light; \
             --texel rgba32f or a lower --exposure keeps them sharp",
        ),
        (
            written.saved.clamped,
            "values were too large for the texel and are clamped to its largest; \
             --texel rgba32f or a lower --exposure keeps them",
        ),
        (
            written.saved.zeroed,
            "negative values became 0; --texel rgba16f keeps them",
        ),
    ];
    for (count, what) in losses {
        if count > 0 {
            console::warn(target.path, &format!("{count} {what}"));
        }
    }
    Ok(())
}

fn harmonics_json(harmonics: &[[f32; 3]; 9]) -> serde_json::Value {
    // By way of its text, a float gains no digits that mean nothing.
    let number = |value: f32| console::json_number(value.to_string().parse().unwrap_or(f64::NAN));
    let mut basis = Vec::new();
    let mut radiance = Vec::new();
    let mut diffuse = Vec::new();
    for (harmonic, colour) in BASIS.iter().zip(harmonics) {
        basis.push(format!("{:.6} * {}", harmonic.factor, harmonic.formula));
        radiance.push(colour.map(number));
        diffuse.push(colour.map(|value| number(value * harmonic.diffuse_gain as f32)));
    }
    json!({
        "version": 1,
        "convention": CONVENTION,
        "axes": AXES,
        "colour_space": "linear Rec. 709",
        "basis": basis,
        "coefficients": radiance,
        "diffuse": diffuse,
    })
}
