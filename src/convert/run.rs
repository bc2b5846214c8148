//! Carrying out a conversion: read, reshape, adjust, tone, write.

use super::conversion::Conversion;
use super::destination::Destination;
use super::engine::{Engine, Workload};
use super::input::{Input, Opened};
use super::job::{Job, gain};
use super::plan::{Header, Request};
use super::report::{Report, Route};
use super::{display, linear};
use crate::base::require_memory;
use crate::colour::{OutputSpace, Primaries};
use crate::error::{Error, Result};
use crate::formats::exr::{Edits, Reshape};
use crate::formats::rgbm::Packing;
use crate::formats::{Document, Format, Picture, ReadOptions, Sink, Target, Warning};
use crate::look::Look;
use std::path::PathBuf;

impl Engine {
    /// Reads a picture, changes it, and writes it: all that the command `convert` does.
    ///
    /// OpenEXR to OpenEXR keeps every layer and attribute. Where it can, the picture streams
    /// through in a few rows' memory. The report says what the file could not hold.
    ///
    /// ```
    /// use hdrvis::{Backend, Conversion, Destination, Engine, Format, Image, OrAuto, Size};
    ///
    /// let image = Image::from_fn(Size::new(64, 32)?, |_, _| [0.72; 3])?;
    /// let mut conversion = Conversion::default();
    /// conversion.resize = Some("50%".parse()?);
    /// conversion.look.exposure = Some(OrAuto::Auto);
    /// conversion.output.format = Some(Format::Png);
    ///
    /// let mut png = std::io::Cursor::new(Vec::new());
    /// let engine = Engine::new(Backend::Auto)?;
    /// let report = engine.convert(&image, &conversion, Destination::writer(&mut png))?;
    /// assert_eq!(report.pipeline.look.exposure.get().round(), -2.0);
    /// assert!(report.losses.is_empty());
    /// assert_eq!(Image::from_bytes(png.into_inner())?.size(), Size::new(32, 16)?);
    /// # Ok::<(), hdrvis::Error>(())
    /// ```
    ///
    /// # Errors
    /// The conversion does not fit the format; the input cannot be read, or the file written;
    /// memory runs out; or the device fails. Older files then stay as they were.
    pub fn convert<'i, 'd>(
        &self,
        input: impl Into<Input<'i>>,
        conversion: &Conversion,
        destination: impl Into<Destination<'d>>,
    ) -> Result<Report> {
        let input = input.into();
        let name = input.name();
        let outcome = convert(self, input, conversion, destination.into());
        outcome.map_err(|error| match name {
            Some(name) => error.in_file(&name),
            None => error,
        })
    }
}

fn convert(
    engine: &Engine,
    input: Input<'_>,
    conversion: &Conversion,
    destination: Destination<'_>,
) -> Result<Report> {
    let paths = destination.paths().to_vec();
    let targets = targets(&paths, conversion)?;
    if conversion.packing == Some(Packing::Split) && destination.is_stream() {
        let cause = "a split picture has two files, so it is written only to a path";
        return Err(Error::usage(cause));
    }
    let processor = engine.processor(Workload::Light);
    let job = Job {
        request: Request {
            conversion,
            target: targets[0],
            has_faces: targets.len() > 1,
            backend: processor.backend(),
        },
        targets: &targets,
        processor,
    };

    let options = job.request.read_options(input.read_options());
    let needs_document = |format| job.request.needs_document(format, &options);
    let opened = input.open(&options, needs_document)?;
    destination.write(|sink| match opened {
        Opened::Document(document) if document.format() == Format::Exr => {
            copy(&job, &document, &options, sink)
        }
        Opened::Document(texture) => {
            let (largest, smaller) = read_mips(&texture, &options, conversion)?;
            convert_read_layer(&job, largest, smaller, sink)
        }
        Opened::Lent(image) => convert_layer(&job, image.into(), Vec::new(), sink),
        Opened::Layer(picture) => convert_read_layer(&job, *picture, Vec::new(), sink),
    })
}

