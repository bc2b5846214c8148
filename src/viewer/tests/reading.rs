//! How files are read and shown: colour spaces, layers, stored numbers, windows and cube maps.

use super::harness::{Offscreen, assert_has, opening, size};
use crate::image::{Alpha, Image};
use crate::viewer::options::Options;
use crate::viewer::state::command::command_line;
use crate::viewer::state::navigation::Navigation;
use crate::viewer::state::title::title;
use egui::vec2;
use exr::prelude::{
    AnyChannel, AnyChannels, Encoding, FlatSamples, IntegerBounds, Layer, LayerAttributes, Vec2,
    WritableImage,
};
use std::path::{Path, PathBuf};

/// No `f32` holds it.
const OBJECT_ID: u32 = 4_000_000_001;

/// An OpenEXR file of 40x30, with colour and an `id` layer. Red is the column.
fn write_render(
    folder: &Path,
    adjust: impl FnOnce(&mut exr::meta::header::ImageAttributes),
) -> PathBuf {
    let count = 40 * 30;
    let columns = (0..count).map(|index| (index % 40) as f32).collect();
    let channels = vec![
        AnyChannel::new("R", FlatSamples::F32(columns)),
        AnyChannel::new("G", FlatSamples::F32(vec![0.5; count])),
        AnyChannel::new("B", FlatSamples::F32(vec![0.25; count])),
        AnyChannel::new("object.id", FlatSamples::U32(vec![OBJECT_ID; count])),
    ];
    let channels = AnyChannels::sort(channels.into());
    let layer = Layer::new(
        (40, 30),
        LayerAttributes::default(),
        Encoding::UNCOMPRESSED,
        channels,
    );
    let mut image = exr::image::Image::from_layer(layer);
    adjust(&mut image.attributes);
    let path = folder.join("render.exr");
    image.write().to_file(&path).unwrap();
    path
}

/// The readout of the pixel that is so many points right of the canvas's middle.
fn readout_at(window: &mut Offscreen, offset: f32) -> String {
    let point = window.find("Canvas").center() + vec2(offset + 0.5, 0.5);
    window.move_to(point);
    let probe = window.viewer.session.probe().unwrap();
    probe
        .under_cursor()
        .map(|reading| reading.text())
        .unwrap_or_default()
}

#[test]
fn the_input_space_can_be_chosen_and_the_stored_numbers_stay() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("grey.ppm");
    std::fs::write(&path, b"P6 1 1 255 \x33\x33\x33").unwrap();
    let mut window = Offscreen::new(opening(&path));
    assert_eq!(window.value_of("Input space"), "sRGB (assumed)");
    assert_has(&readout_at(&mut window, 0.0), "0,0: 0.0331");

    window.choose("Input space", "linear");
    assert_has(&window.value_of("Input space"), "(chosen)");
    assert_has(&readout_at(&mut window, 0.0), "0,0: 0.1999");
    assert_has(
        &command_line(window.state()).unwrap(),
        "--input-space linear",
    );
    window.press("N");
    assert_has(&readout_at(&mut window, 0.0), "0,0: 51 51 51 =");

    window.choose("Input space", "as the file says");
    assert_eq!(window.value_of("Input space"), "sRGB (assumed)");
}

#[test]
fn a_pictures_warnings_are_shown_as_text() {
    let mut image = Image::from_fn(size(2, 2), |_, _| [1.0; 3]).unwrap();
    image
        .spec
        .metadata
        .warnings
        .push("the profile \x1b[2J is damaged".into());
    let window = Offscreen::new(Options {
        image: Some(("picture".into(), image)),
        ..Options::default()
    });
    assert_has(&window.text(), r"Warning: the profile \u{1b}[2J is damaged");
}

#[test]
fn another_layer_needs_no_file_and_a_data_layer_reads_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_render(folder.path(), |_| ());
    let mut window = Offscreen::new(opening(&path));
    std::fs::remove_file(&path).unwrap();
    window.press("PageDown");
    assert_has(&readout_at(&mut window, 0.0), &format!(": {OBJECT_ID} ="));
    assert_has(&window.text(), &format!("id {OBJECT_ID}"));

    // A reload does go to the file.
    window.press("F5");
    assert!(window.viewer.session.on_screen().error().is_some());
}

#[test]
fn a_files_bytes_are_not_kept_beyond_the_budget() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Offscreen::new(Options {
        memory_budget: 45_000,
        ..opening(&write_render(folder.path(), |_| ()))
    });
    assert!(
        window
            .state()
            .pictures
            .current()
            .unwrap()
            .document
            .is_none()
    );
    window.press("PageDown");
    assert_has(&readout_at(&mut window, 0.0), &OBJECT_ID.to_string());
}

#[test]
fn wide_pixels_are_shown_wide() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_render(folder.path(), |attributes| attributes.pixel_aspect = 2.0);
    let mut window = Offscreen::new(opening(&path));
    for (keys, expected) in [("1", [80, 30]), ("-", [40, 15])] {
        window.press(keys);
        let canvas = window.find("Canvas");
        let frame = window.pixels::<[u8; 4]>();
        let is_picture = |x: f32, y: f32| window.pixel_at(&frame, egui::pos2(x, y))[1] > 100;
        let middle = canvas.center();
        let width = (-60..60)
            .filter(|&x| is_picture(middle.x + x as f32, middle.y))
            .count();
        let height = (-60..60)
            .filter(|&y| is_picture(middle.x, middle.y + y as f32))
            .count();
        assert_eq!([width, height], expected);
    }
    window.press("1");
    assert_has(&readout_at(&mut window, 20.0), "30,15: 30.0 ");
}

