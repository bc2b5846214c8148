//! Carrying out a conversion: read, reshape, adjust, tone, write.

use super::census::Census;
use super::conversion::Conversion;
use super::destination::Destination;
use super::display;
use super::engine::{Engine, Processor, Workload};
use super::input::{Input, Opened};
use super::mapper::ToneMapper;
use super::plan::{Plan, Request};
use super::report::{Report, Route};
use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::exr::{Edits, Reshape};
use crate::formats::rgbm::{self, Packing};
use crate::formats::{Document, Picture, ReadOptions, Saved, Sink, Source, Target, Warning};
use crate::geometry::{Crop, Cropping, Resizing};
use crate::image::{Image, Stage, stage};
use crate::look::{Look, Pipeline, Stops};
use crate::tone::AlphaUse;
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
    let opened = input.open(&options, |format| job.request.copies(format))?;
    destination.write(|sink| match opened {
        Opened::Document(document) => job.copy(&document, &options, sink),
        Opened::Lent(image) => job.convert_layer(image.into(), sink),
        Opened::Layer(picture) => {
            let warnings = picture.spec().metadata.warnings.clone();
            let mut report = job.convert_layer(*picture, sink)?;
            let of_input = warnings.into_iter().map(Warning::Input);
            report.warnings.splice(0..0, of_input);
            Ok(report)
        }
    })
}

/// The files to write, of which there is at least one. Fails unless the conversion fits them.
fn targets<'a>(paths: &'a [PathBuf], conversion: &Conversion) -> Result<Vec<Target<'a>>> {
    let mut targets: Vec<Target<'a>> = Vec::new();
    for path in paths {
        let target = Target::new(path, conversion.output)?;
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

/// A conversion that is ready to run.
struct Job<'a> {
    request: Request<'a>,
    /// One, or one for each face of a cube.
    targets: &'a [Target<'a>],
    processor: Processor<'a>,
}

