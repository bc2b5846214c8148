//! Bad files, bad flags and a hostile machine. Each limit in `docs/limits.md` that a command can reach is here.

use crate::support::*;

fn replaced(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let mut changed = bytes.to_vec();
    (0..bytes.len())
        .filter(|&at| bytes[at..].starts_with(from))
        .for_each(|at| changed[at..][..to.len()].copy_from_slice(to));
    changed
}

fn bad_files() -> Vec<(Vec<u8>, &'static str)> {
    let radiance = |rest: &[u8]| [b"#?RADIANCE\n\n", rest].concat();
    let mut files = vec![
        (Vec::new(), "empty"),
        (
            b"Dear reader,\n\nthis is a letter.\n".to_vec(),
            "not a picture",
        ),
        (vec![7; 500], "not a picture"),
        (b"\x89HDF\r\n\x1a\n".to_vec(), "HDF5"),
        (b"\xff\x0a\0\0".to_vec(), "JPEG XL"),
        (b"\0\0\0\x1cftypavif".to_vec(), "AVIF"),
        (b"II*\0\x10\0\0\0CR\x02\0".to_vec(), "camera raw"),
        (hdf(0, 5, &[]), "no pixels"),
        (hdf(30000, 30000, &[[0; 4]; 5]), "cut off"),
        (hdf(40000, 40000, &[[0; 4]; 5]), "limit"),
        (hdf((1 << 20) + 1, 1, &[[0; 4]; 5]), "limit"),
        (
            radiance(b"-Y 30000 +X 30000\n01234567890123456789"),
            "cut off",
        ),
        (radiance(b"-Y 99999999999999 +X 99999999999999\n"), "limit"),
        (radiance(b"-Y 1 +Y 8\n"), "resolution"),
        (
            radiance(b"-Y 1 +X 8\n\x02\x02\0\x08\0\0\0\0\0\0\0\0"),
            "zero length",
        ),
        (
            radiance(b"-Y 1 +X 8\n\x02\x02\0\x08\x89\0\0\0\0\0\0\0"),
            "past the end",
        ),
        (radiance(b"-Y 1 +X 4\nabcd\x01\x01\x01\x04"), "past the end"),
        (
            radiance(b"-Y 1 +X 2\nabcd\x01\x01\x01\0abcd"),
            "zero length",
        ),
        (
            b"#?RADIANCE\nFORMAT=\x1b[2Jspectral\n\n".to_vec(),
            "\\u{1b}[2Jspectral",
        ),
        ([&b"#?RADIANCE\n"[..], &[b'#'; 5 << 20]].concat(), "4 MiB"),
        (
            b"PF\n30000 30000\n-1\n01234567890123456789".to_vec(),
            "cut off",
        ),
        (b"PF\n1 1\n0\n012345678901".to_vec(), "scale"),
        (
            b"P6\n30000 30000\n255\n01234567890123456789".to_vec(),
            "cut off",
        ),
    ];
    let folder = Folder::with_picture(64, 64);
    for format in [
        "hdr", "hdf", "pfm", "exr", "tif", "png", "jpg", "bmp", "ppm",
    ] {
        folder.succeed(&format!("convert in.hdr -o whole.{format}"));
        let whole = folder.read(&format!("whole.{format}"));
        files.push((whole[..whole.len() * 2 / 3].to_vec(), "cut"));
        // Every width and height in the header becomes 30000, while the data stays as it is.
        let (from, to): (&[u8], &[u8]) = match format {
            "exr" => (b"\x3f\0\0\0\x3f\0\0\0", b"\x2f\x75\0\0\x2f\x75\0\0"),
            "tif" => (
                b"\x01\x04\0\x01\0\0\0\x40\0",
                b"\x01\x04\0\x01\0\0\0\x30\x75",
            ),
            "jpg" => (b"\x08\0\x40\0\x40", b"\x08\x75\x30\x75\x30"),
            "bmp" => (b"\x40\0\0\0\x40\0\0\0", b"\x30\x75\0\0\x30\x75\0\0"),
            _ => continue,
        };
        files.push((replaced(&whole, from, to), "30000x30000"));
    }
    // A TIFF tag with too many values, one with reversed bits, and an OpenEXR block of 256 very long lines.
    let tiff = |tag: u16, count: u32, value: u32| {
        [
            &b"II*\0\x08\0\0\0\x01\0"[..],
            &tag.to_le_bytes(),
            &[3, 0],
            &count.to_le_bytes(),
            &value.to_le_bytes(),
        ]
        .concat()
    };
    files.extend([
        (tiff(262, (1 << 24) + 1, 0), "limit"),
        (tiff(266, 1, 2), "FillOrder"),
    ]);
    let wide = replaced(
        &folder.read("whole.exr"),
        b"\x3f\0\0\0\x3f\0\0\0",
        b"\xff\xff\x0f\0\xff\0\0\0",
    );
    files.push((
        replaced(
            &wide,
            b"compression\0\x01\0\0\0\x03",
            b"compression\0\x01\0\0\0\x09",
        ),
        "1 GiB",
    ));
    files
}

