//! The frames of one scene, in order of exposure.

use super::exposure::{self, SECONDS, SMALLEST_RATIO};
use super::frame::{Blank, ExposureSource, Frame};
use super::read::read_all;
use super::response::Response;
use super::white::mark_clipped;
use crate::base::Size;
use crate::base::text::file_name;
use crate::colour::{ColourSpace, InputSpace};
use crate::convert::Input;
use crate::error::{Error, Result};
use crate::image::raster::CameraSettings;
use std::path::Path;

/// How photographs become a [`Bracket`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BracketOptions {
    /// Each frame's exposure in seconds, in the order of the files. `None` takes them from EXIF.
    pub seconds: Option<Vec<f64>>,
    /// Take an exposure from the pixels where it is missing, or is over half a stop from theirs.
    pub estimate_exposures: bool,
    /// Undo the shift and rotation between frames. On by default.
    pub align: bool,
    /// The frames' colour space, of which only the primaries count. `None` believes the files.
    pub input_space: Option<InputSpace>,
    /// The camera's response, if it is known. Exposures are then checked and estimated by it.
    pub response: Option<Response>,
}

impl Default for BracketOptions {
    fn default() -> Self {
        Self {
            seconds: None,
            estimate_exposures: false,
            align: true,
            input_space: None,
            response: None,
        }
    }
}

/// Photographs of one scene at several exposures, ready to be merged.
///
/// ```
/// use hdrvis::{Backend, Bracket, BracketOptions, Engine, MergeOptions};
/// # let folder = tempfile::tempdir()?;
/// # let [dark, bright, output] = ["dark.png", "bright.png", "scene.exr"]
/// #     .map(|name| folder.path().join(name));
/// # for (path, gain) in [(&dark, 1.0), (&bright, 4.0)] {
/// #     let light = |x, y| [gain * ((x + y) as f32 / 16.0 - 8.0).exp2(); 3];
/// #     let scene = hdrvis::Image::from_fn(hdrvis::Size::new(64, 64)?, light)?;
/// #     let look = hdrvis::Look::default().with_operator(hdrvis::Operator::Clamp);
/// #     Engine::new(Backend::Cpu)?.tone_map(&scene, &look)?.save(path)?;
/// # }
///
/// let mut options = BracketOptions::default();
/// options.seconds = Some(vec![1.0 / 60.0, 1.0 / 15.0]); // Without this, from EXIF.
/// let bracket = Bracket::load(&[dark, bright], &options)?;
/// for frame in bracket.frames() {
///     assert_eq!(frame.warnings().count(), 0, "{frame:?}");
/// }
///
/// let response = bracket.response()?;
/// let scene = Engine::new(Backend::Auto)?.merge(bracket, &response, MergeOptions::default())?;
/// scene.save(output)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bracket {
    /// Of one size, from the shortest exposure to the longest.
    pub(crate) frames: Vec<Frame>,
    /// The index of the best exposed frame. The others are aligned to it, and with deghosting it
    /// says what was where.
    pub(crate) reference: usize,
    /// The response that was given, or that the frames were found to have.
    pub(crate) known_response: Option<Response>,
}

impl Bracket {
    /// Reads two to 64 photographs in any order, aligns them, and checks their exposures.
    ///
    /// What is doubtful ends up in each frame's [`Frame::warnings`].
    ///
    /// # Errors
    /// A file cannot be read or is no photograph; the sizes differ; or an exposure is missing, and
    /// is not to be estimated.
    pub fn load(paths: &[impl AsRef<Path>], options: &BracketOptions) -> Result<Self> {
        let inputs = paths.iter().map(|path| Input::argument(path.as_ref()));
        Self::from_inputs(inputs, options)
    }

