//! Driving the decoder from a file's header to the end of its first frame.

use crate::base::{Size, zeroed};
use crate::error::{Error, Result};
use crate::image::Samples;
use ::jxl::api::{
    Event, JxlBasicInfo, JxlColorProfile, JxlDataFormat, JxlDecoder, JxlDecoderOptions,
    JxlOutputBuffer, JxlParallelRunner, JxlParallelRunnerFun, JxlPixelFormat, ProfileLevel,
};
use ::jxl::error::Error as JxlError;
use rayon::prelude::*;

/// The crate's error as ours.
pub(super) fn error(error: JxlError) -> Error {
    let converted = match error {
        JxlError::OutOfMemory(_) | JxlError::ImageOutOfMemory(..) => {
            Error::out_of_memory("not enough memory to decode this JPEG XL")
        }
        JxlError::ImageSizeTooLarge(..) | JxlError::ImageDimensionTooLarge(_) => {
            Error::limit(&error)
        }
        _ => Error::invalid(format!("damaged JPEG XL: {error}")),
    };
    converted.with_source(error)
}

/// Lends the decoder rayon's threads.
struct RayonRunner;

impl JxlParallelRunner for RayonRunner {
    fn run(&mut self, count: usize, task: &JxlParallelRunnerFun<'_>) -> Result<(), JxlError> {
        (0..count).into_par_iter().try_for_each(task)
    }

    fn num_threads(&self) -> usize {
        rayon::current_num_threads()
    }
}

/// A file whose header has been read.
pub(super) struct Codestream<'a> {
    decoder: JxlDecoder,
    unread: &'a [u8],
    pub info: JxlBasicInfo,
    /// Of the upright picture.
    pub size: Size,
    /// The colour space of the picture that the file was made from.
    pub profile: JxlColorProfile,
}

/// The pixels of the first frame, upright.
pub(super) struct DecodedFrame {
    /// The colour's, if it was asked for, then those of each extra channel that was.
    pub buffers: Vec<Samples>,
    /// The colour space that the decoder put them in.
    pub profile: JxlColorProfile,
    pub has_more_frames: bool,
}

impl<'a> Codestream<'a> {
    /// Reads the header of a bare codestream or of a container.
    pub fn open(mut bytes: &'a [u8]) -> Result<Self> {
        let mut options = JxlDecoderOptions::default();
        options.max_profile_level = ProfileLevel::Main10;
        // A frame may be larger than the picture, so the check of `size` does not cover it.
        options.sample_limit = usize::try_from(4 * Size::MAX_PIXELS).ok();
        let mut decoder = JxlDecoder::new(options);
        advance(&mut decoder, &mut bytes, None)?;
        let (Some(info), Some(profile)) = (decoder.basic_info(), decoder.embedded_color_profile())
        else {
            return Err(Error::cut_off());
        };
        Ok(Self {
            size: Size::claimed(info.size.0 as u64, info.size.1 as u64)?,
            info: info.clone(),
            profile: profile.clone(),
            decoder,
            unread: bytes,
        })
    }

    /// Decodes the channels that the format asks for.
    pub fn first_frame(mut self, format: JxlPixelFormat) -> Result<DecodedFrame> {
        self.decoder
            .set_pixel_format(format.clone())
            .map_err(error)?;
        if advance(&mut self.decoder, &mut self.unread, None)? != Event::FrameHeader {
            return Err(Error::invalid("this JPEG XL has no frame to show"));
        }

        let mut buffers = Vec::new();
        if let Some(data_format) = format.color_data_format {
            let count = self.size.pixels() * format.color_type.samples_per_pixel();
            buffers.push(allocate(data_format, count)?);
        }
        for &data_format in format.extra_channel_format.iter().flatten() {
            buffers.push(allocate(data_format, self.size.pixels())?);
        }
        let rows = self.size.height() as usize;
        let mut outputs = Vec::new();
        for samples in &mut buffers {
            let bytes = bytes_of(samples);
            let row_bytes = bytes.len() / rows;
            outputs.push(JxlOutputBuffer::new(bytes, rows, row_bytes));
        }
        let event = advance(&mut self.decoder, &mut self.unread, Some(&mut outputs))?;
        drop(outputs);

        let (Event::FrameComplete { has_more_frames }, Some(profile)) =
            (event, self.decoder.output_color_profile())
        else {
            return Err(Error::cut_off());
        };
        Ok(DecodedFrame {
            buffers,
            profile: profile.clone(),
            has_more_frames,
        })
    }
}

/// Decodes up to the next event. The decoder has the whole file, so it must not want more.
fn advance(
    decoder: &mut JxlDecoder,
    unread: &mut &[u8],
    outputs: Option<&mut [JxlOutputBuffer<'_>]>,
) -> Result<Event> {
    match decoder.process(unread, outputs, Some(&mut RayonRunner)) {
        Ok(Event::NeedMoreInput { .. }) => Err(Error::cut_off()),
        Ok(event) => Ok(event),
        Err(cause) => Err(error(cause)),
    }
}

fn allocate(format: JxlDataFormat, count: usize) -> Result<Samples> {
    Ok(match format {
        JxlDataFormat::U8 { .. } => Samples::U8(zeroed(count)?),
        JxlDataFormat::U16 { .. } | JxlDataFormat::F16 { .. } => Samples::U16(zeroed(count)?),
        JxlDataFormat::F32 { .. } => Samples::F32(zeroed(count)?),
    })
}

fn bytes_of(samples: &mut Samples) -> &mut [u8] {
    match samples {
        Samples::U8(samples) => samples,
        Samples::U16(samples) => bytemuck::cast_slice_mut(samples),
        Samples::U32(samples) => bytemuck::cast_slice_mut(samples),
        Samples::F32(samples) => bytemuck::cast_slice_mut(samples),
    }
}
