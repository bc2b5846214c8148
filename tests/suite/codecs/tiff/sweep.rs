//! Seeded files that OpenImageIO writes, read by it and by us.

use crate::support::*;
use hdrvis::{Image, InputSpace};

const CASES: u32 = 240;

const SAMPLE_TYPES: [&str; 9] = [
    "uint8", "uint16", "uint32", "int8", "int16", "int32", "half", "float", "double",
];
const ARRANGEMENTS: [&str; 5] = [
    "--scanline --attrib tiff:RowsPerStrip 1",
    "--scanline --attrib tiff:RowsPerStrip 7",
    "--scanline --attrib tiff:RowsPerStrip 64",
    "--tile 16 16",
    "--tile 48 32",
];

/// One file of the sweep.
#[derive(Debug)]
struct Case {
    name: String,
    width: u32,
    height: u32,
    channels: usize,
    sample_type: &'static str,
    compression: &'static str,
    predictor: u32,
    arrangement: &'static str,
    planes: &'static str,
    pattern: String,
}

impl Case {
    /// Each type comes with each number of channels. The rest is drawn from the seed.
    fn new(seed: u32) -> Self {
        let draw = |salt: u32, count: u32| hash(seed * 16 + salt) % count;
        let pick =
            |salt, choices: &[&'static str]| choices[draw(salt, choices.len() as u32) as usize];
        let sample_type = SAMPLE_TYPES[seed as usize % SAMPLE_TYPES.len()];
        let compression = pick(0, &["none", "packbits", "lzw", "lzw", "zip", "zip"]);
        let predictor = match compression {
            "none" | "packbits" => 1,
            _ if sample_type.contains("int") => 1 + draw(1, 2),
            _ => [1, 2, 3, 3][draw(1, 4) as usize],
        };
        // OpenImageIO 2.4 reads some of its own tiled doubles as zeros.
        let arrangement = match sample_type {
            "double" => pick(5, &ARRANGEMENTS[..3]),
            _ => pick(5, &ARRANGEMENTS),
        };
        let least = if sample_type.starts_with("uint") {
            0
        } else {
            -1
        };
        // Noise fills LZW's table, and flat areas make long runs.
        let pattern = match draw(2, 3) {
            0 => "checker:width=9:height=5:color1=.1,.2,.3,.4,.5,.6:color2=.9,.7,.5,.3,.1,1".into(),
            _ => format!("noise:type=uniform:min={least}:max=1:seed={seed}"),
        };
        Self {
            name: format!("{seed}.tif"),
            width: 1 + draw(3, 70),
            height: 1 + draw(4, 40),
            channels: 1 + seed as usize / SAMPLE_TYPES.len() % 6,
            sample_type,
            compression,
            predictor,
            arrangement,
            planes: pick(6, &["contig", "separate"]),
            pattern,
        }
    }

    /// The arguments with which `oiiotool` writes the file.
    fn writing(&self) -> String {
        let Self { width, height, .. } = self;
        let words = [
            format!(
                "--pattern {} {width}x{height} {}",
                self.pattern, self.channels
            ),
            format!("-d {} --attrib tiff:half 1", self.sample_type),
            format!("--compression {}", self.compression),
            format!("--attrib tiff:Predictor {}", self.predictor),
            format!("{} --planarconfig {}", self.arrangement, self.planes),
            format!("-o {} --pop ", self.name),
        ];
        words.join(" ")
    }
}

/// Each file's pixels as `oiiotool --dumpdata` prints them, with integers as fractions.
fn parse_dump(dump: &str) -> Vec<Vec<Vec<f32>>> {
    let mut files = Vec::new();
    for pixel in dump.split("Pixel (").skip(1) {
        let (position, values) = pixel.split_once("): ").unwrap();
        if position == "0, 0" {
            files.push(Vec::new());
        }
        // Integers come first as they are, which for int8 means as any character at all.
        let fractions = match values.rsplit_once('(') {
            Some((_, in_brackets)) => in_brackets.split(')').next().unwrap(),
            None => values.lines().next().unwrap(),
        };
        let numbers = fractions
            .split_whitespace()
            .map(|word| word.parse().unwrap());
        files.last_mut().unwrap().push(numbers.collect());
    }
    files
}

/// Every channel of each pixel as we read it, from the main layer and the extra ones.
fn read_channels(folder: &Folder, case: &Case) -> Vec<Vec<f32>> {
    let path = folder.join(&case.name);
    let main = Image::load_as(&path, InputSpace::Data).unwrap();
    assert_eq!(main.size(), size(case.width, case.height));
    let extra_names: Vec<_> = main.layers().skip(1).collect();
    let slots: &[usize] = match case.channels - extra_names.len() {
        1 => &[0],
        2 => &[0, 3],
        3 => &[0, 1, 2],
        _ => &[0, 1, 2, 3],
    };
    let samples = |pixel: [f32; 4]| slots.iter().map(|&slot| pixel[slot]).collect();
    let mut pixels: Vec<Vec<f32>> = main.pixels().map(samples).collect();
    for name in extra_names {
        let extra = Image::load_layer(&path, name).unwrap();
        for (pixel, [value, ..]) in pixels.iter_mut().zip(extra.pixels()) {
            pixel.push(value);
        }
    }
    pixels
}

#[test]
fn we_read_what_openimageio_reads() {
    /// Rounding in `f32`, and in what it prints.
    const TOLERANCE: f32 = 3e-7;

    let folder = Folder::new();
    let cases: Vec<_> = (0..CASES).map(Case::new).collect();
    folder.oiiotool(&cases.iter().map(Case::writing).collect::<String>());
    let names: Vec<_> = cases.iter().map(|case| case.name.as_str()).collect();
    let dumps = parse_dump(&folder.oiiotool(&format!("--dumpdata {}", names.join(" "))));
    assert_eq!(dumps.len(), cases.len());

    let mut dumps = dumps.iter();
    check_each(&cases, |case| {
        let expected = dumps.next().unwrap();
        let actual = read_channels(&folder, case);
        assert_eq!(actual.len(), expected.len());
        for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
            assert_eq!(actual.len(), expected.len());
            let is_close = |(a, b): (&f32, &f32)| (a - b).abs() <= TOLERANCE;
            assert!(
                actual.iter().zip(expected).all(is_close),
                "pixel {index} is {actual:?}, not {expected:?}"
            );
        }
    });
}
