//! A list of the typed folder's files, where the desktop has no file dialog.

use super::widgets::room;
use crate::base::text::printable;
use crate::formats::{Format, natural_order};
use crate::viewer::options::is_lut;
use crate::viewer::state::dialog::FileAction;
use crate::viewer::state::paths::typed_path;
use egui::{Button, Frame, Id, RichText, ScrollArea, Ui};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// These are in points.
const ROW_HEIGHT: f32 = 20.0;
const MAX_HEIGHT: f32 = 260.0;
/// What the rest of the dialog takes.
const OTHER_ROWS_HEIGHT: f32 = 200.0;

/// What a folder holds: its parent, its folders, and then its files.
struct Listing {
    folder: PathBuf,
    items: Vec<Item>,
}

struct Item {
    path: PathBuf,
    name: String,
    is_folder: bool,
}

impl Listing {
    fn read(folder: PathBuf, action: FileAction) -> Self {
        let mut items = Vec::new();
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let path = entry.path();
            let name = printable(&entry.file_name().to_string_lossy());
            let is_folder = path.is_dir();
            if !name.starts_with('.') && (is_folder || suits(action, &path)) {
                items.push(Item {
                    path,
                    name,
                    is_folder,
                });
            }
        }
        items.sort_by(|a, b| {
            let folders_first = b.is_folder.cmp(&a.is_folder);
            folders_first.then_with(|| natural_order(&a.path, &b.path))
        });
        if let Some(parent) = folder.parent() {
            let up = Item {
                path: parent.to_owned(),
                name: "..".to_owned(),
                is_folder: true,
            };
            items.insert(0, up);
        }
        Self { folder, items }
    }
}

fn suits(action: FileAction, path: &Path) -> bool {
    let is_picture = Format::from_path(path).is_some();
    match action {
        FileAction::Open => is_picture || is_lut(path),
        FileAction::Export | FileAction::ExportSelection => is_picture,
        FileAction::LoadLut => is_lut(path),
        FileAction::LoadLook | FileAction::SaveLook => path.extension() == Some("toml".as_ref()),
    }
}

/// The listing of a folder. It is kept from frame to frame, but not from one dialog to the next.
fn listing(ui: &Ui, folder: &Path, action: FileAction) -> Arc<Listing> {
    let id = Id::unique("listing");
    let frame = ui.ctx().cumulative_frame_nr();
    let listing = match ui.data(|data| data.get_temp::<(u64, Arc<Listing>)>(id)) {
        Some((shown_in, kept)) if shown_in + 1 >= frame && kept.folder == folder => kept,
        _ => Arc::new(Listing::read(folder.to_owned(), action)),
    };
    ui.data_mut(|data| data.insert_temp(id, (frame, listing.clone())));
    listing
}

/// What a click in the list gives.
pub(super) struct Picked {
    /// What is now to stand in the text field.
    pub path: PathBuf,
    /// Whether a file was double-clicked.
    pub is_answer: bool,
}

/// Lists the folder of the typed path. Gives what is clicked.
pub(super) fn show(ui: &mut Ui, action: FileAction, text: &str) -> Option<Picked> {
    let typed = typed_path(text);
    let typed = std::path::absolute(Path::new(".").join(&typed)).unwrap_or(typed);
    let (folder, file_name) = match typed.parent() {
        Some(folder) if !typed.is_dir() => (folder, typed.file_name()),
        _ => (typed.as_path(), None),
    };
    // A file that is to be written keeps its name from folder to folder.
    let kept_name = file_name.filter(|_| action.writes()).unwrap_or_default();
    let listing = listing(ui, folder, action);
    let height = (room(ui).y - OTHER_ROWS_HEIGHT).clamp(3.0 * ROW_HEIGHT, MAX_HEIGHT);
    let list = ScrollArea::vertical()
        .id_salt(folder)
        .min_scrolled_height(height)
        .max_height(height)
        .auto_shrink(false);
    let mut picked = None;
    let ground = Frame::new().fill(ui.visuals().extreme_bg_color);
    ground.corner_radius(4).inner_margin(4).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        list.show_rows(ui, ROW_HEIGHT, listing.items.len(), |ui, rows| {
            for item in &listing.items[rows] {
                let response = item_row(ui, item, item.path == typed);
                if response.clicked() && item.is_folder {
                    picked = Some(Picked {
                        path: item.path.join(kept_name),
                        is_answer: false,
                    });
                } else if response.clicked() {
                    picked = Some(Picked {
                        path: item.path.clone(),
                        is_answer: response.double_clicked() && item.path == typed,
                    });
                }
            }
        });
    });
    picked
}

fn item_row(ui: &mut Ui, item: &Item, is_selected: bool) -> egui::Response {
    let name = if item.is_folder {
        RichText::new(format!("{}/", item.name)).strong()
    } else {
        RichText::new(&item.name)
    };
    let row = Button::selectable(is_selected, name)
        .right_text("")
        .truncate()
        .min_size(egui::vec2(ui.available_width(), ROW_HEIGHT));
    ui.add(row).accessible_name(&item.name)
}
