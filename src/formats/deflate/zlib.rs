//! Whole zlib streams, by `zlib-rs`.

use crate::base::zeroed;
use crate::error::{Error, Result};
use zlib_rs::{DeflateConfig, Inflate, InflateFlush, ReturnCode, Status};

/// The largest window that a zlib stream may use, as a power of two.
const WINDOW_BITS: u8 = 15;
/// zlib's words for a wrong checksum, which has no code of its own.
const CHECKSUM_MESSAGE: &str = "incorrect data check";

/// Why a stream was not inflated to its end.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::formats) enum InflateError {
    /// It has more data than there is room for. The room is full.
    TooLong,
    /// It stops before its end.
    CutOff,
    /// Its data does not have the stated Adler-32.
    WrongChecksum,
    /// Its header or its codes are wrong.
    Damaged,
}

/// Deflates at one of zlib's levels, all of which search for matches.
pub(in crate::formats) fn with_search(bytes: &[u8], level: i32) -> Result<Vec<u8>> {
    let mut room = zeroed(zlib_rs::compress_bound(bytes.len()))?;
    let (stream, status) = zlib_rs::compress_slice(&mut room, bytes, DeflateConfig::new(level));
    if status != ReturnCode::Ok {
        return Err(Error::out_of_memory("not enough memory to compress"));
    }
    let length = stream.len();
    room.truncate(length);
    room.shrink_to_fit();
    Ok(room)
}

/// Inflates a whole stream into the start of `room`, and gives the number of bytes.
pub(in crate::formats) fn inflate(stream: &[u8], room: &mut [u8]) -> Result<usize, InflateError> {
    let mut decoder = Inflate::new(true, WINDOW_BITS);
    // Once the room is full, this tells a stream that goes on from one that is cut off.
    let mut spare = [0];
    loop {
        let input = &stream[decoder.total_in() as usize..];
        let output = match &mut room[decoder.total_out() as usize..] {
            [] => &mut spare,
            rest => rest,
        };
        let outcome = decoder.decompress(input, output, InflateFlush::NoFlush);
        let length = decoder.total_out() as usize;
        if length > room.len() {
            return Err(InflateError::TooLong);
        }
        match outcome {
            Ok(Status::Ok) => {}
            Ok(Status::StreamEnd) => return Ok(length),
            Ok(Status::BufError) => return Err(InflateError::CutOff),
            Err(_) if decoder.error_message() == Some(CHECKSUM_MESSAGE) => {
                return Err(InflateError::WrongChecksum);
            }
            Err(_) => return Err(InflateError::Damaged),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What Python's `zlib.compress` makes of [`DATA`].
    const STREAM: &[u8] = b"\x78\x9c\x4b\x4c\x84\x81\xa4\x64\x00\x1d\x9e\x04\x90";
    const DATA: &[u8] = b"aaaaaaaaaabc";

    #[test]
    fn a_stream_fills_as_much_room_as_it_needs() {
        for spare in [0, 1, 100] {
            let mut room = vec![0; DATA.len() + spare];
            assert_eq!(inflate(STREAM, &mut room), Ok(DATA.len()));
            assert!(room.starts_with(DATA));
        }
    }

    #[test]
    fn too_little_room_is_filled() {
        for length in 0..DATA.len() {
            let mut room = vec![0; length];
            assert_eq!(inflate(STREAM, &mut room), Err(InflateError::TooLong));
            assert_eq!(room, DATA[..length]);
        }
    }

    #[test]
    fn a_stream_is_cut_off_even_if_only_its_checksum_is_short() {
        for length in 0..STREAM.len() {
            let outcome = inflate(&STREAM[..length], &mut [0; DATA.len()]);
            assert_eq!(outcome, Err(InflateError::CutOff), "{length} bytes");
        }
    }

    #[test]
    fn a_wrong_checksum_is_named() {
        let mut stream = STREAM.to_vec();
        *stream.last_mut().unwrap() ^= 1;
        let outcome = inflate(&stream, &mut [0; DATA.len()]);
        assert_eq!(outcome, Err(InflateError::WrongChecksum));
    }
}
