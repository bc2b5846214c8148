//! The shape of a file of display values, and the strips in which its pixels reach a writer.

use super::options::WriteOptions;
use crate::base::{Size, zeroed};
use crate::error::Result;

/// Takes each encoded strip, top first.
pub(crate) type StripSink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Makes every strip of a picture, and hands each to the sink that it is given.
pub(crate) type Strips<'a> = &'a mut dyn FnMut(StripSink<'_>) -> Result<()>;

/// The integer type of display values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SampleFormat {
    U8,
    U16,
}

/// What a file's display values mean, which its tags must say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Signal {
    Srgb,
    /// PQ in Rec. 2020.
    Pq(LightLevels),
    /// No colour: numbers that an engine unpacks.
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
    pub signal: Signal,
    pub options: WriteOptions,
    /// Keywords and text, for PNG.
    pub text: Vec<(String, String)>,
}

/// Rows in a strip: few enough to stay in a core's cache, and a multiple of JPEG's 16.
pub(crate) fn strip_rows(size: Size) -> u32 {
    const PIXELS: u32 = 1 << 16;
    (PIXELS / size.width()).clamp(1, 4096).next_multiple_of(16)
}

impl DisplayLayout {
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
            SampleFormat::U16 => {
                packed.clear();
                for pixel in rgba.as_chunks::<2>().0.chunks_exact(4) {
                    for &sample in &pixel[..self.channels()] {
                        packed.extend(u16::from_ne_bytes(sample).to_be_bytes());
                    }
                }
            }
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
