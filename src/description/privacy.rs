//! Which parts of a description are passed on.

use super::exif::{self, Context, Tag};
use super::parts::Description;
use crate::base::choices;

choices! {
    /// How much of the input's metadata a written file gets.
    #[derive(Default)]
    pub enum MetadataScope {
        #[default] Public "public" "All but the location, serial numbers and the maker's own note",
        All "all" "Those too",
        None "none" "Only what the pixels depend on, such as their colour space",
    }
}

/// Whether a field of this name, in any format, says where the picture was taken.
pub(crate) fn is_location(name: &str) -> bool {
    const PLACES: [&str; 8] = [
        "city",
        "state",
        "provincestate",
        "country",
        "countrycode",
        "countryname",
        "sublocation",
        "latlong",
    ];
    // DJI's drones misspell the third.
    const COORDINATES: [&str; 4] = ["latitude", "longitude", "longtitude", "altitude"];

    let name = name.to_ascii_lowercase();
    let unqualified = name.rsplit(':').next().unwrap_or_default();
    name.starts_with("gps:")
        || unqualified.starts_with("gps")
        || unqualified.starts_with("location")
        || PLACES.contains(&unqualified)
        || COORDINATES.iter().any(|end| unqualified.ends_with(end))
}

/// Whether a field of this name, in any format, tells one camera or lens from others of its model.
pub(crate) fn is_serial_number(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    // Some programs copy the maker's note into XMP.
    name.contains("serial") || name.ends_with("makernote") || name.ends_with("camerauuid")
}

/// The name of the variable that a line of a Radiance header sets, if it sets one.
fn variable_of(line: &[u8]) -> String {
    let text = String::from_utf8_lossy(line);
    let (name, _) = text.split_once('=').unwrap_or_default();
    name.trim().to_owned()
}

impl Description {
    /// Whether it says where the picture was taken.
    pub fn has_location(&self) -> bool {
        // A camera with no fix writes the other GPS fields all the same.
        let coordinates = [Tag::GPSLatitude, Tag::GPSLongitude, Tag::GPSDestLatitude];
        let mut variables = self.header_lines.iter().map(|line| variable_of(line));
        coordinates.iter().any(|&tag| self.exif.get(tag).is_some())
            || self
                .xmp
                .has_any(|name| is_location(name) && name != "GPSVersionID")
            || self.texts.iter().any(|(keyword, _)| is_location(keyword))
            || self.unread.iter().any(|name| is_location(name))
            || variables.any(|name| is_location(&name))
    }

    /// Leaves out what a scope does not take in.
    pub fn restrict(&mut self, scope: MetadataScope) {
        match scope {
            MetadataScope::All => {}
            MetadataScope::Public => self.remove_private(),
            MetadataScope::None => *self = Self::default(),
        }
    }

    fn remove_private(&mut self) {
        let is_public = |name: &str| !is_location(name) && !is_serial_number(name);
        // A maker's note has serial numbers, and nobody can say what an unknown field has.
        self.exif.retain(|tag| {
            tag.context() != Context::Gps
                && tag != Tag::MakerNote
                && exif::name_of(tag).is_some_and(|name| is_public(&name))
        });
        self.xmp.retain_at_any_depth(is_public);
        self.texts.retain(|(keyword, _)| is_public(keyword));
        self.unread.retain(|name| is_public(name));
        self.header_lines
            .retain(|line| is_public(&variable_of(line)));
    }
}
