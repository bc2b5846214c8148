//! The viewer in a real window: keys and mouse in, screenshots out.

use crate::support::*;
use crate::xvfb::{Screen, Viewer, eventually};
use hdrvis::Image;
use std::io::{Read, Write};
use std::net::TcpStream;
use tev_client::{
    PacketCloseImage, PacketCreateImage, PacketOpenImage, PacketUpdateImage, TevClient,
};

/// What the default look makes of 1 and of 0.18.
const BRIGHT: u8 = 213;
const DIM: u8 = 104;

fn save_flat(folder: &Folder, name: &str, colour: [f32; 3]) {
    Image::from_fn(size(80, 60), |_, _| colour)
        .unwrap()
        .save(folder.join(name))
        .unwrap();
}

fn converted(folder: &Folder, flags: &str) -> Vec<[u8; 3]> {
    folder.succeed(&format!(
        "convert in.hdr -o expected.png --backend gpu {flags}"
    ));
    codes(&folder.load("expected.png"))
        .into_iter()
        .map(|[r, g, b, _]| [r, g, b])
        .collect()
}

fn histogram_pixels(screen: &Screen) -> [usize; 2] {
    [
        screen.count(|[r, g, b]| b > 150 && g.saturating_sub(r) > 30 && b.saturating_sub(g) > 30),
        screen.count(|[r, g, b]| r > 150 && g.saturating_sub(b) > 40 && r.saturating_sub(g) > 30),
    ]
}

#[test]
fn keys_change_the_look_and_at_100_percent_the_screen_holds_converts_bytes() {
    let folder = Folder::with_picture(400, 300);
    let viewer = Viewer::start(&folder, "in.hdr");
    assert!(
        viewer
            .title_has("exposure +0.00")
            .starts_with("in.hdr - hdrvis")
    );
    viewer.keys("Tab 1");
    for (keys, title, flags) in [
        ("Right Right Right Left", "exposure +0.20", "--exposure 0.2"),
        (
            "s s s a k k k l",
            "black 2 white 253",
            "--exposure 0.2 --black 2 --white 253",
        ),
        ("r shift+t shift+t", "local", "--operator local"),
        ("t t e", "aces", "--exposure auto"),
        ("r v", "exposure +0.00", "--levels auto"),
    ] {
        viewer.keys(keys);
        viewer.title_has(title);
        let expected = converted(&folder, flags);
        viewer.shows(flags, |screen| screen.middle(400, 300) == expected);
    }

    viewer.input("windowsize WINDOW 500 400 sleep 0.2 windowunmap --sync WINDOW windowmap --sync WINDOW windowsize WINDOW 800 600 windowfocus --sync WINDOW");
    viewer.keys("r");
    let expected = converted(&folder, "");
    viewer.shows("the picture after resizing", |screen| {
        screen.middle(400, 300) == expected
    });
    eventually("an idle second", || {
        let before = viewer.ticks();
        std::thread::sleep(std::time::Duration::from_secs(1));
        (viewer.ticks() == before).then_some(())
    });
    viewer.quit_with("q");
}

