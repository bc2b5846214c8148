//! Whole frames, panels included, in the textures of HDR and wide-gamut surfaces.
//!
//! The picture is held to the CPU reference. The panels are held to the SDR frame, at SDR white.

use super::display::{dx12_hdr, metal, vulkan_hdr};
use super::harness::{Offscreen, assert_has, folder_of_frames, opening, size};
use crate::colour::{
    ColourSpace, Encoding, Origin, Primaries, linear_to_pq, linear_to_srgb, srgb_to_linear,
};
use crate::convert::{Backend, Engine};
use crate::image::Image;
use crate::look::{Headroom, Look, Operator, Output, Pipeline};
use crate::present::{Compositor, Signal};
use crate::viewer::options::Options;
use crate::viewer::state::command::command_line;
use crate::viewer::state::display::DisplayReport;
use egui::{Pos2, Rect, pos2, vec2};
use glam::{DVec3, Vec4};
use half::f16;
use wgpu::TextureFormat;

const SIDE: u32 = 64;

/// Twelve stops across, and from red to green down. Its primaries reach beyond Rec. 709.
fn ramps() -> Image {
    let mut image = Image::from_fn(size(SIDE, SIDE), |x, y| {
        let light = (12.0 * x as f32 / SIDE as f32 - 6.0).exp2();
        let fraction = y as f32 / SIDE as f32;
        [1.03 - fraction, 0.03 + fraction, 0.2].map(|share| share * light)
    })
    .unwrap();
    let mut encoding = Encoding::LINEAR_REC_709;
    encoding.primaries = Primaries::DISPLAY_P3;
    image.spec.colour = ColourSpace::new(encoding, Origin::Chosen);
    image
}

fn showing_ramps() -> Options {
    Options {
        image: Some(("ramps".into(), ramps())),
        ..Options::default()
    }
}

/// The values in the last frame, whatever its format.
fn values(window: &mut Offscreen) -> Vec<DVec3> {
    let ten_bits =
        |word: u32| DVec3::from([0, 10, 20].map(|shift| f64::from(word >> shift & 1023))) / 1023.0;
    let halves = |[r, g, b, _]: [f16; 4]| DVec3::from([r, g, b].map(f64::from));
    let bytes = |[r, g, b, _]: [u8; 4]| DVec3::from([r, g, b].map(f64::from)) / 255.0;
    match window.state().display.mode().format {
        TextureFormat::Rgb10a2Unorm => window.pixels().into_iter().map(ten_bits).collect(),
        TextureFormat::Rgba16Float => window.pixels().into_iter().map(halves).collect(),
        TextureFormat::Bgra8Unorm => window
            .pixels()
            .into_iter()
            .map(|[b, g, r, a]: [u8; 4]| bytes([r, g, b, a]))
            .collect(),
        format => panic!("{format:?}"),
    }
}

/// Linear Rec. 709 with SDR white at 1, as a signal has it.
fn encoded(light: DVec3, signal: Signal) -> DVec3 {
    let within = |primaries| (Primaries::REC_709.matrix_to(primaries) * light).max(DVec3::ZERO);
    match signal {
        Signal::Srgb => light.map(linear_to_srgb),
        Signal::DisplayP3 => within(Primaries::DISPLAY_P3)
            .min(DVec3::ONE)
            .map(linear_to_srgb),
        Signal::Linear => light,
        Signal::ScRgb(white) => light * white.get() / 80.0,
        // The function takes 203 cd/m² for 1.
        Signal::Pq(white) => (within(Primaries::REC_2020) * white.get() / 203.0).map(linear_to_pq),
    }
}

/// How far apart two values of a signal are, in codes of ten bits.
///
/// Linear signals have no codes, so they are compared as PQ.
fn distance(a: DVec3, b: DVec3, signal: Signal) -> f64 {
    let as_pq = |light| encoded(light, Signal::Pq(Default::default()));
    let difference = match signal {
        Signal::Linear | Signal::ScRgb(_) => as_pq(a) - as_pq(b),
        Signal::Srgb | Signal::DisplayP3 | Signal::Pq(_) => a - b,
    };
    1023.0 * difference.abs().max_element()
}

/// The reference's rendition of [`ramps`], in linear Rec. 709.
fn reference(look: Look, headroom: f64) -> Vec<DVec3> {
    let pipeline = Pipeline {
        headroom: Headroom::new(headroom).unwrap(),
        output: Output::Linear,
        ..look.into()
    };
    let engine = Engine::new(Backend::Reference).unwrap();
    let rendered = engine.render(&ramps(), &pipeline).unwrap();
    rendered
        .pixels()
        .map(|pixel| Vec4::from(pixel).truncate().as_dvec3())
        .collect()
}

fn points_in(rect: Rect) -> impl Iterator<Item = Pos2> {
    let columns = rect.left() as u32..rect.right() as u32;
    let rows = rect.top() as u32..rect.bottom() as u32;
    rows.flat_map(move |y| columns.clone().map(move |x| pos2(x as f32, y as f32)))
}