#[test]
fn overscan_shows_on_request_and_pixels_keep_their_positions() {
    let folder = tempfile::tempdir().unwrap();
    let display_window = IntegerBounds::new(Vec2(10, 5), Vec2(20, 20));
    let path = write_render(folder.path(), |attributes| {
        attributes.display_window = display_window
    });
    let mut window = Offscreen::new(opening(&path));
    window.press("1");
    assert_has(&readout_at(&mut window, 0.0), "10,10: 20.0 ");
    assert_eq!(readout_at(&mut window, -15.0), "");

    window.click("Show the overscan");
    assert_has(&readout_at(&mut window, 0.0), "10,10: 20.0 ");
    assert_has(&readout_at(&mut window, -15.0), "-5,10: 5.0 ");
    let middle = window.find("Canvas").center();
    let frame = window.pixels::<[u8; 4]>();
    assert_eq!(window.pixel_at(&frame, middle - vec2(10.0, -8.0)), [255; 4]);

    window.press("O");
    assert_eq!(readout_at(&mut window, -15.0), "");
}

#[test]
fn an_export_says_what_it_leaves_behind() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_render(folder.path(), |attributes| {
        attributes.display_window = IntegerBounds::new(Vec2(10, 5), Vec2(20, 20));
        attributes.pixel_aspect = 2.0;
    });
    let mut window = Offscreen::new(opening(&path));
    window.press("Ctrl+S");
    let notice = window.enter_path(&folder.path().join("out.bmp"));
    for part in ["layer", "overscan", "pixel aspect"] {
        assert_has(&notice, part);
    }
}

#[test]
fn an_exr_export_keeps_the_files_types_unless_the_file_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_render(folder.path(), |_| ());
    let mut window = Offscreen::new(opening(&path));
    let copy = folder.path().join("copy.exr");
    window.press("Ctrl+S");
    window.enter_path(&copy);
    let mut copied = Offscreen::new(opening(&copy));
    copied.press("PageDown");
    assert_has(&readout_at(&mut copied, 0.0), &OBJECT_ID.to_string());

    window.state().pictures.current_mut().unwrap().document = None;
    Image::from_fn(size(2, 2), |_, _| [1.0; 3])
        .unwrap()
        .save(&path)
        .unwrap();
    let shown = folder.path().join("shown.exr");
    window.press("Ctrl+S");
    assert_has(&window.enter_path(&shown), "dropped the layer");
    assert_eq!(Image::load(&shown).unwrap().size(), size(40, 30));
}

#[test]
fn the_pages_of_a_tiff_are_reached_like_layers() {
    const SHORT: u16 = 3;
    const HEADER: &[u8] = b"II*\0\x0a\0\0\0";
    // Two pages of one grey pixel. The pixels follow the header, and the directories follow them.
    let mut file = [HEADER, &[10, 20]].concat();
    for (pixel_offset, is_last) in [(8, false), (9, true)] {
        // Width, height, bits, black is zero, the strip's offset, and its length.
        let tags: [(u16, u32); 6] = [
            (256, 1),
            (257, 1),
            (258, 8),
            (262, 1),
            (273, pixel_offset),
            (279, 1),
        ];
        file.extend((tags.len() as u16).to_le_bytes());
        for (tag, value) in tags {
            file.extend([tag, SHORT].map(u16::to_le_bytes).concat());
            file.extend([1, value].map(u32::to_le_bytes).concat());
        }
        let next = if is_last { 0 } else { file.len() as u32 + 4 };
        file.extend(next.to_le_bytes());
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pages.tif");
    std::fs::write(&path, file).unwrap();
    let mut window = Offscreen::new(opening(&path));
    window.press("N");
    assert_has(&readout_at(&mut window, 0.0), "0,0: 10 =");
    window.press("PageDown");
    assert_has(&readout_at(&mut window, 0.0), "0,0: 20 =");
}

#[cfg(feature = "textures")]
#[test]
fn a_cube_map_opens_in_the_panorama_view_and_a_flat_picture_after_it_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let strip = Image::from_fn(size(8, 48), |_, y| [(y / 8) as f32; 3]).unwrap();
    let options = crate::formats::SaveOptions {
        cube_map: true,
        ..Default::default()
    };
    strip
        .save_with(folder.path().join("a.ktx2"), options)
        .unwrap();
    write_render(folder.path(), |_| ());
    let mut window = Offscreen::new(opening(folder.path()));
    assert_has(&title(window.state()), "panorama");
    // Straight ahead is the fifth face.
    assert_has(&readout_at(&mut window, 0.0), ": 4.0 4.0 4.0");

    window.press("Down");
    assert!(window.state().panorama.is_none());
    window.press("Up");
    assert!(window.state().panorama.is_some());
    window.press("P");
    assert_eq!(window.state().extents().unwrap().picture, size(8, 8));
}

#[test]
fn zoomed_out_an_invisible_colour_does_not_tint_its_neighbours() {
    let stripes = [[0.0, 1.0, 0.0, 1.0], [1.0, 0.0, 0.0, 0.0]].repeat(32 * 64);
    let image = Image::from_rgba(size(64, 64), Alpha::Straight, &stripes).unwrap();
    let mut window = Offscreen::new(Options {
        image: Some(("stripes".into(), image)),
        ..Options::default()
    });
    window.press("B");
    // The first is filtered from the picture itself, and the second from a mip.
    for zoom in [0.7, 0.3] {
        window.state().navigation = Navigation::Fixed {
            zoom,
            centre: Default::default(),
        };
        window.settle();
        let middle = window.find("Canvas").center();
        let [red, green, ..] = window.pixel_at(&window.pixels::<[u8; 4]>(), middle);
        assert!(red == 0 && green > 60, "{red} and {green} at {zoom}");
    }
}