#[test]
fn histograms_show_at_the_start_and_the_mouse_zooms_pans_and_reads() {
    let folder = Folder::new();
    Image::from_fn(size(400, 300), |x, y| {
        if (x, y) == (100, 50) {
            [f32::NAN, 1.0, -2.0]
        } else {
            [x as f32 / 400.0; 3]
        }
    })
    .unwrap()
    .save(folder.join("in.pfm"))
    .unwrap();
    let viewer = Viewer::start(&folder, "in.pfm");
    viewer.shows("both histograms", |screen| {
        histogram_pixels(screen).iter().all(|&count| count > 500)
    });
    // Keys typed into the exposure's field are no shortcuts, and the black marker can be dragged.
    viewer.input("mousemove 765 159 sleep 0.5 click 1 sleep 1 type 1.5");
    viewer.keys("Return");
    assert!(!viewer.title_has("exposure +1.50").contains("100%"));
    viewer.input(
        "mousemove 526 370 sleep 0.5 mousedown 1 sleep 0.5 mousemove 589 370 sleep 0.5 mouseup 1",
    );
    viewer.title_has("black 64");
    viewer.keys("r Tab 1");
    viewer.shows("both as an overlay", |screen| {
        screen.at(790, 300) == [23; 3] && histogram_pixels(screen).iter().all(|&count| count > 500)
    });
    viewer.keys("h");
    viewer.shows("no histograms", |screen| histogram_pixels(screen) == [0, 0]);

    // winit takes both the press and the release of a synthetic wheel click for a notch.
    viewer.input("mousemove 300 200 sleep 0.3 click --repeat 6 --delay 20 4");
    viewer.title_has("800%");
    viewer.shows("a square of 8x8", |screen| {
        screen.count(|pixel| pixel == [0, BRIGHT, 0]) == 64 && screen.at(300, 200) == [0, BRIGHT, 0]
    });
    viewer.input(
        "mousedown 1 sleep 0.3 mousemove 350 230 sleep 0.3 mousemove 400 260 sleep 0.3 mouseup 1",
    );
    viewer.shows("the square moved", |screen| {
        screen.at(402, 262) == [0, BRIGHT, 0]
    });
    viewer.keys("ctrl+shift+c");
    viewer.clipboard_has("100,50: NaN 1.0 -2.0 = 0 213 0");
    viewer.keys("m");
    viewer.shows("the NaN marked", |screen| {
        screen.at(402, 262) == [255, 0, 255]
    });
    viewer.keys("f");
    viewer.title_has("200%");
    viewer.quit_with("Escape");
}

fn middle_is(viewer: &Viewer<'_>, colour: [u8; 3]) {
    viewer.shows(&format!("{colour:?} in the middle"), |screen| {
        screen.at(300, 300) == colour
    });
}

#[test]
fn stepping_and_comparing() {
    let folder = Folder::new();
    save_flat(&folder, "frame2.pfm", [1.0, 0.18, 0.0]);
    save_flat(&folder, "frame10.pfm", [0.0, 0.18, 1.0]);
    folder.write("frame3.exr", "broken");
    let viewer = Viewer::start(&folder, ". --reference frame10.pfm");
    viewer.title_has("frame2.pfm");
    viewer.keys("Tab h Down");
    viewer.title_has("error");
    viewer.keys("Down");
    viewer.title_has("frame10.pfm");
    middle_is(&viewer, [0, DIM, BRIGHT]);
    viewer.keys("Down");
    middle_is(&viewer, [BRIGHT, DIM, 0]);
    viewer.keys("space");
    middle_is(&viewer, [0, DIM, BRIGHT]);
    viewer.keys("d");
    viewer.shows("a wipe", |screen| {
        [screen.at(300, 100), screen.at(500, 100)] == [[BRIGHT, DIM, 0], [0, DIM, BRIGHT]]
    });
    viewer.keys("d d");
    viewer.title_has("absolute error");
    middle_is(&viewer, [BRIGHT, 0, BRIGHT]);
}

#[test]
fn watching_follows_renames_and_keeps_the_last_good_picture() {
    let (folder, elsewhere) = (Folder::new(), Folder::new());
    save_flat(&folder, "b.pfm", [1.0; 3]);
    let viewer = Viewer::start(&folder, ". --watch");
    middle_is(&viewer, [BRIGHT; 3]);
    save_flat(&folder, "b.pfm", [0.18; 3]);
    middle_is(&viewer, [DIM; 3]);

    save_flat(&elsewhere, "whole.pfm", [1.0, 0.0, 0.0]);
    folder.write("b.pfm", &elsewhere.read("whole.pfm")[..1000]);
    viewer.title_has("error");
    middle_is(&viewer, [DIM; 3]);
    folder.write("b.pfm", elsewhere.read("whole.pfm"));
    middle_is(&viewer, [BRIGHT, 0, 0]);

    save_flat(&folder, "a.pfm", [0.0, 1.0, 0.0]);
    eventually("the new file in the list", || {
        viewer.keys("Up");
        viewer.title_has(".pfm").starts_with("a.pfm").then_some(())
    });
}

