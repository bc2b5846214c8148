//! How the user has arranged the window, and the file that remembers it.

use crate::base::text::read_text;
use crate::base::{Choice, choices};
use crate::error::{Error, InFile, Result};
use crate::formats::atomic;
use crate::present::cards::Scope;
use std::path::Path;
use toml::de::{DeTable, DeValue};

const VERSION: &str = "1";
/// No screen has more points than this along a side.
const LARGEST_LENGTH: f32 = 16384.0;

choices! {
    /// A part of a side panel that folds.
    pub(crate) enum Section {
        Layers "layers" "Layers",
        File "file" "File",
        Panorama "panorama" "Panorama",
        Compare "compare" "Compare",
        Data "data" "Data",
        Look "look" "Look",
        Display "display" "Display",
        Histograms "histograms" "Histograms",
    }
}

/// One of the two panels beside the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SidePanel {
    Pictures,
    Controls,
}

/// How the user has arranged the window. Lengths are in points.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    /// `None` leaves it to the screen's size.
    pub window_size: Option<[f32; 2]>,
    pub list_width: f32,
    pub folded: Vec<Section>,
    pub scope: Scope,
    hides_pictures: bool,
    hides_controls: bool,
    /// Whether the window has room for only one side panel, as last laid out.
    pub is_narrow: bool,
    /// The one that a narrow window shows.
    in_front: Option<SidePanel>,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            window_size: None,
            list_width: 200.0,
            folded: vec![Section::Display],
            scope: Scope::default(),
            hides_pictures: false,
            hides_controls: false,
            is_narrow: false,
            in_front: Some(SidePanel::Controls),
        }
    }
}

impl Layout {
    /// Whether a panel is on screen, unless all are hidden.
    pub fn shows(&self, panel: SidePanel) -> bool {
        match panel {
            _ if self.is_narrow => self.in_front == Some(panel),
            SidePanel::Pictures => !self.hides_pictures,
            SidePanel::Controls => !self.hides_controls,
        }
    }

    /// Shows or hides a panel. In a narrow window it takes the other's place.
    pub fn set_shown(&mut self, panel: SidePanel, is_shown: bool) {
        match panel {
            _ if self.is_narrow => self.in_front = is_shown.then_some(panel),
            SidePanel::Pictures => self.hides_pictures = !is_shown,
            SidePanel::Controls => self.hides_controls = !is_shown,
        }
    }

    /// Folds or unfolds a section.
    pub fn set_open(&mut self, section: Section, is_open: bool) {
        self.folded.retain(|&other| other != section);
        if !is_open {
            self.folded.push(section);
        }
    }

    /// Reads the file. What is missing or makes no sense takes its default.
    ///
    /// # Errors
    /// The file is of a later version, and so is not ours to write over.
    pub fn load(path: &Path) -> Result<Self> {
        Self::from_toml(&read_text(path).unwrap_or_default()).in_file(path)
    }

    /// Writes the file, and makes its folder.
    pub fn save(&self, path: &Path) -> Result<()> {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).in_file(folder)?;
        }
        atomic::write_bytes(path, self.to_toml().as_bytes())
    }

    fn from_toml(text: &str) -> Result<Self> {
        let mut layout = Self::default();
        let Ok(table) = DeTable::parse(text) else {
            return Ok(layout);
        };
        let value = |key: &str| table.get_ref().get(key).map(|value| value.get_ref());
        let integer = |key| Some(value(key)?.as_integer()?.as_str());
        let length = |key| {
            let length = integer(key)?.parse().ok()?;
            (1.0..=LARGEST_LENGTH).contains(&length).then_some(length)
        };
        let is_set = |key| value(key).and_then(DeValue::as_bool) == Some(true);
        if integer("version").is_some_and(|version| version != VERSION) {
            return Err(Error::unsupported("another version of hdrvis wrote this"));
        }
        layout.window_size = length("width").zip(length("height")).map(Into::into);
        layout.list_width = length("list-width").unwrap_or(layout.list_width);
        layout.hides_pictures = is_set("hides-pictures");
        layout.hides_controls = is_set("hides-controls");
        if is_set("waveform") {
            layout.scope = Scope::Waveform;
        }
        if let Some(DeValue::Array(names)) = value("folded") {
            let names = names.iter().filter_map(|name| name.get_ref().as_str());
            layout.folded = names
                .filter_map(|name| Section::from_name(name).ok())
                .collect();
        }
        Ok(layout)
    }

    fn to_toml(&self) -> String {
        let folded: Vec<_> = self
            .folded
            .iter()
            .map(|name| format!("\"{name}\""))
            .collect();
        let mut text = format!("# How hdrvis's window was left\nversion = {VERSION}\n");
        if let Some([width, height]) = self.window_size {
            text += &format!("width = {width:.0}\nheight = {height:.0}\n");
        }
        text += &format!("list-width = {:.0}\n", self.list_width);
        text += &format!("hides-pictures = {}\n", self.hides_pictures);
        text += &format!("hides-controls = {}\n", self.hides_controls);
        text += &format!("waveform = {}\n", self.scope == Scope::Waveform);
        text + &format!("folded = [{}]\n", folded.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layout_survives_its_file() {
        let layout = Layout {
            window_size: Some([900.0, 700.0]),
            list_width: 321.0,
            folded: vec![Section::Look, Section::Layers],
            scope: Scope::Waveform,
            hides_controls: true,
            ..Layout::default()
        };
        assert_eq!(Layout::from_toml(&layout.to_toml()).unwrap(), layout);
    }

    #[test]
    fn nonsense_gives_the_default_and_a_later_version_is_left_alone() {
        for text in [
            "",
            "\0[",
            "width = -4\nheight = 9",
            "list-width = 1e99\nfolded = 3",
        ] {
            assert_eq!(
                Layout::from_toml(text).unwrap(),
                Layout::default(),
                "{text}"
            );
        }
        assert!(Layout::from_toml("version = 2").is_err());
    }
}
