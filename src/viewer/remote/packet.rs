//! The packets of tev's remote protocol, checked against our limits as they are parsed.

use crate::base::Size;
use crate::error::{Error, Result};
use glam::IVec2;
use std::io::Read;

/// A packet starts with its length, which counts these bytes too.
const LENGTH_BYTES: u32 = 4;
const MIN_PACKET_BYTES: u32 = LENGTH_BYTES + 1;
/// The largest picture in one packet, with room for the names of its channels.
const MAX_PACKET_BYTES: u32 = 4 * MAX_SAMPLES as u32 + (2 << 20);
const MAX_CHANNELS: u32 = 256;
const MAX_STRING_BYTES: usize = 4096;
/// Width times height times channels, in one picture.
const MAX_SAMPLES: usize = 1 << 28;

/// The types of packet: the byte that follows the length.
mod kind {
    /// A path, which may end in a colon and a layer.
    pub const OPEN: u8 = 0;
    pub const RELOAD: u8 = 1;
    pub const CLOSE: u8 = 2;
    /// A tile of one channel.
    pub const UPDATE: u8 = 3;
    pub const CREATE: u8 = 4;
    /// A tile of several channels, one after the other.
    pub const UPDATE_V2: u8 = 5;
    /// A tile of several channels, each with an offset and a stride.
    pub const UPDATE_V3: u8 = 6;
    /// A path, and a layer apart from it.
    pub const OPEN_V2: u8 = 7;
    pub const VECTOR_GRAPHICS: u8 = 8;
}

/// What a packet asks for.
#[derive(Debug, PartialEq)]
pub(crate) enum Command {
    Open {
        /// Words, any of which may occur in the name of a channel to show.
        layer: Option<String>,
    },
    Reload,
    Close,
    Create {
        size: Size,
        channels: Vec<String>,
    },
    Update(Tile),
    /// An overlay, which is accepted and not drawn.
    VectorGraphics,
}

/// One message from a renderer.
#[derive(Debug, PartialEq)]
pub(crate) struct Packet {
    /// Of the picture, or the path to open.
    pub name: String,
    /// Whether the picture becomes the current one.
    pub takes_focus: bool,
    pub command: Command,
}

/// New values for a rectangle of a picture, which it may overhang on any side.
#[derive(Debug, PartialEq)]
pub(crate) struct Tile {
    pub corner: IVec2,
    pub size: Size,
    /// Every sample that these point at is in the data.
    channels: Vec<TileChannel>,
    /// The whole packet, since a copy of a large one's values would double its memory.
    body: Vec<u8>,
    /// Where the data starts in `body`.
    data_start: usize,
}

/// Where one channel's samples lie in a tile's data.
#[derive(Debug, PartialEq)]
struct TileChannel {
    name: String,
    offset: usize,
    stride: usize,
}

impl Tile {
    /// Each channel's name, and a function from the index of a pixel in the tile to its value.
    pub fn channels(&self) -> impl Iterator<Item = (&str, impl Fn(usize) -> f32)> {
        let (data, _) = self.body[self.data_start..].as_chunks();
        self.channels.iter().map(move |channel| {
            let value_at =
                move |pixel| f32::from_le_bytes(data[channel.offset + pixel * channel.stride]);
            (channel.name.as_str(), value_at)
        })
    }

    /// Reads the rest of one of the three kinds of update, which starts at `start` of `body`.
    fn parse(kind: u8, body: Vec<u8>, start: usize) -> Result<Self> {
        let mut fields = Fields(&body[start..]);
        let names = match kind {
            kind::UPDATE => vec![fields.string()?],
            _ => fields.channel_names()?,
        };
        let corner = IVec2::new(fields.i32()?, fields.i32()?);
        let size = fields.size()?;
        let mut channels = Vec::new();
        for (index, name) in names.into_iter().enumerate() {
            let offset = index.saturating_mul(size.pixels());
            channels.push(TileChannel {
                name,
                offset,
                stride: 1,
            });
        }
        if kind == kind::UPDATE_V3 {
            for channel in &mut channels {
                channel.offset = fields.non_negative_i64()?;
            }
            for channel in &mut channels {
                channel.stride = fields.non_negative_i64()?;
            }
        }
        let data_bytes = fields.0.len();
        for channel in &channels {
            let span = channel.stride.saturating_mul(size.pixels() - 1);
            if channel.offset.saturating_add(span) >= data_bytes / size_of::<f32>() {
                let cause = "a tile has fewer values than its size, offsets and strides need";
                return Err(Error::invalid(cause));
            }
        }
        Ok(Self {
            corner,
            size,
            channels,
            data_start: body.len() - data_bytes,
            body,
        })
    }
}

