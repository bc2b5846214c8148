//! TIFF: a sweep against OpenImageIO, and files that it cannot write, built byte by byte.

mod built;
mod sweep;
mod tags;

use hdrvis::Image;
use std::collections::BTreeMap;

const IMAGE_WIDTH: u16 = 256;
const IMAGE_LENGTH: u16 = 257;
const BITS_PER_SAMPLE: u16 = 258;
const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const STRIP_OFFSETS: u16 = 273;
const SAMPLES_PER_PIXEL: u16 = 277;
const STRIP_BYTE_COUNTS: u16 = 279;
const EXTRA_SAMPLES: u16 = 338;
const SAMPLE_FORMAT: u16 = 339;

/// A tag's values.
#[derive(Clone, Debug)]
enum Values {
    Integers(Vec<u32>),
    Fractions(Vec<f64>),
}

/// One page of a file that is being built. It has one strip, and starts as a row of 8-bit grey.
#[derive(Clone, Debug)]
struct Page {
    tags: BTreeMap<u16, Values>,
    strip: Vec<u8>,
}

impl Page {
    fn new(width: u32, strip: &[u8]) -> Self {
        let page = Self {
            tags: BTreeMap::new(),
            strip: strip.to_vec(),
        };
        page.with(IMAGE_WIDTH, &[width])
            .with(IMAGE_LENGTH, &[1])
            .with(BITS_PER_SAMPLE, &[8])
            .with(PHOTOMETRIC, &[1])
            .with(STRIP_BYTE_COUNTS, &[strip.len() as u32])
    }

    fn with(mut self, tag: u16, values: &[u32]) -> Self {
        self.tags.insert(tag, Values::Integers(values.to_vec()));
        self
    }

    fn with_fractions(mut self, tag: u16, values: &[f64]) -> Self {
        self.tags.insert(tag, Values::Fractions(values.to_vec()));
        self
    }

    /// The same page as RGB with so many samples a pixel.
    fn rgb(self, samples: u32) -> Self {
        self.with(PHOTOMETRIC, &[2])
            .with(SAMPLES_PER_PIXEL, &[samples])
    }

    #[track_caller]
    fn decoded(self) -> Image {
        Image::from_bytes(file_of(&[self])).unwrap()
    }
}

/// A big-endian file of these pages. The sweep's files are little-endian.
fn file_of(pages: &[Page]) -> Vec<u8> {
    const LONG: u16 = 4;
    const RATIONAL: u16 = 5;

    let mut file = b"MM\0*\0\0\0\0".to_vec();
    for page in pages {
        let link = file.len() - 4;
        let page = page.clone().with(STRIP_OFFSETS, &[file.len() as u32]);
        file.extend(&page.strip);
        let mut directory = (page.tags.len() as u16).to_be_bytes().to_vec();
        for (tag, values) in page.tags {
            let (field_type, count, words) = match values {
                Values::Integers(values) => (LONG, values.len(), values),
                Values::Fractions(values) => {
                    let fraction = |value: &f64| [(value * 1e4).round() as u32, 10_000];
                    (
                        RATIONAL,
                        values.len(),
                        values.iter().flat_map(fraction).collect(),
                    )
                }
            };
            directory.extend(tag.to_be_bytes());
            directory.extend(field_type.to_be_bytes());
            directory.extend((count as u32).to_be_bytes());
            if let [only] = words[..] {
                directory.extend(only.to_be_bytes());
            } else {
                directory.extend((file.len() as u32).to_be_bytes());
                file.extend(words.into_iter().flat_map(u32::to_be_bytes));
            }
        }
        let directory_offset = file.len() as u32;
        file[link..][..4].copy_from_slice(&directory_offset.to_be_bytes());
        file.extend(directory);
        file.extend([0; 4]);
    }
    file
}

#[track_caller]
fn assert_colour(image: &Image, x: u32, expected: [f32; 3], tolerance: f32) {
    let pixel = image.pixel(x, 0).unwrap();
    for (actual, expected) in pixel.iter().zip(expected) {
        assert!((actual - expected).abs() <= tolerance, "{pixel:?} at {x}");
    }
}
