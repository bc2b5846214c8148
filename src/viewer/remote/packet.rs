//! The packets of tev's remote protocol, checked against our limits as they are parsed.

use crate::base::Size;
use crate::error::{Error, Result};
use glam::UVec2;
use std::io::Read;

const MAX_PACKET_BYTES: u32 = 256 << 20;
const MAX_CHANNELS: u32 = 256;
const MAX_STRING_BYTES: usize = 4096;
/// Width times height times channels, in one picture.
const MAX_SAMPLES: usize = 1 << 28;

#[derive(Debug, PartialEq)]
pub(crate) enum Command {
    Open {
        layer: Option<String>,
    },
    Reload,
    Close,
    Create {
        size: Size,
        channels: Vec<String>,
    },
    Update(Tile),
    /// A vector overlay, which is not drawn.
    Skip,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Packet {
    /// Of the picture, or the path to open.
    pub name: String,
    pub takes_focus: bool,
    pub command: Command,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Tile {
    pub corner: UVec2,
    pub size: Size,
    /// Each channel's name, offset and stride. Every sample that they point at is in `data`.
    channels: Vec<(String, usize, usize)>,
    data: Vec<f32>,
}

impl Tile {
    /// Each channel's name, and its value for each pixel of the tile.
    pub fn channels(&self) -> impl Iterator<Item = (&str, impl Fn(usize) -> f32)> {
        self.channels.iter().map(move |(name, offset, stride)| {
            (name.as_str(), move |pixel| {
                self.data[offset + pixel * stride]
            })
        })
    }
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (first, rest) = self
            .0
            .split_first_chunk()
            .ok_or_else(|| Error::invalid("a packet ends too early"))?;
        self.0 = rest;
        Ok(*first)
    }

    fn count(&mut self) -> Result<u32> {
        i32::from_le_bytes(self.array()?)
            .try_into()
            .map_err(|_| Error::invalid("a size, position or count is negative"))
    }

    fn index(&mut self) -> Result<usize> {
        i64::from_le_bytes(self.array()?)
            .try_into()
            .map_err(|_| Error::invalid("an offset or stride is negative"))
    }

    fn string(&mut self) -> Result<String> {
        let end = self
            .0
            .iter()
            .take(MAX_STRING_BYTES + 1)
            .position(|&byte| byte == 0)
            .ok_or_else(|| Error::invalid("a name does not end within 4096 bytes"))?;
        let text = String::from_utf8_lossy(&self.0[..end]).into_owned();
        self.0 = &self.0[end + 1..];
        Ok(text)
    }

    fn names(&mut self) -> Result<Vec<String>> {
        match self.count()? {
            count @ 1..=MAX_CHANNELS => (0..count).map(|_| self.string()).collect(),
            count => Err(Error::limit(format!(
                "{count} channels are not between 1 and {MAX_CHANNELS}"
            ))),
        }
    }

    fn size(&mut self) -> Result<Size> {
        Size::new(self.count()?, self.count()?)
    }

    fn tile(&mut self, names: Vec<String>, is_strided: bool) -> Result<Tile> {
        let (corner, size) = (UVec2::new(self.count()?, self.count()?), self.size()?);
        let mut numbers = |planar: fn(usize, Size) -> usize| {
            (0..names.len())
                .map(|channel| {
                    if is_strided {
                        self.index()
                    } else {
                        Ok(planar(channel, size))
                    }
                })
                .collect::<Result<Vec<_>>>()
        };
        let (offsets, strides) = (
            numbers(|channel, size| channel.saturating_mul(size.pixels()))?,
            numbers(|_, _| 1)?,
        );
        let data: Vec<_> = self
            .0
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(f32::from_le_bytes)
            .collect();
        let last = |(offset, stride): (&usize, &usize)| {
            stride
                .saturating_mul(size.pixels() - 1)
                .saturating_add(*offset)
        };
        if offsets
            .iter()
            .zip(&strides)
            .map(last)
            .any(|last| last >= data.len())
        {
            return Err(Error::invalid(
                "a tile has fewer values than its size, offsets and strides need",
            ));
        }
        Ok(Tile {
            corner,
            size,
            channels: names
                .into_iter()
                .zip(offsets)
                .zip(strides)
                .map(|((name, offset), stride)| (name, offset, stride))
                .collect(),
            data,
        })
    }
}

/// `body` is a packet without its length.
fn parse(body: &[u8]) -> Result<Packet> {
    let mut fields = Fields(body);
    let [kind] = fields.array()?;
    if kind > 8 {
        return Err(Error::invalid(format!("{kind} is no type of packet")));
    }
    let takes_focus = kind != 2 && fields.array()? != [0];
    let mut name = fields.string()?;
    let command = match kind {
        0 => {
            // A colon right after a drive letter belongs to the path.
            let layer = name
                .rfind(':')
                .filter(|&colon| !name[colon + 1..].contains(['/', '\\']))
                .map(|colon| name.split_off(colon)[1..].to_owned());
            Command::Open { layer }
        }
        1 => Command::Reload,
        2 => Command::Close,
        3 => Command::Update(
            fields
                .string()
                .and_then(|channel| fields.tile(vec![channel], false))?,
        ),
        4 => match (fields.size()?, fields.names()?) {
            (size, channels) if size.pixels().saturating_mul(channels.len()) > MAX_SAMPLES => {
                return Err(Error::limit(format!(
                    "{size} with {} channels is beyond the limit of {MAX_SAMPLES} values",
                    channels.len()
                )));
            }
            (size, channels) => Command::Create { size, channels },
        },
        5 | 6 => Command::Update(
            fields
                .names()
                .and_then(|names| fields.tile(names, kind == 6))?,
        ),
        7 => Command::Open {
            layer: Some(fields.string()?),
        },
        _ => Command::Skip,
    };
    Ok(Packet {
        name,
        takes_focus,
        command,
    })
}

/// `None` when the sender has hung up between packets.
pub(crate) fn read(stream: &mut impl Read) -> Result<Option<Packet>> {
    let mut length = [0; 4];
    if stream.read_exact(&mut length[..1]).is_err() {
        return Ok(None);
    }
    let cut_off = |_| Error::invalid("the connection ended within a packet");
    stream.read_exact(&mut length[1..]).map_err(cut_off)?;
    let length = u32::from_le_bytes(length);
    if !(5..=MAX_PACKET_BYTES).contains(&length) {
        return Err(Error::limit(format!(
            "a packet of {length} bytes is not between 5 and {MAX_PACKET_BYTES}"
        )));
    }
    // The buffer grows with what arrives, not with what is claimed.
    let mut body = Vec::new();
    if stream
        .take(u64::from(length) - 4)
        .read_to_end(&mut body)
        .map_err(cut_off)?
        + 4
        < length as usize
    {
        return Err(cut_off(std::io::ErrorKind::UnexpectedEof.into()));
    }
    parse(&body).map(Some)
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
