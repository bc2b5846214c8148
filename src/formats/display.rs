//! The shape of a file of display values, and the strips in which its pixels reach a writer.

use super::options::WriteOptions;
use crate::base::{Size, zeroed};
use crate::colour::Encoding;
use crate::description::Description;
use crate::error::Result;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Takes each encoded strip, top first.
pub(crate) type StripSink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Makes every strip of a picture, and hands each to the sink that it is given.
pub(crate) type Strips<'a> = &'a mut dyn FnMut(StripSink<'_>) -> Result<()>;

/// Takes each strip's number and its RGBA, in any order and on any thread.
pub(crate) type StripVisitor<'a> = &'a (dyn Fn(usize, &[u8]) -> Result<()> + Sync);

/// Tone-maps a picture to one of its renditions, for a visitor.
pub(crate) type Renditions<'a> = &'a mut dyn FnMut(Rendition, StripVisitor<'_>) -> Result<()>;

/// One of the two pictures that a gain map stands between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rendition {
    /// In 8 bits.
    Sdr,
    /// Linear half floats, in the file's primaries.
    Hdr,
}

/// What a function makes of each strip that `visit` brings, top first.
pub(crate) fn map_strips<T: Send>(
    visit: impl FnOnce(StripVisitor<'_>) -> Result<()>,
    of_strip: impl Fn(&[u8]) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let results = Mutex::new(BTreeMap::new());
    let locked = || results.lock().unwrap_or_else(PoisonError::into_inner);
    visit(&|number, rgba| {
        let result = of_strip(rgba)?;
        locked().insert(number, result);
        Ok(())
    })?;
    Ok(std::mem::take(&mut *locked()).into_values().collect())
}

/// The integer type of display values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SampleFormat {
    U8,
    U16,
}

/// What a file's display values mean, which its tags must say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DisplayEncoding {
    Colour(Encoding),
    /// No colour: data, or numbers that an engine unpacks.
    Untagged,
}

/// How bright an HDR picture is, in cd/m², by each pixel's largest channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LightLevels {
    /// MaxCLL.
    pub max_nits: f64,
    /// MaxFALL.
    pub mean_nits: f64,
}

/// The shape of an 8- or 16-bit file.
#[derive(Clone, Debug)]
pub(crate) struct DisplayLayout {
    pub size: Size,
    pub has_alpha: bool,
    pub sample_format: SampleFormat,
    pub encoding: DisplayEncoding,
    pub options: WriteOptions,
    /// No more than the format keeps.
    pub description: Arc<Description>,
}

/// Rows in a strip: few enough to stay in a core's cache, and a multiple of JPEG's 16.
pub(crate) fn strip_rows(size: Size) -> u32 {
    const PIXELS: u32 = 1 << 16;
    (PIXELS / size.width()).clamp(1, 4096).next_multiple_of(16)
}

impl DisplayLayout {
    /// Whether its values are plain sRGB.
    pub fn is_srgb(&self) -> bool {
        self.encoding == DisplayEncoding::Colour(Encoding::SRGB)
    }

    /// Bytes in a sample.
    pub fn sample_bytes(&self) -> usize {
        match self.sample_format {
            SampleFormat::U8 => 1,
            SampleFormat::U16 => 2,
        }
    }

    /// Samples in one of the file's pixels.
    pub fn channels(&self) -> usize {
        if self.has_alpha { 4 } else { 3 }
    }

    /// Turns RGBA with native-endian samples into the layout's channels with big-endian ones.
    pub fn pack_strip(&self, rgba: &[u8], packed: &mut Vec<u8>) -> Result<()> {
        match self.sample_format {
            SampleFormat::U8 if self.has_alpha => rgba.clone_into(packed),
            SampleFormat::U8 => drop_alpha(rgba, packed),
            SampleFormat::U16 if self.has_alpha => to_big_endian::<8>(rgba, packed),
            SampleFormat::U16 => to_big_endian::<6>(rgba, packed),
        }
        Ok(())
    }

    /// All that [`Self::pack_strip`] made, for a writer that needs the whole picture.
    pub fn gather(&self, strips: Strips<'_>) -> Result<Vec<u8>> {
        let mut samples = zeroed(self.size.pixels() * self.channels() * self.sample_bytes())?;
        samples.clear();
        strips(&mut |bytes| {
            samples.extend_from_slice(bytes);
            Ok(())
        })?;
        Ok(samples)
    }
}

/// From 16-bit RGBA to the first bytes of each pixel, with the high byte of each sample first.
fn to_big_endian<const BYTES: usize>(rgba: &[u8], packed: &mut Vec<u8>) {
    const LOW_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
    packed.resize(rgba.len() / 8 * BYTES, 0);
    for (out, &pixel) in packed
        .as_chunks_mut::<BYTES>()
        .0
        .iter_mut()
        .zip(rgba.as_chunks().0)
    {
        let samples = u64::from_le_bytes(pixel);
        let swapped = (samples & LOW_BYTES) << 8 | samples >> 8 & LOW_BYTES;
        out.copy_from_slice(&swapped.to_le_bytes()[..BYTES]);
    }
}

/// From 8-bit RGBA to RGB: four pixels at a time, as two wide stores.
fn drop_alpha(rgba: &[u8], rgb: &mut Vec<u8>) {
    rgb.resize(rgba.len() / 4 * 3, 0);
    let (groups, last_pixels) = rgba.as_chunks::<16>();
    let (packed_groups, last_packed) = rgb.as_chunks_mut::<12>();
    let without_alpha = |pixel| u64::from(u32::from_le_bytes(pixel) & 0xff_ffff);
    for (group, packed) in groups.iter().zip(packed_groups) {
        let [a, b, c, d] = bytemuck::cast::<_, [[u8; 4]; 4]>(*group).map(without_alpha);
        packed[..8].copy_from_slice(&(a | b << 24 | c << 48).to_le_bytes());
        packed[8..].copy_from_slice(&((c >> 16 | d << 8) as u32).to_le_bytes());
    }
    for (packed, pixel) in last_packed
        .chunks_exact_mut(3)
        .zip(last_pixels.chunks_exact(4))
    {
        packed.copy_from_slice(&pixel[..3]);
    }
}
