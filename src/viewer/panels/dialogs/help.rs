//! The list of keys, task by task, in as many columns as fit.

use super::widgets::{room, title};
use crate::viewer::panels::controls::title_text;
use crate::viewer::panels::style::ACCENT;
use crate::viewer::state::keys::{TASKS, Task};
use egui::{Align, Layout, RichText, ScrollArea, Ui, vec2};

/// These are in points.
const COLUMN_WIDTH: f32 = 350.0;
const KEYS_WIDTH: f32 = 134.0;
const TITLE_HEIGHT: f32 = 28.0;
const MOST_COLUMNS: usize = 3;

/// Shows the list.
pub(super) fn show(ui: &mut Ui) {
    let room = room(ui);
    let count = ((room.x / COLUMN_WIDTH) as usize).clamp(1, MOST_COLUMNS);
    ui.set_width(room.x.min(count as f32 * COLUMN_WIDTH + 12.0));
    ui.horizontal(|ui| {
        title(ui, "Keys");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.small_button("Close").clicked() {
                ui.close();
            }
        });
    });
    let height = room.y - TITLE_HEIGHT;
    let list = ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height);
    list.show(ui, |ui| {
        // A task goes into the column that its middle row falls in.
        let lines = |task: &Task| task.rows().len() + 2;
        let total: usize = TASKS.iter().map(lines).sum();
        ui.columns(count, |columns| {
            let mut above = 0;
            for task in TASKS {
                task_rows(
                    &mut columns[(above + lines(task) / 2) * count / total],
                    task,
                );
                above += lines(task);
            }
        });
    });
}

fn task_rows(ui: &mut Ui, task: &Task) {
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.add_space(8.0);
    ui.label(title_text(task.title));
    for (keys, help) in task.rows() {
        ui.horizontal_top(|ui| {
            ui.allocate_ui(vec2(KEYS_WIDTH, 0.0), |ui| {
                ui.set_min_width(KEYS_WIDTH);
                ui.label(RichText::new(keys).color(ACCENT));
            });
            ui.add(egui::Label::new(help).wrap());
        });
    }
}