/// The screen dims behind a dialog.
fn dialog_is_open(viewer: &Viewer<'_>, is_open: bool) {
    viewer.shows("the dialog opening or closing", |screen| {
        (screen.at(790, 595) != [33, 35, 39]) == is_open
    });
}

fn answer(viewer: &Viewer<'_>, keys: &str, path: &str) {
    dialog_is_open(viewer, false);
    viewer.keys(keys);
    dialog_is_open(viewer, true);
    viewer.input(&format!("type {path}"));
    viewer.keys("Return");
}

#[test]
fn opening_exporting_looks_and_the_command_agree_with_convert() {
    let folder = Folder::with_picture(400, 300);
    let viewer = Viewer::start(&folder, "");
    answer(&viewer, "ctrl+o", "in.hdr");
    viewer.title_has("in.hdr");
    viewer.keys("Left t s");
    answer(&viewer, "ctrl+shift+s", "look.toml");
    eventually("the look", || {
        folder.join("look.toml").exists().then_some(())
    });
    folder.succeed("convert in.hdr --look look.toml -o expected.png");

    folder.write("quick.png", "older");
    answer(&viewer, "ctrl+s", "quick.png");
    eventually("the export, once it is allowed", || {
        let is_written = folder.read("quick.png") == folder.read("expected.png");
        viewer.keys("y");
        is_written.then_some(())
    });
    dialog_is_open(&viewer, false);
    viewer.keys("ctrl+k");
    folder.succeed(
        viewer
            .clipboard_has("--operator agx")
            .strip_prefix("hdrvis")
            .unwrap(),
    );
    assert!(folder.read("view.png") == folder.read("expected.png"));

    viewer.keys("r");
    viewer.title_has("aces");
    answer(&viewer, "ctrl+shift+o", "look.toml");
    viewer.title_has("exposure -0.10 | agx | black 1");
}

#[test]
fn the_panorama_shows_what_remap_writes_and_spheres_appear() {
    let folder = Folder::with_picture(256, 128);
    let viewer = Viewer::start(&folder, "in.hdr");
    viewer.title_has("in.hdr");
    viewer.keys("Tab h p");
    viewer.title_has("panorama perspective");
    viewer.input("mousemove 400 300 sleep 0.3 mousedown 1 sleep 0.3 mousemove 300 320 sleep 0.3 mouseup 1 click 4 sleep 0.3 key ctrl+k");
    folder.succeed(
        viewer
            .clipboard_has("--yaw 11.25")
            .strip_prefix("hdrvis")
            .unwrap(),
    );
    let expected = codes(&folder.load("view.png"));
    let far_off = |screen: &Screen| {
        screen
            .middle(800, 600)
            .iter()
            .zip(&expected)
            .skip(800 * 100)
            .filter(|(a, b)| a[1].abs_diff(b[1]) > 2)
            .count()
    };
    viewer.shows("the same view", |screen| far_off(screen) < 100);
    viewer.keys("g");
    viewer.title_has("relit");
    viewer.keys("ctrl+k");
    folder.succeed(&format!(
        "{} --samples 4",
        viewer
            .clipboard_has("relight")
            .strip_prefix("hdrvis")
            .unwrap()
    ));
    folder.succeed(&format!(
        "{} --objects none",
        viewer
            .clipboard_has("relight")
            .strip_prefix("hdrvis")
            .unwrap()
            .replace("view.png", "empty.png")
    ));
    let [relit, empty] = ["view.png", "empty.png"].map(|name| codes(&folder.load(name)));
    let distance = |screen: &Screen, picture: &[[u8; 4]]| {
        screen
            .middle(800, 600)
            .iter()
            .zip(picture)
            .skip(800 * 100)
            .map(|(a, b)| u64::from(a[1].abs_diff(b[1])))
            .sum::<u64>()
    };
    viewer.shows("the spheres", |screen| {
        distance(screen, &relit) < distance(screen, &empty) / 2
    });
}

