//! The mouse on the panels and the canvas.

use super::harness::{Offscreen, folder_of_frames, opening};
use crate::base::Choice;
use crate::formats::Format;
use crate::look::{Channel, Look, Operator, PARAMETERS};
use crate::viewer::options::Options;
use crate::viewer::state::Comparison;
use crate::viewer::state::command::command_line;
use crate::viewer::state::title::title;
use egui::{PointerButton, vec2};

#[test]
fn menus_fields_and_buttons_change_the_look() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    window.click("Exposure");
    window.enter("1.5");
    window.choose("Operator", "drago");
    window.click("Bias");
    window.enter("0.7");
    window.choose("Channel", "green");
    let look = window.state().look();
    assert_eq!(look.exposure.get(), 1.5);
    assert_eq!(look.operator, Operator::Drago);
    assert_eq!(look.bias.get(), 0.7);
    assert_eq!(look.channel, Channel::Green);
    window.click("Reset");
    assert_eq!(window.state().look(), Look::default());
}

#[test]
fn each_operator_has_a_field_for_each_of_its_parameters_and_the_command_follows() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    for operator in Operator::all() {
        window.state().set_operator(operator);
        window.settle();
        for parameter in PARAMETERS {
            let Some(number) = &parameter.of_operators else {
                continue;
            };
            let is_offered = window.controls().contains(&number.label);
            let case = format!("{} of {operator}", parameter.name);
            assert_eq!(is_offered, number.operators.contains(&operator), "{case}");
            if is_offered {
                let value = *number.slider_range.end();
                window.click(number.label);
                window.enter(&value.to_string());
                let command = command_line(window.state()).unwrap();
                assert!(
                    command.contains(&format!("--{} {value} ", parameter.name)),
                    "{case}: {command}"
                );
            }
        }
    }
}

#[test]
fn the_empty_window_names_every_format() {
    let text = Offscreen::new(Options::default()).text();
    for format in Format::all() {
        assert!(text.contains(format.title()), "{format} in {text}");
    }
}

#[test]
fn a_drag_on_the_original_histogram_moves_the_nearer_marker() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    let plot = window.find("Original histogram").shrink2(vec2(10.0, 0.0));
    let at_level = |level: f32| plot.lerp_inside(vec2((level + 0.5) / 256.0, 0.6));
    window.drag(PointerButton::Primary, at_level(2.0), at_level(64.0));
    window.drag(PointerButton::Primary, at_level(250.0), at_level(200.0));
    let levels = window.state().look().levels;
    assert_eq!([levels.black(), levels.white()], [64, 200]);
}

#[test]
fn clicks_in_the_list_select_and_compare_and_the_wipe_can_be_dragged() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    window.click("frame10.pfm");
    let row = window.find("frame2.pfm").center();
    window.drag(PointerButton::Secondary, row, row);
    window.choose("Show", "wipe");
    assert_eq!(window.state().active_comparison(), Comparison::Wipe);
    assert!(title(window.state()).starts_with("frame10.pfm"));

    let canvas = window.find("Canvas");
    let line = window.find("Wipe").center();
    window.drag(
        PointerButton::Primary,
        line,
        canvas.lerp_inside(vec2(0.25, 0.5)),
    );
    assert_eq!(window.state().wipe, -0.25);
    window.move_to(canvas.center());
    assert!(window.text().contains("R 2 "), "{}", window.text());

    window.press("Ctrl+W");
    assert!(title(window.state()).starts_with("frame11.pfm"));
}

#[test]
fn a_drag_with_the_right_button_measures_a_rectangle() {
    let folder = folder_of_frames();
    let mut window = Offscreen::new(opening(folder.path()));
    window.press("1");
    let corner = window.find("Canvas").center() - vec2(32.0, 32.0);
    window.drag(
        PointerButton::Secondary,
        corner + vec2(2.5, 4.5),
        corner + vec2(21.5, 13.5),
    );
    window.viewer.run_until(|session| {
        session
            .measurements
            .selection_figures(session.on_screen())
            .is_some()
    });
    window.settle();
    let text = window.text();
    assert!(text.contains("20x10 at 2, 4"), "{text}");
    assert!(text.contains("(10 not finite)"), "{text}");
}