    /// As [`Bracket::load`], from files, files' bytes, or linear pictures that are clipped at 1.
    ///
    /// Those that have no path are called `frame 1`, `frame 2` and so on.
    ///
    /// # Errors
    /// As [`Bracket::load`].
    pub fn from_inputs<'a>(
        inputs: impl IntoIterator<Item = impl Into<Input<'a>>>,
        options: &BracketOptions,
    ) -> Result<Self> {
        let inputs = inputs.into_iter().map(Into::into).collect();
        Self::new(read_all(inputs, options.input_space, &|_| ())?, options)
    }

    /// Takes two frames or more, of one size. Only their exposures can make it fail.
    pub(crate) fn new(mut frames: Vec<Frame>, options: &BracketOptions) -> Result<Self> {
        exposure::state(
            &mut frames,
            options.seconds.as_deref(),
            options.estimate_exposures,
        )?;
        // Until they are checked, the pixels are a surer guide to the order than the exposures.
        sort_by_brightness(&mut frames);
        mark_clipped(&mut frames);
        let best = (0..frames.len()).max_by_key(|&index| frames[index].exposure_quality());
        let mut bracket = Self {
            frames,
            reference: best.unwrap_or(0),
            known_response: options.response.clone(),
        };
        if options.align {
            bracket.align();
        }
        bracket.check_exposures(options.estimate_exposures);
        bracket.sort_by_exposure();
        bracket.warn_of_odd_frames();
        Ok(bracket)
    }

    fn sort_by_exposure(&mut self) {
        let mut numbered: Vec<_> = self.frames.drain(..).enumerate().collect();
        numbered.sort_by(|(_, a), (_, b)| a.exposure.total_cmp(&b.exposure));
        let reference = numbered
            .iter()
            .position(|(index, _)| *index == self.reference);
        self.reference = reference.unwrap_or(0);
        self.frames = numbered.into_iter().map(|(_, frame)| frame).collect();
    }

    fn warn_of_odd_frames(&mut self) {
        let primaries = self.colour().primaries();
        let with_tones = self.frames.iter().filter(|frame| frame.blank().is_none());
        let exposures: Vec<_> = with_tones.map(|frame| frame.exposure).collect();
        for frame in &mut self.frames {
            if frame.colour.primaries() != primaries {
                let warning = "its primaries are taken to be the reference frame's, which differ";
                frame.warnings.push(warning.to_owned());
            }
            let warning = match frame.blank() {
                Some(Blank::Transparent) => "it is transparent throughout, and so does not count",
                Some(Blank::Black) if exposures.iter().any(|&other| other < frame.exposure) => {
                    "it is black throughout, though a shorter exposure is not; leave it out"
                }
                Some(Blank::White) if exposures.iter().any(|&other| other > frame.exposure) => {
                    "it is white throughout, though a longer exposure is not; leave it out"
                }
                _ => continue,
            };
            frame.warnings.push(warning.to_owned());
        }
    }

    /// The frames, from the shortest exposure to the longest.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// The index in [`Self::frames`] of the best exposed one, to which the others are aligned.
    pub fn reference(&self) -> usize {
        self.reference
    }

    /// The size of every frame.
    pub fn size(&self) -> Size {
        self.frames[0].size
    }

    /// The colour space of the merged picture: the reference frame's.
    pub(crate) fn colour(&self) -> &ColourSpace {
        &self.frames[self.reference].colour
    }

    /// The aperture and ISO that its exposures are given for.
    pub(crate) fn usual_settings(&self) -> CameraSettings {
        let cameras: Vec<_> = self.frames.iter().map(|frame| frame.camera).collect();
        exposure::usual_settings(&cameras)
    }

    /// Gives its exposures for another bracket's aperture and ISO, so that the two compare.
    pub(crate) fn restate_for(&mut self, settings: &CameraSettings) {
        let gain = exposure::gain_over(&self.usual_settings(), settings);
        for frame in &mut self.frames {
            frame.exposure = (frame.exposure * gain).clamp(*SECONDS.start(), *SECONDS.end());
        }
    }

    /// Fails if all frames have one exposure, which says nothing of the response.
    pub(super) fn require_two_exposures(&self) -> Result<()> {
        match &self.frames[..] {
            [shortest, .., longest] if longest.exposure < shortest.exposure * SMALLEST_RATIO => {
                let other = file_name(&shortest.path);
                let cause =
                    format!("this frame has the same exposure as {other}, and none differs");
                Err(Error::invalid(cause).in_file(&longest.path))
            }
            _ => Ok(()),
        }
    }

    /// Whether the pixels contradict any frame's exposure.
    pub(crate) fn is_disputed(&self) -> bool {
        let mut sources = self.frames.iter().map(|frame| frame.exposure_source);
        sources.any(|source| matches!(source, ExposureSource::Disputed(_)))
    }
}

/// From the darkest to the brightest. Frames that look the same go by their stated exposures.
fn sort_by_brightness(frames: &mut Vec<Frame>) {
    let grids: Vec<Vec<_>> = (frames.iter())
        .map(|frame| frame.green_on_grid(128).collect())
        .collect();
    // Over the points that both have, so that transparent parts favour neither.
    let is_brighter = |own: &[Option<u16>], other: &[Option<u16>]| {
        let excess = |(own, other): (&Option<u16>, &Option<u16>)| {
            Some(i64::from((*own)?) - i64::from((*other)?))
        };
        own.iter().zip(other).filter_map(excess).sum::<i64>() > 0
    };
    let rank = |own: &Vec<_>| grids.iter().filter(|other| is_brighter(own, other)).count();
    let mut ranked: Vec<_> = grids.iter().map(rank).zip(frames.drain(..)).collect();
    ranked.sort_by(|(a_rank, a), (b_rank, b)| {
        a_rank.cmp(b_rank).then(a.exposure.total_cmp(&b.exposure))
    });
    frames.extend(ranked.into_iter().map(|(_, frame)| frame));
}
