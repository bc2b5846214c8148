//! What a format's writer writes to, whether that is a file, a pipe or a caller's own writer.

use super::standard_stream::SPOOL_IN_MEMORY;
use crate::error::{Error, Result};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

/// What a writer writes to.
pub(crate) trait WriteSeek: Write + Seek {}
impl<T: Write + Seek> WriteSeek for T {}

/// Whether a format goes back to fill in offsets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Sequential,
    Seeking,
}

/// Lets `fill` write through a buffer. A failure to write is reported when it is done.
pub(super) fn fill_buffered<T>(
    out: impl Write + Seek,
    fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
) -> Result<T> {
    let mut out = Checked {
        inner: BufWriter::with_capacity(128 << 10, out),
        failure: None,
    };
    let outcome = fill(&mut out);
    out.flush().ok();
    match out.failure {
        Some(failure) => Err(failure),
        None => outcome,
    }
}

/// Lets `fill` write to a pipe or a device. A format that seeks goes by way of a spool.
pub(super) fn write_stream<T>(
    mut stream: impl Write,
    access: Access,
    fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
) -> Result<T> {
    if access == Access::Sequential {
        return fill_buffered(Unseekable(stream), fill);
    }
    let mut spool = tempfile::spooled_tempfile(SPOOL_IN_MEMORY);
    let value = fill_buffered(&mut spool, fill)?;
    spool.rewind()?;
    io::copy(&mut spool, &mut stream)?;
    stream.flush()?;
    Ok(value)
}

/// Lets `fill` write a file from where a caller's writer stands, and leaves that at the file's end.
pub(super) fn write_in_place<T>(
    out: &mut dyn WriteSeek,
    fill: impl FnOnce(&mut dyn WriteSeek) -> Result<T>,
) -> Result<T> {
    let start = out.stream_position()?;
    let mut window = Window {
        inner: out,
        start,
        position: 0,
        length: 0,
    };
    let value = fill_buffered(&mut window, fill)?;
    window.seek(SeekFrom::End(0))?;
    Ok(value)
}

/// A part of a writer that looks like a new file, since formats count offsets from their start.
struct Window<'a> {
    inner: &'a mut dyn WriteSeek,
    start: u64,
    position: u64,
    length: u64,
}

impl Write for Window<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner.write(bytes)?;
        self.position += count as u64;
        self.length = self.length.max(self.position);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl Seek for Window<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.length.checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        self.inner
            .seek(SeekFrom::Start(self.start + self.position))?;
        Ok(self.position)
    }
}

/// A pipe, for a writer that never seeks.
struct Unseekable<W>(W);

impl<W: Write> Write for Unseekable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W> Seek for Unseekable<W> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

/// A writer that keeps the first failure to itself.
///
/// Encoders drop write errors in their destructors, or unwrap them. So they are never shown one:
/// after a failure their output goes nowhere, and the failure is reported when they are done.
struct Checked<W> {
    inner: W,
    failure: Option<Error>,
}

impl<W> Checked<W> {
    fn attempt<T>(
        &mut self,
        otherwise: T,
        action: impl FnOnce(&mut W) -> io::Result<T>,
    ) -> io::Result<T> {
        if self.failure.is_none() {
            match action(&mut self.inner) {
                Ok(value) => return Ok(value),
                Err(error) => self.failure = Some(error.into()),
            }
        }
        Ok(otherwise)
    }
}

impl<W: Write> Write for Checked<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(bytes.len(), |inner| {
            inner.write_all(bytes).map(|()| bytes.len())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt((), W::flush)
    }
}

impl<W: Seek> Seek for Checked<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.attempt(0, |inner| inner.seek(to))
    }
}