/// The files to write, of which there is at least one. Fails unless the conversion fits them.
fn targets<'a>(paths: &'a [PathBuf], conversion: &Conversion) -> Result<Vec<Target<'a>>> {
    let mut targets: Vec<Target<'a>> = Vec::new();
    for path in paths {
        let mut target = Target::new(path, conversion.output)?;
        target.options.is_space_chosen = conversion.output_space.is_some();
        conversion.check(&target)?;
        if let Some(first) = targets.first()
            && first.format != target.format
        {
            return Err(Error::usage("the faces must all have one format").in_file(path));
        }
        targets.push(target);
    }
    Ok(targets)
}

/// Writes OpenEXR as OpenEXR.
fn copy(
    job: &Job<'_>,
    document: &Document,
    options: &ReadOptions,
    sink: &mut Sink<'_>,
) -> Result<Report> {
    let conversion = job.request.conversion;
    let mut warnings = Vec::new();
    let look = if conversion.look.wants_auto_exposure() {
        let image = document.read(options)?;
        warnings.extend(image.warnings().map(|text| Warning::Input(text.into())));
        job.exposure(job.reshaped(image.into())?.source())?
    } else {
        conversion.look.apply(Look::default())?
    };
    let geometry = conversion.geometry();
    let space = (conversion.output_space).filter(|&space| space != OutputSpace::Source);
    let edits = Edits {
        layer: options.wanted_layer(),
        input_space: options.input_space,
        gain: gain(look.exposure),
        reshape: (!geometry.is_identity()).then_some(&geometry as &dyn Reshape),
        primaries: space.map(|space| space.primaries(Primaries::REC_709)),
        metadata: conversion.metadata,
        credits: conversion.credits(),
    };
    let copied = document.copy(&edits, &job.request.target, sink)?;
    for warning in copied.warnings {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    Ok(Report {
        losses: copied.losses,
        warnings,
        ..job.report(Route::Copy, look.into())
    })
}

/// A texture's usual surface, and those of its smaller mips that another texture can take over.
fn read_mips(
    texture: &Document,
    options: &ReadOptions,
    conversion: &Conversion,
) -> Result<(Picture<'static>, Vec<Picture<'static>>)> {
    let read = |mip| {
        let options = ReadOptions {
            mip,
            ..options.clone()
        };
        texture.decode(&options)?.into_picture(&options)
    };
    let largest = read(0)?;
    let metadata = &largest.spec().metadata;
    // The mips of a flat strip are not those of the faces that it is cut into.
    let becomes_cube = conversion.output.cube_map && metadata.cube_part.is_none();
    let count = match metadata.layers.len().checked_div(metadata.layers_in_mip) {
        Some(count) if !becomes_cube => count as u32,
        _ => 1,
    };
    let smaller = (1..count).map(read).collect::<Result<_>>()?;
    Ok((largest, smaller))
}

/// As [`convert_layer`], for a picture whose own warnings the caller has not had.
fn convert_read_layer(
    job: &Job<'_>,
    picture: Picture<'_>,
    smaller_mips: Vec<Picture<'_>>,
    sink: &mut Sink<'_>,
) -> Result<Report> {
    let warnings = picture.spec().metadata.warnings.clone();
    let mut report = convert_layer(job, picture, smaller_mips, sink)?;
    let of_input = warnings.into_iter().map(Warning::Input);
    report.warnings.splice(0..0, of_input);
    Ok(report)
}

/// Plans the conversion of one layer, and runs its stages.
fn convert_layer(
    job: &Job<'_>,
    mut picture: Picture<'_>,
    smaller_mips: Vec<Picture<'_>>,
    sink: &mut Sink<'_>,
) -> Result<Report> {
    let is_linear = job.request.conversion.is_linear(&job.request.target);
    let plan = job.request.plan(Header {
        keeps_mips: !smaller_mips.is_empty(),
        ..picture.source().into()
    })?;
    require_memory(plan.bytes)?;
    if plan.route == Route::Hold {
        picture = Picture::Held(picture.into_image()?);
    }
    if !is_linear {
        picture.measure_peak()?;
    }
    if let Some(look) = plan.data_look {
        let numbers = picture.into_image()?;
        picture = look.mapping_for(&numbers).picture(&numbers)?.into();
    }
    picture = job.reshaped(picture)?;

    let mut report = if is_linear {
        linear::write(job, picture, smaller_mips, &plan, sink)?
    } else {
        display::write(job, picture, &plan, sink)?
    };
    report.warnings.splice(0..0, plan.warnings);
    Ok(report)
}