impl Job<'_> {
    /// A report with nothing in it yet.
    fn report(&self, route: Route, pipeline: Pipeline) -> Report {
        Report {
            pipeline,
            histograms: None,
            losses: Vec::new(),
            warnings: Vec::new(),
            route,
            backend: self.request.backend,
        }
    }

    /// Writes OpenEXR as OpenEXR.
    fn copy(
        &self,
        document: &Document,
        options: &ReadOptions,
        sink: &mut Sink<'_>,
    ) -> Result<Report> {
        let conversion = self.request.conversion;
        let mut warnings = Vec::new();
        let look = if conversion.look.wants_auto_exposure() {
            let image = document.read(options)?;
            warnings.extend(image.warnings().map(|text| Warning::Input(text.into())));
            self.exposure(self.reshaped(image.into())?.source())?
        } else {
            conversion.look.apply(Look::default())?
        };
        let geometry = conversion.geometry();
        let edits = Edits {
            layer: options.wanted_layer(),
            input_space: options.input_space,
            gain: gain(look.exposure),
            reshape: (!geometry.is_identity()).then_some(&geometry as &dyn Reshape),
        };
        let copied = document.copy(&edits, &self.request.target, sink)?;
        warnings.extend(copied.warnings);
        Ok(Report {
            losses: copied.losses,
            warnings,
            ..self.report(Route::Copy, look.into())
        })
    }

    /// Plans the conversion of one layer, and runs its stages.
    fn convert_layer(&self, mut picture: Picture<'_>, sink: &mut Sink<'_>) -> Result<Report> {
        let Request {
            conversion, target, ..
        } = self.request;
        let plan = self.request.plan(picture.source().into())?;
        if plan.route == Route::Hold {
            picture = Picture::Held(picture.into_image()?);
        }
        if !conversion.is_linear(&target) {
            picture.measure_peak()?;
        }
        if let Some(look) = plan.data_look {
            let numbers = picture.into_image()?;
            picture = look.mapping_for(&numbers).picture(&numbers)?.into();
        }
        picture = self.reshaped(picture)?;

        let mut report = if conversion.is_linear(&target) {
            self.write_linear(picture, &plan, sink)?
        } else {
            self.write_display(picture, &plan, sink)?
        };
        report.warnings = plan.warnings;
        Ok(report)
    }

    /// The picture cropped, and then resized.
    fn reshaped<'p>(&self, mut picture: Picture<'p>) -> Result<Picture<'p>> {
        let conversion = self.request.conversion;
        if let Some(crop) = conversion.crop {
            let stage: Box<dyn Stage> = Box::new(Cropping::new(picture.spec(), crop)?);
            picture = picture.then(stage)?;
        }
        if let Some(resize) = conversion.resize
            && let Some(resizing) = Resizing::new(picture.spec(), resize)?
        {
            let stage: Box<dyn Stage> = Box::new(resizing);
            picture = picture.then(stage)?;
        }
        Ok(picture)
    }

    /// A look that has the exposure of a file of linear values, measured if it is automatic.
    fn exposure(&self, source: Source<'_>) -> Result<Look> {
        let settings = &self.request.conversion.look;
        if !settings.wants_auto_exposure() {
            return settings.apply(Look::default());
        }
        let mut mapper = ToneMapper::new(source, self.processor)?;
        let pipeline = mapper.resolve(Pipeline::default(), settings, AlphaUse::Opaque)?;
        Ok(pipeline.look)
    }

    /// Exposes the linear values, and writes or packs them.
    fn write_linear(
        &self,
        mut picture: Picture<'_>,
        plan: &Plan,
        sink: &mut Sink<'_>,
    ) -> Result<Report> {
        let mut look = Look::default();
        if plan.is_exposed {
            look = self.exposure(picture.source())?;
        }
        let census = Census::of(&mut picture, &plan.losses, &self.request.target);
        let stage = gain(look.exposure).map(|gain| stage::exposure(picture.spec(), gain));
        picture = picture.then(stage)?;

        let mut saved = Saved::default();
        if let [only] = self.targets {
            saved = self.write_linear_file(picture, only, sink)?;
        } else {
            let strip = picture.into_image()?;
            for (index, target) in (0..).zip(self.targets) {
                let of_face = self.write_linear_file(face(&strip, index)?.into(), target, sink)?;
                saved.clamped += of_face.clamped;
                saved.zeroed += of_face.zeroed;
            }
        }
        let mut report = self.report(plan.route, look.into());
        report.losses = census.confirmed(plan.losses.clone());
        report.losses.extend(saved.losses());
        Ok(report)
    }

    fn write_linear_file(
        &self,
        picture: Picture<'_>,
        target: &Target<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Saved> {
        let conversion = self.request.conversion;
        let Some(packing) = conversion.packing else {
            return target.write_linear(picture, sink);
        };
        let image = picture.into_image()?;
        rgbm::write(&image, packing, conversion.packing_range, target, sink)?;
        Ok(Saved::default())
    }

    /// Settles the look on the whole picture, and then tones and writes it, or each of its faces.
    fn write_display(
        &self,
        mut picture: Picture<'_>,
        plan: &Plan,
        sink: &mut Sink<'_>,
    ) -> Result<Report> {
        let Request {
            conversion, target, ..
        } = self.request;
        let census = Census::of(&mut picture, &plan.losses, &target);
        let mut mapper = ToneMapper::new(picture.source(), self.processor)?;
        let toning = display::settle(&mut mapper, conversion, &target)?;

        let mut histograms = None;
        if let [only] = self.targets {
            histograms = toning.write(&mut mapper, only, sink)?;
        } else {
            let strip = picture.source().into_image()?;
            let statistics = mapper.anchoring_statistics(&toning.pipeline)?;
            for (index, target) in (0..).zip(self.targets) {
                let face = face(&strip, index)?;
                let mut face_mapper = ToneMapper::new(Source::Whole(&face), self.processor)?;
                face_mapper.adapt_to(&statistics);
                toning.write(&mut face_mapper, target, sink)?;
            }
        }
        if conversion.histograms && histograms.is_none() {
            histograms = Some(mapper.count(&toning.pipeline, toning.alpha_use)?);
        }
        Ok(Report {
            histograms: histograms.filter(|_| conversion.histograms),
            losses: census.confirmed(plan.losses.clone()),
            ..self.report(plan.route, toning.pipeline)
        })
    }
}

/// What an exposure multiplies by, unless that is 1.
fn gain(exposure: Stops) -> Option<f64> {
    (exposure != Stops::default()).then(|| exposure.get().exp2())
}

/// One face of a strip.
fn face(strip: &Image, index: u32) -> Result<Image> {
    let size = strip.size();
    let side = size.width();
    if size.height() != 6 * side {
        let cause = format!("a picture of {size} is no strip of six square faces");
        return Err(Error::usage(cause));
    }
    strip.crop(Crop::new(0, index * side, Size::new(side, side)?))
}
