//! The names of the formats: what each one writes, and the manual's table of them.

use crate::support::*;
use hdrvis::{Format, Image};

#[test]
fn a_variant_is_written_as_it_is_named() {
    let folder = Folder::with_picture(16, 8);
    let cases = [
        ("hdr", "FORMAT=32-bit_rle_rgbe"),
        ("xyze", "FORMAT=32-bit_rle_xyze"),
        ("pfm", "PF"),
        ("phm", "PH"),
        ("ppm", "P6"),
        ("pgm", "P5"),
    ];
    check_each(cases, |(name, header_line)| {
        folder.succeed(&format!("convert in.hdr -o out.{name}"));
        let bytes = folder.read(&format!("out.{name}"));
        let by_flag = folder.succeed(&format!("convert in.hdr -o - --format {name}"));
        assert!(by_flag.stdout == bytes);

        let text = String::from_utf8_lossy(&bytes);
        let header: Vec<_> = text.lines().take(3).collect();
        assert!(header.contains(&header_line), "{header:?}");
        assert_eq!(Image::from_bytes(bytes).unwrap().size(), size(16, 8));
    });
}

#[test]
fn the_manual_names_every_format() {
    let manual = std::fs::read_to_string(in_repository("docs/reference/files/formats.md")).unwrap();
    let first_cells = manual.lines().filter_map(|line| line.split('|').nth(1));
    let listed: String = first_cells.collect();
    check_each(Format::ALL, |format| {
        let is_listed = |extension: &&str| listed.contains(&format!("`.{extension}`"));
        assert!(format.extensions().iter().any(is_listed));
    });
}