#[cfg(target_os = "linux")]
#[test]
fn a_bad_file_is_named_with_its_cause_and_nothing_is_lost() {
    let folder = Folder::new();
    for (bytes, cause) in bad_files() {
        folder.write("bad file", bytes);
        folder.write("out.png", "older");
        let outcome = folder
            .shell("ulimit -v 2097152; \"$0\" convert 'bad file' -o out.png")
            .expect(1, &["bad file", cause]);
        assert!(!outcome.stderr.contains('\x1b'));
        assert_eq!(
            (folder.read("out.png"), folder.names().len()),
            (b"older".to_vec(), 2)
        );
    }
    folder
        .shell("\"$0\" info /dev/zero")
        .expect(1, &["not a picture"]);
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::with_picture(16, 8);
    for (flags, word) in [
        ("-o a.png --exposure NaN", "NaN"),
        ("-o a.png --exposure 101", "between"),
        ("-o a.png --gamma 0", "between"),
        ("-o a.png --gamma inf", "between"),
        ("-o a.png --black 90 --white 90", "below white"),
        ("-o a.png --white 0", "below white"),
        ("-o a.png --operator nope", "reinhard"),
        ("-o a.exr --operator aces", "linear values"),
        ("-o a.tif --gamma 2", "--depth"),
        ("-o a.hdr --histogram h.json", "high-range"),
        ("-o a.jpg --depth 16", "depth"),
        ("-o a.pgm", "not written"),
        ("-o a.webp", "--format"),
        ("-o -", "--format"),
        ("-o ./in.hdr", "also an input"),
        ("-o a.png --histogram a.png", "twice"),
    ] {
        folder
            .run(&format!("convert in.hdr {flags}"))
            .expect(2, &[word]);
    }
    folder
        .run("remap in.hdr -o a.png --to perspective --fov 200")
        .expect(2, &["--fov"]);
    folder
        .run("remap in.hdr -o a.png --to cross --size 100x100")
        .expect(2, &["square faces"]);
    folder
        .run(&format!(
            "relight in.hdr -o a.png --objects {}glass",
            "glass,".repeat(8)
        ))
        .expect(2, &["at most 8"]);
    folder
        .run("relight in.hdr -o a.png --samples 65537")
        .expect(2, &["65536"]);
    assert_eq!(folder.names(), ["in.hdr"]);
}

#[test]
fn limits_of_outputs_and_text_files_are_named() {
    let folder = Folder::with_picture(65501, 1);
    folder
        .run("convert in.hdr -o a.jpg")
        .expect(1, &["a.jpg", "65500"]);
    folder.write("look.toml", vec![b'#'; (1 << 20) + 1]);
    folder
        .run("convert in.hdr -o a.png --look look.toml")
        .expect(1, &["look.toml", "1 MiB"]);
    folder
        .run(&format!("merge -o a.exr {}", "a.png ".repeat(65)))
        .expect(1, &["limit of 64"]);
}

#[test]
fn text_from_a_file_never_drives_the_terminal() {
    let folder = Folder::new();
    folder.write(
        "in.hdr",
        "#?RADIANCE\nVIEW=\x1b]0;title\x07\u{9b}\x7f\"\n\n-Y 1 +X 1\nabcd",
    );
    for flags in ["", "--json"] {
        assert!(
            !folder
                .succeed(&format!("info in.hdr {flags}"))
                .text()
                .contains(|c: char| c.is_control() && c != '\n')
        );
    }
    assert_eq!(
        folder.succeed("info in.hdr --json").json()["metadata"]["VIEW"],
        "\x1b]0;title\x07\u{9b}\x7f\""
    );
}

#[cfg(target_os = "linux")]
mod machine {
    use crate::support::*;
    use std::process::Stdio;

