//! Decoding one AV1 picture.
//!
//! The decoder is entered through `extern "C"`, so a panic in it cannot be caught: it aborts the
//! process. Whatever is known to cause one is therefore kept from it, here and in `obu`.
//! `rav1d` 1.1 and its fork `rusty_av1d` 1.2 will not do instead: they panic on any damaged tile.

use super::obu;
use super::properties::Properties;
use super::sequence_header::{SampleFormat, SequenceHeader, Siting};
use super::threads::BusyThreads;
use crate::base::{Size, require_memory};
use crate::error::{Error, Result};
use re_rav1d::dav1d::{self, Decoder, Picture, PixelLayout, PlanarImageComponent, Plane, Settings};
use std::sync::Arc;

/// An encoder may pad a frame to whole blocks, by less than this.
const MAX_PADDING: u32 = 64;
/// The decoder rounds a frame's sides up to this.
const ALLOCATION_STEP: usize = 128;
/// Below this, starting workers costs more than they save.
const MIN_PIXELS_FOR_WORKERS: usize = 1 << 17;
/// One picture seldom has work for more.
const MAX_WORKERS: usize = 16;
/// The standard library's default.
const WORKER_STACK_BYTES: usize = 2 << 20;
/// A stream has no more than 32 operating points.
const LAST_OPERATING_POINT: u8 = 31;

static BUSY_THREADS: BusyThreads = BusyThreads::new();

/// An AV1 picture whose header fits what the container says, ready to be decoded.
pub(super) struct Stream {
    bytes: Arc<[u8]>,
    operating_point: u8,
    layer: Option<u16>,
    pub size: Size,
    pub format: SampleFormat,
}

/// The planes of a decoded picture: luma, then Cb and Cr if it has them.
pub(super) struct Planes(Vec<(Plane, usize)>);

impl Planes {
    /// The bytes of a row, and the padding after them.
    pub fn row(&self, plane: usize, y: usize) -> &[u8] {
        let (bytes, stride) = &self.0[plane];
        &bytes[y * stride..][..*stride]
    }
}

impl Stream {
    /// Checks an item's data against its properties.
    pub fn new(bytes: &[u8], properties: &Properties<'_>) -> Result<Self> {
        let header = SequenceHeader::find(bytes)?;
        let largest = Size::new(header.largest_frame.x, header.largest_frame.y)?;
        let size = properties.size.unwrap_or(largest);
        if size.uvec2().cmpgt(largest.uvec2()).any() {
            return Err(wrong_size(size));
        }
        let operating_point = properties.operating_point;
        if operating_point > LAST_OPERATING_POINT {
            return Err(Error::invalid(format!(
                "damaged AVIF: there is no operating point {operating_point}"
            )));
        }
        Ok(Self {
            bytes: obu::picture_only(bytes).into(),
            operating_point,
            layer: properties.layer,
            size,
            format: header.format,
        })
    }

    /// About the most that the decoder allocates, which it cannot do fallibly.
    pub fn working_bytes(&self) -> usize {
        let padded = |side: u32| (side + MAX_PADDING).next_multiple_of(ALLOCATION_STEP as u32);
        let width = padded(self.size.width()) as usize;
        let height = padded(self.size.height()) as usize;
        let chroma = match self.format.chroma {
            Some([across, down]) => 2 * across.count(width) * down.count(height),
            None => 0,
        };
        let frame = (width * height + chroma) * self.format.bits.div_ceil(8) as usize;
        // Film grain goes into a second frame, and the filters have masks and rows of their own.
        2 * frame + width * height
    }

    /// Decodes the picture on up to so many threads.
    pub fn decode(&self, threads: usize) -> Result<Planes> {
        let wanted = if self.size.pixels() >= MIN_PIXELS_FOR_WORKERS {
            threads.min(MAX_WORKERS)
        } else {
            1
        };
        let share = BUSY_THREADS.take(wanted, rayon::current_num_threads());
        if share.count > 1 {
            // The decoder panics if a worker cannot start.
            require_memory(self.working_bytes() + share.count * WORKER_STACK_BYTES)?;
        }
        // This moves to the pool, since a host's thread may have too small a stack: the decoder
        // takes up to 0.5 MiB, or 1.5 MiB if it is not optimised.
        match rayon::scope(|_| self.run(share.count)) {
            Ok(picture) => self.planes(&picture),
            Err(dav1d::Error::NotEnoughMemory) => Err(Error::out_of_memory(
                "not enough memory to decode this AVIF",
            )),
            // It waits for the rest of a frame.
            Err(dav1d::Error::Again) => Err(damaged()),
            Err(cause) => Err(damaged().with_source(cause)),
        }
    }

    fn run(&self, threads: usize) -> Result<Picture, dav1d::Error> {
        let padded = self.size.uvec2() + MAX_PADDING;
        let mut settings = Settings::new();
        settings.set_n_threads(threads as u32);
        settings.set_max_frame_delay(1);
        settings.set_frame_size_limit(padded.x.saturating_mul(padded.y));
        settings.set_operating_point(self.operating_point.into());
        settings.set_all_layers(self.layer.is_some());
        let mut decoder = Decoder::with_settings(&settings)?;
        match decoder.send_data(self.bytes.clone(), None, None, None) {
            Ok(()) | Err(dav1d::Error::Again) => {}
            Err(cause) => return Err(cause),
        }
        for _lower_layer in 0..self.layer.unwrap_or(0) {
            decoder.get_picture()?;
        }
        decoder.get_picture()
    }

    /// A stream may have a second header, so the picture is checked against the first.
    fn planes(&self, picture: &Picture) -> Result<Planes> {
        let fits = |coded: u32, stated: u32| (stated..stated + MAX_PADDING).contains(&coded);
        if !fits(picture.width(), self.size.width()) || !fits(picture.height(), self.size.height())
        {
            return Err(wrong_size(self.size));
        }
        let (layout, plane_count) = match self.format.chroma {
            None => (PixelLayout::I400, 1),
            Some([Siting::Full, _]) => (PixelLayout::I444, 3),
            Some([_, Siting::Full]) => (PixelLayout::I422, 3),
            Some(_) => (PixelLayout::I420, 3),
        };
        if picture.pixel_layout() != layout || picture.bit_depth() != self.format.bits as usize {
            return Err(damaged());
        }
        let components = (0..plane_count).map(PlanarImageComponent::from);
        let plane = |component| (picture.plane(component), picture.stride(component) as usize);
        Ok(Planes(components.map(plane).collect()))
    }
}

fn damaged() -> Error {
    Error::invalid("damaged AVIF: an AV1 stream cannot be decoded")
}

fn wrong_size(stated: Size) -> Error {
    Error::invalid(format!(
        "damaged AVIF: an AV1 picture does not have the stated size {stated}"
    ))
}
