//! A seekable source of known length, whether it is a file, a pipe or memory.

use super::{ReadOptions, input_name, is_standard_stream, sniff};
use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A pipe's content goes to an anonymous temporary file once it is larger than this.
pub(super) const SPOOL_IN_MEMORY: usize = 16 << 20;

trait Bytes: Read + Seek + Send {}
impl<T: Read + Seek + Send> Bytes for T {}

pub(super) struct Counted {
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

/// Files are read, not mapped: one that shrinks meanwhile gives an error rather than a signal.
pub(super) struct Input {
    pub reader: BufReader<Counted>,
    pub length: u64,
    pub name: Option<PathBuf>,
}

impl Input {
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

    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self::new(Cursor::new(bytes), length)
    }

    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let mut input = if is_standard_stream(path) {
            Self::spool(io::stdin().lock())?
        } else if path.is_dir() {
            return Err(Error::invalid("this is a folder, not a picture"));
        } else {
            let file = File::open(path)?;
            let about = file.metadata()?;
            if about.is_file() {
                Self::new(file, about.len())
            } else {
                Self::spool(file)?
            }
        };
        input
            .reader
            .get_mut()
            .progress
            .clone_from(&options.progress);
        input.name = Some(input_name(path));
        Ok(input)
    }

    fn spool(mut pipe: impl Read) -> Result<Self> {
        let head = read_head(&mut pipe)?;
        // An endless stream of something else is refused here, before it fills the disk.
        sniff::recognise(&head)?;
        let mut spool = tempfile::spooled_tempfile(SPOOL_IN_MEMORY);
        spool.write_all(&head)?;
        let length = head.len() as u64 + io::copy(&mut pipe, &mut spool)?;
        spool.rewind()?;
        Ok(Self::new(spool, length))
    }

    /// The first bytes, enough to tell the format. Reading then starts over.
    pub fn head(&mut self) -> Result<Vec<u8>> {
        let head = read_head(&mut self.reader)?;
        self.reader.rewind()?;
        Ok(head)
    }

    pub fn remaining(&mut self) -> Result<u64> {
        Ok(self.length.saturating_sub(self.reader.stream_position()?))
    }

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

pub(super) fn read_head(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(4096);
    reader.take(4096).read_to_end(&mut head)?;
    Ok(head)
}
