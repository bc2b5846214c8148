//! A seekable source of known length, whether it is a file, a pipe or memory.

use super::options::ReadOptions;
use super::standard_stream::{SPOOL_IN_MEMORY, input_name, is_standard_stream};
use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Deflate cannot shrink data by more than this.
pub(super) const BEST_DEFLATE_RATIO: u64 = 1032;
/// Enough of a file's start to tell its format.
const HEAD_BYTES: u64 = 4096;

/// Reads the start of a pipe, and fails if no picture follows.
pub(super) type StreamCheck = fn(&mut dyn Read) -> Result<()>;

trait Bytes: Read + Seek + Send {}
impl<T: Read + Seek + Send> Bytes for T {}

/// Bytes that report how far they have been read.
pub(crate) struct Counted {
    bytes: Box<dyn Bytes>,
    position: u64,
    length: u64,
    progress: Option<Arc<dyn Fn(f32) + Send + Sync>>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Short reads keep the progress moving.
        let wanted = buffer.len().min(4 << 20);
        let count = self.bytes.read(&mut buffer[..wanted])?;
        self.position += count as u64;
        if let Some(progress) = &self.progress {
            progress((self.position as f32 / self.length.max(1) as f32).min(1.0));
        }
        Ok(count)
    }
}

impl Seek for Counted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.bytes.seek(to)?;
        Ok(self.position)
    }
}

/// The bytes of one file, for a format's reader.
///
/// Files are read, not mapped: one that shrinks meanwhile gives an error rather than a signal.
pub(crate) struct ByteSource {
    pub reader: BufReader<Counted>,
    pub length: u64,
    pub name: Option<PathBuf>,
}

impl ByteSource {
    fn new(bytes: impl Bytes + 'static, length: u64) -> Self {
        let counted = Counted {
            bytes: Box::new(bytes),
            position: 0,
            length,
            progress: None,
        };
        Self {
            reader: BufReader::with_capacity(32 << 10, counted),
            length,
            name: None,
        }
    }

    /// Bytes that are in memory already.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        let length = bytes.as_ref().len() as u64;
        Self::new(Cursor::new(bytes), length)
    }

    /// A file, or all that a pipe brings once its start has passed the check.
    pub(super) fn open(path: &Path, options: &ReadOptions, check: StreamCheck) -> Result<Self> {
        let mut input = if is_standard_stream(path) {
            Self::spool(io::stdin().lock(), check)?
        } else if path.is_dir() {
            return Err(Error::invalid("this is a folder, not a picture"));
        } else {
            let file = File::open(path)?;
            let about = file.metadata()?;
            if about.is_file() {
                Self::new(file, about.len())
            } else {
                Self::spool(file, check)?
            }
        };
        input.reader.get_mut().progress = options.progress.clone();
        input.name = Some(input_name(path));
        Ok(input)
    }

    fn spool(pipe: impl Read, check: StreamCheck) -> Result<Self> {
        let mut recorded = Recorded {
            pipe,
            bytes: Vec::new(),
        };
        check(&mut recorded)?;
        let mut spool = tempfile::spooled_tempfile(SPOOL_IN_MEMORY);
        spool.write_all(&recorded.bytes)?;
        let length = recorded.bytes.len() as u64 + io::copy(&mut recorded.pipe, &mut spool)?;
        spool.rewind()?;
        Ok(Self::new(spool, length))
    }

    /// The first bytes, enough to tell the format. Reading then starts over.
    pub fn head(&mut self) -> Result<Vec<u8>> {
        let head = read_head(&mut self.reader)?;
        self.reader.rewind()?;
        Ok(head)
    }

    /// The bytes from the position to the end.
    pub fn remaining(&mut self) -> Result<u64> {
        Ok(self.length.saturating_sub(self.reader.stream_position()?))
    }

    /// The next few bytes.
    pub fn read_array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// The bytes of a range, which must lie within the file.
    pub fn read_range(&mut self, start: u64, count: u64) -> Result<Vec<u8>> {
        if start.checked_add(count).is_none_or(|end| end > self.length) {
            return Err(Error::cut_off());
        }
        let mut bytes = crate::base::zeroed(count as usize)?;
        self.reader.seek(SeekFrom::Start(start))?;
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

/// A pipe that keeps a copy of what is read from it.
struct Recorded<R> {
    pipe: R,
    bytes: Vec<u8>,
}

impl<R: Read> Read for Recorded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        self.bytes.extend_from_slice(&buffer[..count]);
        Ok(count)
    }
}

/// The first bytes, enough to tell the format.
pub(super) fn read_head(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_BYTES as usize);
    reader.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// The error for an input that is in none of the formats.
pub(super) fn unknown_format() -> Error {
    Error::unsupported("not a picture in a format that hdrvis knows")
}
