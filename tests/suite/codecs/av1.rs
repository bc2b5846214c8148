//! Damage within an AVIF's AV1 stream. A panic in its decoder would abort the process.

use crate::support::*;
use hdrvis::{ErrorKind, Image};

/// Metadata units with an ITU-T T.35 message that is too short. `re_rav1d` 0.1.3 panics on each.
const FATAL_UNITS: [&[u8]; 5] = [
    b"\x2a\x02\x04\x80",
    b"\x2a\x05\x04\x80\0\0\0",
    b"\x2a\x03\x04\xff\x80",
    // With an extension byte.
    b"\x2e\x00\x02\x04\x80",
    // With its length in two bytes.
    b"\x2a\x82\x00\x04\x80",
];
/// A picture that is decoded on the caller's thread, and one that gets workers.
const FIXTURES: [&str; 2] = ["pq.avif", "large.avif"];

/// An AVIF of one item, whose data is all of the last box.
struct Avif {
    /// Up to that box.
    head: Vec<u8>,
    stream: Vec<u8>,
}

fn position(bytes: &[u8], part: &[u8]) -> usize {
    let mut windows = bytes.windows(part.len());
    windows.position(|window| window == part).unwrap()
}

impl Avif {
    fn fixture(name: &str) -> Self {
        let file = std::fs::read(in_repository("tests/fixtures/photo_formats").join(name)).unwrap();
        let kind = position(&file, b"mdat");
        Self {
            head: file[..kind - 4].to_vec(),
            stream: file[kind + 4..].to_vec(),
        }
    }

    /// The file, with another stream.
    fn with_stream(&self, stream: &[u8]) -> Vec<u8> {
        let length = stream.len() as u32;
        let mut file = self.head.clone();
        // The item's length ends the box before `iinf`.
        let end = position(&file, b"iinf") - 4;
        file[end - 4..end].copy_from_slice(&length.to_be_bytes());
        file.extend((length + 8).to_be_bytes());
        file.extend(b"mdat");
        file.extend(stream);
        file
    }

    /// The stream's temporal delimiter and sequence header, and then its frame.
    fn headers_and_frame(&self) -> (&[u8], &[u8]) {
        let [0x12, 0, 0x0a, length, ..] = self.stream[..] else {
            panic!("the stream starts otherwise");
        };
        self.stream.split_at(4 + usize::from(length))
    }
}

#[test]
fn metadata_that_would_panic_the_decoder_does_not_reach_it() {
    check_each(FIXTURES, |name| {
        let avif = Avif::fixture(name);
        let (headers, frame) = avif.headers_and_frame();
        let sound = Image::from_bytes(avif.with_stream(&avif.stream)).unwrap();
        check_each(FATAL_UNITS, |unit| {
            let before_frame = avif.with_stream(&[headers, unit, frame].concat());
            let image = Image::from_bytes(before_frame).unwrap();
            assert!(image.pixels().eq(sound.pixels()));

            let folder = Folder::new();
            folder.write("no_frame.avif", avif.with_stream(&[headers, unit].concat()));
            let outcome = folder.run("info no_frame.avif");
            outcome.expect(1, &["no_frame.avif: damaged AVIF"]);
        });
    });
}

#[test]
fn a_stream_that_is_cut_off_is_refused() {
    let avif = Avif::fixture("pq.avif");
    check_each(0..avif.stream.len(), |length| {
        let error = Image::from_bytes(avif.with_stream(&avif.stream[..length])).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid, "{error}");
    });
}

#[test]
fn an_operating_point_that_no_stream_can_have_is_refused() {
    let avif = Avif::fixture("pq.avif");
    let mut file = avif.with_stream(&avif.stream);
    let property = position(&file, b"pixi");
    file[property..][..5].copy_from_slice(b"a1op\x20");
    let error = Image::from_bytes(file).unwrap_err();
    assert!(error.cause().contains("operating point 32"), "{error}");
}

#[cfg(target_os = "linux")]
#[test]
fn damaged_frames_leave_no_worker_behind() {
    use std::time::{Duration, Instant};

    fn has_workers() -> bool {
        let mut threads = std::fs::read_dir("/proc/self/task").unwrap();
        threads.any(|thread| {
            let name = std::fs::read_to_string(thread.unwrap().path().join("comm"));
            name.is_ok_and(|name| name.starts_with("rav1d-worker"))
        })
    }

    let avif = Avif::fixture("large.avif");
    let (headers, frame) = avif.headers_and_frame();
    // A pool of its own gives the decoder workers on a machine of any size.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(8);
    let pool = pool.build().unwrap();
    let mut refused = 0;
    for number in 0..100 {
        let mut stream = avif.stream.clone();
        stream[headers.len() + hash(number) as usize % frame.len()] ^= 1 << (number % 8);
        if let Err(error) = pool.install(|| Image::from_bytes(avif.with_stream(&stream))) {
            assert_eq!(error.kind(), ErrorKind::Invalid, "{error}");
            refused += 1;
        }
    }
    assert!(refused > 0);

    // Workers end a moment after their decoder, and other tests have some meanwhile.
    let deadline = Instant::now() + Duration::from_secs(300);
    while has_workers() {
        assert!(Instant::now() < deadline, "a worker is left");
        std::thread::sleep(Duration::from_millis(10));
    }
}
