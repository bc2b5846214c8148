//! The viewer in a real window: keys and mouse in, screenshots out.
//!
//! The panels' controls are tested by name, without a window, in `src/viewer/tests`.

use crate::support::*;
use crate::xvfb::{HEIGHT, Screen, Viewer, WIDTH, eventually, wait_until};
use hdrvis::Image;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;
use tev_client::{
    PacketCloseImage, PacketCreateImage, PacketOpenImage, PacketUpdateImage, TevClient,
};

/// What the default look makes of 1 and of 0.18.
const BRIGHT: u8 = 213;
const DIM: u8 = 104;
/// The colours around the picture, and of the panels.
const BACKGROUND: [u8; 3] = [23; 3];
const PANEL: [u8; 3] = [33, 35, 39];

fn save_flat(folder: &Folder, name: &str, colour: [f32; 3]) {
    let image = Image::from_fn(size(80, 60), |_, _| colour).unwrap();
    image.save(folder.join(name)).unwrap();
}

fn rgb_codes(folder: &Folder, name: &str) -> Vec<[u8; 3]> {
    let pixels = codes(&folder.load(name));
    pixels.into_iter().map(|[r, g, b, _]| [r, g, b]).collect()
}

/// What `convert` makes of `in.hdr` on the GPU.
fn converted(folder: &Folder, flags: &str) -> Vec<[u8; 3]> {
    folder.succeed(&format!(
        "convert in.hdr -o expected.png --backend gpu {flags}"
    ));
    rgb_codes(folder, "expected.png")
}

/// Copies the command for the view, which must have `text` in it. Gives its arguments.
fn copied_arguments(viewer: &Viewer, text: &str) -> String {
    viewer.press("ctrl+k");
    let command = viewer.wait_for_clipboard(text);
    command.strip_prefix("hdrvis").unwrap().to_owned()
}

/// Waits for a colour at a point that the picture covers, with the panels or without.
#[track_caller]
fn wait_for_picture(viewer: &Viewer, colour: [u8; 3]) {
    let what = format!("a picture of {colour:?}");
    viewer.wait_for_screen(&what, |screen| screen.at(300, 300) == colour);
}

/// The screen dims behind a dialog, and so the status bar loses its colour.
#[track_caller]
fn wait_for_dialog(viewer: &Viewer, is_open: bool) {
    viewer.wait_for_screen("the dialog opening or closing", |screen| {
        let is_dimmed = screen.at(WIDTH - 2, HEIGHT - 2) != PANEL;
        is_dimmed == is_open
    });
}

/// Opens the dialog that asks for a path, and answers it.
fn enter_path(viewer: &Viewer, keys: &str, path: &str) {
    wait_for_dialog(viewer, false);
    viewer.press(keys);
    wait_for_dialog(viewer, true);
    viewer.xdotool(&format!("type {path}"));
    viewer.press("Return");
}

#[test]
fn keys_change_the_look_and_at_100_percent_the_screen_holds_converts_bytes() {
    let folder = Folder::with_picture(400, 300);
    let viewer = Viewer::start(&folder, "in.hdr");
    assert!(
        viewer
            .wait_for_title("exposure +0.00")
            .starts_with("in.hdr - hdrvis")
    );
    viewer.press("Tab 1");
    for (keys, title, flags) in [
        ("Right Right Right Left", "exposure +0.20", "--exposure 0.2"),
        (
            "s s s a k k k l",
            "black 2 white 253",
            "--exposure 0.2 --black 2 --white 253",
        ),
        ("r t t t t t t t t", "local", "--operator local"),
        ("r e", "aces", "--exposure auto"),
        ("r v", "exposure +0.00", "--levels auto"),
    ] {
        viewer.press(keys);
        viewer.wait_for_title(title);
        let expected = converted(&folder, flags);
        viewer.wait_for_screen(flags, |screen| screen.middle(400, 300) == expected);
    }

    viewer.xdotool("windowsize WINDOW 500 400 sleep 0.2");
    viewer.xdotool("windowunmap --sync WINDOW windowmap --sync WINDOW");
    viewer.xdotool(&format!(
        "windowsize WINDOW {WIDTH} {HEIGHT} windowfocus --sync WINDOW"
    ));
    viewer.press("r");
    let expected = converted(&folder, "");
    viewer.wait_for_screen("the picture after resizing", |screen| {
        screen.middle(400, 300) == expected
    });
    wait_until("an idle second", || {
        let before = viewer.processor_time();
        std::thread::sleep(Duration::from_secs(1));
        viewer.processor_time() == before
    });
    viewer.quit_with("q");
}

