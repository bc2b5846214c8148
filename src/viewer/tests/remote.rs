//! What tev's clients rely on, over a real connection.

use super::harness::{Headless, assert_has, current_layer, folder_of_frames, write_passes};
use crate::viewer::options::Options;
use crate::viewer::session::Session;
use crate::viewer::session::packets::upload_tiles;
use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use tev_client::{
    PacketCreateImage, PacketOpenImage, PacketReloadImage, PacketUpdateImage, TevClient,
};

fn listening(memory_budget: u64) -> (Headless, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let stream = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let options = Options {
        listener: Some(listener),
        memory_budget,
        ..Options::default()
    };
    (Headless::new(options), stream)
}

fn open(stream: &TcpStream, path: &Path, filter: &str) {
    let packet = PacketOpenImage {
        image_name: path.to_str().unwrap(),
        grab_focus: true,
        channel_selector: filter,
    };
    client(stream).send(packet).unwrap();
}

fn client(stream: &TcpStream) -> TevClient {
    TevClient::wrap(stream.try_clone().unwrap())
}

/// Starts the picture `live`.
fn create(stream: &TcpStream, side: u32, channel_names: &[&str]) {
    let packet = PacketCreateImage {
        image_name: "live",
        grab_focus: true,
        width: side,
        height: side,
        channel_names,
    };
    client(stream).send(packet).unwrap();
}

/// Sends one channel of a rectangle, given as left, top, width and height.
fn update(mut stream: &TcpStream, name: &str, channel: &str, area: [i32; 4], values: &[f32]) {
    let head = format!("\x03\x00{name}\0{channel}\0");
    let parts = [
        head.as_bytes(),
        bytemuck::cast_slice(&area),
        bytemuck::cast_slice(values),
    ];
    let body = parts.concat();
    let length = body.len() as u32 + 4;
    stream.write_all(&length.to_le_bytes()).unwrap();
    stream.write_all(&body).unwrap();
}

fn red_at(session: &Session, x: u32, y: u32) -> Option<f32> {
    Some(session.state.pictures.shown()?.image.pixel(x, y)?[0])
}

#[test]
fn the_layer_of_an_open_packet_is_a_filter() {
    let folder = tempfile::tempdir().unwrap();
    let (mut viewer, stream) = listening(1 << 30);
    for (index, (filter, expected)) in [
        ("r,g,b", Some("Color")),
        ("albedo norm", Some("Normal")),
        ("epth", Some("Depth.V")),
        ("Normal.Y", Some("Normal.Y")),
        ("NORM", None),
    ]
    .into_iter()
    .enumerate()
    {
        let path = folder.path().join(format!("{index}.exr"));
        write_passes(&path, 0.5);
        open(&stream, &path, filter);
        viewer.run_until(|session| session.state.pictures.entries.len() > index);
        viewer.finish_loading();
        match expected {
            Some(layer) => assert_eq!(current_layer(&viewer.session), layer, "{filter}"),
            None => assert_has(viewer.session.on_screen().error().unwrap().cause(), filter),
        }
    }
}

#[test]
fn open_takes_a_folder() {
    let folder = folder_of_frames();
    let (mut viewer, stream) = listening(1 << 30);
    open(&stream, folder.path(), "r,g,b");
    viewer.run_until(|session| red_at(session, 0, 0) == Some(1.0));
    assert_eq!(viewer.session.state.pictures.entries.len(), 5);
}

#[test]
fn a_tile_is_cut_to_the_picture_and_only_changed_rows_reach_the_gpu() {
    let (mut viewer, stream) = listening(1 << 30);
    create(&stream, 8, &["Y"]);
    update(&stream, "live", "Y", [-1, -1, 2, 2], &[1.0, 2.0, 3.0, 4.0]);
    update(&stream, "live", "Y", [i32::MAX, 3, 2, 1], &[9.0; 2]);
    update(&stream, "live", "Y", [7, 7, 2, 2], &[5.0, 6.0, 7.0, 8.0]);
    viewer.run_until(|session| red_at(session, 7, 7) == Some(5.0));
    assert_eq!(red_at(&viewer.session, 0, 0), Some(4.0));

    upload_tiles(&mut viewer.session.state.pictures).unwrap();
    let picture = viewer.session.state.pictures.shown().unwrap();
    let sum: f32 = picture.image.pixels().map(|pixel| pixel[2]).sum();
    assert_eq!(sum, 9.0);
    assert_eq!(
        picture.on_gpu.download().unwrap().words,
        picture.image.words
    );
    let gpu = &viewer.session.gpu;
    let fresh = gpu.upload(&picture.image).unwrap().mips().unwrap();
    for (mip, expected) in picture.on_gpu.mips().unwrap().iter().zip(fresh.iter()) {
        assert_eq!(mip.download(gpu).unwrap(), expected.download(gpu).unwrap());
    }
}

#[test]
fn an_update_paints_over_a_file_until_it_is_reloaded() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("passes.exr");
    let name = path.to_str().unwrap();
    write_passes(&path, 0.5);
    let (mut viewer, stream) = listening(1 << 30);
    open(&stream, &path, "");
    update(&stream, name, "Depth.V", [0, 0, 1, 1], &[77.0]);
    update(&stream, name, "Color.R", [1, 0, 1, 1], &[3.0]);
    viewer.run_until(|session| red_at(session, 1, 0) == Some(3.0));
    assert_eq!(red_at(&viewer.session, 0, 0), Some(0.5));

    viewer.press("PageDown");
    assert_eq!(red_at(&viewer.session, 0, 0), Some(77.0));
    assert_eq!(red_at(&viewer.session, 1, 0), Some(6.0));

    let reload = PacketReloadImage {
        image_name: name,
        grab_focus: false,
    };
    client(&stream).send(reload).unwrap();
    viewer.run_until(|session| red_at(session, 0, 0) == Some(5.0));
    assert_eq!(viewer.session.state.pictures.entries.len(), 1);
}

/// Sends a whole RGBA picture in one packet, from another thread.
fn send_whole(stream: TcpStream, side: u32) {
    const CHANNELS: [&str; 4] = ["R", "G", "B", "A"];
    std::thread::spawn(move || {
        create(&stream, side, &CHANNELS);
        let packet = PacketUpdateImage {
            image_name: "live",
            grab_focus: false,
            channel_names: &CHANNELS,
            channel_offsets: &[0, 1, 2, 3],
            channel_strides: &[4; 4],
            x: 0,
            y: 0,
            width: side,
            height: side,
            data: &vec![2.0; (4 * side * side) as usize],
        };
        client(&stream).send(packet).ok();
    });
}

#[test]
fn a_picture_of_4096_squared_comes_in_one_packet() {
    let (mut viewer, stream) = listening(2 << 30);
    send_whole(stream, 4096);
    viewer.run_until(|session| red_at(session, 4095, 4095) == Some(2.0));
    assert_eq!(viewer.session.loader.budget.packet_bytes(), 0);
}

#[test]
fn a_packet_beyond_the_budget_is_refused_before_it_is_read() {
    // The picture takes 12.7 MiB, and the packet 4 more.
    let (mut viewer, stream) = listening(14 << 20);
    send_whole(stream, 512);
    viewer.run_until(|session| session.state.notice.is_some());
    let notice = viewer.session.state.notice.as_ref().unwrap();
    assert_has(&notice.text, "a packet of 4 MiB does not fit");
    assert_eq!(red_at(&viewer.session, 0, 0), Some(0.0));
}
