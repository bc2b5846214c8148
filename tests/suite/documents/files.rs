//! OpenEXR files built byte by byte, and read back by the `exr` crate's own container code.

use crate::support::hash;
use exr::meta::header::Header;
use exr::prelude::{FlatSamples, ReadChannels, ReadLayers};
use half::f16;
use std::collections::BTreeMap;
use std::io::Cursor;

pub const ACES_AP1: [f32; 8] = [0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767];

/// A channel's type. The numbers are the file's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Uint = 0,
    Half = 1,
    Float = 2,
}

impl Kind {
    fn bytes(self, value: f64) -> Vec<u8> {
        match self {
            Self::Uint => (value as u32).to_le_bytes().to_vec(),
            Self::Half => f16::from_f64(value).to_le_bytes().to_vec(),
            Self::Float => (value as f32).to_le_bytes().to_vec(),
        }
    }
}

/// The samples of a pixel: one in a flat part, any number in a deep one.
type Samples = Box<dyn Fn(i32, i32) -> Vec<f64>>;

struct Channel {
    kind: Kind,
    sampling: i32,
    samples: Samples,
}

/// A part of uncompressed scanlines.
pub struct Part {
    /// Left, top, right and bottom, all inclusive.
    data: [i32; 4],
    is_deep: bool,
    channels: BTreeMap<String, Channel>,
    attributes: BTreeMap<String, (String, Vec<u8>)>,
}