#[test]
fn forcing_hdr_on_a_surface_that_has_none_gives_the_sdr_picture() {
    let folder = Folder::with_picture(400, 300);
    let viewer = Viewer::start(&folder, "in.hdr --hdr --peak 600 --sdr-white 100");
    viewer.wait_for_title("in.hdr");
    viewer.press("Tab h 1 w");
    let expected = converted(&folder, "");
    viewer.wait_for_screen("the picture, and a message in red", |screen| {
        let is_red = |[r, g, b]: [u8; 3]| r > 200 && g < 150 && b < 150;
        let has_message = (0..WIDTH).any(|x| (10..40).any(|y| is_red(screen.at(x, y))));
        has_message && screen.middle(400, 300) == expected
    });
    viewer.quit_with("q");
}

/// How many pixels have the blue of the Original histogram, and the orange of the Adjusted one.
fn histogram_pixels(screen: &Screen) -> [usize; 2] {
    let exceeds = |a: u8, b: u8, margin| a.saturating_sub(b) > margin;
    let blue = screen.count(|[r, g, b]| b > 150 && exceeds(g, r, 30) && exceeds(b, g, 30));
    let orange = screen.count(|[r, g, b]| r > 150 && exceeds(g, b, 40) && exceeds(r, g, 30));
    [blue, orange]
}

fn has_histograms(screen: &Screen) -> bool {
    histogram_pixels(screen).iter().all(|&count| count > 500)
}

#[test]
fn histograms_show_at_the_start_and_the_mouse_zooms_pans_and_reads() {
    const ODD_PIXEL: [u8; 3] = [0, BRIGHT, 0];
    let folder = Folder::new();
    let ramp = Image::from_fn(size(400, 300), |x, y| match (x, y) {
        (100, 50) => [f32::NAN, 1.0, -2.0],
        _ => [x as f32 / 400.0; 3],
    });
    ramp.unwrap().save(folder.join("in.pfm")).unwrap();
    let viewer = Viewer::start(&folder, "in.pfm");
    viewer.wait_for_screen("both histograms", has_histograms);
    viewer.press("Tab 1");
    viewer.wait_for_screen("both as an overlay", |screen| {
        screen.at(WIDTH - 10, HEIGHT / 2) == BACKGROUND && has_histograms(screen)
    });
    viewer.press("h");
    viewer.wait_for_screen("no histograms", |screen| histogram_pixels(screen) == [0, 0]);

    // At 100% the odd pixel is here. winit counts each synthetic wheel click as two notches.
    viewer.xdotool("mousemove 300 200 sleep 0.3 click --repeat 6 --delay 20 4");
    viewer.wait_for_title("800%");
    viewer.wait_for_screen("a square of 8x8", |screen| {
        screen.count(|pixel| pixel == ODD_PIXEL) == 64 && screen.at(300, 200) == ODD_PIXEL
    });
    viewer.drag([300, 200], [400, 260]);
    viewer.wait_for_screen("the square moved", |screen| {
        screen.at(402, 262) == ODD_PIXEL
    });
    viewer.press("ctrl+shift+c");
    viewer.wait_for_clipboard("100,50: NaN 1.0 -2.0 = 0 213 0");
    viewer.press("m");
    viewer.wait_for_screen("the NaN marked", |screen| {
        screen.at(402, 262) == [255, 0, 255]
    });
    viewer.press("f");
    viewer.wait_for_title("200%");
    viewer.quit_with("Escape");
}