fn displays() -> [(&'static str, DisplayReport, f64); 4] {
    [
        ("scRGB", dx12_hdr(1000.0, 200.0), 5.0),
        ("PQ", vulkan_hdr(600.0, 150.0), 4.0),
        ("Metal", metal(2.5, 16.0), 2.5),
        ("Display P3", metal(1.0, 1.0), 1.0),
    ]
}

#[test]
fn the_picture_in_a_whole_frame_matches_the_reference() {
    let mut failures = Vec::new();
    for (name, report, headroom) in displays() {
        let mut window = Offscreen::on_display(showing_ramps(), report);
        window.press("1");
        let signal = window.state().display.mode().signal;
        let picture = Rect::from_center_size(window.find("Canvas").center(), vec2(64.0, 64.0));
        for operator in [Operator::Aces, Operator::Clamp] {
            window.state().set_operator(operator);
            window.settle();
            let frame = values(&mut window);
            let expected = reference(window.state().look(), headroom);
            let brightest = expected
                .iter()
                .map(|light| light.max_element())
                .fold(0.0, f64::max);
            assert!(
                brightest > 0.8 * headroom,
                "{name}, {operator}: {brightest}"
            );
            let mut worst = 0.0_f64;
            for (point, light) in points_in(picture).zip(expected) {
                let actual = window.pixel_at(&frame, point);
                worst = worst.max(distance(actual, encoded(light, signal), signal));
            }
            // Display P3 is SDR, where one code of 8 bits is allowed.
            let limit = if signal == Signal::DisplayP3 {
                4.0
            } else {
                1.0
            };
            if worst > limit {
                failures.push(format!("{name}, {operator}: off by {worst:.2} codes"));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn panels_stay_at_sdr_white_and_the_key_gives_the_sdr_frame_back() {
    for (name, report, _) in displays() {
        let mut never_hdr = Offscreen::on_display(showing_ramps(), DisplayReport::default());
        let sdr_frame = values(&mut never_hdr);
        let mut window = Offscreen::on_display(showing_ramps(), report);
        let signal = window.state().display.mode().signal;
        let frame = values(&mut window);

        // The Scene histogram does differ.
        let scene = window.find("Scene histogram");
        let canvas = window.find("Canvas");
        let side_panel = Rect::from_min_max(canvas.right_top(), pos2(1024.0, canvas.bottom()));
        let mut worst = 0.0_f64;
        let mut marked = 0;
        for point in points_in(side_panel) {
            let light = window.pixel_at(&sdr_frame, point).map(srgb_to_linear);
            let distance = distance(
                window.pixel_at(&frame, point),
                encoded(light, signal),
                signal,
            );
            if !scene.contains(point) {
                worst = worst.max(distance);
            } else if distance > 100.0 {
                marked += 1;
            }
        }
        // The SDR frame is rounded to 8 bits after each blend, and such a code is four of these.
        assert!(worst <= 8.0, "{name}: off by {worst:.1} codes");
        assert_eq!(
            marked > 50,
            window.state().display.mode().is_hdr(),
            "{name}: {marked}"
        );

        window.press("W");
        assert_has(&window.wait_for_notice(), "SDR: HDR is switched off");
        let flipped = values(&mut window);
        let is_same =
            |point| window.pixel_at(&flipped, point) == window.pixel_at(&sdr_frame, point);
        let everything = canvas.union(side_panel);
        assert!(points_in(everything).all(is_same), "{name}");
    }
}

#[test]
fn a_change_of_brightness_or_monitor_is_followed() {
    let mut window = Offscreen::on_display(showing_ramps(), dx12_hdr(1000.0, 200.0));
    window.click("Display section");
    assert_has(&window.text(), "HDR, scRGB: white 200, peak 1000 cd/m²");
    let background = window.find("Canvas").left_top();
    let mut background_on = |report| {
        window.state().display.report = report;
        window.settle();
        let frame = values(&mut window);
        window.pixel_at(&frame, background).x
    };
    let dim = background_on(dx12_hdr(1000.0, 100.0));
    let bright = background_on(dx12_hdr(1000.0, 400.0));
    assert!((bright / dim - 4.0).abs() < 0.01, "{bright} and {dim}");
    assert_eq!(background_on(DisplayReport::default()), 23.0 / 255.0);
}

#[test]
fn the_command_for_an_hdr_view_writes_an_hdr_file() {
    let folder = folder_of_frames();
    let options = opening(folder.path());
    let mut window = Offscreen::on_display(options, metal(2.0, 16.0));
    assert_has(&command_line(window.state()).unwrap(), " --hdr --peak 406 ");
}

#[test]
fn a_plain_compositor_gives_a_float_target_linear_light() {
    let gpu = crate::gpu::Gpu::new().unwrap();
    let format = TextureFormat::Rgba16Float;
    let texture = gpu.offscreen(size(SIDE, SIDE), format);
    let view = texture.create_view(&Default::default());
    let mut compositor = Compositor::new(&gpu, format).unwrap();
    compositor
        .draw(&gpu.upload(&ramps()).unwrap(), &Look::default(), &view)
        .unwrap();
    let mut pixels = vec![[f16::ZERO; 4]; (SIDE * SIDE) as usize];
    gpu.recorder().read_texture(&texture, &mut pixels).unwrap();
    for ([r, g, b, _], expected) in pixels.into_iter().zip(reference(Look::default(), 1.0)) {
        let actual = DVec3::from([r, g, b].map(f64::from));
        assert!(
            distance(actual, expected, Signal::Linear) <= 1.0,
            "{actual} for {expected}"
        );
    }

    let refusal = Compositor::with_signal(&gpu, TextureFormat::Rgba8Unorm, Signal::Linear);
    assert_has(refusal.unwrap_err().cause(), "float format");
}
