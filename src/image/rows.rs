//! Some whole rows of a picture, wherever their pixels are held.

use super::pixel_format::PixelFormat;
use super::spec::ImageSpec;
use glam::Vec4;
use half::f16;
use std::borrow::Cow;

/// Some whole rows of a picture.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub spec: &'a ImageSpec,
    /// The first one's number in the picture.
    pub first: u32,
    pub words: &'a [u32],
}

impl<'a> Rows<'a> {
    /// The number of pixels in all of them.
    pub fn pixel_count(self) -> usize {
        self.words.len() / self.spec.pixel_format.words()
    }

    /// The pixels, in the picture's own primaries.
    pub fn pixels(self) -> impl Iterator<Item = Vec4> + 'a {
        let pixel_format = self.spec.pixel_format;
        let packed = self.words.chunks_exact(pixel_format.words());
        packed.map(move |words| pixel_format.unpack(words))
    }

    /// One of them, by its number in the picture.
    pub fn row(self, y: u32) -> Rows<'a> {
        let row_words = self.spec.row_words();
        Rows {
            first: y,
            words: &self.words[(y - self.first) as usize * row_words..][..row_words],
            ..self
        }
    }

    /// A pixel of one of them, by its position in the picture and in the picture's own primaries.
    #[inline]
    pub fn at(self, x: u32, y: u32) -> Vec4 {
        let pixel_format = self.spec.pixel_format;
        let index = self.spec.size.index(x, y - self.first);
        pixel_format.unpack(&self.words[index * pixel_format.words()..])
    }

    /// The pixels, in Rec. 709.
    pub fn pixels_in_rec_709(self) -> impl Iterator<Item = Vec4> + 'a {
        self.pixels()
            .map(|pixel| self.spec.colour.to_rec_709(pixel))
    }

    /// The words of the pixels in another format. Between HDF and Radiance they stay as they are.
    pub fn repacked(self, target: PixelFormat) -> Cow<'a, [u32]> {
        let source = self.spec.pixel_format;
        if source == target || (source.is_rgbe() && target.is_rgbe()) {
            return self.words.into();
        }
        let mut words = vec![0; self.pixel_count() * target.words()];
        for (pixel, words) in self.pixels().zip(words.chunks_exact_mut(target.words())) {
            target.pack(pixel, words);
        }
        words.into()
    }

    /// Whether every pixel's alpha is 1.
    pub fn are_opaque(self) -> bool {
        match self.spec.pixel_format {
            PixelFormat::Half => {
                let pixels = bytemuck::cast_slice::<_, [u16; 4]>(self.words);
                pixels.iter().all(|pixel| pixel[3] == f16::ONE.to_bits())
            }
            PixelFormat::Float => {
                let pixels = bytemuck::cast_slice::<_, [f32; 4]>(self.words);
                pixels.iter().all(|pixel| pixel[3] == 1.0)
            }
            PixelFormat::Hdf | PixelFormat::Radiance | PixelFormat::Xyze => true,
        }
    }

    /// The rows one at a time.
    pub fn each(self) -> impl Iterator<Item = Rows<'a>> {
        self.in_groups(1)
    }

    /// The rows so many at a time. The last group may have fewer.
    pub fn in_groups(self, count: u32) -> impl Iterator<Item = Rows<'a>> {
        let groups = self.words.chunks(count as usize * self.spec.row_words());
        let firsts = (self.first..).step_by(count as usize);
        firsts.zip(groups).map(move |(first, words)| Rows {
            first,
            words,
            ..self
        })
    }
}