#[test]
fn stepping_and_comparing() {
    const ORANGE: [u8; 3] = [BRIGHT, DIM, 0];
    const BLUE: [u8; 3] = [0, DIM, BRIGHT];
    let folder = Folder::new();
    save_flat(&folder, "frame2.pfm", [1.0, 0.18, 0.0]);
    save_flat(&folder, "frame10.pfm", [0.0, 0.18, 1.0]);
    folder.write("frame3.exr", "broken");
    let viewer = Viewer::start(&folder, ". --reference frame10.pfm");
    viewer.wait_for_title("frame2.pfm");
    viewer.press("Tab h Down");
    viewer.wait_for_title("error");
    viewer.press("Down");
    viewer.wait_for_title("frame10.pfm");
    wait_for_picture(&viewer, BLUE);
    viewer.press("Down");
    wait_for_picture(&viewer, ORANGE);
    viewer.press("space");
    wait_for_picture(&viewer, BLUE);
    viewer.press("d");
    viewer.wait_for_screen("a wipe", |screen| {
        screen.at(WIDTH / 2 - 100, 100) == ORANGE && screen.at(WIDTH / 2 + 100, 100) == BLUE
    });
    viewer.press("d d");
    viewer.wait_for_title("absolute error");
    wait_for_picture(&viewer, [BRIGHT, 0, BRIGHT]);
}

#[test]
fn watching_follows_renames_and_keeps_the_last_good_picture() {
    let folder = Folder::new();
    save_flat(&folder, "b.pfm", [1.0; 3]);
    let viewer = Viewer::start(&folder, ". --watch");
    wait_for_picture(&viewer, [BRIGHT; 3]);
    save_flat(&folder, "b.pfm", [0.18; 3]);
    wait_for_picture(&viewer, [DIM; 3]);

    let elsewhere = Folder::new();
    save_flat(&elsewhere, "red.pfm", [1.0, 0.0, 0.0]);
    let whole_file = elsewhere.read("red.pfm");
    folder.write("b.pfm", &whole_file[..1000]);
    viewer.wait_for_title("error");
    wait_for_picture(&viewer, [DIM; 3]);
    folder.write("b.pfm", whole_file);
    wait_for_picture(&viewer, [BRIGHT, 0, 0]);

    save_flat(&folder, "a.pfm", [0.0, 1.0, 0.0]);
    wait_until("the new file in the list", || {
        viewer.press("Up");
        viewer.wait_for_title(".pfm").starts_with("a.pfm")
    });
}

/// The letters of the typed paths are shortcuts too, and must not act as such.
#[test]
fn opening_exporting_looks_and_the_command_agree_with_convert() {
    let folder = Folder::with_picture(400, 300);
    let viewer = Viewer::start(&folder, "");
    enter_path(&viewer, "ctrl+o", "in.hdr");
    viewer.wait_for_title("in.hdr");
    viewer.press("Left t s");
    enter_path(&viewer, "ctrl+shift+s", "look.toml");
    wait_until("the look", || folder.join("look.toml").exists());
    folder.succeed("convert in.hdr --look look.toml -o expected.png");
    let expected = folder.read("expected.png");

    folder.write("quick.png", "older");
    enter_path(&viewer, "ctrl+s", "quick.png");
    wait_until("the export, once it is allowed", || {
        viewer.press("y");
        folder.read("quick.png") == expected
    });
    wait_for_dialog(&viewer, false);
    folder.succeed(&copied_arguments(&viewer, "--operator agx"));
    assert!(folder.read("view.png") == expected);

    viewer.press("r");
    viewer.wait_for_title("aces");
    enter_path(&viewer, "ctrl+shift+o", "look.toml");
    viewer.wait_for_title("exposure -0.10 | agx | black 1");
}

#[test]
fn an_export_is_finished_before_the_viewer_quits() {
    // Large enough to be still under way.
    let folder = Folder::with_picture(1600, 1200);
    let viewer = Viewer::start(&folder, "in.hdr");
    viewer.wait_for_title("in.hdr");
    viewer.press("ctrl+s");
    wait_for_dialog(&viewer, true);
    viewer.xdotool("key o u t period sleep 1");
    // The rest of the path, the answer and the key that quits all arrive within one frame.
    viewer.quit_with("--delay 0 e x r Return Escape");
    assert_eq!(folder.load("out.exr").size(), size(1600, 1200));
}

