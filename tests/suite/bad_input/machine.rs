//! A full disk, too little memory, signals, and no driver or display.

use crate::support::*;
use std::process::Stdio;

#[test]
fn a_full_disk_leaves_the_older_file() {
    let folder = Folder::with_picture(400, 300);
    check_each(written_extensions(), |extension| {
        let name = format!("a.{extension}");
        folder.write(&name, "older");
        let names = folder.names();
        let script = format!("trap '' XFSZ; ulimit -f 8; \"$0\" convert in.hdr -o {name}");
        folder.shell(&script).expect(1, &[&name, "too large"]);
        assert_eq!(folder.read(&name), b"older");
        assert_eq!(folder.names(), names);
    });
    folder
        .run("convert in.hdr -o /dev/full --format png")
        .expect(1, &["No space left"]);
    folder
        .run("convert in.hdr -o /proc/a.png")
        .expect(1, &["/proc/a.png"]);
}

#[test]
fn too_little_memory_is_an_error() {
    // One pixel, then an old-style run of 0x752f more.
    let row = [9, 9, 9, 130, 1, 1, 1, 0x2f, 1, 1, 1, 0x75];
    let mut bytes = b"#?RADIANCE\n\n-Y 30000 +X 30000\n".to_vec();
    bytes.extend(row.repeat(30000));
    let folder = Folder::new();
    folder.write("huge.hdr", bytes);
    folder
        .shell("ulimit -v 2097152; \"$0\" convert huge.hdr -o huge.exr")
        .expect(1, &["huge.hdr", "not enough memory"]);
}

#[test]
fn under_any_limit_of_memory_a_conversion_ends_well_or_with_an_error() {
    let folder = Folder::with_picture(2400, 1200);
    let outputs = [
        "dwab.exr --compression dwab",
        "piz.exr --compression piz",
        "gain.jpg --hdr",
        "zstd.ktx2 --zstd",
    ];
    let mut jobs = Vec::new();
    for output in outputs {
        folder.succeed(&format!("convert in.hdr -o {output}"));
        let (name, _) = output.split_once(' ').unwrap();
        jobs.push(format!("in.hdr -o again_{output}"));
        jobs.push(format!("{name} -o out.pfm"));
    }
    check_each(jobs, |job| {
        // From too little to load the program, up to the first limit that is enough.
        for megabytes in (60..2000).step_by(20) {
            let outcome = folder.shell(&format!("ulimit -v {megabytes}000; exec $0 convert {job}"));
            match outcome.status {
                Some(0) => {
                    return assert!(!outcome.stderr.contains("memory"), "{}", outcome.stderr);
                }
                Some(1) => drop(outcome.expect(1, &["memory"])),
                _ => assert!(
                    !can_start(&folder, megabytes),
                    "{megabytes} MB: {}",
                    outcome.stderr
                ),
            }
        }
        panic!("no limit was enough");
    });
    assert!(folder.names().iter().all(|name| !name.ends_with(".tmp")));
}

fn can_start(folder: &Folder, megabytes: u32) -> bool {
    let outcome = folder.shell(&format!("ulimit -v {megabytes}000; exec $0 --version"));
    outcome.status == Some(0)
}

/// A folder with two pictures that take long to convert, and an older output.
fn slow_pictures() -> Folder {
    let folder = Folder::new();
    let bytes = hdf(4096, 4096, &vec![[200, 100, 50, 128]; 4096 * 4096]);
    folder.write("a.hdf", &bytes);
    folder.write("b.hdf", &bytes);
    folder.write("a.png", "older");
    folder
}

/// Whether a process has a temporary file open, with a name or without.
fn is_writing(process: u32) -> bool {
    let descriptors = std::fs::read_dir(format!("/proc/{process}/fd")).unwrap();
    let mut files = descriptors.filter_map(|entry| entry.ok()?.path().read_link().ok());
    files.any(|file| {
        let name = file.to_string_lossy();
        name.ends_with(" (deleted)") || name.ends_with(".tmp")
    })
}

/// Starts a conversion, and runs a script once its temporary file exists. There `$pid` is its id.
fn interrupted(folder: &Folder, arguments: &str, script: &str) -> Outcome {
    let arguments = format!("convert {arguments} --backend reference --operator agx");
    let mut command = folder.command("hdrvis", &arguments);
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    while !is_writing(child.id()) {
        assert_eq!(child.try_wait().unwrap(), None, "it ended too soon");
        std::thread::yield_now();
    }
    let script = format!("pid={}; {script}", child.id());
    folder.shell(&script).expect(0, &[]);
    child.wait_with_output().unwrap().into()
}

#[test]
fn ctrl_c_leaves_the_older_file_and_no_other() {
    let folder = slow_pictures();
    interrupted(&folder, "a.hdf b.hdf -o {stem}.png", "kill -INT $pid").expect(130, &[]);
    assert_eq!(folder.read("a.png"), b"older");
    assert_eq!(folder.names(), ["a.hdf", "a.png", "b.hdf"]);
}

#[test]
fn a_hangup_ends_a_job_unless_it_runs_under_nohup() {
    let folder = slow_pictures();
    interrupted(&folder, "a.hdf -o a.png", "kill -HUP $pid").expect(130, &[]);
    assert_eq!(folder.read("a.png"), b"older");

    let script = "nohup $0 convert a.hdf -o a.png --backend reference --operator agx & \
                  until ls -l /proc/$!/fd | grep -q -e deleted -e tmp$; do :; done; kill -HUP $!; wait $!";
    folder.shell(script).expect(0, &[]);
    assert!(folder.read("a.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_kill_or_an_abort_leaves_the_older_file_and_no_other() {
    let folder = slow_pictures();
    check_each(["kill -KILL $pid", "kill -ABRT $pid"], |script| {
        let outcome = interrupted(&folder, "a.hdf -o a.png", script);
        assert_eq!(outcome.status, None);
        assert_eq!(folder.read("a.png"), b"older");
        assert_eq!(folder.names(), ["a.hdf", "a.png", "b.hdf"]);
    });
}

#[test]
fn an_input_that_shrinks_leaves_the_older_file_and_no_other() {
    let folder = slow_pictures();
    interrupted(&folder, "a.hdf -o a.png", ": > a.hdf").expect(1, &["a.hdf", "cut off"]);
    assert_eq!(folder.read("a.png"), b"older");
    assert_eq!(folder.names(), ["a.hdf", "a.png", "b.hdf"]);
}

#[test]
fn a_missing_driver_or_display_is_explained_and_convert_works() {
    let folder = Folder::with_picture(16, 8);
    let without_driver = |arguments: &str| {
        let mut command = folder.command("hdrvis", arguments);
        command.env("VK_ICD_FILENAMES", "/none");
        command.env("VK_DRIVER_FILES", "/none");
        Outcome::of(&mut command)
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
