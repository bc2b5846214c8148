//! Several inputs, odd names, and pipes.

use crate::support::*;

#[test]
fn one_bad_file_does_not_stop_a_batch_and_it_can_resume() {
    let folder = Folder::with_picture(16, 8);
    for name in ["b é.HDR", "really-radiance.png"] {
        folder.write(name, folder.read("in.hdr"));
    }
    folder.write("broken.exr", "");
    folder.write("notes.txt", "no picture");
    folder
        .run("convert . -o out/{stem}.JPG")
        .expect(1, &["3 converted", "1 failed: broken.exr"]);
    assert_eq!(folder.load("out/b é.JPG").size(), size(16, 8));

    folder.write("broken.exr", folder.read("in.hdr"));
    folder.write("out/in.JPG", "kept");
    folder
        .run("convert . -o out/{stem}.JPG --skip-existing")
        .expect(0, &["1 converted, 3 skipped"]);
    assert_eq!(folder.read("out/in.JPG"), b"kept");

    folder.succeed("convert . -o {stem}.bmp");
    folder
        .run("convert . -o {stem}.bmp --skip-existing")
        .expect(0, &["0 converted, 4 skipped"]);
}

#[test]
fn clashing_outputs_are_refused_before_any_work() {
    let folder = Folder::with_picture(16, 8);
    folder.succeed("convert in.hdr -o in.exr");
    folder
        .run("convert in.hdr in.exr -o {stem}.png")
        .expect(2, &["in.hdr", "in.exr", "in.png"]);
    folder
        .run("convert in.hdr in.exr -o one.png")
        .expect(2, &["{stem}"]);
    folder
        .run("convert in.hdr -o {stem}.hdr")
        .expect(2, &["also an input"]);
    assert_eq!(folder.names(), ["in.exr", "in.hdr"]);
}

#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf_8() {
    let script = r#"
        set -e
        cp in.hdr $'\xe9.hdr'
        "$0" convert $'\xe9.hdr' -o '{stem}.png'
        test -s $'\xe9.png'
        "$0" info --json $'\xe9.png'
    "#;
    Folder::with_picture(16, 8).shell(script).expect(0, &[]);
}

#[cfg(target_os = "linux")]
#[test]
fn links_and_permissions_stay() {
    let folder = Folder::with_picture(16, 8);
    let script = r#"
        set -e
        touch real.png
        chmod 640 real.png
        ln -s real.png link.png
        "$0" convert in.hdr -o link.png
        test -L link.png
        test -s real.png
        test $(stat -c %a real.png) = 640
    "#;
    folder.shell(script).expect(0, &[]);
    folder
        .shell(r#"ln -s in.hdr alias.hdr; "$0" convert in.hdr -o alias.hdr"#)
        .expect(2, &["also an input"]);
}

#[cfg(unix)]
#[test]
fn a_dangling_link_stays_a_link_and_gets_its_file() {
    let folder = Folder::with_picture(16, 8);
    std::os::unix::fs::symlink("later.png", folder.join("link.png")).unwrap();
    folder.succeed("convert in.hdr -o link.png");
    assert!(folder.join("link.png").is_symlink());
    assert_eq!(folder.load("later.png").size(), size(16, 8));
}

#[cfg(unix)]
#[test]
fn endless_text_on_stdin_is_refused() {
    // The limit on a file's size stops a spool that would otherwise fill the disk.
    let cases = [
        ("yes", "not a picture"),
        ("yes ''", "not a picture"),
        ("(echo '#?RADIANCE'; yes)", "4 MiB"),
    ];
    check_each(cases, |(source, cause)| {
        let script = format!("ulimit -f 16384; {source} | \"$0\" info -");
        Folder::new().shell(&script).expect(1, &["stdin", cause]);
    });
}

#[cfg(unix)]
#[test]
fn pictures_pass_through_pipes() {
    let folder = Folder::with_picture(600, 400);
    folder.succeed("convert in.hdr -o direct.ppm --operator drago");
    let script = r#"
        cat in.hdr |
            "$0" convert - -o - --format tif |
            "$0" convert - -o - --format ppm --operator drago --backend reference
    "#;
    let piped = folder.shell(script).expect(0, &[]);
    assert!(largest_difference(&piped.stdout, &folder.read("direct.ppm")) <= 1);
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_is_quiet() {
    let folder = Folder::with_picture(600, 400);
    let cases = [
        "convert in.hdr -o - --format png",
        "convert in.hdr -o - --format exr",
        "info in.hdr",
        "generate bash",
    ];
    check_each(cases, |arguments| {
        let outcome = folder.shell(&format!("\"$0\" {arguments} | true"));
        assert_eq!(outcome.stderr, "");
    });
}
