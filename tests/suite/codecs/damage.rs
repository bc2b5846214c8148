//! Files that are cut short or have bits flipped: an error that names the file, or a picture.

#![cfg(target_os = "linux")]

use super::texture_files::varied_files;
use crate::support::*;
use std::path::Path;

/// 2 GiB, in the unit of `ulimit`.
const MEMORY_CAP_KIB: u32 = 2 << 20;
/// Only a hang takes this long.
const DEADLINE_SECONDS: u32 = 900;
/// Where the headers are, in which a flipped bit does the most.
const HEAD_BYTES: usize = 512;
/// About how many pixels are decoded for each public picture.
const PIXEL_BUDGET: usize = 4 << 20;

/// One of a file's damaged copies. A quarter are cut short, and the rest have up to three flips.
fn damaged(whole: &[u8], number: u32) -> Vec<u8> {
    let mut state = hash(whole.len() as u32) ^ number;
    let mut random_below = |end: usize| {
        state = hash(state.wrapping_add(1));
        state as usize % end
    };
    let reach = match number % 8 {
        0..4 => whole.len(),
        _ => whole.len().min(HEAD_BYTES),
    };
    if number.is_multiple_of(4) {
        return whole[..random_below(reach)].to_vec();
    }
    let mut bytes = whole.to_vec();
    for _ in 0..number % 4 {
        bytes[random_below(reach)] ^= 1 << random_below(8);
    }
    bytes
}

/// Reads so many damaged copies in one run, which must account for each and come to its end.
pub fn assert_survives(whole: &[u8], count: u32) {
    let folder = Folder::new();
    for number in 0..count {
        folder.write(format!("copy{number}"), damaged(whole, number));
    }
    // Each thread reserves address space, which the cap counts.
    let script = format!(
        "ulimit -v {MEMORY_CAP_KIB}; export RAYON_NUM_THREADS=4 MALLOC_ARENA_MAX=2
         timeout {DEADLINE_SECONDS} \"$0\" info copy*"
    );
    let outcome = folder.shell(&script);
    let stderr = &outcome.stderr;
    assert!(
        matches!(outcome.status, Some(0 | 1)) && !stderr.contains("panicked"),
        "{:?}: {stderr}",
        outcome.status
    );
    let text = outcome.text();
    for name in folder.names() {
        let is_read = text.lines().any(|line| line == name);
        assert!(is_read || stderr.contains(&format!("hdrvis: {name}: ")));
    }
}

fn is_picture(path: &Path) -> bool {
    hdrvis::Format::from_path(path).is_some()
}

#[test]
fn damaged_fixtures_are_read_or_refused() {
    let folder = Folder::with_files_of(&in_repository("tests/fixtures/photo_formats"));
    for (name, bytes) in varied_files() {
        folder.write(name, bytes);
    }
    folder.succeed("convert lossy.jxl -o zstd.ktx2 --zstd --mips --texel rgb9e5");
    folder.succeed("convert lossy.jxl -o bc6h.dds --mips --texel bc6h");
    let mut names = folder.names();
    names.retain(|name| is_picture(name.as_ref()));
    check_each(names, |name| assert_survives(&folder.read(&name), 120));
}

#[test]
#[ignore = "needs HDRVIS_SAMPLES"]
fn damaged_samples_are_read_or_refused() {
    let samples = public_samples();
    let table = std::fs::read_to_string(samples.join("expected.tsv")).unwrap();
    check_each(table.lines().skip(1), |row| {
        let fields: Vec<_> = row.split('\t').collect();
        let side = |index: usize| fields[index].parse().unwrap_or(1024_usize);
        let count = (PIXEL_BUDGET / (side(2) * side(3))).clamp(8, 64);
        let whole = std::fs::read(samples.join(fields[0])).unwrap();
        assert_survives(&whole, count as u32);
    });
}