/// The part of a packet that has not been read yet.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let Some((first, rest)) = self.0.split_first_chunk() else {
            return Err(Error::invalid("a packet ends too early"));
        };
        self.0 = rest;
        Ok(*first)
    }

    fn i32(&mut self) -> Result<i32> {
        Ok(i32::from_le_bytes(self.array()?))
    }

    fn non_negative_i32(&mut self) -> Result<u32> {
        u32::try_from(self.i32()?).map_err(|_| Error::invalid("a size or a count is negative"))
    }

    fn non_negative_i64(&mut self) -> Result<usize> {
        let value = i64::from_le_bytes(self.array()?);
        usize::try_from(value).map_err(|_| Error::invalid("an offset or stride is negative"))
    }

    /// Text that ends with a zero byte.
    fn string(&mut self) -> Result<String> {
        let mut searched = self.0.iter().take(MAX_STRING_BYTES + 1);
        let Some(end) = searched.position(|&byte| byte == 0) else {
            let cause = format!("a name does not end within {MAX_STRING_BYTES} bytes");
            return Err(Error::invalid(cause));
        };
        let text = String::from_utf8_lossy(&self.0[..end]).into_owned();
        self.0 = &self.0[end + 1..];
        Ok(text)
    }

    fn channel_names(&mut self) -> Result<Vec<String>> {
        let count = self.non_negative_i32()?;
        if !(1..=MAX_CHANNELS).contains(&count) {
            let cause = format!("{count} channels are not between 1 and {MAX_CHANNELS}");
            return Err(Error::limit(cause));
        }
        (0..count).map(|_| self.string()).collect()
    }

    fn size(&mut self) -> Result<Size> {
        Size::new(self.non_negative_i32()?, self.non_negative_i32()?)
    }

    fn create(&mut self) -> Result<Command> {
        let size = self.size()?;
        let channels = self.channel_names()?;
        if size.pixels().saturating_mul(channels.len()) > MAX_SAMPLES {
            return Err(Error::limit(format!(
                "{size} with {} channels is beyond the limit of {MAX_SAMPLES} values",
                channels.len()
            )));
        }
        Ok(Command::Create { size, channels })
    }
}

/// Cuts `:layer` off the end of a path. The colon of a drive letter belongs to the path.
fn split_off_layer(path: &mut String) -> Option<String> {
    let (file, layer) = path.rsplit_once(':')?;
    if layer.contains(['/', '\\']) {
        return None;
    }
    let layer = layer.to_owned();
    path.truncate(file.len());
    Some(layer)
}

/// `body` is a packet without its length.
fn parse(body: Vec<u8>) -> Result<Packet> {
    let mut fields = Fields(&body);
    let [kind] = fields.array()?;
    if kind > kind::VECTOR_GRAPHICS {
        return Err(Error::invalid(format!("{kind} is no type of packet")));
    }
    let takes_focus = match kind {
        kind::CLOSE => false,
        _ => fields.array()? != [0],
    };
    let mut name = fields.string()?;
    let command = match kind {
        kind::OPEN => Command::Open {
            layer: split_off_layer(&mut name),
        },
        kind::OPEN_V2 => Command::Open {
            layer: Some(fields.string()?),
        },
        kind::RELOAD => Command::Reload,
        kind::CLOSE => Command::Close,
        kind::CREATE => fields.create()?,
        kind::UPDATE | kind::UPDATE_V2 | kind::UPDATE_V3 => {
            let start = body.len() - fields.0.len();
            Command::Update(Tile::parse(kind, body, start)?)
        }
        _ => Command::VectorGraphics,
    };
    Ok(Packet {
        name,
        takes_focus,
        command,
    })
}

fn cut_off() -> Error {
    Error::invalid("the connection ended within a packet")
}

/// Reads how many bytes of the next packet follow. `None` when the sender has hung up before it.
pub(crate) fn read_length(stream: &mut impl Read) -> Result<Option<u32>> {
    let mut length = [0; LENGTH_BYTES as usize];
    if stream.read_exact(&mut length[..1]).is_err() {
        return Ok(None);
    }
    stream.read_exact(&mut length[1..]).map_err(|_| cut_off())?;
    let length = u32::from_le_bytes(length);
    if !(MIN_PACKET_BYTES..=MAX_PACKET_BYTES).contains(&length) {
        return Err(Error::limit(format!(
            "a packet of {length} bytes is not between {MIN_PACKET_BYTES} and {MAX_PACKET_BYTES}"
        )));
    }
    Ok(Some(length - LENGTH_BYTES))
}