    #[test]
    fn a_full_disk_leaves_the_older_file() {
        let folder = Folder::with_picture(400, 300);
        for name in [
            "a.png", "a.jpg", "a.ppm", "a.bmp", "a.exr", "a.tif", "a.hdr", "a.pfm",
        ] {
            folder.write(name, "older");
            folder
                .shell(&format!(
                    "trap '' XFSZ; ulimit -f 8; \"$0\" convert in.hdr -o {name}"
                ))
                .expect(1, &[name, "too large"]);
            assert_eq!(folder.read(name), b"older");
        }
        assert_eq!(folder.names().len(), 9);
        folder
            .run("convert in.hdr -o /dev/full --format png")
            .expect(1, &["No space left"]);
        folder
            .run("convert in.hdr -o /proc/a.png")
            .expect(1, &["/proc/a.png"]);
    }

    #[test]
    fn too_little_memory_is_an_error() {
        let folder = Folder::new();
        let row = [9, 9, 9, 130, 1, 1, 1, 0x2f, 1, 1, 1, 0x75];
        folder.write(
            "huge.hdr",
            [
                b"#?RADIANCE\n\n-Y 30000 +X 30000\n".to_vec(),
                row.repeat(30000),
            ]
            .concat(),
        );
        folder
            .shell("ulimit -v 2097152; \"$0\" info huge.hdr")
            .expect(1, &["huge.hdr", "not enough memory"]);
    }

    /// Starts a long conversion, and interferes once its temporary file exists.
    fn interrupted(arguments: &str, interfere: impl FnOnce(&Folder, u32)) -> (Folder, Outcome) {
        let folder = Folder::new();
        ["a.hdf", "b.hdf"].into_iter().for_each(|name| {
            folder.write(name, hdf(4096, 4096, &vec![[200, 100, 50, 128]; 1 << 24]))
        });
        folder.write("a.png", "older");
        let child = folder
            .command(
                "hdrvis",
                &format!("convert {arguments} --backend reference --operator agx"),
            )
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        while !folder.names().iter().any(|name| name.ends_with(".tmp")) {
            std::thread::yield_now();
        }
        interfere(&folder, child.id());
        let output = child.wait_with_output().unwrap();
        assert_eq!(folder.read("a.png"), b"older");
        (
            folder,
            Outcome {
                status: output.status.code(),
                stdout: output.stdout,
                stderr: String::from_utf8_lossy(&output.stderr).into(),
            },
        )
    }

    #[test]
    fn ctrl_c_a_kill_and_a_shrinking_input_lose_nothing() {
        let (folder, outcome) = interrupted("a.hdf b.hdf -o {stem}.png", |folder, id| {
            drop(folder.shell(&format!("kill -INT {id}")))
        });
        assert_eq!(
            (outcome.status, folder.names()),
            (
                Some(130),
                ["a.hdf", "a.png", "b.hdf"].map(String::from).to_vec()
            )
        );
        assert_eq!(
            interrupted("a.hdf -o a.png", |folder, id| drop(
                folder.shell(&format!("kill -KILL {id}"))
            ))
            .1
            .status,
            None
        );
        let (folder, outcome) =
            interrupted("a.hdf -o a.png", |folder, _| folder.write("a.hdf", ""));
        outcome.expect(1, &["a.hdf", "cut off"]);
        assert_eq!(folder.names().len(), 3);
    }

    #[test]
    fn a_missing_driver_or_display_is_explained_and_convert_works() {
        let folder = Folder::with_picture(16, 8);
        let without_driver = |arguments: &str| {
            folder.shell(&format!(
                "VK_ICD_FILENAMES=/none VK_DRIVER_FILES=/none \"$0\" {arguments}"
            ))
        };
        without_driver("convert in.hdr -o a.png").expect(0, &[]);
        without_driver("relight in.hdr -o a.png --size 8x8").expect(0, &[]);
        without_driver("convert in.hdr -o a.png --backend gpu")
            .expect(1, &["no graphics driver", "mesa-vulkan-drivers"]);
        without_driver("adapters").expect(1, &["no graphics driver"]);
        folder
            .shell("unset DISPLAY WAYLAND_DISPLAY; \"$0\" in.hdr")
            .expect(1, &["no display", "xvfb"]);
        folder
            .run("missing.hdr")
            .expect(1, &["missing.hdr", "No such file"]);
    }
}