fn raw_packet(head: &[u8], numbers: &[i32], values: &[f32]) -> Vec<u8> {
    let body: Vec<_> = head
        .iter()
        .copied()
        .chain(numbers.iter().flat_map(|n| n.to_le_bytes()))
        .chain(values.iter().flat_map(|v| v.to_le_bytes()))
        .collect();
    [&(body.len() as u32 + 4).to_le_bytes()[..], &body].concat()
}

#[test]
fn renderers_stream_tiles_and_a_bad_one_is_cut_off_alone() {
    let folder = Folder::new();
    let viewer = Viewer::start(&folder, "--listen 127.0.0.1:0");
    let address = eventually("the port", || {
        Some(
            viewer
                .stderr()
                .split_once("listening on ")?
                .1
                .lines()
                .next()?
                .to_owned(),
        )
    });
    let mut client = TevClient::wrap(TcpStream::connect(&address).unwrap());
    let (image_name, channel_names) = ("render", &["R", "G", "B"]);
    client
        .send(PacketCreateImage {
            image_name,
            grab_focus: true,
            width: 1600,
            height: 1200,
            channel_names,
        })
        .unwrap();
    viewer.title_has("render");
    viewer.keys("Tab h");
    let mut tile = |x, data: &[f32]| {
        let (channel_offsets, channel_strides) = (&[0, 1, 2], &[3, 3, 3]);
        client
            .send(PacketUpdateImage {
                image_name,
                grab_focus: false,
                channel_names,
                channel_offsets,
                channel_strides,
                x,
                y: 560,
                width: 80,
                height: 80,
                data,
            })
            .unwrap();
    };
    tile(560, &[1.0, 0.0, 1.0].repeat(6400));
    middle_is(&viewer, [BRIGHT, 0, BRIGHT]);

    // As pbrt sends it, but after a vector overlay and in pieces.
    let mut second = TcpStream::connect(&address).unwrap();
    let packets = [
        raw_packet(b"\x08\x00render\0\x00", &[0], &[]),
        raw_packet(b"\x03\x00render\0G\0", &[560, 560, 80, 80], &[1.0; 6400]),
    ]
    .concat();
    packets
        .chunks(1001)
        .for_each(|piece| second.write_all(piece).unwrap());
    middle_is(&viewer, [BRIGHT; 3]);
    second
        .write_all(&raw_packet(
            b"\x03\x00render\0G\0",
            &[1599, 0, 2, 1],
            &[1.0; 2],
        ))
        .unwrap();
    assert_eq!(second.read(&mut [0]).unwrap_or(0), 0);
    tile(560, &[0.0, 1.0, 0.0].repeat(6400));
    middle_is(&viewer, [0, BRIGHT, 0]);

    // It is within the protocol's limit, but beyond the memory budget.
    let mut third = TcpStream::connect(&address).unwrap();
    third
        .write_all(&raw_packet(
            b"\x04\x00huge\0",
            &[16384, 16384, 1, 0x52],
            &[],
        ))
        .unwrap();
    assert_eq!(third.read(&mut [0]).unwrap_or(0), 0);

    save_flat(&folder, "file.pfm", [0.18; 3]);
    client
        .send(PacketOpenImage {
            image_name: "file.pfm",
            grab_focus: true,
            channel_selector: "",
        })
        .unwrap();
    middle_is(&viewer, [DIM; 3]);
    client
        .send(PacketCloseImage {
            image_name: "file.pfm",
        })
        .unwrap();
    viewer.title_has("render");

    let crowd: Vec<_> = (0..64)
        .map(|_| TcpStream::connect(&address).unwrap())
        .collect();
    assert_eq!((&crowd[63]).read(&mut [0]).unwrap_or(0), 0);
}
