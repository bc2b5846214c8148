//! Compressing and decompressing one block. Most methods are the `exr` crate's.

mod b44;
mod borrowed;
pub(super) mod dwa;
mod zip;
mod zstd;

use super::bytes::damaged;
use super::channel::{self, Channel, Line};
use crate::base::Rect;
use crate::error::{Error, Result};
use crate::formats::contents::SampleType;
use crate::formats::options::ExrCompression;
use borrowed::Method;

/// The value of the `compression` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    /// A method that is both read and written.
    Written(ExrCompression),
    Zstd,
    /// The code of a method that is not read.
    Unread(u8),
}

/// Each method with its name and the rows in a block of scanlines, in the order of their codes.
const METHODS: [(Compression, &str, u32); 14] = [
    (Compression::Written(ExrCompression::None), "no", 1),
    (Compression::Written(ExrCompression::Rle), "rle", 1),
    (Compression::Written(ExrCompression::Zips), "zip line", 1),
    (Compression::Written(ExrCompression::Zip), "zip block", 16),
    (Compression::Written(ExrCompression::Piz), "piz", 32),
    (Compression::Written(ExrCompression::Pxr24), "pxr24", 16),
    (Compression::Written(ExrCompression::B44), "b44", 32),
    (Compression::Written(ExrCompression::B44a), "b44a", 32),
    (Compression::Written(ExrCompression::Dwaa), "dwaa", 32),
    (Compression::Written(ExrCompression::Dwab), "dwab", 256),
    (Compression::Unread(10), "HTJ2K", 256),
    (Compression::Unread(11), "HTJ2K", 32),
    (Compression::Unread(12), "LJ2K", 256),
    (Compression::Zstd, "zstd", 1),
];

impl Compression {
    /// The method that a file's code stands for.
    pub fn from_code(code: u8) -> Self {
        match METHODS.get(usize::from(code)) {
            Some(&(method, ..)) => method,
            None => Self::Unread(code),
        }
    }

    /// What stands for it in a file.
    pub fn code(self) -> u8 {
        match self {
            Self::Unread(code) => code,
            _ => METHODS.iter().take_while(|row| row.0 != self).count() as u8,
        }
    }

    /// What people call it.
    pub fn name(self) -> &'static str {
        match METHODS.get(usize::from(self.code())) {
            Some(&(_, name, _)) => name,
            None => "unknown",
        }
    }

    /// The rows in a block of scanlines.
    pub fn rows_in_block(self) -> u32 {
        match METHODS.get(usize::from(self.code())) {
            Some(&(.., rows)) => rows,
            None => 1,
        }
    }

    /// The error for a file that needs this method where it is not read.
    pub fn refusal(self) -> Error {
        let name = self.name();
        let code = self.code();
        Error::unsupported(format!(
            "OpenEXR with {name} compression (method {code}) is not supported"
        ))
    }

    /// A block's lines from the bytes of its chunk.
    pub fn decompress(
        self,
        compressed: Vec<u8>,
        channels: &[Channel],
        area: Rect,
    ) -> Result<Vec<u8>> {
        let byte_count = channel::block_byte_count(channels, area);
        // A block that no method could make smaller is stored as it is.
        if compressed.len() == byte_count {
            return Ok(compressed);
        }
        let Self::Written(method) = self else {
            let run = |line: Line| (channels[line.channel].sample_type, line.bytes.len());
            let runs: Vec<_> = channel::lines(channels, area)
                .into_iter()
                .map(run)
                .collect();
            return self.decompress_runs(compressed, &runs);
        };
        match method {
            ExrCompression::None
            | ExrCompression::Rle
            | ExrCompression::Zips
            | ExrCompression::Zip => {
                self.decompress_runs(compressed, &[(SampleType::Half, byte_count)])
            }
            ExrCompression::Piz => borrowed::decompress(Method::PIZ, compressed, channels, area),
            ExrCompression::Pxr24 => {
                borrowed::decompress(Method::PXR24, compressed, channels, area)
            }
            ExrCompression::B44 | ExrCompression::B44a => {
                b44::decompress(compressed, channels, area)
            }
            ExrCompression::Dwaa | ExrCompression::Dwab => {
                dwa::decompress(compressed, channels, area)
            }
        }
    }

    /// For the methods that need no rectangle, which are those that deep data may use.
    ///
    /// The result is runs of samples, each given by its type and its number of bytes.
    pub fn decompress_runs(
        self,
        compressed: Vec<u8>,
        runs: &[(SampleType, usize)],
    ) -> Result<Vec<u8>> {
        let byte_count = runs.iter().map(|(_, bytes)| bytes).sum();
        if compressed.len() == byte_count {
            return Ok(compressed);
        }
        match self {
            Self::Written(ExrCompression::None) => Err(damaged("a block has the wrong length")),
            Self::Written(ExrCompression::Rle) => {
                borrowed::decompress_bytes(Method::RLE, compressed, byte_count)
            }
            Self::Written(ExrCompression::Zips | ExrCompression::Zip) if byte_count == 0 => {
                Ok(Vec::new())
            }
            Self::Written(ExrCompression::Zips | ExrCompression::Zip) => {
                zip::decompress(&compressed, byte_count)
            }
            Self::Written(_) => Err(damaged(format!("deep data cannot be {}", self.name()))),
            Self::Zstd => zstd::decompress(&compressed, runs),
            Self::Unread(_) => Err(self.refusal()),
        }
    }

    /// About the most that it allocates, without asking, for a block of so many bytes.
    pub fn working_bytes(self, block_bytes: usize) -> usize {
        let copies = match self {
            // It works on planes of single floats, and keeps every coefficient.
            Self::Written(method) if method.is_dwa() => 8,
            _ => 4,
        };
        block_bytes.saturating_mul(copies)
    }

    /// The bytes of a chunk from its block's lines.
    pub fn compress(self, lines: Vec<u8>, channels: &[Channel], area: Rect) -> Result<Vec<u8>> {
        let Self::Written(method) = self else {
            return Err(self.refusal());
        };
        let by = |method| borrowed::compress(method, &lines, channels, area);
        let compressed = match method {
            ExrCompression::None => None,
            ExrCompression::Rle => borrowed::compress_bytes(Method::RLE, &lines)?,
            ExrCompression::Zips | ExrCompression::Zip => Some(zip::compress(&lines)),
            ExrCompression::Piz => by(Method::PIZ)?,
            ExrCompression::Pxr24 => by(Method::PXR24)?,
            ExrCompression::B44 => b44::compress(Method::B44, &lines, channels, area)?,
            ExrCompression::B44a => b44::compress(Method::B44A, &lines, channels, area)?,
            // The two differ only in the height of their blocks.
            ExrCompression::Dwaa | ExrCompression::Dwab => by(Method::DWAA(None))?,
        };
        Ok(match compressed {
            Some(compressed) if compressed.len() < lines.len() => compressed,
            _ => lines,
        })
    }
}