#[test]
fn a_data_layers_export_and_its_copied_command_give_the_same_bytes() {
    let folder = Folder::new();
    let depth = |x, y| {
        [if x < 60 {
            3.0 + (x * y) as f32 / 77.0
        } else {
            1e10
        }; 3]
    };
    folder.save("in.pfm", &Image::from_fn(size(80, 60), depth).unwrap());
    let viewer = Viewer::start(&folder, "in.pfm --input-space data");
    viewer.wait_for_title("clamp");
    viewer.press("Left");
    enter_path(&viewer, "ctrl+s", "exported.png");
    wait_until("the export", || folder.join("exported.png").exists());
    folder.succeed(&copied_arguments(&viewer, "--data-range=3,48.2"));
    assert!(folder.read("view.png") == folder.read("exported.png"));
}

#[test]
fn a_copied_path_and_a_copied_picture_are_opened_and_frames_play() {
    let folder = Folder::new();
    save_flat(&folder, "f1.pfm", [1.0; 3]);
    save_flat(&folder, "f2.pfm", [0.18; 3]);
    folder.write("path.txt", "\"f1.pfm\"\n");
    folder.succeed("convert f2.pfm -o dim.png");
    let viewer = Viewer::start(&folder, "");
    let _owner = viewer.copy(&folder.join("path.txt"), "UTF8_STRING");
    viewer.press("ctrl+v");
    viewer.wait_for_title("f1.pfm");
    viewer.press("Return");
    wait_for_picture(&viewer, [DIM; 3]);
    wait_for_picture(&viewer, [BRIGHT; 3]);
    viewer.press("Escape");

    let _owner = viewer.copy(&folder.join("dim.png"), "image/png");
    viewer.press("ctrl+v");
    viewer.wait_for_title("clipboard 1");
    wait_for_picture(&viewer, [DIM; 3]);
}

#[test]
fn the_size_and_the_layout_are_remembered() {
    let folder = Folder::with_picture(64, 64);
    let viewer = Viewer::start(&folder, "in.hdr");
    viewer.wait_for_screen("both histograms", has_histograms);
    viewer.press("bracketright");
    viewer.wait_for_screen("no controls", |screen| {
        screen.at(WIDTH - 4, 60) == BACKGROUND
    });
    viewer.quit_with("q");
    let file = String::from_utf8(folder.read(".config/hdrvis/window.toml")).unwrap();
    assert!(file.contains("width = 800\nheight = 600"), "{file}");

    let viewer = Viewer::start(&folder, "in.hdr");
    viewer.wait_for_screen("the list alone", |screen| {
        screen.at(WIDTH - 4, 60) == BACKGROUND && screen.at(100, 450) == PANEL
    });
}

/// How far each pixel's green is from a picture's, below the notice at the top of the screen.
fn green_errors(screen: &Screen, picture: &[[u8; 3]]) -> Vec<u64> {
    const NOTICE_ROWS: usize = 100;
    let shown = screen.middle(WIDTH, HEIGHT);
    let pairs = shown.iter().zip(picture).skip(WIDTH * NOTICE_ROWS);
    pairs.map(|(a, b)| a[1].abs_diff(b[1]).into()).collect()
}

#[test]
fn the_panorama_shows_what_remap_writes_and_spheres_appear() {
    let folder = Folder::with_picture(256, 128);
    let viewer = Viewer::start(&folder, "in.hdr");
    viewer.wait_for_title("in.hdr");
    viewer.press("Tab h p");
    viewer.wait_for_title("panorama perspective");
    viewer.drag([400, 300], [300, 320]);
    viewer.xdotool("click 4 sleep 0.3");
    folder.succeed(&copied_arguments(&viewer, "--yaw 11.25"));
    let remapped = rgb_codes(&folder, "view.png");
    viewer.wait_for_screen("the same view", |screen| {
        let errors = green_errors(screen, &remapped);
        errors.into_iter().filter(|&error| error > 2).count() < 100
    });

    viewer.press("g");
    viewer.wait_for_title("relit");
    let relight = copied_arguments(&viewer, "relight");
    folder.succeed(&format!("{relight} --samples 4"));
    let with_spheres = rgb_codes(&folder, "view.png");
    folder.succeed(&format!("{relight} --objects none"));
    let without_spheres = rgb_codes(&folder, "view.png");
    viewer.wait_for_screen("the spheres", |screen| {
        let distance = |picture| green_errors(screen, picture).iter().sum::<u64>();
        distance(&with_spheres) < distance(&without_spheres) / 2
    });
}

