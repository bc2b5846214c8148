//! Writing and reading JPEG.

use crate::support::*;
use hdrvis::Image;

#[test]
fn strips_join_into_one_picture() {
    let folder = Folder::with_picture(1037, 700);
    folder.succeed("convert in.hdr -o out.png");
    let exact = codes(&folder.load("out.png"));
    check_each([(95, 2.0), (70, 4.0)], |(quality, limit)| {
        folder.succeed(&format!("convert in.hdr -o out.jpg --quality {quality}"));
        let lossy = codes(&folder.load("out.jpg"));
        let differences = code_differences(exact.as_flattened(), lossy.as_flattened());
        let total: f64 = differences.into_iter().map(f64::from).sum();
        let mean = total / (3 * exact.len()) as f64;
        assert!(mean < limit, "the mean error is {mean}");
    });
}

#[test]
fn exif_orientation_turns_the_picture() {
    /// An APP1 segment whose only tag is an orientation of 6: turn clockwise.
    const EXIF: &[u8] =
        b"\xff\xe1\0\x22Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";

    let folder = Folder::with_picture(48, 16);
    folder.succeed("convert in.hdr -o plain.jpg");
    let plain = folder.read("plain.jpg");
    let (start_of_image, rest) = plain.split_at(2);
    let turned = Image::from_bytes([start_of_image, EXIF, rest].concat()).unwrap();
    assert_eq!(turned.size(), size(16, 48));
    assert_eq!(turned.pixel(15, 47), folder.load("plain.jpg").pixel(47, 0));
}

#[test]
fn padding_between_segments_is_passed_over() {
    let folder = Folder::with_picture(48, 16);
    folder.succeed("convert in.hdr -o plain.jpg");
    let plain = folder.read("plain.jpg");
    let expected = codes(&folder.load("plain.jpg"));
    let start_of = |marker: u8| {
        plain
            .windows(2)
            .position(|bytes| bytes == [0xff, marker])
            .unwrap()
    };
    // Before the quantization tables, the frame header and the scan.
    let positions = [0xdb, 0xc0, 0xda].map(start_of);
    let paddings: [&[u8]; 3] = [&[0; 5], &[0xff; 3], b"junk"];
    let cases = positions
        .into_iter()
        .flat_map(|position| paddings.map(|padding| (position, padding)));
    check_each(cases, |(position, padding)| {
        let padded =
            Image::from_bytes([&plain[..position], padding, &plain[position..]].concat()).unwrap();
        assert!(largest_difference(codes(&padded).as_flattened(), expected.as_flattened()) <= 3);
    });
}

#[test]
fn any_sampling_of_colour_is_read() {
    let pixels = [200, 100, 50].repeat(48 * 48);
    check_each(
        [(3, 1), (1, 3), (4, 1), (1, 4), (3, 2), (4, 2), (2, 2)],
        |luma| {
            let encoder =
                libjpeg_turbo_rs::Encoder::new(&pixels, 48, 48, libjpeg_turbo_rs::PixelFormat::Rgb);
            let jpeg = encoder
                .quality(100)
                .sampling_factors(vec![luma, (1, 1), (1, 1)])
                .encode()
                .unwrap();
            for pixel in codes(&Image::from_bytes(jpeg).unwrap()) {
                assert!(
                    largest_difference(&pixel, &[200, 100, 50, 255]) <= 2,
                    "{pixel:?}"
                );
            }
        },
    );
}

#[test]
fn coded_data_that_ends_early_is_an_error_despite_an_end_marker() {
    let folder = Folder::with_picture(160, 120);
    folder.succeed("convert in.hdr -o whole.jpg");
    let whole = folder.read("whole.jpg");
    check_each([60, 95], |percent| {
        let start = &whole[..whole.len() * percent / 100];
        folder.write("cut.jpg", [start, &[0xff, 0xd9]].concat());
        folder
            .run("info cut.jpg")
            .expect(1, &["cut.jpg", "cut-off"]);
    });
}

#[test]
fn damage_is_told_wherever_libjpeg_tells_of_it() {
    let folder = Folder::with_picture(320, 240);
    folder.succeed("convert in.hdr -o in.ppm");
    let kinds = [
        "-baseline",
        "-progressive",
        "-restart 1",
        "-progressive -restart 2",
        "-grayscale -optimize",
    ];
    check_each(kinds, |kind| {
        folder.tool(
            "cjpeg",
            &format!("-quality 95 {kind} -outfile whole.jpg in.ppm"),
        );
        assert_eq!(folder.load("whole.jpg").warnings().count(), 0);
        let whole = folder.read("whole.jpg");
        let mut flagged = 0;
        for seed in 0..60 {
            let mut damaged = whole.clone();
            let start = 700 + hash(seed) as usize % (whole.len() - 1300);
            match seed % 4 {
                0 => damaged[start..][..512].fill(0),
                1 => damaged[start] ^= 1 << (seed % 7),
                2 => drop(damaged.drain(start..start + 100)),
                _ => damaged.copy_within(start + 200..start + 264, start),
            }
            folder.write("damaged.jpg", &damaged);
            let mut djpeg = folder.command("djpeg", "-outfile out.ppm damaged.jpg");
            if Outcome::of(&mut djpeg).status != Some(0) {
                flagged += 1;
                let is_told =
                    Image::from_bytes(damaged).map_or(true, |it| it.warnings().count() > 0);
                assert!(is_told, "seed {seed}");
            }
        }
        assert!(flagged > 20, "only {flagged} were flagged");
    });
}
