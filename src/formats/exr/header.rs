//! The start of a file: its version field, and a header for each part.

use super::attribute::{Attributes, RawAttribute};
use super::bytes::{Fields, damaged, text};
use super::channel::{self, Channel};
use super::compression::Compression;
use super::layout::{self, Level, Tiles};
use crate::base::{Rect, zeroed};
use crate::error::{Error, Result};
use crate::image::metadata::Windows;
use glam::{IVec2, UVec2};
use std::io::{BufRead, Read, Take};

pub(super) const SIGNATURE: [u8; 4] = [0x76, 0x2f, 0x31, 0x01];

const VERSION: u32 = 2;
const VERSION_MASK: u32 = 0xff;
const FLAG_SINGLE_TILED: u32 = 0x200;
const FLAG_LONG_NAMES: u32 = 0x400;
const FLAG_DEEP: u32 = 0x800;
const FLAG_MULTI_PART: u32 = 0x1000;
const KNOWN_FLAGS: u32 = FLAG_SINGLE_TILED | FLAG_LONG_NAMES | FLAG_DEEP | FLAG_MULTI_PART;

const MAX_SHORT_NAME: usize = 31;
const MAX_LONG_NAME: u64 = 255;
/// The OpenEXR library keeps windows within this, so that their differences fit 32 bits.
const MAX_COORDINATE: u32 = i32::MAX as u32 / 2;
const INCREASING_Y: u8 = 0;
const DECREASING_Y: u8 = 1;

/// What a file says about one part.
///
/// The fields are what decides the layout of its pixels. In writing they win over `attributes`.
#[derive(Clone, Debug)]
pub(super) struct Header {
    pub channels: Vec<Channel>,
    pub compression: Compression,
    pub data_window: Rect,
    pub display_window: Rect,
    pub tiles: Option<Tiles>,
    /// Each pixel has a list of samples at different depths.
    pub is_deep: bool,
    pub attributes: Attributes,
}

impl Header {
    fn parse(attributes: Attributes, flags: u32) -> Result<Self> {
        let required = |name: &str, type_name| {
            let bytes = attributes.bytes(name, type_name);
            bytes.ok_or_else(|| damaged(format!("a header has no {name}")))
        };
        let type_name = attributes.text("type");
        let is_tiled = match type_name.as_deref() {
            // Old tools carry `type` over unchanged, so in a plain file only the flag is true.
            _ if flags & (FLAG_DEEP | FLAG_MULTI_PART) == 0 => flags & FLAG_SINGLE_TILED != 0,
            Some("tiledimage" | "deeptile") => true,
            Some("scanlineimage" | "deepscanline") => false,
            Some(other) => {
                let cause = format!("OpenEXR with a part of type '{other}' is not supported");
                return Err(Error::unsupported(cause));
            }
            None => return Err(damaged("a header has no type")),
        };
        let may_be_deep = flags & (FLAG_DEEP | FLAG_MULTI_PART) != 0;
        let data_window = parse_window(required("dataWindow", "box2i")?)?;
        Ok(Self {
            channels: channel::parse_list(required("channels", "chlist")?)?,
            compression: Compression::from_code(
                Fields(required("compression", "compression")?).u8()?,
            ),
            data_window,
            display_window: match attributes.bytes("displayWindow", "box2i") {
                Some(bytes) => parse_window(bytes)?,
                None => data_window,
            },
            tiles: if is_tiled {
                Some(Tiles::parse(required("tiles", "tiledesc")?)?)
            } else {
                None
            },
            is_deep: may_be_deep && type_name.is_some_and(|name| name.starts_with("deep")),
            attributes,
        })
    }

    /// The part's name; empty if it has none.
    pub fn name(&self) -> String {
        self.attributes.text("name").unwrap_or_default()
    }

    /// Its windows, in the file's coordinates.
    pub fn windows(&self) -> Windows {
        Windows {
            display: self.display_window,
            data: self.data_window,
        }
    }

    /// The names of its channels.
    pub fn channel_names(&self) -> Vec<String> {
        self.channels
            .iter()
            .map(|channel| text(&channel.name))
            .collect()
    }

    /// The full picture, then any smaller levels, in the order of the offset table.
    pub fn levels(&self) -> Vec<Level> {
        match self.tiles {
            Some(tiles) => tiles.levels(self.data_window),
            None => {
                let rows = self.compression.rows_in_block();
                let block_size = UVec2::new(self.data_window.size.x, rows);
                vec![Level::only(self.data_window, block_size)]
            }
        }
    }

    /// The number of chunks that its windows, tiles and compression make.
    pub fn chunk_count(&self) -> u64 {
        layout::chunk_count(&self.levels())
    }

    /// Whether the file has the bottom row of blocks first.
    pub fn is_bottom_up(&self) -> bool {
        self.attributes.bytes("lineOrder", "lineOrder") == Some(&[DECREASING_Y])
    }

