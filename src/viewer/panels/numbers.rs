//! Fields for numbers, which take a decimal comma, and between which Tab moves.

use egui::{DragValue, FocusDirection, Id, Key, Response, Ui, vec2};

/// In points.
pub(super) const FIELD_WIDTH: f32 = 52.0;
const FIELD_HEIGHT: f32 = 18.0;

/// Where egui's memory has the fields of a frame, in their order.
fn fields_id() -> Id {
    Id::unique("number fields")
}

/// A typed number. A comma is a decimal point, except that in a whole number it may part thousands.
fn parse(text: &str, is_whole: bool) -> Option<f64> {
    let mut text: String = text.split_whitespace().collect();
    let parts_thousands = text.split(',').skip(1).all(|group| group.len() == 3);
    if is_whole && parts_thousands {
        text.retain(|letter| letter != ',');
    }
    let number: f64 = text.replace(',', ".").replace('−', "-").parse().ok()?;
    number.is_finite().then_some(number)
}

/// Adds a field that is dragged or typed in. What is typed counts when the field is left.
pub(super) fn field(
    ui: &mut Ui,
    name: &str,
    field: DragValue<'_>,
    is_whole: bool,
    width: f32,
) -> Response {
    let field = field
        .custom_parser(move |text| parse(text, is_whole))
        .update_while_editing(false);
    let response = ui.add_sized(vec2(width, FIELD_HEIGHT), field);
    if response.enabled() {
        ui.data_mut(|data| {
            data.get_temp_mut_or_default::<Vec<Id>>(fields_id())
                .push(response.id)
        });
    }
    response.accessible_name(name)
}

/// Makes Tab go from one field to the next. Call it at the start of a frame.
///
/// egui would stop at each slider and button on the way, where typing is taken for shortcuts.
pub(super) fn follow_tab(ui: &Ui) {
    let fields: Vec<Id> = ui
        .data_mut(|data| data.remove_temp(fields_id()))
        .unwrap_or_default();
    let focused = ui.memory(|memory| memory.focused());
    let (has_tab, goes_back) =
        ui.input(|input| (input.key_pressed(Key::Tab), input.modifiers.shift));
    let is_in_dialog = ui.memory(|memory| memory.top_modal_layer().is_some());
    if has_tab
        && !is_in_dialog
        && let Some(position) = fields.iter().position(|&id| Some(id) == focused)
    {
        let step = if goes_back { fields.len() - 1 } else { 1 };
        ui.memory_mut(|memory| {
            memory.move_focus(FocusDirection::None);
            memory.request_focus(fields[(position + step) % fields.len()]);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_is_a_decimal_point_or_parts_thousands() {
        for (text, is_whole, expected) in [
            ("1,5", false, Some(1.5)),
            ("−0,180", false, Some(-0.18)),
            ("1,000", true, Some(1000.0)),
            (" 1 000,5", true, Some(1000.5)),
            ("1,2,3", false, None),
            ("nan", false, None),
        ] {
            assert_eq!(parse(text, is_whole), expected, "{text}");
        }
    }
}
