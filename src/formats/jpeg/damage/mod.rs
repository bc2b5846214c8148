//! Finding damage in a JPEG's coded data, wherever libjpeg would warn of it.
//!
//! A JPEG has no checksum. But damage soon makes its codes run out early, or leave bytes over, and
//! `zune-jpeg` tells of neither. So the codes are walked here too, with no pixel computed.

mod bits;
mod scan;
mod sign;

use super::segments::marker;
use bits::{Bits, Huffman};
use scan::{Frame, Scan};
use sign::Damage;

/// No encoder makes more, and each takes a pass over the picture.
const MAX_SCANS: usize = 1000;

/// Does some work on this thread, and meanwhile finds a file's first sign of damage on another.
pub(super) fn find_during<T>(file: &[u8], work: impl FnOnce() -> T) -> (T, Option<Damage>) {
    let mut damage = None;
    let outcome = rayon::in_place_scope(|scope| {
        scope.spawn(|_| damage = find(file));
        work()
    });
    (outcome, damage)
}

/// There is none in a kind of file whose codes are not walked here.
fn find(file: &[u8]) -> Option<Damage> {
    let mut walk = Walk {
        rest: file.get(2..)?,
        frame: None,
        tables: Default::default(),
        restart_interval: 0,
        has_stray_bytes: false,
    };
    let stray = |walk: &Walk<'_>| walk.has_stray_bytes.then_some(Damage::BytesBetweenSegments);
    walk.run().err().or_else(|| stray(&walk))
}

/// A walk through a file, and what its segments have said so far.
struct Walk<'a> {
    rest: &'a [u8],
    frame: Option<Frame>,
    /// Four for DC coefficients, then four for AC.
    tables: [Option<Huffman>; 8],
    /// In coding units. It is 0 in a file with no restart markers.
    restart_interval: u16,
    has_stray_bytes: bool,
}

impl Walk<'_> {
    fn run(&mut self) -> Result<(), Damage> {
        let mut scan_count = 0;
        while scan_count < MAX_SCANS {
            let code = self.next_marker()?;
            if code == marker::END_OF_IMAGE {
                break;
            }
            if marker::stands_alone(code) {
                continue;
            }
            let (length, rest) = self.rest.split_first_chunk().ok_or(Damage::NoEnd)?;
            let length = usize::from(u16::from_be_bytes(*length)).saturating_sub(2);
            let body;
            (body, self.rest) = rest.split_at_checked(length).ok_or(Damage::NoEnd)?;
            match (code, body) {
                (
                    marker::BASELINE_FRAME | marker::EXTENDED_FRAME | marker::PROGRESSIVE_FRAME,
                    _,
                ) => {
                    self.frame = Frame::parse(body, code == marker::PROGRESSIVE_FRAME);
                }
                (marker::HUFFMAN_TABLES, _) => self.read_tables(body),
                (marker::RESTART_INTERVAL, &[high, low]) => {
                    self.restart_interval = u16::from_be_bytes([high, low]);
                }
                (marker::START_OF_SCAN, _) => {
                    scan_count += 1;
                    let frame = self.frame.as_mut();
                    // Such as an arithmetic code, or a frame of a video with no tables.
                    let Some(scan) = frame.and_then(|it| Scan::parse(body, it, &self.tables))
                    else {
                        break;
                    };
                    self.rest = scan.walk(Bits::new(self.rest), self.restart_interval)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn next_marker(&mut self) -> Result<u8, Damage> {
        loop {
            match *self.rest {
                [] | [_] => return Err(Damage::NoEnd),
                // Any number of these may pad a marker.
                [0xff, 0xff, ..] => {}
                [0xff, code @ 1..=0xfe, ref rest @ ..] => {
                    self.rest = rest;
                    return Ok(code);
                }
                _ => self.has_stray_bytes = true,
            }
            self.rest = &self.rest[1..];
        }
    }

    fn read_tables(&mut self, mut body: &[u8]) {
        while let [class_and_number, rest @ ..] = body
            && let Some((table, rest)) = Huffman::parse(rest)
        {
            let index = 4 * (class_and_number >> 4 & 1) + (class_and_number & 3);
            self.tables[usize::from(index)] = Some(table);
            body = rest;
        }
    }
}