/// A packet of tev's protocol, with its length in front.
fn raw_packet(head: &[u8], numbers: &[i32], values: &[f32]) -> Vec<u8> {
    let mut body = head.to_vec();
    body.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    body.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    let length = body.len() as u32 + 4;
    [&length.to_le_bytes()[..], &body].concat()
}

#[track_caller]
fn assert_hung_up(mut stream: &TcpStream) {
    assert_eq!(stream.read(&mut [0]).unwrap_or(0), 0);
}

/// Fills the tile of the picture `render` that [`wait_for_picture`] looks at.
fn send_tile(client: &mut TevClient, colour: [f32; 3]) {
    let packet = PacketUpdateImage {
        image_name: "render",
        grab_focus: false,
        channel_names: &["R", "G", "B"],
        channel_offsets: &[0, 1, 2],
        channel_strides: &[3, 3, 3],
        x: 560,
        y: 560,
        width: 80,
        height: 80,
        data: &colour.repeat(80 * 80),
    };
    client.send(packet).unwrap();
}

#[test]
fn renderers_stream_tiles_and_a_bad_one_is_cut_off_alone() {
    let folder = Folder::new();
    let viewer = Viewer::start(&folder, "--listen 127.0.0.1:0");
    let address = eventually("the port", || {
        let stderr = viewer.stderr();
        let (_, rest) = stderr.split_once("listening on ")?;
        rest.lines().next().map(String::from)
    });
    let connect = || TcpStream::connect(&address).unwrap();
    let mut client = TevClient::wrap(connect());
    let create = PacketCreateImage {
        image_name: "render",
        grab_focus: true,
        width: 1600,
        height: 1200,
        channel_names: &["R", "G", "B"],
    };
    client.send(create).unwrap();
    viewer.wait_for_title("render");
    viewer.press("Tab h");
    send_tile(&mut client, [1.0, 0.0, 1.0]);
    wait_for_picture(&viewer, [BRIGHT, 0, BRIGHT]);

    // One channel, as pbrt sends it, but after a vector overlay and in pieces.
    let mut second = connect();
    let overlay = raw_packet(b"\x08\x00render\0\x00", &[0], &[]);
    let green = raw_packet(b"\x03\x00render\0G\0", &[560, 560, 80, 80], &[1.0; 80 * 80]);
    for piece in [overlay, green].concat().chunks(1001) {
        second.write_all(piece).unwrap();
    }
    wait_for_picture(&viewer, [BRIGHT; 3]);

    let over_the_edge = raw_packet(b"\x03\x00render\0G\0", &[1599, 0, 2, 1], &[1.0; 2]);
    let no_green = raw_packet(b"\x03\x00render\0G\0", &[560, 560, 80, 80], &[0.0; 80 * 80]);
    second
        .write_all(&[over_the_edge, no_green].concat())
        .unwrap();
    wait_for_picture(&viewer, [BRIGHT, 0, BRIGHT]);
    let too_short = raw_packet(b"\x03\x00render\0G\0", &[0, 0, 2, 1], &[1.0]);
    second.write_all(&too_short).unwrap();
    assert_hung_up(&second);
    send_tile(&mut client, [0.0, 1.0, 0.0]);
    wait_for_picture(&viewer, [0, BRIGHT, 0]);

    // This is within the protocol's limit, but beyond the memory budget.
    let mut third = connect();
    let huge = raw_packet(b"\x04\x00huge\0", &[16384, 16384, 1, b'R'.into()], &[]);
    third.write_all(&huge).unwrap();
    assert_hung_up(&third);

    save_flat(&folder, "file.pfm", [0.18; 3]);
    let open = PacketOpenImage {
        image_name: "file.pfm",
        grab_focus: true,
        channel_selector: "",
    };
    client.send(open).unwrap();
    wait_for_picture(&viewer, [DIM; 3]);
    client
        .send(PacketCloseImage {
            image_name: "file.pfm",
        })
        .unwrap();
    viewer.wait_for_title("render");

    // With the first client, the last of these is one too many.
    let crowd: Vec<_> = (0..64).map(|_| connect()).collect();
    assert_hung_up(&crowd[63]);
}