fn integers(values: &[i32]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

pub fn floats(values: &[f32]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

impl Part {
    pub fn new(width: i32, height: i32) -> Self {
        let data = [0, 0, width - 1, height - 1];
        let part = Self {
            data,
            is_deep: false,
            channels: BTreeMap::new(),
            attributes: BTreeMap::new(),
        };
        part.attribute("displayWindow", "box2i", integers(&data))
            .attribute("compression", "compression", [0])
            .attribute("lineOrder", "lineOrder", [0])
            .attribute("pixelAspectRatio", "float", floats(&[1.0]))
            .attribute("screenWindowCenter", "v2f", floats(&[0.0, 0.0]))
            .attribute("screenWindowWidth", "float", floats(&[1.0]))
    }

    /// Left, top, right and bottom, all inclusive.
    pub fn data_window(self, data: [i32; 4]) -> Self {
        Self { data, ..self }
    }

    pub fn attribute(mut self, name: &str, type_name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.attributes
            .insert(name.into(), (type_name.into(), bytes.into()));
        self
    }

    pub fn text(self, name: &str, value: &str) -> Self {
        self.attribute(name, "string", value)
    }

    pub fn acescg(self) -> Self {
        self.attribute("chromaticities", "chromaticities", floats(&ACES_AP1))
    }

    fn add(mut self, name: &str, kind: Kind, sampling: i32, samples: Samples) -> Self {
        let channel = Channel {
            kind,
            sampling,
            samples,
        };
        self.channels.insert(name.into(), channel);
        self
    }

    pub fn channel(
        self,
        name: &str,
        kind: Kind,
        value: impl Fn(i32, i32) -> f64 + 'static,
    ) -> Self {
        self.add(name, kind, 1, Box::new(move |x, y| vec![value(x, y)]))
    }

    /// A channel of halves in every second column and row.
    pub fn subsampled(self, name: &str, value: impl Fn(i32, i32) -> f64 + 'static) -> Self {
        self.add(name, Kind::Half, 2, Box::new(move |x, y| vec![value(x, y)]))
    }

    pub fn deep(
        mut self,
        name: &str,
        kind: Kind,
        samples: impl Fn(i32, i32) -> Vec<f64> + 'static,
    ) -> Self {
        self.is_deep = true;
        let part = self.attribute("version", "int", integers(&[1]));
        part.add(name, kind, 1, Box::new(samples))
    }

    /// Channels that each have one value. Their names are split at spaces.
    pub fn flat(mut self, names: &str, kind: Kind, values: &[f64]) -> Self {
        assert_eq!(names.split(' ').count(), values.len());
        for (name, &value) in names.split(' ').zip(values) {
            self = self.channel(name, kind, move |_, _| value);
        }
        self
    }

    /// Channels of a slope with a little noise, or of any IDs. Their names are split at spaces.
    pub fn varied(mut self, names: &str, kind: Kind) -> Self {
        for name in names.split(' ') {
            let seed = self.channels.len() as u32;
            self = self.channel(name, kind, move |x, y| {
                let noise = f64::from(hash(hash(seed) ^ (y * 1000 + x) as u32));
                match kind {
                    Kind::Uint => noise,
                    _ => 0.5 + f64::from(x + y) / 200.0 + noise / 2e11,
                }
            });
        }
        self
    }

    fn rows(&self) -> std::ops::RangeInclusive<i32> {
        self.data[1]..=self.data[3]
    }

    fn header(&self, is_typed: bool) -> Vec<u8> {
        let mut list = Vec::new();
        for (name, channel) in &self.channels {
            list.extend(format!("{name}\0").bytes());
            list.extend(integers(&[
                channel.kind as i32,
                0,
                channel.sampling,
                channel.sampling,
            ]));
        }
        list.push(0);
        let mut attributes = self.attributes.clone();
        let mut add = |name: &str, type_name: &str, bytes| {
            attributes.insert(name.into(), (type_name.into(), bytes));
        };
        add("channels", "chlist", list);
        add("dataWindow", "box2i", integers(&self.data));
        if is_typed {
            let type_name = if self.is_deep {
                "deepscanline"
            } else {
                "scanlineimage"
            };
            add("type", "string", type_name.into());
            add("chunkCount", "int", integers(&[self.rows().count() as i32]));
        }
        let mut bytes = Vec::new();
        for (name, (type_name, value)) in attributes {
            bytes.extend(format!("{name}\0{type_name}\0").bytes());
            bytes.extend(integers(&[value.len() as i32]));
            bytes.extend(value);
        }
        bytes.push(0);
        bytes
    }

    fn chunk(&self, y: i32) -> Vec<u8> {
        let mut samples = Vec::new();
        let mut ends = Vec::new();
        for channel in self
            .channels
            .values()
            .filter(|channel| y % channel.sampling == 0)
        {
            ends.clear();
            for x in (self.data[0]..=self.data[2]).step_by(channel.sampling as usize) {
                let values = (channel.samples)(x, y);
                ends.push(ends.last().unwrap_or(&0) + values.len() as i32);
                samples.extend(values.iter().flat_map(|&value| channel.kind.bytes(value)));
            }
        }
        let length = samples.len() as i32;
        let mut chunk = integers(&[y]);
        if self.is_deep {
            // Three lengths of 64 bits.
            chunk.extend(integers(&[4 * ends.len() as i32, 0, length, 0, length, 0]));
            chunk.extend(integers(&ends));
        } else {
            chunk.extend(integers(&[length]));
        }
        [chunk, samples].concat()
    }

    /// A file of this part alone.
    pub fn file(self) -> Vec<u8> {
        file(&[self])
    }
}

pub fn file(parts: &[Part]) -> Vec<u8> {
    let is_multi_part = parts.len() > 1;
    let is_deep = parts.iter().any(|part| part.is_deep);
    let version = 2 | 0x400 | i32::from(is_deep) << 11 | i32::from(is_multi_part) << 12;
    let mut bytes = integers(&[20_000_630, version]);
    let mut chunks = Vec::new();
    for (number, part) in (0..).zip(parts) {
        bytes.extend(part.header(is_multi_part || is_deep));
        let start = if is_multi_part {
            integers(&[number])
        } else {
            Vec::new()
        };
        chunks.extend(part.rows().map(|y| [start.clone(), part.chunk(y)].concat()));
    }
    if is_multi_part {
        bytes.push(0);
    }
    let mut offset = bytes.len() + 8 * chunks.len();
    for chunk in &chunks {
        bytes.extend((offset as u64).to_le_bytes());
        offset += chunk.len();
    }
    [bytes, chunks.concat()].concat()
}

/// Half RGBA with depth, normals, motion, IDs and Cryptomatte, in ACEScg and with overscan.
pub fn render() -> Part {
    Part::new(40, 36)
        .data_window([-3, -2, 44, 38])
        .acescg()
        .text("comments", "a plate")
        .attribute("pixelAspectRatio", "float", floats(&[2.0]))
        .attribute(
            "studio:secret",
            "aTypeThatNobodyElseKnowsOfAtAll!",
            [1, 2, 3, 255],
        )
        .varied("R G B A N.X N.Y N.Z", Kind::Half)
        .varied("Z crypto00.R crypto00.G crypto00.B crypto00.A", Kind::Float)
        .varied("id", Kind::Uint)
}

/// Luminance with subsampled chroma.
pub fn luminance_chroma() -> Part {
    Part::new(48, 40)
        .varied("Y", Kind::Half)
        .subsampled("RY", |x, _| f64::from(x) / 100.0)
        .subsampled("BY", |_, y| -f64::from(y) / 100.0)
}

/// Row 0 is empty. The others have half-covering red, listed after the opaque blue behind it.
pub fn deep() -> Part {
    let samples = |values: [f64; 2]| move |_, y| if y == 0 { Vec::new() } else { values.to_vec() };
    Part::new(24, 6)
        .deep("R", Kind::Half, samples([0.0, 0.5]))
        .deep("G", Kind::Half, samples([0.0, 0.0]))
        .deep("B", Kind::Float, samples([2.0, 0.0]))
        .deep("A", Kind::Half, samples([1.0, 0.5]))
        .deep("Z", Kind::Float, samples([9.0, 4.0]))
        .deep("far.Z", Kind::Float, samples([9.0, 4.0]))
        .deep("id", Kind::Uint, samples([7.0, 3_000_000_001.0]))
}

/// What another reader finds in a file.
#[derive(Debug, PartialEq)]
pub struct Contents {
    /// Under `part/channel`: the type, and the samples of every level.
    pub channels: BTreeMap<String, (Kind, Vec<f64>)>,
    /// Under `part/attribute`, apart from those that follow from the compression.
    pub attributes: BTreeMap<String, String>,
}

pub fn headers(file: &[u8]) -> Vec<Header> {
    exr::meta::MetaData::read_from_buffered(file, false)
        .unwrap()
        .headers
        .to_vec()
}

impl Contents {
    pub fn of(file: &[u8]) -> Self {
        let reader = exr::prelude::read().no_deep_data().all_resolution_levels();
        let reader = reader.all_channels().all_layers().all_attributes();
        let image = reader.from_buffered(Cursor::new(file)).unwrap();
        let mut channels = BTreeMap::new();
        for (number, layer) in image.layer_data.iter().enumerate() {
            for channel in &layer.channel_data.list {
                let mut kind = Kind::Uint;
                let mut values = Vec::new();
                for level in channel.sample_data.levels_as_slice() {
                    match level {
                        FlatSamples::U32(samples) => {
                            values.extend(samples.iter().map(|&id| f64::from(id)))
                        }
                        FlatSamples::F16(samples) => {
                            kind = Kind::Half;
                            values.extend(samples.iter().map(|half| half.to_f64()));
                        }
                        FlatSamples::F32(samples) => {
                            kind = Kind::Float;
                            values.extend(samples.iter().map(|&float| f64::from(float)));
                        }
                    }
                }
                channels.insert(format!("{number}/{}", channel.name), (kind, values));
            }
        }
        let mut attributes = BTreeMap::new();
        for (number, header) in headers(file).iter().enumerate() {
            for (name, value) in header.all_named_attributes() {
                let name = String::from_utf8_lossy(name);
                if !["compression", "chunkCount"].contains(&&*name) {
                    attributes.insert(format!("{number}/{name}"), format!("{value:?}"));
                }
            }
        }
        Self {
            channels,
            attributes,
        }
    }

    /// The names of the first part's channels, with spaces between them.
    pub fn names(&self) -> String {
        let names = self
            .channels
            .keys()
            .filter_map(|name| name.strip_prefix("0/"));
        names.collect::<Vec<_>>().join(" ")
    }

    /// A channel of the first part.
    pub fn channel(&self, name: &str) -> &(Kind, Vec<f64>) {
        &self.channels[&format!("0/{name}")]
    }
}

#[track_caller]
pub fn assert_near(actual: &[f32], expected: &[f32], tolerance: f32) {
    let is_near = |(actual, expected): (&f32, &f32)| (actual - expected).abs() <= tolerance;
    assert!(
        actual.len() >= expected.len() && actual.iter().zip(expected).all(is_near),
        "{actual:?} instead of {expected:?}"
    );
}