/// Reads the bytes that [`read_length`] told of, into an empty buffer.
///
/// The buffer grows with what arrives, not with what is claimed.
pub(crate) fn read_body(stream: &mut impl Read, length: u32, mut body: Vec<u8>) -> Result<Packet> {
    let mut rest = stream.take(length.into());
    rest.read_to_end(&mut body).map_err(|_| cut_off())?;
    if rest.limit() > 0 {
        return Err(cut_off());
    }
    parse(body)
}

/// Reads the next packet, whatever its size. `None` when the sender has hung up between packets.
#[cfg(any(test, fuzzing))]
pub(crate) fn read(stream: &mut impl Read) -> Result<Option<Packet>> {
    match read_length(stream)? {
        Some(length) => read_body(stream, length, Vec::new()).map(Some),
        None => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packet(head: &[u8], numbers: &[i32], tail: &[u8]) -> Result<Option<Packet>> {
        let body = [head, bytemuck::cast_slice(numbers), tail].concat();
        read(
            &mut [&(body.len() as u32 + 4).to_le_bytes()[..], &body]
                .concat()
                .as_slice(),
        )
    }

    fn values(packet: Result<Option<Packet>>) -> Vec<(String, [f32; 2])> {
        let Command::Update(tile) = packet.unwrap().unwrap().command else {
            panic!("no tile")
        };
        tile.channels()
            .map(|(name, value)| (name.to_owned(), [value(0), value(1)]))
            .collect()
    }

    #[test]
    fn all_three_updates_give_their_values() {
        let floats: &[u8] = bytemuck::cast_slice(&[1.0_f32, 2.0, 3.0, 4.0]);
        assert_eq!(
            values(packet(b"\x03\x00a\0G\0", &[0, 0, 2, 1], floats)),
            [("G".into(), [1.0, 2.0])]
        );
        assert_eq!(
            values(packet(
                b"\x05\x00a\0\x02\0\0\0R\0G\0",
                &[0, 0, 2, 1],
                floats
            ))[1],
            ("G".into(), [3.0, 4.0])
        );
        assert_eq!(
            values(packet(
                b"\x06\x00a\0\x02\0\0\0R\0G\0",
                &[0, 0, 2, 1, 0, 0, 1, 0, 2, 0, 2, 0],
                floats
            ))[1],
            ("G".into(), [2.0, 4.0])
        );
    }

    #[test]
    fn the_old_open_splits_off_a_layer_but_not_a_drive() {
        let open = |text: &[u8]| {
            packet(&[b"\x00\x01", text, b"\0"].concat(), &[], &[])
                .unwrap()
                .map(|packet| (packet.name, packet.command))
        };
        assert_eq!(
            open(b"a.exr:depth"),
            Some((
                "a.exr".into(),
                Command::Open {
                    layer: Some("depth".into())
                }
            ))
        );
        assert_eq!(
            open(br"C:\a.exr"),
            Some((r"C:\a.exr".into(), Command::Open { layer: None }))
        );
    }

    #[test]
    fn every_limit_is_checked() {
        for (outcome, expected) in [
            (read(&mut &[0xff; 4][..]), "not between 5 and"),
            (read(&mut &[9, 0, 0, 0, 2][..]), "ended within a packet"),
            (packet(b"\x09", &[], &[]), "no type of packet"),
            (packet(b"\x02", &[], &[b'a'; 5000]), "does not end"),
            (packet(b"\x04\x00a\0", &[-1, 4, 1], b"R\0"), "negative"),
            (packet(b"\x04\x00a\0", &[4, 4, 257], b"R\0"), "257 channels"),
            (
                packet(b"\x04\x00a\0", &[30000, 30000, 1], b"R\0"),
                "beyond the limit",
            ),
            (
                packet(b"\x03\x00a\0R\0", &[0, 0, 2, 1], &[0; 7]),
                "fewer values",
            ),
            (
                packet(
                    b"\x06\x00a\0\x01\0\0\0R\0",
                    &[0, 0, 3, 1, 0, 0, -1, i32::MAX],
                    &[0; 12],
                ),
                "fewer values",
            ),
        ] {
            assert!(
                outcome
                    .as_ref()
                    .is_err_and(|error| error.cause().contains(expected)),
                "{outcome:?}"
            );
        }
    }
}