    /// The attributes to write for a flat part: those of the fields, and any that are required.
    fn written_attributes(&self, is_multi_part: bool) -> Attributes {
        let mut attributes = self.attributes.clone();
        attributes.set("channels", "chlist", channel::list_bytes(&self.channels));
        attributes.set("compression", "compression", [self.compression.code()]);
        attributes.set("dataWindow", "box2i", window_bytes(self.data_window));
        attributes.set("displayWindow", "box2i", window_bytes(self.display_window));
        if let Some(tiles) = self.tiles {
            attributes.set("tiles", "tiledesc", tiles.to_bytes());
        }
        if is_multi_part || attributes.get("type").is_some() {
            let type_name = match self.tiles {
                Some(_) => "tiledimage",
                None => "scanlineimage",
            };
            attributes.set("type", "string", type_name);
        }
        if is_multi_part || attributes.get("chunkCount").is_some() {
            let count = self.chunk_count() as u32;
            attributes.set("chunkCount", "int", count.to_le_bytes());
        }
        if attributes.get("lineOrder").is_none() {
            attributes.set("lineOrder", "lineOrder", [INCREASING_Y]);
        }
        let defaults: [(_, _, &[f64]); 3] = [
            ("pixelAspectRatio", "float", &[1.0]),
            ("screenWindowCenter", "v2f", &[0.0, 0.0]),
            ("screenWindowWidth", "float", &[1.0]),
        ];
        for (name, type_name, values) in defaults {
            if attributes.get(name).is_none() {
                attributes.set_floats(name, type_name, values);
            }
        }
        attributes
    }

    fn has_long_names(&self) -> bool {
        let attributes = self.attributes.0.iter();
        let mut names = attributes
            .flat_map(|attribute| [&attribute.name, &attribute.type_name])
            .chain(self.channels.iter().map(|channel| &channel.name));
        names.any(|name| name.len() > MAX_SHORT_NAME)
    }
}

fn parse_window(bytes: &[u8]) -> Result<Rect> {
    let mut fields = Fields(bytes);
    let first = IVec2::new(fields.i32()?, fields.i32()?);
    let last = IVec2::new(fields.i32()?, fields.i32()?);
    let coordinates = [first.x, first.y, last.x, last.y];
    if coordinates
        .iter()
        .any(|value| value.unsigned_abs() >= MAX_COORDINATE)
    {
        return Err(damaged("a window lies beyond the format's range"));
    }
    if last.cmplt(first).any() {
        return Err(damaged("a window has no pixels"));
    }
    Ok(Rect::between(first, last + 1))
}

fn window_bytes(window: Rect) -> Vec<u8> {
    let last = window.end() - 1;
    let coordinates = [window.corner.x, window.corner.y, last.x, last.y];
    coordinates.map(i32::to_le_bytes).concat()
}

fn read_u32(reader: &mut impl Read) -> Result<u32> {
    let mut bytes = [0; 4];
    reader.read_exact(&mut bytes)?;
    Ok(u32::from_le_bytes(bytes))
}

fn read_name(reader: &mut impl BufRead) -> Result<Vec<u8>> {
    let mut name = Vec::new();
    let length = reader.take(MAX_LONG_NAME + 1).read_until(0, &mut name)?;
    match name.pop() {
        Some(0) => Ok(name),
        _ if length as u64 > MAX_LONG_NAME => Err(damaged("a name has no end")),
        _ => Err(Error::cut_off()),
    }
}

/// Reads up to the empty name that ends a header.
fn read_attributes(reader: &mut Take<impl BufRead>) -> Result<Attributes> {
    let mut attributes = Vec::new();
    loop {
        let name = read_name(reader)?;
        if name.is_empty() {
            return Ok(Attributes(attributes));
        }
        let type_name = read_name(reader)?;
        let length = read_u32(reader)?;
        if u64::from(length) > reader.limit() {
            return Err(Error::cut_off());
        }
        let mut bytes = zeroed(length as usize)?;
        reader.read_exact(&mut bytes)?;
        attributes.push(RawAttribute {
            name,
            type_name,
            bytes,
        });
    }
}

/// The headers of a file.
pub(super) struct Headers {
    /// Never empty.
    pub parts: Vec<Header>,
    /// Each chunk starts with its part's number. A file of one part may say so too.
    pub is_multi_part: bool,
}

/// Reads all that comes before the offset tables. The reader's limit is the file's length.
pub(super) fn read(reader: &mut Take<impl BufRead>) -> Result<Headers> {
    if read_u32(reader)? != u32::from_le_bytes(SIGNATURE) {
        return Err(damaged("the signature is wrong"));
    }
    let flags = read_u32(reader)?;
    if flags & VERSION_MASK > VERSION || flags & !(VERSION_MASK | KNOWN_FLAGS) != 0 {
        let cause = format!("OpenEXR with the version field {flags:#x} is not supported");
        return Err(Error::unsupported(cause));
    }
    let is_multi_part = flags & FLAG_MULTI_PART != 0;
    let mut parts = vec![Header::parse(read_attributes(reader)?, flags)?];
    if is_multi_part {
        loop {
            let attributes = read_attributes(reader)?;
            if attributes.0.is_empty() {
                break;
            }
            parts.push(Header::parse(attributes, flags)?);
        }
    }
    Ok(Headers {
        parts,
        is_multi_part,
    })
}

/// All that comes before the offset tables, for flat parts.
pub(super) fn to_bytes(headers: &[Header]) -> Vec<u8> {
    let is_multi_part = headers.len() > 1;
    let mut flags = VERSION;
    if is_multi_part {
        flags |= FLAG_MULTI_PART;
    } else if headers.iter().any(|header| header.tiles.is_some()) {
        flags |= FLAG_SINGLE_TILED;
    }
    if headers.iter().any(Header::has_long_names) {
        flags |= FLAG_LONG_NAMES;
    }
    let mut bytes = [SIGNATURE, flags.to_le_bytes()].concat();
    for header in headers {
        for attribute in header.written_attributes(is_multi_part).0 {
            bytes.extend(attribute.name);
            bytes.push(0);
            bytes.extend(attribute.type_name);
            bytes.push(0);
            bytes.extend((attribute.bytes.len() as u32).to_le_bytes());
            bytes.extend(attribute.bytes);
        }
        bytes.push(0);
    }
    if is_multi_part {
        bytes.push(0);
    }
    bytes
}
