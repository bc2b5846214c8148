//! Reading the frames of a bracket.

use super::frame::{Channels, Codes, ExposureSource, Frame};
use super::motion::Motion;
use super::turn::undo_false_turns;
use crate::base::text::file_name;
use crate::base::{Progress, zeroed};
use crate::colour::{ColourModel, ColourSpace, ColourTag, Encoding, Eotf, InputSpace};
use crate::convert::Input;
use crate::error::{Error, InFile, Result};
use crate::formats::{Decoded, Format};
use crate::image::raster::{Raster, Samples};
use crate::image::{Alpha, Image};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

const MAX_FRAMES: usize = 64;
/// A raw converter's white may be a little above 1 in floats.
const FLOAT_WHITE: f32 = 1.001;

fn high_range_already() -> Error {
    Error::invalid(
        "this is a high-range picture already; frames are 8- or 16-bit JPEG, PNG or TIFF, \
         or float TIFF that is clipped at 1",
    )
}

/// Samples whose white is `full_scale`, as 16-bit codes.
fn stretched<T: Copy + Into<f64>>(codes: &[T], full_scale: f64) -> Result<Vec<u16>> {
    let mut wide = zeroed::<u16>(codes.len())?;
    for (wide, &code) in wide.iter_mut().zip(codes) {
        *wide = (code.into() / full_scale * f64::from(u16::MAX)).round() as u16;
    }
    Ok(wide)
}

/// A raw converter's floats as 16-bit codes. Above 1, nothing would tell where they are clipped.
fn from_floats(samples: &[f32]) -> Result<Vec<u16>> {
    if samples.iter().any(|&sample| sample > FLOAT_WHITE) {
        return Err(high_range_already());
    }
    stretched(samples, 1.0)
}

fn as_raster(image: Image) -> Result<Raster> {
    let mut codes = zeroed::<u16>(4 * image.size().pixels())?;
    let rows = image.rows(0..image.size().height()).each();
    for (row, codes) in rows.zip(codes.chunks_exact_mut(4 * image.size().width() as usize)) {
        let samples: Vec<_> = row.pixels().flat_map(|pixel| pixel.to_array()).collect();
        codes.copy_from_slice(&from_floats(&samples)?);
    }
    let spec = image.spec;
    let encoding = Encoding::new(spec.colour.primaries(), Eotf::Linear);
    let mut raster = Raster::new(spec.size, 4, Samples::U16(codes));
    raster.alpha = spec.alpha;
    raster.colour = ColourTag::Stated(encoding, spec.colour.origin);
    raster.metadata = spec.metadata;
    Ok(raster)
}

impl Frame {
    /// A frame whose exposure is not yet known.
    ///
    /// # Errors
    /// The picture is not one that a camera would write.
    pub(crate) fn new(path: &Path, raster: Raster) -> Result<Self> {
        let model = raster.model;
        let rgb = match model {
            ColourModel::Grey => [0, 0, 0],
            ColourModel::Rgb => [0, 1, 2],
            ColourModel::Cmyk => {
                return Err(Error::unsupported("a frame must be RGB or grey, not CMYK"));
            }
        };
        let full_scale = raster.full_scale();
        let is_float = raster.is_float();
        let codes = match (raster.samples, raster.bits) {
            (Samples::U8(codes), 8) => Codes::Eight(codes),
            (Samples::U16(codes), 16) => Codes::Sixteen(codes),
            (Samples::U8(codes), _) => Codes::Sixteen(stretched(&codes, full_scale)?),
            (Samples::U16(codes), _) => Codes::Sixteen(stretched(&codes, full_scale)?),
            (Samples::F32(samples), _) => Codes::Sixteen(from_floats(&samples)?),
            (Samples::U32(_), _) => return Err(high_range_already()),
        };

        let mut warnings = raster.metadata.warnings;
        let decoding = raster.colour.decoding(model, is_float, &mut warnings);
        let linear = Encoding::new(decoding.space.primaries(), Eotf::Linear);
        let mut colour = ColourSpace::new(linear, decoding.space.origin);
        if decoding.mixes_channels(model) {
            let name = &decoding.space.name;
            warnings.push(format!(
                "a merge cannot honour {name}; the frame is taken as Rec. 709"
            ));
            colour = ColourSpace::default();
        }
        Ok(Self {
            path: path.to_owned(),
            size: raster.size,
            codes,
            channels: Channels {
                count: raster.channels,
                rgb,
                alpha: (raster.alpha != Alpha::None).then_some(model.channels()),
            },
            camera: raster.camera,
            description: raster.metadata.description,
            colour,
            is_tagged_linear: (decoding.curve(model, 0, 0.5) - 0.5).abs() < 0.01,
            warnings,
            exposure: 1.0,
            exposure_source: ExposureSource::Stated,
            motion: Motion::NONE,
        })
    }

    fn read(input: Input<'_>, name: &Path, input_space: Option<InputSpace>) -> Result<Self> {
        let mut options = input.read_options();
        options.input_space = options.input_space.or(input_space);
        let is_lent = input.is_image();
        let mut decoded = input.decode(&options)?;
        let may_be_floats = is_lent || decoded.metadata().format == Format::Tiff.to_string();
        let raster = match decoded {
            Decoded::Raster(raster) => raster,
            Decoded::Linear(image) if may_be_floats => as_raster(image)?,
            Decoded::Rows(reader) if may_be_floats => as_raster(reader.read_whole()?)?,
            _ => return Err(high_range_already()),
        };
        Self::new(name, raster)
    }
}

/// Refuses too few frames for a bracket, or too many.
pub(crate) fn check_count(paths: &[PathBuf]) -> Result<()> {
    match paths {
        [] => Err(Error::usage("no frame is named")),
        [only] => Err(Error::invalid("one frame is no bracket: give two or more").in_file(only)),
        _ if paths.len() > MAX_FRAMES => Err(Error::limit(format!(
            "{} frames are beyond the limit of {MAX_FRAMES}",
            paths.len()
        ))),
        _ => Ok(()),
    }
}

/// Reads the frames, which must all have one size once they are the same way up.
pub(crate) fn read_all(
    inputs: Vec<Input<'_>>,
    input_space: Option<InputSpace>,
    progress: Progress<'_>,
) -> Result<Vec<Frame>> {
    let mut paths = Vec::new();
    for (number, input) in (1..).zip(&inputs) {
        paths.push(
            input
                .name()
                .unwrap_or_else(|| format!("frame {number}").into()),
        );
    }
    check_count(&paths)?;
    let finished = AtomicU32::new(0);
    let read = |(input, path): (Input<'_>, &PathBuf)| {
        let frame = Frame::read(input, path, input_space).in_file(path)?;
        let count = finished.fetch_add(1, Ordering::Relaxed) + 1;
        progress(count as f32 / paths.len() as f32);
        Ok(frame)
    };
    let named = inputs.into_par_iter().zip(&paths);
    let mut frames: Vec<Frame> = named.map(read).collect::<Result<_>>()?;
    undo_false_turns(&mut frames)?;
    for frame in &frames {
        let first = &frames[0];
        if frame.size != first.size {
            let cause = format!(
                "this frame is {}, but {} is {}",
                frame.size,
                file_name(&first.path),
                first.size
            );
            return Err(Error::invalid(cause).in_file(&frame.path));
        }
    }
    Ok(frames)
}
