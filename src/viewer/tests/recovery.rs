//! A device that is lost while the window is open.

use super::harness::*;
use crate::gpu::Gpu;
use crate::image::Image;
use crate::viewer::options::Options;
use crate::viewer::recovery::LostDevice;

/// Draws a frame, and gives a pixel of the canvas, half way down.
fn shown_pixel(window: &mut Offscreen) -> [u8; 4] {
    window.settle();
    let size = size(window.target.width(), window.target.height());
    let mut pixels = vec![[0; 4]; size.pixels()];
    let recorder = window.viewer.session.gpu.recorder();
    recorder.read_texture(&window.target, &mut pixels).unwrap();
    pixels[size.index(size.width() / 2, size.height() / 2)]
}

#[test]
fn pictures_come_back_on_a_new_device() {
    let folder = folder_of_frames();
    let image = Image::from_fn(size(64, 64), |_, _| [0.1, 0.5, 0.9]).unwrap();
    let mut window = Offscreen::new(Options {
        image: Some(("in memory".to_owned(), image)),
        ..opening(&folder.path().join("frame1.pfm"))
    });
    let each_picture = |window: &mut Offscreen| {
        [0, 1].map(|index| {
            let pictures = &mut window.state().pictures;
            pictures.select(pictures.entries[index].id);
            window.viewer.session.tick();
            shown_pixel(window)
        })
    };
    let before = each_picture(&mut window);
    assert_ne!(before[0], before[1]);

    let session = &mut window.viewer.session;
    session.gpu.device.destroy();
    let failure = session.gpu.wait().unwrap_err();
    let is_held = session.gpu.is_held();
    let mode = session.state.display.mode();
    let size = size(window.target.width(), window.target.height());
    window.target = Gpu::stand_in().offscreen(size, mode.format);
    assert!(is_held());
    let lost = LostDevice::let_go(session, &mut window.interface, failure).unwrap();
    assert!(!is_held(), "Direct3D 12 would not open the adapter again");

    let gpu = Gpu::new().unwrap();
    lost.replace(session, &mut window.interface, gpu.clone())
        .unwrap();
    window.target = gpu.offscreen(size, mode.format);
    assert_eq!(each_picture(&mut window), before);
}
