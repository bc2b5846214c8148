//! Which of a texel's channels becomes which of a picture's.

/// What each channel of the picture is taken from, in the letters of KTX2.
const SOURCES: &[u8; 6] = b"rgba01";

/// For each channel of the picture, an index into R, G, B, alpha, zero and one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Swizzle(Vec<usize>);

impl Swizzle {
    /// The first one, three or four channels as they are.
    pub fn first(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The first channel as grey, and the second as alpha.
    pub fn grey_with_alpha() -> Self {
        Self(vec![0, 0, 0, 1])
    }

    /// From four letters such as `rrrg`. An alpha that is always 1 is left out.
    pub fn parse(letters: &[u8], texel_has_alpha: bool) -> Option<Self> {
        let kept = match letters {
            [colour @ .., b'1'] if colour.len() == 3 => colour,
            [colour @ .., b'a'] if colour.len() == 3 && !texel_has_alpha => colour,
            [_, _, _, _] => letters,
            _ => return None,
        };
        let index = |letter| SOURCES.iter().position(|source| source == letter);
        kept.iter().map(index).collect::<Option<_>>().map(Self)
    }

    /// The channels of the picture.
    pub fn channels(&self) -> usize {
        self.0.len()
    }

    /// Fills a pixel from a texel.
    #[inline]
    pub fn apply<T: Copy + Default>(&self, [r, g, b, a]: [T; 4], one: T, pixel: &mut [T]) {
        let sources = [r, g, b, a, T::default(), one];
        for (sample, &source) in pixel.iter_mut().zip(&self.0) {
            *sample = sources[source];
        }
    }
}
